"""The chances of joint exceedances, η and the marginal levels, as functions of θ."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit, log_ndtr, logit

from evtlearn._core.arrays import Array, Data
from evtlearn._core.checks import as_floats, check_count
from evtlearn._core.progress import track
from evtlearn.distributions.reduced import expand
from evtlearn.errors import DataError, warn
from evtlearn.inference.model import DerivedParameters
from evtlearn.multivariate.gaussian_tail.exceedance import Exceedance
from evtlearn.multivariate.gaussian_tail.model import GaussianTailModel, pick

_WORST_ERROR = 0.05


class Events(NamedTuple):
    """The logits of some events' chances, their labels, and the relative standard error of each."""

    derived: DerivedParameters
    index: pd.Index
    stderrs: list[float]


def etas(model: GaussianTailModel) -> DerivedParameters:
    """Return η = (1 + ρ)/2 of each pair, whose logit is twice Fisher's atanh ρ."""

    def function(theta: Array, which: Array) -> Array:
        return pick(2 * model.fisher(theta)[..., model.dependence_part], which)

    return DerivedParameters(len(model.pair_labels), function, expit)


def marginal_levels(model: GaussianTailModel, chances: Array) -> DerivedParameters:
    """Return u + σ[(ζ/p)^ξ − 1]/ξ of each variable, for one chance p after another."""

    def function(theta: Array, which: Array) -> Array:
        row, j = np.divmod(which, model.dim)
        log_sigma, xi, t = (pick(each, j) for each in model.margins(theta))
        excess = np.exp(log_sigma) * expand(log_ndtr(-t) - np.log(chances[row]), xi)
        return model.signs[j] * (model.thresholds[j] + model.scale[j] * excess)

    return DerivedParameters(chances.size * model.dim, function)


def events(
    model: GaussianTailModel,
    centre: Array,
    levels: Data,
    at_least: int | Sequence[int] | None,
    progress: bool,
) -> Events:
    """Prepare the chance that at least k variables exceed their levels, for θ around `centre`."""
    table = model.signs * by_column(levels, model.frame.columns, "levels")
    rows, used = np.atleast_2d(table), _named(levels, model.frame.columns)
    if not (rows >= model.thresholds)[:, used].all():
        side = "above" if (model.signs > 0).all() else "beyond"
        raise DataError(
            f"The levels must be numbers at or {side} the thresholds (see fit.thresholds), short "
            "of which the model says nothing. Ask about a rarer event, or use milder thresholds."
        )
    counts = _counts(at_least, int(used.sum()))
    cases = [(row, k) for row in rows for k in counts]

    def normal(theta: Array, row: Array) -> tuple[Array, Array]:
        return model.to_normal(theta, row)[used], model.correlation(theta)[np.ix_(used, used)]

    rules = [
        Exceedance.of(*normal(centre, row), k) for row, k in track(cases, "integrating", progress)
    ]
    stderrs = [rule.error for rule in rules]
    if max(stderrs) > _WORST_ERROR:
        warn(
            f"The integration has a relative error of {max(stderrs):.0%}, which the interval does "
            "not include. Ask about fewer variables or a less rare event."
        )

    def function(theta: Array, which: Array) -> Array:
        shape = np.broadcast_shapes(theta.shape[:-1], np.shape(which))
        thetas = np.broadcast_to(theta, (*shape, centre.size)).reshape(-1, centre.size)
        tasks = list(zip(thetas, np.broadcast_to(which, shape).ravel(), strict=True))
        chances = [
            rules[case].near(*normal(at, cases[case][0]))
            for at, case in track(tasks, "probabilities", progress)
        ]
        return logit(np.reshape(chances, shape))

    index = pd.Index(counts, name="at_least")
    if table.ndim == 2:
        labels = levels.index if isinstance(levels, pd.DataFrame) else pd.RangeIndex(len(rows))
        names = [labels.name or "levels", "at_least"]
        index = pd.MultiIndex.from_product([labels.to_flat_index(), counts], names=names)
    return Events(DerivedParameters(len(cases), function, expit), index, stderrs)


def by_column(values: Data, columns: pd.Index, name: str) -> Array:
    """Lay out numbers in the order of `columns`, with NaN for a column that is not named."""
    given: Any = pd.Series(dict(values)) if isinstance(values, Mapping) else values
    if (labels := _labels(given, columns)) is not None:
        if not (labels.isin(columns).all() and labels.is_unique and len(labels)):
            raise DataError(f"The {name} name {list(labels)}, but the columns are {list(columns)}.")
        given = given.reindex(columns, axis=given.ndim - 1)
    numbers = as_floats(given, f"the {name}")
    if numbers.ndim > 2 or not numbers.size or numbers.shape[-1:] not in ((), (len(columns),)):
        raise DataError(f"Give the {name} as one number, or one for each of {list(columns)}.")
    return numbers + np.zeros(len(columns))


def _labels(values: Data, columns: pd.Index) -> pd.Index | None:
    if isinstance(values, Mapping):
        return pd.Index(list(values))
    if not isinstance(values, pd.Series | pd.DataFrame):
        return None
    labels = values.axes[-1]
    unlabelled = labels.equals(pd.RangeIndex(len(columns))) and not labels.isin(columns).all()
    return None if unlabelled else labels


def _named(levels: Data, columns: pd.Index) -> Array:
    labels = _labels(levels, columns)
    return columns.isin(columns if labels is None else labels)


def _counts(at_least: int | Sequence[int] | None, dim: int) -> list[int]:
    if at_least is None:
        return [dim]
    counts = list(np.atleast_1d(np.array(at_least, object)))
    for k in counts:
        check_count("at_least", k)
    if not counts or max(counts) > dim:
        raise DataError(f"at_least must be from 1 to {dim}, the number of levels, not {at_least}.")
    return counts
