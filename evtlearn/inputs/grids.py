"""Read an xarray grid's labels and attributes, and never its values, which may be lazy."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn._core.checks import as_floats
from evtlearn.errors import DataError, warn
from evtlearn.inputs.block_length import blocks_per_year
from evtlearn.inputs.containers import axis_labels, is_dataarray, require_decoded, to_pandas
from evtlearn.inputs.dates import is_named, times_of
from evtlearn.inputs.joining import join
from evtlearn.inputs.labels import Labels, labels_of, with_time_index
from evtlearn.inputs.observations import (
    MOST_UNDATED_MAXIMA,
    labelled_blocks_per_year,
    warn_of_other_tail,
)
from evtlearn.inputs.provenance import extremes_of
from evtlearn.inputs.record import Record, record_of
from evtlearn.inputs.time_keys import ABSENT

_PART_OF_A_YEAR = re.compile(r"season|quarter|month|week|weekofyear|day|dayofyear", re.I)
_SINGLE_ROUNDING = 4 * float(np.finfo(np.float32).eps)


def one_variable(data: Any) -> Any:
    """Return a Dataset's only variable, bounds and map projections aside; or the data as it is."""
    if not hasattr(data, "data_vars"):
        return data
    names = [
        name
        for name, each in data.data_vars.items()
        if each.ndim and not str(name).endswith(("_bnds", "_bounds"))
    ]
    if len(names) != 1:
        raise DataError(f"Select one variable of the Dataset, from {list(data.data_vars)}.")
    return data[names[0]]


def as_grid(data: Any, dim: str, name: str = "grid") -> Any:
    """Return a DataArray of numbers that has the dimension."""
    grid = one_variable(data)
    if not is_dataarray(grid):
        raise DataError("Give an xarray DataArray. For a plain table, use fit_gev_many.")
    if dim not in grid.dims:
        raise DataError(
            f"There is no dimension {dim!r}: set dim= to one of {list(grid.dims)}. To pool "
            "several, join them first with DataArray.stack."
        )
    if grid.dtype.kind not in "fiu" or not grid.size:
        raise DataError(f"The {name} must hold numbers, but has {grid.size} of type {grid.dtype}.")
    require_decoded(grid, f"The {name}")
    return grid


def labels_along(array: Any, dim: str) -> Labels:
    """Return the labels of a dimension, with the times that they stand for."""
    index = axis_labels(array, dim)
    return Labels(len(index), index if dim in array.coords or index.name != dim else None)


def record_along(grid: Any, dim: str) -> Record:
    """Describe the time axis as the record of a cell that has no gaps."""
    labels = labels_along(grid, dim)
    if labels.times is None:
        raise DataError(
            f"Blocks need dates along {dim!r}: assign them, or decode the file's times."
        )
    if labels.times.repeats or labels.size < 2:
        raise DataError(
            "The times must be two or more, and distinct: see DataArray.drop_duplicates."
        )
    return record_of(labels, np.zeros(labels.size))


def at_rows(grid: Any, dim: str, rows: list[int]) -> Any:
    """Select some times, less other labels of them, such as the day of the year."""
    dating = {dim, *axis_labels(grid, dim).names}
    stale = [name for name, each in grid.coords.items() if dim in each.dims and name not in dating]
    return grid.drop_vars(stale).isel({dim: rows})


def units_of(array: Any) -> str | None:
    """Return what a DataArray or a Variable is measured in."""
    return array.attrs.get("units")


def check_grid_tail(grid: Any, lower: bool) -> None:
    """Warn if block extremes are about to be fitted at their other end."""
    warn_of_other_tail(extremes_of(np.empty(0), None, grid.attrs), lower)


def grid_blocks_per_year(grid: Any, dim: str, labels: Labels) -> float:
    """Read how many blocks make a year from the `labels` along `dim`; 1 if nothing says."""
    times, every = labels.times, np.ones(labels.size, bool)
    if times and times.repeats:
        names = labels.index.names
        if names != [dim]:
            # Members that are stacked share their dates, but so do the seasons of a bare year.
            parts = times.period == 12 and any(is_named(name, _PART_OF_A_YEAR) for name in names)
            return blocks_per_year(times, every, pooled=not parts)
        times.require_known(every)
        if not labels.numeric:
            raise DataError(
                f"{times.repeats} times are repeated. If files overlap, use "
                "DataArray.drop_duplicates; if ensemble members are pooled, say how many blocks "
                "make a year with per_year=."
            )
    per_year = labelled_blocks_per_year(labels, every, grid.attrs)
    if times is None and per_year == 1 and _too_dense_for_years(labels):
        warn(
            f"These {labels.size} values have no dates, and were taken as annual maxima. Take "
            "block maxima first with grid_block_maxima, or say how many blocks make a year with "
            "per_year=."
        )
    return per_year


