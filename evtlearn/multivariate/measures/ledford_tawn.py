"""The coefficient of tail dependence η (Ledford and Tawn 1996)."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import lambertw, ndtr

from evtlearn._core.arrays import Array, Data, Seed, Values
from evtlearn._core.checks import check_choice
from evtlearn.errors import DataError, warn
from evtlearn.inference.comparison import HypothesisTest
from evtlearn.inference.intervals.limits import normal_roots
from evtlearn.multivariate.measures import slow_dependence, statistics
from evtlearn.multivariate.measures.estimate import estimate_measure, paired_sample, rows_cluster
from evtlearn.multivariate.measures.result import Measure
from evtlearn.univariate.thresholds.scans import fit_excesses

_NOT_THE_LIMIT = "The interval is for η as it appears above u. The limit is often higher."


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

    The interval is for η as it appears above u. While K is still changing that is not the limit:
    logistic pairs with χ = 0.3 have η = 1, and show 0.9 at u = 0.95. So there is a warning if the
    interval at a single u leaves out 1 and `eta_test` does not rule it out.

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
    eta_test : Tests η = 1, allowing for the bias of the estimate.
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
    result, ranks = _estimate(x, y, u, method, lower, level, n_boot, block, rng, progress)
    if result.table["upper"].isna().all():
        return result
    row = result.table.iloc[0]
    if not np.ndim(u) and row["upper"] < 1 and ndtr(-_shortfall(ranks, row, method)) > 1 - level:
        warn(
            f"The interval at u={u:g} leaves out η = 1, but asymptotically dependent "
            "pairs often give an estimate as low as this. Judge that by eta_test, or raise u."
        )
    return replace(result, notes=(*result.notes, _NOT_THE_LIMIT))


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
    r"""Test for asymptotic dependence with χ ≥ 0.1, no slower to settle than a logistic or t₄ pair.

    No test can tell every pair with η = 1 from those with η < 1, since χ may be tiny, or reached
    only far beyond the data. So the hypothesis is narrower. It holds for logistic pairs, and for
    Student's t with up to four degrees of freedom, if χ ≥ 0.1. Even they give estimates below 1.
    Each of the two families has a member with as many joint exceedances as the data. With η₀ the
    estimate to be expected of it, and s its standard error, the smaller of the two values of

    .. math:: z = (\eta_0 - \hat\eta)/s

    is compared with the upper tail of the normal. The bootstrap's standard error replaces s if it
    is larger, as when the rows come in storms.

    A small p-value says that dependence fades faster than that, over the levels seen. It does not
    prove that η < 1: t pairs with eight degrees of freedom are often rejected in long records.

    Parameters
    ----------
    x, y : Series or array
        The two variables; or a table of two columns as `x`, with no `y`.
    u : float
        The probability level.
    method : {"hill", "likelihood", "gpd"}
        The estimate of η, as for `eta`. With ``"gpd"`` the test has much less power.
    lower : list of columns, or bool
        The variables whose extremes are low, or True for both.
    level, n_boot, block, rng, progress : optional
        The confidence level and the options of the bootstrap; see `Measure`.

    Returns
    -------
    HypothesisTest
        The statistic z and its p-value.

    See Also
    --------
    eta : The estimate, with an interval.

    References
    ----------
    Draisma, Drees, Ferreira and de Haan (2004), *Bernoulli* 10, 251–280.

    Examples
    --------
    >>> import evtlearn as evt
    >>> evt.eta_test(*evt.Independent().sample(3000, rng=1).T).pvalue < 0.05
    True
    >>> evt.eta_test(evt.Logistic(0.9).sample(3000, rng=1)).pvalue < 0.05
    False
    """
    if np.ndim(u):
        raise DataError("The test is at one level: give a single u.")
    result, ranks = _estimate(x, y, u, method, lower, level, n_boot, block, rng, progress)
    z = _shortfall(ranks, result.table.iloc[0], method)
    if np.isnan(z):
        raise DataError("Too few rows exceed this level for a GPD: lower u, or use method='hill'.")
    title = (
        f"Test of η = 1 with χ ≥ {slow_dependence.LEAST_CHI}, no slower to settle than a logistic "
        f"or t4 pair, at u = {u:g}"
    )
    return HypothesisTest(title, z, float(ndtr(-z)))


def _estimate(
    x: Data,
    y: Data | None,
    u: Values,
    method: str,
    lower: bool | Iterable[Hashable],
    level: float,
    n_boot: int,
    block: int | str | None,
    rng: Seed,
    progress: bool,
) -> tuple[Measure, Array]:
    """Return the estimates of η, and the ranks behind them."""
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
    table, ranks = result.table, sample.uniform()
    _warn_of_coarse_values(ranks, table.index.to_numpy())
    tails = statistics.minimum_tails(ranks, np.ones(ranks.shape[1]), table.index.to_numpy())
    table["count"] = [tail.size for tail in tails]
    if method == "gpd" and any(np.unique(tail).size < tail.size / 4 for tail in tails):
        warn("The large values are so often tied that a GPD misreads them. Use method='hill'.")
    if method == "likelihood":
        _profile_eta(table, level)
        result = replace(result, notes=(*result.notes, "Profile intervals, for independent rows."))
        if rows_cluster(sample):
            warn(
                "The extremes come in clusters, and the likelihood takes rows as independent, so "
                "it is too sure. Use method='hill', which resamples blocks."
            )
    return result, ranks


def _warn_of_coarse_values(ranks: Array, levels: Array) -> None:
    """Ties at the threshold raise Hill's estimate by about half their share of the tail."""
    smaller = np.sort(ranks.min(axis=0))
    counts = np.maximum(((1 - levels) * smaller.size).astype(int), 1)
    edges = smaller[-counts]
    tied = np.searchsorted(smaller, edges, "right") - np.searchsorted(smaller, edges, "left")
    if (coarse := tied > np.maximum(0.15 * counts, 2 * np.sqrt(counts))).mean() > 0.5:
        warn(
            f"The values are coarsely rounded: {tied[coarse][0]} rows tie at the threshold of "
            f"u={levels[coarse][0]:g}, which biases η. Add uniform noise, as wide as a step of "
            "the rounding, to each value."
        )


