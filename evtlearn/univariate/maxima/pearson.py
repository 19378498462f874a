"""The Pearson III and log-Pearson III distributions of block extremes.

Pearson III is a gamma distribution, moved and scaled to have mean μ, standard deviation σ and a
given skew (England et al. 2019, Bulletin 17C). Log-Pearson III is the same for log₁₀ x. Tests hold
`fit_pearson3` to the formulas here. The fit does the same sum, accurately as the skew nears 0, with
`distributions.standard_pearson.logpdf`, and its moments are `pearson_model`'s `by_moments`.
"""

import numpy as np
import pandas as pd
from scipy.special import gammainccinv, gammaincinv, gammaln, ndtri

from evtlearn._core.arrays import Array, Data
from evtlearn._core.checks import check_choice, check_positive
from evtlearn.errors import DataError
from evtlearn.inference.formulas.design import make_design
from evtlearn.univariate.engine import status
from evtlearn.univariate.engine.designs import count_free
from evtlearn.univariate.engine.likelihood import LOG_SIGMA
from evtlearn.univariate.maxima.pearson_model import PearsonModel
from evtlearn.univariate.maxima.sample import maxima_sample
from evtlearn.univariate.results.tail_fit import TailFit


def loglik(x: Array, mu: Array | float, sigma: Array | float, skew: float) -> float:
    """Return the log-likelihood, from the gamma density with shape α, scale β and end point τ."""
    if skew == 0:
        return -np.sum(np.log(sigma * np.sqrt(2 * np.pi)) + ((x - mu) / sigma) ** 2 / 2)
    alpha, beta, tau = 4 / skew**2, sigma * skew / 2, mu - 2 * sigma / skew
    y = (x - tau) / beta
    if np.any(y <= 0):
        return -np.inf
    return np.sum((alpha - 1) * np.log(y) - y - np.log(np.abs(beta)) - gammaln(alpha))


def return_level(period: float, mu: float, sigma: float, skew: float) -> float:
    """Return μ + Kσ, with the frequency factor K that is exceeded with probability 1/period."""
    if skew == 0:
        return mu - sigma * ndtri(1 / period)
    y = (gammainccinv if skew > 0 else gammaincinv)(4 / skew**2, 1 / period)
    return mu + sigma * (y * skew / 2 - 2 / skew)


def fit_pearson3(
    x: Data,
    *,
    log: bool = False,
    method: str = "moments",
    data: pd.DataFrame | None = None,
    mu: str | float = "~ 1",
    sigma: str | float = "~ 1",
    skew: str | float = "~ 1",
    lower: bool = False,
    per_year: float | None = None,
) -> TailFit:
    r"""Fit a `PearsonIII` distribution to block maxima, or with ``log=True`` a `LogPearsonIII`.

    The moments are the sample's mean, its deviation s with divisor n − 1, and the skew

    .. math:: \hat\gamma = \frac{n \sum_i (x_i - \bar x)^3}{(n - 1)(n - 2) s^3}.

    ``method="mle"`` maximises ``loglik`` in this file, which ``PearsonModel.loglik`` sums quickly.

    Bulletin 17C's regional weighting, low-outlier test and historical floods are not applied. For
    a regional skew, fix `skew` or give it a prior in ``fit.posterior()``.

    Parameters
    ----------
    x : Series, array or str
        One extreme a block, or the name of a column of `data`.
    log : bool
        Fit to logarithms to base 10. The parameters describe those, and everything else, the
        log-likelihood included, is in the data's own units.
    method : {"moments", "mle"}
        Moments have bootstrap intervals.
    data : DataFrame, optional
        Covariates, as for `fit_gev`.
    mu, sigma, skew : str or float
        A formula, or a fixed value. By moments only `mu` can have covariates.
    lower, per_year : optional
        As for `fit_gev`. Minima give low flows.

    Returns
    -------
    TailFit
        Its parameters are the mean ``mu``, the standard deviation ``sigma`` and the ``skew``.

    See Also
    --------
    fit_gev : The limit law of maxima.
    fit_flood_models : Judge a trend in floods by the years that followed.

    References
    ----------
    England et al. (2019), *Guidelines for Determining Flood Flow Frequency*, Bulletin 17C.

    Examples
    --------
    >>> fit_pearson3([10, 20, 25, 40, 100, 130], log=True).params.round(3).to_dict()
    {'mu': 1.569, 'sigma': 0.426, 'skew': 0.128}
    """
    check_choice("method", method, ("moments", "mle"))
    sample = maxima_sample(x, data, (mu, sigma, skew), lower, per_year)
    designs = tuple(
        make_design(name, formula, sample.covariates)
        for name, formula in (("mu", mu), ("sigma", sigma), ("skew", skew))
    )
    if designs[LOG_SIGMA].fixed is not None:
        check_positive("sigma", sigma)
    if method == "moments" and any(design.basis is not None for design in designs[LOG_SIGMA:]):
        raise DataError("By moments only mu can have covariates: use method='mle'.")
    values = sample.values[:, 0]
    status.require_enough(values.size, count_free(designs), "blocks", "Get a longer record.")
    if log and (values <= 0).any():
        raise DataError(
            f"{(values <= 0).sum()} value(s) are zero or negative, and have no logarithm. Use "
            "log=False, which for minima can give a level below zero, and then warns. Dropping dry "
            "years would overstate every return level."
        )
    fields, working = sample.model_fields(), sample.sign * (np.log10(values) if log else values)
    origin, scale = working.mean(), working.std()
    if not scale > 1e-14 * np.abs(working).max():
        raise status.constant_data("values")
    model = PearsonModel(
        **fields, designs=designs, origin=origin, scale=scale, method=method, log=bool(log)
    )
    moments = model.by_moments(model.points)[0]
    if np.isnan(moments).any():
        raise status.constant_data("values, less any trend,")
    remarks = ["The parameters describe logarithms to base 10."] if log else []
    return sample.fit(model, moments, remarks)
