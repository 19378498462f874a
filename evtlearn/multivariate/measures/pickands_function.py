"""The Pickands function of pairs of maxima (Capéraà, Fougères and Genest 1997)."""

from collections.abc import Hashable, Iterable

import numpy as np

from evtlearn._core.arrays import Array, Data, Seed, Values
from evtlearn._core.checks import as_floats
from evtlearn.errors import DataError
from evtlearn.multivariate.measures import statistics
from evtlearn.multivariate.measures.estimate import estimate_measure, paired_sample
from evtlearn.multivariate.measures.result import Measure


def pickands(
    x: Data,
    y: Data | None = None,
    w: Values | None = None,
    *,
    convex: bool = True,
    lower: bool | Iterable[Hashable] = False,
    level: float = 0.95,
    n_boot: int = 200,
    block: int | str | None = None,
    rng: Seed = 0,
    progress: bool = True,
) -> Measure:
    r"""Estimate the Pickands function A(w) = V(1/w, 1/(1 − w)) from pairs of maxima.

    With S = −log U and T = −log V, min{S/w, T/(1 − w)} is exponential with rate A(w), and the mean
    of its log gives the estimate.

    Parameters
    ----------
    x, y : Series or array
        The two variables; or a table of two columns as `x`, with no `y`.
    w : float or array, optional
        By default 101 points from 0 to 1.
    convex : bool
        Make the estimate a valid Pickands function: keep it between max(w, 1 − w) and 1, and take
        its convex hull from below.
    lower : list of columns, or bool
        The variables whose extremes are low, or True for both.
    level, n_boot, block, rng, progress : optional
        The confidence level and the options of the bootstrap; see `Measure`.

    Returns
    -------
    Measure
        A(w) at each w, with its standard error and interval.

    See Also
    --------
    extremal_coefficient : The summary θ = 2A(½).
    fit_bivariate : A parametric model of the same maxima.

    References
    ----------
    Capéraà, Fougères and Genest (1997), *Biometrika* 84, 567–577.

    Examples
    --------
    >>> round(pickands(range(20), range(20), w=0.5).estimate, 6)
    0.5
    """
    w = np.linspace(0, 1, 101) if w is None else as_floats(w, "w")
    if not ((w >= 0) & (w <= 1)).all():
        raise DataError("w is a share, from 0 to 1.")

    def statistic(ranks: Array, weights: Array, wanted: Array) -> Array:
        if not convex:
            return statistics.pickands(ranks, weights, wanted)
        grid = np.union1d(np.linspace(0, 1, 101), wanted)
        bounded = statistics.pickands(ranks, weights, grid).clip(np.maximum(grid, 1 - grid), 1)
        return np.interp(wanted, *_lower_hull(grid, bounded))

    sample = paired_sample(x, y, lower, block)
    result = estimate_measure(
        "A(w)", statistic, sample, w, level, n_boot, rng, progress, at_levels=False
    )
    result.table.index.name = "w"
    return result


def _lower_hull(x: Array, y: Array) -> tuple[Array, Array]:
    hull: list[tuple[float, float]] = []
    for point in zip(x.tolist(), y.tolist(), strict=True):
        while len(hull) > 1:
            (x0, y0), (x1, y1) = hull[-2:]
            if (y1 - y0) * (point[0] - x0) < (point[1] - y0) * (x1 - x0):
                break
            hull.pop()
        hull.append(point)
    return np.array(hull)[:, 0], np.array(hull)[:, 1]
