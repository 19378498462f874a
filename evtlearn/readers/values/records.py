"""Choose rows with ``select=``, and refuse to merge rows that a column marks as different."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError
from evtlearn.readers.context import Parsed, quoted
from evtlearn.readers.values.dates import is_month

EVERY = "*"
#: The label that several files get when nothing else tells their records apart.
FILE = "file"

_ID = "[ _.-]?(id|no|nr|num|number|name|code|cd)"
_PLACE = "stations?|stn|sta|site|location|messstellen?|pegel|estaci[oó]n|estação|stazione"
STATION = rf"({_PLACE})({_ID})?|(gauge|gage|climate){_ID}"
_RECORD = re.compile(
    rf"{STATION}|(units?|einheit|unit[ée]|unidad|variable|var|param|parameter|element|series|"
    r"sensor|channel|scenario|"
    rf"model|member|river|catchment|city|buoy|gauge|datatype|statistic|duration|record[ _]?type)"
    rf"({_ID})?|.*[ _.](parameter|variable)",
    re.I,
)
_MAY_BE_RECORD = re.compile(r"(.*[ _.])?(id|name|code|type|kind|depth|height|lat\w*|lon\w*)", re.I)
_REMARK = re.compile(
    r"(.*[ _.])?(flags?|qc|qa|qual\w*|status|sym|symbol|remarks?|notes?|comments?|grade|approv\w+"
    r"|\w+status|statut|estado|valid\w*|güte|calidad|kwaliteit|bemerkung\w*|rating|trend|weather"
    r"|source|method|observer|instrument|tz|zone|timezone|offset|attributes|est|estimated?)"
    r"([ _.].*)?",
    re.I,
)
_CALENDAR = re.compile(
    r"(.*[ _.])?(year|yr|wy|decade|era|period|season|quarter|month|week|weekday|day|doy|hour)", re.I
)
_PLAIN_WORDS = re.compile(
    r"[APEV*]|prov\w*|prelim\w*|approved|verified|estimated|good|fair|poor|ok|yes|no|true|false"
    r"|(un)?(validated|checked|corrected|edited|reviewed)|raw|final|suspect|(un)?geprüft|roh\w*"
    r"|(mon|tue|wed|thu|fri|sat|sun)(\w*day)?|winter|spring|summer|autumn|fall|djf|mam|jja|son|[ap]m",
    re.I,
)


def names_records(name: str) -> bool:
    """Say whether a name is one such as station, variable or unit."""
    return bool(_RECORD.fullmatch(name))


def is_label_name(name: str) -> bool:
    """Say whether a column is named as one that describes its rows, and measures nothing."""
    kinds = (_RECORD, _REMARK, _CALENDAR, re.compile(r"(.*[ _.])?(id|name|code|cd)", re.I))
    return any(kind.fullmatch(name) for kind in kinds)


def checked_selection(select: Any) -> dict[str, Any]:
    """Return ``select=`` as a dict."""
    if select is not None and not isinstance(select, Mapping):
        raise DataError("select= must map a column to a value, as in select={'station': 'A'}.")
    return {str(name): wanted for name, wanted in (select or {}).items()}


def chosen_rows(cells: Array, name: str, wanted: Any) -> Array:
    """Flag the cells that are, or spell, the wanted value or one of several."""
    codes, distinct = pd.factorize(as_words(cells))
    chosen = np.zeros(len(distinct), bool)
    for each in wanted if isinstance(wanted, list | tuple | set | range | np.ndarray) else [wanted]:
        text = as_word(each)
        ways: list[Callable[[str], Any]] = [str, str.lower, _as_number]
        found = [[text == EVERY or way(cell) == way(text) for cell in distinct] for way in ways]
        if not any(map(any, found)):
            raise DataError(
                f"no row has {quoted(text)} in {quoted(name)}. Give select= one of "
                f"{_listed(distinct)}."
            )
        chosen |= next(np.array(matches) for matches in found if any(matches))
    return chosen[codes]


def filled_down(name: str, cells: Array) -> Array:
    """Give each row its label, where merged cells have left it only on the first row of a group."""
    written = np.flatnonzero(cells != "")
    if not 0 < written.size < cells.size or written[0] or _REMARK.fullmatch(name):
        return cells
    once = np.unique(cells[written]).size == written.size
    if once and (_RECORD.fullmatch(name) or 1 < written.size <= cells.size / 2):
        return np.repeat(cells[written], np.diff(written, append=cells.size))
    return cells


def as_words(cells: Array) -> Array:
    """Write a column's cells as text, with nothing for a gap."""
    codes, distinct = pd.factorize(cells)
    return np.array([*map(as_word, distinct), ""], object)[codes]


