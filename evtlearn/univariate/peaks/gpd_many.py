"""Fit a GPD to the exceedances of each of many series."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Values
from evtlearn._core.checks import check_positive
from evtlearn.errors import DataError, warn
from evtlearn.inputs.batches import Batch, batch_of
from evtlearn.series.exceedances import as_stored, exceedances_of
from evtlearn.univariate.engine.batch import (
    check_batch_options,
    estimate_rows,
    fit_in_chunks,
    per_year_of_each,
    warn_of_wild_shapes,
)
from evtlearn.univariate.engine.likelihood import stationary_layout
from evtlearn.univariate.engine.lmoments import gpd_by_lmoments, gpd_start
from evtlearn.univariate.engine.resolution import warn_of_rounded_rows
from evtlearn.univariate.engine.threshold_model import NO_RATE
from evtlearn.univariate.results.many import ManyFits


@dataclass(frozen=True, repr=False, eq=False)
class ManyThresholdFits(ManyFits):
    """Separate GPD fits to many series. `nobs` counts the exceedances of each."""

    @property
    def params(self) -> pd.DataFrame:
        """The estimates, a row a series."""
        return super().params.drop(columns="mu")

    @property
    def _rates(self) -> Array:
        """Each series' exceedances in a year, as a column."""
        if self._per_year is None:
            raise DataError(NO_RATE)
        return self._per_year[:, None]

    def _periods(self, reduced: Array) -> Array:
        return np.exp(np.where(reduced >= 0, reduced, np.nan)) / self._rates

    def _reduced(self, periods: Array) -> Array:
        check_positive("period", periods)
        events = self._rates * periods
        # A level exceeded more often than the threshold is outside the model.
        return np.log(np.where(events >= 1, events, np.nan))


def fit_gpd_many(
    rows: Values,
    threshold: Values,
    *,
    per_year: Values = None,
    method: str = "mle",
    xi: float | None = None,
    lower: bool = False,
    progress: bool = True,
) -> ManyThresholdFits:
    """Fit a separate GPD to each row, to the same answer as `fit_gpd`.

    Parameters
    ----------
    rows, method, xi, lower, progress
        As for `fit_gev_many`.
    threshold : float or array
        One for all series, or one for each. A Series is matched to a table's labels.
    per_year : float or array, optional
        Observations in a year, likewise, which return levels need unless the values are dated.
        A level that would lie short of the threshold is NaN.

    Examples
    --------
    >>> import evtlearn as evt
    >>> wind = evt.datasets.load("irish_wind").T
    >>> many = evt.fit_gpd_many(wind, wind.quantile(0.98, axis=1), per_year=365.25)
    >>> many.return_level(50).shape
    (12, 1)
    """
    check_batch_options(method, xi)
    batch = batch_of(rows)
    table, limits = batch.table, batch.one_each(threshold, "the threshold")
    if not np.isfinite(limits).any():
        raise DataError("The threshold is missing or infinite: give a number.")
    if per_year is not None:
        per_year = per_year_of_each(per_year, batch)
    sign = -1.0 if lower else 1.0
    limits = sign * np.where(batch.precisions, as_stored(limits, np.float32), limits)
    observed = np.empty(len(table))

    def fitter(x: Array, part: slice) -> tuple[Array, Array, Array, Array]:
        observed[part] = np.count_nonzero(~np.isnan(x), axis=1)
        results = fit_gpd_rows(packed_excesses(sign * x - limits[part, None]), method, xi)
        results[0][:, 0] += limits[part]
        return results

    estimates, logliks, status, nobs = fit_in_chunks(table, fitter, progress)
    rate = None if per_year is None else per_year * nobs / np.maximum(observed, 1)
    if batch.dated:
        rate = _dated_rates(batch, sign * limits, lower, per_year, nobs * ~np.isnan(logliks))
    many_a_year = per_year is not None and per_year.max() >= 50
    bulk = nobs > observed / 2 if batch.dated else (nobs == observed) & (nobs > 0) & many_a_year
    if bulk.any():
        warn(
            f"In {bulk.sum()} series most values pass the threshold. Use a more extreme one, in "
            "the data's units; or, for peaks alone, give their number a year as per_year=."
        )
    warn_of_rounded_rows(table, sign * limits, lower)
    if xi is None:
        warn_of_wild_shapes(estimates[:, 2], nobs)
    title, never_negative = f"GPD fits to {len(table)} series", np.fmin.reduce(table, axis=1) >= 0
    return ManyThresholdFits(
        title, batch.series.index, estimates, logliks, status, nobs, sign, rate, never_negative
    )


def _dated_rates(
    batch: Batch, limits: Array, lower: bool, per_year: Array | None, counts: Array
) -> Array | None:
    """Find each fitted series' exceedances a year as `fit_gpd` does; None if times are uneven."""
    rates, whole = np.full(counts.size, np.nan), None
    for row in np.flatnonzero(counts).tolist():
        member, stated = batch.member(row), None if per_year is None else per_year[row]
        # Series with no gaps have the same time observed, so one of them does for all.
        alike = not batch.members and member.observed.all()
        if alike and whole is not None and whole[0] == stated:
            rates[row] = counts[row] / whole[1]
            continue
        data = exceedances_of(member, limits[row], lower, stated)
        if data.years is None:
            return None
        rates[row] = counts[row] / data.years.sum()
        whole = (stated, data.years.sum()) if alike and data.seasonal_share == 1 else whole
    return rates


def packed_excesses(differences: Array) -> Array:
    """Keep the positive values of each row, moved to the left and padded with NaN."""
    positive = differences > 0
    count = positive.sum(axis=1)
    packed = np.full((len(differences), max(count.max(), 1)), np.nan)
    packed[np.arange(packed.shape[1]) < count[:, None]] = differences[positive]
    return packed


def fit_gpd_rows(
    excesses: Array, method: str, xi: float | None
) -> tuple[Array, Array, Array, Array]:
    """Return 0 σ ξ, the log-likelihood, the status and the number of excesses of each row."""

    def start(x: Array) -> tuple[Array, Array, Array]:
        return np.zeros(len(x)), *gpd_start(x, xi)

    def lmoments(z: Array) -> Array:
        sigma, shape = gpd_by_lmoments(z, None, xi)
        return np.column_stack([0 * sigma, sigma, shape])

    layout = stationary_layout((False, True, xi is None))
    return estimate_rows(excesses, layout, xi, start, lmoments if method == "pwm" else None)
