"""The coefficient of tail dependence η (Ledford and Tawn 1996)."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import lambertw, ndtr

from evtlearn._core.arrays import Data, Seed, Values
from evtlearn._core.checks import check_choice
from evtlearn.errors import DataError
from evtlearn.inference.comparison import HypothesisTest
from evtlearn.inference.intervals.limits import normal_roots
from evtlearn.multivariate.measures import statistics
from evtlearn.multivariate.measures.estimate import estimate_measure, paired_sample
from evtlearn.multivariate.measures.result import Measure


def eta(
    x: Data,
    y: Data | None = None,
    u: Values = 0.95,
    method: str = "hill",
    *,
    lower: bool | Iterable[Hashable] = False,
    level: float = 0.95,
    n_boot: int = 200,
    block: int | str | None = None,
    rng: Seed = 0,
    progress: bool = True,
) -> Measure:
    r"""Estimate the coefficient of tail dependence: 1 for asymptotic dependence, ½ for none.

    With T the smaller of the two values on the Pareto scale 1/(1 − F), and t above its u quantile,

    .. math:: P(T > t) \approx K t^{-1/\eta}.

    The unit Fréchet scale has the same limit, but gives higher estimates at ordinary levels.

    Parameters
    ----------
    x, y : Series or array
        The two variables; or a table of two columns as `x`, with no `y`.
    u : float or array
        The probability levels.
    method : {"hill", "likelihood", "gpd"}
        ``"hill"`` is the mean of log(T/t), and can pass 1. ``"likelihood"`` maximises the censored
        likelihood of K and η with η ≤ 1: the same estimate capped at 1, with a profile interval
        that takes the rows as independent. ``"gpd"`` is the shape of a GPD fitted to T, which is
        less biased and noisier.
    lower : list of columns, or bool
        The variables whose extremes are low, or True for both.
    level, n_boot, block, rng, progress : optional
        The confidence level and the options of the bootstrap; see `Measure`.

    Returns
    -------
    Measure
        The coefficient η at each level, with its standard error and interval.

    See Also
    --------
    eta_test : Tests η = 1.
    chi : The strength of dependence when η = 1.

    References
    ----------
    Ledford and Tawn (1996), *Biometrika* 83, 169–187.

    Examples
    --------
    >>> import evtlearn as evt
    >>> sea = evt.datasets.load("wave_surge")
    >>> round(evt.eta(sea["wave"], sea["surge"]).estimate, 3)
    0.888
    """
    check_choice("method", method, ("hill", "likelihood", "gpd"))
    if method == "likelihood":
        if block is not None:
            raise DataError(
                "The likelihood takes rows as independent: use method='hill' with block=."
            )
        n_boot = 0
    statistic = statistics.gpd_shape if method == "gpd" else statistics.hill
    sample = paired_sample(x, y, lower, block)
    result = estimate_measure("η", statistic, sample, u, level, n_boot, rng, progress)
    table, weights = result.table, np.ones(len(sample.values))
    tails = statistics.minimum_tails(sample.uniform(), weights, table.index.to_numpy())
    table["count"] = [tail.size for tail in tails]
    if method == "likelihood":
        _profile_eta(table, level)
        return replace(result, notes=(*result.notes, "Profile intervals, for independent rows."))
    return result


def eta_test(
    x: Data,
    y: Data | None = None,
    u: float = 0.95,
    *,
    method: str = "hill",
    lower: bool | Iterable[Hashable] = False,
    level: float = 0.95,
    n_boot: int = 200,
    block: int | str | None = None,
    rng: Seed = 0,
    progress: bool = True,
) -> HypothesisTest:
    r"""Test asymptotic dependence, η = 1, against η < 1.

    From the k values behind Hill's estimate, the censored likelihood ratio is

    .. math:: D = 2k (\hat\eta - 1 - \log \hat\eta),

    and 0 if the estimate passes 1. It is divided by the factor, if over 1, by which the bootstrap
    finds the variance to exceed η²/k, and compared with ½χ²₁. Weak asymptotic dependence looks like
    η < 1 at any level that data reach, so a rejection speaks of this level only: on 2,894
    logistic pairs with χ = 0.3, the 5% test rejects about a third of the time.
    `eta` gives the reference.

    Parameters
    ----------
    x, y : Series or array
        The two variables; or a table of two columns as `x`, with no `y`.
    u : float
        The probability level.
    method : {"hill", "likelihood", "gpd"}
        The estimate of η, as for `eta`.
    lower : list of columns, or bool
        The variables whose extremes are low, or True for both.
    level, n_boot, block, rng, progress : optional
        The confidence level and the options of the bootstrap; see `Measure`.

    Returns
    -------
    HypothesisTest
        The statistic and its p-value.

    See Also
    --------
    eta : The estimate, with an interval.

    Examples
    --------
    >>> import evtlearn as evt
    >>> evt.eta_test(*evt.Independent().sample(2000, rng=1).T).pvalue < 0.001
    True
    """
    if np.ndim(u):
        raise DataError("The test is at one level: give a single u.")
    resampled_eta = partial(eta, n_boot=n_boot, block=block, rng=rng, progress=progress)
    row = resampled_eta(x, y, u, method, lower=lower, level=level).table.iloc[0]
    estimate, count = min(row["estimate"], 1.0), row["count"]
    inflation = np.fmax(1.0, count * (row["stderr"] / row["estimate"]) ** 2)
    statistic = float(2 * count * (estimate - 1 - np.log(estimate)) / inflation)
    pvalue = float(ndtr(-np.sqrt(statistic))) if statistic > 0 else 1.0
    return HypothesisTest(f"Test of η = 1 at u = {u:g}", statistic, pvalue)


def _profile_eta(table: pd.DataFrame, level: float) -> None:
    """Solve k (r − 1 − log r) = drop for r = Hill's estimate over η."""
    hill, count = table["estimate"].to_numpy(), table["count"].to_numpy()
    capped = np.maximum(hill, 1)
    with np.errstate(all="ignore"):
        drop = normal_roots(level)[1] ** 2 / (2 * count) + capped - 1 - np.log(capped)
        lower, upper = (hill / -lambertw(-np.exp(-1 - drop), branch).real for branch in (-1, 0))
        table["stderr"] = np.where(hill < 1, hill / np.sqrt(count), np.nan)
    table["estimate"], table["lower"], table["upper"] = np.minimum([hill, lower, upper], 1)
