"""The posterior of a univariate model: credible and predictive return levels."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import BATCH_VALUES, Array, Labelled, Values, chunks
from evtlearn._core.checks import check_positive
from evtlearn.distributions.base import Distribution
from evtlearn.errors import DataError, warn
from evtlearn.inference.bayes.evidence import enough_overlap, mean_likelihood, warn_if_few_carry
from evtlearn.inference.bayes.posterior import Posterior
from evtlearn.inputs.observations import observations
from evtlearn.inputs.tables import as_table, with_covariates
from evtlearn.univariate.engine.tail_model import TailModel
from evtlearn.univariate.results.levels import by_row, levels_at_variates
from evtlearn.univariate.results.risk import Risks


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class TailPosterior(Posterior[TailModel], Risks):
    """The posterior of a `TailFit`, whose methods describe ``newdata``."""

    def distribution(self, newdata: Any = None) -> Distribution:
        """Return the distribution for one row of `newdata`, with a set of parameters for each draw.

        Its ``sample()`` draws from the predictive distribution, and the mean of its ``pdf(x)`` is
        the predictive density.

        Parameters
        ----------
        newdata : DataFrame or dict, optional
            The covariates at which to answer, if the fit has any.

        Returns
        -------
        Distribution
            Its parameters are arrays, an entry a draw.
        """
        covariates = self._model.covariate_rows(newdata)
        if len(covariates.labels) > 1:
            raise DataError("A posterior gives the distribution for one row of newdata at a time.")
        return self._model.distribution(self._thetas, covariates)

    # These three differ from a fit's in the order or the defaults of their arguments.
    def return_level(  # type: ignore[override]
        self, period: Values, level: float = 0.95, newdata: Any = None, *, ci: str | None = "auto"
    ) -> pd.DataFrame:
        """Give the posterior median of each return level, with a credible interval.

        Parameters
        ----------
        period : float or list
            Return periods, in years.
        level : float
            The probability of the credible interval.
        newdata : DataFrame or dict, optional
            The covariates at which to answer, if the fit has any.
        ci : {"auto", "credible", None}
            None gives the median alone.

        Returns
        -------
        DataFrame
            By period: ``estimate``, ``lower`` and ``upper``.
        """
        return super().return_level(period, ci, level, newdata)

    def return_period(  # type: ignore[override]
        self, value: Values, newdata: Any = None, *, level: float = 0.95, ci: str | None = "auto"
    ) -> Labelled:
        """Give the posterior median of each value's return period, with a credible interval.

        Parameters
        ----------
        value : float or list
            Levels, in the data's units.
        newdata : DataFrame or dict, optional
            The covariates at which to answer, if the fit has any.
        level : float
            The probability of the credible interval.
        ci : {"auto", "credible", None}
            None gives the median alone.

        Returns
        -------
        DataFrame
            By value: ``estimate``, ``lower`` and ``upper``.
        """
        return super().return_period(value, newdata, ci=ci, level=level)

    def exceedance_probability(  # type: ignore[override]
        self, value: Values, newdata: Any = None, *, level: float = 0.95, ci: str | None = "auto"
    ) -> Labelled:
        """Give the posterior median of the chance that a year passes `value`, with an interval.

        Parameters
        ----------
        value : float or list
            Levels, in the data's units.
        newdata : DataFrame or dict, optional
            The covariates at which to answer, if the fit has any.
        level : float
            The probability of the credible interval.
        ci : {"auto", "credible", None}
            None gives the median alone.

        Returns
        -------
        DataFrame
            By value: ``estimate``, ``lower`` and ``upper``.
        """
        return super().exceedance_probability(value, newdata, ci=ci, level=level)

    def predictive_level(self, period: Values, newdata: Any = None) -> pd.Series:
        r"""Return the levels that have these periods once the uncertainty is averaged in.

        .. math:: \int P(M > z \mid \theta)\, \pi(\theta \mid x)\, d\theta = 1/T

        For a threshold model the yearly rate of exceedance takes the place of the probability. Far
        enough out, a few draws supply the whole average, and it warns.

        Parameters
        ----------
        period : float or list
            Return periods, in years.
        newdata : DataFrame or dict, optional
            The covariates at which to answer, if the fit has any.

        Returns
        -------
        Series
            The levels, by period.

        References
        ----------
        Coles (2001), *An Introduction to Statistical Modeling of Extreme Values*, section 9.1.
        """
        check_positive("period", period)
        model, thetas = self._model, self._thetas
        covariates, row, periods, index = by_row(self._model, period, "period", newdata)
        batches = levels_at_variates(model, covariates, row, model.variate(periods)).batches(thetas)
        least, most = np.hstack([[each.min(axis=0), each.max(axis=0)] for each in batches])

        def chances(k: int, z: float) -> Array:
            mu, sigma, xi = model.at(thetas, covariates, row[k])
            h = model.reduce((z - mu) / sigma, xi, thetas)
            return 1 / model.period(h - model.log_rate(thetas))

        def solve(k: int) -> float:
            from scipy.optimize import brentq

            def surplus(angle: float) -> float:
                return periods[k] * chances(k, np.sinh(angle)).mean() - 1

            # The answer lies among the draws' own levels, which can span many powers of ten.
            low, high = np.arcsinh([least[k], min(most[k], 1e300)])
            return np.sinh(brentq(surplus, low - 1e-9, high + 1e-9, xtol=1e-12))

        with np.errstate(all="ignore"):
            z = np.array([solve(k) for k in range(row.size)])
            model.require_covered(covariates, row, z)
            warn_if_few_carry(map(chances, range(z.size), z), len(thetas), "draws=")
        levels = model.to_values(z, covariates.origin[row])
        self._check_sign(levels)
        return pd.Series(levels, index, name="predictive")

    def log_predictive(self, x: Values, newdata: Any = None) -> float:
        r"""Return the log of the joint predictive density of new values.

        .. math:: \log \int \prod_i f(x_i \mid \theta)\, \pi(\theta \mid x)\, d\theta

        The difference between two models is the log of their Bayes factor on the new values.

        Parameters
        ----------
        x : float, list or Series
            The new values; missing ones are left out. A threshold model takes only exceedances,
            and gives the density of their sizes.
        newdata : DataFrame or dict, optional
            One row of covariates, or a row for each value.

        Returns
        -------
        float
            The log density.
        """
        logliks = self._new_logliks(x, newdata).reshape(len(self._chains), -1)
        if not enough_overlap(logliks):
            warn("Few draws explain these values, so their density is rough: raise draws=.")
        return mean_likelihood(logliks)[0]

    def _new_logliks(self, x: Values, newdata: Any) -> Array:
        """Return the log-likelihood of new values under each draw."""
        source = observations(x if np.ndim(x) else [x], name="the new values")
        model, values = self._model, source.values
        if newdata is not None and len(as_table(newdata, "newdata")) > 1:
            newdata = with_covariates(source, newdata, name="newdata")[1]
        covariates = model.covariate_rows(newdata)
        z = model.from_values(values, covariates.origin)
        if (short := np.isfinite(covariates.floor) & (z <= covariates.floor)).any():
            raise DataError(
                f"{short.sum()} new value(s) do not exceed the threshold, so the model gives them "
                "no density. Pass only the exceedances, or the positive amounts."
            )
        laws = (
            model.observed_distribution(self._thetas[part, None], covariates)
            for part in chunks(len(self._thetas), values.size, BATCH_VALUES)
        )
        terms = (_log_chance(law, values, model.resolution) for law in laws)
        return np.hstack([each[:, ~np.isnan(values)].sum(axis=1) for each in terms])


def _log_chance(law: Distribution, values: Array, resolution: float | None) -> Array:
    """Return each value's log density, or the log probability of the interval that rounds to it."""
    if not resolution:
        return law.logpdf(values)
    with np.errstate(divide="ignore"):
        return np.log(law.sf(values - resolution / 2) - law.sf(values + resolution / 2))
