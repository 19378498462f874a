"""A cell of a grid gives the answer that its values and dates give as a Series."""

import warnings

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import evtlearn as evt

DAYS = pd.date_range("1980", "2019-12-31", name="time")
DAILY = pd.Series(np.random.default_rng(0).gumbel(20, 5, len(DAYS)), DAYS)
RAIN = pd.Series(
    np.random.default_rng(5).exponential(np.where(DAYS.month.isin([7, 8]), 30, 3)), DAYS
)
MONTHLY, ANNUAL = DAILY.resample("MS").max(), DAILY.resample("YS").max()
KINDS = {
    "seconds": lambda t: t.as_unit("s"),
    "zone": lambda t: t.tz_localize("Australia/Sydney"),
    "periods": lambda t: t.to_period("D"),
    "dates": lambda t: t.date,
    "text": lambda t: t.strftime("%Y-%m-%d").to_numpy(object),
    "julian": lambda t: xr.date_range(str(t[0]), periods=len(t), freq=t.freqstr, calendar="julian"),
}


def grid_of(series, labels=None):
    labels = series.index if labels is None else labels
    return xr.DataArray([series, 2 * series], {"cell": [7, 8], "time": labels}, name="x")


def level(grid, dim="time", **options):
    fits = evt.fit_gev_grid(grid, dim, periods=100, ci=None, **options)
    return fits["return_level"].values.flat[0]


def single(series, **options):
    return evt.fit_gev(series, **options).return_level(100, None).iloc[0, 0]


def refuse(*args, **options):
    raise AssertionError("The work was not lazy.")


def slopes(grid, covariate, dim="time"):
    return evt.fit_gev_grid(grid, dim, covariate=covariate)[["mu", "mu_slope"]].to_dataarray()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("block", ["year", "month"])
def test_any_dates_in_any_order(kind, block):
    grid = grid_of(DAILY, KINDS[kind](DAYS))
    grid = grid.isel(time=np.random.default_rng(1).permutation(len(DAYS)))
    maxima, expected = evt.grid_block_maxima(grid, block=block), evt.block_maxima(DAILY, block)
    assert_array_equal(maxima[0], expected)
    assert_allclose([level(maxima[:, ::-1]), single(maxima[0])], single(expected), rtol=1e-6)


@pytest.mark.parametrize("kind", ["i2", "u2", "f4", "f8"])
def test_years_of_any_type_take_a_covariate_by_year(kind):
    warmth = pd.Series(np.sin(np.arange(50)), range(1975, 2025))
    grid = grid_of(ANNUAL, ANNUAL.index.year.to_numpy(kind))
    assert_allclose(slopes(grid, warmth[::-1]), slopes(grid, warmth.to_numpy()[5:45]))


def test_months_as_stacked_or_decimal_years():
    table = xr.DataArray(
        MONTHLY.to_numpy().reshape(40, 12), {"year": range(1980, 2020), "month": range(1, 13)}
    )
    stacked, decimal = table.stack(time=["year", "month"]), 1980 + np.arange(480) / 12
    for grid in stacked, grid_of(MONTHLY, decimal)[0]:
        assert level(grid) == pytest.approx(76.0, abs=0.05)
        annual = evt.grid_block_maxima(grid)
        assert_array_equal(annual, ANNUAL)
        assert level(annual) == pytest.approx(single(ANNUAL))


def test_stacked_members_are_pooled_silently_but_seasons_are_not():
    grid = grid_of(ANNUAL, ANNUAL.index.year).rename(time="year")
    expected = single(grid.values.ravel(), xi=0)
    assert level(grid.stack(time=["cell", "year"]), xi=0) == pytest.approx(expected)
    seasons = grid.rename(cell="season").assign_coords(season=["wet", "dry"])
    with pytest.warns(evt.EVTWarning, match="times repeat"):
        level(seasons.stack(time=["year", "season"]), xi=0)


def test_a_dataset_with_one_variable():
    dataset = grid_of(DAILY).to_dataset().assign(crs=0, time_bnds=("time", DAYS))
    maxima = evt.grid_block_maxima(dataset)
    assert level(maxima.to_dataset()) == pytest.approx(single(ANNUAL))


def test_blocks_of_several_years():
    maxima = DAILY.resample("5YS").max()
    assert level(grid_of(maxima), xi=0) == pytest.approx(
        single(maxima.to_numpy(), xi=0, per_year=0.2)
    )


def test_dated_peaks_are_refused():
    with pytest.raises(evt.DataError, match="fit_gpd"):
        evt.fit_gev_grid(grid_of(DAILY[DAILY > 45]))


@pytest.mark.filterwarnings("ignore:Dropped")
def test_seasons_start_in_december_unless_told():
    for options, month in ({}, 5), ({"start_month": 1}, 3):
        maxima = evt.grid_block_maxima(grid_of(DAILY), block="season", **options)
        assert maxima["time"].dt.month[0] == month
        assert_array_equal(maxima[0], evt.block_maxima(DAILY, "season", **options))


