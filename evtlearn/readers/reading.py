"""`read_series` and `read_table`."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from evtlearn.readers.columns.unfolding import UNFOLDED
from evtlearn.readers.context import Options, quoted
from evtlearn.readers.finishing import (
    as_series,
    as_table,
    chosen_column,
    finished,
    joined_by,
    read_all,
)
from evtlearn.readers.parsing import Paths, naming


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
    path : path or list of paths
        The file, which may be compressed with gzip or zip. A list of files, a pattern such as
        ``"rain_*.csv"``, or a zip of several is read as one record.
    time : str or list of str, optional
        The column, or columns, that hold the dates or Unix times. An empty list reads the values
        without dates.
    dayfirst : bool, optional
        Whether 01/02/2001 is in February.
    decimal : {".", ","}, optional
        The decimal mark.
    missing : list, optional
        The numbers and words that mark a gap. By default −999, 9999 and their like do, where they
        lie far outside the other values; an empty list keeps them all.
    encoding : str, optional
        By default UTF-8, UTF-16, or else Windows-1252.
    sheet : str, optional
        The name of the sheet to read from a workbook.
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

    See Also
    --------
    read_series : Read one column.
    analyse : Go from a file to return levels.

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
    parsed, log, origin = read_all(path, options, keep_yearly=True)
    for name, cell in (parsed.doubtful or {}).items():
        if name not in parsed.columns:
            log.say(f"Cells such as {quoted(cell)} were kept as text.", name)
    return finished(as_table(parsed, log, origin), list(parsed.columns), log)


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
    path : path or list of paths
        The file or files, as for `read_table`.
    column : str, optional
        Its name, in any letter case and with or without its units. It is needed if several columns
        hold measurements.
    time, dayfirst, decimal, missing, encoding, sheet : optional
        As for `read_table`.
    max_megabytes, select, sep, skip, date_format : optional
        As for `read_table`.

    Returns
    -------
    Series
        The values, with the index and the ``attrs`` that `read_table` describes.

    See Also
    --------
    read_table : Read every column.
    analyse : Go from a file to return levels.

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
    parsed, log, origin = read_all(path, options, keep_yearly=column not in (None, UNFOLDED))
    with naming(f"Cannot read {origin['file']}: "):
        return as_series(
            parsed, chosen_column(parsed, column), joined_by(parsed, select), log, origin
        )
