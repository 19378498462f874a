"""Cut one file into the records of its stations."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtlearn.analysis.journal import DATA, Journal
from evtlearn.analysis.origin import call
from evtlearn.errors import DataError
from evtlearn.readers import read_table
from evtlearn.readers.context import Log, quoted
from evtlearn.readers.screening import flag_suspects, label_text

# In a long table these are of all the stations pooled, so each station is judged again by itself.
_OF_THE_POOL = re.compile(r"repeated time\(s\)|far from the rest were kept")


class Station(NamedTuple):
    """One record of a file.

    Attributes
    ----------
    preamble
        The Python that picks it out of the file.
    doubts
        The warnings of the reading that concern it alone.
    refusal
        Why its rows are not one record, if they are not.
    """

    name: str
    series: pd.Series
    preamble: str
    doubts: list[str]
    refusal: str | None = None


def read_stations(
    path: Path, by: str | None, column: str | None, every: bool, reading: dict[str, Any]
) -> tuple[list[Station], list[str]]:
    """Read the file once. Return its records, and the warnings that concern them all."""
    journal = Journal()
    with journal.about(DATA):
        table = read_table(path, **reading)
    doubts = _doubts(table, " ".join(journal.subjects))
    by = None if by is None else _named(list(table), by, "by")
    columns = _value_columns(table, by, column, every)
    opening = f"table = {call('evt.read_table', repr(path.name), reading)}\n"
    if by is None:
        stations = [_of_column(table, name, opening, doubts.get(name, [])) for name in columns]
        return stations, doubts.get(None, [])
    stations = [each for name in columns for each in _grouped(table, by, name, opening)]
    shared = doubts.get(None, []) + [
        f"{quoted(name)}: {line}" for name in (by, *columns) for line in doubts.get(name, [])
    ]
    return stations, [line for line in shared if not _OF_THE_POOL.search(line)]


def _of_column(table: pd.DataFrame, column: str, opening: str, doubts: list[str]) -> Station:
    series = _own(table[column])
    return _judged(Station(column, series, f"{opening}series = table[{column!r}]\n", doubts))


def _grouped(table: pd.DataFrame, by: str, column: str, opening: str) -> Iterator[Station]:
    keys = table[by].where(table[by] != "").to_numpy()
    for key, series in table[column].groupby(keys, sort=True, dropna=False):
        if pd.isna(key):
            if count := series.count():
                yield Station("(none)", series, "", [], f"{count:,} value(s) have no {quoted(by)}.")
            continue
        key = key.item() if isinstance(key, np.generic) else key
        name, log = str(int(key) if isinstance(key, float) and key % 1 == 0 else key), Log()
        flag_suspects(series, log)
        preamble = f"{opening}series = table.loc[table[{by!r}] == {key!r}, {column!r}]\n"
        series.attrs = table.attrs
        yield _judged(
            Station(name, _own(series, station=name), preamble, [e.text for e in log.entries])
        )


def _own(series: pd.Series, **facts: str) -> pd.Series:
    """Drop the account of the whole file, whose counts are not this record's."""
    series.attrs = series.attrs | facts | {"summary": []}
    return series


def _judged(station: Station) -> Station:
    """Refuse rows that seem to be several records, as `read_series` does."""
    if station.series.isna().all():
        return station._replace(refusal="All of its values are missing.")
    times = station.series.dropna().index
    if not (repeats := times[times.duplicated()]).size:
        return station
    said = f"{repeats.size:,} of its times repeat, first {label_text(repeats[0])}"
    if repeats.size > times.size / 5:
        return station._replace(refusal=f"{said}, so it seems to hold several records.")
    return station._replace(doubts=[*station.doubts, f"{said}, and their values were kept."])


def _doubts(table: pd.DataFrame, warning: str) -> dict[str | None, list[str]]:
    """Sort the serious lines of the reading by column. The warning holds only the first few."""
    doubts: dict[str | None, list[str]] = {}
    for line in table.attrs["summary"][1:]:
        if line in warning or ("more in attrs" in warning and not line.endswith("missing in all.")):
            name = next((name for name in table if line.startswith(f"{quoted(name)}: ")), None)
            doubts.setdefault(name, []).append(line.removeprefix(f"{quoted(name)}: "))
    return doubts


def _value_columns(
    table: pd.DataFrame, by: str | None, column: str | None, every: bool
) -> list[str]:
    numeric = [name for name in table if name != by and table[name].dtype == float]
    if column is not None:
        return [_named(numeric, column, "column")]
    labels = " ".join(line for line in table.attrs["summary"] if line.startswith("Taken as labels"))
    measured = [name for name in numeric if quoted(name) not in labels]
    if not (filled := [name for name in measured if table[name].notna().any()]):
        raise DataError(f"{table.attrs['file']} has no column of values besides its labels.")
    if not every and len(filled) > 1:
        raise DataError(f"There are several columns of values. {_choose('column', filled)}")
    return measured if every else filled


def _named(names: list[str], wanted: str, option: str) -> str:
    """Find a column by its name, in any letter case and with or without its units."""
    loose = wanted.strip().lower()
    for matches in (
        [name for name in names if name == wanted],
        [name for name in names if name.lower() == loose],
        [name for name in names if re.split(r"[(\[]", name.lower())[0].strip() == loose],
    ):
        if len(matches) == 1:
            return matches[0]
    raise DataError(f"There is no such column as {quoted(wanted)}. {_choose(option, names)}")


def _choose(option: str, names: list[str]) -> str:
    return (
        f"Set {option}= to one of {', '.join(map(quoted, names[:30]))}{', …' * (len(names) > 30)}."
    )