def rows_of(parsed: Parsed, rows: Array) -> Parsed:
    """Keep some rows."""
    return parsed._replace(
        times=None if parsed.times is None else parsed.times[rows],
        columns={name: values[rows] for name, values in parsed.columns.items()},
        labels={name: np.asarray(cells)[rows] for name, cells in (parsed.labels or {}).items()},
    )


def with_station(parsed: Parsed) -> dict[str, Any]:
    """Return the facts, naming the station if the rows are those of one among a file's several."""
    facts = dict(parsed.facts or {})
    for name, cells in (parsed.labels or {}).items() if "station" not in facts else ():
        about_it = re.fullmatch(rf"{STATION}|id", name, re.I)
        if about_it and len(distinct := pd.unique(as_words(np.asarray(cells)))) == 1:
            titles = facts.pop("stations", {})
            if distinct[0] and (titles or name.lower() != "id"):
                return facts | {"station": titles.get(distinct[0], distinct[0])}
    return facts


def require_one_record(parsed: Parsed, column: str, joined: list[str]) -> None:
    """Refuse rows that another column tells apart, unless the user has `joined` its values."""
    every = parsed.columns | (parsed.labels or {})
    others = {name: cells for name, cells in every.items() if name not in (column, *joined)}
    ticks = None if parsed.times is None else parsed.times.asi8
    values = np.asarray(every[column], float)
    if others and np.isnan(values).any():
        rows = ~np.isnan(values)
        others = {name: np.asarray(cells)[rows] for name, cells in others.items()}
        ticks, values = None if ticks is None else ticks[rows], values[rows]
    pairs = _simultaneous(ticks, values)
    for name in sorted(others, key=lambda name: (not _RECORD.fullmatch(name), name == FILE)):
        cells = np.asarray(others[name])
        if _tells_apart(parsed, name, cells, values, ticks, pairs):
            distinct = [cell for cell in pd.unique(as_words(cells)) if cell]
            raise DataError(
                f"it seems to hold several records, told apart by {quoted(name)}: "
                f"{_listed(distinct)}. Choose one with select={ {name: distinct[0]}!r}, or join "
                f"them with select={ {name: EVERY}!r}."
            )
    if not joined and values.size > 3 and len(pairs) > values.size / 5:
        raise DataError(
            "its times repeat, so it seems to hold several records. Name all the columns that "
            "make up a time with time=, or pick rows with select=; time=[] reads the values "
            "without dates."
        )


def _tells_apart(
    parsed: Parsed, name: str, cells: Array, values: Array, ticks: Array | None, pairs: Array
) -> bool:
    numeric = cells.dtype.kind == "f"
    # Many stations sorted by time are all different at first, and then repeat.
    if numeric and not (
        _few(cells if len(pairs) else cells[:2000]) or _numbers_records(name, cells)
    ):
        return False
    codes, distinct = pd.factorize(as_words(cells))
    named = distinct != ""
    if named.sum() < 2:
        return False
    if _RECORD.fullmatch(name):
        return True
    remark = _REMARK.fullmatch(name)
    # The end of summer time repeats an hour, under another zone or flag.
    enough = len(pairs) > (values.size / 5 if remark or _CALENDAR.fullmatch(name) else 0)
    if enough and np.mean(codes[pairs[:, 0]] != codes[pairs[:, 1]]) > 0.9 and _few(cells):
        return not _counts_hours(cells)
    if parsed.layout not in ("table", "Parquet") or name == FILE or remark or not named.all():
        return False
    return not _CALENDAR.fullmatch(name) and _marks_parts(
        parsed, name, codes, distinct, values, ticks, numeric
    )


