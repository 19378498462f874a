"""How far along each ray the joint probability falls to p.

Both variables are standard exponential here. The ray w holds the points (w r, (1 − w) r).
`ray_estimate` is the textbook's. `angular_radii` does the same on all the rays at once.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy.special import ndtr

from evtlearn._core.arrays import Array
from evtlearn.multivariate.conditional.model import Regression, exponential_nodes, regress

RAYS = np.linspace(0, 1, 41)
# From −log p on each ray to the radius on each ray
Radii: TypeAlias = Callable[[Array], Array]

_EXCESSES, _WEIGHTS = exponential_nodes(40)
_TOP = 20
_LARGER = np.maximum(RAYS, 1 - RAYS)


def ray_estimate(x: Array, y: Array, w: float, p: float, k: int) -> float:
    """Return the r at which P(X > wr, Y > (1 − w)r) = p, from the k largest pairs on the ray.

    T = min{X/w, Y/(1 − w)} has P(T > u + t | T > u) = exp(−λt), and Hill's estimate of 1/λ is the
    mean excess (Wadsworth and Tawn 2013; Murphy-Barltrop, Wadsworth and Eastoe 2023).
    """
    t = np.sort(np.minimum(x / w, y / (1 - w)))
    u = t[-k - 1]
    return u + np.mean(t[-k:] - u) * np.log(k / t.size / p)


def projections(x: Array, y: Array, w: Array = RAYS) -> Array:
    """Return min{x/w, y/(1 − w)}, a row a ray: the radius up to which each pair is beyond it.

    Single precision is ample here, and halves the time of a bootstrap.
    """
    with np.errstate(divide="ignore"):
        over_w, over_rest = (1 / share.astype(np.float32)[:, None] for share in (w, 1 - w))
    first = over_w * x.astype(np.float32)
    return np.minimum(first, over_rest * y.astype(np.float32), out=first)


def hill_line(values: Array, quantile: float, size: int = 0) -> tuple[Array, float, Array]:
    """Return a threshold, −log of the share above it, and the mean excess, along the last axis.

    If `size` is given, the values are only the largest of that many.
    """
    size = size or values.shape[-1]
    count = max(round((1 - quantile) * size), 10)
    top = np.partition(values, -count - 1)[..., -count - 1 :].astype(float)
    return top[..., 0], np.log(size / count), top[..., 1:].mean(axis=-1) - top[..., 0]


def angular_radii(projected: Array, quantile: float, size: int = 0) -> Radii:
    """Give the projection on each ray an exponential tail (Wadsworth and Tawn 2013)."""
    threshold, base, slope = hill_line(projected, quantile, size)
    return lambda minus_log_p: _with_exact_ends(
        threshold + slope * (minus_log_p - base), minus_log_p
    )


def conditional_radii(columns: Array, quantile: float, third_share: float | None = None) -> Radii:
    """Condition on whichever of the first two rows is larger (Heffernan and Tawn 2004).

    A third row must also be among its `third_share` largest values.
    """
    laplace = to_laplace(columns)
    halves = []
    for given, side in ((0, RAYS >= 0.5), (1, RAYS <= 0.5)):
        fit = regress(laplace[given], np.delete(laplace, given, axis=0).T, quantile, True)
        halves.append((side, _survivor(fit, third_share)))

    def radii(minus_log_p: Array) -> Array:
        total = np.zeros(RAYS.size)
        for side, survivor in halves:
            # The larger coordinate lies between the median and the margin's own level.
            low, high = np.full(side.sum(), np.log(2) + 1e-9), minus_log_p[side]
            for _ in range(22):
                larger = (low + high) / 2
                chance = survivor(to_laplace(larger), to_laplace(larger * (1 / _LARGER[side] - 1)))
                common = chance > np.exp(larger - minus_log_p[side])
                low, high = np.where(common, larger, low), np.where(common, high, larger)
            total[side] += high / _LARGER[side]
        total[RAYS == 0.5] /= 2
        return total if third_share else _with_exact_ends(total, minus_log_p)

    return radii


def blended_radii(x: Array, y: Array) -> Radii:
    """Blend the angular method above three thresholds, and make the curve monotone.

    Hill's estimator is most biased under negative dependence, so the weight of the 95% threshold
    against the 98% one falls from a half to nothing as η falls from 0.5 to 0.3. A ray's 20 largest
    values take over where they lie far beyond that line, as when a rarer kind of storm emerges.
    """
    kept, higher = x.size // 20 + _TOP + 2, float(np.clip(1 - 100 / x.size, 0.95, 0.98))
    projected = projections(x, y)
    projected.partition(-kept)
    projected = projected[:, -kept:]
    low, high = (angular_radii(projected, quantile, x.size) for quantile in (0.95, higher))
    weight = float(np.interp(hill_line(np.minimum(x, y), 0.95)[2], [0.3, 0.5], [0, 0.5]))

    def line(minus_log_p: Array) -> Array:
        return weight * low(minus_log_p) + (1 - weight) * high(minus_log_p)

    top, base, top_slope = hill_line(projected, 1 - _TOP / x.size, x.size)
    expected = line(np.full(RAYS.size, base))
    slope = line(np.full(RAYS.size, base + 1)) - expected
    # The mean of the top values is one slope above their threshold, give or take √(2/20) slopes.
    surprise = (top + top_slope - expected - slope) / slope * np.sqrt(_TOP / 2)
    trust = np.interp(surprise, [1, 2], [0, 1])

    def radii(minus_log_p: Array) -> Array:
        above = np.maximum(top + top_slope * (minus_log_p - base) - line(minus_log_p), 0)
        lifted = line(minus_log_p) + trust * above * np.clip(minus_log_p - base + 1, 0, 1)
        return monotone(_with_exact_ends(lifted, minus_log_p), minus_log_p)

    return radii


def monotone(radii: Array, minus_log_p: Array) -> Array:
    """Average the nearest monotone curves outside and inside, keeping the ends.

    Every step preserves order, so curves that were nested stay nested.
    """
    with np.errstate(all="ignore"):
        radii = np.fmin(radii, np.fmin(minus_log_p[-1] / RAYS, minus_log_p[0] / (1 - RAYS)))
        reach_x, reach_y = (np.outer(1 / share, share * radii) for share in (RAYS, 1 - RAYS))
        return (np.fmin(reach_x, reach_y).max(axis=1) + np.fmax(reach_x, reach_y).min(axis=1)) / 2


def to_laplace(exponential: Array) -> Array:
    """Change from the standard exponential scale to the standard Laplace."""
    with np.errstate(divide="ignore"):
        lower = np.log(-2 * np.expm1(-exponential))
    return np.where(exponential > np.log(2), exponential - np.log(2), lower)


def _with_exact_ends(radii: Array, minus_log_p: Array) -> Array:
    radii[[0, -1]] = minus_log_p[[0, -1]]
    return radii


def _survivor(fit: Regression, third_share: float | None) -> Callable[[Array, Array], Array]:
    """Return P(Y > y | X > x), integrating over X and over lightly smoothed residuals."""
    z = fit.residuals
    (alpha, *_), (beta, *_), main = fit.alpha, fit.beta, z[:, 0]
    width = 0.9 * main.std() * main.size**-0.2 + 1e-9
    # Smoothing would widen the residuals, so they are first drawn in to match.
    shrink = 1 / np.sqrt(1 + (width / (main.std() + 1e-9)) ** 2)
    centres, width = main.mean() + shrink * (main - main.mean()), shrink * width
    grid = np.linspace(centres.min() - 6 * width, centres.max() + 12 * width, 200)
    kernel = ndtr((centres[:, None] - grid) / width)
    if third_share is None:
        levels, table = np.array([0.0, 1.0]), np.tile(kernel.mean(axis=0), (2, 1))
    else:
        levels = np.linspace(0.01, 60, 400)
        third = fit.others(levels[:, None], z)[..., 1] > to_laplace(-np.log(third_share))
        table = third @ kernel / main.size
    log_table = np.log(table + 1e-300)

    def survivor(x: Array, y: Array) -> Array:
        t = x[:, None] + _EXCESSES
        place = np.interp((y[:, None] - alpha * t) * t**-beta, grid, np.arange(grid.size))
        column = np.minimum(place.astype(int), grid.size - 2)
        row = np.searchsorted(levels[1:-1], t)
        left, right = log_table[row, column], log_table[row, column + 1]
        return np.exp(left + (place - column) * (right - left)) @ _WEIGHTS

    return survivor
