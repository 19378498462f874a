"""The Poisson process of the exceedances of a threshold (Coles 2001, chapter 7).

Tests hold `fit_point_process` to the formulas here. The fit does the same sum quickly in
`engine.likelihood.loglik`, on the points that `point_process_model` lays out.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data
from evtlearn.distributions.reduced import expand
from evtlearn.errors import DataError, warn
from evtlearn.univariate.engine.designs import make_designs, trend_removed, uses_covariates
from evtlearn.univariate.engine.likelihood import MU, XI
from evtlearn.univariate.engine.lmoments import gpd_start
from evtlearn.univariate.engine.resolution import allow_for_rounding
from evtlearn.univariate.engine.threshold_model import NO_RATE
from evtlearn.univariate.peaks.point_process_model import PointProcessModel
from evtlearn.univariate.peaks.sample import ThresholdSample, threshold_sample
from evtlearn.univariate.results.threshold_fit import ThresholdFit


def exceedance_rate(u: Array, mu: Array | float, sigma: Array | float, xi: float) -> Array:
    """Return Λ, the expected number of points above u in a year: Coles (2001), section 7.3."""
    z = (u - mu) / sigma
    return np.exp(-z) if xi == 0 else np.maximum(1 + xi * z, 0) ** (-1 / xi)


def loglik(
    x: Array, u: Array, years: float, mu: Array | float, sigma: Array | float, xi: float
) -> float:
    """Return the log-likelihood of a record that is `years` long: Coles, section 7.5.

    `x` is the whole record, evenly spaced. With covariates, u, μ and σ have a value for each x.
    """
    z, log_sigma = ((x - mu) / sigma)[x > u], np.log(sigma * np.ones_like(x))[x > u]
    if np.any(1 + xi * z <= 0):
        return -np.inf
    log_intensity = -log_sigma - (z if xi == 0 else (1 + 1 / xi) * np.log(1 + xi * z))
    return np.sum(log_intensity) - years * np.mean(exceedance_rate(u, mu, sigma, xi))


def return_level(period: float, mu: float, sigma: float, xi: float) -> float:
    """Return the level at which `exceedance_rate` is 1/period."""
    return mu + sigma * np.log(period) if xi == 0 else mu + sigma / xi * (period**xi - 1)


def fit_point_process(
    x: Data,
    threshold: Data,
    *,
    per_year: float | None = None,
    run: int | str | None = None,
    data: pd.DataFrame | None = None,
    mu: str | float = "~ 1",
    sigma: str | float = "~ 1",
    xi: str | float = "~ 1",
    lower: bool = False,
    block: int | str | None = None,
    years: float | None = None,
    where: Data | None = None,
    resolution: float | None = None,
) -> ThresholdFit:
    r"""Estimate the GEV of the annual maximum from every exceedance of a threshold.

    With :math:`t(x) = 1 + \xi (x - \mu)/\sigma`, and observation j lasting :math:`d_j` years,

    .. math:: \ell = -\sum_j d_j\, t_j(u_j)^{-1/\xi}
        - \sum_{x_i > u_i} [\log \sigma_i + (1 + 1/\xi) \log t_i(x_i)].

    That is ``loglik`` in this file; ``engine.likelihood.loglik`` does the same sum quickly. The
    parameters do not depend on the threshold, and covariates act on the rate and on the size of
    the exceedances together.

    Parameters
    ----------
    x : Series, array or str
        The whole record, unless `years` is given; or the name of a column of `data`.
    threshold : float, array or str
        One number, one for each value, or the name of a column of `data`.
    per_year, run : optional
        As for `fit_gpd`. Plain values need `per_year` or `years`.
    data, mu, sigma, xi, lower : optional
        As for `fit_gev`. Covariates are needed in every observed row.
    block, years, where, resolution : optional
        As for `fit_gpd`. With `years`, neither the threshold nor a parameter can vary.

    Returns
    -------
    ThresholdFit
        Its ``distribution()`` is that of the annual maximum. Its return levels are exceeded once
        in the period on average, as for `fit_gpd`.

    See Also
    --------
    fit_gpd : The same model, in the parameters of the excesses.
    quantile_threshold : A threshold that follows the covariates.

    References
    ----------
    Smith (1989), *Statistical Science* 4, 367–377. Coles (2001), chapter 7.

    Examples
    --------
    >>> import evtlearn as evt
    >>> fit = evt.fit_point_process(evt.datasets.load("rain"), 30, per_year=365)
    >>> fit.params.round(2).to_dict()
    {'mu': 39.55, 'sigma': 9.2, 'xi': 0.18}
    """
    formulas = mu, sigma, xi
    sample = threshold_sample(
        x, threshold, data, per_year, run, block, lower, formulas, years=years, where=where
    )
    if uses_covariates(formulas) or np.ptp(sample.data.threshold):
        sample = _with_time_as_observed(sample, uses_covariates(formulas))
    if (exposure := sample.data.years) is None:
        raise DataError(NO_RATE)
    designs = make_designs(mu, sigma, xi, sample.covariates, "mle")
    sample.require_enough(designs)

    (scale,), (shape,) = gpd_start(sample.excesses[None], designs[XI].fixed)
    log_rate = np.log(sample.events.size / exposure.sum())
    _, slopes = trend_removed(sample.data.threshold, designs)
    model = PointProcessModel(
        **sample.model_fields(),
        designs=designs,
        origin=float(sample.data.threshold.mean() + scale * expand(log_rate, shape)),
        scale=float(scale * np.exp(shape * log_rate)),
    )
    model, notes = allow_for_rounding(model, resolution)
    start = model.start(shape)
    start[model.layout.slices[MU]] += slopes / model.scale
    return sample.fit(model, start, notes)


def _with_time_as_observed(sample: ThresholdSample, covariates: bool) -> ThresholdSample:
    """A rate that varies is fitted to the time observed under each condition, so none is scaled."""
    if sample.data.timeline.given_years is not None:
        raise DataError(
            "A rate that varies needs the covariates and the threshold at every time, and with "
            "years= there are only the peaks. Pass the whole record, or use fit_gpd."
        )
    if not covariates:
        return sample
    if (share := sample.data.seasonal_share) != 1:
        warn(
            f"The season of the exceedances was observed {share:.0%} as much as the year as a "
            "whole. Unless the formula has a term for the season, that biases their rate: add "
            "harmonics, or keep to complete years."
        )
    return replace(sample, data=replace(sample.data, by_season=False))
