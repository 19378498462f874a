"""The base of every univariate model: its distribution at given covariates, and its rate."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Numbers
from evtlearn.distributions.base import Distribution
from evtlearn.distributions.interval_censored import spread_variates
from evtlearn.distributions.reduced import expand, reduce
from evtlearn.errors import DataError
from evtlearn.inference.formulas.design import bases_at
from evtlearn.inference.intervals.covariance import effective_parameters
from evtlearn.inference.model import DerivedParameters, Model
from evtlearn.inference.numerics.differences import along_each_entry
from evtlearn.inputs.tables import as_table
from evtlearn.univariate.engine.covariates import CovariateRows
from evtlearn.univariate.engine.implicit_bootstrap import matching_parameters
from evtlearn.univariate.engine.likelihood import LOG_SIGMA, MU, XI, Points, value_slopes
from evtlearn.univariate.engine.likelihood_model import LikelihoodModel
from evtlearn.univariate.engine.short_samples import bartlett_factor, interval_doubt


@dataclass(frozen=True, eq=False, kw_only=True)
class TailModel(LikelihoodModel):
    """A model whose values are μ + σ expand(h, ξ), for a variate h that follows `standard`."""

    @abstractmethod
    def log_rate(self, theta: Array) -> Numbers:
        """Return the log of the number of blocks, or of events, in a year."""

    @abstractmethod
    def variate(self, period: Array) -> Array:
        """Return −log of the expected yearly number of exceedances of a return level."""

    @abstractmethod
    def period(self, variate: Array) -> Array:
        """Invert `variate`."""

    @abstractmethod
    def distribution(self, theta: Array, at: CovariateRows) -> Distribution:
        """Return the distribution of one observation, in the user's units."""

    @abstractmethod
    def residuals(self, theta: Array, points: Points) -> Array:
        """Return the reduced variates, which follow `standard` if the model is right."""

    @property
    @abstractmethod
    def standard(self) -> Distribution:
        """The distribution of the residuals."""

    @property
    def has_rate(self) -> bool:
        """Whether it is known how many observations make a year."""
        return True

    @property
    def can_calibrate(self) -> bool:
        """Whether it has independent values, and by moments a free location and scale."""
        free = self.layout.free
        pivotal = free[LOG_SIGMA] and (free[MU] or not self.has_location)
        return self.independent and (self.method == "mle" or pivotal)

    def canonical(self, theta_hat: Array, theta: Array) -> Array:
        """Return φ, for data that move with θ̂ so that each value keeps its probability."""
        motion = along_each_entry(lambda at: self.moved_values(theta_hat, at), theta_hat)
        return self.value_slopes(theta) @ motion.T

    def moved_values(self, theta_hat: Array, theta: Array) -> Array:
        """Return the points that have the same probabilities under each θ as the data under θ̂."""
        mu, log_sigma, xi = self.layout.parameters(theta)
        reduced = self.reduced(theta_hat[None], self.points)
        return mu * self.has_location + np.exp(log_sigma) * self.expand(reduced, xi, theta)

    def value_slopes(self, theta: Array) -> Array:
        """Return the derivative of each point's log-likelihood in its value."""
        return value_slopes(self.points, self.layout, theta)

    def implicit_refit(self, theta: Array, size: int, rng: np.random.Generator) -> Array:
        """Draw parameters under which a simulated sample has the observed moments."""
        variates = self.standard.sample((size, self.nobs), rng)

        def estimates(xi: Array, rows: Array) -> Array:
            return self.by_moments(Points(self.expand(variates[rows], xi[:, None], theta)))

        return matching_parameters(estimates, theta, size)

    def interval_doubt(self, ci: str, derived: DerivedParameters, theta: Array) -> str | None:
        """Doubt a delta or bootstrap interval of a level that lies far beyond the data."""
        reach = 0.0
        if derived.variates is not None:
            rate = self.log_rate(theta) if self.has_rate else 0.0
            reach = float(np.max(derived.variates + rate))
        count = self.nobs / self.design_effect(theta)
        best = "calibrated" if self.can_calibrate else "profile" if self.method == "mle" else None
        return interval_doubt(ci, count, reach, free_shape=self.layout.free[XI], instead=best)

    def design_effect(self, theta: Array) -> float:
        """Return how many of the values carry as much information as one independent value."""
        if self.independent:
            return 1.0
        if self.method != "mle":
            assert self.groups is not None
            return self.nobs / min(self.nobs, self.groups.max() + 1)
        return max(1.0, effective_parameters(self, theta) / self.box.free[self.positions].sum())

    def ratio_pvalue(self, other: Model, statistic: float, df: int) -> float:
        """Return the p-value, after Bartlett's correction for the size of the sample."""
        assert isinstance(other, TailModel)
        factor = bartlett_factor(self.layout, other.layout, self.kind_of_data, *self.values.shape)
        return super().ratio_pvalue(other, statistic / factor, df)

    def reduce(self, z: Array, xi: Array, theta: Array) -> Array:
        """Take (x − μ)/σ to the `standard` scale. `theta` holds any further shape parameters."""
        return reduce(z, xi)

    def expand(self, h: Array, xi: Array, theta: Array) -> Array:
        """Invert `reduce`."""
        return expand(h, xi)

    def log_slope(self, z: Array, xi: Array, theta: Array) -> Array:
        """Return the log of the derivative of `reduce`."""
        return -xi * reduce(z, xi)

    def covariate_rows(self, newdata: Any) -> CovariateRows:
        """Read the rows at which the user wants an answer."""
        if newdata is None:
            if not self.stationary:
                raise DataError(
                    "This fit has covariates, so the answer depends on them: "
                    "pass their values as newdata=DataFrame."
                )
            newdata = pd.DataFrame(index=pd.RangeIndex(1))
        table = as_table(newdata, "newdata")
        if not len(table):
            raise DataError("newdata has no rows.")
        bases = bases_at(self.designs, table)
        ones = np.ones(len(table))
        return CovariateRows(bases, self.origin * ones, table.index, -np.inf * ones)

    def at(self, theta: Array, covariates: CovariateRows, row: Array) -> tuple[Array, Array, Array]:
        """Return the standardised μ, σ and ξ in the given rows of `covariates`."""
        mu, log_sigma, xi = (
            np.vecdot(theta[..., part], basis[row])
            for part, basis in zip(self.layout.slices, covariates.bases, strict=True)
        )
        return mu * self.has_location, np.exp(log_sigma), xi

    def observed_distribution(self, theta: Array, at: CovariateRows) -> Distribution:
        """Return the distribution of one of `values`."""
        return self.distribution(theta, at)

    def observation_rate(self, theta: Array) -> float:
        """Return how many of `values` make a year."""
        return float(np.exp(self.log_rate(theta)))

    def require_covered(self, covariates: CovariateRows, row: Array, z: Array) -> None:
        """Refuse standardised levels that lie short of the threshold."""
        if (z < covariates.floor[row] - 1e-12).any():
            raise DataError(
                "This asks about a level short of the threshold, where the model says nothing. "
                "Ask about a rarer event (for an upper tail, the quantile 0.99 and not 0.01), or "
                "fit with a less extreme threshold."
            )

    def observation_at(
        self, theta: Array, covariates: CovariateRows, row: Array
    ) -> tuple[Array, Array, Array]:
        """Return the standardised μ, σ and ξ that reduce an observation to `standard`."""
        return self.at(theta, covariates, row)

    def reduced(self, theta: Array, points: Points) -> Array:
        """Return the reduced variate of every point, for each row of `theta`."""
        mu, log_sigma, xi = self.layout.parameters(theta)
        z = (points.x - mu) * np.exp(-log_sigma)
        reduced = self.reduce(z, xi, theta[:, None])
        if not points.width:
            return reduced
        ranks = points.x.argsort(axis=1, kind="stable").argsort(axis=1)
        width, maxima = points.width * np.exp(-log_sigma), self.kind_of_data == "maxima"
        return np.where(points.events > 0, spread_variates(z, width, xi, ranks, maxima), reduced)

    def tested_residuals(self, theta: Array, points: Points) -> Array:
        """Return the residuals that a test of fit should judge."""
        return self.residuals(theta, points)
