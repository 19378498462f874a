"""Files that state their own columns and types: Parquet, and netCDF for one place."""

import io
from typing import Any

import numpy as np
import pandas as pd

from evtlearn.errors import DataError
from evtlearn.readers.columns.plain_table import read_plain
from evtlearn.readers.context import Log, Options, Parsed
from evtlearn.readers.cutting.grid import Grid
from evtlearn.readers.cutting.layout import Layout
from evtlearn.readers.files import netcdf
from evtlearn.readers.files.source import require_small
from evtlearn.readers.values.cells import kind_of


def read_stored(content: bytes, options: Options, log: Log, keep_yearly: bool) -> Parsed | None:
    """Read a Parquet or netCDF file, or return None for any other."""
    if content.startswith(b"PAR1"):
        layout, frame = "Parquet", _from_parquet(content, options)
    elif content.startswith(netcdf.SIGNATURES):
        layout, frame = "netCDF", netcdf.as_frame(content, options, log)
        options = options._replace(select={k: v for k, v in options.select.items() if k in frame})
    else:
        return None
    if frame.empty:
        raise DataError("it has no rows: check that it is the data, and is complete.")
    parsed = read_plain(_grid(frame, options, log).selected(), keep_yearly)
    units, facts = frame.attrs.get("units"), frame.attrs.get("facts", {})
    if not isinstance(units, dict):
        units = dict.fromkeys(parsed.columns, units) if units and len(parsed.columns) == 1 else {}
    return parsed._replace(
        layout=layout, units=parsed.units | units, facts=(parsed.facts or {}) | facts
    )


def _from_parquet(content: bytes, options: Options) -> pd.DataFrame:
    try:
        import pyarrow.parquet
    except ImportError:
        raise DataError("it is Parquet, which needs pyarrow: pip install pyarrow.") from None
    try:
        about = pyarrow.parquet.read_metadata(io.BytesIO(content))
        require_small(4 * about.num_rows * about.num_columns, options)
        frame = pd.read_parquet(io.BytesIO(content))
    except DataError:
        raise
    except (ValueError, OSError, NotImplementedError):
        raise DataError("it is Parquet, but cut off or damaged: save it again.") from None
    index = frame.index
    counts_rows = index.nlevels == 1 and index.name is None and index.dtype.kind in "iu"
    if counts_rows and not (len(index) and 1600 < index.min() <= index.max() < 2500):
        return frame
    names = [
        name or ("year" if counts_rows else f"index{k or ''}") for k, name in enumerate(index.names)
    ]
    return frame.rename_axis(names).reset_index(allow_duplicates=True)


def _grid(frame: pd.DataFrame, options: Options, log: Log) -> Grid:
    """Present typed columns as the cells of a text, so that they are judged in the same way."""
    names = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame]
    names = [n if n not in names[:k] else f"{n}.{names[:k].count(n)}" for k, n in enumerate(names)]
    cells = pd.DataFrame({name: _as_cells(frame.iloc[:, k]) for k, name in enumerate(names)})
    cells.index = pd.RangeIndex(1, len(cells) + 1)
    head = cells.iloc[:300]
    rows = head.astype(object).where(head.notna(), "").map(_written).to_numpy().tolist()
    kinds = []
    for k, (_, column) in enumerate(cells.items()):
        seen = [kind for row in rows if (kind := kind_of(row[k]))] or [""]
        typed = {"M": "date", "f": "number"}.get(column.dtype.kind)
        kinds.append(typed or max(set(seen), key=seen.count))
    if options.date_format and options.time is None:
        kinds[0] = "date"
    layout = Layout(",", 0, kinds, names, [], rows, [], options.date_format)
    return Grid(cells, layout, True, "", False, options.decimal, options, log)


def _as_cells(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.PeriodDtype):
        yearly = column.dt.freq.freqstr[0] in "YA"
        return column.dt.year.astype(float) if yearly else column.dt.start_time
    if column.dtype.kind == "M":
        column = pd.to_datetime(column)
        return column.dt.tz_localize(None) if column.dt.tz else column
    if column.dtype.kind in "fiu":
        codes, distinct = pd.factorize(column)
        numbers = netcdf.decoded(
            np.asarray(distinct, getattr(column.dtype, "numpy_dtype", column.dtype))
        )
        return pd.Series(np.append(numbers.astype(float), np.nan)[codes], column.index)
    return column.astype(object).map(str, na_action="ignore").astype(object)


def _written(cell: Any) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()
