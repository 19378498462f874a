"""Exact results for a known distribution, against which estimates can be judged."""

from typing import Any

import numpy as np

from evtlearn._core.arrays import Labelled, Values, labelled_like
from evtlearn._core.checks import as_floats
from evtlearn.distributions import GEV
from evtlearn.errors import DataError


def design_life_risk(period: Values, years: Values) -> Labelled:
    r"""Return the chance that the level with this return period is passed within some years.

    .. math:: R = 1 - (1 - 1/T)^L

    Parameters
    ----------
    period : float or array
        The return period T, so that independent years each exceed with probability 1/T.
    years : float or array
        The design life L.

    Returns
    -------
    float, array or Series
        The risk R.

    See Also
    --------
    TailFit.design_life_risk : The same from a fit, with an interval and any trend.

    Examples
    --------
    >>> round(design_life_risk(100, 50), 3)
    0.395
    """
    periods, life = as_floats(period, "period"), as_floats(years, "years")
    if (periods < 1).any() or (life < 0).any():
        raise DataError("The period must be at least 1 year, and the design life not negative.")
    with np.errstate(divide="ignore", invalid="ignore"):
        risk = np.where(life == 0, 0.0, -np.expm1(life * np.log1p(-1 / periods)))
    return labelled_like(period if np.ndim(period) else years, risk)


def penultimate_gev(parent: Any, n: Values) -> GEV:
    r"""Return the GEV that best describes the maximum of n values from a known distribution.

    With the reciprocal hazard :math:`r(x) = [1 - F(x)]/f(x)`,

    .. math:: \mu_n = F^{-1}(1 - 1/n), \qquad \sigma_n = r(\mu_n), \qquad \xi_n = r'(\mu_n).

    As n grows, ξₙ tends to the shape of the limiting GEV, often very slowly.

    Parameters
    ----------
    parent : distribution
        A continuous SciPy distribution such as ``stats.norm()``, or one of evtlearn's.
    n : float or array
        The block size, over 1.

    Returns
    -------
    GEV
        With one set of parameters for each n.

    See Also
    --------
    fit_gev : Estimate the GEV from maxima.

    References
    ----------
    Fisher and Tippett (1928), *Proc. Cambridge Philos. Soc.* 24, 180–190.
    Smith (1987), *Approximations in extreme value theory*, University of North Carolina.

    Examples
    --------
    >>> from scipy import stats
    >>> round(penultimate_gev(stats.norm(), 100).xi, 3)
    -0.127
    """
    size = as_floats(n, "n")
    if not (np.isfinite(size) & (size > 1)).all():
        raise DataError(f"The block size n must be over 1, but is {n}.")
    if not hasattr(parent, "logpdf"):
        raise DataError("The parent must be a continuous distribution, such as scipy.stats.norm().")
    isf = parent.isf if hasattr(parent, "isf") else parent.iccdf

    # Along the tail quantiles dx/d(log n) = r, so r′ = d(log r)/d(log n), with no step in x that
    # could cross an end point.
    sizes = size[..., None] ** (1 + 1e-3 * np.arange(-2, 3))
    with np.errstate(all="ignore"):
        levels = isf(1 / sizes)
        log_r = -np.log(sizes) - parent.logpdf(levels)
        xi = log_r @ np.array([1, -8, 0, 8, -1]) / (12e-3 * np.log(size))
        blurred = np.abs(np.spacing(levels[..., 2])) > 1e-6 * np.exp(log_r[..., 2])
    if not np.isfinite(xi).all() or blurred.any():
        raise DataError(
            "The parent's quantiles that far out cannot be told apart in double precision: "
            "use a smaller n."
        )
    return GEV(levels[..., 2], np.exp(log_r[..., 2]), xi)
