"""`read_series` and `read_table`."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from evtlearn.errors import DataError, warn
from evtlearn.readers.context import Log, Options, Parsed, quoted
from evtlearn.readers.fields import joined_fields
from evtlearn.readers.parsing import Paths, as_paths, checked, find_column, name_of, naming, parse
from evtlearn.readers.records import EVERY, as_words, require_one_record, rows_of, with_station
from evtlearn.readers.screening import flag_stray_times, flag_suspects, in_order, without_codes
from evtlearn.readers.unfolding import UNFOLDED


def read_table(
    path: Paths,
    *,
    time: str | Sequence[str] | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    missing: Sequence[float | str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    max_megabytes: float = 500,
    select: Mapping[str, Any] | None = None,
    sep: str | Sequence[int] | None = None,
    skip: int | None = None,
    date_format: str | None = None,
) -> pd.DataFrame:
    r"""Read every column of a CSV, text, Excel, Parquet or netCDF file, or of an agency's.

    The layout is found from the content. The options are needed only where a file is ambiguous,
    and the error then names the one to set. Whatever was dropped, changed or doubted is counted in
    one warning. Suspect values are never removed.

    Parameters
    ----------
    path
        The file, which may be compressed with gzip or zip. A list of files, a pattern such as
        ``"rain_*.csv"``, or a zip of several is read as one record.
    time : str or list of str, optional
        The column, or columns, that hold the dates or Unix times. An empty list reads the values
        without dates.
    dayfirst : bool, optional
        Whether 01/02/2001 is in February.
    decimal : {".", ","}, optional
    missing : list, optional
        The numbers and words that mark a gap. By default −999, 9999 and their like do, where they
        lie far outside the other values; an empty list keeps them all.
    encoding : str, optional
        By default UTF-8, UTF-16, or else Windows-1252.
    sheet : str, optional
    max_megabytes : float
        Larger files are refused. A century of ten-minute values takes about 130 MB.
    select : dict, optional
        The rows to keep, as in ``{"station": "A"}``. A value may be a list, or ``"*"`` for all.
    sep : str or list of int, optional
        What separates the cells, or the widths of fixed columns.
    skip : int, optional
        The number of lines above the header, or above the data if there is no header.
    date_format : str, optional
        The dates' spelling in the codes of ``strptime``, such as ``"%d.%m.%Y %H:%M"``.

    Returns
    -------
    DataFrame
        In time order, with gaps as NaN. Times keep the file's own clock, with no zone, and a year
        alone is its 1 January. A file with no dates keeps its order. ``attrs`` holds the
        ``summary`` (a list of sentences), ``units``, ``layout``, ``file`` and ``sha256``, and the
        ``station`` if the file names it.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> path = pathlib.Path(tempfile.mkdtemp(), "gauge.csv")
    >>> _ = path.write_text("Datum;Regen;Wind\n14.01.2001;3,5;7\n13.01.2001;0;12\n")
    >>> read_table(path)
                Regen  Wind
    time
    2001-01-13    0.0  12.0
    2001-01-14    3.5   7.0
    """
    options = Options(
        time,
        dayfirst,
        decimal,
        missing,
        encoding,
        sheet,
        max_megabytes,
        select,
        sep,
        skip,
        date_format,
    )
    parsed, log, origin = _read(path, options, keep_yearly=True)
    for name, cell in (parsed.doubtful or {}).items():
        if name not in parsed.columns:
            log.say(f"Cells such as {quoted(cell)} were kept as text.", name)
    return _finished(_table(parsed, log, origin), list(parsed.columns), log)


def read_series(
    path: Paths,
    column: str | None = None,
    *,
    time: str | Sequence[str] | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    missing: Sequence[float | str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    max_megabytes: float = 500,
    select: Mapping[str, Any] | None = None,
    sep: str | Sequence[int] | None = None,
    skip: int | None = None,
    date_format: str | None = None,
) -> pd.Series:
    r"""Read one column of a file, as `read_table` reads them all.

    Parameters
    ----------
    column : str, optional
        Its name, in any letter case and with or without its units. It is needed if several
        columns hold measurements.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> path = pathlib.Path(tempfile.mkdtemp(), "peaks.txt")
    >>> _ = path.write_text("Annual peaks\n\nYear  Flow (m3/s)\n1990  412\n1991  388\n")
    >>> flow = read_series(path)
    >>> flow.index.year.tolist(), flow.tolist(), flow.attrs["units"]
    ([1990, 1991], [412.0, 388.0], 'm3/s')
    """
    options = Options(
        time,
        dayfirst,
        decimal,
        missing,
        encoding,
        sheet,
        max_megabytes,
        select,
        sep,
        skip,
        date_format,
    )
    parsed, log, origin = _read(path, options, keep_yearly=column not in (None, UNFOLDED))
    with naming(f"Cannot read {origin['file']}: "):
        return _series(parsed, _chosen(parsed, column), _joined_by(parsed, select), log, origin)


def read_each(
    path: Paths, by: str | None, column: str | None = None, **given: Any
) -> dict[str, Callable[[], pd.Series]]:
    """Read a file once, and return a way to take out each record that it holds.

    The records are the values of the column `by`, or with None the columns of measurements.
    """
    options = checked(Options(**given))
    select = options.select if by is None else {by: EVERY} | options.select
    yearly = by is None or column not in (None, UNFOLDED)
    parsed, log, origin = _read(path, options._replace(select=select), yearly)

    def record(part: Parsed, name: str, station: str | None) -> pd.Series:
        own = Log(list(log.entries))
        if station is not None:
            part = part._replace(facts={"station": station} | with_station(part))
            if part.layout == "table" and options.missing is None and name in part.columns:
                # A code for one station may lie among the values of another.
                values = without_codes(part.columns[name], name, None, own)
                part = part._replace(columns=part.columns | {name: values})
        with naming(f"Cannot read {origin['file']}: "):
            return _series(part, _chosen(part, name), _joined_by(part, options.select), own, origin)

    if by is None:
        return {name: partial(record, parsed, name, None) for name in parsed.columns}
    with naming(f"Cannot read {origin['file']}: "):
        name, every = _chosen(parsed, column), parsed.columns | (parsed.labels or {})
        if not find_column(every, by):
            raise DataError(f"its layout makes a column of each {quoted(by)}: choose with column=.")
    words = pd.Series(as_words(np.asarray(every[find_column(every, by)])))
    groups = words.groupby(words, sort=False).indices
    return {key: partial(record, rows_of(parsed, groups[key]), name, key) for key in words.unique()}


def _read(path: Any, options: Options, keep_yearly: bool) -> tuple[Parsed, Log, dict[str, str]]:
    paths, log = as_paths(path), Log()
    with naming(f"Cannot read {name_of(paths)}: "):
        parsed, digest = parse(paths, checked(options), log, keep_yearly)
    return parsed, log, {"file": name_of(paths), "sha256": digest}


def _table(parsed: Parsed, log: Log, origin: dict[str, str]) -> pd.DataFrame:
    index = None if parsed.times is None else parsed.times.as_unit("us").rename("time")
    table = in_order(pd.DataFrame(parsed.columns | (parsed.labels or {}), index), log)
    flag_stray_times(table.index, log)
    units = {name: unit for name, unit in parsed.units.items() if name in parsed.columns}
    table.attrs = {"units": units, "layout": parsed.layout, "annual": parsed.annual}
    table.attrs |= origin | with_station(parsed)
    return table


def _series(
    parsed: Parsed, name: str, joined: list[str], log: Log, origin: dict[str, str]
) -> pd.Series:
    require_one_record(parsed, name, joined)
    if others := [other for other in parsed.columns if other != name]:
        log.say(f"Not read: {_listed(others)}.", serious=False)
    table = _table(parsed, log, origin)
    log.entries = [
        entry._replace(column=None) for entry in log.entries if entry.column in (None, name)
    ]
    series = _finished(table[name], [name], log)
    series.attrs["units"] = parsed.units.get(name)
    if long_name := series.attrs.pop("long_names", {}).get(name):
        series.attrs["long_name"] = long_name
    return series


def _joined_by(parsed: Parsed, select: Mapping[str, Any] | None) -> list[str]:
    """Name the columns of which the user has chosen several values."""
    every = parsed.columns | (parsed.labels or {})
    found = filter(None, (find_column(every, str(name)) for name in select or {}))
    return [name for name in found if pd.unique(np.asarray(every[name])).size > 1]


def _chosen(parsed: Parsed, column: str | None) -> str:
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


def _finished(data: Any, measured: list[str], log: Log) -> Any:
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
        warn(f"In {data.attrs['file']}: {' '.join(serious[:8])}{more}")
    return data