def time_ranks(labels: Labels) -> Array:
    """Number the rows in the order of their times, or of their numbers, or else as they stand."""
    if labels.times is None and not labels.numeric:
        return np.arange(labels.size)
    order = labels.times.elapsed if labels.times else labels.index.to_numpy()
    return np.argsort(np.argsort(order, kind="stable"))


def dates_as_years(array: Any) -> Array | None:
    """Read a DataArray of dates as years, plus the share gone before the month unless annual."""
    if array.ndim != 1 or array.dtype.kind in "fiub" or not (times := times_of(array.to_index())):
        return None
    times.require_known(np.ones(array.size, bool))
    months = times.months + max(times.period - 1, 0)
    annual = np.unique(months // 12).size == months.size - times.repeats
    return 1970 + (months // 12 if annual else months / 12)


def series_covariate(covariate: Any) -> tuple[Array, Labels]:
    """Read a covariate that is not a DataArray. An index of 0, 1, 2, … labels nothing."""
    covariate = to_pandas(covariate)
    covariate = pd.Series(covariate) if isinstance(covariate, dict) else covariate
    if isinstance(covariate, pd.DataFrame):
        covariate = with_time_index(covariate).squeeze(axis=1)
    values = as_floats(covariate, "the covariate")
    if values.ndim != 1:
        raise DataError(
            f"The covariate has the shape {values.shape}. Give one value for each block, or a "
            "DataArray, whose dimensions say which cell each belongs to."
        )
    labels = labels_of(covariate)
    return values, Labels(values.size) if labels.as_names().positional else labels


def rows_along_time(wanted: Labels, given: Labels, name: str, dim: str) -> Array:
    """Find the given row for each of a grid's blocks."""
    if wanted.times and not given.times and given.numeric and not given.undecoded:
        # A model's years may start from 1.
        given = replace(given, given=None if given.given is None else given.index.rename("year"))
    remedy = "Label annual values by year, as groupby('time.year').mean() does"
    return _rows(wanted, given, name, dim, remedy)


def rows_along_cells(grid: Any, array: Any, name: str, dim: str) -> Array:
    """Find the array's row for each of a grid's labels of a dimension that is not its time."""
    ours, theirs = (each.indexes.get(dim) for each in (grid, array))
    if ours is not None and theirs is not None:
        ours, theirs = _comparable(ours, theirs)
    wanted, given = Labels(grid.sizes[dim], ours), Labels(array.sizes[dim], theirs)
    remedy = "Put it on the same labels, as interp_like does"
    return _rows(wanted.as_names(), given.as_names(), name, dim, remedy)


def _rows(wanted: Labels, given: Labels, name: str, dim: str, remedy: str) -> Array:
    if wanted.given is None or given.given is None:
        if wanted.size != given.size:
            raise DataError(
                f"Give {name} one value for each of the grid's {wanted.size} along {dim!r}: it "
                f"has {given.size}."
            )
        return np.arange(wanted.size)
    if not given.index.is_unique and given.size != wanted.size:
        raise DataError(f"The index of {name} repeats labels of {dim!r}: drop the duplicates.")
    rows = join(wanted, given, name, np.zeros(wanted.size, bool))
    if (lacking := rows == ABSENT).any():
        raise DataError(
            f"The index of {name} lacks {lacking.sum()} of the grid's {wanted.size} labels of "
            f"{dim!r}, first {wanted.index[lacking.argmax()]}. {remedy}; reindex it, if those "
            "values are missing; or drop its labels to pair the two in order."
        )
    return rows


def _comparable(ours: pd.Index, theirs: pd.Index) -> tuple[pd.Index, pd.Index]:
    """Make labels equal that differ only by their precision or their calendar."""
    if any(hasattr(each[0], "calendar") for each in (ours, theirs)):
        return pd.Index(list(map(str, ours))), pd.Index(list(map(str, theirs)))
    if not ours.dtype.kind == theirs.dtype.kind == "f":
        return ours, theirs
    wanted, given = ours.to_numpy(float), theirs.to_numpy(float)
    known = np.unique(given[np.isfinite(given)])
    if not known.size:
        return ours, theirs
    nearest = known[np.searchsorted((known[1:] + known[:-1]) / 2, wanted)]
    # Large numbers, such as the codes of stations, can differ by less than that rounding.
    room = min(_SINGLE_ROUNDING * np.abs(known).max(), np.diff(known).min(initial=np.inf) / 100)
    moved = np.where(np.abs(nearest - wanted) <= room, nearest, wanted)
    return pd.Index(moved), pd.Index(given)


def _too_dense_for_years(labels: Labels) -> bool:
    gaps = np.diff(np.unique(labels.index)) if labels.numeric else np.empty(0)
    return labels.size > MOST_UNDATED_MAXIMA or bool(gaps.size and np.median(gaps) < 0.75)
