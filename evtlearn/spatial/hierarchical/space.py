"""The space in which sites are near or far: the map, or some standardised covariates."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data, chunks
from evtlearn._core.checks import as_floats
from evtlearn.errors import DataError
from evtlearn.inputs.sites import as_places
from evtlearn.spatial.sites import distances

_POINTS_AT_ONCE = 256  # `distances` also measures between the new points, which is wasted


@dataclass(frozen=True, eq=False)
class Space:
    """The sites' table, the columns that place them, and each column's unit if off the map."""

    sites: pd.DataFrame
    columns: list[Any]
    units: Array | None

    @classmethod
    def of(cls, sites: pd.DataFrame, space: Sequence[str] | None) -> "Space":
        """Read the argument ``space=``."""
        if space is None:
            names = {str(name).lower(): name for name in sites}
            pair = ("lon", "lat") if {"lon", "lat"} <= set(names) else ("x", "y")
            if not set(pair) <= set(names):
                raise DataError(
                    f"coords needs the columns x and y, or lon and lat, but has {list(sites)}. "
                    "Rename them, or name the columns that measure distance with space=."
                )
            select(sites, [names[name] for name in pair], "coords")
            return cls(sites, [names[name] for name in pair], None)
        columns = [space] if isinstance(space, str) else list(dict.fromkeys(space))
        if not columns:
            raise DataError("space= names no column: name some, or leave it out to use the map.")
        places = select(sites, columns, "coords")
        if (flat := np.ptp(places, axis=0) == 0).any():
            raise DataError(
                f"{columns[flat.argmax()]!r} is the same at every site: take it out of space=."
            )
        return cls(sites, columns, places.std(axis=0, ddof=1))

    @cached_property
    def between(self) -> Array:
        """The distance between every two sites."""
        return self.distances_to(self.sites)

    def distances_to(self, points: pd.DataFrame) -> Array:
        """Return the distances with a row a site and a column a point."""
        sites, new = (select(table, self.columns, "newdata") for table in (self.sites, points))
        blocks = []
        for part in chunks(len(new), 1, _POINTS_AT_ONCE):
            both = np.vstack([sites, new[part]])
            placed = (
                pd.DataFrame(both, columns=self.columns)
                if self.units is None
                else both / self.units
            )
            blocks.append(distances(placed).to_numpy()[: len(sites), len(sites) :])
        return np.hstack(blocks)


def as_points(places: Data, name: str) -> pd.DataFrame:
    """Copy a table of places; two unnamed columns are x and y."""
    table = as_places(places, name)
    table = table.T if table.shape == (2, 1) and list(table) == [0] else table
    if not table.columns.equals(pd.RangeIndex(table.shape[1])):
        return table
    if table.shape[1] != 2:
        raise DataError(f"Give {name} as a DataFrame, or as an array with the columns x and y.")
    return table.set_axis(["x", "y"], axis=1)


def select(table: pd.DataFrame, columns: Sequence[Any], name: str) -> Array:
    """Return some columns of a table, which must be there and complete."""
    if absent := [column for column in columns if column not in table]:
        raise DataError(f"{name} needs the columns {absent}, but has only {list(table)}.")
    values = as_floats(table[list(columns)], f"The columns {list(columns)} of {name}")
    if (gaps := ~np.isfinite(values).all(axis=1)).any():
        raise DataError(
            f"{name} has a missing or infinite value of {list(columns)} in {gaps.sum()} row(s), "
            f"first at {table.index[gaps.argmax()]}. Fill or drop those rows."
        )
    return values
