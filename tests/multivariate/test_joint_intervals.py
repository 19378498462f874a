"""Joint intervals on clustered rows, and beyond the end point of a margin."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special

import evtlearn as evt
from evtlearn.multivariate.bivariate import censored

FAMILY = evt.Logistic(0.6)


def pairs(size, seed, xi=0.1):
    """Draw pairs with GPD tails above zero."""
    return ((-np.expm1(-1 / FAMILY.sample(size, seed)) / 0.05) ** -xi - 1) / xi


@pytest.mark.parametrize(
    "call",
    [
        lambda x: evt.fit_bivariate_threshold(x, [0, 0]),
        lambda x: evt.fit_gaussian_tail(x, 0),
        evt.fit_angular,
        lambda x: evt.fit_conditional(x, "x1", 0.9, 0.9).bootstrap(2, rng=1, progress=False),
    ],
)
def test_clustered_rows_warn_once(call):
    rows = np.repeat(pairs(2000, 1), 3, axis=0)
    with pytest.warns(evt.EVTWarning, match="clusters") as caught:
        call(rows)
    assert len(caught) == 1
    call(np.random.default_rng(1).permutation(rows))


def test_copies_in_a_block_add_no_information():
    rows = pairs(4000, 2)
    copies = evt.fit_bivariate_threshold(np.repeat(rows, 3, axis=0), [0, 0], block=60)
    assert_allclose(copies.stderr, evt.fit_bivariate_threshold(rows, [0, 0]).stderr, rtol=0.35)


def test_an_outlier_does_not_inflate_the_errors_of_its_block():
    x = evt.datasets.load("port_pirie").to_numpy().ravel()[:25]
    copies = evt.fit_gev(np.tile(x, 3), block=np.tile(np.arange(25), 3))
    assert_allclose(copies.stderr, evt.fit_gev(x).stderr, rtol=0.1)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_an_event_beyond_the_end_point_has_the_profile_upper_limit():
    rows = pairs(2000, 3, xi=-0.2)
    fit = evt.fit_bivariate_threshold(rows, [0, 0])
    level = -1.01 * fit.params["sigma1"] / fit.params["xi1"]
    with pytest.warns(evt.EVTWarning, match="end point"):
        estimate, lower, upper = fit.probability(level, 0).iloc[0]
    assert estimate == lower == 0

    shares = (rows > 0).sum(axis=0) / 2001

    def drop(v):
        # So far out, the second variable nearly always exceeds too, so σ₁ follows from `upper`.
        sigma = v[0] * level / ((upper / shares[0]) ** -v[0] - 1)
        tails = (0, shares[0], sigma, v[0]), (0, shares[1], v[1], v[2])
        value = censored.loglik(*rows.T, *tails, evt.Logistic(special.expit(v[3])))
        return fit.loglik - value if np.isfinite(value) else 1e9

    best = optimize.minimize(drop, [-0.1, 1, -0.1, 0.4], method="Nelder-Mead")
    assert best.fun == pytest.approx(1.92, abs=0.1)
