"""Read from the times of some extremes how many blocks make a year."""

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError, warn
from evtlearn.inputs.times import DAY, YEAR, Times

_SHORTEST_BLOCK = 5.5 * DAY
# Maxima fill nearly every block. Peaks that chance has kept one to a block leave most empty.
_WELL_FILLED = 0.8
_HALF_FILLED = 0.6
_STATE_IT = "say how many blocks make a year with per_year="


def blocks_per_year(times: Times, observed: Array, *, pooled: bool = False) -> float:
    """Count the blocks in a year, which is under 1 for blocks of several years.

    A block may be labelled by its start, its end, or the date of its extreme. A part of the
    calendar in which no block is `observed` is out of season. `pooled` says that several series
    are known to share the times.
    """
    times.require_known(observed)
    if not observed.any():
        return 1.0
    if times.period > 12:
        return 12 / times.period
    labelled = _once_each(times, times.known)
    seen = labelled if observed.all() else _once_each(times, observed)
    count = _count(labelled, seen)
    if count is None and seen is not labelled:
        count = _count(seen, seen)
    if count is None:
        raise DataError(_no_blocks(seen))
    if times.pooled and not pooled:
        copies = round(times.clock.size / labelled.clock.size)
        warn(
            f"The times repeat, about {copies} values to each, so these were taken as several "
            f"series pooled, with {count:g} block(s) a year. If they are shorter blocks of one "
            f"series, or to confirm it, {_STATE_IT}."
        )
    return count


def blocks_observed(x: Array, months: Array, per_year: float) -> Array:
    """Return each row's blocks in a year, less those in months in which it never has a value.

    `months` numbers the month of each column. A row under two years long has them all.
    """
    present = ~np.isnan(x)
    seen = sum(present[:, months % 12 == month].any(axis=1) for month in range(12))
    own = np.where(present, months, np.nan)
    long = np.fmax.reduce(own, axis=1) - np.fmin.reduce(own, axis=1) >= 24
    in_a_month = max(1, per_year / np.unique(months % 12).size)
    return np.where(long, np.minimum(seen * in_a_month, per_year), per_year)


def _once_each(times: Times, rows: Array) -> Times:
    if rows.all() and (np.diff(times.elapsed) > 0).all():
        return times
    rows = np.flatnonzero(rows)
    return times.take(rows[np.unique(times.elapsed[rows], return_index=True)[1]])


def _count(labelled: Times, seen: Times) -> float | None:
    if labelled.clock.size < 2:
        return 1.0
    if labelled.period == 12:
        return _years_apart(labelled)
    gaps = np.diff(labelled.elapsed)
    gap = float(np.median(gaps))
    if gap < _SHORTEST_BLOCK:
        return None
    if not labelled.anchored and np.mean(np.abs(gaps - gap) < DAY / 4) > 0.7:
        return _of_days(seen, gap)
    months = labelled.months
    shared = min(_collisions((months + shift) // 12) for shift in range(12))
    # A year that starts in the middle of a month, or drifts, now and then gives a year two.
    if shared == 0 or (shared <= months.size / 20 and np.ptp(months) < 15 * months.size):
        return _years_apart(labelled)
    if (count := _of_months(labelled, seen)) is not None:
        return count
    weeks = [(labelled.clock // DAY + shift) // 7 for shift in range(7)]
    if gap < 8.5 * DAY and not min(map(_collisions, weeks)):
        return _of_days(seen, 7.0 * DAY)
    # The extremes of blocks of equal length stray from an even spacing by under one block.
    slope, _ = np.polyfit(rank := np.arange(months.size), labelled.elapsed / DAY, 1)
    if months.size >= 20 and np.ptp(labelled.elapsed / DAY - slope * rank) < 1.3 * slope:
        return _of_days(seen, slope * DAY)
    return None


def _collisions(blocks: Array) -> int:
    return int(np.count_nonzero(np.diff(blocks) == 0))


def _years_apart(times: Times) -> float:
    """Judge values that are at most one a year: annual, or each the extreme of several years."""
    gaps = np.diff(times.months) / 12
    if gaps.size < 3 or gaps.min() == 1 == gaps.max() or (gap := float(np.median(gaps))) < 1.5:
        return 1.0
    even = times.anchored and gap % 1 == 0 and not (gaps % gap).any()
    if even and not times.stated:
        # Dates so far apart come from resampling. Bare years may as well be a sample of years.
        if times.period:
            warn(
                f"The years are {gap:g} apart, so each value was taken as the extreme of {gap:g} "
                f"years. Pass per_year={1 / gap:.4g} to confirm that, or per_year=1 if each is of "
                "one year."
            )
        return 1 / gap
    warn(
        f"These values are typically {gap:.2g} years apart, and each was taken as the extreme of "
        "one year. Pass per_year=1 to confirm that, or per_year=1/k for blocks of k years. If they "
        "are the peaks over a threshold, use fit_gpd with years=."
    )
    return 1.0


def _of_months(labelled: Times, seen: Times) -> float | None:
    """Find the longest blocks of whole months that hold one value each, and count those in use."""
    for length in (6, 4, 3, 2, 1):
        for shift in range(length):
            blocks, each_year = (labelled.months + shift) // length, 12 // length
            if _collisions(blocks):
                continue
            every = np.arange(blocks[0], blocks[-1] + 1)
            possible = np.isin(every % each_year, blocks % each_year)
            possible &= np.isin(every // each_year, blocks // each_year)
            filled = blocks.size / possible.sum()
            if filled < _WELL_FILLED and not labelled.anchored:
                continue
            count = np.unique((seen.months + shift) // length % each_year).size
            count = each_year if _is_short(seen) else count
            if filled < _HALF_FILLED:
                warn(
                    f"These were taken as the extremes of {count} blocks a year, but only "
                    f"{filled:.0%} of the blocks have one. If the smaller values were left out, "
                    f"use fit_gpd with years=; otherwise {_STATE_IT}."
                )
            return float(count)
    return None


def _of_days(seen: Times, length: float) -> float:
    """Count blocks of a fixed length: a whole year's, or those of a well-observed season."""
    whole = seen.days_in_year * DAY / length
    if abs(whole - round(whole)) < 0.002 * whole:
        whole = round(whole)
    if _is_short(seen) or length > 38 * DAY or np.unique(seen.months % 12).size == 12:
        return float(whole)
    return float(np.quantile(np.unique(seen.years, return_counts=True)[1], 0.75))


def _is_short(times: Times) -> bool:
    return bool(np.ptp(times.elapsed) < 2 * YEAR)


def _no_blocks(times: Times) -> str:
    gaps = np.diff(times.elapsed) / DAY
    gap = np.median(gaps)
    if np.mean(np.abs(gaps / gap - 1) < 0.11) > 0.5:
        return (
            f"These values are typically {gap:g} days apart, too close to be maxima. Take maxima "
            f"first with block_maxima (grid_block_maxima for a grid), or {_STATE_IT}."
        )
    return (
        "These values are not one to a year, a season, a month or a week, so they are not block "
        "maxima. If they are the peaks over a threshold, use fit_gpd with years=, the length of "
        f"the record. If they are a whole record, use block_maxima first. Otherwise {_STATE_IT}."
    )
