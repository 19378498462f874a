r"""The posterior of a GPD's σ and ξ, by summing over a grid.

With τ = ξ/σ, the log-likelihood of n excesses y needs the data only through one function of τ:

    ℓ = −n log σ − n m(τ) (1/σ + τ),   m(τ) = mean of log(1 + τy)/τ.

So a grid in τ and σ costs little more than one in τ. Its axes are t = log(1 + τ max y), which has
no boundary, and r = log(σ/m), which is centred on 0 at every τ. The prior is 1/σ times a density
of ξ > −1, since below that the likelihood is unbounded.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.distributions.reduced import reduce
from evtlearn.errors import DataError

_WIDEST = np.array([[-16.0, 40.0], [-4.0, 4.0]])
_CELLS = np.array([96, 40])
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


def draw(
    excesses: Excesses, log_prior: Callable[[Array], Array], size: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Return draws of σ and of ξ. The grid closes in on the posterior until that fills it."""
    box = _WIDEST
    for _ in range(8):
        width = (box[:, 1] - box[:, 0]) / _CELLS
        t, r = (box[k, 0] + width[k] * (np.arange(_CELLS[k]) + 0.5) for k in (0, 1))
        sigma, xi, loglik = excesses.at(t, r)
        # The Jacobian is σ² exp(t), and the prior takes one σ away.
        density = np.where(xi > -1, loglik + log_prior(xi) + np.log(sigma) + t[:, None], -np.inf)
        if not np.isfinite(density.max()):
            raise DataError(
                "The prior gives no weight to any shape that the data allow. Use a wider one."
            )
        rows, columns = np.nonzero(density > density.max() - _NEGLIGIBLE)
        held = np.array([t[[rows.min(), rows.max()]], r[[columns.min(), columns.max()]]])
        box = held + np.outer(width, [-1.5, 1.5])
        if (box[:, 1] - box[:, 0] > 0.6 * width * _CELLS).all():
            break
    total = np.cumsum(np.exp(density - density.max()))
    cells = np.searchsorted(total, total[-1] * (np.arange(size) + rng.random()) / size)
    cells = rng.permutation(cells)
    return sigma.ravel()[cells], xi.ravel()[cells]
