"""Absent years, what a file states of itself, L-moments, and whom each warning is about."""

from inspect import signature

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import evtlearn as evt
from evtlearn.analysis.fitting.remedies import with_open_remedies
from evtlearn.analysis.fitting.settings import Settings
from evtlearn.inference.intervals.limits import LOST_PROFILE
from evtlearn.univariate.engine import status

RAIN = evt.datasets.load("rain")
SPARSE = pd.Series(
    [410, 220, 305, 180, 260, 199, 340, 275, 231, 288],
    pd.Index([1901, *range(1950, 1955), *range(1990, 1994)], name="year"),
)


def stating(series, **attrs):
    series = series.copy()
    series.attrs = attrs
    return series


def test_the_settings_have_the_defaults_of_analyse():
    parameters = signature(evt.analyse).parameters
    assert all(parameters[k].default == v for k, v in Settings._field_defaults.items())


def test_coverage_counts_absent_years():
    found = evt.analyse(SPARSE)
    record = found.to_dict()["record"]
    assert (record["coverage"], record["blocks"]) == (pytest.approx(10 / 93), 93)
    assert found.coverage.index.year.tolist() == list(range(1901, 1994))
    assert "10 of 93 years" in found.to_text() and len(record["blocks_dropped"]) == 83
    assert "1902 to 1949" in found.to_html()


def test_each_warning_names_its_fit():
    def about_the_shape(found):
        return [text.split(":")[0] for text in found.warnings if "at or below -0.5" in text]

    plain = evt.analyse(SPARSE)
    assert plain.fit.params["xi"] > -0.5 and about_the_shape(plain) == ["Trend test's fit (GEV)"]
    assert about_the_shape(evt.analyse(SPARSE, trend=True)) == ["Main fit (GEV)"]
    both = evt.analyse(RAIN[:"1961-02"], threshold=30)
    assert any(text.startswith("Comparison fit (GEV): Dropped 1 of") for text in both.warnings)


@pytest.mark.parametrize("attrs", [{}, {"start_month": 10, "annual": True}])
def test_absent_water_years_are_not_counted_by_the_calendar(attrs):
    table = evt.blocks(RAIN, "water_year").iloc[1:-1]
    peaks = stating(pd.Series(table["value"].to_numpy(), pd.DatetimeIndex(table["time"])), **attrs)
    assert peaks.index.year.has_duplicates and evt.analyse(peaks).coverage["kept"].all()
    coverage = evt.analyse(peaks.drop(peaks.index[5])).coverage
    assert coverage.index[~coverage["kept"]].tolist() == [pd.Timestamp("1919-10-01")]


def test_years_between_blocks_of_five_are_not_absent():
    assert evt.analyse(RAIN.resample("5YE").max(), xi=0).coverage["kept"].all()


def test_years_start_when_the_file_says():
    record = stating(RAIN, start_month=10)
    expected = RAIN["1914-10":"1961-09"].resample("YS-OCT").max()
    coverage = evt.analyse(record, threshold=30).coverage
    assert coverage.loc[coverage["kept"], "value"].tolist() == expected.tolist()
    calendar = evt.analyse(record, threshold=30, start_month=1)
    assert calendar.coverage["value"].tolist() == RAIN.resample("YS").max().tolist()
    assert "start_month=1," in calendar.code


def test_a_list_of_peaks_brings_its_threshold_and_length():
    peaks = stating(RAIN[RAIN > 30], threshold=30, years=48, listed_peaks=RAIN[RAIN > 30].tolist())
    found = evt.analyse(peaks)
    xi, _, sigma = stats.genpareto.fit(peaks - 30, floc=0)
    assert (found.model, found.fit.nobs, found.fit.years) == ("gpd", 152, pytest.approx(48))
    expected = 30 + stats.genpareto.isf(48 / (152 * 100), xi, scale=sigma)
    assert found.return_levels.loc[100, "estimate"] == pytest.approx(expected, rel=1e-3)
    assert "Coverage" not in found.to_text() and "the one that the file states" in found.to_html()
    joined = evt.analyse(peaks, run="3D")
    assert joined.fit.nobs == 141 and any("11 of the listed" in text for text in joined.warnings)
    assert evt.analyse(peaks, threshold=35).fit.nobs == (peaks > 35).sum()
    for options in ({"threshold": 20}, {"lower": True}, {"trend": True}):
        with pytest.raises(evt.DataError, match=r"only (the|its) peaks"):
            evt.analyse(peaks, **options)


def test_lmoments_fit_both_models_and_the_words_follow():
    found = evt.analyse(RAIN, threshold=30, run=1, method="pwm")
    excess = evt.decluster(RAIN, 30, 1)["peak"].to_numpy() - 30
    l2 = np.abs(excess[:, None] - excess).sum() / (2 * excess.size * (excess.size - 1))
    xi = 2 - excess.mean() / l2
    assert found.fit.params.tolist() == pytest.approx([excess.mean() * (1 - xi), xi])
    assert found.fits["gev"].method == "pwm"
    pd.testing.assert_frame_equal(
        found.return_levels, found.fit.return_level([2, 10, 50, 100], "calibrated", rng=0)
    )
    assert found.trend.equals(evt.analyse(RAIN, threshold=30, run=1).trend)
    document, page = found.to_dict(), found.to_html()
    assert (document["settings"]["method"], document["interval"]) == ("pwm", "calibrated")
    assert "maximise the likelihood" not in page and "95% profile" not in page
    assert "This test uses maximum-likelihood" in page and "those same L-moments" in page


@pytest.mark.parametrize(
    "message",
    [
        status.NONREGULAR_NOTE,
        status.LOCAL_NOTE,
        LOST_PROFILE,
        str(status.too_coarse()),
        str(status.no_maximum(-1, False)),
        str(status.no_maximum(-1, True)),
        *evt.analyse([1.0, 1.2, 1.5, 2, 3, 4.5, 9, 30, 200]).fit.notes,
    ],
)
def test_no_remedy_is_set_already_or_unknown_to_analyse(message):
    said = with_open_remedies(message, Settings(xi=0, method="pwm"))
    assert not any(word in said for word in ("xi=", "pwm", "ci=", "posterior", "covariates"))
    assert "pwm" not in with_open_remedies(message, Settings(trend=True))
