"""The posterior of a univariate model: credible and predictive return levels."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import BATCH_VALUES, Array, Values, chunks
from evtlearn._core.checks import check_positive
from evtlearn.distributions.base import Distribution
from evtlearn.distributions.reduced import gumbel_sf
from evtlearn.errors import DataError, warn
from evtlearn.inference.bayes.evidence import enough_overlap, mean_likelihood, warn_if_few_carry
from evtlearn.inference.bayes.posterior import Posterior
from evtlearn.inputs.observations import observations
from evtlearn.inputs.tables import as_table, with_covariates

if TYPE_CHECKING:
    from evtlearn.univariate.results.tail_fit import TailFit  # noqa: F401


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class TailPosterior(Posterior["TailFit"]):
    """The posterior of a `TailFit`, whose methods describe ``newdata``."""

    def distribution(self, newdata: Any = None) -> Distribution:
        """Return the distribution for one row of `newdata`, with a set of parameters for each draw.

        Its ``sample()`` draws from the predictive distribution, and the mean of its ``pdf(x)`` is
        the predictive density.
        """
        covariates = self._fit._model.covariate_rows(newdata)
        if len(covariates.labels) > 1:
            raise DataError("A posterior gives the distribution for one row of newdata at a time.")
        return self._fit._model.distribution(self._thetas, covariates)

    def return_level(
        self, period: Values, level: float = 0.95, newdata: Any = None
    ) -> pd.DataFrame:
        """Return, by period, the level's median ``estimate`` and its ``lower`` and ``upper``."""
        quantities, index = self._fit._levels(period, newdata)
        table = self._credible(quantities, level).set_axis(index)
        self._fit._check_sign(table["estimate"].to_numpy())
        return table

    def return_period(
        self, value: Values, newdata: Any = None, *, level: float = 0.95
    ) -> pd.DataFrame:
        """Return the median and the credible interval of each value's return period."""
        return self._rarities(value, newdata, self._fit._model.period, level)

    def exceedance_probability(
        self, value: Values, newdata: Any = None, *, level: float = 0.95
    ) -> pd.DataFrame:
        """Return the median and the credible interval of the chance that a year passes `value`."""
        return self._rarities(value, newdata, gumbel_sf, level)

    def predictive_level(self, period: Values, newdata: Any = None) -> pd.Series:
        r"""Return the levels that have these periods once the uncertainty is averaged in.

        .. math:: \int P(M > z \mid \theta)\, \pi(\theta \mid x)\, d\theta = 1/T

        For a threshold model the yearly rate of exceedance takes the place of the probability. Far
        enough out, a few draws supply the whole average, and it warns.

        References
        ----------
        Coles (2001), *An Introduction to Statistical Modeling of Extreme Values*, section 9.1.
        """
        check_positive("period", period)
        model, thetas = self._fit._model, self._thetas
        covariates, row, periods, index = self._fit._grid(period, "period", newdata)
        batches = model.levels(covariates, row, model.variate(periods)).batches(thetas)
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
        self._fit._check_sign(levels)
        return pd.Series(levels, index, name="predictive")

    def log_predictive(self, x: Values, newdata: Any = None) -> float:
        r"""Return the log of the joint predictive density of new values.

        .. math:: \log \int \prod_i f(x_i \mid \theta)\, \pi(\theta \mid x)\, d\theta

        `newdata` has one row, or a row for each value. Missing values are left out. The difference
        between two models is the log of their Bayes factor on the new values. A threshold model
        takes only exceedances, and gives the density of their sizes.
        """
        logliks = self._new_logliks(x, newdata).reshape(len(self._chains), -1)
        if not enough_overlap(logliks):
            warn("Few draws explain these values, so their density is rough: raise draws=.")
        return mean_likelihood(logliks)[0]

    def _rarities(
        self, value: Values, newdata: Any, convert: Callable[[Array], Array], level: float
    ) -> pd.DataFrame:
        """Tabulate a function of each value's yearly reduced variate."""
        covariates, row, values, index = self._fit._grid(value, "value", newdata)
        variates = self._fit._model.variates(covariates, row, values)
        return self._credible(replace(variates, report=convert), level).set_axis(index)

    def _new_logliks(self, x: Values, newdata: Any) -> Array:
        """Return the log-likelihood of new values under each draw."""
        source = observations(x if np.ndim(x) else [x], name="the new values")
        model, values = self._fit._model, source.values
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
