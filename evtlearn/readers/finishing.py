"""From the columns that were read to a table or a series, with the account of the reading."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from evtlearn.errors import DataError, warn
from evtlearn.readers.columns.fields import joined_fields
from evtlearn.readers.context import Log, Options, Parsed, quoted
from evtlearn.readers.parsing import as_paths, checked, find_column, name_of, naming, parse
from evtlearn.readers.values.records import require_one_record, with_station
from evtlearn.readers.values.screening import flag_stray_times, flag_suspects, in_order


def read_all(path: Any, options: Options, keep_yearly: bool) -> tuple[Parsed, Log, dict[str, str]]:
    """Return the columns, the account, and the name and digest of the files."""
    paths, log = as_paths(path), Log()
    with naming(f"Cannot read {name_of(paths)}: "):
        parsed, digest = parse(paths, checked(options), log, keep_yearly)
    return parsed, log, {"file": name_of(paths), "sha256": digest}


def as_table(parsed: Parsed, log: Log, origin: dict[str, str]) -> pd.DataFrame:
    """Put the rows in time order, and describe them in ``attrs``."""
    index = None if parsed.times is None else parsed.times.as_unit("us").rename("time")
    table = in_order(pd.DataFrame(parsed.columns | (parsed.labels or {}), index), log)
    flag_stray_times(table.index, log)
    units = {name: unit for name, unit in parsed.units.items() if name in parsed.columns}
    table.attrs = {"units": units, "layout": parsed.layout, "annual": parsed.annual}
    table.attrs |= origin | with_station(parsed)
    return table


def as_series(
    parsed: Parsed, name: str, joined: list[str], log: Log, origin: dict[str, str]
) -> pd.Series:
    """Take out one column, which must be one record."""
    require_one_record(parsed, name, joined)
    if others := [other for other in parsed.columns if other != name]:
        log.say(f"Not read: {_listed(others)}.", serious=False)
    table = as_table(parsed, log, origin)
    log.entries = [
        entry._replace(column=None) for entry in log.entries if entry.column in (None, name)
    ]
    series = finished(table[name], [name], log)
    series.attrs["units"] = parsed.units.get(name)
    if long_name := series.attrs.pop("long_names", {}).get(name):
        series.attrs["long_name"] = long_name
    return series


def joined_by(parsed: Parsed, select: Mapping[str, Any] | None) -> list[str]:
    """Name the columns of which the user has chosen several values."""
    every = parsed.columns | (parsed.labels or {})
    found = filter(None, (find_column(every, str(name)) for name in select or {}))
    return [name for name in found if pd.unique(np.asarray(every[name])).size > 1]


def chosen_column(parsed: Parsed, column: str | None) -> str:
    """Find the column that the user names, or the only one that holds measurements."""
    every = parsed.columns | (parsed.labels or {})
    numeric = [name for name, cells in every.items() if np.asarray(cells).dtype == float]
    filled = [name for name, values in parsed.columns.items() if not np.isnan(values).all()]
    if not filled:
        raise DataError("all of its values are missing: check that it is the right file.")
    for name, cell in (parsed.doubtful or {}).items():
        if name in filled and column is None and len(filled) == 1:
            raise DataError(
                f"its values have marks joined to them, as in {quoted(cell)}, which may hold "
                f"digits too. If the marks are only letters, set column={name!r} to drop them."
            )
        if name not in filled and column in (None, name):
            passing = f" To pass over it, set column= to one of {_listed(filled)}."
            raise DataError(joined_fields(name, cell) + passing)
    wanted = str(column).strip().lower()
    if len(filled) == 1 and (column is None or (wanted == "value" and parsed.selected)):
        return filled[0]
    for matches in (
        [name for name in numeric if name == column],
        [name for name in numeric if name.lower() == wanted],
        [n for n in numeric if n.lower().replace("[", "(").split("(")[0].strip() == wanted],
    ):
        if len(matches) == 1:
            return matches[0]
    cause = (
        "it has several columns of values"
        if column is None
        else f"it has no values called {quoted(column)}"
    )
    raise DataError(f"{cause}. Set column= to one of {_listed(filled)}.")


def _listed(names: list[str]) -> str:
    return ", ".join(map(quoted, names[:30])) + (", …" if len(names) > 30 else "")


def finished(data: Any, measured: list[str], log: Log) -> Any:
    """Screen the measurements, and tell the user what happened to them."""
    is_table = isinstance(data, pd.DataFrame)
    for name in measured:
        values, own = data[name] if is_table else data, Log()
        flag_suspects(values, own)
        own.count(values.isna().to_numpy(), "value(s) are missing in all.", name, serious=False)
        log.entries += [entry._replace(column=name if is_table else None) for entry in own.entries]
    lines = [(f"{quoted(e.column)}: " if e.column else "") + e.text for e in log.entries]
    data.attrs["summary"] = [f"{len(data):,} rows were read.", *lines]
    if serious := [line for line, entry in zip(lines, log.entries, strict=True) if entry.serious]:
        more = (
            f" There are {len(serious) - 8} more in attrs['summary']." if len(serious) > 8 else ""
        )
        warn(f"In {data.attrs['file']}: " * log.names_file + " ".join(serious[:8]) + more)
    return data