def _marks_parts(
    parsed: Parsed,
    name: str,
    codes: Array,
    distinct: Array,
    values: Array,
    ticks: Array | None,
    numeric: bool,
) -> bool:
    """Judge a column with a few values by how they are arranged, whatever it is called."""
    if distinct.size > 0.67 * codes.size:
        return False
    if _far_apart(values, codes):
        return True
    changes = np.flatnonzero(np.diff(codes))
    in_blocks = changes.size == distinct.size - 1
    if (
        ticks is not None
        and in_blocks
        and (np.diff(ticks)[changes] * np.median(np.diff(ticks)) < 0).all()
    ):
        return True
    if not numeric and all(_PLAIN_WORDS.fullmatch(cell) or is_month(cell) for cell in distinct):
        return False
    in_turn = codes.size >= 2 * distinct.size and np.array_equal(
        codes[distinct.size :], codes[: -distinct.size]
    )
    keyed = name in parsed.leading or bool(_MAY_BE_RECORD.fullmatch(name))
    if numeric:
        return keyed and (in_blocks or in_turn or name in parsed.leading)
    return (
        name in parsed.leading or in_turn or (in_blocks and (keyed or np.bincount(codes).min() > 1))
    )


def _far_apart(values: Array, codes: Array) -> bool:
    """Say whether one group lies clear of all the rest, as levels do of flows."""
    groups = pd.Series(values).groupby(codes).agg(["min", "max", "median"]).sort_values("median")
    groups = groups[groups["max"] > groups["min"]]
    if len(groups) < 2 or len(groups) > 12 or codes.size < 4:
        return False
    spreads = (groups["max"] - groups["min"]).to_numpy()
    gaps = groups["min"].to_numpy()[1:] - groups["max"].to_numpy()[:-1]
    return bool((gaps > np.maximum(3 * spreads[:-1], 0.1 * spreads[1:])).any())


def _simultaneous(ticks: Array | None, values: Array) -> Array:
    """Pair the rows that have one time. Mere copies, as where downloads overlap, are left out."""
    if ticks is None or (np.diff(ticks) > 0).all():
        return np.empty((0, 2), int)
    order = np.argsort(ticks, kind="stable")
    same = np.flatnonzero((np.diff(ticks[order]) == 0) & (ticks[order][1:] != pd.NaT.value))
    pairs = np.column_stack([order[same], order[same + 1]])
    differ = np.abs(values[pairs[:, 0]] - values[pairs[:, 1]]) > 0
    return pairs if differ.sum() > len(pairs) / 5 else pairs[differ]


def _few(cells: Array) -> bool:
    return pd.unique(cells).size <= 0.67 * cells.size


def _numbers_records(name: str, cells: Array) -> bool:
    return bool(_RECORD.fullmatch(name)) and not (cells % 1 > 0).any()


def _counts_hours(cells: Array) -> bool:
    """An unnamed hour or month tells rows apart too, but belongs in ``time=``."""
    if cells.dtype.kind != "f":
        return False
    distinct = np.unique(cells)
    return any(
        np.array_equal(distinct, np.arange(*span)) for span in ((24,), (1, 25), (1, 13), (1, 32))
    )


def as_word(cell: Any) -> str:
    """Write a cell as text, and a whole number without its point."""
    return f"{cell:.15g}" if isinstance(cell, float | np.floating) else str(cell).strip()


def _as_number(text: str) -> float | str:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return text


def _listed(cells: Any) -> str:
    return ", ".join(map(quoted, cells[:8])) + (", …" if len(cells) > 8 else "")
