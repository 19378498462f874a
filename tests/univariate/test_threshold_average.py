import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import evtlearn as evt

RAIN = evt.datasets.load("rain")
AVERAGE = evt.average_thresholds(RAIN)
DAYS = pd.date_range("1971", "2010-12-31")


def level(x, **options):
    return evt.average_thresholds(x, **options).return_level(100).iloc[0].to_numpy()


def days(xi=0.0, seed=1):
    return pd.Series(evt.GPD(2, xi).sample(DAYS.size, seed), DAYS)


def integrated_cdf(y, z, years, prior, step=0):
    """P(the 100-year excess ≤ z), on a plain grid of log σ and ξ, with SciPy's distributions."""
    xi = np.linspace(-0.9975, 1.9975, 600)[:, None]
    sigma = y.mean() * np.exp(np.linspace(-2, 2, 300))
    gpd = stats.genpareto(xi, scale=sigma)
    with np.errstate(divide="ignore", over="ignore"):
        log = sum(
            count * (np.log(gpd.sf(v - step / 2) - gpd.sf(v + step / 2)) if step else gpd.logpdf(v))
            for v, count in zip(*np.unique(y, return_counts=True), strict=True)
        )
        weight = np.exp(log - log.max()) * prior.pdf(xi)
        rate = stats.gamma(y.size, scale=1 / years)
        return [np.sum(weight * rate.cdf(0.01 / gpd.sf(each))) / weight.sum() for each in z]


