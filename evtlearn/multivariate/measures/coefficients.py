"""χ, χ̄ and the extremal coefficient θ (Coles, Heffernan and Tawn 1999)."""

from collections.abc import Hashable, Iterable

import numpy as np

from evtlearn._core.arrays import Data, Seed, Values
from evtlearn.errors import DataError
from evtlearn.multivariate.measures import statistics
from evtlearn.multivariate.measures.estimate import estimate_measure, paired_sample
from evtlearn.multivariate.measures.result import Measure


def chi(
    x: Data,
    y: Data | None = None,
    u: Values = 0.95,
    *,
    lower: bool | Iterable[Hashable] = False,
    level: float = 0.95,
    n_boot: int = 200,
    block: int | str | None = None,
    rng: Seed = 0,
    progress: bool = True,
) -> Measure:
    r"""Estimate the chance that one variable passes its u quantile, given that the other does.

    .. math:: \chi(u) = P(U > u, V > u)/P(U > u)

    The denominator is the average of the two observed shares, which ties can make unequal. The
    variables are asymptotically dependent if χ(u) stays above 0 as u → 1.

    Parameters
    ----------
    x, y : Series or array
        The two variables; or a table of two columns as `x`, with no `y`.
    u : float or array
        The probability levels.
    lower : list of columns, or bool
        The variables whose extremes are low, or True for both.
    level, n_boot, block, rng, progress : optional
        The confidence level and the options of the bootstrap; see `Measure`.

    Returns
    -------
    Measure
        χ(u) at each level, with its standard error and interval.

    See Also
    --------
    chibar, eta : The strength of dependence when χ tends to 0.

    References
    ----------
    Coles, Heffernan and Tawn (1999), *Extremes* 2, 339–365.

    Examples
    --------
    >>> import evtlearn as evt
    >>> sea = evt.datasets.load("wave_surge")
    >>> round(evt.chi(sea["wave"], sea["surge"]).estimate, 3)
    0.34
    """
    sample = paired_sample(x, y, lower, block)
    result = estimate_measure("χ(u)", statistics.chi, sample, u, level, n_boot, rng, progress)
    table = result.table
    # With no joint exceedance every resample gives 0, so take the exact binomial limit.
    trials = (1 - table.index.to_numpy()) * len(sample.values)
    none = (table["count"] == 0) & table["upper"].notna()
    table["upper"] = table["upper"].mask(none, 1 - ((1 - level) / 2) ** (1 / trials))
    return result


def chibar(
    x: Data,
    y: Data | None = None,
    u: Values = 0.95,
    *,
    lower: bool | Iterable[Hashable] = False,
    level: float = 0.95,
    n_boot: int = 200,
    block: int | str | None = None,
    rng: Seed = 0,
    progress: bool = True,
) -> Measure:
    r"""Estimate χ̄(u), which tends to 1 under asymptotic dependence and is 0 under independence.

    .. math:: \bar\chi(u) = 2 \log P(U > u)/\log P(U > u, V > u) - 1

    Its limit is 2η − 1, but it gets there very slowly. `chi` gives the reference.

    Parameters
    ----------
    x, y : Series or array
        The two variables; or a table of two columns as `x`, with no `y`.
    u : float or array
        The probability levels.
    lower : list of columns, or bool
        The variables whose extremes are low, or True for both.
    level, n_boot, block, rng, progress : optional
        The confidence level and the options of the bootstrap; see `Measure`.

    Returns
    -------
    Measure
        χ̄(u) at each level, with its standard error and interval.

    See Also
    --------
    chi : The strength of dependence when χ̄ tends to 1.
    eta : An estimate of the limit.

    Examples
    --------
    >>> round(chibar(range(100), range(100), u=0.9).estimate, 6)
    1.0
    """
    sample = paired_sample(x, y, lower, block)
    result = estimate_measure("χ̄(u)", statistics.chibar, sample, u, level, n_boot, rng, progress)
    if not result.table["count"].any():
        raise DataError("The two variables never exceed this level together: lower u.")
    result.table.loc[result.table["count"] == 0, ["estimate", "stderr", "lower", "upper"]] = np.nan
    return result


def extremal_coefficient(
    x: Data,
    y: Data | None = None,
    u: Values | None = None,
    *,
    lower: bool | Iterable[Hashable] = False,
    level: float = 0.95,
    n_boot: int = 200,
    block: int | str | None = None,
    rng: Seed = 0,
    progress: bool = True,
) -> Measure:
    r"""Estimate θ, the number of independent variables that the pair is worth: from 1 to 2.

    .. math:: P(U \le u, V \le u) = u^\theta

    With no `u` the values are taken to be maxima, and θ comes from their F-madogram. An estimate
    can pass 2.

    Parameters
    ----------
    x, y : Series or array
        The two variables; or a table of two columns as `x`, with no `y`.
    u : float or array, optional
        The probability levels, for values that are not maxima.
    lower : list of columns, or bool
        The variables whose extremes are low, or True for both.
    level, n_boot, block, rng, progress : optional
        The confidence level and the options of the bootstrap; see `Measure`.

    Returns
    -------
    Measure
        The coefficient θ, with its standard error and interval.

    See Also
    --------
    chi : In the limit, 2 − θ.
    pickands : The whole dependence function, with θ = 2A(½).

    References
    ----------
    Cooley, Naveau and Poncet (2006), in *Dependence in Probability and Statistics*, 373–390.

    Examples
    --------
    >>> extremal_coefficient(range(20), range(20)).estimate
    1.0
    """
    sample = paired_sample(x, y, lower, block)
    name, statistic = "θ(u)", statistics.coefficient
    if of_maxima := u is None:
        name, statistic, u = "θ", statistics.madogram_coefficient, 0.0
    return estimate_measure(
        name, statistic, sample, u, level, n_boot, rng, progress, at_levels=not of_maxima
    )
