import json
import pickle
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import evtlearn as evt

RAIN = evt.datasets.load("rain")


@pytest.fixture(scope="module")
def analysis():
    return evt.analyse(RAIN, threshold=30, run=1)


def test_both_models_are_the_librarys_own_fits(analysis):
    periods = [2, 10, 50, 100]
    pd.testing.assert_frame_equal(
        analysis.return_levels, evt.fit_gpd(RAIN, 30, run=1).return_level(periods)
    )
    gev = evt.fit_gev(evt.block_maxima(RAIN))
    assert analysis.fits["gev"].params.equals(gev.params)
    assert pickle.loads(pickle.dumps(analysis)).to_json() == analysis.to_json()


def test_the_automatic_threshold_is_high_enough():
    found = evt.analyse(RAIN, threshold="auto")
    assert 1 <= found.fit.rate <= 5.5
    assert found.return_levels.loc[100, "estimate"] == pytest.approx(106.33, rel=0.12)


def test_gaps_are_not_time():
    holed = RAIN.where(RAIN.index.year % 2 == 0)
    for record in (holed, holed.dropna()):
        found = evt.analyse(record, threshold=25)
        assert (found.fit.years, found.fits["gev"].nobs) == (pytest.approx(24, abs=0.05), 24)
        assert any("Dropped 23" in text or "Dropped 24" in text for text in found.warnings)


def test_a_file_of_wet_days_alone_is_not_passed_off_as_a_short_record():
    found = evt.analyse(RAIN[RAIN > 0], threshold=30)
    assert any("zeros or small values" in text for text in found.warnings)
    with pytest.warns(evt.EVTWarning, match="zeros or small values"):
        evt.fit_gpd(RAIN[RAIN > 0], 30)


def test_a_list_of_peaks_is_not_passed_off_as_incomplete_years():
    peaks = RAIN[RAIN > 30]
    with pytest.raises(evt.FitError, match=r"lists just the peaks.*Dropped 44 of 48"):
        evt.analyse(peaks)
    expected = peaks.groupby(peaks.index.year).max()
    assert evt.analyse(peaks, min_coverage=0).fit.params.equals(evt.fit_gev(expected).params)


def test_gaps_written_as_zeros_are_pointed_out(analysis):
    assert not any("a gap" in text for text in analysis.warnings)
    assert RAIN["1929-12-30"] > 0 == RAIN["1929-12-31"] and RAIN["1932-01-01"] > 0
    filled = RAIN.mask(RAIN.index.year.isin([1930, 1931]), 0)
    assert any(
        "Every value from 1929-12-31 to 1931-12-31 is 0" in text
        for text in evt.analyse(filled).warnings
    )
    yearly = filled.resample("YS").max()
    assert any("0 in 2 year(s), first 1930" in text for text in evt.analyse(yearly).warnings)


def test_a_fixed_shape_applies_to_both_models():
    found = evt.analyse(RAIN, threshold=30, run=1, xi=0)
    assert [fit.params["xi"] for fit in found.fits.values()] == [0, 0]
    peaks = evt.decluster(RAIN, 30, 1)["peak"]
    assert found.fit.params["sigma"] == pytest.approx(peaks.mean() - 30)


def test_the_code_repeats_a_run_given_as_a_timedelta():
    found = evt.analyse(RAIN, threshold=30, run=pd.Timedelta(days=2))
    exec(found.code, scope := {"series": RAIN})
    assert scope["analysis"].fit.nobs == evt.fit_gpd(RAIN, 30, run="2D").nobs


def test_a_flood_in_a_dropped_year_is_pointed_out():
    record = RAIN[:"1961-02-01"].copy()
    record.iloc[-3] = 150
    assert any("1961 holds 150" in text for text in evt.analyse(record).warnings)


