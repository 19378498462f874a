"""Read dates and times of day from text, without guessing between day-first and month-first."""

import re
import warnings
from datetime import date

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError
from evtlearn.readers.context import Log, quoted
from evtlearn.readers.values.numbers import plain

# The starts of the months' names in English, German, French, Spanish, Dutch and Italian.
_MONTHS = [
    "jan|jän|ene|gen",
    "feb|fév|fev",
    "mar|mär|mrz|mrt|maa",
    "apr|avr|abr",
    "may|mai|mei|mag",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aoû|aou|ago",
    "sep|set",
    "oct|okt|ott",
    "nov",
    "dec|dez|déc|dic",
]
_ENGLISH = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
]
_NAME = rf"(?:{'|'.join(_MONTHS)})[^\W\d]{{0,7}}\.?"
_DAY, _YEAR = r"\d{1,2}(?:st|nd|rd|th|\.)?", r"(?:\d{4}|\d\d)"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_ZONE = r"z|utc|gmt|[-+]\d\d(?::?\d\d)?|(?:[ecmp]|a[ecw]?|nz)[sd]t|[cew]es?t|bst|mes?z"
CLOCK = rf"\d{{1,2}}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?)?(?: ?(?:{_ZONE}))?"
_NAMED = (
    rf"{_WEEKDAY}(?:{_DAY}[-/ ]?{_NAME}[-/, ]{{0,2}}{_YEAR}"
    rf"|{_NAME}[-/ ]{_DAY}[-/, ]{{1,2}}{_YEAR}|\d{{4}}[-/ ]{_NAME}[-/ ]\d{{1,2}})"
)
_NUMERIC = rf"\d{{4}}[-/.]\d{{1,2}}[-/.]\d{{1,2}}|\d{{1,2}}[-/.]\d{{1,2}}[-/.]{_YEAR}"
#: A month, or a season such as 1990/91.
MONTHLY = re.compile(rf"\d{{4}}[-/](?:\d\d?|\d{{4}})|\d\d?/\d{{4}}|{_NAME}[-/ ]\d{{4}}", re.I)
DATE = re.compile(
    rf"(?:{_NAMED}|{_NUMERIC}|\d{{8}}(?=[t ]\d))(?:,?[t _]+{CLOCK})?|{MONTHLY.pattern}", re.I
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_NOT_A_TIME = np.datetime64("NaT", "us")


def month_number(name: str) -> float:
    """Return the number of a month's name, or NaN."""
    numbers = (k + 1 for k, starts in enumerate(_MONTHS) if re.match(starts, name, re.I))
    return next(numbers, np.nan)


def is_month(text: str) -> bool:
    """Say whether some text is a month's name."""
    return bool(re.fullmatch(_NAME, text, re.I))


def in_english(text: str, full: bool) -> str:
    """Translate the name of the month, for ``strptime``."""

    def translated(found: re.Match[str]) -> str:
        name = _ENGLISH[int(month_number(found[0])) - 1]
        return name if full else name[:3]

    return re.sub(rf"(?<![^\W\d]){_NAME}".removesuffix(r"\.?"), translated, text, flags=re.I)


def has_month(text: str) -> bool:
    """Say whether some text has a month's name in it."""
    return bool(re.search(rf"(?<![^\W\d]){_NAME}", text, re.I))


def from_parts(year: Array, month: Array | int = 1, day: Array | int = 1) -> Array:
    """Return the dates, with NaT for those that the calendar lacks."""
    year, month, day = np.broadcast_arrays(year, month, day)
    valid = (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    valid &= (np.floor(year) == year) & (np.floor(month) == month) & (np.floor(day) == day)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(int).astype("M8[M]")
    days = months.astype("M8[D]") + np.where(valid, day - 1, 0).astype("m8[D]")
    return np.where(valid & (days.astype("M8[M]") == months), days.astype("M8[us]"), _NOT_A_TIME)


def duration(hours: Array, exact: bool = False) -> Array:
    """Convert hours to time spans, to the nearest second or, if `exact`, microsecond."""
    hours = np.where(np.abs(hours) < 1e8, hours, np.nan)
    if exact:
        return np.round(hours * 3600e6).astype("m8[us]")
    return np.round(hours * 3600).astype("m8[s]")


def from_digits(number: Array) -> Array:
    """Read YYYYMM, YYYYMMDD, and the latter followed by hours, minutes and seconds."""
    known = number[np.isfinite(number)]
    digits = len(str(int(np.median(known)))) if known.size else 8
    full = (number * 100 + 1) * 1e6 if digits == 6 else number * 10.0 ** (14 - digits)
    hour, minute, second = (full // size % 100 for size in (1e4, 100, 1))
    hours = np.where((hour <= 24) & (minute < 60), hour + minute / 60 + second / 3600, np.nan)
    return from_parts(full // 1e10, full // 1e8 % 100, full // 1e6 % 100) + duration(hours)


def from_text(cells: pd.Series, dayfirst: bool | None, log: Log) -> pd.DatetimeIndex:
    """Read a column of dates, each perhaps with a time; NaT marks those that make no sense."""
    texts = cells.to_numpy(dtype=object)
    first = next((text for text in texts if isinstance(text, str)), "")
    if _ISO.match(first) and (times := _iso(texts)) is not None:
        return times
    texts = cells.fillna("").to_numpy(dtype=object)
    cuts = [text.find(":") - 2 for text in texts]
    day_codes, days = pd.factorize(
        np.array([t[:k] if k > 0 else t for t, k in zip(texts, cuts, strict=True)], object)
    )
    clock_codes, clocks = pd.factorize(
        np.array([t[k:] if k > 0 else "" for t, k in zip(texts, cuts, strict=True)], object)
    )
    hours, zones = np.array([clock_hours(text) for text in clocks]).T
    if np.unique(zones[~np.isnan(zones)]).size > 1:
        log.note_utc()
        hours = hours - np.nan_to_num(zones)
    return pd.DatetimeIndex(
        _days(list(days), dayfirst, log)[day_codes] + duration(hours, exact=True)[clock_codes]
    )


def clock_hours(text: str) -> tuple[float, float]:
    """Return a time of day in hours, and its offset from UTC or NaN; 24:00 is the next midnight."""
    text = plain(text).lower().lstrip("t_")
    if not text:
        return 0.0, np.nan
    if not re.fullmatch(CLOCK, text):
        return np.nan, np.nan
    clock, rest = re.split(r"(?<=\d)(?![\d:.,])", text.replace(",", "."), maxsplit=1)
    hour, minute, second = (*map(float, clock.split(":")), 0.0)[:3]
    if half := re.match(r" ?([ap])\.?m", rest):
        hour = np.nan if hour > 12 and half[1] == "a" else hour % 12 + 12 * (half[1] == "p")
    zone = 0.0 if re.search(r"\b(z|utc|gmt)", rest) else np.nan
    if offset := re.search(r"([-+])(\d\d):?(\d\d)?", rest):
        zone = int(offset[1] + "1") * (int(offset[2]) + int(offset[3] or 0) / 60)
    hours = hour + minute / 60 + second / 3600
    return hours if hours <= 24 and minute < 60 else np.nan, zone


def _iso(texts: Array) -> pd.DatetimeIndex | None:
    """Take pandas' quick path, where it reads every cell. Times keep the file's own clock."""
    try:
        with warnings.catch_warnings(action="error", category=FutureWarning):
            times = pd.to_datetime(texts, format="ISO8601", cache=False)
    except (ValueError, FutureWarning):
        return None
    # pandas also takes a year alone, a month alone, and the words "now" and "today".
    if min(map(len, texts[times.notna()]), default=0) < len("2001-1-31"):
        return None
    return times.tz_localize(None).as_unit("us")


def _days(texts: list[str], dayfirst: bool | None, log: Log) -> Array:
    texts = [re.sub(f"^{_WEEKDAY}|[t,_ ]+$", "", plain(text).lower()) for text in texts]
    parts = np.array([_parts(text) for text in texts])
    year, month, day, open_order, short_year = parts.T
    unknown = (day == 0) & (open_order == 0) & (year > 0)
    if unknown.any():
        log.count(unknown, "date(s) with an unknown day or month were put on the first.")
        month, day = np.where(unknown, np.maximum([month, day], 1), [month, day])
    if (undecided := open_order == 1).any():
        if dayfirst is None and (short_year[undecided] == 1).all():
            _require_year_last(parts[undecided], np.array(texts)[undecided])
        if dayfirst is None:
            dayfirst = _is_day_first(month[undecided], day[undecided], np.array(texts)[undecided])
        if dayfirst:
            month, day = np.where(undecided, [day, month], [month, day])
        _require_no_swaps(from_parts(year, month, day), day, undecided)
    if (short := short_year == 1).any():
        year = np.where(short, year + np.where(year > date.today().year % 100, 1900, 2000), year)
        steps = np.diff(from_parts(year, month, day)[short]).astype(float)
        if min(np.sum(steps > 0), np.sum(steps < 0)) > 0:
            raise DataError(
                f"its years have two digits, as in {quoted(texts[short.argmax()])}, and the dates "
                "are not in order when so read. Give their spelling with date_format=, or write "
                "four-digit years."
            )
        log.say(f"Two-digit years were read as {np.nanmin(year):.0f} to {np.nanmax(year):.0f}.")
    ends, written = np.array([_season_end(text) for text in texts]), sum(map(bool, texts))
    if np.sum(ends > 0) > written / 2:
        log.say("A year such as 1990/91 is named for the year in which it ends.", serious=False)
        return from_parts(ends)
    if (partial := sum(bool(MONTHLY.fullmatch(text)) for text in texts)) < written / 2:
        log.count(partial, "date(s) with no day were put on the first of the month.")
    return from_parts(year, month, day)


def _season_end(text: str) -> float:
    span = re.fullmatch(r"(\d{4})[-/](\d\d|\d{4})", text)
    return int(span[1]) + 1 if span and (int(span[1]) + 1 - int(span[2])) % 100 == 0 else np.nan


def _require_no_swaps(times: Array, day: Array, as_text: Array) -> None:
    """Excel, set to the other order, swaps the days up to 12 and leaves the rest as text."""
    steps = np.diff(times[~np.isnat(times)]).astype(float)
    disordered = (steps > 0).any() and (steps < 0).any()
    converted = day[~as_text & ~np.isnan(day)]
    if disordered and converted.size and converted.max() <= 12 < day[as_text].min():
        raise DataError(
            "its dates are out of order, and written one way up to the 12th and another way after. "
            "A spreadsheet has probably swapped days and months: go back to the original file."
        )


def _require_year_last(parts: Array, texts: Array) -> None:
    """01/02/03 may start with its year, if the dates then exist and are in order."""
    last, first, middle = parts.T[:3]
    days = from_parts(first + np.where(first > date.today().year % 100, 1900, 2000), middle, last)
    steps = np.diff(days).astype(float)
    if not np.isnat(days).any() and ((steps > 0).all() or (steps < 0).all()):
        mark = texts[0].strip("0123456789")[0]
        raise DataError(
            f"{quoted(texts[0])} could have its year first or last. Set dayfirst=True or "
            f"dayfirst=False if it is last, and else date_format='%y{mark}%m{mark}%d'."
        )


def _parts(text: str) -> tuple[float, float, float, bool, bool]:
    """Return year, month and day; whether the last two could swap; whether the year is short."""
    if re.fullmatch(r"\d{8}", text):
        return int(text[:4]), int(text[4:6]), int(text[6:]), False, False
    if not DATE.fullmatch(text):
        return np.nan, np.nan, np.nan, False, False
    numbers, name = re.findall(r"\d+", text), re.search(_NAME, text)
    year = numbers.pop(0 if len(numbers[0]) == 4 else -1)
    month, day = (*([month_number(name[0])] if name else []), *map(int, numbers), 1)[:2]
    could_swap = not name and len(numbers) == 2 and not (len(year) == 4 and text.startswith(year))
    return int(year), month, day, could_swap, len(year) == 2


def _is_day_first(first: Array, second: Array, texts: Array) -> bool:
    days_first, months_first = first > 12, second > 12
    if days_first.any() and months_first.any():
        raise DataError(
            f"it mixes day-first and month-first dates, as in {quoted(texts[days_first][0])} and "
            f"{quoted(texts[months_first][0])}. Write them all one way."
        )
    if not (days_first | months_first).any() and (first != second).any():
        raise DataError(
            f"{quoted(texts[first != second][0])} could have the day or the month first, and no "
            "date in the file tells. Set dayfirst=True or dayfirst=False."
        )
    return bool(days_first.any())
