"""The pairwise likelihood, adjusted until its curvature is that of the sandwich.

`inference` would rescale θ itself. But the likelihood is a curved ridge in partial correlations,
which rescaling exaggerates: on eight rain gauges the posterior came out up to twice too wide, and
the chains did not mix. In φ the likelihood is nearly quadratic, so it is rescaled there.
"""

from dataclasses import dataclass

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.inference.bayes.target import curvature_adjustment
from evtlearn.inference.numerics.newton import Derivatives
from evtlearn.multivariate.gaussian_tail.model import GaussianTailModel


@dataclass(frozen=True, eq=False, kw_only=True)
class AdjustedModel(GaussianTailModel):
    """The likelihood at `centre` + `adjustment` (φ − `centre`), which needs no sandwich."""

    centre: Array
    adjustment: Array
    independent = True

    def loglik(self, theta: Array) -> Array:
        """Return the adjusted log-likelihood, by row."""
        return self.pair_sum.loglik(self._adjusted(theta))

    def derivatives(self, theta: Array) -> Derivatives:
        """Return it with its gradient and Hessian."""
        value, gradient, hessian = self.pair_sum.derivatives(self._adjusted(theta))
        adjustment = self.adjustment
        return self.chain_rule(
            theta, value, gradient @ adjustment, adjustment.T @ hessian @ adjustment
        )

    def posterior_notes(self, theta: Array) -> list[str]:
        """Say that the likelihood was adjusted."""
        return ["The pairwise likelihood's curvature is adjusted to match the sandwich covariance."]

    def _adjusted(self, theta: Array) -> Array:
        return self.centre + (self.fisher(theta) - self.centre) @ self.adjustment.T


def adjusted(model: GaussianTailModel, theta: Array) -> AdjustedModel:
    """Adjust a model about its estimate."""
    jacobian = model.jacobian(theta)
    return AdjustedModel(
        frame=model.frame,
        thresholds=model.thresholds,
        scale=model.scale,
        groups=model.groups,
        signs=model.signs,
        centre=model.fisher(theta),
        adjustment=jacobian @ curvature_adjustment(model, theta) @ np.linalg.inv(jacobian),
    )
