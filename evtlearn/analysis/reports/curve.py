"""The numbers behind the report's return-level plot."""

import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.analysis.fitting.models import BOOTSTRAP, Branch
from evtlearn.errors import EVTWarning
from evtlearn.univariate.results.levels import variates_at_levels

_STEPS = 28
_COMMONEST = -2.0  # the Gumbel variate of a level that all but one year in 1,600 pass


class Curve(NamedTuple):
    """Levels and observations, both by the reduced variate of their return period.

    Attributes
    ----------
    levels
        ``estimate``, ``lower`` and ``upper``, over every observation and every period asked for.
    bridged
        Whether a limit that the search lost was drawn between its neighbours.
    """

    levels: pd.DataFrame
    observed: pd.Series
    bridged: bool


def curve_of(branch: Branch, level: float) -> Curve:
    """Trace the levels that `branch.return_levels` samples."""
    fit, model, observed = branch.fit, branch.fit._model, _observed(branch)
    asked = model.variate(branch.return_levels.index.to_numpy(dtype=float))
    asked = asked[np.isfinite(asked)]
    if model.kind_of_data == "maxima":
        observed = observed[observed.index >= min(_COMMONEST, observed.index.max())]
    span = np.r_[observed.index, asked]
    variates = np.union1d(np.linspace(span.min(), span.max() + 0.25, _STEPS), asked)
    # The fit's warnings are in the report already, and a lost limit is shown as such.
    with warnings.catch_warnings(action="ignore", category=EVTWarning):
        periods = model.period(variates)
        if branch.average is None:
            levels = fit.return_level(periods, "auto", level, branch.newdata, **BOOTSTRAP)
        else:
            periods = np.maximum(periods, branch.average._shortest_period)
            levels = branch.average.return_level(periods, level=level)
    levels = levels.set_axis(variates)
    # A limit is smooth in the period, so one that the search lost lies between its neighbours.
    whole = levels.fillna(
        levels.where(np.isfinite(levels)).interpolate("index", limit_area="inside")
    )
    shown = (variates <= span.max()) | whole.notna().all(axis=1)
    return Curve(whole[shown], observed, not whole.equals(levels))


def _observed(branch: Branch) -> pd.Series:
    """Give the i-th most extreme of n values the exceedance probability i/(n + 1).

    With a trend, each value becomes the one that is as rare in the conditions of the levels.
    """
    fit, model = branch.fit, branch.fit._model
    reduced = model.standard.isf(np.arange(1, fit.nobs + 1) / (fit.nobs + 1))
    if branch.newdata is None:
        values = model.sign * np.sort(model.sign * model.values[:, 0])[::-1]
        return pd.Series(values, reduced - np.log(model.observation_rate(fit._theta)))
    now, residuals = model.covariate_rows(branch.newdata), np.sort(fit.residuals())[::-1]

    def value(h: Array) -> Array:
        mu, sigma, xi = model.observation_at(fit._theta, now, np.array(0))
        return model.to_values(mu + sigma * model.expand(h, xi, fit._theta), now.origin)

    variates = variates_at_levels(model, now, np.zeros(fit.nobs, int), value(reduced)).at(
        fit._theta
    )
    return pd.Series(value(residuals), variates)
