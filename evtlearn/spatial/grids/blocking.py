"""Block maxima along a grid's time axis."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from evtlearn._core.checks import check_choice, check_coverage
from evtlearn.inputs.grids import as_grid, at_rows, record_along
from evtlearn.series.calendar import USUAL_START, MonthBlocks, calendar_blocks
from evtlearn.spatial.grids.coverage import blocks_of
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
        With dates of any kind along `dim`, in any order; or a Dataset with one variable. A Dask
        array stays lazy.
    dim : str
        The dimension of time.
    block : {"year", "water_year", "season", "month"}
        The span of each block.
    months, start_month, min_coverage, lower : optional
        As for `block_maxima`. A block that the time axis itself covers too little is dropped, with
        a warning. One that a cell's own gaps spoil is NaN in that cell, and a fit's ``nobs`` shows
        how many remain. So is a year that lacks the season of that cell's extremes, which gets
        a warning unless the grid is lazy.

    Returns
    -------
    xarray.DataArray
        With the same dimensions. Each block is labelled by its last time, and the attribute
        ``extremes`` says whether these are maxima or minima.

    See Also
    --------
    fit_gev_grid : Fit a GEV to each cell of the result.
    block_maxima : The same for one series.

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
    grid = as_grid(dataarray, dim)
    check_choice("block", block, ("year", "water_year", "season", "month"))
    check_coverage(min_coverage)
    calendar = calendar_blocks(block, start_month)
    assert isinstance(calendar, MonthBlocks)
    blocks = blocks_of(record_along(grid, dim), calendar, months, min_coverage)

    extremes = block_extremes(grid.variable, dim, blocks, lower)
    template = at_rows(grid, dim, [blocks.rows[k][-1] for k in np.flatnonzero(blocks.covered)])
    maxima = template.copy(data=np.moveaxis(extremes, 0, template.get_axis_num(dim)))
    # The source's packing would round these again, or overflow, when they are written.
    maxima.encoding = {}
    return maxima.assign_attrs(extremes="minima" if lower else "maxima")
