"""The data layer: the likelihood of each site's excesses, and of their number.

The parameters `eta` have the shape (parameters, sites), after an axis of chains in `loglik`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.distributions.derivatives import GRADIENT, point_terms

# The information is infinite from ξ = −1/2 down. It only shapes proposals, so it may be capped.
_LOWEST_XI = -0.35


@dataclass(frozen=True, eq=False)
class Excesses:
    """GPD excesses in (log σ, ξ), kept as distinct values with counts since gauges round."""

    values: Array
    weights: Array
    site: Array
    sites: int

    @classmethod
    def of(cls, excesses: list[Array]) -> "Excesses":
        """Gather one array of excesses a site."""
        values, weights = zip(*(np.unique(y, return_counts=True) for y in excesses), strict=True)
        site = np.repeat(np.arange(len(values)), [each.size for each in values])
        return cls(np.concatenate(values), np.concatenate(weights).astype(float), site, len(values))

    @cached_property
    def counts(self) -> Array:
        """The number of excesses at each site."""
        return self._by_site(self.weights)

    def loglik(self, eta: Array) -> Array:
        """Return ℓ for each chain, which is −inf outside the support."""
        log_sigma, xi = eta[:, 0], np.where(np.abs(eta[:, 1]) < 1e-100, 1e-100, eta[:, 1])
        with np.errstate(all="ignore"):
            logs = np.log1p((xi * np.exp(-log_sigma)).take(self.site, axis=1) * self.values)
            logs *= (1 + 1 / xi).take(self.site, axis=1)
            total = -log_sigma @ self.counts - logs @ self.weights
        return np.where(np.isfinite(total), total, -np.inf)

    def scores(self, eta: Array) -> Array:
        """Return each value's score, times its weight."""
        log_sigma, xi = eta[:, self.site]
        terms = point_terms(self.values * np.exp(-log_sigma), xi, self.weights, 0.0)
        return np.array([terms[GRADIENT[1]] - self.weights, terms[GRADIENT[2]]])

    def expansion(self, eta: Array) -> tuple[Array, Array]:
        """Return each site's score and expected information."""
        score = np.array([self._by_site(each) for each in self.scores(eta)])
        xi = np.maximum(eta[1], _LOWEST_XI)
        cross = self.counts / ((1 + xi) * (1 + 2 * xi))
        return score, np.array([[cross * (1 + xi), cross], [cross, 2 * cross]])

    def _by_site(self, terms: Array) -> Array:
        return np.bincount(self.site, terms, self.sites)


@dataclass(frozen=True, eq=False)
class Counts:
    """Poisson numbers of clusters, in the log of their yearly rate."""

    counts: Array
    years: Array

    def loglik(self, eta: Array) -> Array:
        """Return ℓ for each chain, less a constant."""
        with np.errstate(over="ignore"):
            return eta[:, 0] @ self.counts - np.exp(eta[:, 0]) @ self.years

    def expansion(self, eta: Array) -> tuple[Array, Array]:
        """Return each site's score and information."""
        expected = self.years * np.exp(eta)
        return self.counts - expected, expected[None]
