"""Return levels and their inverse, as functions of the parameters θ.

A return period enters as its yearly reduced variate, −log of the expected number of exceedances in
a year. The level is then μ + σ (exp(ξ h) − 1)/ξ, where h adds the log of the yearly rate of blocks
or events: the formula of `maxima.gev.return_level` and of `peaks.gpd.return_level` at once.
"""

from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Values
from evtlearn._core.checks import as_numbers
from evtlearn.inference.model import DerivedParameters
from evtlearn.univariate.engine.covariates import CovariateRows
from evtlearn.univariate.engine.tail_model import TailModel


def levels_at_variates(
    model: TailModel, covariates: CovariateRows, row: Array, variate: Array
) -> DerivedParameters:
    """Return the level with each yearly reduced variate, each in its row.

    An infinite variate gives the end point μ − σ/ξ. That is carried as the angle whose
    cotangent is minus the end point, which passes smoothly through ξ = 0.
    """
    origin, is_end = covariates.origin[row], np.isinf(variate)

    def function(theta: Array, which: Array) -> Array:
        mu, sigma, xi = model.at(theta, covariates, row[which])
        level = mu + sigma * model.expand(variate[which] + model.log_rate(theta), xi, theta)
        if not is_end.any():
            return level
        return np.where(is_end[which], np.arctan2(xi, sigma - xi * mu), level)

    def report(z: Array) -> Array:
        return model.to_values(np.where(is_end, from_angle(z), z), origin)

    return DerivedParameters(len(row), function, report, variate)


def variates_at_levels(
    model: TailModel, covariates: CovariateRows, row: Array, level: Array
) -> DerivedParameters:
    """Return the yearly reduced variate of each level, each in its row."""
    z = model.from_values(level, covariates.origin[row])
    model.require_covered(covariates, row, z)

    def function(theta: Array, which: Array) -> Array:
        mu, sigma, xi = model.at(theta, covariates, row[which])
        return model.reduce((z[which] - mu) / sigma, xi, theta) - model.log_rate(theta)

    return DerivedParameters(len(row), function)


def by_row(
    model: TailModel, wanted: Values, name: str, newdata: Any
) -> tuple[CovariateRows, Array, Array, pd.Index]:
    """Pair each of the wanted periods or values with each row of `newdata`."""
    numbers, index = as_numbers(wanted, name)
    covariates = model.covariate_rows(newdata)
    rows = len(covariates.labels)
    if rows > 1:
        names = [name, covariates.labels.name or "row"]
        index = pd.MultiIndex.from_product([index, covariates.labels], names=names)
    return covariates, np.tile(np.arange(rows), numbers.size), np.repeat(numbers, rows), index


def levels_of_periods(
    model: TailModel, theta: Array, period: Values, newdata: Any
) -> tuple[DerivedParameters, pd.Index]:
    """Return the level of each period in each row of `newdata`, and their labels."""
    covariates, row, periods, index = by_row(model, period, "period", newdata)
    derived = levels_at_variates(model, covariates, row, model.variate(periods))
    z = np.where(np.isinf(periods), np.inf, derived.at(theta))
    model.require_covered(covariates, row, z)
    return derived, index


def from_angle(angle: Array) -> Array:
    """Return minus the cotangent, which runs from −inf at −π to inf at 0 and stays there."""
    with np.errstate(all="ignore"):
        return np.where(angle >= 0, np.inf, np.where(angle <= -np.pi, -np.inf, -1 / np.tan(angle)))
