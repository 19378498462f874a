"""χ and η for every pair of sites, against distance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import BATCH_VALUES, Array, Data, Seed, Values, chunks
from evtlearn._core.checks import check_count, check_fraction
from evtlearn._core.display import Tabular
from evtlearn._core.limits import check_size
from evtlearn._core.progress import track
from evtlearn.errors import DataError, warn
from evtlearn.inference.intervals.bootstrap import percentiles
from evtlearn.multivariate.margins.ranks import ties_straddle
from evtlearn.plots.curves import estimate_plot, pair_dots
from evtlearn.plots.style import COLOURS, axes
from evtlearn.series.timeline import Timeline, block_weights, timeline_of
from evtlearn.spatial.sites import (
    blank_thin_pairs,
    distance_bins,
    network,
    pair_table,
    uniform_ranks,
)

_FEWEST = 5
_MOST_KEPT = 200_000_000  # 2.4 GB


@dataclass(frozen=True, repr=False, eq=False)
class PairwiseDependence(Tabular):
    """A measure of tail dependence for every pair of sites.

    Attributes
    ----------
    pairs : DataFrame
        A row a pair: ``site1``, ``site2``, ``distance``, ``estimate``, and ``n``, the number of
        times at which both were observed.
    """

    name: str
    pairs: pd.DataFrame
    _statistic: Callable[[Array], Array]
    _timeline: Timeline

    def binned(
        self,
        bins: Values = 8,
        *,
        level: float = 0.95,
        n_boot: int = 200,
        block: int | str | None = None,
        rng: Seed = 0,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Average the pairs in bins of distance, with intervals.

        The bootstrap resamples times for all sites together, since pairs that share a site or a
        storm are far from independent. It keeps the original ranks.

        Parameters
        ----------
        bins : int or edges
            A number of bins with equal counts, or their edges.
        level, n_boot, block, rng, progress : optional
            The bootstrap interval; see `Measure`.

        Returns
        -------
        DataFrame
            A row a bin: the mean ``distance`` and ``estimate``, the number of ``pairs``, and, if
            `n_boot` is above 1, ``lower`` and ``upper``.
        """
        check_fraction("level", level)
        check_count("n_boot", n_boot, least=0)
        known = self.pairs["estimate"].notna().to_numpy()
        labels = distance_bins(self.pairs["distance"].to_numpy(), bins).where(known)
        grouped = self.pairs.groupby(labels, observed=True)
        table = grouped[["distance", "estimate"]].mean().assign(pairs=grouped.size())
        if n_boot > 1:
            timeline, generator = self._timeline, np.random.default_rng(rng)
            groups = timeline.groups(block or timeline.resampling_block())
            means = np.empty((n_boot, len(table)))
            bin_of = grouped.ngroup().fillna(-1).to_numpy(int)
            for k in track(range(n_boot), "bootstrap", progress):
                with np.errstate(all="ignore"):
                    draw = self._statistic(block_weights(groups, 1, generator)[0, groups])
                    used = (bin_of >= 0) & ~np.isnan(draw)
                    totals = np.bincount(bin_of[used], draw[used], len(table))
                    means[k] = totals / np.bincount(bin_of[used], minlength=len(table))
            table["lower"], table["upper"] = percentiles(means, level)
        return table

    def plot_data(self, bins: Values = 8, *, n_boot: int = 200) -> pd.DataFrame:
        """Return the curve and band that `plot` draws, by distance. Its dots are `pairs`.

        Parameters
        ----------
        bins, n_boot : optional
            As for `binned`.

        Returns
        -------
        DataFrame
            The table of `binned`, indexed by distance.
        """
        return self.binned(bins, n_boot=n_boot).set_index("distance")

    def plot(self, ax: Any = None, bins: Values = 8, *, n_boot: int = 200, **style: Any) -> Any:
        """Draw the pairs, and their `binned` means with a band, and return the axes.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw.
        bins, n_boot : optional
            As for `binned`.
        **style
            Passed to Matplotlib's ``plot`` for the curve.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        ax, style = axes(ax), {"color": COLOURS["blue"]} | style
        pair_dots(ax, self.pairs["distance"], self.pairs["estimate"], style["color"], alpha=0.3)
        estimate_plot(self.plot_data(bins, n_boot=n_boot), ax, **style)
        ax.set(xlabel="distance", ylabel=self.name)
        return ax

    def _view(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        return f"{self.name} of {len(self.pairs)} pairs, by distance", self.binned(n_boot=0), []


@dataclass(frozen=True, eq=False)
class _Chi:
    """Only the `rows` in which some site exceeds are kept; counts are exact in single precision."""

    rows: Array
    exceeds: Array
    observed: Array

    def counts(self, weights: Array) -> tuple[Array, Array]:
        weighted = self.exceeds.T * weights[self.rows].astype(np.float32)
        both, one = weighted @ self.exceeds, weighted @ self.observed
        upper = np.triu_indices(len(both), 1)
        return both[upper].astype(float), (one + one.T)[upper].astype(float) / 2

    def __call__(self, weights: Array) -> Array:
        return np.divide(*self.counts(weights))


@dataclass(frozen=True, eq=False)
class _Eta:
    """Each pair keeps the largest values of log T, in falling order, and their rows."""

    rows: Array
    logs: Array
    tail_counts: Array

    def __call__(self, weights: Array) -> Array:
        parts = chunks(len(self.logs), self.logs.shape[1], BATCH_VALUES)
        return np.concatenate([self._of_pairs(part, weights) for part in parts])

    def _of_pairs(self, part: slice, weights: Array) -> Array:
        logs = self.logs[part]
        counted = weights[self.rows[part]] * np.isfinite(logs)
        place = (np.cumsum(counted, axis=1) <= self.tail_counts[part, None]).sum(axis=1)
        threshold = np.take_along_axis(logs, place.clip(0, logs.shape[1] - 1)[:, None], 1)
        excess = np.where(logs > threshold, logs - threshold, 0)
        return np.vecdot(counted, excess) / np.vecdot(counted, excess > 0)


def pairwise_chi(
    data: Data, coords: Data, u: float = 0.95, *, lower: bool = False
) -> PairwiseDependence:
    r"""Estimate χ(u), as `chi` does, for every pair of sites.

    .. math:: \chi(u) = P(U_i > u, U_j > u)/P(U_i > u)

    Each site is ranked within its own record, and each pair uses the times at which both were
    observed. A pair with under 5 exceedances in those times gets NaN.

    Parameters
    ----------
    data : DataFrame
        A row a time, and a column a site.
    coords : DataFrame
        As for `distances`, indexed by the columns' names. It may hold other sites too.
    u : float
        The probability level, between 0 and 1.
    lower : bool
        Study low values. `u` counts from the mild end, so 0.95 means the lowest 5%.

    Returns
    -------
    PairwiseDependence
        The estimate of each pair, which it can average by distance and draw.

    See Also
    --------
    pairwise_eta : The strength of dependence that fades in the limit.
    chi : The same for one pair.

    Examples
    --------
    >>> import evtlearn as evt
    >>> wind, sites = evt.datasets.load("irish_wind"), evt.datasets.sites("irish_wind")
    >>> len(evt.pairwise_chi(wind, sites).pairs)
    66
    """
    pairs, ranks, timeline = _prepared(data, coords, u, lower)
    exceeds = ranks > u
    rows = np.flatnonzero(exceeds.any(axis=1))
    statistic = _Chi(
        rows, exceeds[rows].astype(np.float32), (~np.isnan(ranks[rows])).astype(np.float32)
    )
    both, one = statistic.counts(np.ones(len(ranks)))
    estimate = blank_thin_pairs(
        both / np.maximum(one, 1), one >= _FEWEST, f"{_FEWEST} exceedances of u"
    )
    pairs.insert(3, "estimate", estimate)
    return PairwiseDependence(f"χ({u:g})", pairs, statistic, timeline)


def pairwise_eta(
    data: Data, coords: Data, u: float = 0.95, *, progress: bool = True, lower: bool = False
) -> PairwiseDependence:
    """Estimate η by Hill's method, as `eta` does, for every pair of sites.

    Parameters
    ----------
    data, coords : DataFrame
        As for `pairwise_chi`.
    u : float
        The largest share 1 − u of the smaller value of each pair is used.
    progress : bool
        Show a progress bar.
    lower : bool
        Study low values. `u` counts from the mild end, so 0.95 means the lowest 5%.

    Returns
    -------
    PairwiseDependence
        The estimate of each pair, which it can average by distance and draw.

    See Also
    --------
    pairwise_chi : The chance that two sites are extreme together.
    eta : The same for one pair.

    Examples
    --------
    >>> import evtlearn as evt
    >>> wind, sites = evt.datasets.load("irish_wind"), evt.datasets.sites("irish_wind")
    >>> bool(evt.pairwise_eta(wind, sites).pairs["estimate"].between(0.6, 1.1).all())
    True
    """
    pairs, ranks, timeline = _prepared(data, coords, u, lower)
    logs = np.ascontiguousarray(-np.log1p(-ranks.T))
    counts = np.ceil((1 - u) * (pairs["n"].to_numpy() - 1))
    # A resample needs more rows than the estimate does, to make up for those it leaves out.
    kept, rows, tops = min(int(2 * counts.max()) + 20, len(ranks)), [], []
    remedy = "Raise u, use fewer sites, or use pairwise_chi."
    check_size(len(pairs) * kept, _MOST_KEPT, f"values ({kept:,} for each pair of sites)", remedy)
    for i in track(range(len(logs) - 1), "pairs", progress):
        smaller = np.nan_to_num(np.minimum(logs[i], logs[i + 1 :]), nan=-np.inf)
        best = np.argpartition(smaller, -kept)[:, -kept:]
        best = np.take_along_axis(best, np.argsort(-np.take_along_axis(smaller, best, 1)), 1)
        rows.append(best.astype(np.int32))
        tops.append(np.take_along_axis(smaller, best, 1))
    statistic = _Eta(np.vstack(rows), np.vstack(tops), counts)
    with np.errstate(all="ignore"):
        estimate = statistic(np.ones(len(ranks)))
    pairs.insert(
        3, "estimate", blank_thin_pairs(estimate, counts >= _FEWEST, f"{_FEWEST} times above u")
    )
    return PairwiseDependence(f"η at u = {u:g}", pairs, statistic, timeline)


def _prepared(
    data: Data, coords: Data, u: float, lower: bool
) -> tuple[pd.DataFrame, Array, Timeline]:
    """Return the pairs with their overlaps, the ranks in time order, and the timeline."""
    check_fraction("u", u)
    if np.ndim(u):
        raise DataError("The pairs are compared at one level: give a single u.")
    table, between = network(data, coords, lower)
    values = table.to_numpy()
    timeline = timeline_of(table, ~np.isnan(values).all(axis=1))
    ranks = uniform_ranks(values)[timeline.rows]
    observed = (~np.isnan(ranks)).astype(np.float32)
    expected = (1 - u) * observed.sum(axis=0)
    if (tied := ties_straddle((ranks > u).sum(axis=0), expected)).any():
        warn(f"Tied values straddle u={u:g} at {tied.sum()} site(s). If they are zeros, raise u.")
    overlap = (observed.T @ observed)[np.triu_indices(table.shape[1], 1)]
    return pair_table(table, between).assign(n=overlap.astype(int)), ranks, timeline
