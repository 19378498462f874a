import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import evtlearn as evt


def record(start="2001", end="2010-12-31", freq="D", seed=0, **options):
    times = pd.date_range(start, end, freq=freq, **options)
    return pd.Series(np.random.default_rng(seed).gumbel(size=len(times)), times, name="x")


@given(
    st.sampled_from(
        [
            ("year", 1, "Y"),
            ("year", 7, "Y-JUN"),
            ("water_year", 1, "Y-SEP"),
            ("season", None, "Q-NOV"),
            ("season", 1, "Q-DEC"),
            ("season", 2, "Q-JAN"),
            ("month", 1, "M"),
            ("week", 1, "W"),
        ]
    ),
    st.integers(0, 10_000),
    st.booleans(),
)
def test_blocks_agree_with_pandas_in_any_order_and_with_gaps(kind, seed, lower):
    block, start_month, freq = kind
    start = {"start_month": start_month} if start_month else {}
    x = record("1967-03-09", "1973-08-20", seed=seed).sample(frac=0.9, random_state=seed)
    table = evt.blocks(x, block, **start, lower=lower).dropna()
    groups = x.groupby(x.index.to_period(freq))
    assert table.index.equals(groups.size().index)
    assert_allclose(table["value"], groups.min() if lower else groups.max())
    assert_allclose(x[table["time"]], table["value"])
    days = (table.index.end_time - table.index.start_time).days + 1
    # One random record in 250 seems to have a season of extremes, against which a year's coverage
    # is then measured too. A flat one cannot.
    flat = evt.blocks(0 * x, block, **start, lower=lower).dropna()
    assert_allclose(flat["coverage"], groups.size() / days)
    assert (table["coverage"] <= flat["coverage"] + 1e-12).all()


def test_dropped_blocks_are_reported_whether_rows_are_absent_or_nan():
    x = record()
    x["2003-01-01":"2004-06-30"] = np.nan
    for series in (x, x.dropna()):
        with pytest.warns(evt.EVTWarning, match=r"2003 \(0%\), 2004 \(50%\)"):
            assert len(evt.block_maxima(series)) == 8


def test_a_season_is_judged_against_its_own_months(real_data):
    rain = real_data("fort_collins")["1949":"1990"]
    coverage = evt.blocks(rain, months=range(4, 11))["coverage"]
    assert coverage[coverage < 0.8].round(2).tolist() == [0.70, 0.49]
    with pytest.warns(evt.EVTWarning, match="only in Apr"):
        assert_allclose(evt.blocks(rain)["coverage"], coverage)


def test_a_winter_split_by_the_new_year_gets_a_warning():
    with pytest.warns(evt.EVTWarning, match="start_month"):
        evt.blocks(record(), months=[12, 1, 2])
    winters = evt.blocks(record(), months=[12, 1, 2], start_month=12)
    assert winters.loc["2005", "value"] == record()["2004-12":"2005-02"].max()


def test_time_zones_cut_by_the_local_calendar():
    x = record("2001", "2003-12-31 23:00", "h", tz="Pacific/Auckland")
    x.loc["2002-01-01 00:00"] = 50
    table = evt.blocks(x)
    assert table["value"].idxmax().year == 2002 and table["time"].dt.tz is not None
    assert_allclose(table["coverage"], 1)


@pytest.mark.parametrize("first", [850, 2290])
def test_dates_beyond_the_range_of_nanoseconds(first):
    days = np.arange(f"{first:04d}", f"{first + 3:04d}", dtype="M8[D]")
    periods = pd.period_range(pd.Period(year=first, month=1, day=1, freq="D"), periods=len(days))
    for index in (pd.DatetimeIndex(days.astype("M8[s]")), pd.Index(days.tolist()), periods):
        maxima = evt.block_maxima(pd.Series(np.arange(len(days), dtype="float32"), index))
        assert maxima.index.year.tolist() == [first, first + 1, first + 2]
        assert maxima.iloc[0] == 364


def test_repeated_times_are_counted_once():
    half = record()["2001-01":"2001-06"]
    with pytest.warns(evt.EVTWarning, match="181 time stamp"):
        table = evt.blocks(pd.concat([half, half + 1]))
    assert table.iloc[0][["value", "coverage"]].tolist() == [half.max() + 1, 181 / 365]


def test_uneven_spacing():
    finer = pd.concat(
        [record("2001", "2004-12-31 21:00", "3h"), record("2005", "2008-12-31 23:00", "h")]
    )
    assert_allclose(evt.blocks(finer)["coverage"], 1, atol=1e-3)
    sparse_year = record()
    sparse_year = sparse_year[(sparse_year.index.year != 2004) | (sparse_year.index.day == 1)]
    assert evt.blocks(sparse_year)["kept"].tolist() == [year != 2004 for year in range(2001, 2011)]
    seconds = np.random.default_rng(1).uniform(0, 3 * 365 * 86400, 5000)
    irregular = pd.Series(seconds % 7, pd.Timestamp("2001") + pd.to_timedelta(seconds, "s"))
    assert evt.blocks(irregular)["kept"].all()
    assert_allclose(evt.blocks(record(freq="MS"))["coverage"], 1, atol=1e-3)
    assert evt.blocks(evt.datasets.load("sp500"))["kept"].all()


def test_blocks_by_count_know_their_length_in_years():
    table = evt.blocks([1, 5, np.nan, 2, 9], 2)
    assert table["coverage"].tolist() == [1, 0.5, 0.5] and table["time"].tolist() == [1, 3, 4]
    fit = evt.fit_gev(evt.block_maxima(record(), 73, min_coverage=0))
    level = fit.return_level(10, None).iloc[0, 0]
    assert fit.distribution().cdf(level) ** (365.25 / 73) == pytest.approx(0.9)


def test_running_totals_never_bridge_a_gap():
    x = record().abs()
    x.iloc[[100, 900]] = np.nan
    expected = x.rolling(3).sum()
    assert_allclose(evt.running_total(x, "3D"), expected)
    assert_allclose(evt.running_total(x.dropna()[::-1], 3), expected[x.notna()])
    assert_allclose(evt.block_maxima(x, window=3), expected.groupby(x.index.year).max())
    with pytest.raises(evt.DataError, match="whole number"):
        evt.running_total(x, "36h")


@pytest.mark.parametrize(
    ("series", "options", "message"),
    [
        ([1.0, 2.0], {}, "time index"),
        (pd.Series([1.0, 2.0], ["first", "second"]), {}, "to_datetime"),
        (record().iloc[:0], {}, "no values"),
        (record().iloc[:1], {}, "two different times"),
        (record().iloc[:40], {}, "No block reaches"),
        (pd.Series([1.0, 2.0], [datetime.datetime(2001, 1, 1), pd.NaT]), {}, "NaT"),
        (record(), {"block": "decade"}, "water_year"),
        (record(), {"block": 0}, "whole number"),
        (record(), {"months": [0]}, "January"),
        (record(), {"min_coverage": 80}, "share"),
    ],
)
def test_bad_input_names_its_cause(series, options, message):
    with pytest.raises(evt.DataError, match=message):
        evt.block_maxima(series, **options)


def test_equal_totals_of_rounded_amounts_are_tied():
    tenths = np.random.default_rng(1).integers(0, 30, 5000)
    exact = np.convolve(tenths, np.ones(6), "valid") / 10
    assert (evt.running_total(tenths / 10, 6).to_numpy()[5:] == exact).all()
