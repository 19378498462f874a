import numpy as np
import pytest
from scipy import signal, stats

import evtlearn as evt
from evtlearn.inference.bayes.chains import convergence_notes, effective_size, split_rhat
from evtlearn.inference.bayes.metropolis import run_chains


def autoregression(phi, shape, seed=1):
    noise = np.random.default_rng(seed).normal(size=(shape[0], shape[1] + 500))
    return signal.lfilter([1], [1, -phi], noise)[:, 500:, None]


@pytest.mark.parametrize("phi", [-0.3, 0.0, 0.5, 0.9])
def test_effective_size_of_an_autoregression(phi):
    exact = 160_000 * (1 - phi) / (1 + phi)
    assert effective_size(autoregression(phi, (8, 20_000)))[0] == pytest.approx(exact, rel=0.06)


def test_both_measures_agree_with_arviz():
    """The numbers are from ArviZ 0.23.4: `rhat` and `ess`, by ranks and in the bulk."""
    draws = autoregression(0.8, (4, 500))
    assert split_rhat(draws)[0] == pytest.approx(1.0294, abs=1e-4)
    assert effective_size(draws)[0] == pytest.approx(196.0, rel=0.01)


@pytest.mark.parametrize("fault", ["shifted", "wider", "drifting"])
def test_chains_that_disagree_are_reported(fault):
    draws = autoregression(0, (4, 1000))
    assert convergence_notes(draws, ["x"]) == []
    if fault == "drifting":
        draws += np.linspace(0, 2, 1000)[:, None]
    else:
        draws[0] = draws[0] + 1.5 if fault == "shifted" else 4 * draws[0]
    with pytest.warns(evt.EVTWarning, match="x has R-hat 1"):
        convergence_notes(draws, ["x"])


def test_the_sampler_finds_a_curved_target_from_a_poor_guess():
    def log_density(points):
        x, y = points.T
        return np.where(x > 0, stats.gamma.logpdf(x, 3) + stats.norm.logpdf(y, x**2 / 4), -np.inf)

    rng = np.random.default_rng(2)
    draws = run_chains(log_density, np.array([1.0, 0]), np.eye(2) / 25, (64, 400, 1500), rng, False)
    x, y = draws[:, ::50].reshape(-1, 2).T
    assert stats.kstest(x, stats.gamma(3).cdf).pvalue > 0.01
    assert stats.kstest(y - x**2 / 4, "norm").pvalue > 0.01
