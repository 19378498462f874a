"""The variables of a netCDF file at one place, as a table."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from evtlearn.errors import DataError
from evtlearn.readers.context import Log, Options, quoted
from evtlearn.readers.files.source import require_small
from evtlearn.readers.values.records import chosen_rows

SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_STATION_ATTRIBUTES = ("station_name", "site_name", "platform_name", "station", "station_id")


def as_frame(content: bytes, options: Options, log: Log) -> pd.DataFrame:
    """Read the variables that run along the time, with their units and station in ``attrs``."""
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
            if "decode time" in str(error):
                raise DataError(
                    "its times are in units, such as months, that xarray cannot decode. Open it "
                    "with decode_times=False, give it dates, and pass the DataArray itself."
                ) from None
            raise DataError(
                f"it is netCDF or HDF that xarray cannot open ({quoted(error)}): download it again."
            ) from None


def _at_one_place(dataset: Any, options: Options, log: Log) -> pd.DataFrame:
    clock = _time_variable(dataset, options)
    along = dataset[clock].dims[0]
    dataset = _with_stations_of_rows(dataset, along)
    lengthwise = {
        name: each
        for name, each in dataset.variables.items()
        if along in each.dims
        and name not in (clock, along)
        and not name.endswith(("_bnds", "_bounds"))
    }
    measured = {
        k: dataset[k]
        for k, v in lengthwise.items()
        if v.dtype.kind in "fiu" and k in dataset.data_vars
    }
    if not measured:
        raise DataError(f"no variable runs along {quoted(clock)}: check that it is the data.")
    places = sorted({dim for each in measured.values() for dim in each.dims} - {along})
    dataset, labels = _selected(dataset, options.select, along, places)
    labels += [k for k, v in lengthwise.items() if v.ndim == 1 and k not in measured]
    require_small(sum(dataset[name].nbytes for name in measured), options)
    names = [*labels, clock, *measured]
    table = dataset.reset_coords()[names].to_dataframe().reset_index()[names]
    table[clock] = _real_dates(table[clock])
    for name in labels:
        table[name] = decoded(table[name].to_numpy())
    for name, each in measured.items():
        table[name] = _within_limits(table[name], each, log)
        if {"flag_values", "flag_masks"} & set(each.attrs) and name not in options.select:
            if table[name].nunique() > 1:
                log.say(f"The flags in {quoted(name)} were not applied: select= picks good ones.")
            table[name] = table[name].map("flag {:g}".format)
    table.attrs = {"units": _attribute(measured, "units"), "facts": _facts(dataset, measured)}
    return table


def _selected(
    dataset: Any, select: dict[str, Any], along: str, places: list[str]
) -> tuple[Any, list[str]]:
    """Pick among the places, and name the variables that label those picked."""
    dataset = dataset.assign_coords({dim: dataset[dim] for dim in places})
    labels = {}
    for name, wanted in select.items():
        if name not in dataset.variables or dataset[name].ndim > 1 > (along in dataset[name].dims):
            known = _listed(k for k, each in dataset.variables.items() if each.ndim < 2)
            raise DataError(f"it has no {quoted(name)} for select=. It has {known}.")
        if along not in (dims := dataset[name].dims):
            rows = chosen_rows(decoded(dataset[name].to_numpy().ravel()), name, wanted)
            dataset, labels[name] = dataset.isel(dict.fromkeys(dims, rows)), dims
    if left := [dim for dim in places if dataset.sizes[dim] > 1 and (dim,) not in labels.values()]:
        example = {dim: decoded(dataset[dim].to_numpy()).tolist()[0] for dim in left}
        raise DataError(
            f"it holds many places, along {_listed(left)}. Pick one with select={example!r}; for a "
            "whole grid, open it with xarray and see fit_gev_grid."
        )
    return dataset, list(labels)


def _with_stations_of_rows(dataset: Any, along: str) -> Any:
    """In the ragged arrays of the CF conventions, the stations' records share one dimension."""
    for name, each in dataset.variables.items():
        if each.attrs.get("sample_dimension") == along:
            dim, rows = each.dims[0], np.repeat(np.arange(each.size), each.values.astype(int))
        elif dim := each.attrs.get("instance_dimension"):
            rows = each.values.astype(int)
        else:
            continue
        spread = dataset.drop_vars(name)
        spread = (
            spread.assign_coords({dim: np.arange(dataset.sizes[dim])})
            if dim not in spread.coords
            else spread
        )
        own = {k: (along, v.values[rows]) for k, v in spread.variables.items() if v.dims == (dim,)}
        return spread.drop_dims(dim).assign_coords(own)
    return dataset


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
    single = {k: decoded(v.values.ravel())[0] for k, v in dataset.variables.items() if v.size == 1}
    stated = single | {str(name).lower(): text for name, text in dataset.attrs.items()}
    station = [{"station": str(stated[k]).strip()} for k in _STATION_ATTRIBUTES if k in stated]
    return {"long_names": _attribute(measured, "long_name")} | next(iter(station), {})


def _attribute(variables: dict[Any, Any], key: str) -> dict[str, str]:
    return {
        str(name): str(each.attrs[key]) for name, each in variables.items() if key in each.attrs
    }


def decoded(cells: np.ndarray) -> np.ndarray:
    """Return text for bytes, and for a float32 the decimal that was meant."""
    if cells.dtype == np.float32:
        return cells.astype(str).astype(float)
    if cells.size and isinstance(cells[0], bytes):
        return np.array([cell.decode(errors="replace").strip() for cell in cells], object)
    return cells


def _listed(names: Any) -> str:
    return ", ".join(map(quoted, list(names)[:20]))
