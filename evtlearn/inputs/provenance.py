"""What `blocks` knows of its extremes, kept where it survives a trip through a frame.

pandas drops ``attrs`` when a Series becomes a column, but keeps the name of its index. So the name
is a string that also holds the facts.
"""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array

_OPPOSITE = {"maxima": "minima", "minima": "maxima"}


class BlockName(str):
    """The name of an index of blocks. It is equal to the plain name, and is stored as that."""

    extremes: str
    per_year: float | None
    values: pd.Series

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return str, (str(self),)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, _: Any) -> Self:
        return self


def marked(table: pd.DataFrame, name: str, lower: bool, per_year: float | None) -> pd.DataFrame:
    """Record what a table of blocks holds. `per_year` is for blocks that have no dates."""
    label = BlockName(name)
    label.extremes, label.per_year = "minima" if lower else "maxima", per_year
    label.values = table["value"].dropna()
    table = table.rename_axis(label)
    table.attrs = {"extremes": label.extremes} | ({"per_year": per_year} if per_year else {})
    return table


def extremes_of(values: Array, index: pd.Index | None, attrs: Mapping[Any, Any]) -> str | None:
    """Say whether the values are ``"maxima"`` or ``"minima"``, if that is known."""
    stated = attrs.get("extremes")
    stated = stated if isinstance(stated, str) and stated in _OPPOSITE else None
    if index is None or not isinstance(label := index.name, BlockName):
        return stated
    rows = label.values.index.get_indexer(index)
    original = np.where(rows < 0, np.nan, np.append(label.values.to_numpy(), np.nan)[rows])
    both = ~np.isnan(original + values)
    original, values = original[both], values[both]
    if values.size < 3 or np.ptp(original) == 0 or np.ptp(values) == 0:
        return stated
    if np.array_equal(original, values):
        return label.extremes
    # Another variable may share the index, and negated minima are maxima.
    agreement = np.corrcoef(original, values)[0, 1]
    if abs(agreement) > (0.9 if stated == label.extremes else 1 - 1e-9):
        return label.extremes if agreement > 0 else _OPPOSITE[label.extremes]
    return stated


def stated_per_year(index: pd.Index | None, attrs: Mapping[Any, Any]) -> float | None:
    """Return the blocks in a year that `blocks` found when it cut by count."""
    if index is not None and isinstance(index.name, BlockName):
        return index.name.per_year or 1.0
    by_count = "extremes" in attrs or getattr(index, "name", None) == "block"
    return float(attrs["per_year"]) if by_count and attrs.get("per_year") else None
