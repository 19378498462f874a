"""Tables: several variables that were observed together, and covariates."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data
from evtlearn._core.checks import as_floats, as_sample
from evtlearn.errors import DataError
from evtlearn.inputs.containers import to_pandas
from evtlearn.inputs.joining import ABSENT, join
from evtlearn.inputs.labels import Labels, labels_of, with_time_index
from evtlearn.inputs.observations import Observations, observations
from evtlearn.inputs.time_keys import shared_keys


def as_columns(data: Data) -> tuple[pd.DataFrame, bool]:
    """Return a table with a column a series, as stored, and whether the columns have names.

    It may be a frame, a 2-D array, a DataArray or Dataset, a dict of series, or a list of Series.
    """
    given = to_pandas(data)
    if isinstance(given, pd.Series):
        given = given.to_frame()
    if isinstance(given, pd.DataFrame):
        # A pivot puts the variable's name above every station's.
        while given.columns.nlevels > 1 and given.columns.get_level_values(0).nunique() == 1:
            given = given.droplevel(0, axis=1)
        table = with_time_index(given.set_axis(given.columns.to_flat_index(), axis=1))
        if _staggered(table):
            table = joined({name: column.dropna() for name, column in table.items()})
        return table, True
    if isinstance(given, Mapping):
        return with_time_index(joined(given)), True
    if isinstance(given, list | tuple) and given:
        series = [to_pandas(each) for each in given]
        if all(isinstance(each, pd.Series) for each in series):
            names = _names(series)
            return joined(dict(zip(names, series, strict=True))), names[0] == series[0].name
    values = as_floats(given)
    if values.ndim != 2:
        raise DataError(f"Give a table with a column a variable, not shape {values.shape}.")
    values = values.astype(np.float32) if getattr(given, "dtype", None) == np.float32 else values
    return pd.DataFrame(values, columns=[f"x{k + 1}" for k in range(values.shape[1])]), False


def several_columns(data: Data) -> pd.DataFrame | None:
    """Return a table if the data are several labelled series, and None if they may be one."""
    data = to_pandas(data)
    if not isinstance(data, pd.DataFrame | Mapping) or (
        isinstance(data, Mapping) and not any(np.ndim(to_pandas(each)) for each in data.values())
    ):
        return None
    table = as_columns(data)[0]
    return table if table.shape[1] > 1 else None


def as_frame(data: Data, columns: int | None = None) -> pd.DataFrame:
    """Return a float copy of several variables, each of which must vary."""
    frame = as_columns(data)[0]
    count = frame.shape[1]
    if count < 2 or count != (columns or count):
        raise DataError(
            f"This needs {columns or 'at least 2'} columns, but has {count}: select them."
        )
    if not frame.columns.is_unique:
        raise DataError("Two columns have the same name: rename one.")
    checked = {name: as_sample(frame[name], f"column {name!r}") for name in frame}
    for name, values in checked.items():
        if not np.fmax.reduce(values, initial=-np.inf) > np.fmin.reduce(values, initial=np.inf):
            raise DataError(
                f"Column {name!r} is constant or empty, so it has no extremes: drop it."
            )
    table = pd.DataFrame(checked, index=frame.index)
    table.attrs = dict(frame.attrs)
    return table


def as_pair(x: Data, y: Data) -> pd.DataFrame:
    """Put two variables side by side: by their labels if they have any, else by position."""
    pair = [_one_series(x), _one_series(y)]
    return as_frame(joined(dict(zip(_names(pair), pair, strict=True))).rename_axis(columns=None))


def each_column(table: pd.DataFrame) -> list[Observations]:
    """Describe each column of a table, reading its labels only once."""
    labels = Labels(len(table), table.index)
    return [
        replace(observations(table.iloc[:, k], name=f"column {name!r}"), labels=labels)
        for k, name in enumerate(table.columns)
    ]


def joined(series: Mapping[Any, Data]) -> pd.DataFrame:
    """Put series side by side, with a row for every label that any of them has."""
    columns = {name: _one_series(each) for name, each in series.items()}
    if not columns:
        raise DataError("There are no series: the dict is empty.")
    labels = {k: labels_of(c) for k, c in columns.items() if isinstance(c, pd.Series)}
    meaningful = {k: each for k, each in labels.items() if not each.positional}
    first = next(iter((meaningful or labels).values()), None)
    renumbered = not meaningful and any(not _counts_rows(each.index) for each in labels.values())
    if len(meaningful) < len(columns) and not (renumbered and len(labels) == len(columns)):
        if len(lengths := {len(each) for each in columns.values()}) > 1:
            raise DataError(
                f"The lengths differ: {sorted(lengths)}, and not every series has labels to align "
                "it by. Pass Series that are indexed by time."
            )
        assert first is not None or not labels
        rows = {k: join(first, each, repr(k)) for k, each in meaningful.items() if first}
        values = {k: pd.Series(c).array[rows.get(k, slice(None))] for k, c in columns.items()}
        table = pd.DataFrame(values, None if first is None else first.index)
    else:
        table = _outer_join(columns, labels)
    attrs = {k: c.attrs.get("units") for k, c in columns.items() if isinstance(c, pd.Series)}
    units = {k: u.get(columns[k].name) if isinstance(u, dict) else u for k, u in attrs.items() if u}
    table.attrs = {"units": units} if units else {}
    return table


def as_table(data: Any, name: str) -> pd.DataFrame:
    """Return a DataFrame: from any table, a Series, or a dict of columns or single values."""
    data = to_pandas(data, coordinates=True)
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, pd.Series):
        # A row of a table is labelled by the names of its columns.
        is_column = isinstance(data.name, str) and (
            data.index.inferred_type != "string" or labels_of(data).times is not None
        )
        return data.to_frame() if is_column else data.to_frame().T.infer_objects()
    if not isinstance(data, Mapping):
        raise DataError(
            f"{name} must be a DataFrame or a dict of columns, not {type(data).__name__}."
        )
    columns = {key: to_pandas(each) for key, each in data.items()}
    labelled = {key: each for key, each in columns.items() if isinstance(each, pd.Series)}
    try:
        if len(labelled) > 1:
            columns |= dict(joined(labelled).items())
        single = all(np.ndim(column) == 0 for column in columns.values())
        return pd.DataFrame(columns, index=[0] if single else None)
    except (TypeError, ValueError) as error:
        raise DataError(f"The columns of {name} do not make a table ({error}).") from None


def with_covariates(
    x: Data, data: Any, needed: bool = True, name: str = "data"
) -> tuple[Observations, pd.DataFrame | None]:
    """Describe the values, and line up a row of covariates with each, if any are `needed`.

    `x` may name a column of `data`. An index that has a name serves as a column too.
    """
    table = None if data is None else as_table(data, name)
    values = observations(x, table)
    if table is None:
        if not needed:
            return values, None
        table = _with_index_columns(pd.DataFrame(index=values.labels.index), values.labels.given)
        return values, table if table.shape[1] else None
    if not isinstance(x, str):
        rows = join(values.labels, labels_of(table), f"{name}=", values.observed)
        # A row without a value is never read, so any row will do for it.
        if not np.array_equal(rows, np.arange(len(table))):
            table = table.iloc[np.where(rows == ABSENT, rows.max(), rows)]
    if not needed:
        return values, None
    return values, _with_index_columns(_with_index_columns(table, table.index), values.labels.given)


def complete_rows(frame: pd.DataFrame, fewest: int = 10) -> Array:
    """Flag the rows in which every variable is observed."""
    complete = ~np.isnan(frame.to_numpy()).any(axis=1)
    if complete.sum() < fewest:
        raise DataError(
            f"Only {complete.sum()} rows hold every variable, and at least {fewest} are needed. "
            "Check that the records overlap, and that their indexes are of the same kind."
        )
    return complete


def missing_note(count: int) -> list[str]:
    """Say how many incomplete rows were left out, if any were."""
    return [f"{count} row(s) with a missing value were left out."] if count else []


def _staggered(table: pd.DataFrame) -> bool:
    """Annual maxima that are dated by their own day fall in different rows of one table."""
    if not table.columns.is_unique or len(table) > 500 * table.shape[1]:
        return False
    observed = table.notna().to_numpy()
    if observed.all() or observed.sum(axis=0).min() < 5 or not (times := labels_of(table).times):
        return False
    once = all(np.unique(times.years[rows]).size == rows.sum() for rows in observed.T)
    return once and not times.repeats and np.unique(times.years).size < len(table)


def _with_index_columns(table: pd.DataFrame, index: pd.Index | None) -> pd.DataFrame:
    if index is None:
        return table
    names = enumerate(index.names)
    new = {str(n): k for k, n in names if isinstance(n, str) and n not in table.columns}
    return table.assign(**{n: index.get_level_values(k) for n, k in new.items()}) if new else table


def _one_series(data: Data) -> Any:
    x = to_pandas(data)
    if isinstance(x, pd.DataFrame | Mapping):
        return observations(x).to_series()
    nested = isinstance(x, list | tuple) and any(np.ndim(each) for each in x[:1])
    if nested or isinstance(x, np.ma.MaskedArray) or np.ndim(x) != 1:
        return as_sample(x)
    return x


def _names(columns: Sequence[object]) -> list[object]:
    names = [getattr(column, "name", None) for column in columns]
    usable = None not in names and len(set(names)) == len(names)
    return list(names) if usable else [f"x{k + 1}" for k in range(len(names))]


def _counts_rows(index: pd.Index) -> bool:
    return index.equals(pd.RangeIndex(len(index)))


def _outer_join(columns: dict[Any, pd.Series], labels: dict[Any, Labels]) -> pd.DataFrame:
    every = list(labels.values())
    if all(each.index.equals(every[0].index) for each in every[1:]):
        return pd.DataFrame({k: c.array for k, c in columns.items()}, every[0].index)
    times = [each.times for each in every if each.times is not None]
    if 0 < len(times) < len(every):
        raise DataError(
            "Only some of the series are labelled by time: give them one kind of index."
        )
    if any(each.repeats for each in times) or not all(each.index.is_unique for each in every):
        raise DataError("The Series cannot be aligned, since labels repeat: drop the duplicates.")
    if not times:
        try:
            return pd.DataFrame(columns)
        except (ValueError, TypeError) as error:
            raise DataError(
                f"The Series cannot be aligned ({error}): give them one index."
            ) from None
    for each, column in zip(times, columns.values(), strict=True):
        each.require_known(column.notna().to_numpy())
    keys = shared_keys(times)
    union, first = np.unique(np.concatenate(keys), return_index=True)
    table = pd.DataFrame(
        {
            k: c.set_axis(key).reindex(union)
            for (k, c), key in zip(columns.items(), keys, strict=True)
        }
    )
    return table.set_axis(_union_labels(every, first))


def _union_labels(every: list[Labels], first: Array) -> pd.Index:
    """Label each joined row as the first series that has it does, or by its time if they differ."""
    kinds = {
        (str(each.index.dtype), type(each.index[0]), len(str(each.index[0]))) for each in every
    }
    if first.max() < every[0].size:
        return every[0].index[first]
    if len(kinds) == 1:
        return every[0].index.append([each.index for each in every[1:]])[first]
    times = [each.times for each in every if each.times is not None]
    if any(each.period == 12 for each in times):
        return pd.Index(np.concatenate([each.years for each in times])[first], name="year")
    if all(each.zoned for each in times):
        universal = np.concatenate([each.elapsed for each in times])[first].astype("M8[us]")
        zone = getattr(every[0].index, "tz", None) or "UTC"
        return pd.DatetimeIndex(universal, tz="UTC", name="time").tz_convert(zone)
    clock = np.concatenate([each.clock for each in times])[first]
    return pd.DatetimeIndex(clock.astype("M8[us]"), name="time")
