"""How results show in a terminal, in a notebook and on a plot."""

from collections.abc import Sequence
from html import escape

import numpy as np
import pandas as pd

from evtlearn._core.spelling import printable


class Tabular:
    """A result that shows as a heading, a table and some notes."""

    def _view(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        raise NotImplementedError

    def __repr__(self) -> str:
        heading, table, notes = self._view()
        text = _widened(table).to_string(float_format=_number, max_rows=30)
        return printable("\n".join([heading, text, *notes]))

    def _repr_html_(self) -> str:
        heading, table, notes = self._view()
        return (
            f"<p><b>{escape(heading)}</b></p>"
            + _widened(table).to_html(float_format=_number, max_rows=30, border=0)
            + "".join(f"<p>{escape(note)}</p>" for note in notes)
        )


def row_texts(row: pd.Series) -> list[str]:
    """Write an estimate and its standard error or limits, to four digits or enough to differ.

    A lake 1,523.41 m above the sea, give or take 0.01, is not described by 1523.
    """
    return [_number(value, _decimals(row)) for value in row]


def table_texts(table: pd.DataFrame) -> pd.DataFrame:
    """Write each row as `row_texts` does."""
    return pd.DataFrame([row_texts(row) for _, row in table.iterrows()], table.index, table.columns)


def axis_label(name: object, units: str | None) -> str:
    """Name some values for a plot, with their units if they have any."""
    label = "value" if name is None else str(name)
    if units and not label.endswith((f"({units})", f"[{units}]")):
        label = f"{label} ({units})"
    # A pair of dollar signs would make Matplotlib read the name as mathematics.
    return label.replace("$", r"\$")


def _widened(table: pd.DataFrame) -> pd.DataFrame:
    """Write out the estimates and their limits, if they need more digits than the rest."""
    if "estimate" not in table or table.empty:
        return table
    own = [name for name in ("estimate", "stderr", "lower", "upper") if name in table]
    texts = table_texts(table[own])
    if texts.equals(table[own].map(_number)):
        return table
    return table.assign(**{name: texts[name].to_numpy() for name in own})


def _decimals(row: pd.Series) -> int:
    """Count the decimals to the first digit of a standard error, or the second of a half-width."""
    with np.errstate(invalid="ignore"):
        reaches = [abs(row.get(end, np.nan) - row["estimate"]) / 10 for end in ("lower", "upper")]
    # A standard error within rounding of the estimate is that of a fixed parameter.
    floor = 1e-10 * abs(row["estimate"])
    spreads = [each for each in (row.get("stderr", np.nan), *reaches) if floor < each < np.inf]
    return max(0, -int(np.floor(np.log10(max(spreads))))) if spreads else 0


def _number(value: float, decimals: int = 0) -> str:
    if np.isnan(value):
        return "NaN"
    if abs(value) < 1e9 and abs(value) * 10**decimals >= 1e4 - 0.5:
        return f"{value:.{decimals}f}"
    return f"{value:.4g}"
