"""The largest or smallest value in each block of a record."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data
from evtlearn._core.checks import check_count, check_coverage
from evtlearn.errors import DataError, warn
from evtlearn.inputs.exposure import month_weights, monthly_time
from evtlearn.inputs.observations import Observations, observations
from evtlearn.inputs.provenance import marked, stated_per_year
from evtlearn.inputs.record import Record
from evtlearn.inputs.tables import each_column, several_columns
from evtlearn.inputs.times import ALL_MONTHS, DAY, month_count
from evtlearn.series.calendar import (
    USUAL_START,
    MonthBlocks,
    as_months,
    calendar_blocks,
    month_names,
)
from evtlearn.series.totals import running_total

# These attrs do not describe the maxima.
_OF_THE_RECORD = ("per_year", "years", "annual", "threshold", "listed_peaks")


def blocks(
    series: Data,
    block: str | int = "year",
    *,
    months: Iterable[int] | None = None,
    start_month: int = USUAL_START,
    min_coverage: float = 0.8,
    lower: bool = False,
    window: int | str | None = None,
) -> pd.DataFrame:
    """Tabulate every block of a record: its extreme, when it fell, and whether to trust it.

    Parameters
    ----------
    series : Series
        One record with a time index. Blocks by count also take a plain array.
    block, months, start_month, min_coverage, lower, window : optional
        As for `block_maxima`.

    Returns
    -------
    DataFrame
        A row for each block from the first to the last, empty ones included: ``value``, its
        ``time``, ``coverage`` (the share of the block that was observed) and ``kept``.

    See Also
    --------
    block_maxima : Only the values that are kept, ready to fit.
    running_total : The totals that ``window=`` uses.

    Examples
    --------
    >>> import pandas as pd
    >>> days = pd.date_range("2001-01-01", "2002-03-14")
    >>> blocks(pd.Series(range(len(days)), days)).round({"coverage": 2})
            value       time  coverage   kept
    period
    2001    364.0 2001-12-31       1.0   True
    2002    437.0 2002-03-14       0.2  False
    """
    check_coverage(min_coverage)
    source = observations(series, name="the series")
    if window is not None:
        source = observations(running_total(source, window))
    if isinstance(block, str):
        table = _by_calendar(source, block, months, start_month, lower, min_coverage)
    else:
        table = _by_count(source, block, months, lower)
    table["kept"] = table["value"].notna() & (table["coverage"] >= min_coverage - 1e-9)
    return table


def block_maxima(
    series: Data,
    block: str | int = "year",
    *,
    months: Iterable[int] | None = None,
    start_month: int = USUAL_START,
    min_coverage: float = 0.8,
    lower: bool = False,
    window: int | str | None = None,
) -> pd.Series | pd.DataFrame:
    r"""Take the largest value in each block, and warn of blocks too incomplete to keep.

    .. math:: M_j = \max\{x_t : t \text{ in block } j\}

    Parameters
    ----------
    series : Series
        Values with a time index, in any order. An index with a time zone is cut by its local
        calendar. Blocks by count also take a plain array. A table or a dict of stations gives a
        table, with a column a station.
    block : {"year", "water_year", "season", "month", "week"} or int
        A water year starts in October; seasons are December–February and so on; weeks start on
        Monday. A number cuts blocks of that many consecutive values.
    months : iterable of int, optional
        Use only these months, and measure coverage against them.
    start_month : int
        The month in which a year, water year or season starts, if not the usual one. A year is
        named for the calendar year in which it ends. For years from January use ``"year"``.
    min_coverage : float
        Keep a block only if this share of it was observed, since the maximum of part of a block
        is too small. Where the extremes have a season, a year must hold this share of that season
        too. In a record with no weekends, weekends are not gaps.
    lower : bool
        Take minima. Pass ``lower=True`` to `fit_gev` as well.
    window : int or str, optional
        Take the extremes of `running_total` over this window.

    Returns
    -------
    Series
        Indexed by period, from which `fit_gev` knows how many blocks make a year.

    See Also
    --------
    blocks : Every block, with its coverage and the time of its extreme.
    fit_gev : Fit the maxima.

    References
    ----------
    Coles (2001), *An Introduction to Statistical Modeling of Extreme Values*, section 3.3.

    Examples
    --------
    >>> block_maxima([3, 1, 4, 1, 5, 9], block=3).tolist()
    [4.0, 9.0]
    """
    options: dict[str, Any] = {"months": None if months is None else as_months(months)}
    options |= {"start_month": start_month, "min_coverage": min_coverage}
    options |= {"lower": lower, "window": window}
    if (table := several_columns(series)) is None:
        return _kept(observations(series, name="the series"), block, options)
    columns = [_kept(each, block, options, f" of {each.name!r}") for each in each_column(table)]
    maxima = pd.concat(columns, axis=1, sort=True).set_axis(table.columns, axis=1)
    maxima.attrs = columns[0].attrs
    return maxima


def _kept(
    source: Observations, block: str | int, options: dict[str, Any], of: str = ""
) -> pd.Series:
    table, min_coverage = blocks(source, block, **options), options["min_coverage"]
    if not table["kept"].any():
        raise DataError(
            f"No block{of} reaches min_coverage={min_coverage}: the best has "
            f"{table['coverage'].max():.0%}. Lower it, or name the observed months with months=."
        )
    dropped = table.loc[~table["kept"], "coverage"]
    if len(dropped):
        listed = ", ".join(f"{label} ({share:.0%})" for label, share in dropped.iloc[:8].items())
        warn(
            f"Dropped {len(dropped)} of {len(table)} blocks{of} that are empty or under "
            f"{min_coverage:.0%} observed, in all or in the season of the extremes: {listed}"
            f"{', …' if len(dropped) > 8 else ''}. blocks() lists them all."
        )
    maxima = table.loc[table["kept"], "value"].rename(source.name)
    maxima.attrs = {k: v for k, v in source.attrs.items() if k not in _OF_THE_RECORD} | table.attrs
    return maxima


def _by_calendar(
    source: Observations,
    block: str,
    months: Iterable[int] | None,
    start_month: int,
    lower: bool,
    min_coverage: float,
) -> pd.DataFrame:
    calendar = calendar_blocks(block, start_month)
    record = source.record
    record.doubt_step(4)
    season = record.season if months is None else as_months(months)
    if months is None and season != ALL_MONTHS and min_coverage > 0:
        warn(
            f"The record has values only in {month_names(season)}, so coverage is measured "
            "against those months. Pass months= to confirm that season."
        )
    if isinstance(calendar, MonthBlocks):
        calendar.warn_if_split(season)

    inside = _in_season(record, season)
    ordinal = calendar.ordinal(record.clock[inside])
    ordinals = np.arange(ordinal.min(), ordinal.max() + 1)
    group = ordinal - ordinals[0]
    table = _extremes(source, record.order[inside], record.values[inside], group, lower)
    table.index = pd.PeriodIndex.from_ordinals(ordinals, freq=calendar.frequency)

    possible = calendar.open_time(ordinals, record, season)
    observed = np.bincount(group, weights=record.durations[inside])
    table["coverage"] = np.minimum(observed / np.maximum(possible, 1), 1.0)
    if isinstance(calendar, MonthBlocks) and calendar.length == 12:
        in_season = _seasonal_coverage(record, calendar.months_of(ordinals), season, lower)
        table["coverage"] = np.fmin(table["coverage"], in_season)
    table = table[possible > 0].copy()
    if not record.regular and record.step > DAY and (table["coverage"] < min_coverage).any():
        warn(
            "The times are uneven and days apart, so coverage is only a guess. If the record "
            "lists just the peaks, its quiet blocks are not incomplete, and dropping them "
            "overstates every return level: pass min_coverage=0."
        )
    return marked(table, "period", lower, None)


def _seasonal_coverage(
    record: Record, members: Array, season: tuple[int, ...], lower: bool
) -> Array:
    """Weight the share observed of each year's months by their share of the extremes; or NaN."""
    if record.step > 32 * DAY or not record.regular:
        return np.full(len(members), np.nan)
    months, observed = monthly_time(record)
    observed = observed * np.isin(months % 12 + 1, season)
    extremes = np.full(months.size, np.nan)
    np.fmax.at(
        extremes, month_count(record.clock) - months[0], -record.values if lower else record.values
    )
    weights = month_weights(months, observed, np.where(observed > 0, extremes, np.nan))
    shares = pd.Series(np.minimum(observed / record.open_time(months), 1), months)
    shares = shares.reindex(members.ravel(), fill_value=0).to_numpy().reshape(members.shape)
    return (shares * weights[members % 12]).sum(axis=1).round(12)


