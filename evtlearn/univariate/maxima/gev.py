"""The generalised extreme value distribution of block maxima (Coles 2001, chapter 3).

`loglik` and `return_level` are the formulas as the book prints them, and tests hold `fit_gev` to
them. The fit does the same sum quickly, and accurately as ξ → 0, in `engine.likelihood.loglik`, on
the points that `gev_model` lays out.
"""

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data
from evtlearn._core.checks import check_choice
from evtlearn.univariate.engine import status
from evtlearn.univariate.engine.designs import count_free, make_designs, trend_removed
from evtlearn.univariate.engine.likelihood import MU, XI
from evtlearn.univariate.engine.lmoments import gev_start
from evtlearn.univariate.engine.resolution import allow_for_rounding
from evtlearn.univariate.maxima.gev_model import MaximaModel
from evtlearn.univariate.maxima.sample import MaximaSample, maxima_sample
from evtlearn.univariate.results.tail_fit import TailFit


def loglik(x: Array, mu: Array | float, sigma: Array | float, xi: float) -> float:
    """Return the log-likelihood of maxima: Coles (2001), equation 3.7.

    With covariates (chapter 6), μ and σ have a value for each maximum.
    """
    z = (x - mu) / sigma
    if xi == 0:
        return -np.sum(np.log(sigma) + z + np.exp(-z))
    t = 1 + xi * z
    if np.any(t <= 0):
        return -np.inf
    return -np.sum(np.log(sigma) + (1 + 1 / xi) * np.log(t) + t ** (-1 / xi))


def return_level(period: float, mu: float, sigma: float, xi: float) -> float:
    """Return the level that a block exceeds with probability 1/period: Coles, equation 3.4."""
    y = -np.log1p(-1 / period)
    return mu - sigma * np.log(y) if xi == 0 else mu - sigma / xi * (1 - y**-xi)


def fit_gev(
    x: Data,
    *,
    method: str = "mle",
    data: pd.DataFrame | None = None,
    mu: str | float = "~ 1",
    sigma: str | float = "~ 1",
    xi: str | float = "~ 1",
    lower: bool = False,
    per_year: float | None = None,
    resolution: float | None = None,
    block: Data | None = None,
) -> TailFit:
    r"""Fit a GEV distribution to block maxima.

    With :math:`t_i = 1 + \xi (x_i - \mu)/\sigma`, maximum likelihood maximises

    .. math:: \ell = -\sum_i [\log \sigma + (1 + 1/\xi) \log t_i + t_i^{-1/\xi}].

    That is ``loglik`` in this file; ``engine.likelihood.loglik`` does the same sum quickly.

    Parameters
    ----------
    x : Series, array or str
        One maximum a block, or the name of a column of `data`. NaN is left out and counted.
    method : {"mle", "pwm"}
        Maximum likelihood, or L-moments (probability-weighted moments).
    data : DataFrame, optional
        Covariates, matched to `x` by what their labels mean, or in order if either has none.
    mu, sigma, xi : str or float
        A number fixes the parameter; ``xi=0`` is the Gumbel distribution. A formula such as
        ``"~ t"`` makes μ, log σ or ξ linear in covariates. Formulas are Python code: never take
        one from a stranger.
    lower : bool
        The values are minima. Then μ and return levels stay in the data's own units, and ξ
        describes the lower tail.
    per_year : float, optional
        Blocks in a year. It is read from dates or years, and is 1 for plain values.
    resolution : float, optional
        The step to which the values are rounded. Each then stands for the interval
        x ± resolution/2, whose probability takes the place of the density.
    block : int, str or array, optional
        Allow for dependence among the maxima within groups: of this many values, of a calendar
        period such as ``"year"``, or with the same label in this array or column of `data`, such
        as the year of maxima pooled from several stations. The covariance is then the
        sandwich, profile intervals are widened to match, and the bootstrap resamples whole groups.

    Returns
    -------
    TailFit
        The estimates, which give return levels, intervals and diagnostics.

    Raises
    ------
    FitError
        If the likelihood has no interior maximum, or the values are constant or too few.
    DataError
        If the values or arguments cannot be used.

    See Also
    --------
    block_maxima : Take the maxima from a record.
    fit_gpd : Use every value over a threshold.
    fit_gev_many : Fit many series at once.

    References
    ----------
    Coles (2001), *An Introduction to Statistical Modeling of Extreme Values*, section 3.3.
    Hosking, Wallis and Wood (1985), *Technometrics* 27, 251–261.

    Examples
    --------
    >>> import evtlearn as evt
    >>> fit = evt.fit_gev(evt.datasets.load("port_pirie"))
    >>> fit.params.round(3).to_dict()
    {'mu': 3.875, 'sigma': 0.198, 'xi': -0.05}
    >>> fit.return_level(100).round(2)
            estimate  lower  upper
    period
    100         4.69   4.49   5.26
    """
    check_choice("method", method, ("mle", "pwm"))
    sample = maxima_sample(x, data, (mu, sigma, xi), lower, per_year)
    sample = sample if block is None else sample.grouped(block, data)
    return fit_maxima(sample, (mu, sigma, xi), method, resolution)


def fit_maxima(
    sample: MaximaSample,
    formulas: tuple[str | float, str | float, str | float],
    method: str,
    resolution: float | None = None,
) -> TailFit:
    """Fit the GEV to one or more values a block, standardised by a quick L-moment fit."""
    designs = make_designs(*formulas, sample.covariates, method)
    remedy = "Get a longer record, or fix the shape: xi=0."
    status.require_enough(len(sample.values), count_free(designs), "blocks", remedy)
    fields, extremes = sample.model_fields(), sample.sign * sample.values[:, 0]
    residuals, slopes = trend_removed(extremes, designs)
    (origin,), (scale,), (xi,) = gev_start(residuals[None], designs[XI].fixed)
    if not scale > 1e-14 * np.abs(extremes).max():
        raise status.constant_data("values, less any trend," if slopes.any() else "values")
    model = MaximaModel(**fields, designs=designs, origin=origin, scale=scale, method=method)
    model, notes = allow_for_rounding(model, resolution)
    start = model.start(xi)
    start[model.layout.slices[MU]] += slopes / scale
    return sample.fit(model, start, notes)