@pytest.mark.filterwarnings("ignore:Dropped")
@pytest.mark.parametrize("where", ["axis", "cell"])
@pytest.mark.parametrize("options", [{}, {"lower": True}, {"block": "water_year"}])
@pytest.mark.parametrize("chunks", [{"time": 1000}, {"cell": 1}])
def test_a_year_without_the_season_of_the_extremes(where, options, chunks):
    sign = -1 if options.get("lower") else 1
    gap = DAYS.month.isin([7, 8]) & DAYS.year.isin(range(1990, 1995))
    grid = sign * xr.DataArray([RAIN, DAILY, RAIN.shift(180)], {"cell": [1, 2, 3], "time": DAYS})
    grid = grid[:, ~gap] if where == "axis" else grid.where(xr.DataArray(~gap, dims="time"))
    with pytest.warns(evt.EVTWarning, match="In 1 of 3 cells, 5 years"):
        maxima = evt.grid_block_maxima(grid, **options)
    for cell in range(3):
        expected = evt.block_maxima(grid[cell].to_series(), **options)
        assert_array_equal(maxima[cell].dropna("time"), expected)
    with pytest.warns(evt.EVTWarning, match="In 1 of 1 cells"):
        xr.testing.assert_identical(evt.grid_block_maxima(grid[0], **options), maxima[0])
    with dask.config.set(scheduler=refuse):
        lazy = evt.grid_block_maxima(grid.chunk(chunks), **options)
    xr.testing.assert_identical(lazy.compute(), maxima)


@pytest.mark.filterwarnings("ignore:Dropped")
@pytest.mark.filterwarnings("ignore:The sampling step changes")
def test_coverage_is_time_and_not_a_count():
    times = DAYS[:3653].append(pd.date_range("1990-01-01 06:00", "1991-06-30", freq="6h"))
    faster = pd.Series(np.random.default_rng(1).normal(size=len(times)), times)
    for series, years in (faster, 11), (DAILY[DAYS.day_of_week < 5], 40):
        maxima = evt.grid_block_maxima(grid_of(series))
        assert maxima.sizes["time"] == years
        assert_array_equal(maxima[0], evt.block_maxima(series))


def test_a_covariate_is_matched_whatever_its_dates_and_precision():
    grid = grid_of(ANNUAL).assign_coords(cell=[0.1, 359.9])
    warmth = grid.copy(data=np.random.default_rng(1).normal(size=grid.shape))
    expected = slopes(grid, warmth)
    for other in (
        warmth.assign_coords(cell=warmth["cell"].astype("f4")),
        warmth.resample(time="YE").mean(),
        warmth.convert_calendar("360_day", align_on="year"),
        warmth.assign_coords(time=ANNUAL.index.to_period("Y")),
    ):
        assert_allclose(slopes(grid, other[::-1, ::-1].to_dataset()), expected)
    with pytest.raises(evt.DataError, match="interp_like"):
        slopes(grid, warmth.assign_coords(cell=[0.1, 359.91]))
    pooled, swapped = (each.stack(both=["cell", "time"]) for each in (grid, warmth[::-1]))
    assert_allclose(slopes(pooled, swapped, "both"), slopes(pooled, warmth.values.ravel(), "both"))


def test_a_models_years_may_start_from_one():
    grid = grid_of(ANNUAL, xr.date_range("0001", periods=40, freq="YS", calendar="noleap"))
    warmth = pd.Series(np.sin(np.arange(40)), range(1, 41))
    for covariate in warmth[::-1], warmth.rename_axis("year").to_xarray()[::-1]:
        assert_allclose(slopes(grid, covariate), slopes(grid, warmth.to_numpy()))


def test_a_missing_code_in_a_shared_covariate_is_reported():
    warmth = np.sin(np.arange(40))
    warmth[3] = -99.99
    with pytest.warns(evt.EVTWarning, match="-99.99.*missing code"):
        assert slopes(grid_of(ANNUAL), warmth).isnull().all()


@pytest.mark.parametrize(
    ("series", "options", "words"),
    [
        (RAIN.resample("MS").max(), {}, "time of year"),
        (RAIN.resample("MS").max(), {"per_year": 12}, "time of year"),
        (pd.Series(evt.GEV(30, 4, 1.5).sample(40, 1), ANNUAL.index), {}, "shape of about 1"),
        (ANNUAL.max() - ANNUAL, {"lower": True, "xi": 0}, "level is negative"),
    ],
)
def test_a_doubt_is_raised_once_even_on_a_grid_that_is_mostly_empty(series, options, words):
    grid = grid_of(series).reindex(cell=range(300)).expand_dims(member=2, axis=2)
    with warnings.catch_warnings(record=True, action="always") as caught:
        level(grid, **options)
    assert sum(words in str(each.message) for each in caught) == 1
    with dask.config.set(scheduler=refuse):
        evt.fit_gev_grid(grid.chunk(), periods=100, **options)


def test_seasons_that_the_covariate_explains_are_not_doubted():
    cycle = np.cos(2 * np.pi * MONTHLY.index.month.to_numpy() / 12)
    grid = grid_of(MONTHLY + 20 * cycle)
    assert_allclose(slopes(grid, cycle)[1], [20, 40], rtol=0.1)
    with pytest.warns(evt.EVTWarning, match="time of year"):
        slopes(grid, "time")


def test_a_change_of_the_clocks_is_not_a_gap():
    series = DAILY.tz_localize("Australia/Sydney")
    options = {"block": "month", "min_coverage": 1}
    assert_array_equal(evt.block_maxima(series, **options), MONTHLY)
    assert_array_equal(evt.grid_block_maxima(grid_of(series), **options)[0], MONTHLY)
