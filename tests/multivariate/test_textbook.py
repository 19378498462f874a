"""The fast code agrees with the textbook functions at the top of each model's file."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm, rankdata

import evtlearn as evt
from evtlearn.multivariate.bivariate import angular, censored, componentwise
from evtlearn.multivariate.conditional import model as conditional
from evtlearn.multivariate.conditional import search
from evtlearn.multivariate.hazard import rays

pytestmark = pytest.mark.filterwarnings("ignore::evtlearn.EVTWarning")

SEEDS = st.integers(0, 10_000)
FAMILIES = pytest.mark.parametrize(
    "family",
    [
        "logistic",
        "negative_logistic",
        "bilogistic",
        "dirichlet",
        "asymmetric_logistic",
        "husler_reiss",
    ],
)
FRECHET = evt.Bilogistic(0.45, 0.7).sample(400, rng=1)
PAIRS = [3, -40] + [2, 0.1] * (FRECHET ** [0.2, 0.3] - 1) / [0.2, 0.3]
THRESHOLDS = np.quantile(PAIRS, [0.75], axis=0)[0]


@cache
def fitted(function, family):
    if function is evt.fit_bivariate:
        return function(PAIRS, family)
    if function is evt.fit_angular:
        return function(PAIRS, 0.9, family, edge=0)
    return function(PAIRS, THRESHOLDS, family)


def moved(fit, seed):
    """Return the parameters, the family and the fast log-likelihood at a point near the fit."""
    theta = fit._theta + np.random.default_rng(seed).uniform(-0.03, 0.03, fit._theta.size)
    value = fit._logliks(theta[None])[0]
    other = fit._moved_to(theta, value)
    return other.params.to_numpy(), other.dependence, value


@FAMILIES
@settings(max_examples=10)
@given(seed=SEEDS)
def test_componentwise_likelihood(family, seed):
    p, dependence, fast = moved(fitted(evt.fit_bivariate, family), seed)
    assert fast == pytest.approx(componentwise.loglik(*PAIRS.T, p[:3], p[3:6], dependence), 1e-10)


@FAMILIES
@settings(max_examples=10)
@given(seed=SEEDS)
def test_censored_likelihood(family, seed):
    p, dependence, fast = moved(fitted(evt.fit_bivariate_threshold, family), seed)
    zeta = (PAIRS > THRESHOLDS).sum(axis=0) / (len(PAIRS) + 1)
    tails = np.column_stack([THRESHOLDS, zeta, p[:4].reshape(2, 2)])
    assert fast == pytest.approx(censored.loglik(*PAIRS.T, *tails, dependence), 1e-10)


@FAMILIES
@settings(max_examples=10)
@given(seed=SEEDS)
def test_angular_likelihood(family, seed):
    _, dependence, fast = moved(fitted(evt.fit_angular, family), seed)
    x, y = -1 / np.log(rankdata(PAIRS.T, axis=1) / (len(PAIRS) + 1))
    assert fast == pytest.approx(angular.loglik(x, y, -1 / np.log(0.9), dependence), 1e-10)


def test_componentwise_likelihood_of_independence_is_that_of_two_gevs():
    margins = [(3.1, 2.2, 0.25), (-40, 0.12, 0.2)]
    separate = sum(evt.GEV(*p).logpdf(x).sum() for p, x in zip(margins, PAIRS.T, strict=True))
    joint = componentwise.loglik(*PAIRS.T, *margins, evt.Independent())
    assert joint == pytest.approx(separate, 1e-12)


@settings(max_examples=25)
@given(SEEDS, st.floats(-0.7, 0.7), st.floats(-0.5, 0.6), st.booleans())
def test_heffernan_tawn_search_maximises_the_working_likelihood(seed, alpha, beta, constrain):
    rng = np.random.default_rng(seed)
    x = 1 + rng.standard_exponential(150)
    y = alpha * x + x**beta * rng.normal(0.3, 0.8, x.size)

    def textbook(a, b):
        z = conditional.residuals(x, y, a, b)
        return conditional.loglik(x, y, a, b, z.mean(), z.std())

    a, b, fast = search.estimate(x, y, constrain)
    assert fast == pytest.approx(textbook(a, b), 1e-10)
    normal = norm.logpdf(y, a * x + 0.3 * x**b, 0.8 * x**b).sum()
    assert conditional.loglik(x, y, a, b, 0.3, 0.8) == pytest.approx(normal, 1e-12)
    if not constrain:
        rivals = np.clip(rng.normal([a, b], 0.03, (30, 2)), [-1, -3], [1, 0.99])
        assert max(textbook(*rival) for rival in rivals) < fast + 1e-5


@settings(max_examples=25)
@given(SEEDS, st.floats(0.2, 1), st.integers(10, 100), st.floats(1e-7, 1e-3))
def test_ray_estimate(seed, alpha, k, p):
    x, y = -np.log(-np.expm1(-1 / evt.Logistic(alpha).sample(1000, rng=seed).T))
    radii = rays.angular_radii(rays.projections(x, y), 1 - k / x.size)
    textbook = [rays.ray_estimate(x, y, w, p, k) for w in rays.RAYS[1:-1]]
    # The fast code works in single precision, and takes the two ends from the known margins.
    expected = [-np.log(p), *textbook, -np.log(p)]
    assert radii(np.full(rays.RAYS.size, -np.log(p))) == pytest.approx(expected, 5e-6)


def test_ray_estimate_finds_the_radius_of_independence():
    x, y = np.random.default_rng(1).standard_exponential((2, 200_000))
    assert rays.ray_estimate(x, y, 0.3, 1e-7, 10_000) == pytest.approx(-np.log(1e-7), 0.03)
