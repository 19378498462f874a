"""What the rows are called, and the times that they stand for."""

import re
from collections.abc import Sized
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError
from evtlearn.inputs.dates import (
    PART_NAMES,
    PLAUSIBLE_YEARS,
    TIME_NAME,
    YEAR_NAME,
    arrow_frequency,
    is_named,
    times_of,
)
from evtlearn.inputs.times import Times


@dataclass(frozen=True, eq=False)
class Labels:
    """The labels of some rows.

    Attributes
    ----------
    given
        The user's index, if there is one.
    table
        The table that the rows belong to. If the index holds no times, its columns may.
    """

    size: int
    given: pd.Index | None = None
    table: pd.DataFrame | None = None
    may_be_times: bool = True

    def as_names(self) -> "Labels":
        """Return the same labels, never to be read as times."""
        return replace(self, table=None, may_be_times=False)

    def take(self, rows: Array) -> "Labels":
        """Select some rows."""
        index, table = self.index[rows], None if self.table is None else self.table.iloc[rows]
        return (
            replace(self, size=len(index), given=index, table=table)
            if self.given is not None
            else Labels(len(index))
        )

    @cached_property
    def index(self) -> pd.Index:
        """The labels that results carry."""
        return pd.RangeIndex(self.size) if self.given is None else self.given

    @property
    def times(self) -> Times | None:
        """The time of each row, if the rows have times."""
        return self._found[0]

    @property
    def columns(self) -> list[Any]:
        """The columns of `table` that hold those times, if the index does not."""
        return self._found[1]

    @cached_property
    def positional(self) -> bool:
        """Whether the labels only count the rows: 0, 1, 2, …, or what a filter left of that."""
        index = self.given
        if self.times is not None and not self.columns:
            return False
        if index is None or not self.may_be_times:
            return index is None or index.equals(pd.RangeIndex(self.size))
        return index.dtype.kind in "iu" and index.name in (None, "index")

    @property
    def numeric(self) -> bool:
        """Whether the labels are numbers."""
        return self.index.dtype.kind in "iuf"

    @cached_property
    def undecoded(self) -> bool:
        """Whether the labels are a netCDF file's times, still as numbers since some date."""
        return self.given is not None and " since " in str(self.given.name)

    def require_times(self, remedy: str) -> Times:
        """Return the times, or say how to supply them."""
        if self.times is None:
            cause = f"its index holds {self.index.inferred_type} values"
            raise DataError(
                f"The series needs a time index, but {cause}. Set one with pandas.to_datetime, or "
                f"xarray.decode_cf for a netCDF file{remedy}."
            )
        return self.times

    @cached_property
    def _found(self) -> tuple[Times | None, list[Any]]:
        own = (
            None
            if self.given is None or self.undecoded or not self.may_be_times
            else times_of(self.given)
        )
        # A slice of a long table can have row numbers that look like years.
        doubtful = own is None or (own.inferred and own.period == 12)
        names = _time_columns(self.table) if doubtful and self.table is not None else []
        if names and (times := times_of(_as_index(self.table, names))):
            return replace(times, inferred=True), names
        return own, []


def labels_of(data: Sized) -> Labels:
    """Return the labels of a Series, of a DataFrame's rows, or of plain values."""
    if isinstance(data, pd.DataFrame):
        return Labels(len(data), data.index, data)
    return Labels(len(data), data.index if isinstance(data, pd.Series) else None)


def with_time_index(table: pd.DataFrame) -> pd.DataFrame:
    """Move the columns that hold the rows' times, as those of a polars frame do, to the index."""
    names = labels_of(table).columns
    if not names or len(names) == table.shape[1]:
        return table
    return table.drop(columns=names).set_axis(_as_index(table, names))


def _as_index(table: pd.DataFrame, names: list[Any]) -> pd.Index:
    return pd.Index(table[names[0]]) if len(names) == 1 else pd.MultiIndex.from_frame(table[names])


def _time_columns(table: pd.DataFrame) -> list[Any]:
    """Find one column of dates; or else a year, with any month, day and hour."""
    if table.shape[1] > 500 or not len(table) or not table.columns.is_unique:
        return [name for name in table.columns[:5] if is_named(name, TIME_NAME)][:1]
    dated = [name for name, kind in table.dtypes.items() if _holds_dates(table, name, kind)]
    named = [name for name in dated if is_named(name, TIME_NAME)]
    if len(dated) == 1 or len(named) == 1:
        return named or dated
    parts = []
    for pattern in (YEAR_NAME, *PART_NAMES):
        if not (found := [name for name in table.columns if is_named(name, pattern)]):
            break
        parts.append(found[0])
    named = [name for name in table.columns if is_named(name, TIME_NAME)]
    if parts or named:
        return parts or named[:1]
    years = [name for name, each in table.items() if _counts_years(each)]
    return (years or [name for name, each in table.items() if _dates_each_row(each)])[:1]


def _dates_each_row(column: pd.Series) -> bool:
    """Accept the first of several columns of dates, and spellings such as 199007 or Jul 1990."""
    first = column.iloc[0]
    spelled = re.fullmatch(r"[12]\d{5}(\d\d)?|.*\D[12]\d{3}|[12]\d{3}[^\d.].*", str(first))
    if not spelled or len(column) < 10 or column.dtype.kind == "f" or not column.is_unique:
        return False
    return times_of(pd.Index(column)) is not None


def _counts_years(column: pd.Series) -> bool:
    """Distinct whole numbers near 2000 that leave few holes are years, whatever their name."""
    if column.dtype.kind not in "iuf" or not 5 <= len(column) <= 900:
        return False
    x = column.to_numpy(float, na_value=np.nan)
    first, last = PLAUSIBLE_YEARS
    if not first <= x.min() <= x.max() <= min(last, x.min() + 1.5 * x.size):
        return False
    return not (x % 1).any() and np.unique(x).size == x.size


def _holds_dates(table: pd.DataFrame, name: Any, kind: Any) -> bool:
    if kind.kind == "M" or isinstance(kind, pd.PeriodDtype) or arrow_frequency(kind):
        return True
    if kind.kind not in "OUT":
        return False
    first = table[name].iloc[0]
    if isinstance(first, str):
        return len(first) >= 7 and first[:4].isdigit() and first[4] == "-" and first[5:7].isdigit()
    return hasattr(first, "timetuple") or isinstance(first, np.datetime64)
