r"""The posterior of a GPD's σ and ξ, by summing over a grid.

With τ = ξ/σ, the log-likelihood of n excesses y needs the data only through one function of τ:

    ℓ = −n log σ − n m(τ) (1/σ + τ),   m(τ) = mean of log(1 + τy)/τ.

So a grid in τ and σ costs little more than one in τ. Its axes are t = log(1 + τ max y), which has
no boundary, and r = log(σ/m), which is centred on 0 at every τ. The prior is 1/σ times a density
of ξ > −1, since below that the likelihood is unbounded.

A narrow prior would slip between the cells of that grid, so it gets a slower one in ξ and log σ.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.distributions import GPD
from evtlearn.distributions.reduced import reduce
from evtlearn.errors import DataError
from evtlearn.univariate.thresholds.shape_prior import ShapePrior

_WIDEST = np.array([[-16.0, 40.0], [-4.0, 4.0]])
_CELLS = np.array([96, 40])
_DIRECT_CELLS = np.array([32, 40])
_NEGLIGIBLE = 13.0  # in log density, below the peak


class Excesses(NamedTuple):
    """Distinct excesses and their counts. With a `step`, each stands for an interval that wide."""

    values: Array
    counts: Array
    step: float = 0.0

    def at(self, t: Array, r: Array) -> tuple[Array, Array, Array]:
        """Return σ, ξ and the log-likelihood, with a row for each t and a column for each r."""
        low, n = np.maximum(self.values - self.step / 2, 0), self.counts.sum()
        tau = np.expm1(t)[:, None] / low[-1]
        m = (reduce(np.minimum(self.values, low[-1]), tau) @ self.counts / n)[:, None]
        sigma = m * np.exp(r)
        if not self.step:
            return sigma, tau * sigma, -n * (np.log(sigma) + m * (1 / sigma + tau))
        # The chance of an interval is exp(−a/σ) − exp(−b/σ), with a and b its reduced ends.
        a, b = reduce(low, tau), reduce(self.values + self.step / 2, tau)
        inside = np.log(-np.expm1((a - b)[:, None] / sigma[..., None])) @ self.counts
        return sigma, tau * sigma, inside - (a @ self.counts)[:, None] / sigma

    def on_quick_grid(self, t: Array, r: Array) -> tuple[Array, Array, Array]:
        """Return σ, ξ and the log posterior without the prior of ξ, in the axes t and r."""
        sigma, xi, loglik = self.at(t, r)
        # The Jacobian is σ² exp(t), and the prior takes one σ away.
        return sigma, xi, loglik + np.log(sigma) + t[:, None]

    @np.errstate(all="ignore")
    def on_direct_grid(self, shapes: Array, log_scales: Array) -> tuple[Array, Array, Array]:
        """Return the same in the axes ξ and log(σ/mean excess)."""
        mean = np.average(self.values, weights=self.counts)
        xi, sigma = np.meshgrid(shapes, mean * np.exp(log_scales), indexing="ij")
        law = GPD(sigma[..., None], xi[..., None])
        if self.step:
            terms = np.log(
                law.sf(self.values - self.step / 2) - law.sf(self.values + self.step / 2)
            )
        else:
            terms = law.logpdf(self.values)
        return sigma, xi, terms @ self.counts


def draw(
    excesses: Excesses, prior: ShapePrior, size: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Return draws of σ and of ξ. The grid closes in on the posterior until that fills it."""
    evaluate: Callable[[Array, Array], tuple[Array, Array, Array]]
    box, counts, evaluate = _WIDEST, _CELLS, excesses.on_quick_grid
    if (span := prior.narrow_span) is not None:
        box, counts, evaluate = np.array([span, _WIDEST[1]]), _DIRECT_CELLS, excesses.on_direct_grid
    for _ in range(8):
        width = (box[:, 1] - box[:, 0]) / counts
        t, r = (box[k, 0] + width[k] * (np.arange(counts[k]) + 0.5) for k in (0, 1))
        sigma, xi, density = evaluate(t, r)
        density = np.where(xi > -1, density + prior.log_density(xi), -np.inf)
        if not np.isfinite(density.max()):
            raise DataError(
                "The prior gives no weight to any shape that the data allow. Use a wider one."
            )
        rows, columns = np.nonzero(density > density.max() - _NEGLIGIBLE)
        held = np.array([t[[rows.min(), rows.max()]], r[[columns.min(), columns.max()]]])
        box = held + np.outer(width, [-1.5, 1.5])
        if (box[:, 1] - box[:, 0] > 0.6 * width * counts).all():
            break
    total = np.cumsum(np.exp(density - density.max()))
    cells = np.searchsorted(total, total[-1] * (np.arange(size) + rng.random()) / size)
    cells = rng.permutation(cells)
    return sigma.ravel()[cells], xi.ravel()[cells]
