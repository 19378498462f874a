import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import evtlearn as evt


@pytest.mark.parametrize(
    "options", [{}, {"xi": 0}, {"method": "pwm"}, {"lower": True}, {"per_year": 12}]
)
@pytest.mark.filterwarnings("ignore:A level is negative")
def test_a_batch_gives_the_same_answers_as_single_fits(options):
    rng = np.random.default_rng(1)
    rows = evt.GEV(rng.normal(0, 10, (60, 1)), 2, rng.uniform(-0.5, 0.6, (60, 1))).sample(
        (60, 30), rng
    )
    rows[rng.random(rows.shape) < 0.25] = np.nan
    many = evt.fit_gev_many(rows, **options)
    for k, row in enumerate(rows):
        try:
            with warnings.catch_warnings(action="ignore"):
                fit = evt.fit_gev(row, **options)
        except evt.FitError:
            assert many.status[k] == "no_maximum" and many.params.loc[k].isna().all()
            continue
        assert_allclose(many.params.loc[k], fit.params, atol=1e-6)
        assert many.loglik[k] == pytest.approx(fit.loglik)
        assert many.return_level([50]).loc[k, 50] == pytest.approx(
            fit.return_level(50, None).iloc[0, 0]
        )
        assert (many.status[k] == "nonregular") == (not fit.regular)


def test_bad_series_get_a_status_and_never_stop_the_others():
    good = evt.GEV(0, 1, 0).sample(20, rng=1)
    rows = {
        "ok": good,
        "constant": np.full(20, 3.3),
        "too_few": np.full(20, np.nan),
        "infinite": np.append(good[1:], np.inf),
        "no_maximum": -np.geomspace(1, 90, 20),
    }
    many = evt.fit_gev_many(pd.DataFrame(rows).T)
    assert many.status.tolist() == list(many.params.index) == list(rows)
    assert many.return_level(100)[100].notna().tolist() == [True, False, False, False, False]


def test_ragged_lists_float32_and_missing_codes():
    x = evt.GEV(20, 1, 0).sample(50, rng=2).astype("float32")
    assert evt.fit_gev_many([x, x[:30]]).nobs.tolist() == [50, 30]
    assert_allclose(evt.fit_gev_many(x[None]).params.loc[0], evt.fit_gev(x).params, atol=1e-7)
    with pytest.warns(evt.EVTWarning, match="1 series"):
        evt.fit_gev_many([x, [*x, -999]])
    with pytest.raises(evt.DataError, match="one series a row"):
        evt.fit_gev_many(x)


@pytest.mark.parametrize("lower", [False, True])
@pytest.mark.parametrize("threshold", [None, 10])
def test_return_periods_and_summaries_match_single_fits(threshold, lower):
    sign = -1 if lower else 1
    rows = pd.DataFrame(sign * evt.GEV(10, 2, 0.1).sample((2, 200), rng=3), index=["a", "b"])
    arguments = () if threshold is None else (sign * threshold,)
    batch, single = (
        (evt.fit_gpd_many, evt.fit_gpd) if threshold else (evt.fit_gev_many, evt.fit_gev)
    )
    many = batch(rows, *arguments, lower=lower, per_year=12)
    values = [sign * 18, sign * 25]
    for name, row in rows.iterrows():
        fit = single(row, *arguments, lower=lower, per_year=12)
        assert_allclose(many.return_period(values).loc[name], fit.return_period(values), rtol=1e-5)
        summary = many.summary().loc[name]
        assert summary.iloc[:-1].tolist() == pytest.approx([*fit.params, fit.loglik, fit.nobs])
        assert summary["status"] == "ok"
    assert_allclose(many.return_period(many.return_level(50)[50].iloc[::-1]), 50)
    assert many.return_period(sign * 9).isna().all(axis=None) == bool(threshold)
    with pytest.raises(evt.DataError, match="one for each fitted series"):
        many.return_period(pd.Series(values))


def test_return_periods_beyond_an_end_point_and_without_a_fit():
    many = evt.fit_gev_many([evt.GEV(0, 1, -0.3).sample(200, rng=1), np.ones(200)])
    assert_allclose(many.return_period(50)[50], [np.inf, np.nan])


@pytest.mark.parametrize("periods", [False, True])
def test_blocks_a_year_are_read_from_the_labels(periods):
    months = pd.date_range("1991", periods=240, freq="MS")
    table = pd.DataFrame(evt.GEV(10, 2, 0.1).sample((240, 2), rng=1), months, ["all", "summer"])
    table.loc[~months.month.isin([6, 7, 8]), "summer"] = np.nan
    table = table.to_period() if periods else table
    expected = [
        evt.fit_gev(table[name].dropna()).return_level(50, None).iloc[0, 0] for name in table
    ]
    for many in (
        evt.fit_gev_many(table.T),
        evt.fit_gev_many([table["all"], table["summer"]]),
        evt.fit_gev_many(table.T.to_numpy(), per_year=[12, 3]),
        evt.fit_gev_many(table.T, per_year=pd.Series({"summer": 3, "all": 12})),
    ):
        assert_allclose(many.return_level([50, 100])[50], expected)
        assert_allclose(many.return_period(many.return_level(50)[50]), 50)


def test_daily_values_and_a_table_on_its_side_are_noticed():
    days = pd.date_range("2001", periods=100)
    table = pd.DataFrame(evt.GEV(10, 2, 0.1).sample((100, 8), rng=1), days)
    with pytest.raises(evt.DataError, match="block_maxima"):
        evt.fit_gev_many(table.T)
    with pytest.warns(evt.EVTWarning, match="transpose"):
        evt.fit_gev_many(table, xi=0)


def test_each_series_gets_its_own_threshold_as_it_is_stored():
    x = np.random.default_rng(1).exponential(size=(2, 500)).round(1)
    single = x.astype("float32")
    for rows in single, list(single), [single[0], x[1]], pd.DataFrame(single):
        assert evt.fit_gpd_many(rows, 0.3).nobs.tolist() == (x > 0.3).sum(axis=1).tolist()
    table = pd.DataFrame(x, ["a", "b"])
    many = evt.fit_gpd_many(table, pd.Series({"b": 1.0, "a": 2.0}))
    assert many.nobs.tolist() == [(x[0] > 2).sum(), (x[1] > 1).sum()]
    with pytest.raises(evt.DataError, match="labels of the threshold"):
        evt.fit_gpd_many(table, pd.Series({"B": 1.0, "a": 2.0}))
    with pytest.raises(evt.DataError, match="threshold is missing"):
        evt.fit_gpd_many(table, np.nan)
