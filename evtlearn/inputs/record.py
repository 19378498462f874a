"""A series in time order, with the time that each value stands for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError, warn
from evtlearn.inputs.labels import Labels
from evtlearn.inputs.times import (
    ALL_MONTHS,
    DAY,
    GREGORIAN,
    NO_CALENDAR_YEAR,
    USE_DATES,
    YEAR,
    days_in_year,
    month_count,
    month_lengths,
)

_MINUTE = 60_000_000
_DAYS_BEFORE = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])


@dataclass(frozen=True, eq=False)
class Record:
    """Values in time order; missing ones are NaN and keep their place.

    Attributes
    ----------
    clock
        Local time, which decides the calendar day.
    elapsed
        Universal time, which measures gaps.
    order
        The position of each value in the input.
    """

    values: Array
    clock: Array
    elapsed: Array
    order: Array
    calendar: str = GREGORIAN

    @cached_property
    def observed(self) -> Array:
        """Which rows have a value."""
        return ~np.isnan(self.values)

    @cached_property
    def step(self) -> float:
        """The sampling interval in microseconds.

        Each year has its commonest gap, and the upper quartile of those is taken. So a gauge that
        went from hourly to ten-minute readings is judged by the hour, but a few sparse years in a
        daily record count as incomplete.
        """
        return float(np.quantile(self._yearly_steps, 0.75, method="nearest"))

    @cached_property
    def _yearly_steps(self) -> Array:
        gaps = np.diff(self.elapsed)
        years = self.elapsed[:-1][gaps > 0] // int(YEAR)
        gaps = gaps[gaps > 0]
        if gaps.size == 0:
            raise DataError("The record needs at least two different times.")
        return np.array([_usual_gap(g) for g in np.split(gaps, np.flatnonzero(np.diff(years)) + 1)])

    def doubt_step(self, factor: float) -> None:
        """Warn if some years were read this many times as often as the rest."""
        finer = self._yearly_steps[self._yearly_steps * factor <= self.step]
        if finer.size >= 2 and self.regular:
            fine, coarse = (f"{step / (DAY / 24):.3g} h" for step in (np.median(finer), self.step))
            warn(
                f"The sampling step changes: {finer.size} years have a value every {fine}, and the "
                f"rest every {coarse}. Closer readings catch higher peaks and more of them, which "
                "looks like a trend. Keep one step throughout, or use only one part."
            )

    @cached_property
    def regular(self) -> bool:
        """Whether the readings keep to a step, so that a longer wait is known to be a gap."""
        gaps = np.diff(self.elapsed)
        gaps = gaps[gaps > 0]
        # Months differ in length by a tenth, and loggers drift.
        return (
            bool(np.mean(np.abs(gaps[1:] / gaps[:-1] - 1) < 0.11) >= 0.3)
            if gaps.size > 1
            else False
        )

    @cached_property
    def year_length(self) -> float:
        """The time in an average year during which the record is kept.

        A part of the calendar over 20 days long that is never observed is out of season.
        """
        dates = (self.clock[self.observed] // DAY).astype("M8[D]")
        open_days = 365.25
        if np.ptp(self.clock[self.observed]) >= 2 * YEAR:
            months = dates.astype("M8[M]")
            month, day = months.astype(int) % 12, (dates - months).astype(int)
            seen = np.unique((_DAYS_BEFORE[month] + day)[(month != 1) | (day != 28)])
            waits = np.diff(seen, append=seen[0] + 365)
            closed = waits > max(20, 1.5 * self.step / DAY)
            leap_day_closed = (closed & ((57 - seen) % 365 < waits - 1)).any()
            open_days -= (waits[closed] - max(self.step / DAY, 1)).sum() + leap_day_closed / 4
        open_days *= days_in_year(self.calendar) / 365.25
        if (
            self.calendar != GREGORIAN
            and abs(self.season_length(self.season) / DAY - open_days) < 3
        ):
            return self.season_length(self.season)
        return open_days * DAY * (5 / 7 if self.weekdays_only else 1)

    @cached_property
    def month(self) -> Array:
        """The calendar month of each value, from 1 to 12."""
        return month_count(self.clock) % 12 + 1

    @cached_property
    def weekdays_only(self) -> bool:
        """Whether this is a record of trading days, in which weekends are not gaps."""
        days = self.clock[self.observed] // DAY
        if self.step > DAY or days.size < 30:
            return False
        return bool(np.mean((days + 3) % 7 >= 5) < 0.001)

    @cached_property
    def season(self) -> tuple[int, ...]:
        """The months that are ever observed, or all twelve if the record is too short to tell."""
        if self.step > 32 * DAY or np.ptp(self.clock[self.observed]) < 2 * YEAR:
            return ALL_MONTHS
        return tuple(np.unique(self.month[self.observed]).tolist())

    @cached_property
    def durations(self) -> Array:
        """The time that each value stands for: until the next one, or one step before a gap."""
        observed = np.flatnonzero(self.observed)
        gaps = np.append(np.diff(self.elapsed[observed]), np.inf)
        if self.step >= DAY:
            # A day on which the clocks change is still one day.
            gaps[np.abs(gaps - self.step) <= 60 * _MINUTE] = self.step
        durations = np.zeros(self.values.size)
        durations[observed] = np.where(gaps <= 1.5 * self.step, gaps, self.step)
        return durations

    @cached_property
    def steps(self) -> Array:
        """How many sampling steps lie between each observed value and the next."""
        gaps = np.diff(self.elapsed[self.observed])
        steps = np.where(gaps > 1.5 * self.step, np.rint(gaps / self.step), 1)
        if self.weekdays_only and self.step == DAY:
            # A day or two without trading is a holiday, in which nothing was missed.
            steps = np.where(gaps <= 4 * DAY, 1, np.rint(steps * 5 / 7))
        return np.maximum(steps.astype(np.int64), np.diff(np.flatnonzero(self.observed)))

    def open_time(self, months: Array) -> Array:
        """Return the time in which values could fall, for months counted from 1970."""
        if not self.weekdays_only:
            return month_lengths(months, self.calendar) * float(DAY)
        first, after = (m.astype("M8[M]").astype("M8[D]") for m in (months, months + 1))
        return np.busday_count(first, after) * float(DAY)

    def season_length(self, months: tuple[int, ...]) -> float:
        """Return the time in which values could fall in the given months of an average year."""
        cycle = np.arange(28 * 12)  # weekdays and leap years repeat after 28 years
        return float(self.open_time(cycle[np.isin(cycle % 12 + 1, months)]).sum() / 28)


def record_of(labels: Labels, values: Array, *, quiet: bool = False) -> Record:
    """Put dated values in time order. Unless `quiet`, warn of times that repeat."""
    if np.isnan(values).all():
        raise DataError("The series has no values: it is empty, or all of it is missing.")
    times = labels.require_times(", or work by count, as in block=100")
    times.require_known(~np.isnan(values))
    if times.water_years and times.period != 12:
        warn(f"{NO_CALENDAR_YEAR}, and each was taken to run from January. {USE_DATES}")
    order = np.argsort(times.elapsed, kind="stable")[np.count_nonzero(~times.known) :]
    clock, elapsed = _without_jitter(times.clock[order], times.elapsed[order])
    if times.zoned and np.ptp(clock % DAY) == 0:
        elapsed = clock  # A reading a day is a day later, even when the clocks change.
    if not quiet and (repeated := np.diff(elapsed) == 0).any():
        warn(
            f"{repeated.sum()} time stamp(s) are repeated, first "
            f"{labels.index[order[repeated.argmax()]]}. "
            "Every value is used, but each time is counted once."
        )
    return Record(values[order], clock, elapsed, order, times.calendar)


def _without_jitter(clock: Array, elapsed: Array) -> tuple[Array, Array]:
    """Move a logger's stamps onto the minute, so that 23:59:59.8 belongs to the next day."""
    early = (_MINUTE // 2 - elapsed) % _MINUTE - _MINUTE // 2
    if not early.any() or np.abs(early).max() > _MINUTE // 30 or np.ptp(early) == 0:
        return clock, elapsed
    if np.count_nonzero(np.diff(elapsed + early)) < np.count_nonzero(np.diff(elapsed)):
        return clock, elapsed
    return clock + early, elapsed + early


def _usual_gap(gaps: Array) -> float:
    lengths, counts = np.unique(gaps, return_counts=True)
    if counts.max() >= gaps.size / 5:
        return float(lengths[counts.argmax()])
    if np.mean(np.abs(gaps / np.median(gaps) - 1) < 0.11) > 0.5:
        return float(np.median(gaps))
    # Readings at irregular times have no step; only a wait far beyond the usual is a gap.
    return 3 * float(np.median(gaps))
