"""Every block of a record, absent ones included, and what each is called."""

from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.analysis.fitting.settings import Settings, is_dated, kind_of
from evtlearn.errors import DataError
from evtlearn.inputs.observations import Observations
from evtlearn.inputs.times import ALL_MONTHS, DAY, Times, month_start
from evtlearn.series import blocks
from evtlearn.series.calendar import MonthBlocks, calendar_blocks


def blocking(source: Observations, settings: Settings) -> dict[str, Any]:
    """Return the arguments of `blocks` and `block_maxima`."""
    return {
        "block": settings.block if is_dated(source) else round(settings.per_year or 1),
        "months": settings.months,
        "start_month": settings.start_month,
        "min_coverage": settings.min_coverage,
        "lower": settings.lower,
    }


def coverage_table(source: Observations, settings: Settings) -> pd.DataFrame:
    """Tabulate the blocks as `blocks` does; each of some maxima or peaks is a whole block."""
    if (kind := kind_of(source, settings)) == "record":
        return blocks(source, **blocking(source, settings))
    if kind == "maxima" and (settings.months or not settings.yearly):
        raise DataError("The values are already one a year, so block= and months= do not apply.")
    series = source.with_plain_times()
    table = {"value": series, "time": series.index, "coverage": 1.0 * series.notna()}
    return pd.DataFrame(table).assign(kept=series.notna())


def with_absent_years(
    table: pd.DataFrame, source: Observations, settings: Settings, length: int
) -> pd.DataFrame:
    """Add to some dated maxima an empty row for each block, `length` years long, that has none."""
    times, start = _known_times(source), year_start(source, settings)
    years = _years(times, start)
    absent = np.setdiff1d(np.arange(years.min(), years.max(), length), years)
    if not absent.size or ((years - years.min()) % length).any():
        return table
    if is_stamped(source):
        into_month = times.clock[0] - month_start(times.months[0])
        clock = month_start(times.months[0] + 12 * (absent - years[0])) + into_month
    else:
        clock = month_start(MonthBlocks(12, start).months_of(absent)[:, 0])
    labels = pd.DatetimeIndex(clock.astype("M8[us]"), name=table.index.name)
    if isinstance(table.index, pd.PeriodIndex):
        labels = labels.to_period(table.index.freq)
    else:
        labels = labels.tz_localize(table.index.tz, nonexistent="shift_forward")
    empty = pd.DataFrame({"coverage": 0.0, "kept": False}, labels)
    return pd.concat([table, empty]).sort_index(kind="stable")


def year_start(source: Observations, settings: Settings) -> int:
    """Return the month in which the years start.

    Where nothing says, maxima that carry their own dates show it, by falling one to a year.
    """
    stated = settings.start_stated or settings.block != "year"
    if stated or kind_of(source, settings) != "maxima" or is_stamped(source):
        return getattr(calendar_blocks(settings.block, settings.start_month), "start_month", 1)
    times = _known_times(source)

    def misfit(month: int) -> tuple[int, int]:
        years = np.unique(_years(times, month))
        return -years.size, np.ptp(years)

    return min((1, 10, *ALL_MONTHS), key=misfit)


def is_stamped(source: Observations) -> bool:
    """Say whether the times of some maxima only label their years, and do not date them."""
    times = _known_times(source)
    day = (times.clock - month_start(times.months)) // DAY
    return times.period >= 12 or (np.ptp(times.months % 12) == 0 and np.ptp(day) <= 1)


def year_names(index: pd.Index, start: int) -> list[str]:
    """Name the year of each time. Agencies differ on which of two numbers names a water year."""
    ends = index.year + ((index.month >= start) & (start > 1))
    return [str(end) if start == 1 else f"{end - 1}/{end % 100:02d}" for end in ends]


def _known_times(source: Observations) -> Times:
    assert source.times is not None
    return source.times.take(source.times.known)


def _years(times: Times, start: int) -> Array:
    return MonthBlocks(12, start).of_months(times.months)
