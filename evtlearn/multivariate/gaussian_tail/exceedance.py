"""The chance that at least k of d correlated normal variables exceed their levels, however small.

Write Z = Ax + noise, with x standard normal and as much independent noise as the correlations
allow. Given x the variables are independent, so the chance is a short recursion, smooth in the
parameters. It is averaged over x by importance sampling on Sobol' points, from a normal mixture
that is adapted to the event (Cappé, Douc, Guillin, Marin and Robert 2008, *Statistics and
Computing* 18, 447–459). The points are fixed, so the same question always gets the same answer.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from scipy.special import logsumexp, ndtr, ndtri, softmax

from evtlearn._core.arrays import Array
from evtlearn.inference.bayes.evidence import effective_count

_POINTS = 2048
_WIDE = 0.125
_TOLERANCE = 0.002  # the relative standard error at which sampling stops
_ENOUGH = 100  # effective points, for the quick rule
_FEWEST_BATCHES, _MOST_BATCHES = 8, 64


def at_least_of_independent(chances: Array, k: int) -> Array:
    """Return the chance of k or more of independent events, which lie along the first axis."""
    reached = np.zeros((k + 1, *chances.shape[1:]))
    reached[0] = 1
    for j, p in enumerate(chances):
        # Counts that cannot yet have been reached, or can no longer lead to k, are skipped.
        low, high = max(1, k - len(chances) + j + 1), min(j + 1, k) + 1
        reached[low:high] += p * (reached[low - 1 : high - 1] - reached[low:high])
    return reached[k]


@dataclass(frozen=True, eq=False)
class Exceedance:
    """One event's probability, and a quick rule for it at nearby levels and correlations.

    Attributes
    ----------
    error
        The relative standard error of `probability`.
    """

    k: int
    probability: float
    error: float
    _axes: Array
    _points: Array
    _log_proposal: Array
    _centre: Array
    _correction: float
    _effective: float

    @classmethod
    def of(cls, levels: Array, matrix: Array, k: int, tolerance: float = _TOLERANCE) -> Self:
        """Adapt the sampler to the event, and sample until its probability is precise."""
        root, noise = _split(matrix)
        # Sobol' points are most even in their first coordinates, which get the largest factors.
        axes = np.linalg.eigh(root)[1][:, ::-1]
        loadings = root @ axes
        mixture = _adapt(levels, loadings, noise, k)
        estimates: list[float] = []
        for batch in range(_MOST_BATCHES):
            x, parts = mixture.sample(batch)
            log_proposal = logsumexp(parts, axis=0)
            weights = _weights(x, log_proposal, levels, loadings, noise, k)
            estimates.append(weights.mean())
            if len(estimates) >= _FEWEST_BATCHES and _relative_error(estimates) < tolerance:
                break
        value, total = float(np.mean(estimates)), weights.sum() or 1.0
        rule = (
            axes,
            x,
            log_proposal,
            x @ weights / total,
            value * _POINTS / total,
            effective_count(weights),
        )
        return cls(k, min(value, 1.0), _relative_error(estimates), *rule)

    def near(self, levels: Array, matrix: Array) -> float:
        """Return the probability at other values, to about a tenth.

        One batch of the same points serves, which is quick and smooth, unless the event has moved
        away from them.
        """
        if np.isposinf(levels).sum() > levels.size - self.k:
            return 0.0
        root, noise = _split(matrix)
        event = self._log_proposal, levels, root @ self._axes, noise, self.k
        weights = _weights(self._points, *event)
        if weights.sum() > 0:
            # The points follow the event as it moves.
            shift = self._points @ weights / weights.sum() - self._centre
            weights = _weights(self._points + shift[:, None], *event)
        if effective_count(weights) > min(_ENOUGH, 0.9 * self._effective):
            return min(float(weights.mean() * self._correction), 1.0)
        return self.of(levels, matrix, self.k, _ENOUGH**-0.5).probability


@dataclass(frozen=True, eq=False)
class _Mixture:
    """Normal densities with their own means, a column each, and one Cholesky factor.

    A few points have unit variance instead: the event's far side fades no faster than that.
    """

    shares: Array
    means: Array
    root: Array

    def sample(self, batch: int) -> tuple[Array, Array]:
        """Return points, a column each, and the log of each component's part in their density."""
        uniform, normal = _sobol(len(self.root), batch)
        chosen = np.searchsorted(np.cumsum(self.shares[:-1]), uniform[1])
        x = self.means[:, chosen] + np.where(uniform[0] < _WIDE, normal, self.root @ normal)
        wide = np.log(_WIDE) + self._log_densities(x, np.eye(len(x)))
        return x, np.logaddexp(wide, np.log1p(-_WIDE) + self._log_densities(x, self.root))

    def _log_densities(self, x: Array, root: Array) -> Array:
        whiten = np.linalg.inv(root)
        white, centres = whiten @ x, whiten @ self.means
        distances = (white**2).sum(axis=0) - 2 * centres.T @ white + (centres**2).sum(0)[:, None]
        return np.log(self.shares / np.diag(root).prod())[:, None] - distances / 2


