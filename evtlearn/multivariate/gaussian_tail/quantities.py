"""What the fit and its posterior both report: η, and the chances of joint exceedances."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from evtlearn._core.arrays import Array, Values
from evtlearn._core.checks import as_floats, check_count
from evtlearn._core.progress import track
from evtlearn.errors import DataError, warn
from evtlearn.inference.model import DerivedParameters
from evtlearn.multivariate.gaussian_tail.exceedance import Exceedance
from evtlearn.multivariate.gaussian_tail.model import GaussianTailModel, pick

_WORST_ERROR = 0.05


class Events(NamedTuple):
    """The logits of some events' chances, their labels, and the integration's relative errors."""

    quantities: DerivedParameters
    index: pd.Index
    errors: list[float]


def etas(model: GaussianTailModel) -> DerivedParameters:
    """Return η = (1 + ρ)/2 of each pair, whose logit is twice Fisher's atanh ρ."""

    def function(theta: Array, which: Array) -> Array:
        return pick(2 * model.fisher(theta)[..., model.dependence_part], which)

    return DerivedParameters(len(model.pair_labels), function, expit)


def events(
    model: GaussianTailModel, centre: Array, levels: Values, at_least: Values, progress: bool
) -> Events:
    """Prepare the chance that at least k variables exceed their levels, for θ around `centre`."""
    table = by_column(levels, model.frame.columns, "levels")
    rows, used = np.atleast_2d(table), _named(levels, model.frame.columns)
    if not (rows >= model.thresholds)[:, used].all():
        raise DataError(
            "The levels must be numbers at or above the thresholds (see fit.thresholds), below "
            "which the model says nothing. Ask about a rarer event, or lower the thresholds."
        )
    counts = _counts(at_least, int(used.sum()))
    cases = [(row, k) for row in rows for k in counts]

    def normal(theta: Array, row: Array) -> tuple[Array, Array]:
        return model.to_normal(theta, row)[used], model.correlation(theta)[np.ix_(used, used)]

    rules = [
        Exceedance.of(*normal(centre, row), k) for row, k in track(cases, "integrating", progress)
    ]
    errors = [rule.error for rule in rules]
    if max(errors) > _WORST_ERROR:
        warn(
            f"The integration has a relative error of {max(errors):.0%}, which the interval does "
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
    return Events(DerivedParameters(len(cases), function, expit), index, errors)


def by_column(values: Values, columns: pd.Index, name: str) -> Array:
    """Lay out numbers in the order of `columns`, with NaN for a column that is not named."""
    if isinstance(values, Mapping):
        values = pd.Series(dict(values))
    if (labels := _labels(values, columns)) is not None:
        if not (labels.isin(columns).all() and labels.is_unique and len(labels)):
            raise DataError(f"The {name} name {list(labels)}, but the columns are {list(columns)}.")
        values = values.reindex(columns, axis=values.ndim - 1)
    numbers = as_floats(values, f"the {name}")
    if numbers.ndim > 2 or not numbers.size or numbers.shape[-1:] not in ((), (len(columns),)):
        raise DataError(f"Give the {name} as one number, or one for each of {list(columns)}.")
    return numbers + np.zeros(len(columns))


def _labels(values: Values, columns: pd.Index) -> pd.Index | None:
    if isinstance(values, Mapping):
        return pd.Index(list(values))
    if not isinstance(values, pd.Series | pd.DataFrame):
        return None
    labels = values.axes[-1]
    unlabelled = labels.equals(pd.RangeIndex(len(columns))) and not labels.isin(columns).all()
    return None if unlabelled else labels


def _named(levels: Values, columns: pd.Index) -> Array:
    labels = _labels(levels, columns)
    return columns.isin(columns if labels is None else labels)


def _counts(at_least: Values, dim: int) -> list[int]:
    if at_least is None:
        return [dim]
    counts = list(at_least) if np.ndim(at_least) else [at_least]
    for k in counts:
        check_count("at_least", k)
    if not counts or max(counts) > dim:
        raise DataError(f"at_least must be from 1 to {dim}, the number of levels, not {at_least}.")
    return counts
