"""Which times mean the same: equal instants, or else the same year, month or day."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError, warn
from evtlearn.inputs.times import DAY, NO_CALENDAR_YEAR, USE_DATES, Times, month_start

ABSENT = -1
_A_DAY = 1 / 30


class Cells(NamedTuple):
    """Periods of `months` months, one of which begins `start` months into a year.

    A day is a thirtieth of a month, and instants have no length.
    """

    months: float
    start: int = 0


def rows_by_time(wanted: Times, given: Times, name: str) -> Array | None:
    """Find the given row for each wanted time; None if several rows have one time."""
    _require_calendar_years([wanted, given])
    exact = _instants([wanted, given])
    same = wanted.period == given.period and np.array_equal(exact[0], exact[1])
    if same or (wanted.clock.size == given.clock.size and _correspond(wanted, given)):
        return np.arange(wanted.clock.size)
    if given.repeats:
        return None
    if wanted.clock.size == given.clock.size and _may_be_water_years(wanted, given):
        ours_in_order, order = np.argsort(wanted.clock), np.argsort(given.clock)
        if _correspond(wanted.take(ours_in_order), given.take(order)):
            return order[np.argsort(ours_in_order)]
    rows = _lookup(*exact)
    if not wanted.period and not given.period and (rows[wanted.known] != ABSENT).all():
        return rows
    ours, theirs = _cells(wanted), _cells(given)
    if wanted.anchored and ours.months >= 1 and (not given.anchored or ours[0] > theirs[0]):
        cells = ours
    elif given.anchored or theirs.months == ours.months:
        cells = theirs
    else:
        cells = Cells(min(theirs.months, _A_DAY))
    if not cells.months:
        return rows
    _require_one_naming(wanted, given, name)
    if cells.months == 12 and cells is theirs and not (wanted.anchored and ours.months == 12):
        _require_one_reading(wanted, given, name)
    if cells.months == _A_DAY:
        _doubt_offset(wanted, given)
    keys = _keys(given, cells)
    if not _distinct(keys, given):
        raise DataError(
            f"There are several rows of {name} for one block of the values. Reduce them to one a "
            "block, as with .groupby(...).mean()."
        )
    return _lookup(_keys(wanted, cells), keys)


def shared_keys(records: list[Times]) -> list[Array]:
    """Return keys that are equal where several records mean the same time."""
    _require_calendar_years(records)
    exact, cells = _instants(records), [_cells(times) for times in records]
    if len({each.months for each in cells}) > 1:
        longer = (
            t
            for t, own in zip(records, cells, strict=True)
            if own.months > min(cells).months and own.months >= 1
        )
        if any(times.anchored for times in longer):
            raise DataError(
                "The series have different time steps, such as years and days, so their values "
                "are not simultaneous. Resample them to one step first."
            )
        if {each.months for each in cells} == {0, _A_DAY} and max(
            t.clock.size for t in records
        ) > 1.9 * min(t.clock.size for t in records):
            warn(
                "One series is daily and another has several values a day, so only the values with "
                "the same stamp were paired. Resample them to one step first."
            )
        return exact
    stamped_alike = all(np.isin(each, exact[0]).mean() > 0.5 for each in exact[1:])
    if not cells[0].months or (stamped_alike and cells[0].months < 1):
        return exact
    model = max(range(len(records)), key=lambda k: (records[k].period, records[k].anchored))
    for times in records:
        _require_one_naming(records[model], times, "one series")
        _doubt_offset(records[model], times)
    return [_keys(times, cells[model]) for times in records]


def _require_calendar_years(records: list[Times]) -> None:
    misplaced = any(each.water_years and each.period != 12 for each in records)
    if misplaced and not all(each.water_years for each in records):
        raise DataError(f"{NO_CALENDAR_YEAR}, and they cannot be matched. {USE_DATES}")


def _instants(records: list[Times]) -> list[Array]:
    """Times with zones are the same instant; without, the same reading of the clock."""
    zoned = all(times.zoned for times in records)
    return [times.elapsed if zoned else times.clock for times in records]


def _correspond(first: Times, second: Times) -> bool:
    """Say whether each row's year or month is the one that holds the other's time in that row."""
    coarse, fine = (first, second) if first.period >= second.period else (second, first)
    if coarse.period == 1:
        return np.array_equal(coarse.months, fine.months)
    if coarse.period != 12 or coarse.stated or fine.period == 12:
        return False
    # A bare year may be a water year, named for its start or for its end.
    late = fine.months - coarse.months
    earliest = -11 if coarse.water_years else 0
    return bool(np.ptp(late) < 12 and ((late >= earliest) & (late < 12)).any())


def _may_be_water_years(first: Times, second: Times) -> bool:
    """Say whether these are bare years, and dates that may belong to years of another start."""
    years, dates = (first, second) if first.period >= second.period else (second, first)
    if years.period != 12 or years.stated or dates.period == 12:
        return False
    own = _cells(dates)
    if dates.anchored and own.months == 12:
        # The end of a year lies in the year that names it, but the start of a water year does not.
        return own.start not in (0, 6) and int(dates.months[dates.known][0] % 12) == own.start
    return years.water_years


def _doubt_offset(first: Times, second: Times) -> None:
    """Warn if two records' days, or their years, overlap too little to be the same ones."""
    ours, theirs = _cells(first), _cells(second)
    if ours.months == theirs.months == _A_DAY:
        hours = [np.median(each.clock[each.known] % DAY) * 24 / DAY for each in (first, second)]
        if abs(hours[0] - hours[1]) > 12:
            warn(
                f"Daily values stamped at {hours[0]:g} h and at {hours[1]:g} h were matched by "
                "date, though the nearest stamps are a day apart. If one is local midnight in "
                "another zone, convert it; otherwise use .normalize() to confirm the dates."
            )
    elif first.stated and second.stated and ours.months == theirs.months and ours != theirs:
        warn(
            "The series' blocks start in different months, so they do not hold the same events. "
            "Take their extremes with the same block= and start_month=."
        )


