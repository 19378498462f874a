"""The thorough search, for likelihoods on which one climb fails or cannot be trusted.

ξ is held at each of a range of shapes while the other parameters climb. Wherever that profile hints
at a peak, ξ is released, but only as far as the neighbouring shapes, so that no step can jump over
a shallow peak on its way to the edge.
"""

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.distributions.reduced import expand
from evtlearn.inference.numerics.newton import (
    Box,
    Derivatives,
    Objective,
    Optimum,
    best_of,
    maximise,
    newton_step,
)
from evtlearn.univariate.engine.likelihood import (
    XI,
    XI_MAX,
    XI_MIN,
    Layout,
    Points,
    feasible,
    loglik_derivatives,
    objective_of,
)

SHAPES = np.array(
    [-0.97, -0.9, -0.8, -0.7, -0.55, -0.4, -0.2, 0.05, 0.3, 0.6, 1, 1.5, 2, 2.7, 3.5, 4.5, 5.5, 7]
)


def restart(points: Points, layout: Layout, start: Array) -> Optimum:
    """Return the best interior peak of each series; it has not `converged` if there is none."""
    count, xi_part = len(start), layout.slices[XI]
    series = np.repeat(np.arange(count), SHAPES.size)
    points, theta = points.take(series), start[series]
    theta[:, xi_part] = np.tile(SHAPES, count)[:, None] * layout.levels[XI, xi_part]
    held = Layout((*layout.free[:XI], False), layout.bases)
    if layout.stationary and all(layout.free) and not points.width:
        anchored = _Anchored(points, theta)
        optimum = _profile_search(anchored.objective, anchored.start, held.box, layout)
        optimum = optimum._replace(theta=anchored.usual(optimum.theta))
    else:
        theta = feasible(points, held, theta)
        optimum = _profile_search(objective_of(points, layout), theta, held.box, layout)
    best = best_of(optimum, series, count, optimum.interior)
    return Optimum(optimum.theta[best], optimum.value[best], best >= 0, best < 0)


def _profile_search(objective: Objective, start: Array, held: Box, layout: Layout) -> Optimum:
    optimum = maximise(objective, start, held, max_iter=60)
    rows, box = np.arange(len(start)), layout.box
    if layout.bases[XI] is None:
        lower, upper = (np.tile(limit, (len(start), 1)) for limit in box[1:])
        lower[:, -1] = np.resize(np.append(XI_MIN, SHAPES[:-1]), len(start))
        upper[:, -1] = np.resize(np.append(SHAPES[1:], XI_MAX), len(start))
        with np.errstate(all="ignore"):
            _, gradient, hessian = objective(optimum.theta, rows)
            step, concave = newton_step(gradient, hessian, np.broadcast_to(~box.free, start.shape))
        rising = gradient[:, -1] > 0
        turns = rising & ~np.roll(rising, -1) & (upper[:, -1] < XI_MAX)
        near = np.abs(step[:, -1]) < upper[:, -1] - lower[:, -1]
        rows = np.flatnonzero(turns | (concave & near))
        box = Box(box.free, lower[rows], upper[rows])
    result = optimum._replace(converged=np.zeros(len(start), bool))
    if rows.size:
        released = maximise(lambda at, k: objective(at, rows[k]), optimum.theta[rows], box, 100)
        for whole, part in zip(result, released, strict=True):
            whole[rows] = part
    return result


class _Anchored:
    """The same likelihood in ρ, log σ₀ and ξ, which describe the tail above the smallest point.

    exp(ρ) events a block exceed that point, by GPD amounts of scale σ₀. For large ξ the end point
    hugs the smallest value, which makes a narrow, curved ridge in μ and log σ but none in these.
    """

    def __init__(self, points: Points, usual: Array) -> None:
        x = np.where(points.counted, points.x, np.nan)
        self.anchor = np.broadcast_to(np.nanmin(x, axis=1), len(usual))
        self.points = points._replace(x=np.nan_to_num(x - self.anchor[:, None]))
        self.events, blocks = (
            np.broadcast_to(weights, self.points.x.shape).sum(axis=1) for weights in points[1:3]
        )
        rho, xi = np.log(self.events / blocks) + 1, usual[:, XI]
        sigma = np.maximum(np.exp(usual[:, 1] - xi * rho), -1.1 * xi * self.points.x.max(axis=1))
        self.start = np.column_stack([rho, np.log(sigma), xi])

    def objective(self, theta: Array, rows: Array) -> Derivatives:
        points, rate, events = self.points.take(rows), np.exp(theta[:, 0]), self.events[rows]
        at_anchor = theta * [0, 1, 1]
        seen = loglik_derivatives(points._replace(exposure=0.0), Layout(), at_anchor)
        none = np.zeros((1, points.x.shape[1]))
        unseen = loglik_derivatives(points._replace(events=none), Layout(), at_anchor)
        expected, slope = rate * unseen[0], rate[:, None] * unseen[1]
        gradient, hessian = seen[1] + slope, seen[2] + rate[:, None, None] * unseen[2]
        gradient[:, 0], slope[:, 0] = events + expected, expected
        hessian[:, 0] = hessian[:, :, 0] = slope
        return seen[0] + expected + events * theta[:, 0], gradient, hessian

    def usual(self, theta: Array) -> Array:
        rho, log_sigma, xi = theta.T
        mu = self.anchor + np.exp(log_sigma) * expand(rho, xi)
        return np.column_stack([mu, log_sigma + xi * rho, xi])
