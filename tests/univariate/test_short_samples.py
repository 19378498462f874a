"""Calibrated intervals, the corrected deviance test, and the warnings where limits are too low."""

import warnings

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, stats

import evtlearn as evt
from evtlearn.univariate.maxima import gev

PIRIE = evt.datasets.load("port_pirie").to_numpy()
RAIN = evt.datasets.load("rain")
TOO_SHORT = "too short on its extreme side"


@pytest.mark.parametrize(("method", "rtol"), [("mle", 0.002), ("pwm", 0.01)])
def test_an_exponential_scale_gets_its_exact_interval(method, rtol):
    """The sum over σ is gamma distributed. The plain profile is out by 3% to 5% here."""
    y = np.random.default_rng(1).exponential(3, 8)
    fit = evt.fit_gpd(y, 0, xi=0, method=method)
    found = fit.confint(ci="calibrated", n_boot=200_000, rng=1, progress=False).loc["sigma"]
    assert_allclose(found, y.sum() / stats.gamma(8).isf([0.025, 0.975]), rtol=rtol)


def test_a_gumbel_level_gets_the_exact_conditional_interval():
    """Lawless's interval is the posterior one under the prior 1/σ, integrated here on a grid."""
    x = PIRIE[:15]
    sigma = np.geomspace(0.03, 3, 4000)
    sums = np.exp(-(x[:, None] - x.mean()) / sigma).sum(axis=0)
    weights = sigma ** (1 - x.size) * sums**-x.size

    def below(z):
        bound = sums * np.exp((z - x.mean()) / sigma) * -np.log1p(-0.01)
        return weights @ stats.gamma(x.size).cdf(bound) / weights.sum()

    exact = [optimize.brentq(lambda z, p=p: below(z) - p, 3, 9) for p in (0.025, 0.975)]
    found = evt.fit_gev(x, xi=0).return_level(100, ci="calibrated").iloc[0, 1:]
    assert_allclose(found, exact, atol=0.01 * np.ptp(exact))


def test_the_gpd_and_the_point_process_agree():
    fits = (fitter(RAIN, 45) for fitter in (evt.fit_gpd, evt.fit_point_process))
    assert_allclose(*(fit.return_level([10, 100], ci="calibrated") for fit in fits), rtol=1e-4)


@pytest.mark.parametrize("method", ["mle", "pwm"])
@settings(max_examples=10)
@given(shift=st.floats(-1e4, 1e4), factor=st.floats(1e-2, 1e3))
def test_calibrated_limits_follow_the_units_and_the_tail(method, shift, factor):
    options = {"period": 50, "ci": "calibrated", "rng": 3}
    plain = evt.fit_gev(PIRIE[:25], method=method).return_level(**options)
    with warnings.catch_warnings(action="ignore", category=evt.EVTWarning):
        mirrored = evt.fit_gev(shift - factor * PIRIE[:25], method=method, lower=True)
        found = (shift - mirrored.return_level(**options)) / factor
    assert_allclose(found[["estimate", "upper", "lower"]], plain, rtol=1e-4)


def test_a_calibrated_period_inverts_a_calibrated_level():
    fit = evt.fit_gev(PIRIE[:25])
    upper = fit.return_level(100, ci="calibrated").loc[100, "upper"]
    assert fit.return_period(upper, ci="calibrated")["lower"].item() == pytest.approx(100, 1e-3)


def test_l_moments_are_calibrated_by_default_and_the_bootstrap_keeps_its_meaning():
    fit = evt.fit_gev(PIRIE, method="pwm")
    assert fit.return_level(100, rng=1).equals(fit.return_level(100, "calibrated", rng=1))
    with pytest.warns(evt.EVTWarning, match=TOO_SHORT):
        found = fit.return_level(100, "bootstrap", rng=1)
    refits = evt.GEV(*fit.bootstrap(rng=1).params.to_numpy().T).isf(0.01)
    assert_allclose(found.iloc[0, 1:], np.quantile(refits, [0.025, 0.975], method="weibull"))


@pytest.mark.parametrize("ci", ["delta", "bootstrap", "nonparametric"])
def test_limits_warn_only_far_beyond_the_data(ci):
    fit, options = evt.fit_gev(PIRIE), {"ci": ci, "n_boot": 50, "rng": 1}
    fit.return_level(5, **options)
    fit.confint(**options)
    for ask in (fit.return_level, lambda _, **more: fit.return_period(4.7, **more)):
        with pytest.warns(evt.EVTWarning, match=f"{TOO_SHORT}.*ci='calibrated'"):
            ask(100, **options)
    evt.fit_gev(evt.GEV(0, 1, 0).sample(500, 1)).return_level(100, **options)


