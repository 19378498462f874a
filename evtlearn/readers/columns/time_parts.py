"""Times spread over several columns: year, month, day, hour and so on."""

import re
from itertools import pairwise

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError
from evtlearn.readers.columns.counted_times import is_time_name
from evtlearn.readers.columns.unfolding import month_columns
from evtlearn.readers.context import quoted
from evtlearn.readers.cutting.grid import Grid
from evtlearn.readers.values import dates

#: For each part of a time, the column that holds it.
Parts = dict[str, str]

_NAMES = {
    "year": r"years?|yr|yy|yyyy|jahr|jaar|ann[ée]e|an|a[ñn]o|anno|år|rok",
    "water year": r"wy|(water|hyd\w*|abfluss)[ _.]?(year|yr|jahr|jaar)"
    r"|(ann[ée]e|a[ñn]o|anno)[ _.]h?[iy]dro\w+",
    "month": "month|mon|mo|mth|monat|maand|mois|mes|mese",
    "day": "day|dd|dy|da|tag|dag|jour|día|dia|giorno",
    "doy": "doy|day[ _]?of[ _]?year|jday|yday",
    "hour": "hour|hh|hr|stunde|uur|heure|hora",
    "minute": "minute|minutes|mi",
}
_IN_ORDER = ("year", "month", "day", "hour", "minute", "second")
_RANGES = {"month": (1, 12), "day": (1, 366), "doy": (1, 366), "minute": (0, 59)}


def named_parts(grid: Grid, names: list[str]) -> Parts:
    """Find the parts by their names. A measurement may have such a name, so values count too."""
    parts: Parts = {}

    def offer(part: str, name: str) -> None:
        if _could_be(part, grid, name):
            parts.setdefault(part, name)

    for name in names:
        for part, pattern in _NAMES.items():
            if re.fullmatch(pattern, name, re.I):
                offer(part, name)
    # These are also the usual names of millimetres and of a minimum, so their place decides.
    for before, name in pairwise(names):
        if name == grid.names[-1] and grid.options.time is None:
            break
        minimum = name.lower() in ("min", "mn") and grid.find("max", "mx")
        if re.fullmatch(r"mm?(\.1)?|min|mn", name, re.I) and not minimum:
            if before == parts.get("hour"):
                offer("minute", name)
            elif before in (parts.get("year"), parts.get("day")) and (
                "day" in parts or grid.find("d") or re.fullmatch("y+", before, re.I)
            ):
                offer("month", name)
        elif before == parts.get("month") and name.lower() == "d":
            offer("day", name)
        elif before == parts.get("minute") and re.fullmatch("ss|sec|seconds?", name, re.I):
            parts["second"] = name
    return parts


def calendar_parts(grid: Grid, names: list[str], parts: Parts) -> Parts:
    """Complete the named parts of a table that has no column of dates. With no year, give none."""
    listed = grid.options.time is not None and 1 < len(names) <= len(_IN_ORDER)
    if listed and len(parts) < len(names) and all(grid.kind(name) == "number" for name in names):
        by_place = dict(zip(_IN_ORDER, names, strict=False))
        if parts.items() <= by_place.items():
            return by_place
    if "year" in parts:
        return parts
    if "water year" not in parts:
        unnamed = _unnamed_parts(grid, names)
        others = {part: name for part, name in parts.items() if name not in unnamed.values()}
        return others | unnamed if unnamed else {}
    if parts.keys() & {"month", "day", "doy"}:
        raise DataError(
            f"{quoted(parts['water year'])} holds water years, so the calendar year of a month or "
            "day is unknown. Add a column 'Year', or name only the water year in time=."
        )
    return {"year": parts["water year"]}


def from_parts(grid: Grid, parts: Parts) -> pd.DatetimeIndex:
    """Read the year, with its month and day, its day of the year, or its fraction."""
    year = grid.numbers(parts["year"], counted=False)
    if "month" in parts:
        if not (year >= 100).any():
            raise DataError("its years have two digits, so their century is unknown: write four.")
        day = grid.numbers(parts["day"], counted=False) if "day" in parts else 1
        return pd.DatetimeIndex(dates.from_parts(year, _months(grid, parts["month"]), day))
    first, after = dates.from_parts(np.floor(year)), dates.from_parts(np.floor(year) + 1)
    length = (after - first) / np.timedelta64(1, "D")
    if name := parts.get("doy") or parts.get("day"):
        elapsed = grid.numbers(name, counted=False) - 1
        if "doy" not in parts and not (elapsed > 30).any() and not month_columns(grid.names):
            raise DataError(
                f"{quoted(name)} seems to hold days of the month, but no month was found. List the "
                "year, month and day in time=, or call a day of the year 'doy'."
            )
    elif grid.options.time is None and _has_days_as_decimals(year):
        raise DataError(
            f"the fractions in {quoted(parts['year'])} could count days. Set date_format='%Y.%j' "
            f"if they do, and time={parts['year']!r} if they are parts of a year."
        )
    elif _has_months_as_decimals(year):
        grid.log.say(f"In {quoted(parts['year'])}, a number such as 2001.02 was read as February.")
        return pd.DatetimeIndex(dates.from_parts(np.floor(year), np.round(year % 1 * 100)))
    else:
        elapsed = np.round(year % 1 * length, 2)
    within = (elapsed >= 0) & (elapsed < length)
    return pd.DatetimeIndex(first + dates.duration(24 * np.where(within, elapsed, np.nan)))


