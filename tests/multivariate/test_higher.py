import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import evtlearn as evt

# The published fits take clustered rows as independent.
pytestmark = pytest.mark.filterwarnings(
    "ignore:The extremes come in clusters", "ignore:The likelihood of angles"
)
SMOOTH = [
    evt.MultiLogistic(0.25, 4),
    evt.MultiNegativeLogistic(1.5),
    evt.MultiDirichlet([1.5, 3, 10]),
    evt.PairwiseBeta(2, [2, 4, 15]),
    evt.PairwiseBeta(2, [1.5, 4, 15, 2, 8, 3]),
]
ASYMMETRIC = evt.MultiAsymmetricLogistic(
    {(0, 1): (0.3, [0.5, 0.3]), (2, 0, 1): (0.5, [0.8, 0.4, 0.6])}
)


@pytest.mark.parametrize("family", [*SMOOTH, ASYMMETRIC], ids=repr)
def test_the_simulator_agrees_with_the_exponent_and_the_coefficients(family):
    z = family.sample(30_000, rng=1)
    for point in (
        np.ones(family.dim),
        np.arange(1, family.dim + 1),
        np.append(np.full(family.dim - 1, np.inf), 1),
    ):
        assert stats.kstest(family.V(point) / (z / point).max(axis=1), "expon").pvalue > 0.001
    seen = evt.madogram(z, np.arange(family.dim)[:, None])["theta"]
    assert_allclose(seen, family.extremal_coefficients(), atol=0.012)


@pytest.mark.parametrize("family", SMOOTH, ids=repr)
def test_the_density_has_mass_d_and_gives_the_exponent(family):
    flat = stats.dirichlet(np.ones(family.dim))
    w = flat.rvs(400_000, random_state=1)
    weights = family.angular_density(w) / flat.pdf(w[0])
    assert_allclose(weights @ w / len(w), 1, atol=0.015)
    point = np.arange(1, family.dim + 1)
    assert np.mean(weights * (w / point).max(axis=1)) == pytest.approx(family.V(point), rel=0.015)


@pytest.mark.parametrize(
    ("alpha", "beta", "theta"),
    [(1, (16, 0.7, 16), (1.352, 1.490, 1.352)), (4.3, (0.87, 4.4, 74), (1.344, 1.280, 1.223))],
)
def test_pairwise_beta_against_the_reference(alpha, beta, theta):
    exact = evt.PairwiseBeta(alpha, beta).extremal_coefficients()
    assert_allclose(exact, theta, atol=0.003)
    assert_allclose(evt.PairwiseBeta.from_coefficients(exact, alpha).beta, beta, rtol=0.01)


def test_matching_works_in_four_dimensions_and_says_what_it_cannot_reach():
    wanted = SMOOTH[-1].extremal_coefficients()
    assert_allclose(
        evt.PairwiseBeta.from_coefficients(wanted).extremal_coefficients(), wanted, atol=0.002
    )
    with pytest.raises(evt.FitError, match="the nearest has"):
        evt.PairwiseBeta.from_coefficients([1.05, 1.9, 1.05])
    with pytest.raises(evt.DataError, match="each pair"):
        evt.PairwiseBeta(1, [1, 2])


@pytest.mark.parametrize(
    ("family", "model"),
    list(
        zip(
            SMOOTH,
            ["logistic", "negative_logistic", "dirichlet", "pairwise_beta", "pairwise_beta"],
            strict=True,
        )
    ),
)
def test_the_angular_likelihood_recovers_each_family(family, model):
    fit = evt.fit_angular(100 * family.sample_angles(1500, rng=1), model=model, margins="frechet")
    truth = np.hstack([family.alpha, getattr(family, "beta", [])])
    assert (abs(fit.params - truth) < 3.3 * fit.stderr).all()
    assert family.dim > 3 or fit.plot().collections


