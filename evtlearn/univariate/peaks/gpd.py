"""The generalised Pareto distribution of the excesses over a threshold (Coles 2001, chapter 4).

`loglik` and `return_level` are the formulas as the book prints them, and tests hold `fit_gpd` to
them. The fit does the same sum quickly, and accurately as ξ → 0, in `engine.likelihood.loglik`, on
the points that `gpd_model` lays out.
"""

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data
from evtlearn._core.checks import check_choice
from evtlearn.errors import DataError
from evtlearn.univariate.engine.designs import make_designs
from evtlearn.univariate.engine.likelihood import XI
from evtlearn.univariate.engine.lmoments import gpd_start
from evtlearn.univariate.engine.resolution import allow_for_rounding
from evtlearn.univariate.peaks.extremal_index import ExtremalIndex
from evtlearn.univariate.peaks.gpd_model import GPDModel
from evtlearn.univariate.peaks.sample import threshold_sample
from evtlearn.univariate.results.threshold_fit import ThresholdFit

_CONSTANT_RATE = (
    "The rate of exceedance is taken as constant. If it follows the covariates too, let the "
    "threshold vary or use fit_point_process."
)


def loglik(y: Array, sigma: Array | float, xi: float) -> float:
    """Return the log-likelihood of the excesses y = x − u: Coles (2001), equation 4.10.

    With covariates (chapter 6), σ has a value for each excess.
    """
    t = 1 + xi * y / sigma
    if np.any(y < 0) or np.any(t <= 0):
        return -np.inf
    if xi == 0:
        return -np.sum(np.log(sigma) + y / sigma)
    return -np.sum(np.log(sigma) + (1 + 1 / xi) * np.log(t))


def return_level(period: float, u: float, sigma: float, xi: float, rate: float) -> float:
    """Return the level exceeded once in `period` years on average: Coles, equation 4.13.

    `rate` is the number of exceedances in a year, so period × rate is his m ζᵤ. Multiply it by the
    extremal index θ to count clusters (section 5.3).
    """
    events = period * rate
    return u + sigma * np.log(events) if xi == 0 else u + sigma / xi * (events**xi - 1)


def fit_gpd(
    x: Data,
    threshold: Data,
    *,
    per_year: float | None = None,
    run: int | str | None = None,
    method: str = "mle",
    data: pd.DataFrame | None = None,
    sigma: str | float = "~ 1",
    xi: str | float = "~ 1",
    lower: bool = False,
    block: int | str | None = None,
    extremal_index: float | ExtremalIndex | None = None,
    years: float | None = None,
    where: Data | None = None,
    resolution: float | None = None,
) -> ThresholdFit:
    r"""Fit a GPD to the amounts y by which a record exceeds a threshold.

    .. math:: \ell = -\sum_i [\log \sigma + (1 + 1/\xi) \log(1 + \xi y_i/\sigma)]

    That is ``loglik`` in this file; ``engine.likelihood.loglik`` does the same sum quickly.

    Parameters
    ----------
    x : Series, array or str
        The whole record, unless `years` is given; or the name of a column of `data`.
    threshold : float, array or str
        One number, one for each value, or the name of a column of `data`. If it varies,
        ``newdata`` must give it, under that name or as ``"threshold"``.
    per_year : float, optional
        Observations in a year. With a time index it is found from the time observed, so that gaps
        and a record of one season give the right rate. Plain values have no return levels
        without it.
    run : int or str, optional
        Fit only the peak of each cluster, as `decluster` finds them. Return periods then count
        clusters. With neither this nor `block`, exceedances that plainly cluster get a warning.
    method, data, sigma, xi, lower : optional
        As for `fit_gev`. Covariates are needed only in the rows that exceed.
    block : int or str, optional
        Allow for dependence within blocks of this many values, of a calendar period such as
        ``"year"``, or of a span such as ``"30D"``. The covariance is then the sandwich,
        profile intervals are widened to match, and the bootstrap resamples whole blocks.
    extremal_index : float or ExtremalIndex, optional
        When every exceedance is fitted, multiply their rate by this, so that return periods count
        clusters. The result of `extremal_index` brings its uncertainty with it.
    years : float, optional
        `x` lists only the peaks of a record that is this many years long. Peaks read from an NRFA
        ``.PT`` file bring their own.
    where : booleans or str, optional
        Only these values can be events, as for one sector of directions. The other times count as
        observed, so give the whole record. It may name a column of `data`.
    resolution : float, optional
        As for `fit_gev`. The threshold moves to the rounding boundary: whole numbers above 18
        stand for everything above 18.5. The fit's ``threshold``, ``rate`` and σ refer to that.

    Returns
    -------
    ThresholdFit
        The estimates and the rate, which give return levels, intervals and diagnostics.

    See Also
    --------
    select_threshold : Choose the threshold.
    fit_point_process : The same model, in the parameters of the annual maximum.
    decluster : List the clusters that ``run=`` finds.

    References
    ----------
    Davison and Smith (1990), *J. R. Statist. Soc. B* 52, 393–442. Hosking and Wallis (1987),
    *Technometrics* 29, 339–349. Fawcett and Walshaw (2007), *Environmetrics* 18, 173–188.

    Examples
    --------
    >>> import evtlearn as evt
    >>> fit = evt.fit_gpd(evt.datasets.load("rain"), threshold=30)
    >>> fit.params.round(3).to_dict()
    {'sigma': 7.44, 'xi': 0.184}
    >>> fit.return_level(100).round()
            estimate  lower  upper
    period
    100        106.0   81.0  185.0
    """
    check_choice("method", method, ("mle", "pwm"))
    index, index_stderr = _read_index(extremal_index, run, lower)
    sample = threshold_sample(
        x, threshold, data, per_year, run, block, lower, (sigma, xi), years=years, where=where
    )
    covariates = None
    if sample.covariates is not None:
        sample.require_enough()
        covariates = sample.covariates.iloc[sample.events]
    designs = make_designs(0.0, sigma, xi, covariates, method)
    sample.require_enough(designs)
    (scale,), (shape,) = gpd_start(sample.excesses[None], designs[XI].fixed)
    model = GPDModel(
        **sample.model_fields(),
        designs=designs,
        origin=0.0,
        scale=scale,
        method=method,
        extremal_index=index,
        index_stderr=index_stderr,
    )
    model, notes = allow_for_rounding(model, resolution)
    remarks = [_CONSTANT_RATE] if model.constant_threshold and not model.stationary else []
    return sample.fit(model, model.start(shape), notes + remarks)


def _read_index(
    index: float | ExtremalIndex | None, run: object, lower: bool
) -> tuple[float, float]:
    if index is None:
        return 1.0, 0.0
    if run is not None:
        raise DataError("run= already counts clusters, so extremal_index= would do it twice.")
    if isinstance(index, ExtremalIndex) and index._lower not in (None, lower):
        raise DataError(
            f"The extremal index is that of the other tail: estimate it with lower={lower} too."
        )
    value, stderr = (
        (index.estimate, index.stderr) if isinstance(index, ExtremalIndex) else (index, 0)
    )
    if not isinstance(value, int | float) or not 0 < value <= 1:
        raise DataError(f"extremal_index must be one number above 0 and at most 1, not {value}.")
    return float(value), float(stderr)
