"""The likelihood of large angles, in two dimensions."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.linalg import block_diag

from evtlearn._core.arrays import Array
from evtlearn.errors import FitError
from evtlearn.inference.model import DerivedParameters
from evtlearn.inference.numerics.differences import climb, numerical_derivatives
from evtlearn.inference.numerics.newton import Box, Derivatives
from evtlearn.multivariate.bivariate.joint_model import JointModel
from evtlearn.multivariate.families.base import angular_mass, log_density
from evtlearn.multivariate.margins.ranks import LargeAngles
from evtlearn.multivariate.margins.tail_margins import TailMargins
from evtlearn.univariate.results.threshold_fit import ThresholdFit


@dataclass(frozen=True, eq=False, kw_only=True)
class AngularModel(JointModel):
    """θ holds the family's parameters, then for each of `tails` its own three.

    The tails play no part in the estimate. They put probabilities in the data's units, and their
    likelihoods are added so that intervals carry their uncertainty.
    """

    large: LargeAngles
    edge: float
    tails: tuple[ThresholdFit, ...]

    @property
    def title(self) -> str:  # type: ignore[override]
        """What was fitted to what."""
        return f"The {self.family.name} model of {self.large}"

    @property
    def names(self) -> tuple[str, ...]:  # type: ignore[override]
        """The family's parameters."""
        return tuple(self.family._ranges)

    @property
    def nobs(self) -> int:  # type: ignore[override]
        """The number of large points."""
        return self.angles.size

    @cached_property
    def angles(self) -> Array:
        """The first variable's share of each large point."""
        return self.large.observed[:, 0]

    @cached_property
    def dependence_box(self) -> Box:
        """The limits of the search over the family's parameters."""
        return Box(np.ones(len(self.names), bool), *self.dependence_limits())

    @cached_property
    def box(self) -> Box:  # type: ignore[override]
        """The limits of the search."""
        boxes = [self.dependence_box, *(tail._model.box for tail in self.tails)]
        return Box(*map(np.concatenate, zip(*boxes, strict=True)))

    @property
    def thresholds(self) -> Array:
        """Where the margins' tails begin."""
        return np.array([tail.threshold for tail in self.tails] or [self.large.radius / 2] * 2)

    @property
    def shape_positions(self) -> tuple[int, ...]:
        """Where each tail's ξ is in θ."""
        return tuple(self._tail_part(j).stop - 1 for j in range(len(self.tails)))

    def standardised(self, theta: Array, j: int, value: Array) -> Array:
        """Return (value − u)/σ."""
        log_sigma = theta[..., self.shape_positions[j] - 1]
        return (value - self.thresholds[j]) / self._margins.scale[j] * np.exp(-log_sigma)

    def interval_doubt(self, ci: str, derived: DerivedParameters, theta: Array) -> str | None:
        """Say that the intervals leave out the estimate's bias."""
        return (
            "The likelihood of angles overstates the dependence, often by more than the width of "
            "this interval. Use fit_bivariate_threshold for limits."
        )

    def large_angles(self, theta: Array) -> Array:
        """Return the angles that were fitted."""
        return self.angles

    def angle_loglik(self, angles: Array, theta: Array, sets: Array) -> Array:
        """Sum log h over rows of angles padded with NaN; near an end, use that end's mass."""
        w, params = angles[sets, None], [p[..., None] for p in self.dependence(theta)]
        terms = log_density(self.family, w, *params)
        if self.edge:
            low, high = (
                angular_mass(self.family, np.array(e), *params) for e in (self.edge, 1 - self.edge)
            )
            terms = np.where(w < self.edge, np.log(low), terms)
            terms = np.where(w > 1 - self.edge, np.log(2 - high), terms)
        return np.where(np.isnan(w), 0.0, terms).sum(axis=-1)

    def loglik(self, theta: Array) -> Array:
        """Return the log-likelihood of the angles plus those of the tails."""
        own = self.angle_loglik(self.angles[None], theta[:, None], np.zeros(len(theta), int))[:, 0]
        return own + sum(
            tail._model.loglik(theta[:, self._tail_part(j)]) for j, tail in enumerate(self.tails)
        )

    def derivatives(self, theta: Array) -> Derivatives:
        """Return the log-likelihood of the angles plus those of the tails."""
        own, sets = theta[:, self.dependence_part], np.zeros(len(theta), int)
        parts = [
            numerical_derivatives(
                partial(self.angle_loglik, self.angles[None]), own, sets, self.nobs
            )
        ]
        parts += [
            t._model.derivatives(theta[:, self._tail_part(j)]) for j, t in enumerate(self.tails)
        ]
        values, gradients, hessians = zip(*parts, strict=True)
        hessian = np.array([block_diag(*blocks) for blocks in zip(*hessians, strict=True)])
        return np.sum(values, axis=0), np.hstack(gradients), hessian

    def parameters(self) -> DerivedParameters:
        """Return the family's parameters."""
        return DerivedParameters(
            len(self.names), lambda theta, k: np.choose(k, self.dependence(theta))
        )

    def minus_log_cdf(self, theta: Array, j: int, value: Array) -> Array:
        """Return −log F."""
        if not self.large.by_ranks:
            return 1 / np.maximum(value, 0)
        ratio, log_sigma, xi = np.moveaxis(theta[..., self._tail_part(j)], -1, 0)
        return self._margins.minus_log_cdf(j, value, (ratio, log_sigma, xi))

    def value_at(self, theta: Array, j: int, minus_log_cdf: Array) -> Array:
        """Return the margin's quantiles."""
        if not self.large.by_ranks:
            return 1 / minus_log_cdf
        return self._margins.value_at(j, minus_log_cdf, *theta[self._tail_part(j)][1:])

    def refit(
        self, theta: Array, size: int, rng: np.random.Generator, *, parametric: bool
    ) -> Array:
        """Estimate θ on angles drawn from H, or on resampled rows that are ranked afresh."""
        if parametric:
            storms = [self.family_at(theta)._storms(k, size * self.nobs, rng) for k in (0, 1)]
            chosen = np.where(rng.random((size * self.nobs, 1)) < 0.5, *storms)
            angles = (chosen[:, 0] / chosen.sum(axis=1)).clip(1e-15, 1 - 1e-15).reshape(size, -1)
        else:
            sets = [w[:, 0] for w in self.large.resampled(size, rng)]
            width = max(map(len, sets))
            angles = np.array(
                [np.pad(w, (0, width - w.size), constant_values=np.nan) for w in sets]
            )
        start = np.tile(theta[self.dependence_part], (size, 1))
        optimum = climb(
            partial(self.angle_loglik, angles), start, self.dependence_box, angles.shape[1]
        )
        tails = [t._model.refit(t._theta, size, rng, parametric=parametric) for t in self.tails]
        return np.hstack([np.where(optimum.converged[:, None], optimum.theta, np.nan), *tails])

    def data_key(self) -> Hashable:
        """Identify the angles, and how those near the ends are used."""
        return self.angles.tobytes(), self.edge

    def _tail_part(self, j: int) -> slice:
        return slice(len(self.names) + 3 * j, len(self.names) + 3 * j + 3)

    @cached_property
    def _margins(self) -> TailMargins:
        if not self.tails:
            raise FitError(
                "A margin has no GPD fit above this quantile, so nothing can be said in the data's "
                "units. Use a lower quantile, or fit.dependence on the Fréchet scale."
            )
        scale = np.array([tail._model.scale for tail in self.tails])
        return TailMargins(self.large.sample.values, self.thresholds, scale)
