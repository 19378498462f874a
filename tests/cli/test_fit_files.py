"""The options for reading, and the remedies that errors name, on the command line."""

import json
import re
from pathlib import Path

import pytest

import evtlearn as evt

LEVELS = evt.datasets.load("port_pirie")
ROWS = list(zip(range(1923, 1988), LEVELS, strict=True))
RIGHT = evt.fit_gev(LEVELS).params.to_dict()


def lines(form, rows=ROWS):
    return "".join(form.format(year=year, x=x, twice=2 * x) + "\n" for year, x in rows)


def assert_fits(run, line):
    code, out, error = run(f"{line} --json")
    assert code == 0, error
    assert json.loads(out)["parameters"] == pytest.approx(RIGHT)


@pytest.mark.parametrize(
    ("text", "which"),
    [
        ("tide gauge,station,year,x\n" + lines("T,Port Pirie,{year},{x}\nT,B,{year},{twice}"), 0),
        ("[Site]\n99\n[End]\n[Values]\n" + lines("{year},{x}") + "[End]\n", 0),
        ("when;x\n" + lines("13_06_{year};{x}"), 0),
        ("when;x\n" + lines("13_06_{year};{x}"), 1),
        ("year,x\n" + lines("{year},{x}A"), 0),
        (lines("{year}{x:.2f}"), 0),
        ("Year     x  y\n1922        7.5\n" + lines("{year}  {x:.2f}"), 0),
    ],
)
def test_a_remedy_works_as_written(run, text, which):
    Path("odd.txt").write_text(text)
    code, _, error = run("odd.txt")
    error = " ".join(error.split())
    remedy = re.findall(r"--[a-z-]+ (?:'.*?'|[\d,]*\d|none|\w+=\w+)", error)[which]
    assert code == 1
    if "widths of its columns" in error:
        remedy = "--sep 4,4"
    assert_fits(run, f"odd.txt {remedy}" + " --column x" * text.startswith("Year"))


def test_several_files_are_one_record(run):
    for k in range(3):
        Path(f"part{k}.csv").write_text("year,x\n" + lines("{year},{x}", ROWS[k::3]))
    assert_fits(run, "part2.csv part0.csv part1.csv")
    assert_fits(run, "part*.csv")
    assert "replace the data" in run("part*.csv --csv part1.csv --force")[2]


def test_stations_keep_their_zeros(run):
    Path("long.csv").write_text("stn,year,x\n" + lines("007,{year},{x}\n010,{year},{twice}"))
    assert "--by 'stn'" in " ".join(run("long.csv")[2].split())
    stations = json.loads(run("long.csv --by stn --json")[1])["stations"]
    assert [each["station"] for each in stations] == ["007", "010"]
    assert stations[1]["parameters"]["mu"] == pytest.approx(2 * RIGHT["mu"])


def test_a_list_of_peaks_keeps_its_length_only_while_it_is_whole(run):
    peaks = evt.GPD(30, 0.1, threshold=20).sample(60, rng=1)
    rows = "".join(
        f"1{k % 2} {['Jan', 'Jun'][k % 2]} {1971 + k // 2},{x:.3f}\n" for k, x in enumerate(peaks)
    )
    Path("a.PT").write_text(
        "[STATION NUMBER]\n99004\n[END]\n[POT Details]\nRecord Period,01 Jan 1961,31 Dec 2000\n"
        f"Threshold,20.000\n[End]\n[POT Values]\n{rows}[End]\n"
    )
    assert evt.analyse("a.PT").fit.rate == pytest.approx(1.5, rel=1e-3)
    series = evt.read_series("a.PT")
    assert evt.analyse(series * 10).fit.threshold == pytest.approx(200)
    with pytest.raises(evt.DataError, match="years="):
        evt.analyse(series[:40])
