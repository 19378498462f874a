"""Intervals for estimates by moments, from the parameters that could have produced them.

The ordinary bootstrap simulates from the estimate, whose tail is too light just when the estimate
is too low. The implicit one (Guerrier and others 2019) turns the question round. For each set of
random numbers it finds the θ under which those numbers give a sample with the observed estimate.
Only the shape needs a search: the location and the scale then follow from the data's.
"""

from collections.abc import Callable

import numpy as np

from evtlearn._core.arrays import Array

_TOLERANCE = 1e-4


@np.errstate(all="ignore")
def matching_parameters(
    estimates: Callable[[Array, Array], Array], theta: Array, size: int
) -> Array:
    """Return a θ for each of `size` samples; NaN where no shape gives the observed estimate.

    θ ends with log σ and ξ. ``estimates(xi, rows)`` makes those rows of random numbers into
    samples with μ = 0, σ = 1 and these shapes, and estimates θ from each.
    """
    xi, rows, slope = np.full(size, theta[-1]), np.arange(size), np.ones(size)
    found = estimates(xi, rows)
    # The secant method. A simulated sample's estimate rises with the shape behind it.
    for _ in range(30):
        rows = np.flatnonzero(np.abs(found[:, -1] - theta[-1]) > _TOLERANCE)
        if not rows.size:
            break
        before = found[rows, -1]
        step = np.clip((theta[-1] - before) / slope[rows], -1, 1)
        xi[rows] += step
        found[rows] = estimates(xi[rows], rows)
        slope[rows] = np.maximum((found[rows, -1] - before) / step, 1e-3)
    log_sigma = theta[-2] - found[:, -2]
    mu = theta[:-2] - np.exp(log_sigma)[:, None] * found[:, :-2]
    matched = np.abs(found[:, -1:] - theta[-1]) <= _TOLERANCE
    return np.where(matched, np.column_stack([mu, log_sigma, xi]), np.nan)
