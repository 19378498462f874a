"""Profile limits for probabilities that are zero beyond the end point of a margin.

The logit of such a probability falls to −∞ where the room 1 + ξ(x − μ)/σ of a level reaches zero,
and no walk along its profile can pass that wall. So the lower limit is zero if the best fit with no
room is within the cutoff, and only the other limits are walked to.
"""

from dataclasses import dataclass

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.inference.intervals.covariance import covariances
from evtlearn.inference.intervals.profile import Limits, profile_limits
from evtlearn.inference.model import DerivedParameters, Model
from evtlearn.inference.numerics import differences
from evtlearn.inference.numerics.newton import Derivatives, maximise
from evtlearn.multivariate.bivariate.joint_model import JointModel

_NO_ROOM = 0.01  # nearer to the wall than this, numerical derivatives fail
_PULLS = np.geomspace(0.02, 30, 24)


@dataclass(frozen=True, kw_only=True)
class Events(DerivedParameters):
    """Logits of probabilities. Each is zero if one of its `levels`, by margin, cannot be passed."""

    levels: dict[int, Array]


def event_limits(
    model: Model, theta: Array, events: DerivedParameters, which: Array, roots: Array
) -> Limits:
    """Do as `profile_limits` does, for events whose probability may be zero."""
    if not (isinstance(events, Events) and isinstance(model, JointModel) and model.shape_positions):
        return profile_limits(model, theta, events, which, roots)
    with np.errstate(all="ignore"):
        impossible = np.isneginf(events.at(theta)[which])
        zero, own = impossible.copy(), _inflation(model, theta, events, which)
        least = _rate_inflation(model, theta)
        inflation = np.fmax(own, least)
        for j, levels in events.levels.items():
            room = _room(model, j, levels)
            ended = impossible & (room.at(theta)[which] <= 0)
            inflation = np.where(
                ended, _inflation(model, theta, room, which).clip(least), inflation
            )
            if (open_ := ~zero & (roots < 0)).any():
                drops = _drop_to_end_at(model, theta, j, levels[which[open_]])
                zero[open_] = drops < (inflation * roots**2 / 2)[open_]
        value, thetas = np.full(which.size, -np.inf), np.tile(theta, (which.size, 1))
        if not zero.all():
            value[~zero], thetas[~zero], _ = profile_limits(
                model,
                theta,
                events,
                which[~zero],
                (roots * np.sqrt(np.fmax(inflation / own, 1)))[~zero],
            )
        for k in np.flatnonzero(impossible & (roots > 0)):
            value[k] = _from_zero(model, theta, events, which[k], inflation[k] * roots[k] ** 2 / 2)
    return Limits(value, thetas, inflation)


def _room(model: JointModel, j: int, levels: Array) -> DerivedParameters:
    def function(theta: Array, which: Array) -> Array:
        return 1 + theta[..., model.shape_positions[j]] * model.standardised(
            theta, j, levels[which]
        )

    return DerivedParameters(levels.size, function)


def _inflation(model: Model, theta: Array, derived: DerivedParameters, which: Array) -> Array:
    """Return the factor by which dependence raises each quantity's variance."""
    rows = np.tile(theta, (which.size, 1))
    slope = differences.gradient(lambda at: derived.function(at, which[:, None]), rows)
    naive, true = (np.vecdot(slope @ each, slope) for each in covariances(model, theta))
    return true / naive


def _rate_inflation(model: Model, theta: Array) -> float:
    """Return the exceedance rates' inflation: storms leave a probability no surer than a rate."""
    if model.independent:
        return 1.0
    naive, true = (np.delete(np.diag(each), model.positions) for each in covariances(model, theta))
    return float(np.mean(true / naive))


def _drop_to_end_at(model: JointModel, theta: Array, j: int, levels: Array) -> Array:
    """Return ℓ̂ less the highest ℓ at which margin j ends at each level: ∞ if the data pass it."""
    shape = np.arange(theta.size) == model.shape_positions[j]

    def loglik(at: Array, rows: Array) -> Array:
        z = model.standardised(at, j, levels[rows, None])
        ending = np.where(shape, np.where(z > 1, (_NO_ROOM - 1) / z, np.nan)[..., None], at)
        return model.loglik(ending.reshape(-1, theta.size)).reshape(z.shape)

    box = model.box._replace(free=model.box.free & ~shape)
    optimum = differences.climb(loglik, np.tile(theta, (levels.size, 1)), box, model.nobs)
    return model.loglik(theta[None]) - optimum.value


def _from_zero(model: JointModel, theta: Array, events: Events, which: int, goal: float) -> float:
    """Find the upper limit of a probability that is estimated as zero.

    The peak of ℓ + λ logit p lies on the profile, whose drop has the slope λ there. A ladder of λ
    is climbed from tails that have no end.
    """

    def objective(at: Array, rows: Array) -> Derivatives:
        value, gradient, hessian = model.derivatives(at)
        logit, slope, bend = differences.derivatives(lambda t: events.function(t, event), at)
        pull = pulls[rows, None]
        value = np.where(np.isfinite(bend).all(axis=(1, 2)), value + pull[:, 0] * logit, -np.inf)
        return value, gradient + pull * slope, hessian + pull[..., None] * bend

    event, shapes, start = np.array([which]), list(model.shape_positions), theta.copy()
    pulls, start[shapes] = _PULLS * np.sqrt(goal / 2), np.maximum(theta[shapes], 0)
    optimum = maximise(objective, np.tile(start, (pulls.size, 1)), model.box, 40)
    peaks, pulls = optimum.theta[optimum.converged], pulls[optimum.converged]
    if not pulls.size:
        return np.nan
    drops = model.loglik(theta[None]) - model.loglik(peaks)
    if drops.max() < goal:
        return np.nan
    # Each rung's tangent lies under the profile, so the nearest crossing errs on the wide side.
    return float(np.min(events.function(peaks, event) + (goal - drops) / pulls))
