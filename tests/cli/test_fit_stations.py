import csv
import html
import json
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import evtlearn as evt
from evtlearn.analysis.network.spreadsheet import as_text

WIND = evt.datasets.load("hartford_albany")
HARTFORD = [73.23, 66.59, 96.47]


def write_long(records):
    table = pd.concat(records, names=["station", "year"]).rename("wind")
    table.swaplevel().sort_index().to_csv("long.csv")


def rows_of(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return {row["station"]: row for row in csv.DictReader(file)}


def test_each_station_is_fitted_and_keeps_its_own_warnings(run):
    spiked = WIND["Albany"].mask(WIND.index == 1960, 490)
    short = WIND["Albany"].iloc[:3]
    write_long({"H": WIND["Hartford"], "A": spiked, "S": short, "big": 1000 * WIND["Hartford"]})
    code, out, _ = run("long.csv --by Station --csv out.csv")
    assert code == 0 and "3 of 4" in out and "73.2 (66.6 to 96.5)" in out
    assert "Failed: S: " in out and "Warning: A: Data: 1 value(s) far from the rest" in out
    assert "repeated" not in out
    rows = rows_of("out.csv")
    levels = [float(rows["H"][f"{end}_100"]) for end in ("estimate", "lower", "upper")]
    assert levels == pytest.approx(HARTFORD, abs=0.01)
    assert float(rows["big"]["estimate_100"]) == pytest.approx(1000 * levels[0])
    assert (rows["S"]["status"], rows["S"]["estimate_100"]) == ("failed", "")
    assert "Too few" in rows["S"]["reason"] and "490" in rows["A"]["warnings"]
    assert rows["H"]["warnings"] == ""


def test_all_gives_each_column_the_document_of_its_own_fit(run):
    WIND.assign(flag=np.arange(40) % 2, still=np.nan).to_csv("wide.csv")
    stations = json.loads(run("wide.csv --all --xi 0 --json")[1])["stations"]
    assert [(each["station"], each["status"]) for each in stations] == [
        ("Hartford", "ok"),
        ("Albany", "ok"),
    ]
    for each in stations:
        location, scale = stats.gumbel_r.fit(WIND[each["station"]])
        assert each["parameters"] == pytest.approx({"mu": location, "sigma": scale, "xi": 0})
        alone = json.loads(run(f"wide.csv --column {each['station']} --xi 0 --json")[1])
        assert all(each[key] == alone[key] for key in ("models", "record", "trend", "warnings"))


def test_no_columns_warning_is_lost_in_a_wide_file(run):
    wide = pd.DataFrame({f"s{k}": WIND["Hartford"] + k for k in range(11)})
    wide.iloc[5] = -999
    wide.to_csv("wide.csv")
    stations = json.loads(run("wide.csv --all --json --periods 10")[1])["stations"]
    assert [sum("-999" in text for text in each["warnings"]) for each in stations] == [1] * 11


def test_numbered_stations_and_values_that_have_none(run):
    write_long({39001: WIND["Hartford"], 7: WIND["Albany"]})
    with open("long.csv", "a") as file:
        file.write("1984,,50\n")
    stations = json.loads(run("long.csv --by station --json")[1])["stations"]
    found = {each["station"]: each for each in stations}
    assert set(found) == {"7", "39001", "(none)"} and "1 value(s)" in found["(none)"]["reason"]
    assert found["39001"]["return_levels"][-1]["estimate"] == pytest.approx(HARTFORD[0], abs=0.01)


def test_two_records_under_one_name_are_not_merged(run):
    write_long({"H": pd.concat([WIND["Hartford"], WIND["Albany"] + 0.5])})
    code, out, err = run("long.csv --by station")
    assert code == 1 and "several records" in out and "No station could be fitted" in err


@pytest.mark.filterwarnings("ignore:In long.csv")
def test_the_report_has_the_table_and_code_for_each_station(run, tmp_path):
    name = "<script>x()</script>"
    write_long({name: WIND["Hartford"], "short": WIND["Albany"].iloc[:3]})
    assert run("long.csv --by station --level 0.9 --report out.html --title <i>Winds")[0] == 0
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert "<script" not in page and "<i>" not in page and "<h1>&lt;i&gt;Winds</h1>" in page
    assert f"<h1>{html.escape(name)}</h1>" in page and "short: The maxima have no GEV" in page
    (code,) = re.findall("<pre>(.*?)</pre>", page, re.S)
    exec(html.unescape(code), scope := {})
    expected = evt.fit_gev(WIND["Hartford"]).return_level(100, level=0.9).iloc[0]
    assert scope["analysis"].return_levels.loc[100].tolist() == pytest.approx(expected.tolist())


def test_names_stay_text_and_negative_numbers_stay_numbers(run):
    write_long({"=1+1": -WIND["Hartford"], "-x": -WIND["Albany"]})
    assert run("long.csv --by station --minima --csv out.csv")[0] == 0
    rows = rows_of("out.csv")
    assert set(rows) == {"'=1+1", "'-x"}
    assert float(rows["'=1+1"]["estimate_100"]) == pytest.approx(-HARTFORD[0], abs=0.01)


@pytest.mark.parametrize(
    "name",
    [
        "=A",
        "+1",
        "-1",
        "@x",
        "\tx",
        " =x",
        "'x",
        "007",
        "1E5",
        "1.50",
        "3-4",
        "MAR1",
        "TRUE",
        "9" * 16,
    ],
)
def test_what_a_spreadsheet_would_change_is_marked(name):
    assert as_text(name) == f"'{name}"


def test_other_names_are_left_alone():
    names = ["39001", "Marlow", "May Creek", "USC00050848", "m³/s", "Saint-Malo", "", "02GA010"]
    assert [as_text(name) for name in names] == names
    assert as_text("a;=1") == "a;'=1"


def test_one_fit_gives_one_row_in_full_and_replaces_nothing_unasked(run, tmp_path):
    line = "wind.csv --column Hartford --csv out.csv"
    document = json.loads(run(f"{line} --json")[1])
    (row,) = rows_of("out.csv").values()
    assert float(row["upper_100"]) == document["return_levels"][-1]["upper"]
    (tmp_path / "out.csv").write_text("mine")
    assert run(line)[0] == 1 and (tmp_path / "out.csv").read_text() == "mine"
    assert run(f"{line} --force")[0] == 0 and len(rows_of("out.csv")) == 1
    (tmp_path / "link.csv").hardlink_to(tmp_path / "wind.csv")
    assert "replace the data" in run("wind.csv --all --csv link.csv --force")[2]