def _adapt(levels: Array, loadings: Array, noise: Array, k: int) -> _Mixture:
    """Start a component where each variable exceeds, and move them by weighted EM steps."""
    dim = len(levels)
    mixture = _Mixture(np.full(dim, 1 / dim), loadings.T * levels.clip(0, 30), np.eye(dim))
    # Extra noise at first blurs the event, so that the points can find their way to it.
    blurs = 0.7 ** np.arange(np.ceil(np.log(noise.min()) / np.log(0.7)))
    for step, blur in enumerate([*blurs, *np.zeros(5)]):
        x, parts = mixture.sample(_MOST_BATCHES + step)
        log_proposal = logsumexp(parts, axis=0)
        weights = _weights(x, log_proposal, levels, loadings, np.maximum(noise, blur), k)
        if not weights.sum() > 0:
            break
        owned = softmax(parts, axis=0) * (weights / weights.sum())
        mass = owned.sum(axis=1)
        owned /= np.maximum(mass, 1e-300)[:, None]
        # A component whose weight rests on a few points moves only part of the way.
        trust = (mass > 0) / (1 + 2 * (owned**2).sum(axis=1))
        targets = x @ owned.T
        means = mixture.means + trust * (targets - mixture.means)
        scatter = (x * (mass @ owned)) @ x.T - (targets * mass) @ targets.T
        kept = 1 / (1 + 1 / (3 * dim * ((mass @ owned) ** 2).sum()))
        # A proposal narrower than its target gives weights with a long tail.
        covariance = kept * mixture.root @ mixture.root.T + (1 - kept) * 1.2 * scatter
        mixture = _Mixture(0.8 * mass + 0.2 / dim, means, np.linalg.cholesky(covariance))
    return mixture


def _split(matrix: Array) -> tuple[Array, Array]:
    """Return the symmetric A and the deviations s for which the matrix is A² + diag(s²)."""
    variances, axes = np.linalg.eigh(matrix)
    unique = 1 / np.sqrt(axes**2 @ (1 / np.maximum(variances, 1e-14)))
    room = np.linalg.eigvalsh(matrix / np.outer(unique, unique))[0]
    noise = unique * np.sqrt(0.98 * max(room, 1 / len(matrix)))
    variances, axes = np.linalg.eigh(matrix - np.diag(noise**2))
    return (axes * np.sqrt(np.maximum(variances, 0))) @ axes.T, noise


def _weights(
    x: Array, log_proposal: Array, levels: Array, loadings: Array, noise: Array, k: int
) -> Array:
    chances = ndtr((loadings @ x - levels[:, None]) / noise[:, None])
    return at_least_of_independent(chances, k) * np.exp(-(x**2).sum(axis=0) / 2 - log_proposal)


def _relative_error(estimates: list[float]) -> float:
    relative = np.divide(estimates, np.mean(estimates) or 1.0)
    return float(relative.std(ddof=1) / np.sqrt(relative.size))


@lru_cache(maxsize=96)
def _sobol(dim: int, batch: int) -> tuple[Array, Array]:
    from scipy.stats import qmc

    points = qmc.Sobol(dim + 2, seed=batch).random(_POINTS).T + 2.0**-31
    return points[:2], ndtri(points[2:])
