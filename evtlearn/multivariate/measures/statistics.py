"""Summaries of tail dependence, from uniform ranks and the weight of each row."""

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.univariate.thresholds.scans import fit_excesses


def shares_above(ranks: Array, weights: Array, u: Array) -> tuple[Array, Array]:
    """Return the share of rows above each level: in one variable on average, and in both."""

    def share(values: Array) -> Array:
        high = values > u.min()
        return (values[high] > u[:, None]) @ weights[high] / weights.sum()

    return (share(ranks[0]) + share(ranks[1])) / 2, share(np.minimum(*ranks))


def chi(ranks: Array, weights: Array, u: Array) -> Array:
    """Return P(both)/P(one)."""
    one, both = shares_above(ranks, weights, u)
    return both / one


def chibar(ranks: Array, weights: Array, u: Array) -> Array:
    """Return 2 log P(one)/log P(both) − 1, which is −1 if both never are."""
    one, both = shares_above(ranks, weights, u)
    return np.where(one > 0, 2 * np.log(one) / np.log(both) - 1, np.nan)


def coefficient(ranks: Array, weights: Array, u: Array) -> Array:
    """Return log P(neither)/log P(not one)."""
    one, both = shares_above(ranks, weights, u)
    return np.log1p(both - 2 * one) / np.log1p(-one)


def madogram_coefficient(ranks: Array, weights: Array, u: Array) -> Array:
    """Return (1 + 2ν)/(1 − 2ν), where ν is half the mean distance between the two ranks."""
    twice_nu = np.abs(ranks[0] - ranks[1]) @ weights / weights.sum()
    return np.full(u.size, (1 + twice_nu) / (1 - twice_nu))


def minimum_tails(ranks: Array, weights: Array, u: Array) -> list[Array]:
    """Return, for each level, T/t where the smaller Pareto value T exceeds its u quantile t."""
    smaller = np.sort(np.repeat(1 / (1 - np.minimum(*ranks)), weights.astype(int)))
    limits = np.interp(u * (smaller.size - 1), np.arange(smaller.size), smaller)
    return [smaller[np.searchsorted(smaller, t, side="right") :] / t for t in limits]


def hill(ranks: Array, weights: Array, u: Array) -> Array:
    """Return the mean of log(T/t)."""
    tails = minimum_tails(ranks, weights, u)
    return np.array([np.log(tail).mean() if tail.size >= 5 else np.nan for tail in tails])


def gpd_shape(ranks: Array, weights: Array, u: Array) -> Array:
    """Return the shape of a GPD fitted to T − t."""
    return np.array([fit_excesses(tail - 1)[1] for tail in minimum_tails(ranks, weights, u)])


def pickands(ranks: Array, weights: Array, w: Array) -> Array:
    """Return the estimate of Capéraà, Fougères and Genest, made equal to 1 at both ends."""
    first, second = np.log(-np.log(ranks))
    share = weights / weights.sum()
    smaller = np.minimum(first - np.log(w[:, None]), second - np.log1p(-w[:, None]))
    return np.exp(w * (first @ share) + (1 - w) * (second @ share) - smaller @ share)
