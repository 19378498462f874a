"""The extended GPD of a whole record of amounts (Naveau, Huser, Ribereau and Hannart 2016).

A positive amount has the distribution function G{H(x)}, where H is the GPD's. The formulas here are
for G(v) = v^κ, and tests hold `fit_extended_gpd` to them. The fit does the same sum, for a mixture
of two powers too, with `point_logliks` of `extended_gpd_model`.
"""

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data
from evtlearn._core.checks import check_choice, check_positive
from evtlearn.errors import DataError
from evtlearn.inference.formulas.design import is_constant
from evtlearn.univariate.engine import status
from evtlearn.univariate.engine.designs import count_free, make_designs
from evtlearn.univariate.peaks import gpd
from evtlearn.univariate.peaks.extended_gpd_model import ExtendedGPDModel
from evtlearn.univariate.peaks.sample import threshold_sample
from evtlearn.univariate.results.threshold_fit import ThresholdFit


def loglik(x: Array, sigma: Array | float, xi: float, kappa: float) -> float:
    """Return the log-likelihood of positive amounts, whose density is κ H(x)^(κ − 1) H′(x)."""
    if np.any(x <= 0) or np.any(1 + xi * x / sigma <= 0):
        return -np.inf
    tail = np.exp(-x / sigma) if xi == 0 else (1 + xi * x / sigma) ** (-1 / xi)
    return np.sum(np.log(kappa) + (kappa - 1) * np.log1p(-tail)) + gpd.loglik(x, sigma, xi)


def return_level(period: float, sigma: float, xi: float, kappa: float, rate: float) -> float:
    """Solve rate × [1 − H(z)^κ] = 1/period, with `rate` positive amounts in a year."""
    tail = 1 - (1 - 1 / (period * rate)) ** (1 / kappa)
    return -sigma * np.log(tail) if xi == 0 else sigma / xi * (tail**-xi - 1)


def fit_extended_gpd(
    x: Data,
    *,
    model: str = "power",
    censor: float = 0.0,
    method: str = "mle",
    per_year: float | None = None,
    data: pd.DataFrame | None = None,
    sigma: str | float = "~ 1",
    xi: str | float = "~ 1",
    block: int | str | None = None,
    years: float | None = None,
    where: Data | None = None,
) -> ThresholdFit:
    r"""Fit an `ExtendedGPD` to every positive amount, with no threshold to choose.

    Zeros are dry. With λ wet observations a year, the T-year level solves

    .. math:: \lambda\, [1 - G\{H(z_T)\}] = 1/T.

    The likelihood is ``loglik`` in this file, which ``ExtendedGPDModel.loglik`` sums quickly.

    The many small amounts have a large say in ξ. If G does not suit them, return levels are wrong
    and their intervals narrow: compare with `fit_gpd` above a high threshold.

    Parameters
    ----------
    x : Series, array or str
        The amounts, or the name of a column of `data`. Keep the zeros, which are observed time.
    model : {"power", "mixture"}
        G(v) = v^κ, or a mixture of two powers with κ < κ₂.
    censor : float
        Positive amounts below this count only as being below it. That keeps a gauge's rounding out
        of the fit; put it midway between two amounts that the gauge can report.
    method : {"mle", "pwm"}
        Likelihood, or probability-weighted moments, which take no censoring and no covariates.
        A mixture's five moment equations often have no solution.
    per_year, data, sigma, xi, block, years, where : optional
        As for `fit_gpd`. With `years`, `x` need list only the positive amounts.

    Returns
    -------
    ThresholdFit
        Its threshold is 0, its ``fraction`` is the wet share, and its ``distribution()`` is that of
        a wet amount. Its ``quantile`` counts the dry observations too.

    See Also
    --------
    fit_gpd : Fit the tail alone.
    ExtendedGPD : The distribution.

    References
    ----------
    Naveau, Huser, Ribereau and Hannart (2016), *Water Resources Research* 52, 2753–2769.

    Examples
    --------
    >>> import evtlearn as evt
    >>> amounts = evt.ExtendedGPD(sigma=3, xi=0.2, kappa=2).sample(20_000, rng=1)
    >>> fit_extended_gpd(amounts).params.round(1).to_dict()
    {'sigma': 3.0, 'xi': 0.2, 'kappa': 2.0}
    """
    check_choice("model", model, ("power", "mixture"))
    check_choice("method", method, ("mle", "pwm"))
    if censor != 0:
        check_positive("censor", censor)
    formulas = sigma, xi
    plain = all(isinstance(each, str) and is_constant(each) for each in formulas)
    if method == "pwm" and (censor or not plain):
        raise DataError("Moments take no censor=, covariates or fixed values: use method='mle'.")
    sample = threshold_sample(
        x,
        0.0,
        data,
        per_year,
        None,
        block,
        False,
        formulas,
        years=years,
        where=where,
        whole_range=True,
    )
    if negative := int((sample.data.x < 0).sum()):
        raise DataError(
            f"{negative} amount(s) are negative. If they mark a trace set them to 0, and if they "
            "mark a gap to NaN."
        )
    covariates = None if sample.covariates is None else sample.covariates.iloc[sample.events]
    designs = make_designs(0.0, sigma, xi, covariates, method)
    exact = sample.excesses >= censor
    needed = count_free(designs) + (3 if model == "mixture" else 1)
    status.require_enough(int(exact.sum()), needed, "uncensored amounts", "Lower censor=.")
    sample.require_enough()
    extended = ExtendedGPDModel(
        **sample.model_fields(),
        designs=designs,
        origin=0.0,
        scale=float(np.mean(sample.excesses)),
        method=method,
        mixture=model == "mixture",
        censor=float(censor),
    )
    remarks = [f"{(~exact).sum()} amounts below {censor:g} are censored."] if censor else []
    smallest = sample.excesses.min()
    ties = np.sum(sample.excesses == smallest)
    if censor <= smallest and ties > max(2, exact.size / 100):
        remarks += status.warned(
            f"{ties} amounts equal the smallest, {smallest:g}, so the gauge rounds. That distorts "
            "the whole fit, return levels included: fit by likelihood, with censor= at several "
            "times that amount."
        )
    if exact.size == sample.data.x.size and extended.years is not None and years is None:
        remarks.append("There are no zeros, so every observation of a year is taken to be wet.")
    return sample.fit(extended, extended.start(0.1), remarks)
