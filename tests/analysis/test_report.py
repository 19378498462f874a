import datetime
import html
import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import evtlearn as evt
from evtlearn.analysis.reports.curve import curve_of
from evtlearn.analysis.rounding import as_measured, rounded

RAIN = evt.datasets.load("rain")


def rows(page):
    cells = (re.findall("<td>(.*?)</td>", row) for row in re.findall("<tr>(.*?)</tr>", page))
    return [row for row in cells if row]


def test_it_says_what_was_fitted_and_lists_it():
    record = RAIN.copy()
    record.attrs |= {"station": "Dart <b>moor", "long_name": "daily rainfall", "start_month": 10}
    before = datetime.date.today()
    page = evt.analyse(record, run="2D").to_html()
    assert "<h1>Dart &lt;b&gt;moor</h1>" in page and "<b>" not in page
    assert str(before) in page or str(datetime.date.today()) in page
    for words in ("“daily rainfall”, in mm", "a year from 1 October", "more than 2 days apart"):
        assert words in html.unescape(page)
    years = RAIN["1914-10":"1961-09"].groupby(pd.Grouper(freq="YS-OCT"))
    expected = [
        [f"{start.year}/{(start.year + 1) % 100:02d}", f"{x.idxmax():%Y-%m-%d}", f"{x.max():.1f}"]
        for start, x in years
    ]
    listed = [row for row in rows(page) if "/" in row[0]]
    assert listed[:47] == expected and [row[0] for row in listed[47:]] == ["1913/14", "1961/62"]


def test_a_title_comes_first_and_peaks_are_listed():
    page = evt.analyse(RAIN, threshold=30, months=[6, 7, 8], title="A & B").to_html()
    assert "<title>A &amp; B</title>" in page and "June, July and August" in page
    peaks = evt.decluster(RAIN[RAIN.index.month.isin([6, 7, 8])], 30, "3D")
    expected = [[f"{t:%Y-%m-%d}", f"{x:.1f}"] for t, x in peaks[["time", "peak"]].to_numpy()]
    assert [row for row in rows(page) if len(row) == 2] == expected


@pytest.mark.parametrize(
    ("x", "options"),
    [
        ([410, 220, 305, 180, 260, 199, 340, 275, 231, 288], {"periods": [2, 1000]}),
        (-evt.datasets.load("port_pirie"), {"lower": True, "method": "pwm"}),
        (RAIN, {"threshold": 30, "trend": True}),
    ],
)
def test_the_band_is_whole_and_agrees_with_the_table(x, options, monkeypatch):
    found, drawn = evt.analyse(x, **options), []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: drawn.append(figure))
    found.to_html()
    (ax,) = drawn[0].axes
    (outline,) = ax.collections[0].get_paths()
    (left, bottom), (right, top) = outline.vertices.min(axis=0), outline.vertices.max(axis=0)
    assert (left, right) == ax.get_xlim() and ax.get_ylim()[0] < bottom < top < ax.get_ylim()[1]
    ticks = {label.get_text(): label.get_position()[0] for label in ax.get_xticklabels()}
    for period, row in found.return_levels.iterrows():
        ends = outline.vertices[np.isclose(outline.vertices[:, 0], ticks[f"{period:,}"]), 1]
        assert [ends.min(), ends.max()] == pytest.approx(row[["lower", "upper"]].tolist(), rel=1e-4)


def test_with_a_trend_the_points_are_moved_to_the_last_year():
    sea = evt.datasets.load("fremantle")["sea_level"]
    found = evt.analyse(sea, trend=True)
    observed = curve_of(found._found.main, 0.95).observed
    moved = sea + found.trend["slope"] * (1989 - sea.index) / 10
    assert observed.tolist() == pytest.approx(sorted(moved, reverse=True))
    assert observed.index.tolist() == pytest.approx(-np.log(-np.log(np.arange(86, 0, -1) / 87)))


@pytest.mark.parametrize(
    ("row", "texts"),
    [
        ([147.12, 104.61, 283.63], ["147", "105", "284"]),
        ([-12.345, -19.99, -10.01], ["-12.3", "-20.0", "-10.0"]),
        ([0.001234, 0.001101, 0.00156], ["0.00123", "0.00110", "0.00156"]),
        ([480.4, 366.2, 454321.0], ["480", "370", "454000"]),
        ([-0.004, -1.31, 1.13], ["0.0", "-1.3", "1.1"]),
        ([235.44, np.nan, np.inf], ["235", "not found", "no limit"]),
    ],
)
def test_levels_have_the_digits_that_their_intervals_support(row, texts):
    assert rounded(row) == texts


def test_data_keep_their_own_decimals():
    assert as_measured([141.253, 63.875, 55.3, np.nan]) == ["141.253", "63.875", "55.300", ""]
    assert as_measured([31200.0, 9050.0]) == ["31200", "9050"]
