"""The pairwise likelihood, stretched until its curvature is that of the sandwich.

`inference` would stretch θ itself. But the likelihood is a curved ridge in partial correlations,
which a stretch exaggerates: on eight rain gauges the posterior came out up to twice too wide, and
the chains did not mix. In φ the likelihood is nearly quadratic, so the stretch is made there.
"""

from dataclasses import dataclass

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.inference.bayes.target import curvature_adjustment
from evtlearn.inference.numerics.newton import Derivatives
from evtlearn.multivariate.gaussian_tail.model import GaussianTailModel


@dataclass(frozen=True, eq=False, kw_only=True)
class AdjustedModel(GaussianTailModel):
    """Evaluates the likelihood at `centre` + `stretch` (φ − `centre`), and needs no sandwich."""

    centre: Array
    stretch: Array
    independent = True

    def loglik(self, theta: Array) -> Array:
        """Return the adjusted log-likelihood, by row."""
        return self.pair_sum.loglik(self._stretched(theta))

    def derivatives(self, theta: Array) -> Derivatives:
        """Return it with its gradient and Hessian."""
        value, gradient, hessian = self.pair_sum.derivatives(self._stretched(theta))
        stretch = self.stretch
        return self.chain_rule(theta, value, gradient @ stretch, stretch.T @ hessian @ stretch)

    def posterior_notes(self, theta: Array) -> list[str]:
        """Say that the likelihood was adjusted."""
        return ["The pairwise likelihood's curvature is adjusted to match its sandwich errors."]

    def _stretched(self, theta: Array) -> Array:
        return self.centre + (self.fisher(theta) - self.centre) @ self.stretch.T


def adjusted(model: GaussianTailModel, theta: Array) -> AdjustedModel:
    """Adjust a model about its estimate."""
    jacobian = model.jacobian(theta)
    return AdjustedModel(
        frame=model.frame,
        thresholds=model.thresholds,
        scale=model.scale,
        groups=model.groups,
        centre=model.fisher(theta),
        stretch=jacobian @ curvature_adjustment(model, theta) @ np.linalg.inv(jacobian),
    )
