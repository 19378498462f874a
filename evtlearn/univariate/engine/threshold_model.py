"""What the GPD and the point-process models share: a threshold, a rate, and perhaps clusters."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Numbers
from evtlearn._core.checks import as_floats
from evtlearn.distributions import GPD, Reflected
from evtlearn.distributions.base import Distribution
from evtlearn.errors import DataError
from evtlearn.inference.model import DerivedParameters
from evtlearn.inputs.tables import as_table
from evtlearn.series.exceedances import Exceedances
from evtlearn.univariate.engine.covariates import CovariateRows
from evtlearn.univariate.engine.tail_model import TailModel

_STORMY = 4.0  # exceedances that carry the information of one
NO_RATE = (
    "It is not known how many observations make a year, because the values have no evenly spaced "
    "time index. When fitting, pass per_year=, the number of observations in a year; or, if the "
    "values are only the peaks, years=, the length of the record."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class ThresholdModel(TailModel):
    """`values` holds the exceedances that are fitted, in one column.

    Attributes
    ----------
    events
        Their rows in `data`. Any `groups` are of all its rows.
    threshold_column
        The column of ``newdata`` that gives a threshold which varies.
    threshold_shift
        How far, on average, the threshold in `data` was moved to reach a rounding boundary.
    """

    data: Exceedances
    events: Array
    threshold_column: str
    threshold_shift: float = 0.0

    largest_share = 0.5  # with less, long storms leave the upper limits too low

    @property
    def index(self) -> pd.Index:
        """The label of each event."""
        return self.data.labels(self.events)

    @cached_property
    def years(self) -> float | None:
        """The time observed."""
        years = self.data.years
        return None if years is None else float(years.sum())

    @cached_property
    def constant_threshold(self) -> bool:
        """Whether one threshold serves throughout."""
        return bool(np.ptp(self.data.threshold) == 0)

    @property
    def stationary(self) -> bool:
        """Whether every exceedance has the same distribution."""
        return self.layout.stationary and self.constant_threshold

    @property
    def pools_dependence(self) -> bool:  # type: ignore[override]
        """Whether storms affect all the parameters alike, as they need not a covariate's."""
        return self.stationary

    @property
    def has_rate(self) -> bool:
        """Whether it is known how many observations make a year."""
        return self.years is not None

    @property
    def standard(self) -> Distribution:
        """The standard exponential distribution."""
        return GPD(1.0, 0.0)

    def interval_doubt(self, ci: str, derived: DerivedParameters, theta: Array) -> str | None:
        """Doubt even a profile, if a few long storms hold most of the exceedances."""
        if ci == "profile" and derived.variates is not None and self.design_effect(theta) > _STORMY:
            return (
                "A few long storms hold most of these exceedances, and then even with block= the "
                "truth lies beyond the extreme limit too often. Fit their peaks, with run=."
            )
        return super().interval_doubt(ci, derived, theta)

    def log_share(self, theta: Array) -> Numbers:
        """Return what `log_rate` would be if one observation made a year."""
        assert self.years is not None
        return np.log(self.years / self.data.x.size * self.data.exceeds.sum() / self.nobs)

    def overshoot(self, h: Array, xi: Array, theta: Array) -> Array:
        """Return (1 − ξ)/σ times the mean excess over the level whose reduced variate is h."""
        return np.exp(xi * h)

    def titled(self, family: str) -> str:
        """Say what was fitted to what."""
        what = "values" if self.data.run is None else "cluster peaks"
        side = "above" if self.sign > 0 else "below"
        threshold = f"{self.sign * self.data.threshold[0]:g}"
        limit = threshold if self.constant_threshold else "a varying threshold"
        return f"{family} fit to {self.nobs} {what} {side} {limit}"

    def variate(self, period: Array) -> Array:
        """Convert periods whose level is exceeded once in that time on average."""
        if not (period > 0).all():
            raise DataError("A return period must be a positive number of years.")
        return np.log(period)

    def period(self, variate: Array) -> Array:
        """Return the mean time between exceedances."""
        with np.errstate(over="ignore"):
            return np.exp(variate)

    def origins(self, thresholds: Array) -> Array:
        """Return the value from which levels are measured, given the threshold in each row."""
        return np.full(thresholds.size, self.origin)

    def covariate_rows(self, newdata: Any) -> CovariateRows:
        """Read the covariates, and the threshold if it varies."""
        table = None if newdata is None else as_table(newdata, "newdata")
        if self.constant_threshold:
            thresholds = np.full(1 if table is None else len(table), self.data.threshold[0])
        elif table is None or self.threshold_column not in table:
            raise DataError(
                "This fit's threshold varies, so the answer depends on it: "
                f"pass it in newdata=, as the column {self.threshold_column!r}."
            )
        else:
            thresholds = self.sign * as_floats(table[self.threshold_column], "the threshold")
            if not np.isfinite(thresholds).all():
                raise DataError("The threshold in newdata is missing or infinite: fill it in.")
            thresholds = self._as_fitted(thresholds)
        origin = self.origins(thresholds)
        floor = (thresholds - origin) / self.scale
        return super().covariate_rows(table)._replace(origin=origin, floor=floor)

    def _as_fitted(self, thresholds: Array) -> Array:
        """Move new thresholds as the fitted ones were, unless they are boundaries already.

        The rate is an average over the rows, so it belongs with the average move. Each row's own
        boundary would turn a smooth trend in the levels into a staircase.
        """
        if self.lattice is None or (np.abs(self.lattice.offset(thresholds)) > 0.499).all():
            return thresholds
        return thresholds + self.threshold_shift

    def require_covered(self, covariates: CovariateRows, row: Array, z: Array) -> None:
        """Refuse levels short of the threshold that was asked for, wherever rounding moved it."""
        super().require_covered(covariates, row, z + max(self.threshold_shift, 0) / self.scale)

    def observation_at(
        self, theta: Array, covariates: CovariateRows, row: Array
    ) -> tuple[Array, Array, Array]:
        """Return the standardised threshold, and the scale and shape of the excesses over it."""
        mu, sigma, xi = self.at(theta, covariates, row)
        floor = covariates.floor[row]
        return floor, sigma + xi * (floor - mu), xi

    def observed_distribution(self, theta: Array, at: CovariateRows) -> Distribution:
        """Return the distribution of a value, given that it exceeds the threshold."""
        floor, sigma, xi = self.observation_at(theta, at, at.rows)
        gpd = GPD(self.scale * sigma, xi, at.origin[at.rows] + self.scale * floor)
        return gpd if self.sign > 0 else Reflected(gpd)

    def data_key(self) -> Hashable:
        """Identify the exceedances and their thresholds."""
        return super().data_key(), np.sort(self.data.threshold[self.events]).tobytes()
