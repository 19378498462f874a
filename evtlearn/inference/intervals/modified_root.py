"""Profile limits that miss equally often on both sides, by the modified likelihood root.

The signed root r of the profile is standard normal only in large samples. In short ones it is
biased, so that a return level lies above its interval twice as often as below. The root

    r* = r + log(q/r)/r

is far closer to normal (Barndorff-Nielsen 1986). Here q measures the same departure as r, in the
canonical parameter φ of the exponential family that touches the model at the data (Fraser, Reid
and Wu 1999; Belzile and Davison 2022, for extremes).
"""

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.inference.intervals.profile import Limits, profile_limits
from evtlearn.inference.model import DerivedParameters, Model
from evtlearn.inference.numerics import differences

# The expansion behind r* breaks down as an estimate nears ξ = −1, where it would lengthen
# intervals without bound. So each nuisance parameter may move the root by this much at most.
_LARGEST_SHIFT = 0.15


def calibrated_limits(
    model: Model, theta_hat: Array, derived: DerivedParameters, which: Array, roots: Array
) -> Limits:
    """For each k, find where quantity ``which[k]`` has the modified root ``roots[k]``."""
    plain = profile_limits(model, theta_hat, derived, which, roots)
    with np.errstate(all="ignore"):
        # r* − r changes slowly along the profile, so its value at the plain limit serves.
        shift = np.log(_q(model, theta_hat, derived, which, plain.theta) / np.abs(roots)) / roots
    largest = _LARGEST_SHIFT * max(model.box.free.sum() - 1, 2)
    shift = np.where(np.isfinite(plain.value + shift), shift.clip(-largest, largest), 0.0)
    return profile_limits(model, theta_hat, derived, which, roots - shift)


def _q(
    model: Model, theta_hat: Array, derived: DerivedParameters, which: Array, theta: Array
) -> Array:
    """Return |q| at each row of `theta`, which maximises ℓ for its own value of the quantity ψ.

    q = |φ(θ̂) − φ(θ), φ_λ(θ)| / |φ_θ(θ̂)| × (|j(θ̂)| / |j_λλ(θ)|)^½, where j is the observed
    information and λ runs along the surface on which ψ is constant.
    """
    free = np.flatnonzero(model.box.free)

    def square(matrices: Array) -> Array:
        return matrices[:, free][:, :, free]

    thetas = np.vstack([theta_hat, theta])
    steps = 1e-6 * np.eye(theta_hat.size)[free]
    stencil = thetas[:, None] + np.vstack([np.zeros(theta_hat.size), steps, -steps])
    phi = model.canonical(theta_hat, stencil.reshape(-1, theta_hat.size))[:, free]
    phi, ahead, behind = np.split(phi.reshape(len(thetas), -1, free.size), [1, 1 + free.size], 1)
    phi_theta = (ahead - behind) / 2e-6  # a row for each entry of θ

    _, score, hessian = model.derivatives(thetas)
    _, slope, bend = differences.derivatives(lambda at: derived.function(at, which[:, None]), theta)
    slope = np.nan_to_num(slope[:, free])
    along = np.linalg.svd(slope[:, None])[2][:, 1:]
    # That surface is curved, so the information along it has a term with Lagrange's multiplier.
    multiplier = np.vecdot(score[1:, free], slope) / np.vecdot(slope, slope)
    j_lambda = along @ square(multiplier[:, None, None] * bend - hessian[1:]) @ along.mT

    departure = np.linalg.det(np.hstack([phi[:1] - phi[1:], along @ phi_theta[1:]]))
    information = np.linalg.det(-square(hessian[:1])) / np.linalg.det(j_lambda)
    return np.abs(departure / np.linalg.det(phi_theta[0])) * np.sqrt(information)