@pytest.mark.parametrize(
    "xi, size, prior, step",
    [
        (0.1, 12, None, 0),
        (-0.4, 40, "flat", 0),
        (0.6, 60, "flat", 0),
        (0.1, 30, "martins_stedinger", 0),
        (0.2, 30, stats.norm(0.2, 0.02), 0),
        (0.0, 80, None, 2),
    ],
)
def test_the_posterior_matches_integration(xi, size, prior, step):
    y = evt.GPD(2, xi).sample(size, 3)
    y = step * (y // step + 0.5) if step else y
    named = {None: stats.norm(0, 0.25), "flat": stats.uniform(-1, 3)}
    density = (named | {"martins_stedinger": evt.martins_stedinger()}).get(prior, prior)
    z = level(y + 10, years=20, thresholds=[10], prior=prior) - 10
    error = np.subtract(integrated_cdf(y, z, 20, density, step), [0.5, 0.025, 0.975])
    assert (np.abs(error) < [0.015, 0.006, 0.006]).all()


def test_the_mixture_weighs_its_thresholds_equally():
    y, ladder = evt.GPD(2, 0.1).sample(60, 4), (0, 2.5)
    z = level(y, years=20, thresholds=ladder)
    parts = [integrated_cdf(y[y > u] - u, z - u, 20, stats.norm(0, 0.25)) for u in ladder]
    assert_allclose(np.mean(parts, axis=0), [0.5, 0.025, 0.975], atol=0.008)


def test_periods_and_probabilities_invert_levels_even_between_the_thresholds():
    periods = [0.2, 1, 2, 100, 1e4]
    levels = AVERAGE.return_level(periods)
    assert levels["estimate"].is_monotonic_increasing
    back = AVERAGE.return_period(levels["estimate"])
    assert_allclose(back, periods, rtol=2e-3)
    assert back.index.equals(levels.index)
    upper = AVERAGE.return_period(levels.loc[100, "upper"], ci="auto")["lower"]
    assert_allclose(upper, 100, rtol=5e-3)
    chance = AVERAGE.exceedance_probability(levels.loc[2, "estimate"])
    assert chance == pytest.approx(1 - np.exp(-1 / 2), rel=2e-3)
    storms = len(evt.decluster(RAIN, levels.loc[0.2, "estimate"], "3D"))
    assert storms == pytest.approx(48 * 5, rel=0.1)


def test_units_tails_dates_gaps_and_seasons():
    x = days()
    expected = level(x)
    assert_allclose(level(1e6 + 1e3 * x), 1e6 + 1e3 * expected, rtol=1e-6)
    assert_allclose(-level(-x, lower=True)[[0, 2, 1]], expected, rtol=1e-3)
    assert_allclose(level(x.to_numpy(), per_year=365.25), expected, rtol=1e-3)
    summer = x.index.month.isin([6, 7, 8])
    for average, years in [
        (evt.average_thresholds(x.mask(x.index.year % 2 == 0)), 20),
        (evt.average_thresholds(x[summer]), 40),
        (evt.average_thresholds(x, where=summer), 40),
    ]:
        assert_allclose(average.table["n"] / average.table["rate"], years, rtol=0.01)


def test_a_dry_or_short_record_keeps_to_what_it_has():
    arid = evt.average_thresholds((days() - 10).clip(lower=0))
    assert arid.table.index.min() > 0 and arid.table["n"].min() >= 10
    low, high = arid.return_level(100).iloc[0, 1:]
    assert low < 2 * np.log(36525) - 10 < high
    assert evt.average_thresholds(days()[:730]).table["n"].between(10, 70).all()


def test_a_persistent_record_gets_a_longer_run():
    flow = pd.Series(np.exp(0.3 * evt.simulate.gaussian_ar(DAYS.size, 0.98, 1)), DAYS)
    assert AVERAGE.run == "3D" and pd.Timedelta(evt.average_thresholds(flow).run).days > 10
    every = evt.average_thresholds(days(), run=0, thresholds=[10])
    assert every.run is None and every.table["n"].item() == (days() > 10).sum()


def test_a_disputed_prior_and_a_cap_get_warnings():
    losses = evt.datasets.load("danish")
    with pytest.warns(evt.EVTWarning, match="heavier tail than the prior.*prior='flat'"):
        pulled = evt.average_thresholds(losses, per_year=197)
    assert "heavier tail" in pulled.notes[-1]
    for prior in ("flat", stats.norm(0.6, 0.2), {"xi": lambda xi: -((xi - 0.6) ** 2) / 0.08}):
        assert level(losses, years=11, prior=prior)[0] > 1.3 * pulled.return_level(100).iloc[0, 0]
    with pytest.warns(evt.EVTWarning, match="lighter tail"):
        evt.average_thresholds(days(-0.9))
    with pytest.warns(evt.EVTWarning, match="share the most extreme value, 14"):
        evt.average_thresholds(days().clip(upper=14), prior="flat")


def test_the_result_is_fixed_pickles_shows_and_plots():
    copy = pickle.loads(pickle.dumps(AVERAGE))
    copy.table.pop("n")
    assert repr(copy) == repr(evt.average_thresholds(RAIN)) and "Normal(0, 0.25²)" in copy.notes[0]
    with pytest.raises(dataclasses.FrozenInstanceError):
        copy.prior = "flat"
    drawn = copy.plot_data(period=50)
    alone = evt.average_thresholds(RAIN, thresholds=drawn.index[3]).return_level(50)
    assert_allclose(drawn.iloc[3, :3], alone.iloc[0], rtol=0.03)
    assert_allclose(drawn.iloc[0, 3:], copy.return_level(50).iloc[0])
    assert_allclose(copy.plot(period=50).lines[1].get_ydata().astype(float), drawn["estimate"])


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: level(RAIN.to_numpy()), "per_year="),
        (lambda: level(evt.block_maxima(RAIN)), "fit_gev"),
        (lambda: level(RAIN[:20]), "too short"),
        (lambda: level(0 * RAIN), "equal"),
        (lambda: level(RAIN > 30), "three different sizes"),
        (lambda: level(RAIN, thresholds=[30, 80]), "80 leaves 3 peaks"),
        (lambda: level(RAIN, thresholds=[30, 800]), "800 leaves 0 peaks"),
        (lambda: level(RAIN, resolution=5), "do not lie on steps"),
        (lambda: level(RAIN, run=-1), "run"),
        (lambda: level(RAIN, prior="vague"), "flat"),
        (lambda: level(RAIN, prior={"sigma": stats.expon()}), "Only xi"),
        (lambda: level(RAIN, prior=stats.uniform(-3, 1)), "no weight"),
        (lambda: level(RAIN, prior={"xi": lambda xi: 0 if xi > 0 else 1}), "np.where"),
        (lambda: AVERAGE.return_level(0.01), "longer period"),
        (lambda: AVERAGE.return_period(5), "short of the least extreme"),
    ],
)
def test_refusals_name_their_cause(call, message):
    with pytest.raises((evt.DataError, evt.FitError), match=message):
        call()


@pytest.mark.parametrize(
    "prior",
    [stats.norm(0.1, sd) for sd in (0.01, 1e-3, 1e-6)] + [stats.uniform(0.09, 0.02)],
)
def test_a_narrow_prior_gives_the_answer_of_a_fixed_shape(prior):
    rain = evt.datasets.load("rain")
    found = evt.average_thresholds(rain, prior=prior, thresholds=[40]).return_level(100)
    fixed = evt.fit_gpd(rain, 40, run=3, xi=0.1).return_level(100, ci="calibrated")
    np.testing.assert_allclose(found, fixed, rtol=0.025)


def test_a_choice_of_threshold_is_the_same_in_either_tail():
    days = pd.date_range("1981", "2000-12-31")
    x = pd.Series(evt.GPD(5, 0.1).sample(days.size, 3), days)
    upper, lower = evt.select_threshold(x, n_boot=2), evt.select_threshold(-x, n_boot=2, lower=True)
    assert sorted(-lower.table.index) == sorted(upper.table.index)


def test_a_plain_fit_to_a_capped_record_warns():
    x = evt.GPD(5, 0.1).sample(10_000, 3).clip(max=42)
    with pytest.warns(evt.EVTWarning, match="share the most extreme value, 42"):
        evt.fit_gpd(x, 15, per_year=365)
