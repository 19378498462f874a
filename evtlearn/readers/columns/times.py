"""Decide which columns say when each row was observed, and read them."""

import re

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError
from evtlearn.readers.columns.counted_times import (
    holds_counts,
    holds_digit_dates,
    is_time_name,
    read_numbers,
)
from evtlearn.readers.columns.fields import unread_date
from evtlearn.readers.columns.time_parts import calendar_parts, from_parts, named_parts, time_of_day
from evtlearn.readers.context import quoted
from evtlearn.readers.cutting.grid import CUT_OFF, Grid
from evtlearn.readers.values import dates
from evtlearn.readers.values.cells import SPACES
from evtlearn.readers.values.date_formats import EXAMPLE, from_format, pattern_of

_LIKE_A_DATE = r"\d+[-/.]\w+[-/.]\d+\b.*|[^\W\d]{3}[-/ ]\d\d"


def find_times(grid: Grid) -> tuple[pd.DatetimeIndex | None, list[str]]:
    """Return each row's time, if the table has any, and the columns that hold times."""
    candidates = _candidates(grid)
    parts = named_parts(grid, candidates)
    if name := _date_column(grid, candidates):
        times, used = read_times(grid, name), [name]
        if (
            "day" in parts
            and "month" not in parts
            and dates.MONTHLY.fullmatch(grid.first_cell(name))
        ):
            day = grid.numbers(parts["day"], counted=False)
            times = pd.DatetimeIndex(dates.from_parts(times.year, times.month, day))
        parts = {part: n for part, n in parts.items() if _repeats_date(grid, part, n, times)}
    elif calendar := calendar_parts(grid, candidates, parts):
        times, used, parts = from_parts(grid, calendar), [calendar["year"]], calendar
    elif name := next((name for name in candidates if holds_counts(grid, name)), ""):
        times, used = read_times(grid, name), [name]
    else:
        _require_no_lost_times(grid, candidates)
        return None, []
    if grid.options.time is not None:
        # After a date, the listed columns of numbers are its hour, minute and second.
        rest = [
            n for n in candidates if n not in (*used, *parts.values()) and grid.kind(n) == "number"
        ]
        if grid.kind(used[0]) == "date" or holds_digit_dates(grid, used[0]):
            parts |= dict(
                zip((p for p in ("hour", "minute", "second") if p not in parts), rest, strict=False)
            )
    if not (times[:2000] > times[:2000].normalize()).any():
        since_midnight, clocks = time_of_day(grid, [n for n in candidates if n not in used], parts)
        times, used = times + since_midnight if clocks else times, used + clocks
    used = list(dict.fromkeys([*used, *parts.values()]))
    if grid.options.time is None:
        _require_one_table(grid, used[0])
    elif unused := [name for name in candidates if name not in used]:
        raise DataError(
            f"{quoted(unused[0])} in time= is no part of a time that can be read. List a date and "
            "a time of day, or the year, month, day, hour and minute in that order."
        )
    return times, used


def read_times(grid: Grid, name: str) -> pd.DatetimeIndex:
    """Read one column of dates, written as text or as numbers."""
    if grid.cells[name].dtype.kind == "M":
        return pd.DatetimeIndex(grid.cells[name])
    if (spelling := grid.layout.date_format) and (grid.kind(name) == "date" or grid.options.time):
        cells = (
            grid.cells[name]
            if grid.kind(name) == "date" and grid.cells[name].dtype == object
            else grid.text(name)
        )
        return from_format(cells, spelling, grid.log)
    if grid.kind(name) == "number":
        return read_numbers(grid, name)
    return dates.from_text(grid.cells[name], grid.options.dayfirst, grid.log)


def require_times(
    grid: Grid, times: pd.DatetimeIndex, columns: dict[str, Array], used: list[str]
) -> None:
    """Refuse rows that have a value but no valid time."""
    if not times.hasnans:
        return
    lost = times.isna() & np.any([~np.isnan(values) for values in columns.values()], axis=0)
    if grid.layout.separator == SPACES and used:
        # Where two fields have run together, the value has moved into the date.
        lost |= (
            times.isna()
            & grid.cells[used].notna().all(axis=1).to_numpy()
            & grid.cells.iloc[:, -1].isna().to_numpy()
            & (len(used) > 1)
        )
    if not lost.any():
        return
    row = int(lost.argmax())
    if grid.unfinished and row == lost.size - 1:
        raise DataError(CUT_OFF)
    written = " ".join(grid.text(name).iloc[row] for name in used or grid.names[:3])
    remedy = f"Mend or delete such lines; there are {lost.sum():,}."
    if lost.mean() > 0.5 and len(used) == 1:
        remedy = f"Give the dates' whole spelling with date_format=, {EXAMPLE}."
    raise DataError(
        f"line {grid.cells.index[row]} has a value but no valid date, in "
        f"{quoted(written.strip())}. {remedy}"
    )


def _candidates(grid: Grid) -> list[str]:
    if grid.options.time is None:
        return grid.names
    found = [grid.find(str(name)) for name in np.atleast_1d(grid.options.time)]
    if not all(found):
        raise DataError(f"it lacks a column in time=. It has {', '.join(map(quoted, grid.names))}.")
    return found


def _date_column(grid: Grid, names: list[str]) -> str:
    """Choose the first column of dates; a day says more than a month or a season."""
    dated = [name for name in names if grid.kind(name) == "date"]
    dated = dated or [name for name in names if holds_digit_dates(grid, name)]
    if len(dated) < 2:
        return "".join(dated)
    if spelling := grid.layout.date_format:
        dated = [n for n in dated if pattern_of(spelling).fullmatch(grid.text(n).iloc[0])] or dated
    chosen = min(dated, key=lambda name: bool(dates.MONTHLY.fullmatch(grid.first_cell(name))))
    first, last = grid.names.index(dated[0]), grid.names.index(dated[-1])
    numeric = [k for k, n in enumerate(grid.names) if grid.kind(n) == "number" and n not in dated]
    # Values on both sides of a later date may each belong to their own.
    doubtful = any(first < k < last for k in numeric) and max(numeric) > last
    if grid.kind(chosen) == "date" or doubtful:
        grid.log.say(f"Times come from {quoted(chosen)}; time= chooses another.", serious=doubtful)
    return chosen


def _repeats_date(grid: Grid, part: str, name: str, times: pd.DatetimeIndex) -> bool:
    """Beside a date, a column such as "day" that disagrees with it may be a measurement."""
    if part not in ("month", "day") or grid.kind(name) != "number":
        return True
    values = grid.numbers(name, counted=False)
    forms = [times.month] if part == "month" else [times.day, times.day_of_year]
    return any(np.mean(values == form) > 0.5 for form in forms)


def _require_one_table(grid: Grid, name: str) -> None:
    """A long record is often printed in blocks, each with its own column of times."""
    if (twin := grid.find(f"{name}.1")) and not grid.text(twin).equals(grid.text(name)):
        raise DataError(
            f"it has two columns called {quoted(name)}, so it seems to hold tables side by side. "
            f"Put one below the other, or choose with time={quoted(name)} or {quoted(twin)}."
        )


def _require_no_lost_times(grid: Grid, names: list[str]) -> None:
    """A record whose dates cannot be read must not pass for a column of maxima."""
    for name in names if len(grid.names) > 1 else []:
        alike = grid.kind(name) == "text" and re.fullmatch(_LIKE_A_DATE, grid.first_cell(name))
        if alike or (is_time_name(grid, name) and grid.kind(name)):
            raise unread_date(grid, name)
