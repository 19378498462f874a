"""A likelihood over some surfaces, and the Gaussian that approximates their posterior.

With hyperparameters θ and standard normals v, the sites' parameters are η = centre + M(θ) v.
Replacing each site's log-likelihood by a quadratic makes v Gaussian given θ.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.spatial.hierarchical.likelihoods import Counts, Excesses
from evtlearn.spatial.hierarchical.surface import Surface, SurfaceDraws, lower_inverse

_SCORING_STEPS = 50
_LENGTHS = 0.5 ** np.arange(12)


class Quadratic(NamedTuple):
    """ℓ ≈ slope · d − d · information · d / 2 at each site, where d = η − centre."""

    slope: Array
    information: Array


class Gaussian(NamedTuple):
    """For each chain, M(θ), and the approximation v = mean + z @ root with z standard normal."""

    loadings: Array
    mean: Array
    root: Array
    log_volume: Array

    def normals(self, z: Array) -> Array:
        """Return v."""
        return self.mean + (z[:, None] @ self.root)[:, 0]

    def whiten(self, v: Array) -> Array:
        """Return z."""
        return np.linalg.solve(self.root.mT, (v - self.mean)[..., None])[..., 0]


@dataclass(frozen=True, eq=False)
class Layer:
    """The excesses with the surfaces of log σ and ξ, or the counts with that of log λ."""

    data: Excesses | Counts
    surfaces: tuple[Surface, ...]

    @cached_property
    def hyper_prior(self) -> tuple[Array, Array]:
        """The means and standard deviations of θ."""
        pairs = [each.prior[name] for each in self.surfaces for name in each.hyper_names]
        medians, spreads = np.reshape(pairs, (-1, 2)).T
        return np.log(medians), spreads

    def log_prior(self, theta: Array) -> Array:
        """Return the log density of θ, less a constant."""
        mean, spread = self.hyper_prior
        return -0.5 * (((theta - mean) / spread) ** 2).sum(axis=1)

    def eta(self, loadings: Array, v: Array) -> Array:
        """Return the sites' parameters, with the shape (chains, parameters, sites)."""
        return self._centre + (loadings @ v[:, None, :, None])[..., 0]

    def log_density(self, loadings: Array, v: Array) -> Array:
        """Return the exact log posterior of v given θ, less a constant."""
        return self.data.loglik(self.eta(loadings, v)) - 0.5 * (v * v).sum(axis=1)

    def approximate(self, theta: Array, quadratic: Quadratic) -> Gaussian:
        """Return the Gaussian that the quadratic gives for each chain's θ."""
        loadings = self._loadings(theta)
        chains, *_, size = loadings.shape
        weighted = np.einsum("abs,cbsv->casv", quadratic.information, loadings)
        flat = loadings.reshape(chains, -1, size)
        precision = flat.mT @ weighted.reshape(flat.shape) + np.eye(size)
        root = np.array([lower_inverse(each) for each in np.linalg.cholesky(precision)])
        mean = (root.mT @ (root @ (quadratic.slope.ravel() @ flat)[..., None]))[..., 0]
        return Gaussian(loadings, mean, root, np.log(root.diagonal(0, 1, 2)).sum(axis=1))

    def mode(self, theta: Array) -> tuple[Array, Quadratic]:
        """Climb by Fisher scoring to the likeliest v for one θ, and expand ℓ there.

        Stopping short of the top costs the sampler speed, but never correctness.
        """
        loadings = self._loadings(theta[None])
        v, first = np.zeros((1, loadings.shape[-1])), self.surfaces[0]
        while np.isinf(height := self.log_density(loadings, v)[0]):
            # A negative ξ has put the end point below an excess: a larger σ lifts it.
            v[0, : first.design.size] += first.design.constant / first.spread
        for _ in range(_SCORING_STEPS):
            eta = self.eta(loadings, v)[0]
            score, information = self.data.expansion(eta)
            quadratic = Quadratic(score + (information * (eta - self._centre)).sum(1), information)
            trials = v + _LENGTHS[:, None] * (self.approximate(theta[None], quadratic).mean - v)
            heights = self.log_density(loadings, trials)
            if heights.max() < height + 1e-4:
                break
            v, height = trials[[heights.argmax()]], heights.max()
        return v[0], quadratic

    def draws(
        self, theta: Array, v: Array, eta: Array, rng: np.random.Generator
    ) -> list[SurfaceDraws]:
        """Share out the sampler's draws, given with a row each, among the surfaces."""
        result, effects = [], self.effects(v)
        for k, (surface, (_, hyper)) in enumerate(zip(self.surfaces, self._parts, strict=True)):
            coefficients = surface.centre * surface.design.constant + effects[k]
            noise = rng.standard_normal(len(v))
            result.append(
                SurfaceDraws(surface, eta[:, k], coefficients, np.exp(theta[:, hyper]), noise)
            )
        return result

    def effects(self, v: Array) -> list[Array]:
        """Return what v, with a row a draw, adds to each surface's coefficients."""
        return [
            surface.spread * v[:, normals][:, : surface.basis.shape[1]]
            if surface.basis.size
            else np.zeros((len(v), 1))
            for surface, (normals, _) in zip(self.surfaces, self._parts, strict=True)
        ]

    @cached_property
    def _centre(self) -> Array:
        return np.array([[surface.centre] for surface in self.surfaces])

    @cached_property
    def _parts(self) -> list[tuple[slice, slice]]:
        """Where each surface is in v and in θ."""
        sizes = [(0, 0), *((each.size, len(each.hyper_names)) for each in self.surfaces)]
        return [(slice(a, c), slice(b, d)) for (a, b), (c, d) in pairwise(np.cumsum(sizes, axis=0))]

    def _loadings(self, theta: Array) -> Array:
        sites, size = len(self.surfaces[0].between), self._parts[-1][0].stop
        loadings = np.zeros((len(theta), len(self.surfaces), sites, size))
        for k, (normals, hyper) in enumerate(self._parts):
            self.surfaces[k].fill(loadings[:, k, :, normals], theta[:, hyper])
        return loadings
