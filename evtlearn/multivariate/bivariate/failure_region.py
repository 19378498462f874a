"""A failure region as a staircase of thin strips, whose probability is a smooth function of θ."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError
from evtlearn.multivariate.bivariate.joint_model import JointModel
from evtlearn.multivariate.families.base import both_exceed

Region = Callable[[Array, Array], Array]


class Staircase(NamedTuple):
    """Strip k lies between ``edges[k]`` and ``edges[k + 1]`` in x, and above ``floors[k]`` in y."""

    edges: Array
    floors: Array

    def strip_probabilities(self, model: JointModel, theta: Array) -> Array:
        """Return the probability of each strip, on a new last axis."""
        at = theta[..., None, :]
        a, b = model.minus_log_cdf(at, 0, self.edges), model.minus_log_cdf(at, 1, self.floors)
        params = model.dependence(at)
        beyond_left = both_exceed(model.family, a[..., :-1], b, *params)
        return beyond_left - both_exceed(model.family, a[..., 1:], b, *params)


def staircase(model: JointModel, theta: Array, region: Region) -> Staircase:
    """Trace the edge of a region that, once entered, is never left as either variable grows."""
    x, y = (_grid(model, theta, j) for j in (0, 1))

    def fails(first: Array, second: Array) -> Array:
        with np.errstate(all="ignore"):
            result = np.asarray(region(first, second))
        if result.dtype != bool or result.shape != first.shape:
            raise DataError(
                "The region must take two arrays and return True where the pair fails, "
                "as in lambda wave, surge: surge + 0.3 * wave > 4."
            )
        return result

    coarse = fails(*np.meshgrid(x[::4], y[::4])).astype(int)
    if (np.diff(coarse, axis=0) < 0).any() or (np.diff(coarse, axis=1) < 0).any():
        raise DataError(
            "A pair that fails must still fail when either value grows more extreme. Name in "
            "lower= the variables whose low values do the harm, or count failures in "
            "fit.simulate()."
        )
    # Where the edge is steep, its crossings with the grid in y keep the strips thin.
    crossings = _first_failure(lambda first: fails(first, y), x, y.size)
    edges = np.unique(np.append(x, crossings[np.isfinite(crossings)]))
    middles = np.concatenate([edges[:1], (edges[1:] + edges[:-1]) / 2, edges[-1:]])
    floors = _first_failure(lambda second: fails(middles, second), y, middles.size)
    # Neighbouring strips with one floor, such as those wholly inside or outside, join up.
    new = np.append(True, floors[1:] != floors[:-1])
    return Staircase(np.append(np.append(-np.inf, edges)[new], np.inf), floors[new])


def _grid(model: JointModel, theta: Array, j: int) -> Array:
    """Span the margin finely, and go on past its end point, which other θ may move."""
    gumbel = np.concatenate([np.arange(-2.6, 14, 0.04), np.arange(14, 36, 0.2)])
    values = model.value_at(theta, j, np.exp(-gumbel))
    spread = values[250] - values[100]
    return np.unique(np.append(values, values[-1] + spread * np.geomspace(1e-3, 1e3, 120)))


def _first_failure(fails: Callable[[Array], Array], grid: Array, count: int) -> Array:
    """Bisect between grid points for where each of `count` lines enters the region."""
    low, high = np.zeros(count, int), np.full(count, grid.size - 1)
    always, never = fails(grid[low]), ~fails(grid[high])
    while (high - low > 1).any():
        middle = (low + high) // 2
        failed = fails(grid[middle])
        low, high = np.where(failed, low, middle), np.where(failed, middle, high)
    safe, unsafe = grid[low], grid[high]
    for _ in range(45):
        between = (safe + unsafe) / 2
        failed = fails(between)
        safe, unsafe = np.where(failed, safe, between), np.where(failed, between, unsafe)
    return np.where(always, -np.inf, np.where(never, np.inf, unsafe))