def _require_one_naming(first: Times, second: Times, name: str) -> None:
    if _may_be_water_years(_as_years(first), _as_years(second)):
        raise DataError(
            f"Dates are to be matched to bare years in {name}, but a water year may start in any "
            "month, and be named for its start or its end. Label the years with periods, as in "
            "pandas.PeriodIndex(years.astype(str), freq='Y-SEP') for years that end in September."
        )


def _as_years(times: Times) -> Times:
    """Bare years that were parsed as dates have become each 1 January."""
    parsed = not times.period and times.anchored and _cells(times) == Cells(12)
    return replace(times, period=12) if parsed and not (times.months % 12).any() else times


def _cells(times: Times) -> Cells:
    """Return the periods that the labels name, or else the longest that hold one time each."""
    months = times.months[times.known][:1]
    if times.period:
        return Cells(times.period, int(months[0] % times.period))
    if not _distinct(times.years, times):
        if _distinct(times.months, times):
            return Cells(1)
        return Cells(_A_DAY if _distinct(times.clock // DAY, times) else 0)
    if times.anchored and np.ptp(times.months[times.known] % 12) == 0:
        clock = times.clock[times.known][0]
        if clock < month_start(months)[0] + DAY:
            return Cells(12, int(months[0] % 12))
        if clock >= month_start(months + 1)[0] - 4 * DAY:
            return Cells(12, int((months[0] + 1) % 12))
    return Cells(12)


def _keys(times: Times, cells: Cells) -> Array:
    """Number the cell of each time. A year has the number of the calendar year that it ends in."""
    if cells.months < 1:
        return times.clock // DAY
    if cells.months != 12:
        return (times.months - cells.start) // int(cells.months)
    own = _cells(times)
    if times.anchored and own.months == 12 and own != cells and (times.period or not own.start):
        # Calendar years and water years are matched by name.
        return times.years - 1970
    return (times.months + (12 - cells.start) % 12) // 12


def _require_one_reading(dates: Times, years: Times, name: str) -> None:
    """Refuse to look dates up among years that could begin in either of two months."""
    start = _cells(years).start
    if start == 6 and not years.period:
        raise DataError(
            f"The dates of {name} could start a year or mark its middle. Label it by year, or "
            "with .to_period()."
        )
    one_a_year = any(_distinct((dates.months + shift) // 12, dates) for shift in range(1, 12))
    if start == 0 and one_a_year and not _distinct(dates.years, dates):
        raise DataError(
            f"The values are one a water year, and {name} is labelled by year, so they could be "
            "matched in two ways. Index the values by their water year."
        )


def _distinct(keys: Array, times: Times) -> bool:
    return bool(np.unique(keys[times.known]).size == times.known.sum() - times.repeats)


def _lookup(wanted: Array, given: Array) -> Array:
    order = np.argsort(given)
    rows = order[np.searchsorted(given, wanted, sorter=order).clip(max=given.size - 1)]
    return np.where(given[rows] == wanted, rows, ABSENT)
