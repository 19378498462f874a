"""Inputs that users bring, with the answers that they must get."""

import pickle

import cftime
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from pytest import approx
from scipy.signal import lfilter

import evtlearn as evt

rng = np.random.default_rng
DAYS = pd.date_range("1980", "2019-12-31", name="time")
S = pd.Series(rng(0).gumbel(20, 5, len(DAYS)), DAYS)
SUMMER_RAIN = pd.Series(rng(5).exponential(np.where(DAYS.month.isin([7, 8]), 30, 3)), DAYS)
HOURS = pd.date_range("1990", "2020", freq="h", inclusive="left")
Z = lfilter([(1 - 0.985**2) ** 0.5], [1, -0.985], rng(0).normal(size=len(HOURS)))
WAVES = pd.Series(np.exp(0.5 + 0.45 * Z), HOURS)
U = WAVES.quantile(0.99)
SEA, RAIN = evt.datasets.load("fremantle"), evt.datasets.load("rain")


def level(fit, period=100, **options):
    return fit.return_level(period, None, **options).iloc[0, 0]


def warns(text):
    return pytest.warns(evt.EVTWarning, match=text)


def refused(text):
    return pytest.raises(evt.DataError, match=text)


def test_monthly_maxima_are_monthly_in_any_container():
    monthly = S.resample("MS").max()
    for x in (
        monthly.to_xarray(),
        evt.grid_block_maxima(S.to_xarray(), block="month"),
        monthly.set_axis(monthly.index.astype(str)),
        monthly.set_axis(monthly.index.strftime("%b %Y")),
        monthly.set_axis(100 * monthly.index.year + monthly.index.month),
        monthly.set_axis(monthly.index.year + (monthly.index.month - 0.5) / 12),
        S.groupby([DAYS.year, DAYS.month]).max(),
        S.groupby([DAYS.month, DAYS.year]).max(),
        S.groupby([DAYS.year, DAYS.month_name()]).max(),
        evt.blocks(S, "month").set_index("time")["value"],
    ):
        assert level(evt.fit_gev(x)) == approx(76.0, abs=0.05)


def test_a_whole_record_is_not_taken_for_maxima():
    for x in (S, S.to_xarray(), pl.DataFrame({"day": DAYS.to_numpy(), "x": S.to_numpy()})):
        with refused("block_maxima"):
            evt.fit_gev(x)


def test_dates_that_cannot_be_read_are_not_ignored():
    monthly = S.resample("MS").max()
    with warns("look like dates"):
        evt.fit_gev(monthly.set_axis(monthly.index.strftime("%d/%m/%Y")))
    with warns("about 12 values to each"):
        evt.fit_gev(monthly.set_axis(monthly.index.year))
    days = xr.DataArray(monthly.to_numpy(), {"time": 30.0 * np.arange(480)})
    days["time"].attrs["units"] = "days since 1980-01-01"
    with refused("decode_cf"):
        evt.fit_gev(days)


def test_blocks_by_count_keep_their_length_in_a_frame():
    m = evt.block_maxima(RAIN, 30, min_coverage=0)
    for fit in (
        evt.fit_gev("x", data=pd.DataFrame({"x": m})),
        evt.fit_gev("x", data=m.reset_index(name="x")),
    ):
        assert level(fit) == approx(83.8, abs=0.05)
    with warns("no longer known"):
        evt.fit_gev(pickle.loads(pickle.dumps(pd.DataFrame({"x": m}))))


def test_a_batch_with_years_down_its_rows_is_warned_of():
    table = pd.DataFrame(rng(1).gumbel(size=(40, 12)), pd.RangeIndex(1980, 2020, name="year"))
    with warns("transpose"):
        evt.fit_gev_many(table)
    assert len(evt.fit_gev_many(table.reset_index()).params) == 12


@pytest.mark.parametrize("calendar", ["360_day", "noleap", "all_leap", "julian"])
def test_a_model_calendar_has_its_own_years(calendar):
    times = xr.date_range("0001", "0031", calendar=calendar, inclusive="left", use_cftime=True)
    x = xr.DataArray(rng(2).gumbel(size=len(times)), {"time": times})
    table = evt.blocks(x)
    assert_allclose(table["coverage"], 1)
    assert_allclose(table["value"], x.groupby("time.year").max())
    assert_allclose(evt.blocks(x, "month")["value"], x.resample(time="MS").max())
    assert evt.fit_gpd(x, 4).years == approx(30, rel=1e-4)
    assert_allclose(evt.running_total(x, "3D")[2:], x.rolling(time=3).sum()[2:])
    assert "<img" in evt.analyse(x, threshold=4).to_html()


