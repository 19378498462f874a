import numpy as np
import pandas as pd
import pytest

import evtlearn as evt
from evtlearn._core.display import row_texts
from evtlearn.inputs.observations import value_label


@pytest.mark.parametrize(
    ("name", "units", "label"),
    [
        ("rain", "mm", "rain (mm)"),
        ("rain (mm)", "mm", "rain (mm)"),
        ("rain [mm]", "mm", "rain [mm]"),
        ("rain", {"rain": "mm", "wind": "m/s"}, "rain (mm)"),
        ("loss", "$", r"loss (\$)"),
        (None, None, "value"),
    ],
)
def test_a_label_gives_its_units_once(name, units, label):
    values = pd.Series([1.0], name=name)
    values.attrs["units"] = units
    assert value_label(values) == label


@pytest.mark.parametrize(
    ("row", "texts"),
    [
        ({"estimate": 4.68841, "lower": 4.49, "upper": 5.26}, ["4.688", "4.49", "5.26"]),
        ({"estimate": 1523.412, "stderr": 0.0107}, ["1523.41", "0.0107"]),
        ({"estimate": 951.23, "lower": 950.96, "upper": np.inf}, ["951.23", "950.96", "inf"]),
        ({"estimate": 341472.3, "lower": np.nan, "upper": 542229.0}, ["341472", "NaN", "542229"]),
        ({"estimate": 0.1, "stderr": 1e-17}, ["0.1", "1e-17"]),
        ({"estimate": 1.23456e-7, "stderr": 2e-8}, ["1.235e-07", "2e-08"]),
    ],
)
def test_a_number_has_the_digits_that_its_error_supports(row, texts):
    assert row_texts(pd.Series(row)) == texts


def test_a_fit_far_above_its_datum_shows_its_location():
    fit = evt.fit_gev(evt.datasets.load("port_pirie") + 1500)
    assert "1503.87" in repr(fit) and "1503.87" in fit._repr_html_()
