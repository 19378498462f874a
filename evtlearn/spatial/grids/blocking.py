"""Block maxima along a grid's time axis."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn._core.checks import check_choice, check_coverage
from evtlearn.errors import DataError, warn
from evtlearn.inputs.times import ALL_MONTHS
from evtlearn.series.calendar import (
    USUAL_START,
    MonthBlocks,
    as_months,
    calendar_blocks,
    month_names,
)
from evtlearn.spatial.grids.axis import Dates, check_grid, dates_of
from evtlearn.spatial.grids.extremes import block_extremes


def grid_block_maxima(
    dataarray: Any,
    dim: str = "time",
    block: str = "year",
    *,
    months: Iterable[int] | None = None,
    start_month: int = USUAL_START,
    min_coverage: float = 0.8,
    lower: bool = False,
) -> Any:
    r"""Take each cell's largest value in each block, as `block_maxima` does for a series.

    .. math:: M_j(s) = \max\{x_t(s) : t \text{ in block } j\}

    Parameters
    ----------
    dataarray : xarray.DataArray
        With dates along `dim`, in any cftime calendar. A Dask array stays lazy.
    block : {"year", "water_year", "season", "month"}
    months, start_month, min_coverage, lower
        As for `block_maxima`. A block that the time axis itself covers too little is dropped, with
        a warning. One that a cell's own gaps spoil is NaN in that cell, and a fit's ``nobs`` shows
        how many remain.

    Returns
    -------
    xarray.DataArray
        With the same dimensions. Each block is labelled by its last time, and the attribute
        ``extremes`` says whether these are maxima or minima.

    Notes
    -----
    A missing code such as −999 or 10²⁰, far outside the cell's other values, would count as an
    observed day and could hide beneath the maximum. So a block that holds one gives that code in
    place of its extreme, and `fit_gev_grid` gives the cell the status ``missing_code``. To make
    them gaps, mask them first: ``grid.where(grid != -999)``.

    Examples
    --------
    >>> import pandas as pd, xarray as xr
    >>> days = pd.date_range("2001-01-01", "2002-12-31")
    >>> grid_block_maxima(xr.DataArray(range(730), {"time": days})).values
    array([364., 729.])
    """
    check_grid(dataarray, dim)
    check_choice("block", block, ("year", "water_year", "season", "month"))
    check_coverage(min_coverage)
    if (dates := dates_of(dataarray[dim])) is None:
        raise DataError(
            f"Blocks need dates along {dim!r}: assign them, or decode the file's times."
        )
    if dates.repeats or dates.days.size < 2:
        raise DataError(
            "The times must be two or more, and distinct: see DataArray.drop_duplicates."
        )
    calendar = calendar_blocks(block, start_month)
    assert isinstance(calendar, MonthBlocks)
    rows, needed = _covered_blocks(dates, calendar, months, min_coverage)

    extremes = block_extremes(dataarray.variable, dim, rows, needed, lower)
    template = dataarray.isel({dim: [each[-1] for each in rows]})
    # Other labels of a block's last time, such as its day of the year, do not describe the block.
    stale = [name for name, each in template.coords.items() if dim in each.dims and name != dim]
    maxima = template.drop_vars(stale).copy(
        data=np.moveaxis(extremes, 0, template.get_axis_num(dim))
    )
    # The source's packing would round these again, or overflow, when they are written.
    maxima.encoding = {}
    return maxima.assign_attrs(extremes="minima" if lower else "maxima")


def _covered_blocks(
    dates: Dates, calendar: MonthBlocks, months: Iterable[int] | None, min_coverage: float
) -> tuple[list[Array], Array]:
    """Return each block's rows in time order, and how many values a cell needs in it.

    Blocks that the times themselves cover too little are dropped.
    """
    season = _season(dates) if months is None else as_months(months)
    calendar.warn_if_split(season)
    order = np.argsort(dates.days)
    order = order[np.isin(dates.months[order] % 12 + 1, season)]
    if not order.size:
        raise DataError(f"The grid has no times in {month_names(season)}: check months=.")

    ordinal = calendar.of_months(dates.months[order])
    ordinals = np.arange(ordinal[0], ordinal[-1] + 1)
    rows = np.split(order, np.searchsorted(ordinal, ordinals[1:]))
    members = calendar.months_of(ordinals)
    days = (dates.month_lengths(members) * np.isin(members % 12 + 1, season)).sum(axis=1)
    needed = np.maximum(min_coverage * np.round(days / dates.step) - 1e-9, 1)
    covered = np.array([each.size for each in rows]) >= needed
    if not covered.any():
        raise DataError(f"No block reaches min_coverage={min_coverage}: lower it, or check block=.")
    if (lost := ~covered & (days > 0)).any():
        year, month = divmod(members[lost.argmax(), -1], 12)
        warn(
            f"Dropped {lost.sum()} of {np.count_nonzero(days)} blocks that are empty or under "
            f"{min_coverage:.0%} covered, the first ending in {1970 + year:04}-{month + 1:02}."
        )
    return [rows[k] for k in np.flatnonzero(covered)], needed[covered]


def _season(dates: Dates) -> tuple[int, ...]:
    """Return the months that the grid has, or all twelve if its step is too long to tell."""
    season = ALL_MONTHS if dates.step > 32 else as_months(np.unique(dates.months % 12 + 1).tolist())
    if season != ALL_MONTHS:
        warn(
            f"The grid has only {month_names(season)}, so coverage is measured against those "
            "months. Pass months= to confirm that season."
        )
    return season