def test_analyse_takes_any_kind_of_year():
    sea = SEA["sea_level"]
    expected = evt.analyse(sea, trend=True).trend
    for index in (
        pd.to_datetime(sea.index.astype(str)).date,
        [cftime.Datetime360Day(year, 12, 30) for year in sea.index],
        sea.index.rename("Year"),
    ):
        found = evt.analyse(sea.set_axis(index), trend=True)
        assert found.trend["slope"] == approx(expected["slope"], rel=1e-3)
        assert found.to_dict()["record"]["values"] == len(sea)


def test_a_dataset_holds_covariates_and_an_index_is_one():
    expected = evt.fit_gev("sea_level", data=SEA.reset_index(), mu="~ year + soi").params
    for x in ("sea_level", SEA["sea_level"]):
        assert_allclose(evt.fit_gev(x, data=SEA.to_xarray(), mu="~ year + soi").params, expected)
    fit = evt.fit_gev(SEA["sea_level"].rename_axis("Year"), mu="~ Year")
    assert fit.params["mu:Year"] == approx(0.0020, abs=5e-5)


def test_a_loggers_jitter_changes_nothing():
    shaken = S.set_axis(DAYS + pd.to_timedelta(rng(1).uniform(-0.9, 0.9, len(DAYS)), "s"))
    assert_allclose(evt.block_maxima(shaken, window="3D"), evt.block_maxima(S, window="3D"))


def test_numpy_strings_are_strings():
    assert evt.fit_gev(SEA["sea_level"], method=np.str_("pwm")).method == "pwm"
    assert evt.fit_gpd(RAIN, 30, run=np.str_("2D")).nobs == evt.fit_gpd(RAIN, 30, run=2).nobs


@pytest.mark.parametrize(
    "labels",
    [
        lambda years: years.astype("int32"),
        lambda years: pd.PeriodIndex(years.astype(str), freq="Y"),
        lambda years: pd.PeriodIndex(years.astype(str), freq="Y-SEP"),
        lambda years: (
            pd.to_datetime(years.astype(str) + "-03-09") + pd.to_timedelta(years % 99, "D")
        ),
    ],
)
def test_covariates_are_matched_by_year(labels):
    x = SEA["sea_level"].set_axis(labels(SEA.index))
    every = pd.DataFrame({"t": np.arange(2000, 1800, -1)}, np.arange(2000, 1800, -1))
    newest_first = SEA.assign(t=SEA.index)[::-1]
    for data in (newest_first, newest_first.reset_index(), every):
        assert evt.fit_gev(x, data=data, mu="~ t").params["mu:t"] == approx(0.0020, abs=5e-5)


def test_a_years_covariate_serves_each_of_its_days():
    yearly = pd.DataFrame({"c": rng(1).normal(size=40)}, pd.RangeIndex(1980, 2020))
    fits = [
        evt.fit_gpd(S, 40, data=data, sigma="~ c")
        for data in (yearly[::-1], {"c": yearly.loc[DAYS.year, "c"].to_numpy()})
    ]
    assert_allclose(fits[0].params, fits[1].params)


@pytest.mark.filterwarnings("ignore:The extremes come in clusters")
def test_the_same_instants_match_in_any_zone():
    x = WAVES[:"1995"].tz_localize("UTC")
    u = pd.Series(np.linspace(4, 5, len(x)), x.index)
    assert evt.fit_gpd(x, u.tz_convert("Asia/Tokyo")[::-1]).threshold.equals(u.rename("threshold"))


def test_labels_that_mean_something_else_are_refused():
    x, table = SEA["sea_level"], SEA.assign(t=SEA.index)
    for other in (table.set_axis(table.index + 1), table.set_axis(table.index.astype("i4") + 30)):
        for data in (other, other.reset_index()):
            with refused("do not match"):
                evt.fit_gev(x, data=data, mu="~ t")
    with refused("several rows"):
        evt.fit_gev(evt.block_maxima(S), data=S.rename("t"), mu="~ t")
    with refused("do not match"):
        evt.fit_gpd(S, pd.Series(45.0, DAYS + pd.Timedelta(days=400)))
    with refused("different time steps"):
        evt.chi(S, evt.block_maxima(S))


