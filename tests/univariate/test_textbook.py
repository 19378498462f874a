"""The fast code gives what the formulas at the top of each model's file give.

Three things are held for each model: the log-likelihood at the estimate, that the estimate is a
maximum of the formula, and the return level. The formulas lose about 1e-16/|ξ| to cancellation, so
1e-9 is safe. The search stops within about 1e-6 standard errors of the peak.
"""

import warnings

import numpy as np
import pytest
from hypothesis import given, reject
from hypothesis import strategies as st
from scipy import stats

import evtlearn as evt
from evtlearn.univariate.maxima import gev, pearson, rlargest
from evtlearn.univariate.peaks import extended_gpd, gpd, point_process
from evtlearn.univariate.peaks.extremal_index import intervals_estimate, runs_estimate

seeds = st.integers(0, 2**32 - 1)
shapes = st.floats(-0.3, 0.5)
scales = st.floats(0.01, 1000)
periods = st.floats(2, 1e5)
gumbel_or_free = st.sampled_from([0.0, "~ 1"])


def fitted(fit, *data, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", evt.EVTWarning)
        try:
            return fit(*data, **options)
        except evt.FitError:
            reject()


def assert_maximises(formula, fit):
    params, stderr = fit.params.to_numpy(), fit.stderr.to_numpy()
    peak = formula(*params)
    assert fit.loglik == pytest.approx(peak, rel=1e-9, abs=1e-7)
    for step in np.diag(1e-3 * stderr)[stderr > 0]:
        assert max(formula(*params + step), formula(*params - step)) < peak


def assert_level(fit, period, expected):
    assert fit.return_level(period, ci=None).iloc[0, 0] == pytest.approx(expected, rel=1e-8)


@given(seeds, scales, shapes, gumbel_or_free, periods)
def test_gev(seed, sigma, xi, shape, period):
    x = evt.GEV(20 * sigma, sigma, xi).sample(60, seed)
    fit = fitted(evt.fit_gev, x, xi=shape)
    assert_maximises(lambda *p: gev.loglik(x, *p), fit)
    assert_level(fit, period, gev.return_level(period, *fit.params))


@given(seeds, shapes)
def test_gev_with_covariates(seed, xi):
    t = np.linspace(0, 1, 80)
    x = evt.GEV(20 + t, np.exp(t / 2), xi).sample(80, seed)
    fit = fitted(evt.fit_gev, x, data={"t": t}, mu="~ t", sigma="~ t")
    assert_maximises(lambda a, b, c, d, xi: gev.loglik(x, a + b * t, np.exp(c + d * t), xi), fit)


@given(seeds, scales, shapes, gumbel_or_free, periods)
def test_r_largest(seed, sigma, xi, shape, period):
    table = np.sort(evt.GEV(20 * sigma, sigma, xi).sample((30, 20), seed))[:, :-4:-1]
    fit = fitted(evt.fit_rlargest, table, xi=shape)
    assert_maximises(lambda *p: sum(rlargest.loglik(block, *p) for block in table), fit)
    assert_level(fit, period, gev.return_level(period, *fit.params))


@given(seeds, scales, st.floats(-1, 1), periods)
def test_pearson(seed, sigma, skew, period):
    x = evt.PearsonIII(20 * sigma, sigma, skew).sample(200, seed)
    fit = fitted(evt.fit_pearson3, x, method="mle")
    # The formula's terms are of size 4/skew², and cancel.
    if abs(fit.params["skew"]) < 0.02:
        reject()
    assert_maximises(lambda *p: pearson.loglik(x, *p), fit)
    assert_level(fit, period, pearson.return_level(period, *fit.params))


def test_pearson_with_no_skew_is_normal():
    x = np.array([1.0, 2.5, 7.0])
    assert pearson.loglik(x, 2, 3, 0) == pytest.approx(stats.norm(2, 3).logpdf(x).sum())
    assert pearson.return_level(100, 2, 3, 0) == pytest.approx(stats.norm(2, 3).isf(0.01))


def record(seed, sigma, xi):
    """Twenty years of fifty values, and a threshold that about five a year pass."""
    law = evt.GPD(sigma, xi)
    return law.sample(1000, seed), law.isf(0.1)


@given(seeds, scales, shapes, gumbel_or_free, periods)
def test_gpd(seed, sigma, xi, shape, period):
    x, u = record(seed, sigma, xi)
    fit = fitted(evt.fit_gpd, x, u, per_year=50, xi=shape)
    assert_maximises(lambda *p: gpd.loglik(x[x > u] - u, *p), fit)
    assert_level(fit, period, gpd.return_level(period, u, *fit.params, (x > u).sum() / 20))


@given(seeds, scales, shapes, gumbel_or_free, periods)
def test_point_process(seed, sigma, xi, shape, period):
    x, u = record(seed, sigma, xi)
    fit = fitted(evt.fit_point_process, x, u, per_year=50, xi=shape)
    assert_maximises(lambda *p: point_process.loglik(x, u, 20, *p), fit)
    assert_level(fit, period, point_process.return_level(period, *fit.params))


@given(seeds, scales, st.floats(0.05, 0.4), st.floats(0.5, 3), periods)
def test_extended_gpd(seed, sigma, xi, kappa, period):
    x = evt.ExtendedGPD(sigma, xi, kappa).sample(400, seed)
    fit = fitted(evt.fit_extended_gpd, x, per_year=20)
    assert_maximises(lambda *p: extended_gpd.loglik(x, *p), fit)
    assert_level(fit, period, extended_gpd.return_level(period, *fit.params, 20))


@given(seeds, st.floats(0, 0.9), st.integers(1, 10))
def test_extremal_index(seed, memory, run):
    noise = np.random.default_rng(seed).pareto(1, 2000)
    x = np.maximum(noise[1:], memory * noise[:-1])
    u = np.quantile(x, 0.95)
    waits = np.diff(np.flatnonzero(x > u))
    by_runs = evt.extremal_index(x, u, "runs", run, n_boot=2).estimate
    assert by_runs == pytest.approx(runs_estimate(waits, run), rel=1e-12)
    by_intervals = evt.extremal_index(x, u, n_boot=2).estimate
    assert by_intervals == pytest.approx(intervals_estimate(waits), rel=1e-12)
