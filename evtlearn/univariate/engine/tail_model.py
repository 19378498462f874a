"""What the univariate models share: μ, log σ and ξ on standardised data, and return levels."""

from abc import abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from evtlearn._core.arrays import Array, Values, chunks
from evtlearn._core.rounding import Lattice
from evtlearn.distributions.base import Distribution
from evtlearn.distributions.interval_censored import spread_variates
from evtlearn.distributions.reduced import expand, reduce
from evtlearn.errors import DataError, FitError, warn
from evtlearn.inference.formulas.design import Design, bases_at
from evtlearn.inference.model import DerivedParameters, Model
from evtlearn.inference.numerics.newton import Box, Derivatives
from evtlearn.inputs.tables import as_table
from evtlearn.univariate.engine import status
from evtlearn.univariate.engine.covariates import CovariateRows
from evtlearn.univariate.engine.likelihood import (
    XI,
    Layout,
    Points,
    loglik,
    loglik_derivatives,
    stationary_layout,
)
from evtlearn.univariate.engine.solver import solve
from evtlearn.univariate.engine.status import Status


@dataclass(frozen=True, eq=False, kw_only=True)
class TailModel(Model):
    """A model of sign × x, standardised as (sign × x − origin)/scale; sign is −1 for minima.

    Attributes
    ----------
    values
        The observations in the user's units, a row for each row of the designs.
    label
        What to call the values on a plot.
    resolution, lattice
        The step to which the values are rounded, or 0; and the lattice of sign × x, unless the
        step is too fine to place one.
    """

    values: Array
    designs: tuple[Design, ...]
    sign: float
    origin: float
    scale: float
    label: str
    method: str = "mle"
    resolution: float = 0.0
    lattice: Lattice | None = None

    has_location = True
    has_tail_index = True  # whether the shape is the ξ of extreme value theory
    kind_of_data = "maxima"  # likelihoods can be compared only within a kind
    shape_unit = 1.0  # the shape that the user sees, over the working one

    @property
    @abstractmethod
    def index(self) -> pd.Index:
        """The label of each row of `values`."""

    @property
    @abstractmethod
    def points(self) -> Points:
        """The data, as the likelihood sees them."""

    @property
    @abstractmethod
    def design_rows(self) -> Array:
        """For each point, its row in the designs."""

    @abstractmethod
    def simulate(self, theta: Array, size: int, rng: np.random.Generator) -> Points:
        """Draw data sets like the observed one from the model."""

    @abstractmethod
    def resample(self, size: int, rng: np.random.Generator) -> Points:
        """Draw data sets from the observed one, as weights on its points."""

    @abstractmethod
    def by_moments(self, points: Points) -> Array:
        """Estimate θ for each data set by moments of some kind, with NaN where that fails."""

    @abstractmethod
    def log_rate(self, theta: Array) -> Values:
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

    @cached_property
    def layout(self) -> Layout:
        """Where each parameter is in θ, and its basis at each point."""
        free = tuple(design.fixed is None for design in self.designs)
        if all(design.basis is None for design in self.designs):
            return stationary_layout(free)
        bases = (None if d.basis is None else d.basis[self.design_rows] for d in self.designs)
        return Layout(free, tuple(bases))

    @cached_property
    def box(self) -> Box:  # type: ignore[override]
        """The limits of the search."""
        return self.layout.box

    @cached_property
    def names(self) -> tuple[str, ...]:  # type: ignore[override]
        """The labels of the coefficients."""
        return tuple(name for design in self.designs for name in design.names)

    @property
    def nobs(self) -> int:  # type: ignore[override]
        """The number of rows observed."""
        return len(self.values)

    @property
    def stationary(self) -> bool:
        """Whether every observation has the same distribution."""
        return self.layout.stationary

    @property
    def has_rate(self) -> bool:
        """Whether it is known how many observations make a year."""
        return True

    @cached_property
    def fixed(self) -> tuple[float | None, ...]:
        """The standardised μ, σ and ξ where they are fixed, and None where they are free."""
        mu, sigma, xi = (design.fixed for design in self.designs)
        return (
            None if mu is None else (self.sign * mu - self.origin) / self.scale,
            None if sigma is None else sigma / self.scale,
            None if xi is None else xi / self.shape_unit,
        )

    def reduce(self, z: Array, xi: Array, theta: Array) -> Array:
        """Take (x − μ)/σ to the `standard` scale. `theta` holds any further shape parameters."""
        return reduce(z, xi)

    def expand(self, h: Array, xi: Array, theta: Array) -> Array:
        """Invert `reduce`."""
        return expand(h, xi)

    def log_slope(self, z: Array, xi: Array, theta: Array) -> Array:
        """Return the log of the derivative of `reduce`."""
        return -xi * reduce(z, xi)

    def from_values(self, values: Array, origin: Values) -> Array:
        """Standardise values in the user's units."""
        return (self.sign * values - origin) / self.scale

    def to_values(self, z: Array, origin: Values) -> Array:
        """Invert `from_values`."""
        return self.sign * (origin + self.scale * z)

    @property
    def width(self) -> float:
        """The standardised `resolution`."""
        return self.resolution / self.scale

    def rounded(self, x: Array, anchor: Values) -> Array:
        """Round simulated points as the data were. `anchor` is any point of their lattice."""
        return anchor + self.width * np.rint((x - anchor) / self.width) if self.resolution else x

    def jacobian(self, values: Array) -> Values:
        """Return how many of the user's units make a standardised one, at these values."""
        return self.scale

    def loglik(self, theta: Array) -> Array:
        """Return the standardised data's log-likelihood."""
        parts = chunks(len(theta), self.points.x.shape[1])
        values = np.hstack([loglik(self.points, self.layout, theta[part]) for part in parts])
        if self.layout.bases[XI] is None:
            return values
        return np.where(self.layout.parameters(theta)[XI].min(axis=1) > -1, values, -np.inf)

    @property
    def loglik_constant(self) -> float:
        """What the change back to the user's units adds: nothing to a probability."""
        if self.resolution:
            return 0.0
        observed = self.values[~np.isnan(self.values)]
        return -float(np.log(self.jacobian(observed) * np.ones(observed.size)).sum())

    def derivatives(self, theta: Array) -> Derivatives:
        """Return the standardised data's log-likelihood, gradient and Hessian."""
        return loglik_derivatives(self.points, self.layout, theta)

    def start(self, xi: float) -> Array:
        """Return θ for the standard distribution with this shape, or the fixed values."""
        mu, sigma, shape = self.fixed
        levels = [mu or 0.0, np.log(sigma or 1.0), xi if shape is None else shape]
        return np.array(levels) @ self.layout.levels

    def estimate(self, start: Array) -> tuple[Array, float, list[str], bool]:
        """Fit the observed data: θ, the log-likelihood, warnings, and whether it is regular."""
        if self.method == "pwm":
            theta = self.by_moments(self.points)[0]
            if np.isnan(theta).any():
                raise FitError(
                    "No distribution of this family has these L-moments: nearly all values are "
                    "tied, or xi is fixed at 1 or more. Check the data, or use method='mle'."
                )
            value, notes, regular = loglik(self.points, self.layout, theta[None])[0], [], True
            if np.isinf(value):
                notes = ["Some observations lie beyond an end point of the fitted distribution."]
        else:
            (theta,), (value,), (outcome,) = solve(self.points, self.layout, start[None])
            if outcome == Status.NO_MAXIMUM:
                if self.resolution:
                    raise status.too_coarse()
                lowest = self.layout.parameters(theta[None])[XI].min()
                raise status.no_maximum(lowest, not self.layout.stationary)
            regular = bool(outcome != Status.NONREGULAR)
            notes = [status.NOTES[outcome]] if outcome in status.NOTES else []
        for note in notes:
            warn(note)
        return theta, float(value + self.loglik_constant), notes, regular

    def estimate_many(self, points: Points, theta: Array, size: int) -> Array:
        """Estimate θ on other data sets, starting from this one's; NaN where that fails."""
        if self.method == "pwm":
            return self.by_moments(points)
        return solve(points, self.layout, np.tile(theta, (size, 1))).estimates()

    def refit(
        self, theta: Array, size: int, rng: np.random.Generator, *, parametric: bool
    ) -> Array:
        """Estimate θ on simulated or resampled data sets."""
        points = self.simulate(theta, size, rng) if parametric else self.resample(size, rng)
        return self.estimate_many(points, theta, size)

    def parameters(self) -> DerivedParameters:
        """Return the coefficients in the user's units; those of a varying σ are of log σ."""
        factors = (self.sign * self.scale, 1.0, self.shape_unit)
        shifts = (self.sign * self.origin, np.log(self.scale), 0.0)
        maps = [np.eye(1) if d.to_columns is None else d.to_columns for d in self.designs]
        matrix = block_diag(*(factor * m for factor, m in zip(factors, maps, strict=True)))
        offset = np.concatenate(
            [s * m @ d.constant for s, m, d in zip(shifts, maps, self.designs, strict=True)]
        )
        plain_sigma = np.array([name == "sigma" for d in self.designs for name in d.names])
        offset[plain_sigma] = 0.0

        def function(theta: Array, which: Array) -> Array:
            linear = np.vecdot(theta[..., : len(matrix)], matrix[which])
            is_sigma = plain_sigma[which]
            return np.where(is_sigma, self.scale * np.exp(is_sigma * linear), linear)

        return DerivedParameters(len(matrix), function, lambda values: values + offset)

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

    def levels(self, covariates: CovariateRows, row: Array, variate: Array) -> DerivedParameters:
        """Return the level with each yearly reduced variate, each in its row.

        An infinite variate gives the end point μ − σ/ξ. That is carried as the angle whose
        cotangent is minus the end point, which passes smoothly through ξ = 0.
        """
        origin, is_end = covariates.origin[row], np.isinf(variate)

        def function(theta: Array, which: Array) -> Array:
            mu, sigma, xi = self.at(theta, covariates, row[which])
            level = mu + sigma * self.expand(variate[which] + self.log_rate(theta), xi, theta)
            if not is_end.any():
                return level
            return np.where(is_end[which], np.arctan2(xi, sigma - xi * mu), level)

        def report(z: Array) -> Array:
            return self.to_values(np.where(is_end, from_angle(z), z), origin)

        return DerivedParameters(len(row), function, report)

    def variates(self, covariates: CovariateRows, row: Array, level: Array) -> DerivedParameters:
        """Return the yearly reduced variate of each level, each in its row."""
        z = self.from_values(level, covariates.origin[row])
        self.require_covered(covariates, row, z)

        def function(theta: Array, which: Array) -> Array:
            mu, sigma, xi = self.at(theta, covariates, row[which])
            return self.reduce((z[which] - mu) / sigma, xi, theta) - self.log_rate(theta)

        return DerivedParameters(len(row), function)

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

    def data_key(self) -> Hashable:
        """Identify the data, whatever their order."""
        values = np.sort(self.values, axis=0).tobytes()
        return self.kind_of_data, self.sign, self.resolution, values

    def contains(self, other: Model) -> bool:
        """Say whether each of `other`'s parameters is at most as flexible as this model's."""
        if type(other) is not type(self):
            return False
        return all(map(Design.contains, self.designs, other.designs))


def from_angle(angle: Array) -> Array:
    """Return minus the cotangent, which runs from −inf at −π to inf at 0 and stays there."""
    with np.errstate(all="ignore"):
        return np.where(angle >= 0, np.inf, np.where(angle <= -np.pi, -np.inf, -1 / np.tan(angle)))
