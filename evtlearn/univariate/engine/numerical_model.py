"""A univariate model that supplies only a density, and is differentiated numerically."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from evtlearn._core.arrays import Array, chunks
from evtlearn.inference.numerics.differences import climb, numerical_derivatives
from evtlearn.inference.numerics.newton import Box, Derivatives, Optimum
from evtlearn.univariate.engine.likelihood import LOG_SIGMA, Points
from evtlearn.univariate.engine.tail_model import TailModel


@dataclass(frozen=True, eq=False, kw_only=True)
class NumericalModel(TailModel):
    """Every point is an event, with the weight in ``points.events``."""

    @abstractmethod
    def log_density(self, z: Array, xi: Array, theta: Array) -> Array:
        """Return the log density of (x − μ)/σ."""

    @property
    def search_box(self) -> Box:
        """The limits of the search for an estimate."""
        return self.box

    @cached_property
    def distinct(self) -> Points:
        """The points, with ties merged if no covariate tells them apart. Gauges give many."""
        if not self.layout.stationary:
            return self.points
        x, counts = np.unique(self.points.x, return_counts=True)
        return self.points if x.size == self.nobs else Points(x[None], 1.0 * counts[None], 0.0)

    def log_slope(self, z: Array, xi: Array, theta: Array) -> Array:
        """Return the log of the derivative of `reduce`."""
        return self.log_density(z, xi, theta) - self.standard.logpdf(self.reduce(z, xi, theta))

    def point_logliks(self, x: Array, theta: Array) -> Array:
        """Return the log-likelihood of each standardised value, on a new last axis."""
        mu, log_sigma, xi = self.layout.parameters(theta)
        z = (x - mu * self.has_location) * np.exp(-log_sigma)
        return self.log_density(z, xi, theta[..., None, :]) - log_sigma

    def loglik(self, theta: Array) -> Array:
        """Return the standardised data's log-likelihood."""
        one = np.zeros(1, int)
        with np.errstate(all="ignore"):
            parts = chunks(len(theta), self.distinct.x.size)
            return np.hstack([self._total(self.distinct, theta[None, p], one)[0] for p in parts])

    def derivatives(self, theta: Array) -> Derivatives:
        """Return the standardised data's log-likelihood, gradient and Hessian."""
        sets, points = np.zeros(len(theta), int), self.distinct
        return numerical_derivatives(partial(self._total, points), theta, sets, points.x.size)

    def value_slopes(self, theta: Array) -> Array:
        """Return the derivative of each point's log-likelihood in its value."""
        ahead, behind = (self.point_logliks(self.points.x + step, theta) for step in (1e-3, -1e-3))
        return (ahead - behind) / 2e-3

    def search(self, points: Points, start: Array) -> Optimum:
        """Climb from each row of `start`, on one data set or on one for each."""
        return climb(partial(self._total, points), start, self.search_box, points.x.shape[1])

    def estimate_many(self, points: Points, theta: Array, size: int) -> Array:
        """Estimate θ on other data sets, starting from this one's; NaN where that fails."""
        if self.method != "mle":
            return self.by_moments(points)
        found = self.search(points, self.widened(points, np.tile(theta, (size, 1))))
        return np.where(self.acceptable(found)[:, None], found.theta, np.nan)

    def acceptable(self, found: Optimum) -> Array:
        """Say which searches ended on an estimate."""
        return found.interior

    def highest(self, found: Optimum) -> Array | None:
        """Return the best estimate of several searches on one data set, if any found one."""
        usable = self.acceptable(found)
        return (
            found.theta[np.where(usable, found.value, -np.inf).argmax()] if usable.any() else None
        )

    def widened(self, points: Points, start: Array) -> Array:
        """Raise σ until every point lies well inside the support, 1 + ξz > 0."""
        mu, log_sigma, xi = self.layout.parameters(start)
        inflation = (-xi * (points.x - mu) * np.exp(-log_sigma)).max(axis=1, keepdims=True) / 0.9
        start, size = start.copy(), self.layout.levels.shape[1]
        if self.layout.free[LOG_SIGMA]:
            start[:, :size] += np.log(np.maximum(inflation, 1)) * self.layout.levels[LOG_SIGMA]
        return start

    def _total(self, points: Points, theta: Array, sets: Array) -> Array:
        chosen = points.take(sets)
        terms = self.point_logliks(chosen.x[:, None], theta)
        if isinstance(chosen.events, np.ndarray):
            weights = chosen.events[:, None]
            terms = np.where(weights > 0, terms, 0) * weights
        return terms.sum(axis=-1)
