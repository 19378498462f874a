"""Dates in a spelling that ``date_format=`` states, in the codes of ``strptime``."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache

import numpy as np
import pandas as pd

from evtlearn.errors import DataError
from evtlearn.readers.context import Log, quoted
from evtlearn.readers.values.dates import in_english

EXAMPLE = "such as '%d.%m.%Y %H:%M' for 31.12.2001 23:59"
_TWO, _WORD = r"\d\d?", r"[^\W\d_]+"
_CODES = dict.fromkeys("dmHIMSUWV", _TWO) | dict.fromkeys("bBaApZ", _WORD)
_CODES |= {"Y": r"\d{4}", "G": r"\d{4}", "y": r"\d\d", "j": r"\d{1,3}", "f": r"\d{1,9}"}
_CODES |= {"u": r"\d", "w": r"\d", "z": r"(?:Z|[-+]\d\d:?\d\d)", "%": "%"}
_PACKED = ("%Y%j", "%y%m%d", "%d%m%y", "%m%d%y", "%d%m%Y", "%m%d%Y", "%m%Y")
#: Spellings with an hour that can be read only one way.
_UNMISTAKABLE = [
    *(f"%Y-%m-%d{mark}%H" for mark in "-T_:"),
    *(f"%Y%m%d{mark}{clock}" for mark in "/T_:-" for clock in ("%H", "%H%M", "%H%M%S")),
]


def settled_format(lines: list[str], given: str | None) -> str | None:
    """Return the user's format once a line is seen to have it, or else an unmistakable one."""
    lines = [line for line in lines if re.search(r"\d", line)][:300]
    if given is None:
        lines = [
            line for line in lines[-20:] if re.search(r"\d{8}[/T_:-]\d|-\d\d[-T_:]\d\d(?!:)", line)
        ]
        found = (f for f in _UNMISTAKABLE if lines and all(_find(line, f) for line in lines))
        return next(found, None)
    codes = set(re.findall("%(.?)", given)) if isinstance(given, str) else set()
    if not codes & set("YyG") or codes - set(_CODES):
        raise DataError(f"date_format={given!r} needs a year, in the codes of strptime, {EXAMPLE}.")
    # The time of day may have a column of its own.
    for spelling in (given, re.sub(" +%[HI].*", "", given)):
        if any(_find(line, spelling) for line in lines):
            return spelling
    raise DataError(
        f"no date is written as date_format={given!r}, in lines such as "
        f"{quoted(''.join(lines[-1:]))}. Give the whole of its spelling, {EXAMPLE}."
    )


def likely_formats(cells: list[str]) -> list[str]:
    """Return the spellings in which all these cells are dates, as hints for the user."""
    if all(cell.isdigit() for cell in cells):
        width = max(map(len, cells))
        guesses = [day + clock for day in _PACKED for clock in ("", "%H", "%H%M", "%H%M%S")]
        guesses = [each for each in guesses if len(date(2001, 1, 1).strftime(each)) == width]
    else:
        orders = ["Ymd", "dmY", "mdY", "ymd", "dmy", "mdy"]
        orders += ["Yj"] * bool(re.fullmatch(r"\d{4}\D+\d{3}(\D.*)?", cells[0]))
        orders += ["Ym"] * bool(re.fullmatch(r"\d{4}[^\dQqWw]+\d\d?", cells[0]))
        guesses = [_spelled(cells[0], order) for order in orders]

    def fits(spelling: str) -> bool:
        found = (_find(cell, spelling) for cell in cells[:50])
        return all(each and each[0] == each.string for each in found)

    return [each for each in dict.fromkeys(guesses) if each and fits(each)]


def _spelled(cell: str, order: str) -> str:
    """Put codes in the place of a date's parts, in this order, and then those of a time."""
    codes, pieces = list(order + "HMS"), re.findall(r"\d+|[A-Za-z]{3,}|.", cell.replace("%", ""))
    for k, piece in enumerate(pieces):
        if (piece.isdigit() or len(piece) > 2) and codes:
            code = codes.pop(0)
            code = (
                {"m": "b" if len(piece) == 3 else "B"}.get(code, code) if piece.isalpha() else code
            )
            pieces[k] = "%H%M" if code == "H" and len(piece) == 4 else f"%{code}"
    return "".join(pieces) if len(codes) <= 3 else ""


