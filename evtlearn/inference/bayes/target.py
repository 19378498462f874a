"""Likelihood times prior, as a function of the free parameters, and its peak."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.errors import FitError
from evtlearn.inference.bayes.priors import JointPrior
from evtlearn.inference.intervals.covariance import covariances
from evtlearn.inference.model import Model
from evtlearn.inference.numerics import differences
from evtlearn.inference.numerics.newton import Box, Derivatives, maximise


@dataclass(frozen=True, eq=False)
class Target:
    """Points are rows of the free entries of θ.

    Attributes
    ----------
    estimate
        A whole θ, which supplies the fixed entries.
    adjustment
        For a likelihood that ignores dependence, the matrix C of `curvature_adjustment`.
    """

    model: Model
    prior: JointPrior
    estimate: Array
    adjustment: Array | None

    def whole(self, points: Array) -> Array:
        """Put the fixed entries back."""
        theta = np.broadcast_to(self.estimate, (*points.shape[:-1], self.estimate.size)).copy()
        theta[..., self.model.box.free] = points
        return theta

    def log_density(self, points: Array, as_stated: bool = False) -> Array:
        """Return the log posterior of θ; or of the parameters on the scales of their priors."""
        _, lower, upper = self.model.box
        theta = self.whole(points)
        inside = ((theta >= lower) & (theta <= upper)).all(axis=1)
        total = np.full(len(points), -np.inf)
        if inside.any():
            with np.errstate(all="ignore"):
                loglik = self.model.loglik(self._adjusted(points[inside]))
                total[inside] = loglik + self._log_prior(as_stated)(points[inside])
        return np.where(np.isfinite(total), total, -np.inf)

    def start(self, rng: np.random.Generator) -> Array:
        """Find a point that both the data and the prior allow."""
        free = self.model.box.free
        best = self.estimate[free]
        if self.log_density(best[None])[0] > -np.inf:
            return best
        with np.errstate(all="ignore"):
            centres = np.array([best, 0 * best, self.prior.centred(self.estimate)[free]])
        # Moving only some entries at a time keeps the others within a narrow prior.
        shape = (len(centres), 500, best.size)
        noise = rng.standard_normal(shape) * (rng.random(shape) < 0.5)
        cloud = centres[:, None] + noise * np.geomspace(0.01, 10, shape[1])[:, None]
        cloud = cloud.reshape(-1, best.size)
        heights = self.log_density(cloud)
        if heights.max() == -np.inf:
            raise FitError(
                "No parameters were found that both the prior and the data allow. Check the "
                "prior's units and range, and the sign of xi: positive is a heavy tail."
            )
        return cloud[heights.argmax()]

    def peak(self, start: Array, as_stated: bool = False) -> tuple[Array, Array]:
        """Climb from a start; return the peak, and a covariance from the curvature there."""
        free, lower, upper = self.model.box
        box = Box(free[free], lower[free], upper[free])
        found = maximise(lambda at, _: self._derivatives(at, as_stated), start[None], box, 60)
        point = found.theta[0]
        if not found.converged[0]:
            # Newton's method stalls against the edge of a bounded prior.
            from scipy.optimize import minimize

            def depth(at: Array) -> float:
                return min(-self.log_density(at[None], as_stated)[0], 1e300)

            options = {"xatol": 1e-6, "fatol": 1e-8, "maxfev": 1500}
            point = minimize(depth, point, method="Nelder-Mead", options=options).x
        with np.errstate(all="ignore"):
            information = -self._derivatives(point[None], as_stated)[2][0]
            if not np.isfinite(information).all():
                information = -self.model.derivatives(self.whole(point[None]))[2][0][free][:, free]
        curvature, axes = np.linalg.eigh(np.where(np.isfinite(information), information, 0))
        return point, axes / np.maximum(np.abs(curvature), 0.25) @ axes.T

    def _adjusted(self, points: Array) -> Array:
        if self.adjustment is None:
            return self.whole(points)
        centre = self.estimate[self.model.box.free]
        return self.whole(centre + (points - centre) @ self.adjustment.T)

    def _log_prior(self, as_stated: bool) -> Callable[[Array], Array]:
        def log_prior(points: Array) -> Array:
            theta = self.whole(points).reshape(-1, self.estimate.size)
            jacobian = 0.0 if as_stated else self.prior.log_jacobian(theta)
            return (self.prior.log_density(theta) + jacobian).reshape(points.shape[:-1])

        return log_prior

    def _derivatives(self, points: Array, as_stated: bool) -> Derivatives:
        free = self.model.box.free
        value, gradient, hessian = self.model.derivatives(self._adjusted(points))
        gradient, hessian = gradient[:, free], hessian[:, free][:, :, free]
        if self.adjustment is not None:
            gradient, hessian = (
                gradient @ self.adjustment,
                self.adjustment.T @ hessian @ self.adjustment,
            )
        prior = differences.derivatives(self._log_prior(as_stated), points, 1e-3)
        value = np.where(np.isfinite(prior[2]).all(axis=(1, 2)), value + prior[0], -np.inf)
        return value, gradient + prior[1], hessian + prior[2]


def curvature_adjustment(model: Model, theta: Array) -> Array:
    """Return C such that ℓ(θ̂ + C(θ − θ̂)) has the curvature of the inverse sandwich.

    Without it, a likelihood that counts dependent terms as independent gives a posterior that is
    too narrow (Chandler and Bate 2007; Ribatet, Cooley and Davison 2012).
    """
    free = np.ix_(model.box.free, model.box.free)
    naive, sandwich = (matrix[free] for matrix in covariances(model, theta))
    root = _power(naive, 0.5)
    whitened = np.linalg.solve(root, np.linalg.solve(root, sandwich).T)
    named = np.isin(np.flatnonzero(model.box.free), model.positions)
    spread = (sandwich / np.sqrt(np.outer(np.diag(naive), np.diag(naive))))[named][:, named]
    if not np.isfinite(whitened).all() or np.linalg.matrix_rank(spread, 1e-9) < named.sum():
        raise FitError(
            "There are too few blocks to measure the variance of every parameter, so the "
            "posterior cannot be adjusted for dependence. Use shorter blocks or a simpler model."
        )
    # A nuisance parameter can have no variance at all, as a rate has when every value exceeds.
    return root @ _power(whitened + 1e-6 * np.eye(len(root)), -0.5) @ np.linalg.inv(root)


def _power(matrix: Array, exponent: float) -> Array:
    values, axes = np.linalg.eigh(matrix)
    return axes * np.abs(values) ** exponent @ axes.T
