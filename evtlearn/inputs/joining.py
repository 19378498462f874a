"""Match two labelled things by what their labels mean, or refuse."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data
from evtlearn._core.checks import as_floats
from evtlearn.errors import DataError
from evtlearn.inputs.containers import from_dict, to_pandas
from evtlearn.inputs.dates import YEAR_NAME, is_named
from evtlearn.inputs.labels import Labels, labels_of, with_time_index
from evtlearn.inputs.time_keys import ABSENT, rows_by_time

_IN_ORDER = "To pair the rows in order, drop the labels of one, as .to_numpy() does."


def join(wanted: Labels, given: Labels, name: str, needed: Array | None = None) -> Array:
    """Find, for each wanted row, its row among the given ones.

    Times are matched whatever their type. A row for a whole year, month or day serves every
    time within it. A row that is not `needed` may be `ABSENT`. Position is for unlabelled rows.
    """
    ours, theirs = wanted.times, given.times
    if theirs and theirs.repeats and wanted.index.nlevels == given.index.nlevels > 1:
        # Pooled series share their times, so only whole labels tell their rows apart.
        ours = theirs = None
    if wanted.given is None or given.given is None:
        return _in_order(wanted, given, name)
    if ours and theirs:
        rows = rows_by_time(ours, theirs, name)
        lacking = rows is None or _lacking(rows, needed).any()
        if lacking and (_is_only_a_covariate(wanted, given) or _is_only_a_covariate(given, wanted)):
            return _in_order(wanted, given, name)
        if rows is None:
            raise DataError(
                f"The times of {name} repeat, so its rows cannot be matched to the values. Give "
                f"it one row for each time, or the values' own index. {_IN_ORDER}"
            )
    elif wanted.index.equals(given.index):
        return np.arange(wanted.size)
    else:
        # A table that is dated by a column still has its own labels.
        dated = (ours and not wanted.columns) or (theirs and not given.columns)
        rows = None if dated else _by_name(wanted.index, given.index)
        if rows is None or _lacking(rows, needed).any():
            if wanted.positional or given.positional:
                return _in_order(wanted, given, name)
            if rows is None or (rows == ABSENT).all():
                raise DataError(
                    f"The labels of {name} do not match: they repeat, or are different labels, "
                    f"such as {given.index[0]} for {wanted.index[0]}. Use one index. {_IN_ORDER}"
                )
    if (absent := _lacking(rows, needed)).any():
        column = f", read from its column {given.columns[0]!r}," if given.columns else ""
        first = [str(label) for label in wanted.index[absent][:3]]
        raise DataError(
            f"The labels of {name}{column} do not match: there are none for {first}"
            f"{f' and {absent.sum() - 3} more' * int(absent.sum() > 3)}. Add those, or drop their "
            f"values; rows with different labels are never paired. {_IN_ORDER}"
        )
    return rows


def one_for_each(values: Data, wanted: Labels, name: str, needed: Array | None = None) -> Array:
    """Return one number, or a number for each wanted row, with NaN where there is none."""
    column = to_pandas(values)
    if isinstance(column, Mapping):
        column = from_dict(column)
    if isinstance(column, pd.DataFrame):
        column = with_time_index(column)
        if column.shape[1] != 1:
            raise DataError(f"Select one column for {name}, from {list(column.columns)}.")
        column = column.iloc[:, 0]
    numbers = as_floats(column, name)
    if numbers.ndim == 0:
        return numbers
    if numbers.ndim > 1 or not numbers.size:
        raise DataError(f"{name} must be one number or one series, not of shape {numbers.shape}.")
    given = labels_of(column)
    rows = join(wanted, given if wanted.may_be_times else given.as_names(), name, needed)
    return np.where(rows == ABSENT, np.nan, numbers[rows])


def group_numbers(groups: Any, wanted: Labels, name: str, needed: Array) -> Array:
    """Return a number for each wanted row, which is the same where the label of its group is."""
    column = to_pandas(groups)
    if np.ndim(column) != 1:
        raise DataError(f"{name} must be a count, a span of time, or a label for every value.")
    codes = pd.factorize(np.asarray(column))[0]
    numbers: Any = np.where(codes < 0, np.nan, codes)
    if isinstance(column, pd.Series):
        numbers = pd.Series(numbers, column.index)
    numbers = one_for_each(numbers, wanted, name, needed)
    if np.isnan(numbers[needed]).any():
        raise DataError(f"{name} is missing for some of the values: fill it in.")
    return numbers


def is_dated(values: Data) -> bool:
    """Say whether some numbers are labelled by time."""
    values = to_pandas(values)
    return isinstance(values, pd.Series | pd.DataFrame) and labels_of(values).times is not None


def _lacking(rows: Array, needed: Array | None) -> Array:
    return rows == ABSENT if needed is None else (rows == ABSENT) & needed


def _in_order(wanted: Labels, given: Labels, name: str) -> Array:
    if wanted.size != given.size:
        raise DataError(
            f"The lengths differ: {wanted.size} values but {given.size} rows in {name}. Give it "
            "one row for each value, or an index that holds the values' labels."
        )
    return np.arange(wanted.size)


def _is_only_a_covariate(labels: Labels, other: Labels) -> bool:
    """A column called year may count from the start, or be held at some year, and label nothing."""
    times, others = labels.times, other.times
    assert times is not None and others is not None
    if not labels.columns or times.period != 12:
        return False
    same_size = times.years.size == others.years.size
    if same_size and not is_named(labels.columns[0], YEAR_NAME):
        shift = np.unique(times.years - others.years).tolist()
        return shift in ([-1], [1])  # a winter by its other year
    reordered = np.array_equal(np.sort(times.years), np.sort(others.years))
    return bool(times.years.min() < 1000 or (times.repeats and not reordered))


def _by_name(wanted: pd.Index, given: pd.Index) -> Array | None:
    if not given.is_unique or wanted.nlevels != given.nlevels:
        return None
    if wanted.nlevels > 1 and None not in wanted.names and set(wanted.names) == set(given.names):
        given = given.reorder_levels(wanted.names)
    rows = given.get_indexer(wanted)
    if (rows == ABSENT).all() and wanted.nlevels == 1:
        # A file's header is text, even where the sites are numbered.
        rows = pd.Index(list(map(str, given))).get_indexer_for(list(map(str, wanted)))
    return rows if rows.size == len(wanted) else None
