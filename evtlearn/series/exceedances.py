"""The values beyond a threshold, and the clusters that they form."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data, Values
from evtlearn.errors import DataError
from evtlearn.inputs.exposure import seasonal_share
from evtlearn.inputs.joining import one_for_each
from evtlearn.inputs.observations import Observations, observations
from evtlearn.series.timeline import Timeline, timeline_of


@dataclass(frozen=True, eq=False)
class Exceedances:
    """A series against a threshold. The arrays have the rows of `timeline`.

    Both `x` and `threshold` are multiplied by `sign`, so that extreme always means large.

    Attributes
    ----------
    eligible
        Which values can be events, if not all.
    run
        What separates two clusters, if the events are their peaks and not every exceedance.
    by_season
        Whether observed time is measured in the season of the exceedances.
    """

    source: Observations
    timeline: Timeline
    x: Array
    threshold: Array
    sign: float
    eligible: Array | None = None
    run: int | str | None = None
    by_season: bool = True

    @cached_property
    def exceeds(self) -> Array:
        """Whether each value is strictly beyond the threshold, and can be an event."""
        beyond = self.x > self.threshold
        return beyond if self.eligible is None else beyond & self.eligible

    @cached_property
    def seasonal_share(self) -> float:
        """The years observed of the exceedances' season, over the years observed in all."""
        record = self.timeline.record
        if record is None or self.timeline.given_years is not None:
            return 1.0
        return seasonal_share(record, self.exceeds)

    @cached_property
    def years(self) -> Array | None:
        """The time in years that each row stands for, if that can be known."""
        if (years := self.timeline.years) is None:
            return None
        if self.run is not None:
            years = years * (1 + self.timeline.observed_gap_steps(self.exceeds, self.run))
        return years * self.seasonal_share if self.by_season else years

    @property
    def eligible_values(self) -> Array:
        """The values that can be events."""
        return self.x if self.eligible is None else self.x[self.eligible]

    @property
    def missing(self) -> int:
        """How many values of the input are missing."""
        return self.source.values.size - self.x.size

    def at(self, threshold: float) -> "Exceedances":
        """Move to a constant threshold, given in the user's units."""
        limit = self.sign * as_stored(threshold, self.source.precision)
        return replace(self, threshold=np.full(self.x.size, limit))

    def labels(self, rows: Array) -> pd.Index:
        """Return the input's labels for some rows."""
        return self.source.labels.index[self.timeline.rows[rows]]

    def peaks(self, run: int | str | None) -> Array:
        """Return the rows with the largest excess of each cluster; with no `run`, every excess."""
        rows = np.flatnonzero(self.exceeds)
        if run is None:
            return rows
        cluster = self.timeline.clusters(self.exceeds, run)
        order = np.lexsort((-self.excesses(rows), cluster))
        return rows[order[np.diff(cluster, prepend=-1) > 0]]

    def excesses(self, rows: Array) -> Array:
        """Return how far some rows pass their threshold."""
        return self.x[rows] - self.threshold[rows]

    def require_some(self) -> None:
        """Refuse a threshold that nothing passes."""
        if not self.exceeds.any():
            side, most = ("above", "largest") if self.sign > 0 else ("below", "smallest")
            extreme = self.sign * self.eligible_values.max()
            raise DataError(
                f"No value lies {side} the threshold; the {most} is {extreme:g}. "
                "Check the units, or choose a threshold such as the 95% quantile."
            )


def exceedances_of(
    x: Data,
    threshold: Data,
    lower: bool = False,
    per_year: float | None = None,
    years: float | None = None,
    where: Data | None = None,
    run: int | str | None = None,
) -> Exceedances:
    """Check a series and its threshold, which is one number or one for each value."""
    source = observations(x)
    observed, eligible = source.observed, None
    if where is not None:
        eligible = as_condition(where, source)
        observed = observed & ~np.isnan(eligible)
    timeline = timeline_of(source.labels, observed, per_year, years)
    limits = one_for_each(threshold, source.labels, "the threshold", observed)
    limits = limits[timeline.rows] if limits.ndim else np.full(timeline.rows.size, limits)
    if not np.isfinite(limits).all():
        raise DataError("The threshold is missing or infinite where there is a value: fill it in.")
    sign = -1.0 if lower else 1.0
    limits = sign * as_stored(limits, source.precision)
    eligible = None if eligible is None else eligible[timeline.rows] == 1
    values = sign * source.values[timeline.rows]
    return Exceedances(source, timeline, values, limits, sign, eligible, run)


def as_condition(where: Data, source: Observations) -> Array:
    """Read ``where=`` as ones and zeros, with NaN at the times when it is unknown."""
    flags = one_for_each(where, source.labels, "where=", source.observed)
    if not flags.ndim or not np.isin(flags[~np.isnan(flags)], (0, 1)).all():
        raise DataError("where= must be True or False for each value, as in where=direction > 180.")
    if not (flags[source.observed] == 1).any():
        raise DataError("where= is never True where there is a value, so there are no events.")
    left_out = (flags == 0).any() or np.size(where) > flags.size  # type: ignore[arg-type]
    if left_out and not (flags[source.observed] == 0).any():
        raise DataError(
            "There are no values at the times that where= excludes, so those times cannot be told "
            "from gaps. Pass the whole record, and let where= choose from it."
        )
    return flags


def as_stored(threshold: Values, dtype: object) -> Array:
    """Round a threshold as the data were rounded, or else a float32 0.3 would exceed 0.3."""
    return np.asarray(threshold, np.float32 if dtype == np.float32 else float).astype(float)


def decluster(
    x: Data, threshold: Data, run: int | str = 1, *, lower: bool = False, where: Data | None = None
) -> pd.DataFrame:
    """Group the exceedances of a threshold into clusters, by the runs rule.

    Parameters
    ----------
    x : Series or array
        The record. An array is taken to be in time order.
    threshold : float or array
        One number, or one for each value. To exceed it is to be strictly beyond it.
    run : int or str
        A cluster ends when the next exceedance is more than this many steps away, or more than a
        span such as ``"3D"``. A gap in the record counts as the time that it lasted.
    lower : bool
        Look below the threshold.
    where : booleans, optional
        Only these values can be exceedances, as for `fit_gpd`.

    Returns
    -------
    DataFrame
        A row a cluster: its ``start`` and ``end``, the ``time`` and value (``peak``) of its
        largest excess, and its ``size`` in exceedances.

    See Also
    --------
    extremal_index : Measure how strongly the extremes cluster.
    fit_gpd : With ``run=``, fit the peaks of these clusters.

    References
    ----------
    Coles (2001), *An Introduction to Statistical Modeling of Extreme Values*, section 5.3.

    Examples
    --------
    >>> decluster([0, 5, 7, 0, 6, 0, 0, 9], threshold=4, run=2)
             start  end  time  peak  size
    cluster
    0            1    4     2   7.0     3
    1            7    7     7   9.0     1
    """
    data = exceedances_of(x, threshold, lower, where=where)
    data.require_some()
    rows, peaks = np.flatnonzero(data.exceeds), data.peaks(run)
    size = np.bincount(data.timeline.clusters(data.exceeds, run))
    after = np.cumsum(size)
    columns = {
        "start": data.labels(rows[after - size]),
        "end": data.labels(rows[after - 1]),
        "time": data.labels(peaks),
        "peak": data.sign * data.x[peaks],
        "size": size,
    }
    return pd.DataFrame(columns).rename_axis("cluster")