def test_other_intervals_that_are_too_low_warn():
    with pytest.warns(evt.EVTWarning, match=f"{TOO_SHORT}.*ci='profile'"):
        evt.fit_gpd(RAIN, 30, block="year").return_level(100, "bootstrap", n_boot=50, rng=1)
    with pytest.warns(evt.EVTWarning, match=TOO_SHORT):
        evt.fit_gev_grid(xr.DataArray(PIRIE[None], dims=["x", "time"]), periods=100, ci="delta")
    with pytest.warns(evt.EVTWarning, match=TOO_SHORT):
        evt.fit_gev(PIRIE[:20]).summary()
    with pytest.warns(evt.EVTWarning, match="With covariates and so few blocks"):
        evt.fit_gev(PIRIE[:25], data={"t": range(25)}, mu="~ t").return_level(9, newdata={"t": 24})
    assert "sigma" in repr(evt.fit_gev(PIRIE[:20]))


def test_a_fit_that_cannot_be_calibrated_says_so():
    for fit in evt.fit_gev(PIRIE, block=2), evt.fit_gev(PIRIE, method="pwm", sigma=0.2):
        with pytest.raises(evt.FitError, match="ci='auto'"):
            fit.return_level(100, ci="calibrated")


def test_copies_of_a_record_add_nothing_once_they_share_blocks():
    years = np.arange(1923, 1988)
    alone = evt.fit_gev(PIRIE, block=1)
    by_label = evt.fit_gev(np.tile(PIRIE, 3), block=np.tile(years, 3))
    by_count = evt.fit_gev(np.repeat(PIRIE, 3), block=3)
    for copies in by_label, by_count:
        assert_allclose(copies.summary(), alone.summary(), rtol=1e-4)
        assert_allclose(copies.return_level(100), alone.return_level(100), rtol=1e-4)
    assert_allclose(alone.stderr, evt.fit_gev(PIRIE).stderr, rtol=0.15)


def test_blocks_of_dated_maxima_follow_the_calendar_in_any_order():
    values = evt.GEV(20, 2, 0).sample(240, 2)
    monthly = pd.Series(values, pd.period_range("2000-01", periods=240, freq="M"))
    by_year = evt.fit_gev(monthly.sample(frac=1, random_state=1), block="year")
    assert_allclose(by_year.stderr, evt.fit_gev(values, block=12).stderr, rtol=1e-5)


@pytest.mark.filterwarnings("ignore:With covariates and so few blocks")
@pytest.mark.parametrize("seed", range(12))
def test_a_probability_ratio_has_the_limits_of_a_direct_profile(seed):
    """Short, bounded records, whose limits often lie on both sides of 1 and near an end point."""
    t = np.linspace(-1, 0, 30)
    x, value = evt.GEV(20 + t, 2, -0.2).sample(30, seed), 23.5
    with warnings.catch_warnings(action="ignore", category=evt.EVTWarning):
        fit = evt.fit_gev(x, data={"t": t}, mu="~ t")
    limits = fit.probability_ratio(value, {"t": 0}, {"t": -1}).iloc[0, 1:]
    assert limits.notna().all()

    def cost(free, ratio):
        rarer, sigma, xi = np.exp(free[0]), np.exp(free[1]), free[2]
        chances = rarer * np.array([max(ratio, 1), max(1 / ratio, 1)])
        if chances.max() >= 1 or xi <= -1:
            return 1e9
        now, then = value - evt.GEV(0, sigma, xi).isf(chances)
        return min(-gev.loglik(x, now + (now - then) * t, sigma, xi), 1e9)

    for ratio in limits[(limits > 0) & (limits < np.inf)]:
        start = [np.log(0.15 / max(ratio, 1 / ratio)), 1.0, -0.05]
        best = optimize.minimize(cost, start, (ratio,), "Nelder-Mead", tol=1e-6).fun
        assert fit.loglik + best == pytest.approx(stats.chi2.isf(0.05, 1) / 2, abs=0.01)


@pytest.mark.filterwarnings("ignore:The times repeat")
def test_a_long_table_of_stations_takes_its_blocks_in_any_form():
    years = np.tile(np.arange(1923, 1988), 3)
    table = pd.DataFrame({"year": years, "level": np.tile(PIRIE, 3)})
    expected = evt.fit_gev(PIRIE, block=1).stderr
    for fit in (
        evt.fit_gev("level", data=table, block="year"),
        evt.fit_gev(table.set_index("year")["level"], block="year"),
        evt.fit_gev(table["level"], block=table["year"].astype(str).sample(frac=1, random_state=1)),
        evt.fit_gev(table["level"], block=pd.to_datetime(years.astype(str), format="%Y")),
    ):
        assert_allclose(fit.stderr, expected, rtol=1e-4)
    with pytest.raises(evt.DataError, match="label for each value"):
        evt.fit_gev(PIRIE, block="year")


def test_an_outlier_that_spoils_a_fit_by_moments_is_pointed_out():
    x = evt.GEV(30, 5, 0.1).sample(40, 1)
    with pytest.warns(evt.EVTWarning, match="An outlier at one end"):
        fit = evt.fit_pearson3(np.append(x, 0.5), log=True)
    with pytest.warns(evt.EVTWarning) as heard:
        fit.return_level(100, n_boot=200, rng=1)
    assert any("leaves out its own estimate" in str(each.message) for each in heard)
    with pytest.warns(evt.EVTWarning, match="In 1 series some observations lie beyond"):
        evt.fit_gev_many([np.append(x, -60)], method="pwm")
