"""Summaries of a conditional model, for one fit or for a bootstrap refit."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.checks import as_floats, check_fraction
from evtlearn.errors import DataError
from evtlearn.multivariate.conditional.model import ConditionalModel


def parameters(model: ConditionalModel, names: Sequence[Any]) -> pd.DataFrame:
    """Tabulate α, β and the residuals' mean and standard deviation."""
    fit, z = model.regression, model.regression.residuals
    columns = {"alpha": fit.alpha, "beta": fit.beta, "mu": z.mean(axis=0), "sigma": z.std(axis=0)}
    return pd.DataFrame(columns, index=pd.Index(names[1:], name="variable"))


def predict(
    model: ConditionalModel, names: Sequence[Any], floor: float, quantiles: Sequence[float]
) -> pd.DataFrame:
    """Tabulate each variable's mean and quantiles, and its chance of being as extreme."""
    check_fraction("quantiles", quantiles)
    quantiles = np.atleast_1d(quantiles).tolist()
    rows, weights = model.quadrature(floor)
    table = {}
    for name, margin, column in zip(names, model.margins, rows.T, strict=True):
        order = np.argsort(column)
        heights = np.cumsum(weights[order]) - weights[order] / 2
        table[name] = [
            column @ weights,
            *np.interp(quantiles, heights, column[order]),
            weights[margin._sign * (column - margin.from_scale(floor, "laplace")) > 0].sum(),
        ]
    table[names[0]][-1] = 1.0
    labels = ["mean", *(f"{100 * q:g}%" for q in quantiles), "as_extreme"]
    return pd.DataFrame.from_dict(table, orient="index", columns=labels).rename_axis("variable")


def probability(
    model: ConditionalModel, names: Sequence[Any], floor: float, levels: Mapping[Any, float]
) -> float:
    """Return the chance that all the named variables exceed their levels."""
    if not levels or any(name not in names for name in levels):
        raise DataError(f"Give the levels as a dict whose keys are among {list(names)}.")
    limits = as_floats(list(levels.values()), "the levels")
    if limits.ndim > 1 or np.isnan(limits).any():
        raise DataError("Each level must be one number, and not missing.")
    rows, weights = model.quadrature(floor, nodes=300)
    asked = [list(names).index(name) for name in levels]
    exceeds = (model.signs[asked] * rows[:, asked] > model.signs[asked] * limits).T
    return float(weights[np.all(exceeds, axis=0)].sum())


def quantile_curves(model: ConditionalModel, names: Sequence[Any]) -> pd.DataFrame:
    """Tabulate three quantiles of each other variable against the value of the given one."""
    fit, curves = model.regression, {}
    x = np.linspace(fit.threshold, fit.x.max() + 1.5, 60)
    for p in (0.05, 0.5, 0.95):
        # A low quantile of a variable whose extremes are low is a high one of its residuals.
        z = np.quantile(model.signs[1:] * fit.residuals, p, axis=0)
        rows = model.in_units(x, model.signs[1:] * z)
        curves[f"{p:.0%}"] = pd.DataFrame(rows, columns=names).set_index(names[0])
    return pd.concat(curves, axis=1).swaplevel(axis=1)
