"""`read_series` and `read_table`."""

import hashlib
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.checks import check_choice
from evtlearn.errors import DataError, warn
from evtlearn.readers import agencies
from evtlearn.readers.context import Log, Options, Parsed, quoted
from evtlearn.readers.grid import read_grid
from evtlearn.readers.plain_table import RECORD, read_plain
from evtlearn.readers.screening import flag_stray_times, flag_suspects, in_order, without_listed
from evtlearn.readers.source import as_text, file_bytes
from evtlearn.readers.unfolding import UNFOLDED


def read_table(
    path: str | os.PathLike[str],
    *,
    time: str | Sequence[str] | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    missing: Sequence[float | str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    max_megabytes: float = 500,
) -> pd.DataFrame:
    r"""Read every column of a CSV, text or Excel file, or of a weather or river agency's file.

    The layout is found from the content. The options are needed only where a file is ambiguous,
    and the error then names the one to set. Whatever was dropped, changed or doubted is counted in
    one warning. Suspect values are never removed.

    Parameters
    ----------
    path
        The file, which may be compressed with gzip or zip.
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

    Returns
    -------
    DataFrame
        In time order, with gaps as NaN. Times keep the file's own clock, with no zone, and a year
        alone is its 1 January. A file with no dates keeps its order. ``attrs`` holds the
        ``summary`` (a list of sentences), ``units``, ``layout``, ``file`` and ``sha256``.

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
    options = Options(time, dayfirst, decimal, missing, encoding, sheet, max_megabytes)
    with _naming(path):
        parsed, table, log = _read(Path(path), options, keep_yearly=True)
    return _finished(table, list(parsed.columns), log)


def read_series(
    path: str | os.PathLike[str],
    column: str | None = None,
    *,
    time: str | Sequence[str] | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    missing: Sequence[float | str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    max_megabytes: float = 500,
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
    options = Options(time, dayfirst, decimal, missing, encoding, sheet, max_megabytes)
    with _naming(path):
        parsed, table, log = _read(Path(path), options, keep_yearly=column not in (None, UNFOLDED))
        name = _chosen(parsed, table, column)
        _require_one_record(parsed, table, log)
    log.entries = [
        entry._replace(column=None) for entry in log.entries if entry.column in (None, name)
    ]
    series = _finished(table[name], [name], log)
    series.attrs["units"] = parsed.units.get(name)
    if long_name := series.attrs.pop("long_names", {}).get(name):
        series.attrs["long_name"] = long_name
    return series


@contextmanager
def _naming(path: Any) -> Iterator[None]:
    if not isinstance(path, str | os.PathLike):
        raise DataError(f"Give the path of a file, not a {type(path).__name__}.")
    try:
        yield
    except (DataError, OSError) as error:
        cause = f"{error.strerror}." if isinstance(error, OSError) else error
        raise DataError(f"Cannot read {Path(path).name or path}: {cause}") from None


def _read(path: Path, options: Options, keep_yearly: bool) -> tuple[Parsed, pd.DataFrame, Log]:
    check_choice("decimal", options.decimal, (None, ".", ","))
    check_choice("dayfirst", options.dayfirst, (None, True, False))
    if options.missing is not None:
        listed = [options.missing] if np.ndim(options.missing) == 0 else list(options.missing)
        options = options._replace(missing=listed)
    log, content = Log(), file_bytes(path.expanduser(), options)
    digest, text = hashlib.sha256(content).hexdigest(), as_text(content, options, log)
    del content
    parsed = agencies.read_text(text, options, log)
    if parsed is None:
        grid = read_grid(text, options, log)
        del text
        parsed = agencies.read_recognised(grid) or read_plain(grid, keep_yearly)
    if parsed.layout != "table" and options.missing:
        columns = {n: without_listed(v, n, options.missing, log) for n, v in parsed.columns.items()}
        parsed = parsed._replace(columns=columns)
    index = None if parsed.times is None else parsed.times.as_unit("us").rename("time")
    table = in_order(pd.DataFrame(parsed.columns | (parsed.labels or {}), index), log)
    flag_stray_times(table.index, log)
    table.attrs = {
        "units": {name: unit for name, unit in parsed.units.items() if name in parsed.columns},
        "layout": parsed.layout,
        "annual": parsed.annual,
        "file": path.name,
        "sha256": digest,
    } | (parsed.facts or {})
    return parsed, table, log


def _chosen(parsed: Parsed, table: pd.DataFrame, column: str | None) -> str:
    numeric = [name for name in table if table[name].dtype == float]
    filled = [name for name in parsed.columns if table[name].notna().any()]
    if not filled:
        raise DataError("all of its values are missing: check that it is the right file.")
    if column is None and len(filled) == 1:
        return filled[0]
    wanted = str(column).strip().lower()
    for matches in (
        [name for name in numeric if name == column],
        [name for name in numeric if name.lower() == wanted],
        [
            name
            for name in numeric
            if name.lower().replace("[", "(").split("(")[0].strip() == wanted
        ],
    ):
        if len(matches) == 1:
            return matches[0]
    cause = (
        "it has several columns of values"
        if column is None
        else f"it has no values called {quoted(column)}"
    )
    listed = ", ".join(map(quoted, filled[:30])) + (", …" if len(filled) > 30 else "")
    raise DataError(f"{cause}. Set column= to one of {listed}.")


def _require_one_record(parsed: Parsed, table: pd.DataFrame, log: Log) -> None:
    labels = list(parsed.labels or {})
    stations = [name for name in labels if RECORD.fullmatch(name) and table[name].nunique() > 1]
    repeats = 0 if parsed.times is None else np.sum(np.diff(table.index.asi8) == 0)
    if repeats and (stations or (len(table) > 3 and repeats > len(table) / 5)):
        varying = stations or [name for name in labels if table[name].nunique() > 1]
        told = f", told apart by {quoted(varying[0])}" if varying else ""
        raise DataError(
            f"its times repeat, so it seems to hold several records{told}. Keep one of them in the "
            "file, or name all the time columns with time=, or select rows from read_table."
        )
    for name in stations:
        said = f"records, told apart by {quoted(name)}, were joined into one series."
        log.count(table[name].nunique(), said)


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
