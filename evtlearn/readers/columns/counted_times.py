"""Times written as one number: a run of digits, Excel's count of days, or Unix time."""

import re
from datetime import datetime

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.readers.context import quoted
from evtlearn.readers.cutting.grid import Grid
from evtlearn.readers.values import dates

UNIX_NAME = re.compile(r"(.*[ _.(])?(unix|epoch|posix).*", re.I)
_TIME_NAME = re.compile(
    r"(.*[ _.])?(date|time|datetime|timestamp|datum|zeit|fecha|data|day|tag|yyyymm\w*)([ _.(/].*)?",
    re.I,
)
_EXCEL_ORIGIN, _UNIX_ORIGIN = np.datetime64("1899-12-30", "us"), np.datetime64(0, "us")
#: Dates that have as many digits as a Unix time.
_LOOKALIKES = {
    10: ("%y%m%d%H%M", "%d%m%y%H%M", "%m%d%y%H%M", "%d%m%Y%H", "%m%d%Y%H"),
    12: ("%y%m%d%H%M%S", "%d%m%Y%H%M", "%m%d%Y%H%M"),
}


def is_time_name(grid: Grid, name: str) -> bool:
    """Say whether the user, or the column's name, says that a candidate holds times."""
    named = _TIME_NAME.fullmatch(name) or UNIX_NAME.fullmatch(name)
    return grid.options.time is not None or bool(named)


def holds_digit_dates(grid: Grid, name: str) -> bool:
    """Recognise YYYYMM, YYYYMMDD and longer runs."""
    values, named = grid.sample(name), is_time_name(grid, name)
    if not values.size or UNIX_NAME.fullmatch(name) or (np.ptp(values) == 0 and not named):
        return False
    digits, leads = len(str(int(np.median(values)))), name == grid.names[0] != grid.names[-1]
    if digits not in (8, 10, 12, 14) and not (digits == 6 and (named or leads)):
        return False
    years = dates.from_digits(values).astype("M8[Y]").astype(float) + 1970
    return bool(np.mean((years > 1500) & (years < 2500)) > 0.9)


def holds_counts(grid: Grid, name: str) -> bool:
    """Recognise Excel's days and Unix time."""
    return _holds_serials(grid, name) or bool(_unix_ticks_an_hour(grid, name))


def read_numbers(grid: Grid, name: str) -> pd.DatetimeIndex:
    """Read a column of numbers as times. A count has no origin in the file, so its span is told."""
    values = grid.numbers(name, counted=False)
    if _holds_serials(grid, name):
        form, times = "Excel's dates", _EXCEL_ORIGIN + dates.duration(24 * values)
    elif ticks := _unix_ticks_an_hour(grid, name):
        form = f"Unix {'seconds' if ticks == 3600 else 'milliseconds'} in UTC"
        milliseconds = np.where(np.abs(values / ticks) < 1e8, values * (3600e3 / ticks), np.nan)
        times = _UNIX_ORIGIN + np.round(milliseconds).astype("m8[ms]")
    else:
        return pd.DatetimeIndex(dates.from_digits(values))
    index = pd.DatetimeIndex(times)
    first, last = (str(end)[:10] for end in (index.min(), index.max()))
    grid.log.say(
        f"The numbers in {quoted(name)} were read as {form}, from {first} to {last}.",
        serious=not UNIX_NAME.fullmatch(name),
    )
    return index


def _holds_serials(grid: Grid, name: str) -> bool:
    if not is_time_name(grid, name) or UNIX_NAME.fullmatch(name) or grid.is_code(name):
        return False
    values = grid.sample(name)
    return values.size > 0 and 3000 < values.min() < 80_000


def _unix_ticks_an_hour(grid: Grid, name: str) -> int:
    """Tell seconds from milliseconds by their size; 0 means neither."""
    stated = UNIX_NAME.fullmatch(name)
    likely = grid.options.time is not None or re.search("time[ _]?stamp", name, re.I)
    if grid.kind(name) != "number" or not (stated or likely):
        return 0
    if not stated and (holds_digit_dates(grid, name) or _could_be_dates(grid.sample(name))):
        return 0
    # One wild value must not decide, nor a start near 1970.
    size = pd.Series(np.abs(grid.numbers(name, counted=False))).quantile(0.9, "lower")
    return 3600 if 1e8 <= size < 1e10 else 3_600_000 if 1e11 <= size < 1e13 else 0


def _could_be_dates(values: Array) -> bool:
    width = 10 if values.size and values.max() < 1e10 else 12
    texts = [f"{value:0{width}.0f}" for value in values]
    return bool(texts) and any(_all_parse(texts, form) for form in _LOOKALIKES[width])


def _all_parse(texts: list[str], form: str) -> bool:
    try:
        times = [datetime.strptime(text, form) for text in texts]
    except ValueError:
        return False
    return all(1800 < time.year < 2200 for time in times) and texts == [
        time.strftime(form) for time in times
    ]
