"""Cut the files into the records of their stations."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtlearn.analysis.fitting.origin import call, file_names
from evtlearn.errors import DataError
from evtlearn.readers.columns.unfolding import UNFOLDED
from evtlearn.readers.context import Log, Options, Parsed, quoted
from evtlearn.readers.finishing import as_series, chosen_column, joined_by, read_all
from evtlearn.readers.parsing import find_column
from evtlearn.readers.values.records import EVERY, as_words, rows_of, with_station
from evtlearn.readers.values.screening import without_codes


class Station(NamedTuple):
    """One record of a file.

    Attributes
    ----------
    read
        Gives its values as `read_series` would, with the warnings that concern it alone.
    preamble
        The Python that picks it out of the file.
    """

    name: str
    column: str
    read: Callable[[], pd.Series]
    preamble: str


class Network(NamedTuple):
    """All the records, the ``file``, ``sha256`` and ``layout``, and the warnings about them all."""

    stations: list[Station]
    source: dict[str, str]
    warnings: list[str]


def read_stations(
    paths: Path | list[Path],
    by: str | None,
    column: str | None,
    every: bool,
    reading: dict[str, Any],
) -> Network:
    """Read the files once. A record is a value of the column `by`, or else a column."""
    chosen = reading.get("select", {})
    options = Options(**reading | {"select": chosen if by is None else {by: EVERY} | chosen})
    try:
        parsed, log, origin = read_all(paths, options, every or column not in (None, UNFOLDED))
    except DataError as error:
        raise DataError(str(error).replace(f"{by!r} for select=", f"{by!r} for by=")) from None
    columns = list(parsed.columns) if every else [chosen_column(parsed, column)]

    def read(part: Parsed, name: str) -> pd.Series:
        own = Log([each for each in log.entries if each.column == name and by is None], False)
        if np.isnan((part.columns | (part.labels or {}))[name]).all():
            raise DataError("All of its values are missing.")
        if by and part.layout == "table" and options.missing is None and name in part.columns:
            # A code for one station may lie among the values of another.
            values = without_codes(part.columns[name], name, None, own)
            part = part._replace(columns=part.columns | {name: values})
        return as_series(part, name, joined_by(part, chosen), own, origin)

    def station(label: str | None, part: Parsed, name: str) -> Station:
        picked = (
            reading | {"column": name} | ({} if by is None else {"select": chosen | {by: label}})
        )
        preamble = f"series = {call('evt.read_series', repr(file_names(paths)), picked)}\n"
        reader = partial(_unlabelled, part, name, by) if label == "" else partial(read, part, name)
        return Station(name if label is None else label or "(none)", name, reader, preamble)

    groups = [(None, parsed)] if by is None else list(_groups(parsed, by))
    shared = [
        f"{quoted(entry.column)}: {entry.text}" if entry.column else entry.text
        for entry in log.entries
        if entry.serious and entry.column in (None, *(columns if by else ()))
    ]
    stations = [station(label, part, name) for name in columns for label, part in groups]
    return Network(stations, origin | {"layout": parsed.layout}, shared)


def _groups(parsed: Parsed, by: str) -> Iterator[tuple[str, Parsed]]:
    every = parsed.columns | (parsed.labels or {})
    if not (found := find_column(every, by)):
        raise DataError(f"The layout makes a column of each {quoted(by)}: choose with column=.")
    labels = pd.Series(as_words(np.asarray(every[found])))
    groups = labels.groupby(labels).indices
    for label in sorted(groups, key=lambda each: (not each, len(each) * each.isdigit(), each)):
        part = rows_of(parsed, groups[label])
        if label or not all(np.isnan(values).all() for values in part.columns.values()):
            yield label, part._replace(facts={"station": label} | with_station(part))


def _unlabelled(part: Parsed, column: str, by: str | None) -> pd.Series:
    count = np.isfinite((part.columns | (part.labels or {}))[column]).sum()
    raise DataError(f"{count:,} value(s) have no {quoted(by)}.")
