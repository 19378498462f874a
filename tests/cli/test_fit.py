import json

import pytest
from scipy import stats

import evtlearn as evt


def test_it_prints_coverage_the_fit_and_profile_intervals(run):
    code, out, _ = run("wind.csv --column hartford")
    assert code == 0 and "Coverage is 100.0%" in out and "GEV fit to 40 maxima" in out
    assert " 100 73.2 66.6 96.5 " in " ".join(out.split())


def test_levels_far_above_a_datum_keep_their_digits(run, tmp_path):
    (evt.datasets.load("port_pirie") + 1500).to_csv("lake.csv")
    out = " ".join(run("lake.csv --level 0.975 --report lake.html")[1].split())
    assert "mu 1503.87 " in out and " 100 1504.69 " in out and "from 1923 to 1987" in out
    assert "97.5% interval" in out and "98%" not in out
    assert "level is 1504.69," in (tmp_path / "lake.html").read_text(encoding="utf-8")


def test_the_remedy_for_no_maximum_can_be_typed(run, tmp_path):
    (tmp_path / "short.csv").write_text("flow\n10\n19\n19.5\n19.8\n20\n18\n17\n19.9\n15\n")
    error = run("short.csv")[2]
    assert "--xi 0" in error and "=" not in error
    document = json.loads(run("short.csv --xi 0 --json")[1])
    location, scale = stats.gumbel_r.fit([10, 19, 19.5, 19.8, 20, 18, 17, 19.9, 15])
    assert document["parameters"] == pytest.approx({"mu": location, "sigma": scale, "xi": 0})
    assert any("shape is fixed at 0" in text for text in document["warnings"])


@pytest.mark.parametrize("options", ["", "--xi 0", "--method pwm"])
def test_three_years_need_a_longer_record_and_nothing_else(run, tmp_path, options):
    (tmp_path / "three.csv").write_text("Year,Peak\n2001,410\n2002,220\n2003,305\n")
    code, _, error = run(f"three.csv {options}")
    assert code == 1 and "longer record" in error and "--" not in error


def test_lmoments_are_a_remedy_that_can_be_typed(run, tmp_path):
    (tmp_path / "short.csv").write_text("flow\n10\n19\n19.5\n19.8\n20\n18\n17\n19.9\n15\n")
    assert "--method pwm" in run("short.csv")[2]
    code, out, _ = run("short.csv --method pwm --title Weir")
    assert code == 0 and out.startswith("Weir\n") and "by L-moments" in out
    assert "95% calibrated intervals" in out and "--method pwm" not in out


def test_json_carries_every_option(run):
    _, out, _ = run(
        "rain.csv --json --threshold 20 --run 2 --months 11-2 --start-month 7 --periods 5,20.5 "
        "--level 0.9"
    )
    document, rain = json.loads(out), evt.datasets.load("rain")
    fit = evt.fit_gpd(rain[rain.index.month.isin([11, 12, 1, 2])], 20, run=2)
    expected = fit.return_level([5, 20.5], level=0.9).reset_index().assign(unbounded=[[], []])
    assert document["return_levels"] == expected.to_dict("records")
    assert (document["format"], document["models"]["gev"]["nobs"]) == (1, 47)


def test_a_report_needs_force_to_replace_a_file(run, tmp_path):
    line = "wind.csv --column Albany --minima --report out.html"
    assert run(line)[0] == 0
    assert "100-year low" in (tmp_path / "out.html").read_text(encoding="utf-8")
    (tmp_path / "out.html").write_text("mine")
    assert "--force" in run(line)[2] and (tmp_path / "out.html").read_text() == "mine"
    assert run(f"{line} --force")[0] == 0 and (tmp_path / "out.html").read_text("utf-8") != "mine"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("wind.csv", "Set --column to one of 'Hartford', 'Albany'"),
        ("absent.csv", "no such file"),
        (".", "folder"),
        ("rain.csv --threshold 900", "No value lies above"),
        ("rain.csv --threshold high", "--threshold takes numbers"),
        ("rain.csv --months 0-13", "--months takes"),
        ("rain.csv --periods 0.5", "over 1 year"),
        ("rain.csv --block decade", "--block 'decade' is not one of"),
        ("rain.csv --level x", "--level"),
        ("rain.csv --nonsense", "No such option"),
        ("rain.csv --max-megabytes 0.001", "raise --max-megabytes."),
        ("rain.csv --report rain.csv --force", "replace the data"),
        ("rain.csv --report nowhere/out.html", "folder that exists"),
        ("wind.csv --column Albany --threshold 50", "needs the whole record"),
        ("wind.csv", "use --all"),
        ("wind.csv --all --column Albany", "leave one out"),
        ("wind.csv --by city", "for --by. It has 'Hartford', 'Albany'"),
        ("wind.csv --all --method pwm --trend", "leave out --trend or --method pwm"),
        ("rain.csv --method pwm --resolution 0.1", "leave out --resolution or --method pwm"),
        ("rain.csv --method lmom", "--method 'lmom' is not one of"),
        ("rain.csv --csv rain.csv --force", "replace the data"),
        ("rain.csv --csv wind.csv", "--force"),
        ("rain.csv --csv out --report ./out", "same file"),
    ],
)
def test_an_error_is_one_line(run, line, words):
    code, out, err = run(line)
    assert code != 0 and out == "" and err.count("\n") == 1 and words in err