def time_of_day(grid: Grid, names: list[str], parts: Parts) -> tuple[Array, list[str]]:
    """Return the time since midnight, and the columns that gave it."""
    clock = next((name for name in names if grid.kind(name) == "clock"), "")
    hour = parts.get("hour") or next((name for name in names if _holds_hhmm(grid, name)), "")
    if clock:
        texts, used = grid.text(clock), [clock]
        hours = texts.map({t: dates.clock_hours(t)[0] for t in texts.unique()}).to_numpy(float)
    elif hour:
        hours, used = _hours(grid.numbers(hour, counted=False)), [hour]
        for part, size in (("minute", 60), ("second", 3600)):
            if part in parts:
                count = grid.numbers(parts[part], counted=False)
                hours = hours + np.where((count >= 0) & (count <= 60), count, np.nan) / size
    else:
        return np.zeros(1, "m8[s]"), []
    for name in grid.names:
        if grid.kind(name) == "text" and grid.first_cell(name).lower() in ("am", "pm"):
            half = grid.text(name).str.lower().map({"am": 0, "pm": 12}).to_numpy(float)
            hours, used = np.where(hours < 13, hours % 12 + half, hours), [*used, name]
    return dates.duration(hours, exact=bool(clock) or "second" in parts), used


def _could_be(part: str, grid: Grid, name: str) -> bool:
    """Judge by most of the first values, so that a mistyped one is refused by its line."""
    if grid.kind(name) != "number":
        return grid.kind(name) == "text" or (not grid.kind(name) and part != "hour")
    values = grid.sample(name, share=0.5)
    if part == "hour":
        return values.size > 0 and bool(np.mean(~np.isnan(_hours(values))) > 0.5)
    if part not in _RANGES:
        return True
    low, high = _RANGES[part]
    whole = (values % 1 == 0) | (part in ("day", "doy"))
    return values.size > 0 and bool(np.mean(whole & (values >= low) & (values < high + 1)) > 0.5)


def _hours(values: Array) -> Array:
    """Read hours, or HHMM where that is what the column holds."""
    hhmm = _is_hhmm(values)
    if np.sum(hhmm & (values >= 100)) > np.sum((values > 0) & (values < 100)) / 10:
        return np.where(hhmm, values // 100 + values % 100 / 60, np.nan)
    return np.where((values >= 0) & (values <= 24), values, np.nan)


def _is_hhmm(values: Array) -> Array:
    return (values >= 0) & (values <= 2400) & (values % 100 < 60) & (values % 1 == 0)


def _holds_hhmm(grid: Grid, name: str) -> bool:
    values = grid.sample(name) if re.fullmatch("time|hhmm|zeit", name, re.I) else np.zeros(0)
    return values.size > 0 and bool(np.mean(_is_hhmm(values)) > 0.9)


def _months(grid: Grid, name: str) -> Array:
    if grid.kind(name) != "text":
        return grid.numbers(name, counted=False)
    texts = grid.text(name)
    return texts.map({text: dates.month_number(text) for text in texts.unique()}).to_numpy(float)


def _has_months_as_decimals(year: Array) -> bool:
    hundredths = np.unique(np.round(year[~np.isnan(year)] % 1 * 100, 6))
    return hundredths.size > 2 and bool(np.isin(hundredths, np.arange(1, 13)).all())


def _has_days_as_decimals(year: Array) -> bool:
    days = np.round(year[~np.isnan(year)] % 1 * 1000, 4)
    counted = np.isin(days, np.arange(1, 367)).all() and (days % 10).any()
    return bool(
        counted and np.unique(days).size > 1 and not np.isin(days, (42, 125, 208, 292)).all()
    )


def _unnamed_parts(grid: Grid, names: list[str]) -> Parts:
    """Recognise a column of years by its values, and a month and a day after it."""
    for name in names[:3] if len(grid.names) > 1 else []:
        years = grid.sample(name)
        steps, named = np.diff(years), is_time_name(grid, name)
        plausible = years.size > 1 and years.min() >= 1000 and years.max() < 2500
        if not plausible or not (named or (steps >= 0).all() or (steps <= 0).all()):
            continue
        parts, following = {"year": name}, grid.names[grid.names.index(name) + 1 : -1]
        for part, top, other in zip(("month", "day"), (12, 31), following, strict=False):
            values = grid.sample(other)
            if steps.all() or not values.size or not np.isin(values, np.arange(1, top + 1)).all():
                break
            parts[part] = other
        if steps.any() or len(parts) > 1:
            expected = named or re.match(r"column\d|[yt]$|season", name, re.I)
            if len(parts) == 1 and (not expected or re.fullmatch(_NAMES["day"], name, re.I)):
                grid.log.say(f"{quoted(name)} was read as years: if it is not, set time=[].")
            return parts
    return {}
