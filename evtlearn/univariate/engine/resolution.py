"""The argument ``resolution=``: allow for rounding, or warn when that is needed."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from numbers import Real
from typing import TypeVar

import numpy as np

from evtlearn._core.arrays import Array, Numbers
from evtlearn._core.rounding import NEAR, Lattice, distinct, lattice_through, rounding_step
from evtlearn.errors import DataError, warn
from evtlearn.univariate.engine.likelihood import XI
from evtlearn.univariate.engine.lmoments import gev_start
from evtlearn.univariate.engine.status import warned
from evtlearn.univariate.engine.tail_model import TailModel
from evtlearn.univariate.engine.threshold_model import ThresholdModel

M = TypeVar("M", bound=TailModel)

# benchmarks/rounding.py sets these limits against the coverage that ordinary intervals lose.
_SHAPE_BIAS = 1.0  # in standard errors
_LEAST_BIAS = 0.06  # a smaller one is lost in any real record's departure from a GPD
_COARSE_MAXIMA = 0.75  # the step over the scale
_MAXIMA_BIAS = 8.0  # the square of that, times √n
_ADVISING = ContextVar("advising", default=True)


@contextmanager
def without_advice() -> Iterator[None]:
    """Keep quiet about rounding, in a fit whose own caller has no ``resolution=`` to set."""
    token = _ADVISING.set(False)
    try:
        yield
    finally:
        _ADVISING.reset(token)


def misleading_step(
    values: Array,
    threshold: Numbers | None = None,
    *,
    lower: bool = False,
    scale: float | None = None,
) -> float | None:
    """Return the step of the values' rounding if it would mislead an ordinary fit, or else None.

    With a step w, and a rounding boundary δ beyond the threshold, the estimate of ξ from n
    excesses is biased by about √n [δ/σ + (w/σ)²/8] standard errors. Maxima have no δ, so only
    a much coarser step harms them.

    Parameters
    ----------
    values
        Maxima; or, with a `threshold` (one, or one for each), a record or its cluster peaks.
    lower
        Look below the threshold.
    scale
        The GEV scale of the maxima, if covariates make it less than their spread suggests.
    """
    x = np.asarray(values, dtype=float)
    if threshold is None:
        x = x[~np.isnan(x)]
    else:
        sign = -1.0 if lower else 1.0
        excess = sign * (x - threshold)
        x, excess = sign * x[excess > 0], excess[excess > 0]
    levels, _ = distinct(x)
    # Maxima on two steps have no estimate, with resolution= or without.
    if levels.size < (3 if threshold is None else 2) or levels.size == x.size:
        return None
    # Finding the step takes longer than ruling out the coarsest that the gaps allow.
    coarsest = 1.3 * np.sort(levels[1:] - levels[:-1])[(levels.size - 1) // 2]

    if threshold is None:
        sigma = scale or gev_start(x[None])[1][0]
        limit = sigma * min(_COARSE_MAXIMA, np.sqrt(_MAXIMA_BIAS / np.sqrt(x.size)))
        step = rounding_step(x) if coarsest >= limit else None
        return step if step is not None and step >= limit else None

    mean = excess.sum() / x.size

    def misleads(step: float, shift: float) -> bool:
        sigma = max(mean - shift, step / 2)
        bias = abs(shift / sigma + (step / sigma) ** 2 / 8)
        return bool(bias > max(_SHAPE_BIAS / np.sqrt(x.size), _LEAST_BIAS))

    if not misleads(coarsest, coarsest / 2) or (step := rounding_step(x)) is None:
        return None
    limits = x - excess
    shift = np.mean(lattice_through(x, step).boundary(limits, x) - limits)
    return step if misleads(step, shift) else None


def allow_for_rounding(model: M, resolution: float | None) -> tuple[M, list[str]]:
    """Return the model with an interval-censored likelihood if that is asked for, and notes."""
    x = model.sign * model.values[:, 0]
    if not _ADVISING.get():
        step = None
    elif isinstance(model, ThresholdModel):
        step = misleading_step(x, model.data.threshold[model.events])
    elif model.values.shape[1] > 1:
        step = None  # the r largest have no resolution= to advise
    else:
        # A fixed shape can make the model's scale unlike that of the data.
        step = misleading_step(x, scale=model.scale if model.fixed[XI] is None else None)
    if resolution is None:
        return model, [] if step is None else warned(_advice(step, model))

    resolution = _checked(resolution, model.method)
    lattice, notes = _lattice(x, resolution)
    if step is not None and step > 1.5 * resolution:
        notes += warned(_advice(step, model))
    notes.append(
        f"Each value stands for an interval of width {resolution:g}, so the log-likelihood is of "
        "probabilities and not of densities."
    )
    model = replace(model, resolution=resolution, lattice=lattice)
    if isinstance(model, ThresholdModel) and lattice is not None:
        return _at_boundary(model, lattice, notes)  # type: ignore[return-value]
    return model, notes


def stated_lattice(x: Array, resolution: float) -> tuple[Lattice | None, list[str]]:
    """Check ``resolution=`` against some values, and return their lattice with any doubts."""
    return _lattice(x, _checked(resolution, "mle"))


def _advice(step: float, model: TailModel) -> str:
    function = {"maxima": "fit_gev", "excesses": "fit_gpd", "points": "fit_point_process"}
    method = "" if model.method == "mle" else ", method='mle'"
    return (
        f"The values are rounded to steps of {step:.6g}, which is coarse enough to bias this fit "
        f"and its intervals. Pass resolution={step:.6g}{method} to {function[model.kind_of_data]}."
    )


def _checked(resolution: object, method: str) -> float:
    number = isinstance(resolution, Real) and not isinstance(resolution, bool)
    step = float(resolution) if number else np.nan  # type: ignore[arg-type]
    if not 0 < step < np.inf:
        raise DataError(
            f"resolution must be one positive number, not {resolution!r}. Give the step to which "
            "the values are rounded, in their units, such as 0.1; if it varies, round them all to "
            "the coarsest. For values that are not rounded, leave it out."
        )
    if method != "mle":
        raise DataError("L-moments cannot allow for rounding: use method='mle' with resolution=.")
    return step


def _lattice(x: Array, step: float) -> tuple[Lattice | None, list[str]]:
    """Place the lattice. A step too fine to matter needs none, whatever the values."""
    if step < 1e-11 * np.abs(x).max():
        return None, []
    lattice = lattice_through(x, step)
    strays = int(np.sum(np.abs(lattice.offset(x)) > NEAR))
    if strays <= 0.05 * x.size:
        return lattice, _doubt_nearby_step(x, lattice)
    if step <= 2e-3 * x.std():
        return None, []
    found = rounding_step(x)
    problem = f"{strays} of the {x.size} values do not lie on steps of resolution={step:g}"
    remedy = "leave resolution= out" if found is None else f"pass resolution={found:.6g}"
    remedy = f"Check its units, or {remedy}, or round all the values to that step first."
    if strays > 0.2 * x.size:
        raise DataError(f"{problem}. {remedy}")
    return lattice, warned(f"{problem}, and were rounded to them. {remedy}")


def _doubt_nearby_step(x: Array, lattice: Lattice) -> list[str]:
    """Over the few steps of a tail, 0.5 passes for a knot, but puts the threshold a step out."""
    exact = np.mean(np.abs(lattice.offset(x)) < 0.01) >= 0.8
    found = None if exact else rounding_step(x)
    if found is None or not 0.01 < abs(found / lattice.step - 1) < 0.3:
        return []
    return warned(
        f"The values lie on steps of {found:.6g}, and only near those of resolution="
        f"{lattice.step:g}, which biases the fit. Pass resolution={found:.6g}."
    )


def warn_of_rounded_rows(table: Array, thresholds: Array | None, lower: bool) -> None:
    """Judge a batch by a few of its rows, since one instrument usually rounds them all."""
    rows = np.unique(np.linspace(0, len(table) - 1, 7).astype(int))
    limits = [None] * rows.size if thresholds is None else thresholds[rows]
    found = [misleading_step(table[k], u, lower=lower) for k, u in zip(rows, limits, strict=True)]
    if _ADVISING.get() and len(steps := [step for step in found if step]) > rows.size / 2:
        step, function = np.median(steps), "fit_gev" if thresholds is None else "fit_gpd"
        warn(
            f"The values are rounded to steps of about {step:.6g}, which is coarse enough to bias "
            f"these fits. Fit each series with {function}(..., resolution={step:.6g})."
        )


def _at_boundary(
    model: ThresholdModel, lattice: Lattice, notes: list[str]
) -> tuple[ThresholdModel, list[str]]:
    """Move the threshold to where rounding decides who exceeds. The events stay the same."""
    data = model.data
    boundary = lattice.boundary(data.threshold, data.x)
    first = boundary + lattice.step / 2
    x = np.where(
        data.exceeds, np.maximum(lattice.nearest(data.x), first), np.minimum(data.x, boundary)
    )
    shifts = boundary - data.threshold
    moved = replace(
        model, data=replace(data, x=x, threshold=boundary), threshold_shift=float(shifts.mean())
    )
    if np.abs(shifts).max() > 1e-3 * lattice.step:
        old, new = model.sign * data.threshold[0], model.sign * boundary[0]
        where = f"from {old:g} to {new:g}," if model.constant_threshold else "in each row to"
        notes.append(
            f"The threshold was moved {where} the rounding boundary between the values that "
            "exceed it and those that do not."
        )
    return moved, notes
