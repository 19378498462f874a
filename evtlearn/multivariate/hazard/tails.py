"""Margins for hazard curves, as maps between a value and y = −log P(X > value).

The averaged tail works with the slope σ(y) = dx/dy of that map. A GPD has log σ linear in y, with
gradient ξ. Real tails only approach that, so each of four forms adds a term whose gradient fades,
and they are averaged by how well they fit. The term lets a far lower threshold be used, which is
where the gain in precision comes from.

The scaled spacings i (x₍ᵢ₎ − x₍ᵢ₊₁₎) of the largest values are close to independent exponentials of
mean σ (Rényi 1953; Beirlant, Dierckx, Goegebeur and Matthys 1999). So their means in bins
follow a gamma regression, and each form's weight is its marginal likelihood by Laplace's method.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, softmax

from evtlearn._core.arrays import Array
from evtlearn.distributions.reduced import expand
from evtlearn.errors import FitError
from evtlearn.univariate.thresholds.scans import fit_excesses

_FARTHEST = 45.0
_JOIN = 3.0  # the fitted tail takes over from the data at the 95% quantile
_SHARES = (0.45, 0.2, 0.1, 0.05)  # of the sample; a smaller one is tried when every form fits badly
_FEWEST = 25


class _Form(NamedTuple):
    """log σ = a + ξy + c·fading(y), with normal priors centred on zero for ξ and c."""

    fading: Callable[[Array], Array]
    xi_spread: float
    c_spread: float
    prior: float


_FORMS = (
    _Form(np.log, 0.001, 0.3, 0.2),  # a Weibull-type tail, such as the normal's
    _Form(np.log, 0.15, 0.3, 0.2),
    _Form(lambda y: np.exp(-y), 0.25, 0.4, 0.3),
    _Form(lambda y: 2 * np.exp(-y / 2), 0.25, 0.3, 0.3),
)


_PRECISION = np.array([[10, form.xi_spread, form.c_spread] for form in _FORMS]) ** -2.0


class Tail(NamedTuple):
    """A rising table of values against y."""

    y: Array
    x: Array

    def value(self, y: Array) -> Array:
        """Return the values with these y."""
        return np.interp(y, self.y, self.x)

    def score(self, x: Array) -> Array:
        """Return the y of these values."""
        return np.interp(x, self.x, self.y)


def spread_ties(values: Array, rng: np.random.Generator) -> Array:
    """Spread each set of tied values evenly, in random order, over the range that rounds to it."""
    knots, level, counts = np.unique(values, return_inverse=True, return_counts=True)
    if knots.size == values.size or knots.size < 2:
        return values
    gaps = np.diff(knots)
    reach = np.minimum(gaps, 10 * gaps.min()) / 2
    below, above = np.append(reach[0], reach)[level], np.append(reach, reach[-1])[level]
    place = np.empty(values.size)
    place[np.lexsort((rng.random(values.size), level))] = np.arange(values.size)
    share = (place - (np.cumsum(counts) - counts)[level] + 0.5) / counts[level]
    return np.where(counts[level] > 1, values - below + share * (below + above), values)


@lru_cache(maxsize=4)
def exponential_scores(n: int) -> Array:
    """Return the y of each of n sorted values."""
    return -np.log1p(-np.arange(1, n + 1) / (n + 1))


def gpd_tail(ordered: Array, quantile: float, usable: int) -> Tail:
    """Join the sorted data to a GPD above a quantile. The `usable` largest values are not a tie."""
    count = _top_count(ordered.size, 1 - quantile, usable)
    threshold = ordered[-count - 1]
    sigma, xi, _ = fit_excesses(ordered[-count:] - threshold)
    if np.isnan(xi):
        raise FitError("A margin has no GPD fit: its tail ends abruptly. Use method='auto'.")
    body = exponential_scores(ordered.size)[:-count]
    y = np.linspace(body[-1], _FARTHEST, 2000)[1:]
    return Tail(
        np.append(body, y),
        np.append(ordered[:-count], threshold + sigma * expand(y - body[-1], xi)),
    )


def best_share(ordered: Array, usable: int) -> float:
    """Return the largest share of the sorted data that some form fits."""
    counts = {share: _top_count(ordered.size, share, usable) for share in _SHARES}
    fitting = (share for share in _SHARES if _average_forms(ordered, counts[share])[1] > 0.01)
    return next(fitting, _SHARES[-1])


def averaged_tail(
    ordered: Array, usable: int, share: float, rng: np.random.Generator | None = None
) -> Tail:
    """Join the sorted data to the average of the forms, fitted to a share of them.

    Every resample would lean on the same priors, and so hide what they leave unknown. With `rng`,
    their centres are drawn from them (Bardsley and others 2014), and one form by its weight.
    """
    n, count = ordered.size, _top_count(ordered.size, share, usable)
    log_slope, _ = _average_forms(ordered, count, rng)
    kept = n - min(count, max(int(n * np.exp(-_JOIN)), 5))
    body = exponential_scores(n)[:kept]
    y = np.linspace(body[-1], _FARTHEST, 600)
    rises = np.exp(log_slope((y[1:] + y[:-1]) / 2)) * np.diff(y)
    return Tail(
        np.append(body, y[1:]), np.append(ordered[:kept], ordered[kept - 1] + np.cumsum(rises))
    )


def _top_count(n: int, share: float, usable: int) -> int:
    count = min(max(int(share * n), _FEWEST), usable - 1, n // 2)
    if count < _FEWEST:
        raise FitError(
            f"Too few values in a tail: {max(count, 0)}, where {_FEWEST} are needed. "
            "Use a longer record, or a lower quantile in given=."
        )
    return count


def _average_forms(
    ordered: Array, count: int, rng: np.random.Generator | None = None
) -> tuple[Callable[[Array], Array], float]:
    """Return the averaged log σ(y), and the p-value of the form that fits best."""
    rank = np.arange(1, count + 1)
    edges = np.unique(np.append(0, np.geomspace(2, count, 24).round())).astype(int)
    totals = np.add.reduceat(-rank * np.diff(ordered[: -count - 2 : -1]), edges[:-1])
    sizes, unit = np.diff(edges), totals.sum() / count
    means, y = totals / sizes / unit, np.log((ordered.size + 0.5) / (rank - 0.5))
    design = _basis(np.add.reduceat(y, edges[:-1]) / sizes)

    # Newton's method for a gamma regression, whose log-posterior is concave
    coefficients = np.zeros((len(_FORMS), 3))
    for _ in range(50):
        log_mean = np.vecdot(design, coefficients[:, None])
        ratio = means * np.exp(-log_mean)
        gradient = np.einsum("fbk,fb->fk", design, sizes * (ratio - 1)) - _PRECISION * coefficients
        information = np.einsum("fbj,fb,fbk->fjk", design, sizes * ratio, design)
        information += _PRECISION[:, None] * np.eye(3)
        step = np.linalg.solve(information, gradient[..., None])[..., 0]
        reach = np.abs(np.vecdot(design, step[:, None])).max(axis=1, keepdims=True)
        coefficients += step / np.maximum(reach, 1)
        if reach.max() < 1e-4:
            break
    deviance = 2 * (ratio - 1 - np.log(ratio + 1e-12)) @ sizes
    misfit = deviance + np.vecdot(_PRECISION, coefficients**2)
    complexity = np.linalg.slogdet(information)[1] - np.log(_PRECISION).sum(axis=1)
    weights = softmax(np.log([form.prior for form in _FORMS]) - (misfit + complexity) / 2)

    if rng is not None:
        pull = np.sqrt(_PRECISION) * rng.standard_normal(_PRECISION.shape)
        coefficients += np.linalg.solve(information, pull[..., None])[..., 0]
        weights = rng.multinomial(1, weights)

    def log_slope(y: Array) -> Array:
        return np.log(unit) + weights @ np.vecdot(_basis(y), coefficients[:, None])

    return log_slope, float(chdtrc(sizes.size - 1, misfit.min()))


def _basis(y: Array) -> Array:
    return np.array([np.column_stack([np.ones_like(y), y, form.fading(y)]) for form in _FORMS])
