"""The GEV likelihood with μ linear in a covariate t, of which each row may have its own.

θ is μ where t = 0, the slope, log σ and ξ. A `Layout` cannot hold this, since all rows share its
basis. `t` has one row for all, or one for each.
"""

import numpy as np

from evtlearn._core.arrays import Array, chunks
from evtlearn.distributions.derivatives import GRADIENT, HESSIAN, VALUE, include_scale, point_terms
from evtlearn.inference.numerics.newton import Box, Derivatives, maximise
from evtlearn.univariate.engine.likelihood import Layout, Points, feasible, stationary_layout
from evtlearn.univariate.engine.solver import Solution, solve
from evtlearn.univariate.engine.status import Status

# For each entry of θ: which of μ, log σ and ξ it moves, and the power of t with which it does so.
_MOVES, _POWER = np.array([0, 0, 1, 2]), np.array([0, 1, 0, 0])


def trend_box(free: tuple[bool, ...]) -> Box:
    """Return the limits of the search."""
    return Box(*(each[_MOVES] for each in stationary_layout(free).box))


def trend_derivatives(points: Points, t: Array, theta: Array, rows: Array) -> Derivatives:
    """Return the log-likelihood of some rows, with its gradient and Hessian."""
    parts = [
        _derivatives(points.take(rows[p]), t if len(t) == 1 else t[rows[p]], theta[p])
        for p in chunks(len(rows), t.shape[1])
    ]
    value, gradient, hessian = map(np.concatenate, zip(*parts, strict=True))
    return value, gradient, hessian


def solve_trend(points: Points, t: Array, free: tuple[bool, ...], start: Array) -> Solution:
    """Maximise each row's likelihood, as `solve` would with that row's own basis."""
    if len(t) == 1:
        return solve(points, _layout(t[0], free), start)
    residuals, first = points._replace(x=points.x - start[:, [1]] * t), start.copy()
    first[:, _POWER == 0] = feasible(residuals, stationary_layout(free), start[:, _POWER == 0])
    optimum = maximise(
        lambda theta, rows: trend_derivatives(points, t, theta, rows), first, trend_box(free), 60
    )
    status = np.where(optimum.theta[:, -1] <= -0.5, Status.NONREGULAR, Status.OK)
    solution = Solution(optimum.theta, optimum.value, status)
    # The few rows on which one climb fails get the thorough search, one at a time.
    for row in np.flatnonzero(~optimum.interior):
        one = slice(row, row + 1)
        found = solve(points.take(one), _layout(t[row], free), start[one])
        for whole, part in zip(solution, found, strict=True):
            whole[one] = part
    return solution


def _layout(t: Array, free: tuple[bool, ...]) -> Layout:
    return Layout(free, (np.column_stack([np.ones(t.size), t]), None, None))


def _derivatives(points: Points, t: Array, theta: Array) -> Derivatives:
    mu, slope, log_sigma, xi = theta.T[:, :, None]
    z = (points.x - mu - slope * t) * np.exp(-log_sigma)
    if np.ndim(points.events):
        z = np.where(points.events > 0, z, 0.0)
    terms = point_terms(z, xi, points.events, points.exposure)
    include_scale(terms, log_sigma, points.events)
    # sums[row, term, k] adds up a term times t to the power k.
    sums = terms.transpose(1, 0, 2) @ np.stack([np.ones_like(t), t, t * t], axis=-1)
    gradient = sums[:, GRADIENT[_MOVES], _POWER]
    hessian = sums[:, HESSIAN[np.ix_(_MOVES, _MOVES)], _POWER[:, None] + _POWER]
    return np.where(xi[:, 0] > -1, sums[:, VALUE, 0], -np.inf), gradient, hessian
