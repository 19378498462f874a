"""Join the files of one record, such as a file a year."""

import re
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError
from evtlearn.readers.context import Log, Options, Parsed, quoted
from evtlearn.readers.values.records import FILE, STATION, as_words, names_records
from evtlearn.readers.values.screening import without_codes


def joined(parts: dict[str, Parsed], options: Options, log: Log) -> Parsed:
    """Put the files' rows one below another, matching their columns by name."""
    if len(parts) == 1:
        return next(iter(parts.values()))
    parts = _on_one_clock(_with_one_spelling(parts), log)
    _compare_titles(parts, log)
    first = next(iter(parts.values()))
    _require_alike(parts)
    sizes = [len(next(iter(each.columns.values()))) for each in parts.values()]
    columns = {
        name: _stacked(parts, name, sizes) for each in parts.values() for name in each.columns
    }
    for name, values in columns.items():
        columns[name] = pd.to_numeric(values, errors="coerce").astype(float)
        if first.layout == "table" and options.missing is None:
            columns[name] = _without_whole_files_of_codes(columns[name], name, log)
        if lacking := [file for file, each in parts.items() if name not in _all(each)]:
            log.count(len(lacking), f"file(s) lack this column, first {quoted(lacking[0])}.", name)
    names = [name for each in parts.values() for name in each.labels or {} if name not in columns]
    labels = {name: _stacked(parts, name, sizes) for name in dict.fromkeys(names)}

    facts = [each.facts or {} for each in parts.values()]
    stations = [each.get("station") or "" for each in facts]
    if len(set(stations) - {""}) > 1 and "station" not in labels:
        labels["station"] = np.repeat(np.array(stations, object), sizes)
    times = (
        None if first.times is None else first.times.append([p.times for p in parts.values()][1:])
    )
    files = np.repeat(np.array(list(parts), object), sizes)
    if FILE in options.select or _clash(times, columns, files):
        labels.setdefault(FILE, files)
    return first._replace(
        times=times,
        columns=columns,
        labels=labels,
        units={name: unit for each in parts.values() for name, unit in each.units.items()},
        annual=all(each.annual for each in parts.values()),
        facts=_shared(facts),
    )


def _all(parsed: Parsed) -> dict[str, Any]:
    return parsed.columns | (parsed.labels or {})


def _with_one_spelling(parts: dict[str, Parsed]) -> dict[str, Parsed]:
    known: dict[str, str] = {}

    def respelled(columns: dict[str, Any] | None) -> dict[str, Any]:
        names = [known.setdefault(name.lower(), name) for name in columns or {}]
        distinct = len(set(names)) == len(names)
        return (
            dict(zip(names, (columns or {}).values(), strict=True)) if distinct else columns or {}
        )

    return {
        file: each._replace(
            columns=respelled(each.columns),
            labels=respelled(each.labels),
            units=respelled(each.units),
        )
        for file, each in parts.items()
    }


def _on_one_clock(parts: dict[str, Parsed], log: Log) -> dict[str, Parsed]:
    offsets = [each.utc_offset for each in parts.values()]
    if len(set(offsets) - {None}) < 2:
        return parts
    if None in offsets:
        raise DataError("they have several offsets from UTC, and one states none: use one clock.")
    log.note_utc()
    return {
        file: each._replace(times=each.times - pd.Timedelta(hours=each.utc_offset))
        for file, each in parts.items()
    }


def _compare_titles(parts: dict[str, Parsed], log: Log) -> None:
    """Refuse files whose titles give other units or variables, and point out other differences."""
    stated: dict[str, dict[str, None]] = {}
    for each in parts.values():
        for key, text in (each.titles or {}).items():
            stated.setdefault(key, {})[text] = None
    for key, texts in stated.items():
        dated = any(re.search(r"(?<!\d)(1[89]|20)\d\d(?!\d)", text) for text in texts)
        if len(texts) < 2 or re.fullmatch(STATION, key, re.I) or dated:
            continue
        said = f"{quoted(key)} as {' and '.join(map(quoted, list(texts)[:2]))}"
        if names_records(key):
            raise DataError(f"they are not one record, since they give {said}. Read them apart.")
        log.say(f"The files were joined, though they give {said}.")


def _require_alike(parts: dict[str, Parsed]) -> None:
    (first_file, first), *rest = parts.items()
    units = dict(first.units)
    for file, each in rest:
        shared = set(first.columns) & set(_all(each)) or set(each.columns) & set(_all(first))
        clash = [name for name, unit in each.units.items() if units.setdefault(name, unit) != unit]
        unnamed = all(name.startswith("column") for name in _all(each))
        if (each.times is None) != (first.times is None):
            cause = "only one of them has dates"
        elif not shared or (unnamed and len(_all(each)) != len(_all(first))):
            listed = (", ".join(map(quoted, list(p.columns)[:4])) for p in (first, each))
            cause = "one has {} and the other {}".format(*listed)
        elif clash:
            cause = f"{quoted(clash[0])} is in {units[clash[0]]} and in {each.units[clash[0]]}"
        elif each.layout != first.layout and not (each.units and first.units):
            cause = f"their layouts are {quoted(first.layout)} and {quoted(each.layout)}"
        else:
            continue
        raise DataError(
            f"{quoted(first_file)} and {quoted(file)} are not one record: {cause}. Make them "
            "alike, or read them apart, after unpacking any archive."
        )


def _stacked(parts: dict[str, Parsed], name: str, sizes: list[int]) -> Array:
    pieces = [
        np.asarray(_all(each).get(name, np.full(size, np.nan)))
        for each, size in zip(parts.values(), sizes, strict=True)
    ]
    numeric = all(piece.dtype.kind == "f" for piece in pieces)
    return np.concatenate(pieces if numeric else [as_words(piece) for piece in pieces])


def _without_whole_files_of_codes(values: Array, name: str, log: Log) -> Array:
    """A short file may be too little to tell a code from a value."""
    own = Log()
    values = without_codes(values, name, None, own)
    log.entries += [entry for entry in own.entries if "became missing" in entry.text]
    return values


def _clash(times: pd.DatetimeIndex | None, columns: dict[str, Array], files: Array) -> bool:
    """Say whether files give different values for the same times, beyond a row at each seam."""
    if times is None or times.is_unique:
        return False
    shared = times.duplicated(keep=False)
    rows = pd.DataFrame({k: values[shared] for k, values in enumerate(columns.values())})
    rows = rows.assign(time=times[shared], file=files[shared]).dropna(how="all", subset=list(rows))
    rows = rows.drop_duplicates(["time", "file"]).drop(columns="file").drop_duplicates()
    return rows["time"].duplicated().sum() > min(np.unique(files[shared]).size, len(times) / 5)


def _shared(facts: list[dict[str, Any]]) -> dict[str, Any]:
    """Keep the facts on which the files agree. The length of one's record is not that of all."""
    agreed = {}
    for key in ("long_names", "stations"):
        if names := {name: text for each in facts for name, text in each.get(key, {}).items()}:
            agreed[key] = names
    for key in ("station", "start_month"):
        if len(stated := {each[key] for each in facts if each.get(key)}) == 1:
            agreed[key] = stated.pop()
    return agreed
