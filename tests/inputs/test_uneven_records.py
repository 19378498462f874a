"""Records whose step, season or stamps are not what they seem."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pyarrow.parquet as pq
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from pytest import approx

import evtlearn as evt

RNG = np.random.default_rng(3)
DAYS, HOURS = pd.date_range("1980", "2019-12-31"), pd.date_range("2000", "2009-12-31", freq="h")
PAIR = pd.DataFrame(
    np.log(np.asarray(evt.Logistic(0.5).sample(len(DAYS), rng=1))) + 9, DAYS, ["a", "b"]
)
DAILY, HOURLY = PAIR["a"], pd.Series(RNG.exponential(size=len(HOURS)), HOURS)


def warns(text):
    return pytest.warns(evt.EVTWarning, match=text)


@pytest.mark.filterwarnings("ignore:The record passes")  # true of two seasons mixed
def test_a_hazard_curve_counts_the_years_of_its_season():
    winter = DAYS.month.isin([12, 1, 2])
    seasonal = PAIR.add(6.0 * winter, axis=0)
    recent = DAYS.year >= 2000
    thinned, complete = (
        evt.hazard_curve(seasonal[rows], 10) for rows in (recent | ~winter, recent)
    )
    assert thinned.probability * (recent | ~winter).sum() == approx(2, rel=0.02)
    assert_allclose(thinned.points.iloc[20], complete.points.iloc[20], atol=0.35)


def test_a_change_of_step_is_pointed_out():
    changed = HOURLY[(HOURS.year >= 2006) | (HOURS.hour == 0)]
    for call in (evt.block_maxima, lambda x: evt.fit_gpd(x, 5)):
        with warns("step changes"):
            call(changed)


def test_peaks_alone_have_no_waits_runs_or_daily_quantiles():
    peaks = DAILY[DAILY > 13]
    with warns("quiet values"):
        evt.extremal_index(peaks, 13, n_boot=2)
    with warns("span such as"):
        evt.decluster(peaks, 13, 3)
    with warns("one peak"):
        evt.fit_gpd(peaks, 13, years=40).quantile(0.99, ci=None)


def test_rows_that_are_not_years_need_the_design_life():
    fit = evt.fit_gev(evt.block_maxima(DAILY, "month"))
    months = pd.DataFrame({"t": range(12)}, pd.period_range("2020-01", periods=12, freq="M"))
    with warns("years="):
        fit.design_life_level(0.02, newdata=months, ci=None)
    fit.design_life_level(0.02, 1, months, ci=None)


def test_a_week_of_trading_days_has_five():
    ones = pd.Series(1.0, DAYS[DAYS.day_of_week < 5])
    assert evt.running_total(ones, "14D").max() == 10
    with warns("working days"):
        assert evt.running_total(ones, "3D").max() == 3


def test_series_that_may_not_be_simultaneous_are_doubted():
    with warns("a day apart"):
        evt.chi(DAILY, PAIR["b"].tz_localize("Europe/Berlin").tz_convert("UTC"), n_boot=0)
    with warns("several values a day"):
        evt.chi(HOURLY, HOURLY.resample("D").max(), n_boot=0)
    water_years = evt.block_maxima(PAIR["b"]["1980-10":"2019-09"], "water_year")
    with warns("different months"):
        evt.chi(evt.block_maxima(DAILY), water_years, 0.7, n_boot=0)


def test_maxima_dated_by_their_own_days_are_paired_by_year():
    dated = {name: evt.blocks(x).set_index("time")["value"] for name, x in PAIR.items()}
    expected = evt.fit_bivariate(evt.block_maxima(PAIR)).params
    for container in (dated, pd.DataFrame(dated)):
        assert_allclose(evt.fit_bivariate(container).params, expected)


def test_years_that_are_listed_twice_are_pointed_out():
    maxima = evt.block_maxima(DAILY)
    with warns("counted twice"):
        evt.fit_gev(pd.concat([maxima, maxima[10:15]]))


def test_a_season_of_a_model_calendar_is_one_a_year():
    times = xr.date_range("2001", "2030-12-30", calendar="360_day", use_cftime=True)
    x = pd.Series(RNG.exponential(size=len(times)), times)
    assert evt.fit_gpd(x[times.month == 2], 2).years == approx(30)


MONTHLY = evt.block_maxima(DAILY, "month")


@pytest.mark.parametrize(
    "labels",
    [
        {"start": MONTHLY.index.start_time, "end": MONTHLY.index.end_time},
        {"yyyymm": MONTHLY.index.year * 100 + MONTHLY.index.month},
        {"month": MONTHLY.index.strftime("%b %Y")},
    ],
)
def test_months_are_found_in_any_column(labels):
    table = pd.DataFrame(labels | {"a": MONTHLY.to_numpy()})
    found, right = evt.fit_gev("a", data=table), evt.fit_gev(MONTHLY)
    assert_allclose(found.return_level(100, ci=None), right.return_level(100, ci=None))


@pytest.mark.parametrize(
    "read",
    [pl.read_parquet, pq.read_table, lambda path: pd.read_parquet(path, dtype_backend="pyarrow")],
)
def test_months_survive_parquet(tmp_path, read):
    MONTHLY.to_frame().to_parquet(tmp_path / "maxima.parquet")
    found, right = evt.fit_gev(read(tmp_path / "maxima.parquet")), evt.fit_gev(MONTHLY)
    assert_allclose(found.return_level(100, ci=None), right.return_level(100, ci=None))


def test_blocks_cut_by_count_are_doubted_as_a_column():
    table = pd.read_csv(io.StringIO(evt.block_maxima(DAILY, 30).to_csv()))
    with warns("cut by count"):
        evt.fit_gev("a", data=table)


def test_an_extremal_index_belongs_to_its_tail():
    with warns("lower=True"):
        upper = evt.extremal_index(DAILY, 7.6, n_boot=2)
    with pytest.raises(evt.DataError, match="other tail"):
        evt.fit_gpd(DAILY, 7.6, lower=True, extremal_index=upper)


def test_shuffled_row_numbers_are_pointed_out():
    shuffled = DAILY.reset_index(drop=True).sample(frac=1, random_state=0)
    with warns("out of order"):
        evt.fit_gpd(shuffled, 13, run=3, per_year=365.25)
    assert evt.fit_gpd(shuffled, 13, per_year=365.25).nobs == (DAILY > 13).sum()


def test_the_starts_of_water_years_are_not_matched_to_parsed_years():
    starts = pd.date_range("1970-10", periods=40, freq="YS-OCT")
    index = pd.Series(np.arange(45.0), pd.date_range("1969", periods=45, freq="YS"), name="c")
    with pytest.raises(evt.DataError, match="Y-SEP"):
        evt.fit_gev(pd.Series(DAILY.to_numpy()[:40], starts), data=index, mu="~ c")


def test_rounding_is_pointed_out_in_batches():
    rng = np.random.default_rng(1)
    with warns("resolution=1"):
        evt.fit_gpd_many(rng.exponential(2, (20, 3653)).round(), 6, per_year=365.25)
    with warns("resolution=1"):
        evt.fit_gev_many(rng.gumbel(9, 0.9, (20, 80)).round())


def test_a_resolution_that_is_nearly_right():
    knots = np.random.default_rng(1).gumbel(20, 5, len(DAYS)).round()
    with warns(r"Pass resolution=0\.51"):
        evt.fit_gpd(pd.Series(knots * 0.514444, DAYS).round(1), 19.6, resolution=0.5)


def test_months_of_water_years_are_not_taken_for_calendar_months():
    months = MONTHLY.index
    parts = [
        (months.year + (months.month >= 10)).rename("water_year"),
        months.month.rename("month"),
    ]
    relabelled = MONTHLY.set_axis(pd.MultiIndex.from_arrays(parts))
    assert_allclose(evt.fit_gev(relabelled).params, evt.fit_gev(MONTHLY).params)
    for match in (
        lambda: evt.chi(relabelled, MONTHLY, 0.8),
        lambda: evt.fit_gev(relabelled, data=MONTHLY.rename("c"), mu="~ c"),
    ):
        with pytest.raises(evt.DataError, match="calendar year is unknown"):
            match()
    with warns("calendar year is unknown"):
        evt.block_maxima(relabelled, min_coverage=0)
