"""The F-madogram and the λ-madogram (Cooley, Naveau and Poncet 2006; Naveau and others 2009).

The formulas for one pair come first. `_f_madograms` does the same sums for all pairs at once.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data, Same, Values
from evtlearn._core.checks import as_floats, check_count, check_fraction
from evtlearn._core.limits import check_size
from evtlearn.errors import DataError
from evtlearn.inputs.observations import observations
from evtlearn.series.timeline import timeline_of
from evtlearn.spatial.sites import (
    blank_thin_pairs,
    distance_bins,
    network,
    pair_table,
    uniform_ranks,
)

_FEWEST = 10
_MOST_ROWS = 50_000_000


def f_madogram(u: Array, v: Array) -> float:
    """Return ν = ½ E|F(Z₁) − F(Z₂)|, from u = F(Z₁) and v = F(Z₂) (Cooley and others 2006)."""
    return np.mean(np.abs(u - v)) / 2


def theta_from_nu(nu: Same) -> Same:
    """Return the extremal coefficient θ that goes with ν (Cooley and others 2006)."""
    return (1 + 2 * nu) / (1 - 2 * nu)


def lambda_nu(u: Array, v: Array, lam: float) -> float:
    """Return the λ-madogram ν(λ), adjusted to be exact at λ = 0 and 1 (Naveau and others 2009)."""
    return (
        f_madogram(u**lam, v ** (1 - lam))
        - lam / 2 * np.mean(1 - u**lam)
        - (1 - lam) / 2 * np.mean(1 - v ** (1 - lam))
        + (1 - lam + lam**2) / (2 * (2 - lam) * (1 + lam))
    )


def pickands_from_nu(nu: Array, lam: Array) -> Array:
    """Return A(1 − λ) = λ(1 − λ) V(λ, 1 − λ), with V found from ν(λ) (Naveau and others 2009)."""
    mean_maximum = nu + 1.5 / ((1 + lam) * (2 - lam))  # V/(1 + V)
    return lam * (1 - lam) * mean_maximum / (1 - mean_maximum)


def madogram(
    maxima: Data, coords: Data, *, bins: Values | None = None, lower: bool = False
) -> pd.DataFrame:
    r"""Estimate the F-madogram ν and the extremal coefficient θ of every pair of sites.

    .. math:: \nu = \tfrac12 E|F(Z_i) - F(Z_j)|, \qquad \theta = (1 + 2\nu)/(1 - 2\nu)

    F is average rank/(n + 1) within each site's own record. Noise can take θ past 2, and a short
    record biases it down: independent sites give 1.88 on average with 12 blocks.

    Parameters
    ----------
    maxima : DataFrame
        A row a block, and a column a site. A pair with under 10 blocks in common gets NaN.
    coords : DataFrame
        As for `distances`, indexed by the columns' names.
    bins : int or edges, optional
        Average ν over bins of distance: so many with equal counts, or between these edges.
    lower : bool
        The values are block minima.

    Returns
    -------
    DataFrame
        A row a pair: ``site1 site2 distance nu theta``. Or a row a bin:
        ``distance nu theta pairs``.

    See Also
    --------
    fit_madogram : Fit a curve to the result.
    lambda_madogram : The whole dependence of each pair.
    pairwise_chi : Use exceedances in place of maxima.

    References
    ----------
    Cooley, Naveau and Poncet (2006), in *Dependence in Probability and Statistics*, 373–390.

    Examples
    --------
    >>> import evtlearn as evt
    >>> wind = evt.datasets.load("irish_wind")[["VAL", "SHA"]].resample("MS").max()
    >>> evt.madogram(wind, evt.datasets.sites("irish_wind"))["theta"].round(3).tolist()
    [1.367]
    """
    table, between = network(maxima, coords, lower)
    result = pair_madograms(table, between)
    if bins is None:
        return result
    grouped = result.groupby(distance_bins(result["distance"].to_numpy(), bins), observed=True)
    means = grouped[["distance", "nu"]].mean()
    return means.assign(theta=theta_from_nu(means["nu"]), pairs=grouped["nu"].count())


def pair_madograms(table: pd.DataFrame, between: Array) -> pd.DataFrame:
    """Tabulate ν and θ of every pair, for sites that `network` has checked."""
    ranks = np.ascontiguousarray(uniform_ranks(table.to_numpy()).T)
    nu = _f_madograms(ranks, ranks)
    return pair_table(table, between).assign(nu=nu, theta=theta_from_nu(nu))


def lag_madogram(
    series: Data, lags: Sequence[int] = (1, 2, 3, 4, 5), *, lower: bool = False
) -> pd.DataFrame:
    """Estimate ν and θ, as `madogram` does, between values of one series so many steps apart.

    Parameters
    ----------
    series : Series or array
        Evenly sampled values. A gap counts as the steps that it lasted.
    lags : list of int
        The numbers of steps. Each needs at least 10 pairs.
    lower : bool
        Rank from the largest value down. ν is symmetric, so this changes nothing.

    Returns
    -------
    DataFrame
        A row a lag: ``nu``, ``theta`` and ``pairs``.

    See Also
    --------
    madogram : The same between sites.
    extremal_index : Measure the clustering by one number.

    Examples
    --------
    >>> import evtlearn as evt
    >>> evt.lag_madogram(evt.simulate.armax(50_000, 0.7, rng=1), [1])["theta"].round(1).tolist()
    [1.3]
    """
    source = observations(series)
    timeline = timeline_of(source.labels, source.observed)
    values = -source.values if lower else source.values
    ranks, rows = uniform_ranks(values[timeline.rows, None])[:, 0], {}
    for lag in np.atleast_1d(lags).tolist():
        check_count("A lag", lag)
        later = np.searchsorted(timeline.position, timeline.position + lag).clip(max=ranks.size - 1)
        paired = timeline.position[later] == timeline.position + lag
        if (pairs := int(paired.sum())) < _FEWEST:
            raise DataError(f"Only {pairs} pairs are {lag} steps apart: use shorter lags.")
        nu = f_madogram(ranks[paired], ranks[later[paired]])
        rows[lag] = {"nu": nu, "theta": theta_from_nu(nu), "pairs": pairs}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("lag")


def lambda_madogram(
    maxima: Data,
    coords: Data,
    lam: Values | None = None,
    *,
    bins: Values | None = None,
    lower: bool = False,
) -> pd.DataFrame:
    r"""Estimate the λ-madogram, and from it each pair's whole Pickands function.

    .. math:: \nu(\lambda) = \tfrac12 E|F^\lambda(Z_i) - F^{1-\lambda}(Z_j)|
        = \frac{V(\lambda, 1 - \lambda)}{1 + V(\lambda, 1 - \lambda)}
        - \frac{3}{2(1 + \lambda)(2 - \lambda)}

    The estimate is corrected to be exact at λ = 0 and 1, and A(1 − λ) = λ(1 − λ) V(λ, 1 − λ).

    Parameters
    ----------
    maxima, coords : DataFrame
        As for `madogram`.
    lam : array, optional
        Between 0 and 1; by default 0.05, 0.1, …, 0.95.
    bins : int or edges, optional
        As for `madogram`. Within a bin each pair is taken both ways round.
    lower : bool
        The values are block minima.

    Returns
    -------
    DataFrame
        A row for each pair or bin and each ``lam``, with ``nu``, ``w`` = 1 − λ, and ``pickands``.

    See Also
    --------
    madogram : One number for each pair.
    pickands : Other estimates of A, for two variables.

    References
    ----------
    Naveau, Guillou, Cooley and Diebolt (2009), *Biometrika* 96, 1–17.

    Examples
    --------
    >>> import evtlearn as evt
    >>> pair = evt.Logistic(0.5).sample(20_000, rng=1)
    >>> evt.lambda_madogram(pair, [[0], [1]], lam=0.5)["pickands"].round(1).tolist()
    [0.7]
    """
    lam = np.arange(1, 20) / 20 if lam is None else lam
    check_fraction("lam", lam)
    table, between = network(maxima, coords, lower)
    rows = np.size(lam) * len(between) * (len(between) - 1) // 2
    check_size(rows, _MOST_ROWS, "estimates (pairs by values of lam)", "Use fewer of either.")
    pairs, ranks = pair_table(table, between), uniform_ranks(table.to_numpy()).T
    i, j = np.triu_indices(len(ranks), 1)

    def estimate(share: float) -> Array:
        first, second = ranks**share, ranks ** (1 - share)
        shortfall = (
            share * np.nanmean(1 - first, axis=1)[i]
            + (1 - share) * np.nanmean(1 - second, axis=1)[j]
        )
        expected = (1 - share + share**2) / ((2 - share) * (1 + share))
        return _f_madograms(first, second) + (expected - shortfall) / 2

    shares = np.atleast_1d(as_floats(lam)).tolist()
    both_ways = bins is not None
    result = pd.concat(
        [
            pairs.assign(
                lam=s, nu=(estimate(s) + estimate(1 - s)) / 2 if both_ways else estimate(s)
            )
            for s in shares
        ]
    )
    if bins is not None:
        result["bin"] = distance_bins(pairs["distance"].to_numpy(), bins)
        result = (
            result.groupby(["bin", "lam"], observed=True)[["distance", "nu"]].mean().reset_index()
        )
    pickands = pickands_from_nu(result["nu"], result["lam"])
    result = result.assign(w=1 - result["lam"], pickands=pickands)
    return result.reset_index(drop=True)


def _f_madograms(first: Array, second: Array) -> Array:
    """Return ½ mean |first[i] − second[j]| for i < j, over the times that the two share."""
    from scipy.spatial.distance import cdist

    seen, upper = 1.0 * ~np.isnan(first), np.triu_indices(len(first), 1)
    first, second = np.nan_to_num(first), np.nan_to_num(second)
    # With gaps as zeros, a value whose partner is missing adds itself to the sum: take that back.
    totals = cdist(first, second, "cityblock") - first @ (1 - seen).T - (1 - seen) @ second.T
    shared = (seen @ seen.T)[upper]
    means = totals[upper].clip(0) / np.maximum(shared, 1) / 2
    return blank_thin_pairs(means, shared >= _FEWEST, f"{_FEWEST} blocks in common")
