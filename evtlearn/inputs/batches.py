"""One description of many series that are fitted separately."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data, Numbers
from evtlearn._core.checks import as_floats
from evtlearn.errors import DataError, warn
from evtlearn.inputs.block_length import blocks_observed
from evtlearn.inputs.containers import is_dataarray, to_pandas
from evtlearn.inputs.joining import one_for_each
from evtlearn.inputs.labels import Labels, labels_of, with_time_index
from evtlearn.inputs.observations import Observations, precision_of, warn_of_other_tail


@dataclass(frozen=True, eq=False)
class Batch:
    """A table with a row a series, padded with NaN.

    Attributes
    ----------
    series
        What the rows are called.
    shared
        The labels of the values, if all series have the same.
    members
        Each series, if they came one by one.
    names
        The names of the Series in a list, by which thresholds are matched to them.
    """

    table: Array
    series: Labels
    shared: Observations | None = None
    members: tuple[Observations, ...] = ()
    names: Labels | None = None

    def member(self, row: int) -> Observations:
        """Describe one series."""
        if self.members:
            return self.members[row]
        assert self.shared is not None
        shared = self.shared
        return Observations(
            as_floats(self.table[row]), shared.labels, None, shared.attrs, shared.precision
        )

    @property
    def dated(self) -> bool:
        """Whether the values of every series have times."""
        return all(each is not None and each.times for each in self.members or [self.shared])

    @property
    def precisions(self) -> Array:
        """Whether each series was stored in single precision."""
        each = self.members or [self.shared]
        return np.array([one is not None and one.precision == np.float32 for one in each])

    def one_each(self, values: Data, name: str) -> Array:
        """Return a number for each series: from one, from a list, or from labelled ones."""
        return np.broadcast_to(
            one_for_each(values, self.names or self.series, name), len(self.table)
        )

    def check_tail(self, lower: bool) -> None:
        """Warn if block extremes are about to be fitted at their other end."""
        for extremes in {each.extremes for each in self.members or [self.member(0)]}:
            warn_of_other_tail(extremes, lower)

    def blocks_per_year(self) -> Numbers:
        """Read each series' blocks in a year. Months that it never has are out of its season."""
        if self.members:
            return np.array([each.blocks_per_year() for each in self.members])
        assert self.shared is not None
        per_year, times = self.shared.blocks_per_year(), self.shared.times
        if per_year <= 1 or times is None:
            return per_year
        return blocks_observed(self.table, times.months, per_year)


def batch_of(data: Data) -> Batch:
    """Read a table with a row a series, or a list or dict of series. An array is not copied.

    Where a container says which way time runs, the series lie across it.
    """
    across = hasattr(data, "data_vars")
    names = getattr(data, "dims", ()) if is_dataarray(data) and not across else ()
    rows = to_pandas(data)
    if isinstance(rows, Mapping):
        return _from_dict(rows)
    if isinstance(rows, list | tuple) and rows:
        listed = [to_pandas(each) for each in rows]
        if all(np.ndim(each) == 1 for each in listed):
            return _from_list(listed, None)
    if isinstance(rows, pd.DataFrame):
        labels = labels_of(rows)
        if across or labels.columns or (names and (labels.times or "time" in names)):
            rows = with_time_index(rows).T
        elif labels.times and not Labels(rows.shape[1], rows.columns).times:
            warn(
                "Each row was fitted as a series, but the rows are labelled by dates or years. If "
                "the series are the columns, pass the table's transpose: frame.T."
            )
        rows = _with_named_rows(rows)
        _require_only_times(rows.columns)
    plain = isinstance(rows, np.ndarray) and rows.dtype.kind in "fiu"
    table = rows if plain else as_floats(rows)
    if table.ndim != 2 or table.size == 0:
        raise DataError(f"Give a table with one series a row, not an array of shape {table.shape}.")
    ones = np.ones(table.shape[1])
    if not isinstance(rows, pd.DataFrame):
        return Batch(
            table,
            Labels(len(table)),
            Observations(ones, Labels(ones.size), precision=precision_of(rows)),
        )
    # A row of a table has the type that its columns share.
    shared = Observations(
        ones, Labels(ones.size, rows.columns), None, rows.attrs, precision_of(rows.iloc[0])
    )
    return Batch(table, Labels(len(table), rows.index).as_names(), shared)


def _with_named_rows(table: pd.DataFrame) -> pd.DataFrame:
    """A frame that has no index names its rows in its first column."""
    named = table.shape[1] > 1 and pd.api.types.infer_dtype(table.iloc[:, 0]) == "string"
    if named and pd.api.types.infer_dtype(table.iloc[:, 1]) != "string":
        return table.set_index(table.columns[0])
    return table


def _require_only_times(columns: pd.Index) -> None:
    """Refuse a station's area or position that stands among its years."""
    if columns.dtype.kind in "iufM" or not 6 <= len(columns) <= 5000 or columns.nlevels > 1:
        return
    words = np.array([isinstance(each, str) and not each[:1].isdigit() for each in columns])
    if 0 < words.mean() < 0.4 and Labels(int((~words).sum()), columns[~words]).times:
        raise DataError(
            f"The columns are times, apart from {list(columns[words])}, which would be fitted as "
            "values. Drop them, or move them to the index."
        )


def _from_dict(columns: Mapping[Any, Any]) -> Batch:
    series = [to_pandas(each) for each in columns.values()]
    series = [
        with_time_index(x).squeeze(axis=1) if isinstance(x, pd.DataFrame) else x for x in series
    ]
    if not series or any(np.ndim(each) != 1 for each in series):
        raise DataError("A dict of stations needs one series for each.")
    if len({len(each) for each in series}) == 1:
        table = pd.DataFrame(
            {name: pd.Series(each).array for name, each in zip(columns, series, strict=True)}
        )
        if labels_of(table).columns:
            return batch_of(table)
    return _from_list(series, pd.Index(list(columns)))


def _from_list(series: list[Any], names: pd.Index | None) -> Batch:
    table = np.full((len(series), max(max(map(len, series)), 1)), np.nan)
    members = []
    for row, each in zip(table, series, strict=True):
        row[: len(each)] = as_floats(each)
        attrs = each.attrs if isinstance(each, pd.Series) else {}
        members.append(
            Observations(row[: len(each)], labels_of(each), None, attrs, precision_of(each))
        )
    own = pd.Index([getattr(each, "name", None) for each in series], tupleize_cols=False)
    usable = names is None and own.is_unique and not own.hasnans
    by_name = Labels(len(table), own).as_names() if usable else None
    return Batch(table, Labels(len(table), names).as_names(), None, tuple(members), by_name)
