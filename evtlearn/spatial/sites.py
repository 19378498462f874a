"""The distances between sites, and tables with a row for each pair of them."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist, squareform

from evtlearn._core.arrays import Array, Data, Values
from evtlearn._core.checks import as_floats
from evtlearn._core.limits import check_size
from evtlearn.errors import DataError, warn
from evtlearn.inputs.sites import as_places, network_of
from evtlearn.multivariate.margins.ranks import oriented, tied_ranks

_EARTH_RADIUS = 6371.0088  # km
_MOST_SITES = 10_000  # their distances take 0.8 GB
MOST_PAIRED_SITES = 5000  # 12.5 million pairs
FEWER_SITES = "Thin the sites, or take one region at a time."


def distances(coords: Data) -> pd.DataFrame:
    """Return the distance between every two sites.

    Parameters
    ----------
    coords : DataFrame or array
        A row a site. Columns ``lon`` and ``lat`` in degrees give great-circle kilometres. Columns
        ``x`` and ``y``, or a plain array, give straight-line distances in their own units.

    Returns
    -------
    DataFrame
        A symmetric matrix, with a row and a column for each site.

    See Also
    --------
    madogram : Dependence against distance, from maxima.
    pairwise_chi : The same from exceedances.

    Examples
    --------
    >>> distances([[0, 0], [3, 4]]).iloc[0, 1].item()
    5.0
    """
    table = as_places(coords, "coords")
    check_size(len(table), _MOST_SITES, "sites", FEWER_SITES)
    names = {str(name).lower(): name for name in table}
    kind = next((pair for pair in (("lon", "lat"), ("x", "y")) if set(pair) <= set(names)), None)
    if kind is None and not table.columns.equals(pd.RangeIndex(table.shape[1])):
        raise DataError(f"Coordinates need the columns x and y, or lon and lat, not {list(table)}.")
    places = as_floats(table if kind is None else table[[names[k] for k in kind]], "coordinates")
    if not np.isfinite(places).all():
        raise DataError("Some coordinates are missing: fill them in, or drop those sites.")
    if kind != ("lon", "lat"):
        between = pdist(places)
    elif np.abs(places[:, 1]).max() > 90:
        raise DataError("A latitude lies beyond 90 degrees: are lon and lat swapped?")
    else:
        lon, lat = np.radians(places).T
        chords = pdist(
            np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        )
        between = 2 * _EARTH_RADIUS * np.arcsin(np.minimum(chords / 2, 1))
    return pd.DataFrame(squareform(between), index=table.index, columns=table.index)


def as_distances(distance: Values) -> Array:
    """Check the distances at which a curve is asked for."""
    h = as_floats(distance, "distance")
    if (h < 0).any():
        raise DataError("A distance cannot be negative.")
    return h


def network(data: Data, coords: Data, lower: bool = False) -> tuple[pd.DataFrame, Array]:
    """Check a table with a column a site; return it, negated if `lower`, with the distances."""
    table, coords, *_ = network_of(data, coords)
    check_size(table.shape[1], MOST_PAIRED_SITES, "sites", FEWER_SITES)
    between = distances(coords).to_numpy()
    first, second = np.nonzero(np.triu(between < 1e-9 * between.max() + 1e-300, 1))
    if first.size:
        raise DataError(
            f"The sites {table.columns[first[0]]!r} and {table.columns[second[0]]!r} are "
            "duplicates, with the same coordinates. Drop one, or merge their records."
        )
    return oriented(table, lower)[0], between


def pair_table(table: pd.DataFrame, between: Array) -> pd.DataFrame:
    """Start a table with a row a pair of sites."""
    i, j = np.triu_indices(table.shape[1], 1)
    return pd.DataFrame(
        {"site1": table.columns[i], "site2": table.columns[j], "distance": between[i, j]}
    )


def uniform_ranks(values: Array) -> Array:
    """Return average rank/(n + 1) within each column's own record, with NaN where it is missing."""
    ranks = np.full(values.shape[::-1], np.nan)
    for column, target in zip(values.T, ranks, strict=True):
        observed = ~np.isnan(column)
        _, level, counts = np.unique(column[observed], return_inverse=True, return_counts=True)
        target[observed] = tied_ranks(counts)[level]
    return ranks.T


def blank_thin_pairs(values: Array, enough: Array, needed: str) -> Array:
    """Give NaN to the pairs with too little overlap, and say how many there are."""
    if not enough.any():
        raise DataError(f"No two sites overlap enough: each pair needs {needed}.")
    if not enough.all():
        warn(
            f"{(~enough).sum()} of {enough.size} pairs overlap too little ({needed}), and get NaN."
        )
    return np.where(enough, values, np.nan)


def distance_bins(distance: Array, bins: Values) -> pd.Series:
    """Label each pair by its bin: one of so many with equal counts, or between the given edges."""
    pairs, numbers = pd.Series(distance, name="bin"), as_floats(bins, "bins")
    edges = numbers.ndim == 1 and numbers.size > 1 and (np.diff(numbers) > 0).all()
    if edges and isinstance(bins, Iterable):
        return pd.cut(pairs, list(bins))
    if numbers.ndim or not 1 <= numbers < np.inf:
        raise DataError(f"bins must be a count of at least 1, or rising edges, but is {bins}.")
    if np.ptp(distance) == 0:
        # Quantiles of one distance have no width, and would leave every pair out.
        return pd.cut(pairs, 1)
    return pd.qcut(pairs, int(numbers), duplicates="drop", precision=1)