def test_peaks_of_water_years_are_not_matched_to_calendar_years():
    table = evt.blocks(S, "water_year").iloc[1:-1]
    peaks, years = table.set_index("time")["value"], table.index.year
    in_order = evt.fit_gev(peaks, data={"year": years}, mu="~ year")
    assert_allclose(
        in_order.params, evt.fit_gev(peaks.to_numpy(), data={"year": years}, mu="~ year").params
    )
    with refused("water year"):
        evt.fit_gev(peaks, data=pd.DataFrame({"t": range(60)}, range(1970, 2030)), mu="~ t")


def test_minima_are_remembered():
    minima, maxima = evt.block_maxima(S, lower=True), evt.block_maxima(S)
    for x in (minima, minima * 1.8 + 32, pd.DataFrame({"x": minima}), minima.to_xarray(), -maxima):
        with warns("taken as minima"):
            evt.fit_gev(x, xi=0)
    with warns("taken as minima"):
        evt.fit_gev_many([minima, maxima])
    assert any("taken as minima" in text for text in evt.analyse(minima).warnings)
    evt.fit_gev(-minima)
    evt.fit_gev("high", data=pd.DataFrame({"low": minima, "high": maxima}))


def test_blocks_of_several_years():
    five = RAIN.resample("5YE").max()
    assert level(evt.fit_gev(five, xi=0)) == approx(94.1, abs=0.05)
    assert evt.analyse(five, xi=0).return_levels.loc[100, "estimate"] == approx(94.1, abs=0.05)
    with warns("5 apart"):
        assert level(evt.fit_gev(five.set_axis(five.index.year), xi=0)) == approx(94.1, abs=0.05)
    with warns("years apart"):
        evt.fit_gev(evt.block_maxima(RAIN)[::2], xi=0)


@pytest.mark.parametrize("threshold", [38, 45, 48, 50])
def test_dated_peaks_are_not_maxima(threshold):
    with refused("fit_gpd"):
        evt.fit_gev(S[threshold < S])


def test_a_list_of_peaks_needs_the_length_of_its_record():
    peaks = S[S > 45]
    for threshold in (45, 47):
        with warns("years="):
            evt.fit_gpd(peaks, threshold, per_year=365.25)
    with warns("years="):
        evt.fit_gpd(peaks.to_numpy(), 45, per_year=365.25)
    for fitter in (evt.fit_gpd, evt.fit_point_process):
        fit = fitter(peaks, 45, years=40)
        assert (level(fit), fit.years) == (approx(71.3, abs=0.05), approx(40))
        assert_allclose(fit.return_level(100), fitter(S, 45).return_level(100), rtol=1e-5)
    assert evt.fit_gpd(peaks, 45, years=40, run="9D").nobs == evt.fit_gpd(S, 45, run=9).nobs
    assert evt.analyse(peaks, years=40).fit.years == approx(40)
    for options in ({"per_year": 3}, {"run": 2}, {"block": "year"}):
        with refused("years="):
            evt.fit_gpd(peaks, 45, years=40, **options)


@pytest.mark.parametrize(
    ("x", "threshold", "text"),
    [
        (S, 0.95, "Every value"),
        (S.to_numpy(), 0.95, "Every value"),
        (RAIN, 0.95, "not a probability"),
        (S, 18, "bulk"),
    ],
)
def test_a_threshold_in_the_bulk_is_warned_of(x, threshold, text):
    with warns(text):
        evt.fit_gpd(x[:3000], threshold)


def test_months_that_differ_are_warned_of():
    monthly = evt.block_maxima(SUMMER_RAIN, "month")
    with warns("time of year"):
        evt.fit_gev(monthly)
    with warns("time of year"):
        evt.fit_gev_many([monthly], xi=0)
    summer = {"summer": monthly.index.month.isin([7, 8])}
    evt.fit_gev(monthly, data=summer, mu="~ summer", sigma="~ summer")


@pytest.mark.filterwarnings("ignore:3 of the 40 minima are 0", "ignore:Some observations")
def test_values_that_stop_at_zero_have_no_negative_level_in_silence():
    flows = np.append(rng(3).weibull(2, 37), [0, 0, 0])
    for fit in (evt.fit_gev(flows, lower=True), evt.fit_pearson3(flows, lower=True)):
        with warns("negative"):
            assert level(fit, 50) < 0
        with warns("negative"):
            fit.design_life_level(0.1, 50, ci=None)
    with warns("negative"):
        evt.fit_gev_many([flows], lower=True).return_level(50)
    with warns("minima are 0"):
        evt.fit_gev(flows, lower=True)


