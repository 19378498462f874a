"""Pair each site's record with its own row of coordinates: by name wherever there are names."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from evtlearn._core.arrays import Data
from evtlearn._core.checks import as_floats
from evtlearn.errors import DataError, warn
from evtlearn.inputs.containers import to_pandas
from evtlearn.inputs.joining import join
from evtlearn.inputs.labels import Labels
from evtlearn.inputs.observations import precision_of
from evtlearn.inputs.tables import as_columns, as_frame, as_table


class Network(NamedTuple):
    """Records with a column a site, their places in that order, and the type of each as stored."""

    table: pd.DataFrame
    places: pd.DataFrame
    precisions: list[Any]
    named: bool


def network_of(data: Data, coords: Data) -> Network:
    """Check the records of some sites, and find each site among the coordinates."""
    stored, named = as_columns(data)
    table, places = as_frame(stored), as_places(coords, "coords")
    sites = Labels(table.shape[1], table.columns if named else None)
    places = _by_name(places, table.columns) if named else places
    if named and not places.index.is_unique:
        raise DataError(f"The site {places.index[places.index.duplicated()][0]!r} is listed twice.")
    # Sites may be numbered like years, so these labels are never read as times.
    rows = join(sites.as_names(), Labels(len(places), places.index).as_names(), "the coordinates")
    if (
        named
        and not sites.as_names().positional
        and Labels(len(places), places.index).as_names().positional
    ):
        _doubt_order(places, table.columns)
    precisions = [precision_of(column) for _, column in stored.items()]
    return Network(table, places.iloc[rows], precisions, named)


def as_places(data: Data, name: str) -> pd.DataFrame:
    """Return a table with a row a place. Those of a plain array have numbered columns."""
    places = to_pandas(data, coordinates=True)
    # {"VAL": (x, y), ...} names the sites, and {"x": [a, b], "y": [c, d]} the axes.
    by_site = isinstance(places, Mapping) and not {"x", "lon"} & {str(k).lower() for k in places}
    if by_site and all(isinstance(each, tuple) and len(each) == 2 for each in places.values()):
        places = pd.DataFrame(places).T
    if isinstance(places, pd.Series):
        places = places.to_frame().T.infer_objects()
    elif isinstance(places, pd.DataFrame | Mapping):
        places = as_table(places, name)
    else:
        values = as_floats(places, name)
        if values.ndim not in (1, 2):
            raise DataError(f"Give {name} as a table with a row a place.")
        places = pd.DataFrame(values)
    if len(places) == 0:
        raise DataError(f"{name} has no rows: give it one for each place.")
    lower = {str(column).lower(): column for column in places}
    if {"longitude", "latitude"} <= lower.keys() and not {"lon", "x"} & lower.keys():
        return places.assign(lon=places[lower["longitude"]], lat=places[lower["latitude"]])
    return places.copy()


def _by_name(sites: pd.DataFrame, names: pd.Index) -> pd.DataFrame:
    """Index the table by its column of site names, if its index does not hold them."""
    if names.isin(sites.index).all() and not sites.index.equals(pd.RangeIndex(len(sites))):
        return sites
    wanted, best, labels = {_plain(name): name for name in names}, 0, None
    for name, column in sites.items():
        if column.dtype.kind == "f" or str(name).lower() in ("x", "y", "lon", "lat", "0", "1"):
            continue
        texts = [_plain(each) for each in column]
        found = len(wanted.keys() & set(texts))
        if found > best and (found == len(names) or column.dtype.kind not in "iu"):
            best, labels = found, [wanted.get(*pair) for pair in zip(texts, column, strict=True)]
    if best == len(names) or (best and not names.isin(sites.index).any()):
        return sites.set_axis(pd.Index(labels))
    return sites


def _plain(name: Any) -> str:
    """A file's header is text even where the sites are numbered, and zeros in front get lost."""
    return str(name).strip().casefold().lstrip("0")


def _doubt_order(places: pd.DataFrame, names: pd.Index) -> None:
    for name, column in places.items():
        if column.dtype.kind in "OUT" and column.is_unique:
            warn(
                f"The coordinates' column {name!r} holds none of the sites' names, such as "
                f"{names[0]!r}, so the rows were taken in order. Index them by those names."
            )
            return
