"""Calendar blocks: which one a time falls in, how long it is, and what it is called."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn._core.checks import check_choice
from evtlearn.errors import DataError, warn
from evtlearn.inputs.record import Record
from evtlearn.inputs.times import ALL_MONTHS, DAY, month_count

BLOCKS = ("year", "water_year", "season", "month", "week")
_MONTH_NAMES = "JanFebMarAprMayJunJulAugSepOctNovDec"


class _Usual(int):
    """The default of ``start_month=``, which is 1 but leaves each kind of block its usual start."""


USUAL_START = _Usual(1)


@dataclass(frozen=True)
class MonthBlocks:
    """Blocks of `length` months, one of which begins in `start_month`."""

    length: int
    start_month: int

    @property
    def _shift(self) -> int:
        # pandas names a year, and numbers its quarters, by the calendar year in which it ends.
        return (13 - self.start_month) % 12

    @property
    def frequency(self) -> str:
        """The pandas name of these periods."""
        last = month_names([(self.start_month - 2) % 12 + 1]).upper()
        return {12: f"Y-{last}", 3: f"Q-{last}", 1: "M"}[self.length]

    def ordinal(self, clock: Array) -> Array:
        """Number the block that each time falls in, as pandas does."""
        return self.of_months(month_count(clock))

    def of_months(self, months: Array) -> Array:
        """Number the block of each month, counted from 1970."""
        return (months + self._shift) // self.length

    def months_of(self, ordinals: Array) -> Array:
        """Return the months in each block, a row a block."""
        return ordinals[:, None] * self.length - self._shift + np.arange(self.length)

    def warn_if_split(self, season: tuple[int, ...]) -> None:
        """Warn of a season that the turn of the year cuts in two."""
        ends = {self.start_month, (self.start_month - 2) % 12 + 1}
        if self.length == 12 and season != ALL_MONTHS and ends <= set(season):
            warn("The chosen months straddle the turn of the year: set start_month= to join them.")

    def open_time(self, ordinals: Array, record: Record, months: tuple[int, ...]) -> Array:
        """Return the time in each block that lies in the chosen months."""
        inside = self.months_of(ordinals)
        return (record.open_time(inside) * np.isin(inside % 12 + 1, months)).sum(axis=1)


class WeekBlocks:
    """Weeks from Monday to Sunday."""

    frequency = "W-SUN"

    def ordinal(self, clock: Array) -> Array:
        """Number the week that each time falls in, as pandas does."""
        return (clock // DAY + 3) // 7 + 1

    def open_time(self, ordinals: Array, record: Record, months: tuple[int, ...]) -> Array:
        """Return a whole week for each week that touches the chosen months.

        The stub of a week at the edge of a season is then an incomplete block.
        """
        days = (ordinals[:, None] - 1) * 7 - 3 + np.arange(7)
        touches = np.isin(month_count(days * DAY) % 12 + 1, months).any(axis=1)
        return np.where(touches, (5.0 if record.weekdays_only else 7.0) * DAY, 0.0)


def calendar_blocks(block: str, start_month: int = USUAL_START) -> MonthBlocks | WeekBlocks:
    """Return the blocks that the arguments of `blocks` describe."""
    check_choice("block", block, BLOCKS)
    usual = isinstance(start_month, _Usual)
    (start_month,) = as_months([start_month], "start_month")
    if block == "week":
        return WeekBlocks()
    if block == "month":
        return MonthBlocks(1, 1)
    if block == "water_year" and start_month == 1:
        start_month = 10
    if block == "season" and usual:
        start_month = 12
    return MonthBlocks(3 if block == "season" else 12, start_month)


def as_months(months: int | Iterable[int], name: str = "months") -> tuple[int, ...]:
    """Check month numbers, and sort them."""
    chosen = list(months) if isinstance(months, Iterable) else [months]
    if not chosen or any(month not in ALL_MONTHS for month in chosen):
        raise DataError(f"{name} must be from 1 (January) to 12 (December), but is {months!r}.")
    return tuple(sorted({int(month) for month in chosen}))


def month_names(months: Iterable[int]) -> str:
    """Spell out month numbers."""
    return ", ".join(_MONTH_NAMES[3 * month - 3 : 3 * month] for month in months)
