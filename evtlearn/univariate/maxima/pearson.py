"""Fit the Pearson III and log-Pearson III distributions to block extremes."""

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Values
from evtlearn._core.checks import check_choice, check_positive
from evtlearn.errors import DataError
from evtlearn.inference.formulas.design import make_design
from evtlearn.univariate.engine import status
from evtlearn.univariate.engine.designs import count_free
from evtlearn.univariate.engine.likelihood import LOG_SIGMA
from evtlearn.univariate.maxima.pearson_model import PearsonModel
from evtlearn.univariate.maxima.sample import maxima_sample
from evtlearn.univariate.results.tail_fit import TailFit


def fit_pearson3(
    x: Values,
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

    Bulletin 17C's regional weighting, low-outlier test and historical floods are not applied. For
    a regional skew, fix `skew` or give it a prior in ``fit.posterior()``.

    Parameters
    ----------
    x, data, lower, per_year
        As for `fit_gev`. Minima give low flows.
    log : bool
        Fit to logarithms to base 10. The parameters describe those, and everything else, the
        log-likelihood included, is in the data's own units.
    method : {"moments", "mle"}
        Moments have bootstrap intervals.
    mu, sigma, skew : str or float
        A formula, or a fixed value. By moments only `mu` can have covariates.

    Returns
    -------
    TailFit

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
