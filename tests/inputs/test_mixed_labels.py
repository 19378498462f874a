"""Tables that have been sorted, stacked, pivoted or relabelled on their way to a fit."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import evtlearn as evt

RNG = np.random.default_rng(7)
DAYS, YEARS = pd.date_range("1980-10", "2020-09-30"), pd.RangeIndex(1981, 2021)
DAILY = pd.Series(RNG.gumbel(20, 5, len(DAYS)), DAYS)
CLIMATE = pd.DataFrame({"c": RNG.normal(size=60)}, pd.RangeIndex(1971, 2031))
MAXIMA = pd.Series(RNG.gumbel(50, 5, 40), YEARS) + 8 * CLIMATE.loc[YEARS, "c"]
SLOPE = evt.fit_gev(MAXIMA.to_numpy(), data=CLIMATE.loc[YEARS], mu="~ c").params["mu:c"]
STATIONS = pd.DataFrame(RNG.gumbel(50, 5, (40, 4)), YEARS, list("abcd"))
PLACES = pd.DataFrame({"lon": [0.0, 1, 3, 7], "lat": 50.0}, list("abcd"))


def slope(x, data):
    return evt.fit_gev(x, data=data, mu="~ c").params["mu:c"]


def level(x, **options):
    return evt.fit_gev(x, **options).return_level(100, None).iloc[0, 0]


def test_a_table_with_a_column_of_years_keeps_its_row_labels():
    table = CLIMATE.loc[YEARS].assign(q=MAXIMA).reset_index(names="year")
    assert slope(table["q"], table.sort_values("c")) == pytest.approx(SLOPE)
    record = DAILY.rename("q").reset_index()
    chosen = record["q"].rank() % 3 > 0
    fits = [evt.fit_gpd("q", 40, data=each, where=chosen) for each in (record, record[::-1])]
    assert_allclose(fits[0].params, fits[1].params)


def test_plain_values_are_paired_in_order_whatever_the_tables_labels():
    table = CLIMATE.loc[YEARS].assign(q=MAXIMA).reset_index(drop=True).sort_values("c")
    assert slope(table["q"].to_numpy(), table) == pytest.approx(SLOPE)


@pytest.mark.parametrize("name", ["hyd_year", "winter", "index"])
def test_a_column_of_years_is_known_by_its_numbers(name):
    assert slope(MAXIMA, CLIMATE[::-1].reset_index(names=name)) == pytest.approx(SLOPE)
    with pytest.raises(evt.DataError, match="do not match"):
        slope(MAXIMA, CLIMATE.loc[:2010].reset_index(names=name))


def test_bare_water_years_are_matched_to_dates_only_where_there_is_one_way():
    starts, by_water_year = DAILY.resample("YS-OCT").max().index, CLIMATE.rename_axis("water_year")
    assert slope(
        MAXIMA.set_axis(starts), by_water_year.loc[YEARS[::-1]].rename_axis("wy")
    ) == pytest.approx(SLOPE)
    for call in (
        lambda: slope(MAXIMA.set_axis(starts), CLIMATE),
        lambda: evt.fit_gpd(DAILY, 40 + by_water_year["c"]),
        lambda: evt.fit_bivariate([MAXIMA.set_axis(starts), STATIONS["a"]]),
    ):
        with pytest.raises(evt.DataError, match="Y-SEP"):
            call()
    periods = CLIMATE.set_axis(pd.PeriodIndex(CLIMATE.index.astype(str), freq="Y-SEP"))
    assert slope(MAXIMA.set_axis(starts), periods) == pytest.approx(SLOPE)
    expected = 40 + CLIMATE.loc[DAYS.year + (DAYS.month >= 10), "c"]
    assert_allclose(evt.fit_gpd(DAILY, 40 + periods["c"]).threshold, expected)


def test_sites_are_found_under_other_spellings_or_doubted():
    expected, listed = evt.madogram(STATIONS, PLACES)["distance"], PLACES[::-1].reset_index()
    spelled_out = listed.rename(columns={"lon": "longitude", "lat": "latitude"})
    assert_allclose(evt.madogram(STATIONS.rename(columns=str.upper), listed)["distance"], expected)
    assert_allclose(
        evt.madogram(pd.concat({"q": STATIONS}, axis=1), spelled_out)["distance"], expected
    )
    with pytest.warns(evt.EVTWarning, match="taken in order"):
        evt.madogram(STATIONS.add_prefix("q_"), listed)


def test_members_numbered_from_one_are_not_months():
    stacked = STATIONS.set_axis([1, 2, 3, 4], axis=1).stack()
    with pytest.warns(evt.EVTWarning, match="pooled"):
        assert level(stacked) == pytest.approx(level(stacked.to_numpy()))


def test_a_year_may_be_divided_in_many_ways():
    x = DAILY["1981":"2019"]
    days, seasons = x.index, np.repeat(["DJF", "MAM", "JJA", "SON"], 3)[x.index.month % 12]
    for part, per_year in (
        (pd.Index(seasons, name="season"), 4),
        (days.quarter.rename("quarter"), 4),
        (days.month.rename("mo"), 12),
        (((days.day_of_year - 1) // 7 + 1).rename("week"), 52.18),
    ):
        maxima = x.groupby([days.year.rename("year"), part]).max()
        assert level(maxima) == pytest.approx(level(maxima.to_numpy(), per_year=per_year), 2e-3)
    monthly = x.resample("MS").max()
    for labels in (monthly.index.strftime("%Y_%m"), monthly.index.year + monthly.index.month / 100):
        assert level(monthly.set_axis(labels)) == pytest.approx(level(monthly))
    with pytest.warns(evt.EVTWarning, match="per_year="):
        level(x.groupby(days.strftime("%Y-%U")).max())


def test_a_batch_knows_its_series_from_its_other_columns():
    with pytest.raises(evt.DataError, match="area"):
        evt.fit_gev_many(STATIONS.T.assign(area=[120, 300, 80, 410]))
    series = [(DAILY + k).rename(name) for k, name in enumerate("abc")]
    many = evt.fit_gpd_many(series, pd.Series({"c": 42, "b": 41, "a": 40}))
    assert_allclose(many.params, many.params.iloc[[0, 0, 0]], rtol=1e-6)
    with pytest.warns(evt.EVTWarning, match="transpose"):
        evt.fit_gev_many(STATIONS.to_numpy())


def test_days_are_not_paired_with_months():
    with pytest.raises(evt.DataError, match="different time steps"):
        evt.hazard_curve([DAILY, DAILY.resample("MS").max()])
    with pytest.raises(evt.DataError):
        evt.chi([DAILY, DAILY[:9]], 0.8)


@pytest.mark.parametrize("years", [4, 14_610])
def test_a_length_that_the_dates_contradict_is_doubted(years):
    with pytest.warns(evt.EVTWarning, match="calendar years"):
        evt.fit_gpd(DAILY[DAILY > 40], 40, years=years)


def test_a_lazy_grid_is_doubted_when_it_is_computed():
    monthly = (DAILY + 10 * (DAYS.month > 6)).resample("MS").max().rename_axis("time")
    fits = evt.fit_gev_grid(monthly.to_xarray().expand_dims(cell=2).chunk(), ci=None)
    with pytest.warns(evt.EVTWarning, match="time of year"):
        fits.compute(scheduler="synchronous")