def test_a_wild_shape_is_doubted():
    heat = evt.GEV(30, 1, 0.95).quantile(np.arange(1, 31) / 31)
    with warns("The shape is"):
        evt.fit_gev(heat)
    with warns("shape of about 1"):
        evt.fit_gev_many([heat])
    evt.fit_gev(evt.GEV(1, 1, 1).sample(1000, rng=1))


def test_a_season_with_per_year_is_still_a_year():
    found = evt.analyse(RAIN, threshold=20, months=[6, 7, 8], per_year=365.25)
    assert found.fit.years == approx(48, abs=0.01)
    assert found.return_levels.loc[100, "estimate"] == approx(79.2, abs=0.05)
    with warns("one season"):
        evt.fit_gpd(RAIN[RAIN.index.month.isin([6, 7, 8])], 20, per_year=365.25)


def test_a_storm_outlasts_a_short_gap():
    holed = WAVES.where(rng(1).random(len(WAVES)) > 0.05)
    for x, run in ((holed, "3D"), (holed.dropna(), "3D"), (holed, 72), (holed.dropna(), 72)):
        fit = evt.fit_gpd(x, U, run=run)
        assert (fit.nobs, level(fit)) == (159, approx(10.29, abs=0.01))
    assert len(evt.decluster(holed.to_numpy(), U, 72)) == 159
    assert evt.extremal_index(holed, U, "runs", "3D", n_boot=2).clusters == 159
    assert evt.parameter_stability(holed, [U], run="3D").table["n"].item() == 159


def test_a_short_gap_hides_only_the_storms_that_are_shorter():
    kept = rng(1).random(len(HOURS)) > 0.15
    whole, holed = (evt.fit_gpd(x, U, run="3D") for x in (WAVES, WAVES.where(kept)))
    assert holed.rate == approx(whole.rate, rel=0.03)
    brief = S.where(kept[: len(S)])
    assert evt.fit_gpd(brief, 45, run=3).years == approx(brief.count() / 365.25, rel=0.01)


def test_a_sector_is_a_part_of_the_whole_record():
    turning = lfilter([1], [1, -0.98], rng(2).normal(size=len(HOURS)))
    sector = pd.Series(turning > np.quantile(turning, 0.45), HOURS)
    for x in (WAVES[sector], WAVES.where(sector)):
        with warns("where="):
            evt.fit_gpd(x, U, run="3D")
        with refused("whole record"):
            evt.fit_gpd(x, U, run="3D", where=sector)
    calm_elsewhere = evt.fit_gpd(WAVES.where(sector, 0), U, run="3D")
    for fitter in (evt.fit_gpd, evt.fit_point_process):
        fit = fitter(WAVES, U, run="3D", where=sector[::-1])
        assert level(fit, 1) == approx(level(calm_elsewhere, 1), rel=1e-6)
        assert level(fit, 1) < level(evt.fit_gpd(WAVES, U, run="3D"), 1)


def test_time_missing_from_the_season_is_not_made_up_by_another():
    years = [1983, 1990, 1997, 2004, 2011]
    summer, winter = (DAYS.month.isin(m) & DAYS.year.isin(years) for m in ([7, 8], [1, 2]))
    with warns("Dropped 5 of 40"):
        assert len(evt.block_maxima(SUMMER_RAIN.mask(summer))) == 35
    assert len(evt.block_maxima(SUMMER_RAIN.mask(winter))) == 40
    assert len(evt.block_maxima(S.mask(summer))) == 40
    assert evt.fit_gpd(SUMMER_RAIN[~summer], 60).years == approx(35, abs=0.01)
    assert evt.fit_gpd(SUMMER_RAIN[~winter], 60).years == approx(40, abs=0.01)
    assert evt.fit_gpd(S[~summer], 40).years == approx(40 - 5 * 62 / 365.25)
    many = evt.fit_gpd_many({"a": SUMMER_RAIN.mask(summer)}, 60).return_level(100)
    assert many.iloc[0, 0] == approx(level(evt.fit_gpd(SUMMER_RAIN[~summer], 60)))


def test_analyse_allows_for_coarse_rounding_by_itself():
    x = pd.Series(np.round(rng(1).exponential(2, len(DAYS)) + 10), DAYS)
    found, expected = evt.analyse(x, threshold=18), evt.fit_gpd(x, 18, run="3D", resolution=1)
    assert_allclose(found.fit.params, expected.params)
    assert not any("rounded" in text for text in found.warnings)


def test_analyse_gives_the_levels_that_exist():
    found = evt.analyse(S, periods=[1, 10, 100])
    assert found.return_levels.index.tolist() == [10, 100]
    assert any("no 1-year level" in text for text in found.warnings)