def _shortfall(ranks: Array, row: pd.Series, method: str) -> float:
    """Return the standard errors by which an estimate falls short of the nearer yardstick's."""
    size, joint = ranks.shape[1], int(row["count"])
    pareto = 1 / (1 - ranks)
    t = np.quantile(pareto.min(axis=0), row.name)
    margins = [np.sort(values[values > t])[::-1] / t for values in pareto]
    single = np.mean([margin.size for margin in margins]) + 1
    resampled = np.nan if method == "likelihood" else row["stderr"]

    def against(family: Callable[[Array], Array], fixed: float) -> float:
        tails = [slow_dependence.typical_tail(family, joint, margin, size) for margin in margins]
        if method == "gpd":
            expected = np.mean([fit_excesses(tail - 1)[1] for tail in tails])
            variance = (1 + expected) ** 2
        else:
            expected = np.log(tails).mean()
            variance = max(np.log(tails).var(), expected**2)
        variance *= (1 - fixed + 1 / joint) / joint
        return float((expected - row["estimate"]) / np.sqrt(np.fmax(variance, resampled**2)))

    # Ranks fix the margins, which takes about a share uχ(u) off the variance. For the logistic,
    # the error in finding its member puts that back.
    fixed = (1 - single / size) * joint / single
    return min(against(slow_dependence.student, fixed), against(slow_dependence.logistic, 0))


def _profile_eta(table: pd.DataFrame, level: float) -> None:
    """Solve k (r − 1 − log r) = drop for r = Hill's estimate over η."""
    hill, count = table["estimate"].to_numpy(), table["count"].to_numpy()
    capped = np.maximum(hill, 1)
    with np.errstate(all="ignore"):
        drop = normal_roots(level)[1] ** 2 / (2 * count) + capped - 1 - np.log(capped)
        lower, upper = (hill / -lambertw(-np.exp(-1 - drop), branch).real for branch in (-1, 0))
        table["stderr"] = np.where(hill < 1, hill / np.sqrt(count), np.nan)
    table["estimate"], table["lower"], table["upper"] = np.minimum([hill, lower, upper], 1)
