"""The Poisson process of exceedances, in the parameters of the annual maximum.

This is the fast form. The textbook formulas are in `point_process.py`.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.distributions import GEV, Reflected
from evtlearn.distributions.base import Distribution
from evtlearn.distributions.reduced import expand
from evtlearn.inference.numerics.differences import along_each_entry
from evtlearn.series.timeline import block_weights
from evtlearn.univariate.engine.covariates import CovariateRows
from evtlearn.univariate.engine.likelihood import Layout, Points, point_scores
from evtlearn.univariate.engine.solver import solve
from evtlearn.univariate.engine.threshold_model import ThresholdModel


@dataclass(frozen=True, eq=False, kw_only=True)
class PointProcessModel(ThresholdModel):
    """The designs have a row for every observation.

    The points are the events, then one threshold for each stratum: the observations that share
    covariates, threshold and block. A threshold's exposure is the years observed in its stratum.
    """

    kind_of_data = "points"

    @property
    def title(self) -> str:  # type: ignore[override]
        """What was fitted to what."""
        return self.titled("Point-process")

    @cached_property
    def _strata(self) -> tuple[Array, Array]:
        """One row of the data for each stratum, and the stratum of every row."""
        columns = [self.data.threshold, *(d.basis for d in self.designs if d.basis is not None)]
        key = np.column_stack(columns if self.groups is None else [*columns, self.groups])
        # Like rows differ by rounding after the basis is made orthogonal.
        key = np.round(key / np.append(self.scale, np.ones(key.shape[1] - 1)), 10) + 0.0
        rows = np.ascontiguousarray(key).view(f"V{key.shape[1] * 8}").ravel()
        _, first, member = np.unique(rows, return_index=True, return_inverse=True)
        return first, member

    @cached_property
    def design_rows(self) -> Array:
        """The row of each event, then of each threshold."""
        return np.append(self.events, self._strata[0])

    @cached_property
    def points(self) -> Points:
        """Events with no exposure, then thresholds with no event."""
        first, member = self._strata
        x = np.append(self.data.x[self.events], self.data.threshold[first])
        exposure = np.append(np.zeros(self.nobs), np.bincount(member, self.data.years))
        events = 1.0 * (np.arange(x.size) < self.nobs)
        x = (x - self.origin) / self.scale
        return Points(x[None], events[None], exposure[None], self.width)

    def block_scores(self, theta: Array) -> Array:
        """Return each block's share of the gradient."""
        assert self.groups is not None
        scores = point_scores(self.points, self.layout, theta)
        return self.block_totals(scores, self.groups[self.design_rows])

    def simulate(self, theta: Array, size: int, rng: np.random.Generator) -> Points:
        """Draw new sizes for the events that were seen."""
        self.require_independence()
        x = np.tile(self.points.x, (size, 1))
        x[:, : self.nobs] = self._draw(theta, self._threshold_points, size, rng)
        return self.points._replace(x=x)

    def resample(self, size: int, rng: np.random.Generator) -> Points:
        """Draw whole blocks, or else each observation, so that each event has a Poisson weight."""
        x, events, exposure, width = self.points
        if self.groups is None:
            counts = np.zeros((size, x.shape[1]))
            counts[:, : self.nobs] = rng.poisson(1.0, (size, self.nobs))
            return Points(x, counts, exposure, width)
        weights = block_weights(self.groups, size, rng)[:, self.groups[self.design_rows]]
        return Points(x, weights * events, weights * exposure, width)

    def refit(
        self, theta: Array, size: int, rng: np.random.Generator, *, parametric: bool
    ) -> Array:
        """Estimate θ on resampled records, or on simulated ones with new times and sizes."""
        if parametric:
            return np.array([self._refit_simulated(theta, rng) for _ in range(size)])
        return super().refit(theta, size, rng, parametric=False)

    def canonical(self, theta_hat: Array, theta: Array) -> Array:
        """Return φ, from the sizes of the events and from each stratum's Poisson count."""
        exposure = np.ravel(self.points.exposure)[self.nobs :]

        def log_counts(at: Array) -> Array:
            return np.log(exposure) - self.reduced(at, self.points)[:, self.nobs :]

        motion = along_each_entry(lambda at: np.exp(log_counts(at)), theta_hat)
        counts = np.nan_to_num(log_counts(theta), neginf=0.0) @ motion.T
        return super().canonical(theta_hat, theta) + counts

    def moved_values(self, theta_hat: Array, theta: Array) -> Array:
        """Keep the thresholds, and each event's probability given that it exceeds its own."""
        mu, log_sigma, xi = self.layout.parameters(theta)
        reduced = self.reduced(theta, self.points)
        excesses = self.residuals(theta_hat[None], self.points)
        reduced[:, : self.nobs] = reduced[:, self._threshold_points] + excesses
        moved = mu + np.exp(log_sigma) * expand(reduced, xi)
        return np.where(self.points.events, moved, self.points.x)

    def by_moments(self, points: Points) -> Array:
        """Refuse: this model is fitted by likelihood alone."""
        raise NotImplementedError

    def log_rate(self, theta: Array) -> float:
        """Return 0, since the parameters describe one year."""
        return 0.0

    def observation_rate(self, theta: Array) -> float:
        """Return the number of events in a year."""
        assert self.years is not None
        return self.nobs / self.years

    def distribution(self, theta: Array, at: CovariateRows) -> Distribution:
        """Return the distribution of the annual extreme, which holds beyond the threshold."""
        mu, sigma, xi = self.at(theta, at, at.rows)
        gev = GEV(self.origin + self.scale * mu, self.scale * sigma, xi)
        return gev if self.sign > 0 else Reflected(gev)

    def residuals(self, theta: Array, points: Points) -> Array:
        """Return the excesses on the standard exponential scale."""
        reduced = self.reduced(theta, points)
        return reduced[:, : self.nobs] - reduced[:, self._threshold_points]

    def data_key(self) -> Hashable:
        """Identify the exceedances, their thresholds and the time observed."""
        return super().data_key(), self.years

    @cached_property
    def _threshold_points(self) -> Array:
        """For each event, the point that holds its threshold."""
        return self.nobs + self._strata[1][self.events]

    def _draw(self, theta: Array, thresholds: Array, size: int, rng: np.random.Generator) -> Array:
        """Draw a value beyond each of the given threshold points."""
        reduced = self.reduced(theta[None], self.points)
        mu, log_sigma, xi, at_threshold = (
            np.broadcast_to(values, reduced.shape)[:, thresholds]
            for values in (*self.layout.parameters(theta[None]), reduced)
        )
        excesses = rng.standard_exponential((size, thresholds.size))
        x = mu + np.exp(log_sigma) * expand(at_threshold + excesses, xi)
        return self.rounded(x, self.points.x[:, thresholds] + self.width / 2)

    def _refit_simulated(self, theta: Array, rng: np.random.Generator) -> Array:
        x, _, exposure = (np.asarray(field)[0] for field in self.points[:3])
        thresholds = np.arange(self.nobs, x.size)
        expected = exposure[thresholds] * np.exp(
            -self.reduced(theta[None], self.points)[0, thresholds]
        )
        exceeded = np.repeat(thresholds, rng.poisson(expected))
        rows = np.append(exceeded, thresholds)
        events = 1.0 * (np.arange(rows.size) < exceeded.size)
        values = np.append(self._draw(theta, exceeded, 1, rng), x[thresholds])
        points = Points(
            values[None], events[None], ((1 - events) * exposure[rows])[None], self.width
        )
        bases = tuple(None if basis is None else basis[rows] for basis in self.layout.bases)
        return solve(points, Layout(self.layout.free, bases), theta[None]).estimates()[0]
