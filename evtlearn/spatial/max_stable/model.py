"""The pairwise likelihood of a max-stable process (Padoan, Ribatet and Sisson 2010)."""

from collections.abc import Hashable
from dataclasses import dataclass, fields
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy.special import expit, logit

from evtlearn._core.arrays import Array, chunks
from evtlearn.inference.default_priors import UNIFORM, Prior, normal_prior
from evtlearn.inference.model import DerivedParameters, Model
from evtlearn.inference.numerics.differences import numerical_derivatives
from evtlearn.inference.numerics.newton import Box, Derivatives, Optimum, maximise
from evtlearn.spatial.sites import uniform_ranks

_JACKKNIFE_GROUPS = 40
_FEWEST_FOR_SCHLATHER = 300


@dataclass(frozen=True, eq=False)
class PairwiseModel(Model):
    """θ holds log(range/typical distance) and, if the process has one, logit(smooth/2).

    The log-likelihood is divided by the number of pairs, which changes no estimate or interval.
    """

    process: Any
    values: Array
    pairs: tuple[Array, Array]
    distance: Array

    independent = False
    open_edges = False

    @property
    def title(self) -> str:  # type: ignore[override]
        """What was fitted to what."""
        return (
            f"The {self.process.name} process on {self.distance.size} pairs in {self.nobs} blocks"
        )

    @property
    def names(self) -> tuple[str, ...]:  # type: ignore[override]
        """The process's parameters."""
        return tuple(each.name for each in fields(self.process))

    @property
    def nobs(self) -> int:  # type: ignore[override]
        """The number of blocks."""
        return len(self.values)

    @property
    def box(self) -> Box:  # type: ignore[override]
        """The limits of the search."""
        size = len(self.names)
        return Box(
            np.ones(size, bool),
            np.array([-10, logit(0.02)])[:size],
            np.array([10, logit(0.998)])[:size],
        )

    def natural(self, theta: Array) -> list[Array]:
        """Return the range, and any smoothness."""
        range_ = np.median(self.distance) * np.exp(theta[..., 0])
        return [range_, 2 * expit(theta[..., -1])][: len(self.names)]

    @cached_property
    def _scores(self) -> Array:
        return _log_exponential(self.values)

    def block_logliks(self, scores: Array, theta: Array) -> Array:
        """Return each block's sum over pairs, for one θ."""
        total, params = np.zeros(len(scores)), self.natural(theta)
        for part in chunks(self.distance.size, len(scores)):
            log_a, log_b = (scores[:, sites[part]] for sites in self.pairs)
            log_p, log_q, log_m = self.process._slopes(log_a - log_b, self.distance[part], *params)
            terms = np.logaddexp(log_p + log_q, log_m - log_b) + 2 * (log_a + log_b)
            terms -= np.exp(log_a + log_p) + np.exp(log_b + log_q)
            total += np.where(np.isnan(log_a + log_b), 0, terms).sum(axis=1)
        return total / self.distance.size

    def loglik(self, theta: Array) -> Array:
        """Return the mean pairwise log-likelihood."""
        return np.array([self.block_logliks(self._scores, each).sum() for each in theta])

    def default_priors(self) -> list[Prior]:
        """Return priors for the range and any smoothness."""
        range_ = normal_prior(2, "Normal(0, 2²) in logs, about the median distance")
        return [range_, UNIFORM][: len(self.names)]

    def derivatives(self, theta: Array, scores: Array | None = None) -> Derivatives:
        """Return the mean pairwise log-likelihood, its gradient and its Hessian."""
        each = partial(self.block_logliks, self._scores if scores is None else scores)

        def loglik(points: Array, _: Array) -> Array:
            return np.apply_along_axis(each, -1, points).sum(axis=-1)

        return numerical_derivatives(loglik, theta, np.zeros(len(theta)), 1)

    def search(self, start: Array, scores: Array | None = None) -> Optimum:
        """Climb from one start."""
        return maximise(lambda at, _: self.derivatives(at, scores), start[None], self.box, 60)

    def leave_out_steps(self, theta: Array) -> Array:
        """Return θ's Newton step as each group of blocks is left out and the rest re-ranked.

        Ranks bias the estimates. The steps keep enough of their mean for the jackknife to add the
        square of that bias to the variance.
        """
        groups, gradients = np.arange(self.nobs) % _JACKKNIFE_GROUPS, []
        for group in np.unique(groups):
            each = partial(self.block_logliks, _log_exponential(self.values[groups != group]))
            slopes = [each(theta + s) - each(theta - s) for s in 1e-4 * np.eye(theta.size)]
            gradients.append(np.mean(slopes, axis=1) * self.nobs / 2e-4)
        steps = np.linalg.solve(-self.derivatives(theta[None])[2][0], np.transpose(gradients)).T
        return steps + (np.sqrt(len(steps) - 1) - 1) * steps.mean(axis=0)

    def interval_doubt(self, ci: str, derived: DerivedParameters, theta: Array) -> str | None:
        """Doubt the Schlather process, whose likelihood is nearly flat towards short ranges."""
        if self.process.name != "schlather" or self.nobs >= _FEWEST_FOR_SCHLATHER:
            return None
        return (
            f"With under {_FEWEST_FOR_SCHLATHER} blocks, the 95% intervals of a Schlather fit "
            "cover only about 90%. Ask for level=0.99, or use more blocks or model='brown_resnick'."
        )

    def parameters(self) -> DerivedParameters:
        """Return the process's parameters."""
        return DerivedParameters(
            len(self.names), lambda theta, k: np.choose(k, self.natural(theta))
        )

    def refit(
        self, theta: Array, size: int, rng: np.random.Generator, *, parametric: bool
    ) -> Array:
        """Estimate θ on resampled blocks, ranked afresh."""
        found = [
            self.search(theta, _log_exponential(rng.choice(self.values, self.nobs)))
            for _ in range(size)
        ]
        return np.array([np.where(each.converged[0], each.theta[0], np.nan) for each in found])

    def data_key(self) -> Hashable:
        """Identify the data and the pairs."""
        return self.values.tobytes(), self.distance.tobytes()

    def contains(self, other: Model) -> bool:
        """No test applies to a pairwise likelihood."""
        return False


def _log_exponential(values: Array) -> Array:
    """Return log a = −log z, where z is the unit Fréchet value of each rank."""
    return np.log(-np.log(uniform_ranks(values)))