def _by_count(
    source: Observations, size: int, months: Iterable[int] | None, lower: bool
) -> pd.DataFrame:
    check_count("block", size)
    if months is not None or (source.times is not None and not source.times.vague):
        record = source.record
        season = record.season if months is None else as_months(months)
        inside = _in_season(record, season)
        values, positions = record.values[inside], record.order[inside]
        step = record.durations[inside][~np.isnan(values)].mean()
        per_year: float | None = record.season_length(season) / step / size
    else:
        values, positions = source.values, np.arange(source.values.size)
        if not values.size:
            raise DataError("The series is empty.")
        per_year = stated_per_year(source.labels.given, source.attrs)
        per_year = per_year / size if per_year not in (None, 1) else None  # type: ignore[operator]
    group = np.arange(values.size) // size
    table = _extremes(source, positions, values, group, lower)
    table["coverage"] = np.bincount(group, weights=~np.isnan(values)) / size
    return marked(table, "block", lower, per_year)


def _in_season(record: Record, season: tuple[int, ...]) -> Array:
    inside = np.isin(record.month, season)
    if np.isnan(record.values[inside]).all():
        raise DataError(f"The record has no values in {month_names(season)}: check months=.")
    return inside


def _extremes(
    source: Observations, positions: Array, values: Array, group: Array, lower: bool
) -> pd.DataFrame:
    """Find the first occurrence of the extreme in each group from 0 to the last."""
    observed = np.flatnonzero(~np.isnan(values))
    by_group = pd.Series(values[observed], index=observed).groupby(group[observed])
    best = by_group.idxmin() if lower else by_group.idxmax()
    rows = best.to_numpy(dtype=int)
    table = pd.DataFrame(
        {"value": values[rows], "time": source.labels.index[positions[rows]].to_flat_index()},
        index=best.index,
    )
    return table.reindex(pd.RangeIndex(group.max() + 1))
