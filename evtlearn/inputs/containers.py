"""Turn xarray objects, polars and Arrow frames, and dicts into pandas, labels and all."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Labelled
from evtlearn.errors import DataError
from evtlearn.inputs.dates import times_of

_PACKING = {"_FillValue", "missing_value", "scale_factor", "add_offset"}


def to_pandas(data: Any, *, coordinates: bool = False) -> Any:
    """Return a Series or a DataFrame for any labelled container, and anything else as it is.

    Time runs down the rows of a two-dimensional DataArray. With `coordinates`, a Dataset's
    other coordinates become columns too.
    """
    if isinstance(data, pd.Series | pd.DataFrame | np.ndarray | list | tuple | float | int | str):
        return data
    if hasattr(data, "data_vars"):
        return _from_dataset(data, coordinates)
    if is_dataarray(data):
        return _from_dataarray(data)
    if isinstance(data, Mapping | np.generic | range | pd.Index) or data is None:
        return data
    return _through_narwhals(data)


def from_dict(columns: Mapping[Any, Any]) -> pd.Series | pd.DataFrame:
    """Read {year: value}, {station: record}, or a column of times beside one of values."""
    columns = {name: to_pandas(each) for name, each in columns.items()}
    if not any(np.ndim(each) for each in columns.values()):
        return pd.Series(columns)
    if len(columns) == 1 and isinstance(only := next(iter(columns.values())), pd.Series):
        return only.rename(next(iter(columns)))
    try:
        return pd.DataFrame(columns)
    except (ValueError, TypeError):
        raise DataError(f"Select one series of the dict, from {list(columns)[:30]}.") from None


def is_dataarray(data: Any) -> bool:
    """Say whether this is an xarray DataArray, without importing xarray."""
    return not isinstance(data, pd.Series | pd.DataFrame) and hasattr(data, "coords")


def require_decoded(array: Any, name: str) -> None:
    """Refuse a DataArray whose numbers are not yet the measurements."""
    if _PACKING & set(array.attrs):
        raise DataError(f"{name} is still packed or has fill values: apply xarray.decode_cf first.")


def axis_labels(array: Any, dim: Any) -> pd.Index:
    """Return a dimension's labels: its own, or dates that lie along it, as after a ``stack``."""
    own = array.get_index(dim)
    units = str(array[dim].attrs.get("units", ""))
    if " since " in units and not units.startswith("year") and own.dtype.kind in "iuf":
        # Days since 1850 could pass for years.
        return own.rename(units)
    if own.dtype.kind == "M" or times_of(own):
        return own
    others = (each.to_index() for each in array.coords.values() if each.dims == (dim,))
    dated = (each for each in others if (found := times_of(each)) and not found.inferred)
    return next(dated, own)


def _from_dataarray(array: Any) -> Labelled:
    require_decoded(array, "The DataArray")
    if array.ndim > 1 and 1 in array.shape and array.size > 1:
        array = array.squeeze() if array.ndim > 2 else array
    if array.ndim == 0:
        return array.values[()]
    if array.ndim > 2:
        raise DataError(
            f"The DataArray has the dimensions {array.dims}: select one place with .sel(), or use "
            "grid_block_maxima and fit_gev_grid for all of them."
        )
    labels = [axis_labels(array, dim) for dim in array.dims]
    if array.ndim == 1:
        result = pd.Series(array.values, labels[0], name=array.name)
    else:
        result = pd.DataFrame(array.values, *labels)
        found = [times_of(each) for each in labels]
        ranks = [
            (dim == "time", bool(t), bool(t and not t.inferred))
            for dim, t in zip(array.dims, found, strict=True)
        ]
        result = result.T if ranks[1] > ranks[0] else result
    result.attrs = dict(array.attrs)
    return result


def _from_dataset(dataset: Any, coordinates: bool) -> pd.DataFrame:
    variables = {
        name: each
        for name, each in dataset.data_vars.items()
        if each.ndim and not str(name).endswith(("_bnds", "_bounds"))
    }
    if len(variables) == 1 and not coordinates:
        single = _from_dataarray(*variables.values())
        return single.to_frame() if isinstance(single, pd.Series) else single
    variables = {
        name: each.squeeze() if each.size > 1 else each for name, each in variables.items()
    }
    dims = {each.dims for each in variables.values()}
    if coordinates and not any(len(each) == 1 for each in dims):
        # The dimensions of a map, such as lon and lat, are columns as well as labels.
        table = dataset.to_dataframe()
        return table.assign(**{k: table.index.get_level_values(k) for k in table.index.names})
    if coordinates:
        dims = {each for each in dims if len(each) == 1}
    if len(dims) != 1 or len(along := dims.pop()) != 1:
        raise DataError(f"Select one variable of the Dataset, from {list(dataset.data_vars)}.")
    columns = variables | (dict(dataset.coords) if coordinates else {})
    columns = {name: each for name, each in columns.items() if each.dims == along}
    for name, each in columns.items():
        require_decoded(each, f"The variable {name!r}")
    table = pd.DataFrame(
        {k: each.values for k, each in columns.items()}, axis_labels(dataset, *along)
    )
    table.attrs = {"units": {k: v.attrs["units"] for k, v in columns.items() if "units" in v.attrs}}
    return table


def _through_narwhals(data: Any) -> Any:
    import narwhals as nw

    wrapped = nw.from_native(data, pass_through=True, allow_series=True)
    if isinstance(wrapped, nw.LazyFrame):
        wrapped = wrapped.collect()

    def column(series: Any) -> pd.Series:
        if frequency := _period_frequency(wrapped.to_native(), series.name):
            return pd.Series(pd.PeriodIndex.from_ordinals(series.to_numpy(), freq=frequency))
        if zone := getattr(series.dtype, "time_zone", None):
            universal = series.dt.convert_time_zone("UTC").dt.replace_time_zone(None).to_numpy()
            return pd.Series(universal).dt.tz_localize("UTC").dt.tz_convert(zone)
        return pd.Series(series.to_numpy(), name=series.name or None)

    if isinstance(wrapped, nw.DataFrame):
        return pd.DataFrame({name: column(wrapped[name]) for name in wrapped.columns})
    return column(wrapped) if isinstance(wrapped, nw.Series) else data


def _period_frequency(table: Any, name: str) -> str | None:
    """Periods that pandas wrote to Parquet come back as bare counts, with a note on their type."""
    schema: Any = getattr(table, "schema", None)
    if hasattr(schema, "field"):
        field = schema.field(name)
        if frequency := getattr(field.type, "freq", None):
            return str(frequency)
        note = str(field.metadata)
    else:
        note = repr(schema[name]) if isinstance(schema, Mapping) else ""
    found = re.search(r'"freq": "([-\w]+)"', note)
    return found[1] if found else None
