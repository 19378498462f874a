"""Files that state their own columns and types: Parquet, and netCDF for one place."""

import io
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from evtlearn.errors import DataError
from evtlearn.readers.cells import kind_of
from evtlearn.readers.context import Log, Options, Parsed, quoted
from evtlearn.readers.grid import Grid
from evtlearn.readers.layout import Layout
from evtlearn.readers.plain_table import read_plain
from evtlearn.readers.records import chosen_rows
from evtlearn.readers.source import require_small

_NETCDF = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_STATION_ATTRIBUTES = ("station_name", "site_name", "platform_name", "station", "station_id")


def read_stored(content: bytes, options: Options, log: Log, keep_yearly: bool) -> Parsed | None:
    """Read a Parquet or netCDF file, or return None for any other."""
    if content.startswith(b"PAR1"):
        layout, frame = "Parquet", _from_parquet(content, options)
    elif content.startswith(_NETCDF):
        layout, frame = "netCDF", _from_netcdf(content, options, log)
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


def _from_netcdf(content: bytes, options: Options, log: Log) -> pd.DataFrame:
    try:
        import xarray as xr
    except ImportError:
        raise DataError("it is netCDF, which needs xarray: pip install 'evtlearn[grid]'.") from None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "station.nc")
        path.write_bytes(content)
        try:
            with xr.open_dataset(path, decode_timedelta=False) as dataset:
                return _at_one_place(dataset, options, log)
        except DataError:
            raise
        except (ValueError, OSError, IndexError, KeyError, TypeError, OverflowError) as error:
            raise DataError(
                f"it is netCDF or HDF that xarray cannot open ({quoted(error)}): download it again."
            ) from None


def _at_one_place(dataset: Any, options: Options, log: Log) -> pd.DataFrame:
    clock = _time_variable(dataset, options)
    along = dataset[clock].dims[0]
    measured = {
        name: each
        for name, each in dataset.data_vars.items()
        if along in each.dims and each.dtype.kind in "fiu" and name != clock
    }
    measured = {k: v for k, v in measured.items() if not str(k).endswith(("_bnds", "_bounds"))}
    if not measured:
        raise DataError(f"no variable runs along {quoted(clock)}: check that it is the data.")
    places = {dim for each in measured.values() for dim in each.dims} - {along}
    labels = {}
    for name, wanted in options.select.items():
        if name not in dataset.variables and name not in places:
            raise DataError(
                f"it has no {quoted(name)} for select=. It has {_listed(dataset.variables)}."
            )
        if (dims := dataset[name].dims) and dims != (along,) and len(dims) == 1:
            rows = chosen_rows(_decoded(dataset[name].to_numpy()), name, wanted)
            dataset, labels[name] = dataset.isel({dims[0]: rows}), dims[0]
    if left := [
        dim for dim in sorted(places) if dataset.sizes[dim] > 1 and dim not in labels.values()
    ]:
        example = {dim: _decoded(dataset[dim].to_numpy()).tolist()[0] for dim in left}
        raise DataError(
            f"it holds many places, along {_listed(left)}. Pick one with select={example!r}; for a "
            "whole grid, open it with xarray and see fit_gev_grid."
        )
    require_small(sum(dataset[name].nbytes for name in measured), options)
    wanted_only = dataset.reset_coords()[[clock, *labels, *measured]]
    table = wanted_only.to_dataframe().reset_index()[[*labels, clock, *measured]]
    table[clock] = _real_dates(table[clock])
    for name in labels:
        table[name] = _decoded(table[name].to_numpy())
    for name, each in measured.items():
        table[name] = _within_limits(table[name], each, log)
    flags = {
        k: f"{k} flag" for k, v in measured.items() if {"flag_values", "flag_masks"} & set(v.attrs)
    }
    for name in (name for name in flags if table[name].nunique() > 1):
        log.say(f"The flags in {quoted(name)} were not applied: select= can pick the good ones.")
    table.attrs = {"units": _attribute(measured, "units"), "facts": _facts(dataset, measured)}
    return table.assign(
        **{
            str(name): table[name].map("flag {:g}".format)
            for name in flags
            if name not in options.select
        }
    )


def _time_variable(dataset: Any, options: Options) -> str:
    def is_dated(each: Any) -> bool:
        return each.dtype.kind == "M" or (
            each.dtype == object and hasattr(each.values[0], "calendar")
        )

    lines = {name: each for name, each in dataset.variables.items() if each.ndim == 1 and each.size}
    asked = [
        name for name in lines if options.time is not None and name in np.atleast_1d(options.time)
    ]
    dated = sorted((n for n in lines if is_dated(lines[n])), key=lambda n: -lines[n].size)
    years = [name for name in lines if str(name).lower() in ("year", "years")]
    if not (found := asked or dated or years):
        raise DataError(
            f"it has no times that can be read. Name them with time=, from {_listed(lines)}."
        )
    return str(found[0])


def _real_dates(times: pd.Series) -> pd.Series:
    if times.dtype != object:
        return times
    if (calendar := times.iloc[0].calendar) in ("360_day", "all_leap", "366_day"):
        raise DataError(
            f"its {calendar} calendar has days that no real year has. Open it with xarray, and "
            "pass the DataArray itself."
        )
    return pd.Series(np.array([time.isoformat() for time in times], "M8[us]"), times.index)


def _within_limits(values: pd.Series, variable: Any, log: Log) -> pd.Series:
    """Xarray applies a stated fill value, but not netCDF's default one."""
    filled = values.abs() > 9e36
    log.count(filled.to_numpy(), "fill value(s) became missing.", str(variable.name))
    return values.mask(filled) if filled.any() else values


def _facts(dataset: Any, measured: dict[Any, Any]) -> dict[str, Any]:
    single = {k: _decoded(v.values.ravel())[0] for k, v in dataset.variables.items() if v.size == 1}
    stated = single | {str(name).lower(): text for name, text in dataset.attrs.items()}
    station = [{"station": str(stated[k]).strip()} for k in _STATION_ATTRIBUTES if k in stated]
    return {"long_names": _attribute(measured, "long_name")} | next(iter(station), {})


def _attribute(variables: dict[Any, Any], key: str) -> dict[str, str]:
    return {
        str(name): str(each.attrs[key]) for name, each in variables.items() if key in each.attrs
    }


def _decoded(cells: np.ndarray) -> np.ndarray:
    if cells.dtype == np.float32:
        return cells.astype(str).astype(float)
    if cells.size and isinstance(cells[0], bytes):
        return np.array([cell.decode(errors="replace").strip() for cell in cells], object)
    return cells


def _listed(names: Any) -> str:
    return ", ".join(map(quoted, list(names)[:20]))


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
        numbers = _decoded(np.asarray(distinct, getattr(column.dtype, "numpy_dtype", column.dtype)))
        return pd.Series(np.append(numbers.astype(float), np.nan)[codes], column.index)
    return column.astype(object).map(str, na_action="ignore").astype(object)


def _written(cell: Any) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()
