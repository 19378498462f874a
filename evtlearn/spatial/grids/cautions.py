"""The doubts that a batch of fits raises, once for a whole grid that is in memory."""

from typing import Any

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.errors import warn
from evtlearn.inputs.times import Times
from evtlearn.spatial.grids.request import Request
from evtlearn.univariate.batch import warn_of_wild_shapes
from evtlearn.univariate.cautions import UNLIKE_SEASONS, seasons_differ, warn_if_below_zero


def doubt_fits(
    fits: dict[str, Any], inputs: list[Any], dim: str, times: Times | None, request: Request
) -> None:
    """Judge by the cells that have an estimate, so that an empty ocean hides nothing."""
    grid = inputs[0].variable
    fitted = ~np.isnan(fits["xi"].values)
    if not fitted.any():
        return
    if request.per_year > 1 and times is not None:
        # A few of the cells may differ by chance.
        cells = np.flatnonzero(fitted)
        cells = cells[np.unique(np.linspace(0, cells.size - 1, 100).astype(int))]
        x = _series(grid, grid, dim, cells)
        if request.trend:
            slopes = fits["mu_slope"].values.flat[cells]
            x = x - slopes[:, None] * _series(inputs[1], grid, dim, cells)
        if seasons_differ(x[:, times.known], times.months[times.known]).mean() > 0.05:
            warn(UNLIKE_SEASONS)
    if request.xi is None:
        warn_of_wild_shapes(fits["xi"].values[fitted], fits["nobs"].values[fitted])
    if request.variates.size and ((levels := fits["return_level"].values) < 0).any():
        least = np.fmin.reduce(grid.values, axis=grid.get_axis_num(dim))
        warn_if_below_zero(levels, np.asarray(least >= 0)[..., None])


def _series(variable: Any, grid: Any, dim: str, cells: Array) -> Array:
    """Return a row for each of some cells, which are numbered as in a flattened map."""
    sizes = {name: size for name, size in grid.sizes.items() if name != dim}
    values = variable.set_dims(sizes | {dim: grid.sizes[dim]}).values[None]
    return values[np.unravel_index(cells, values.shape[:-1])].astype(float)
