"""Times in one form, whatever their unit, zone or calendar."""

import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError

# Times are whole microseconds since 1970, which reach 290,000 years either way.
DAY = 86_400_000_000
YEAR = 365.25 * DAY
UNKNOWN = np.iinfo(np.int64).min  # NaT
GREGORIAN = "proleptic_gregorian"
ALL_MONTHS = tuple(range(1, 13))
_DAYS_IN_YEAR = {"360_day": 360.0, "noleap": 365.0, "all_leap": 366.0}
NO_CALENDAR_YEAR = "The labels give a water year and a part of it, so the calendar year is unknown"
USE_DATES = "Label the values with dates, or with the calendar year."


@dataclass(frozen=True, eq=False)
class Times:
    """The time of each row, in the rows' own order. A period stands at its start.

    Attributes
    ----------
    clock
        Local time, which decides the day and the month. A model calendar's dates keep their month.
    elapsed
        Universal time in the data's own calendar, which measures gaps.
    period
        The months that a label names: 12 for a year, and 0 for a date or an instant.
    stated
        Whether the labels state that length themselves, as pandas periods do.
    zoned
        Whether the labels have a time zone.
    water_years
        Whether bare years are called water years, which says neither their start nor their naming.
    inferred
        Whether the times were found in a column, a level or bare numbers, which may mean less.
    """

    clock: Array
    elapsed: Array
    calendar: str = GREGORIAN
    period: int = 0
    stated: bool = False
    zoned: bool = False
    inferred: bool = False
    water_years: bool = False

    def take(self, rows: Array | slice) -> "Times":
        """Select some rows."""
        return replace(self, clock=self.clock[rows], elapsed=self.elapsed[rows])

    @cached_property
    def known(self) -> Array:
        """Which rows have a time."""
        return self.clock != UNKNOWN

    def require_known(self, observed: Array) -> None:
        """Refuse a value that has no time."""
        if (lost := observed & ~self.known).any():
            raise DataError(
                f"{lost.sum()} value(s) have a missing time stamp (NaT): mend or drop those rows."
            )

    @cached_property
    def months(self) -> Array:
        """The number of whole months from January 1970 to each time."""
        return month_count(self.clock)

    @cached_property
    def years(self) -> Array:
        """The calendar year of each time. A water year is named for the year in which it ends."""
        return 1970 + (self.months + min(max(self.period - 1, 0), 11)) // 12

    @cached_property
    def repeats(self) -> int:
        """How many times have been seen before."""
        return int(np.count_nonzero(np.diff(np.sort(self.elapsed[self.known])) == 0))

    @property
    def pooled(self) -> bool:
        """Whether many rows share each time, as pooled stations or days labelled by year do."""
        return self.repeats > self.clock.size / 5

    @property
    def vague(self) -> bool:
        """Whether the rows' own order says more, as it does for days labelled only by year."""
        return (self.inferred or self.period > 0) and self.pooled

    @property
    def days_in_year(self) -> float:
        """The length of an average year."""
        return days_in_year(self.calendar)

    @cached_property
    def anchored(self) -> bool:
        """Whether these label whole months or years, by their start, middle or end."""
        if self.period:
            return True
        clock, months = self.clock[self.known], self.months[self.known]
        gone, left = clock - month_start(months), month_start(months + 1) - clock
        # The last working day of a month can be four days from its end.
        return bool(np.ptp(gone) <= 2 * DAY or np.minimum(gone, left).max() <= 4 * DAY)

    @property
    def decimal_years(self) -> Array:
        """The year plus the share of it gone. A period of months stands for its middle."""
        clock = self.clock
        if self.period:
            clock = (clock + month_start(self.months + self.period)) // 2
        year = month_count(clock) // 12
        first, after = month_start(12 * year), month_start(12 * year + 12)
        return np.where(self.known, 1970 + year + (clock - first) / (after - first), np.nan)


def from_datetimes(stamps: Array, **fields: Any) -> Times:
    """Describe NumPy datetimes, which have no zone."""
    clock = microseconds(stamps)
    return Times(clock, clock, **fields)


def from_months(months: Array, period: int, **fields: Any) -> Times:
    """Describe periods that start so many months after January 1970; NaN is unknown."""
    clock = np.where(np.isnan(months), UNKNOWN, month_start(np.nan_to_num(months).astype(np.int64)))
    return Times(clock, clock, period=period, **fields)


def microseconds(stamps: Array) -> Array:
    """Count from 1970."""
    return stamps.astype("M8[us]").astype(np.int64)


def month_count(clock: Array) -> Array:
    """Return the number of whole months from January 1970 to each time."""
    return clock.astype("M8[us]").astype("M8[M]").astype(np.int64)


def month_start(months: Array) -> Array:
    """Invert `month_count`."""
    return microseconds(months.astype("M8[M]"))


def days_in_year(calendar: str) -> float:
    """Return the length of a calendar's average year."""
    return _DAYS_IN_YEAR.get(calendar, 365.25)


def month_lengths(months: Array, calendar: str = GREGORIAN) -> Array:
    """Return the days in each month, counted from January 1970."""
    if calendar == GREGORIAN:
        return (month_start(months + 1) - month_start(months)) // DAY
    import cftime

    distinct, place = np.unique(months, return_inverse=True)
    # A block that ends in the year 1 begins in a year that some calendars do not have.
    with warnings.catch_warnings(action="ignore", category=cftime.CFWarning):
        days = [
            cftime.datetime(1970 + m // 12, m % 12 + 1, 1, calendar=calendar).daysinmonth
            for m in distinct
        ]
    return np.array(days)[place].reshape(months.shape)


def time_span(span: Any, name: str) -> float:
    """Read a length of time such as ``"3D"`` or ``"6h"``, in microseconds."""
    try:
        has_unit = not isinstance(span, int | float | np.floating) and not str(span).isdigit()
        span = str(span) if isinstance(span, str) else span
        length = pd.Timedelta(span) / pd.Timedelta(1, "us") if has_unit else np.nan
    except (ValueError, TypeError):
        length = np.nan
    if not length > 0:
        raise DataError(f"{name}={span!r} must be a count, or a time span such as '3D' or '6h'.")
    return float(length)
