import json
import pickle

import pandas as pd
import pytest
from numpy.testing import assert_allclose
from typer.testing import CliRunner

import evtlearn as evt
from evtlearn.cli import app

RAIN = evt.datasets.load("rain")


def test_the_average_as_the_main_model():
    analysis = evt.analyse(RAIN, threshold="average", months=range(4, 10), periods=[0.01, 2, 100])
    alone = evt.average_thresholds(RAIN[RAIN.index.month.isin(range(4, 10))])
    assert_allclose(analysis.return_levels, alone.return_level([2, 100]))
    assert any("no 0.01-year level" in each for each in analysis.warnings)
    document, usual = json.loads(analysis.to_json()), evt.analyse(RAIN, threshold=30).to_dict()
    assert document.keys() == usual.keys() and usual["average"] is None
    assert document["models"]["gpd"].keys() == usual["models"]["gpd"].keys()
    assert document["interval"] == "posterior"
    assert [row["n"] for row in document["average"]["thresholds"]] == alone.table["n"].tolist()
    page = pickle.loads(pickle.dumps(analysis)).to_html()
    assert "Normal(0, 0.25²)" in page and "Second opinion" not in page
    assert "posteriors above" in analysis.to_text()


def test_only_a_whole_record_gets_a_second_opinion():
    analysis = evt.analyse(-RAIN, lower=True)
    estimate = -evt.average_thresholds(RAIN).return_level(100).iloc[0, 0]
    assert analysis.average.return_level(100).iloc[0, 0] == pytest.approx(estimate, rel=5e-3)
    assert f"Its 100-year level is {estimate:.0f}" in analysis.to_html()
    maxima = evt.analyse(evt.datasets.load("port_pirie"))
    assert maxima.average is None and "Second opinion" not in maxima.to_html()


def test_a_disputed_prior_names_a_remedy_that_analyse_has():
    losses = evt.datasets.load("danish")
    main = evt.analyse(losses, years=11, threshold="average")
    assert any("heavier tail" in each and "threshold='auto'" in each for each in main.warnings)
    page = evt.analyse(losses, per_year=197).to_html()
    assert page.count("heavier tail than the prior") == 1


@pytest.mark.parametrize("option", [{"trend": True}, {"xi": 0}, {"method": "pwm"}])
def test_options_that_an_average_lacks_are_refused(option):
    with pytest.raises(evt.DataError, match="An average over thresholds"):
        evt.analyse(RAIN, threshold="average", **option)


def test_the_command_averages_every_column(tmp_path):
    data, table, page = (tmp_path / name for name in ("rain.csv", "levels.csv", "report.html"))
    pd.DataFrame({"a": RAIN, "b": 2 * RAIN}).to_csv(data)
    options = ["--all", "--threshold", "average", "--csv", str(table), "--report", str(page)]
    result = CliRunner().invoke(app, ["fit", str(data), *options])
    assert result.exit_code == 0 and "by an average over thresholds" in result.output
    rows, estimate = pd.read_csv(table), evt.average_thresholds(RAIN).return_level(100).iloc[0, 0]
    assert_allclose(rows["estimate_100"], [estimate, 2 * estimate], rtol=1e-6)
    assert (rows["method"] == "average").all() and rows[["threshold", "xi"]].isna().all(axis=None)
