"""Margins and dependence in one likelihood: what the models of maxima and of thresholds share."""

from abc import abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, chunks
from evtlearn.errors import FitError, warn
from evtlearn.inference.model import DerivedParameters
from evtlearn.inference.numerics.differences import climb, numerical_derivatives
from evtlearn.inference.numerics.newton import Box, Derivatives
from evtlearn.multivariate.bivariate.censored_likelihood import Pairs, total_loglik
from evtlearn.multivariate.bivariate.joint_model import JointModel
from evtlearn.univariate.engine.likelihood import XI_MAX, XI_MIN
from evtlearn.univariate.engine.status import LABELS, NONREGULAR_NOTE, Status


@dataclass(frozen=True, eq=False, kw_only=True)
class PairedModel(JointModel):
    """θ holds each margin's parameters for (value − origin)/scale, and then the family's."""

    origin: Array
    scale: Array

    @property
    @abstractmethod
    def pairs(self) -> Pairs:
        """The data, as the likelihood sees them."""

    @cached_property
    def names(self) -> tuple[str, ...]:  # type: ignore[override]
        """The labels of the parameters."""
        margin = ("mu", "sigma", "xi")[-(self.dependence_at // 2) :]
        return (*(f"{name}{j}" for j in (1, 2) for name in margin), *self.family._ranges)

    @property
    def shape_positions(self) -> tuple[int, ...]:
        """Where each margin's ξ is in θ."""
        return self.dependence_at // 2 - 1, self.dependence_at - 1

    def standardised(self, theta: Array, j: int, value: Array) -> Array:
        """Return (value − μ)/σ."""
        k = self.shape_positions[j]
        mu = theta[..., k - 2] if "mu1" in self.names else 0
        return ((value - self.origin[j]) / self.scale[j] - mu) * np.exp(-theta[..., k - 1])

    @cached_property
    def likelihood_box(self) -> Box:
        """The limits of the search over the named parameters."""
        shape = np.array([name.startswith("xi") for name in self.names])
        lower, upper = np.where(shape, XI_MIN, -np.inf), np.where(shape, XI_MAX, np.inf)
        lower[self.dependence_part], upper[self.dependence_part] = self.dependence_limits()
        return Box(np.ones(shape.size, bool), lower, upper)

    @property
    def box(self) -> Box:  # type: ignore[override]
        """The limits of the search."""
        return self.likelihood_box

    @property
    def width(self) -> int:
        """The number of terms in the likelihood."""
        return self.pairs.weights.shape[1]

    def loglik(self, theta: Array) -> Array:
        """Return the standardised data's log-likelihood."""
        one = np.zeros(1, int)
        parts = chunks(len(theta), self.width)
        return np.hstack(
            [total_loglik(self.family, self.pairs, theta[None, p], one)[0] for p in parts]
        )

    def derivatives(self, theta: Array) -> Derivatives:
        """Return the standardised data's log-likelihood, gradient and Hessian."""
        loglik = partial(total_loglik, self.family, self.pairs)
        return numerical_derivatives(loglik, theta, np.zeros(len(theta), int), self.width)

    def estimate(self, shapes: list[float], box: Box) -> tuple[Array, float, list[str]]:
        """Search from the separate fits of the margins; return θ, ℓ and any warnings."""
        start, at = np.zeros(len(self.names)), list(self.shape_positions)
        start[at] = shapes
        loglik = partial(total_loglik, self.family, self.pairs)
        theta, notes = self.search(loglik, start, box, self.width)
        if theta[at].min() <= -0.5:
            warn(NONREGULAR_NOTE)
            notes.append(NONREGULAR_NOTE)
        with np.errstate(all="ignore"):
            value = loglik(theta[None, None], np.zeros(1, int))[0, 0]
        exact = self.pairs.exact[0] @ self.pairs.weights[0]
        return theta, float(value - exact @ np.log(self.scale)), notes

    def estimate_many(self, pairs: Pairs, start: Array, box: Box) -> Array:
        """Estimate the named parameters on other data sets; NaN where that fails."""
        size, start = self.dependence_at // 2, start.copy()
        for j, part in enumerate((slice(0, size), slice(size, 2 * size))):
            if box.free[part].all():
                # Widen a scale until the new data lie well inside the support.
                *location, log_sigma, xi = start[:, part].T[:, :, None]
                z = (pairs.z[:, j] - sum(location)) * pairs.exact[:, j] * np.exp(-log_sigma)
                start[:, part.stop - 2] += np.log(np.maximum((-xi * z).max(axis=1) / 0.9, 1))
        width = pairs.weights.shape[1]
        optimum = climb(partial(total_loglik, self.family, pairs), start, box, width)
        shapes = optimum.theta[:, self.shape_positions]
        found = optimum.converged & ((shapes > XI_MIN) & (shapes < XI_MAX)).all(axis=1)
        return np.where(found[:, None], optimum.theta, np.nan)

    def parameters(self) -> DerivedParameters:
        """Return the parameters in the user's units."""
        kinds = [name.rstrip("12") for name in self.names[: self.dependence_at]]
        variable = np.repeat([0, 1], self.dependence_at // 2)

        def function(theta: Array, which: Array) -> Array:
            columns = [
                {"mu": self.signs[j] * self.scale[j] * theta[..., k], "xi": theta[..., k]}.get(
                    kind, self.scale[j] * np.exp(theta[..., k] * (kind == "sigma"))
                )
                for k, (kind, j) in enumerate(zip(kinds, variable, strict=True))
            ]
            return np.choose(which, [*columns, *self.dependence(theta)])

        offset = np.zeros(len(self.names))
        offset[: self.dependence_at] = (self.signs * self.origin)[variable] * (
            np.array(kinds) == "mu"
        )
        return DerivedParameters(offset.size, function, lambda values: values + offset)

    def data_key(self) -> Hashable:
        """Identify the data and the thresholds."""
        arrays = self.frame.to_numpy(), self.thresholds, self.signs
        return type(self).__name__, *(each.tobytes() for each in arrays)


def separate_fits(table: pd.DataFrame, results: tuple[Array, ...]) -> Array:
    """Return μ, σ and ξ of each variable from a batch fit, or say which has no fit."""
    estimates, _, status, count = results
    for name, outcome, n in zip(table, status, count, strict=True):
        if outcome > Status.LOCAL:
            raise FitError(
                f"The margin of {name!r} has no fit to its {n} values ({LABELS[outcome]}). "
                "Use more data or a lower threshold; fit it alone to see why."
            )
    return estimates.T
