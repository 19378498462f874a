"""Unfold a table with a column for each month, or for each day of the month, into one series."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError
from evtlearn.readers.context import Parsed, quoted
from evtlearn.readers.cutting.grid import Grid
from evtlearn.readers.values.dates import from_parts, month_number
from evtlearn.readers.values.screening import without_codes

UNFOLDED = "value"
_DAY = re.compile(r"(?:d|day|tag|dag|jour|d[ií]a|giorno)?[ _.]?(\d\d?)(?:\.0?)?", re.I)


class Fold(NamedTuple):
    """The columns that make one series, and the date of each of their cells, or NaT."""

    names: list[str]
    times: Array


def month_columns(names: list[str]) -> list[str]:
    """Return the columns January to December, if there are such."""
    months = [name for name in names if name.isalpha() and month_number(name) > 0]
    return months if [month_number(name) for name in months] == list(range(1, 13)) else []


def find_fold(names: list[str], times: pd.DatetimeIndex | None, keep_yearly: bool) -> Fold | None:
    """Recognise months across rows of years (and days), or days across rows of months.

    A row for each year makes sense as it stands, so `keep_yearly` leaves such a table alone.
    """
    numbered = {name: int(match[1]) for name in names if (match := _DAY.fullmatch(name))}
    months, days = month_columns(names), list(numbered.values()) == list(range(1, 32))
    if times is None or not (months or days) or (times > times.normalize()).any():
        return None
    year, month, day = (
        getattr(times, k).to_numpy(float)[:, None] for k in ("year", "month", "day")
    )
    has_months, has_days = (month > 1).any(), (day > 1).any()
    if months and not has_months and (has_days or not keep_yearly):
        return Fold(months, from_parts(year, np.arange(1, 13), day))
    if days and has_months and not has_days:
        return Fold(list(numbered), from_parts(year, month, np.arange(1, 32)))
    return None


def unfolded(parsed: Parsed, fold: Fold, grid: Grid) -> Parsed:
    """Join the columns. Missing codes are judged against the whole series."""
    log, times = grid.log, fold.times.ravel()
    log.entries = [
        e._replace(column=UNFOLDED) if e.column in fold.names else e for e in log.entries
    ]
    cells = np.column_stack([parsed.columns[name] for name in fold.names]).ravel()
    values, real = without_codes(cells, UNFOLDED, grid.options.missing, log), ~np.isnat(times)
    if (stray := np.flatnonzero(~real & (np.abs(values) > 0))).size:
        line = grid.cells.index[stray[0] // len(fold.names)]
        raise DataError(
            f"line {line} has {values[stray[0]]:g} on a day that the month lacks. Mend it, or list "
            "it in missing=."
        )
    log.count(
        ~real & (values == 0), "zero(s) on days that do not exist were skipped.", serious=False
    )
    first, last = map(quoted, (fold.names[0], fold.names[-1]))
    log.say(f"The columns {first} to {last} were joined into one series.", serious=False)
    others = {name: values for name, values in parsed.columns.items() if name not in fold.names}
    if others:
        log.say(f"Left out beside them: {', '.join(map(quoted, others))}.", serious=False)
    # A code beside the days may tell one variable from another.
    codes = {
        n: v
        for n, v in others.items()
        if 1 < np.unique(v).size <= 0.5 * v.size
        and n in grid.names[: grid.names.index(fold.names[0])]
    }
    labels = {
        n: np.repeat(v, len(fold.names))[real] for n, v in ((parsed.labels or {}) | codes).items()
    }
    return parsed._replace(
        times=pd.DatetimeIndex(times[real]),
        columns={UNFOLDED: values[real]},
        units={},
        labels=labels,
    )