def test_months_and_minima_apply_to_both_models():
    found = evt.analyse(-RAIN, months=[6, 7, 8], lower=True, threshold=-15)
    summer = RAIN[RAIN.index.month.isin([6, 7, 8])]
    expected = evt.fit_gpd(summer, 15, run="3D").return_level(100).iloc[0]
    assert -found.return_levels.loc[100].to_numpy() == pytest.approx(expected.iloc[[0, 2, 1]])
    assert found.fit.years == pytest.approx(48, abs=0.1)
    assert found.fits["gev"].params["mu"] == pytest.approx(
        -evt.fit_gev(summer.resample("YS").max()).params["mu"]
    )


def test_a_trend_is_tested_and_its_levels_are_for_the_last_year():
    sea = evt.datasets.load("fremantle")["sea_level"]
    fits = [evt.fit_gev(sea), evt.fit_gev(sea, data={"t": sea.index.to_numpy()}, mu="~ t")]
    found = evt.analyse(sea, trend=True)
    assert found.trend["pvalue"] == pytest.approx(evt.compare(fits)["pvalue"][1], rel=1e-4)
    assert found.trend["slope"] == pytest.approx(10 * fits[1].params["mu:t"], rel=1e-4)
    expected = fits[1].return_level(100, newdata={"t": 1989}).iloc[0]
    assert found.return_levels.loc[100].to_numpy() == pytest.approx(expected, rel=1e-5)
    assert any("show a trend" in text for text in evt.analyse(sea).warnings)


def test_dated_peaks_are_annual_maxima_and_a_long_bare_column_is_not():
    table = evt.blocks(RAIN, "water_year").iloc[1:-1]
    peaks = pd.Series(table["value"].to_numpy(), pd.DatetimeIndex(table["time"]))
    assert evt.analyse(peaks).fit.params.equals(evt.fit_gev(peaks.to_numpy()).params)
    with pytest.raises(evt.DataError, match="per_year="):
        evt.analyse(RAIN.to_numpy())
    bare = evt.analyse(RAIN.to_numpy(), per_year=365, threshold=30, run=1)
    assert (bare.fits["gev"].nobs, bare.fit.years) == (48, pytest.approx(48.03, abs=0.01))
    assert "<img" in bare.to_html()


def test_json_is_valid_when_a_limit_is_infinite():
    found = evt.analyse([1.0, 1.2, 1.5, 2, 3, 4.5, 9, 30, 200], periods=[1e9], level=0.999)
    document = json.loads(found.to_json(), parse_constant=pytest.fail)
    assert found.return_levels["upper"].item() == np.inf
    assert document["format"] == 1
    assert (document["return_levels"][0]["upper"], document["return_levels"][0]["unbounded"]) == (
        None,
        ["upper"],
    )
    assert "no limit" in found.to_html()


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.addresses += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize(
    "name",
    ["<script>x()</script>", "__import__('os').abort()", "a $\\frac{$ \"b'", "decade", "雨量"],
)
def test_names_stay_text_and_the_code_repeats_the_analysis(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    evt.datasets.load("port_pirie").rename(name).to_csv("a&b 'c'.csv")
    found = evt.analyse(tmp_path / "a&b 'c'.csv", name, trend=True, periods=[100], missing=[-1])
    page = Page(found.to_html())
    assert (
        name in page.text and found.series.attrs["sha256"] in page.text and found.code in page.text
    )
    assert "script" not in page.tags
    assert page.addresses and all(
        address.startswith("data:image/png") for address in page.addresses
    )
    exec(found.code, scope := {})
    assert scope["analysis"].to_json() == found.to_json()


def test_a_report_replaces_nothing_unasked(analysis, tmp_path):
    (path := tmp_path / "note.html").write_text("mine")
    with pytest.raises(evt.DataError, match="overwrite=True"):
        analysis.write_report(path)
    assert path.read_text() == "mine"
    analysis.write_report(path, overwrite=True)
    page = Page(path.read_text(encoding="utf-8"))
    assert len(page.addresses) == 5 and "GEV fit to 48" in page.text and "GPD fit to" in page.text
