"""The Gaussian tail model in parameters that always give a valid correlation matrix."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import log_ndtr, ndtr

from evtlearn._core.arrays import Array
from evtlearn.distributions.reduced import expand
from evtlearn.inference.default_priors import Prior
from evtlearn.inference.model import DerivedParameters, Model
from evtlearn.inference.numerics.newton import Box, Derivatives, Optimum, maximise, newton_step
from evtlearn.multivariate.gaussian_tail.correlations import (
    correlation_matrix,
    fisher_derivatives,
    free_numbers,
    made_valid,
    pair_correlations,
    pair_indices,
    symmetric,
)
from evtlearn.multivariate.gaussian_tail.likelihood import normal_score
from evtlearn.multivariate.gaussian_tail.pair_sum import PairSum
from evtlearn.series.timeline import block_weights
from evtlearn.univariate.engine.likelihood import XI_MAX, XI_MIN

EDGE = 3.8  # a partial correlation of 0.999
_PARTIAL = Prior("uniform partial correlation", log_slope=lambda r: -2 * np.logaddexp(r, -r))


@dataclass(frozen=True, eq=False, kw_only=True)
class GaussianTailModel(Model):
    """GPD tails, joined by a Gaussian copula and censored below their thresholds.

    θ is the φ of `PairSum` for the standardised data, with the free numbers of `correlations` in
    the place of atanh ρ.

    Attributes
    ----------
    signs
        −1 for a variable whose extremes are low. `frame`, `thresholds` and the levels here are
        multiplied by it.
    groups
        The block of each row, if only whole blocks are taken to be independent.
    """

    frame: pd.DataFrame
    thresholds: Array
    scale: Array
    groups: Array | None
    signs: Array
    independent = False

    @property
    def dim(self) -> int:
        """The number of variables."""
        return self.frame.shape[1]

    @property
    def nobs(self) -> int:  # type: ignore[override]
        """The number of rows."""
        return len(self.frame)

    @property
    def title(self) -> str:  # type: ignore[override]
        """What was fitted to what."""
        return f"The Gaussian tail model of {self.dim} variables in {self.nobs} rows"

    @cached_property
    def pair_labels(self) -> pd.MultiIndex:
        """The two columns of each pair."""
        later, earlier = (self.frame.columns[k] for k in pair_indices(self.dim))
        return pd.MultiIndex.from_arrays([earlier, later], names=["first", "second"])

    @cached_property
    def names(self) -> tuple[str, ...]:  # type: ignore[override]
        """The labels of the parameters."""
        margins = (f"{kind}:{name}" for name in self.frame for kind in ("sigma", "xi"))
        return (*margins, *(f"rho:{first},{second}" for first, second in self.pair_labels))

    @property
    def dependence_part(self) -> slice:
        """Where the correlations are in θ."""
        return self.pair_sum.dependence_part

    @cached_property
    def box(self) -> Box:  # type: ignore[override]
        """The limits of the search."""
        limits = [(-np.inf, np.inf), (XI_MIN, XI_MAX)] * self.dim
        limits += [(-EDGE, EDGE)] * len(self.pair_labels) + [(-np.inf, np.inf)] * self.dim
        return Box(np.ones(len(limits), bool), *np.array(limits).T)

    @cached_property
    def excesses(self) -> Array:
        """The standardised excesses: 0 if censored, NaN if missing."""
        return np.maximum(self.frame.to_numpy() - self.thresholds, 0) / self.scale

    @cached_property
    def pair_sum(self) -> PairSum:
        """The likelihood."""
        return PairSum(self.excesses)

    def margins(self, theta: Array) -> tuple[Array, Array, Array]:
        """Return log(σ/scale), ξ and each threshold's normal score, a column a variable."""
        return self.pair_sum.margins(theta)

    def fisher(self, theta: Array) -> Array:
        """Return φ."""
        phi, part = theta.copy(), self.dependence_part
        phi[..., part] = np.arctanh(pair_correlations(theta[..., part]))
        return phi

    def jacobian(self, theta: Array) -> Array:
        """Return the derivative of φ at one θ."""
        jacobian, part = np.eye(theta.size), self.dependence_part
        jacobian[part, part] = fisher_derivatives(theta[part], 0 * theta[part])[0]
        return jacobian

    def correlation(self, theta: Array) -> Array:
        """Return the correlation matrix."""
        return correlation_matrix(theta[..., self.dependence_part])

    def to_normal(self, theta: Array, levels: Array) -> Array:
        """Return the normal scores of levels at or above the thresholds; inf past an end point."""
        log_sigma, xi, t = self.margins(theta)
        excess = (levels - self.thresholds) / self.scale
        with np.errstate(all="ignore"):
            return normal_score(excess, np.exp(log_sigma), xi, log_ndtr(-t))[0]

    def from_normal(self, theta: Array, z: Array) -> Array:
        """Return values on the scale of `frame`. Below a threshold they follow the data."""
        log_sigma, xi, t = self.margins(theta)
        reduced = np.maximum(log_ndtr(-t) - log_ndtr(-z), 0)
        values = self.thresholds + self.scale * np.exp(log_sigma) * expand(reduced, xi)
        for j, column in enumerate(self.frame.to_numpy().T):
            body, low = np.sort(column[column <= self.thresholds[j]]), z[:, j] < t[j]
            ranks = ndtr(z[low, j]) / ndtr(t[j]) * body.size
            values[low, j] = body.take(ranks.astype(int), mode="clip")
        return values

    def parameters(self) -> DerivedParameters:
        """Return the parameters in the user's units."""

        def function(theta: Array, which: Array) -> Array:
            values = theta[..., : -self.dim].copy()
            values[..., : 2 * self.dim : 2] = self.scale * np.exp(self.margins(theta)[0])
            values[..., 2 * self.dim :] = pair_correlations(theta[..., self.dependence_part])
            return pick(values, which)

        return DerivedParameters(len(self.names), function)

    def default_priors(self) -> list[Prior]:
        """Return the usual priors, and a uniform one for each partial correlation."""
        # A prior uniform over whole matrices pulls eight rain gauges down by a standard error.
        priors = super().default_priors()
        priors[self.dependence_part] = [_PARTIAL] * len(self.pair_labels)
        return priors

    def loglik(self, theta: Array) -> Array:
        """Return the pairwise log-likelihood of the standardised data, by row."""
        return self.pair_sum.loglik(self.fisher(theta))

    def loglik_in_units(self, theta: Array) -> float:
        """Return the pairwise log-likelihood of the data as they were given."""
        uses = self.pair_sum.all_pairs.uses_by_variable / (self.dim - 1)
        return float(self.loglik(theta[None])[0] - uses @ np.log(self.scale))

    def derivatives(self, theta: Array) -> Derivatives:
        """Return the log-likelihood, gradient and Hessian, by row."""
        return self.chain_rule(theta, *self.pair_sum.derivatives(self.fisher(theta)))

    def chain_rule(
        self, theta: Array, value: Array, gradient: Array, hessian: Array
    ) -> Derivatives:
        """Turn derivatives in φ into derivatives in θ."""
        part, jacobian = self.dependence_part, np.array([self.jacobian(row) for row in theta])
        hessian = jacobian.mT @ hessian @ jacobian
        for row, pull, bend in zip(theta, gradient, hessian, strict=True):
            bend[part, part] += fisher_derivatives(row[part], pull[part])[1]
        return value, (gradient[:, None] @ jacobian)[:, 0], hessian

    def search(self, phi: Array, weights: Array | None = None) -> Optimum:
        """Climb from one φ to the best θ, with a weight for each row of the data.

        Newton's method takes a tenth as many steps in φ. The second search only confirms the
        first, unless that ended at an invalid matrix.
        """
        part, slopes = self.dependence_part, self.pair_sum.derivatives
        start = maximise(lambda at, _: slopes(at, weights), phi[None], self.box, 50).theta
        matrix = made_valid(symmetric(np.tanh(start[0, part])))
        start[0, part] = free_numbers(matrix).clip(-EDGE, EDGE)

        def objective(theta: Array, _: Array) -> Derivatives:
            return self.chain_rule(theta, *slopes(self.fisher(theta), weights))

        return maximise(objective, start, self.box, 300)

    def block_scores(self, theta: Array) -> Array:
        """Return each block's share of the gradient."""
        blocks, which = self._blocks
        scores = [score for score, _ in self.pair_sum.by_block(self.fisher(theta), blocks)]
        return np.array(scores)[which] @ self.jacobian(theta)

    def leave_out_steps(self, theta: Array) -> Array:
        """Return the Newton step that θ would take if each block were left out."""
        (blocks, which), phi = self._blocks, self.fisher(theta)
        whole, none_held = self.pair_sum.derivatives(phi[None])[2], np.zeros((1, phi.size), bool)
        steps = [
            newton_step(-score[None], whole - hessian, none_held)[0][0]
            for score, hessian in self.pair_sum.by_block(phi, blocks)
        ]
        return np.linalg.solve(self.jacobian(theta), np.transpose(steps)).T[which]

    def refit(
        self, theta: Array, size: int, rng: np.random.Generator, *, parametric: bool
    ) -> Array:
        """Estimate θ on resampled blocks, above the same thresholds."""
        groups = np.arange(self.nobs) if self.groups is None else self.groups
        draws = np.full((size, theta.size), np.nan)
        for draw, weights in zip(draws, block_weights(groups, size, rng), strict=True):
            optimum = self.search(self.fisher(theta), weights[groups])
            if self.is_estimate(optimum):
                draw[:] = optimum.theta[0]
        return draws

    def is_estimate(self, optimum: Optimum) -> bool:
        """Say whether a search ended at a maximum, with every shape inside its limits."""
        xi = self.margins(optimum.theta[0])[1]
        return bool(optimum.converged[0] and xi.min() > XI_MIN and xi.max() < XI_MAX)

    def data_key(self) -> Hashable:
        """Identify the data and the thresholds."""
        arrays = self.frame.to_numpy(), self.thresholds, self.signs
        return type(self).__name__, *(each.tobytes() for each in arrays)

    def contains(self, other: Model) -> bool:
        """Say that no other model is a special case."""
        return False

    @cached_property
    def _blocks(self) -> tuple[list[Array], Array]:
        """The rows of each distinct block, and which of those each block is."""
        if self.groups is not None:
            ends = np.cumsum(np.bincount(self.groups))
            return np.split(np.argsort(self.groups), ends[:-1]), np.arange(ends.size)
        rows = np.nan_to_num(self.excesses, nan=-1)
        _, first, which = np.unique(rows, axis=0, return_index=True, return_inverse=True)
        return list(first[:, None]), which.ravel()


def pick(values: Array, which: Array) -> Array:
    """Take entry `which` of the last axis, as the function of a `DerivedParameters` must."""
    shape = np.broadcast_shapes(values.shape[:-1], np.shape(which))
    spread = np.broadcast_to(values, (*shape, values.shape[-1]))
    return np.take_along_axis(spread, np.broadcast_to(which, shape)[..., None], -1)[..., 0]