def exact_logistic_cdf(alpha, observed, z):
    """P(Z₃ ≤ z | Z₁, Z₂), from the mixed derivative of G in the two observed values."""

    def mixed(total):
        return np.exp(-(total**alpha)) * (
            total ** (2 * alpha - 2) + (1 / alpha - 1) * total ** (alpha - 2)
        )

    known = np.sum(np.power(observed, -1 / alpha))
    return mixed(known + z ** (-1 / alpha)) / mixed(known)


def test_the_prediction_approaches_the_exact_logistic_one():
    gaps = []
    for radius in (3, 30, 3000):
        observed = np.array([0.3, 0.7]) * radius
        guess = evt.predict_component(
            evt.MultiLogistic(0.5), [[*observed, np.nan]], 2, min_radius=0
        )
        p = np.linspace(0.05, 0.95, 19)
        gaps.append(
            np.abs(exact_logistic_cdf(0.5, observed, guess.quantile(p).to_numpy()[0]) - p).max()
        )
    assert gaps[0] > 5 * gaps[1] > 250 * gaps[2] and gaps[2] < 3e-4


@pytest.mark.parametrize("family", [SMOOTH[2], SMOOTH[3], evt.Bilogistic(0.3, 0.5)], ids=repr)
def test_predictions_are_calibrated_in_the_data_units(family):
    frame = pd.DataFrame(10 + 2 * np.log(family.sample(60_000, rng=2)))
    margins = {name: evt.fit_margin(frame[name], "gev") for name in frame}
    cases = frame[frame.drop(columns=0).min(axis=1) > 18]
    guess = evt.predict_component(family, cases, 0, margins)
    scores = guess.scores(frame[0])
    assert stats.kstest(scores["pit"], "uniform").pvalue > 0.01
    assert scores["exceeds"].mean() == pytest.approx(0.05, abs=0.025)
    assert_allclose(guess.pdf(19), (guess.sf(18.95) - guess.sf(19.05)) / 0.1, atol=0.004)


def test_the_adjustment_the_warning_and_the_crps():
    with pytest.warns(evt.EVTWarning, match="1 of 1 cases"):
        plain = evt.predict_component(SMOOTH[3], [[2, 3, None]], 2)
    adjusted = evt.predict_component(SMOOTH[3], [[2, 3, None]], 2, adjust=True, min_radius=0)
    ratio = [(adjusted.pdf(z) / plain.pdf(z)).item() * np.exp(1 / z) for z in (0.5, 4.0)]
    assert ratio[0] == pytest.approx(ratio[1], rel=1e-3)
    exact = 0.7 * (2 * stats.norm.cdf(0.7) - 1) + 2 * stats.norm.pdf(0.7) - 1 / np.sqrt(np.pi)
    assert evt.crps(stats.norm.ppf((np.arange(1000) + 0.5) / 1000), 0.7) == pytest.approx(
        exact, 1e-4
    )
    with pytest.raises(evt.DataError, match="faces"):
        evt.predict_component(ASYMMETRIC, [[20, 30, None]], 2)


def test_the_numbers_behind_the_triangle():
    assert_allclose(evt.MultiDirichlet([1, 1, 1]).plot_data()["density"], 6)
    fit = evt.fit_angular(evt.MultiLogistic(0.5).sample(1000, rng=1))
    table = fit.plot_data().reset_index()
    assert_allclose(table["density"], fit.dependence.angular_density(table[["x1", "x2", "x3"]]))


def test_a_prediction_keeps_its_digits_far_into_the_tail():
    """Given x, the limiting logistic has P(Y > y) = 1 − {1 + (x/y)^(1/α)}^(α − 1)."""
    forecast = evt.predict_component(evt.Logistic(0.5), {"x": [50.0], "y": [np.nan]}, "y")
    exact = -np.expm1(-0.5 * np.log1p((50 / 5e10) ** 2))
    assert forecast.sf(5e10).item() == pytest.approx(exact, rel=0.03, abs=0)