@lru_cache
def pattern_of(spelling: str) -> re.Pattern[str]:
    """Return what such a date looks like within a line."""
    pieces = re.findall("%.| +|.", spelling)
    parts = []
    for k, piece in enumerate(pieces):
        if piece[0] != "%":
            parts.append("[ \t]+" if piece[0] == " " else re.escape(piece))
            continue
        beside = pieces[max(k - 1, 0) : k] + pieces[k + 1 : k + 2]
        # With nothing between them, only their full widths tell the parts apart.
        packed = any(other[0] == "%" and _CODES[other[1]][:2] == r"\d" for other in beside)
        full = {_TWO: r"\d\d", _CODES["j"]: r"\d{3}"} if packed else {}
        parts.append(full.get(_CODES[piece[1]], _CODES[piece[1]]))
    return re.compile(rf"(?<![^\s,;|\"]){''.join(parts)}(?![^\s,;|\"])", re.I)


def in_usual_spelling(line: str, spelling: str | None) -> str:
    """Put an ordinary date in the place of a line's own, for the study of the layout."""
    if spelling is None or not (found := _find(line, spelling)):
        return line
    before, after = line[: found.start()], line[found.end() :]
    return before + ("2001-01-13" if before.endswith('"') else '"2001-01-13"') + after


def cells_spanned(line: str, spelling: str | None, separator: str) -> int:
    """Count the cells that a line's date would fill if it were cut like the rest."""
    found = None if spelling is None else _find(line, spelling)
    return 1 + found[0].count(separator) if found and '"' not in line[: found.start()][-1:] else 1


def quote_formatted(text: str, spelling: str) -> str:
    """Keep the separators within each line's date from cutting it."""
    dated = rf'(?m)^([^\n]*?)(?<!")({pattern_of(spelling).pattern})'
    return re.sub(dated, r'\1"\2"', text, flags=re.I)


def from_format(cells: pd.Series, spelling: str, log: Log) -> pd.DatetimeIndex:
    """Read a column of dates; NaT marks those that are written otherwise."""
    texts = cells.to_numpy(dtype=object)
    if "%z" in spelling:
        offsets = pd.Series(texts).str.extract(r"(Z|[-+]\d\d:?\d\d)\D*$", expand=False).dropna()
        if offsets.nunique() == 1:
            spelling = spelling.replace("%z", offsets.iloc[0])
        else:
            log.note_utc()
    times = pd.to_datetime(texts, format=spelling, errors="coerce", utc=True, cache=False)
    times = times.tz_localize(None).as_unit("us")
    if (unread := times.isna() & pd.notna(texts)).any():
        again = {text: _one_date(text.strip(), spelling) for text in set(texts[unread])}
        read = times.to_numpy(copy=True)
        read[unread] = np.array([again[text] for text in texts[unread]], "M8[us]")
        times = pd.DatetimeIndex(read)
    if "%y" in spelling:
        times = times.where(times.year <= date.today().year, times - pd.DateOffset(years=100))
        steps = np.diff(times.dropna().asi8)
        if (np.abs(steps) > 50 * 365 * 86_400e6).any() and (steps > 0).any() and (steps < 0).any():
            raise DataError("its years have two digits and span a century: write four.")
        log.say(f"Two-digit years were read as {times.min().year} to {times.max().year}.")
    return times


def _find(line: str, spelling: str) -> re.Match[str] | None:
    matches = pattern_of(spelling).finditer(line[:2000])
    return next((found for found in matches if _one_date(found[0], spelling)), None)


def _one_date(text: str, spelling: str) -> datetime | None:
    """Read a date as ``strptime`` does, but also with a foreign month, or 24:00 for midnight."""
    for written in dict.fromkeys((text, in_english(text, "%B" in spelling))):
        for days, form in enumerate(dict.fromkeys((spelling, spelling.replace("%H", "24")))):
            with suppress(ValueError, re.error, OverflowError):
                time = datetime.strptime(written, form) + timedelta(days)
                return time.replace(tzinfo=None) - (time.utcoffset() or timedelta())
    return None
