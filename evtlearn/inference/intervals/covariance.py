"""The large-sample covariance of an estimate."""

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.inference.model import Model
from evtlearn.inference.numerics.sandwich import at_least_the_mean_effect


def covariances(model: Model, theta: Array) -> tuple[Array, Array]:
    """Return the inverse information H⁻¹, and the covariance of θ; fixed parameters have zeros.

    The two are the same for independent terms. Otherwise the second is the sandwich H⁻¹ J H⁻¹,
    with J the variance of the score (Varin, Reid and Firth 2011). It is taken in its
    jackknife form, since the plain one is far too small when a few storms decide the shape.

    A jackknife is slow, and standard errors, AIC and profiles need it, so the model keeps the last.
    """
    key, known = theta.tobytes(), model.known_covariances
    if (matrices := known.get(key)) is None:
        matrices = _covariances(model, theta)
        for matrix in matrices:
            matrix.flags.writeable = False
        known.clear()
        known[key] = matrices
    return matrices


def _covariances(model: Model, theta: Array) -> tuple[Array, Array]:
    with np.errstate(all="ignore"):
        hessian = model.derivatives(theta[None])[2][0]
        free = np.ix_(model.box.free, model.box.free)
        inverse = np.zeros_like(hessian)
        inverse[free] = np.linalg.pinv(-hessian[free], rcond=1e-15, hermitian=True)
        if model.independent:
            return inverse, inverse
        steps = model.leave_out_steps(theta)
        sandwich = steps.T @ steps * (len(steps) - 1) / len(steps)
        if model.pools_dependence:
            scores = model.block_scores(theta)[:, model.box.free]
            sandwich[free] = at_least_the_mean_effect(sandwich[free], -hessian[free], scores)
    return inverse, sandwich + model.outside_variance


def effective_parameters(model: Model, theta: Array) -> float:
    """Return tr(H⁻¹ J) over the named parameters, which replaces their number in AIC and BIC."""
    listed = model.positions[model.box.free[model.positions]]
    inverse, sandwich = (matrix[np.ix_(listed, listed)] for matrix in covariances(model, theta))
    return float(np.trace(np.linalg.solve(inverse, sandwich)))
