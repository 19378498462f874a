"""A fitted univariate model: return levels, return periods and checks."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Seed, Values
from evtlearn._core.checks import as_numbers
from evtlearn.distributions.base import Distribution
from evtlearn.distributions.reduced import gumbel_sf
from evtlearn.errors import DataError
from evtlearn.inference.comparison import HypothesisTest
from evtlearn.inference.intervals.profile_curve import ProfileCurve
from evtlearn.inference.model import DerivedParameters
from evtlearn.univariate.engine.covariates import CovariateRows
from evtlearn.univariate.engine.likelihood import LOG_SIGMA
from evtlearn.univariate.engine.tail_model import TailModel
from evtlearn.univariate.results import diagnostics
from evtlearn.univariate.results.anderson_darling import anderson_darling_test
from evtlearn.univariate.results.risk import COMMONEST, ChangingRisk
from evtlearn.univariate.results.tail_posterior import TailPosterior


@dataclass(frozen=True, repr=False, eq=False)
class TailFit(ChangingRisk):
    """A fit to maxima or to threshold exceedances. `Fit` describes the arguments for intervals.

    A fit with covariates answers for the rows of ``newdata``: a DataFrame, or a dict such as
    ``{"t": 130}``. With more than one row, the result's index gains a level for the row.

    Attributes
    ----------
    missing : int
        How many missing values were left out.
    """

    missing: int = 0

    _posterior_type = TailPosterior

    @classmethod
    def _assemble(
        cls,
        model: TailModel,
        theta: Array,
        loglik: float,
        notes: list[str],
        regular: bool,
        missing: int,
    ) -> Self:
        """Assemble a fit, with the notes that apply to any model."""
        if missing:
            notes = [*notes, f"{missing} missing value(s) were left out."]
        if model.designs[LOG_SIGMA].basis is not None:
            notes = [*notes, "The coefficients of sigma describe log(sigma)."]
        return cls(model, theta, loglik, model.method, tuple(notes), regular, missing)

    def distribution(self, newdata: Any = None) -> Distribution:
        """Return the distribution of one block's maximum, or of a value above the threshold."""
        return self._model.distribution(self._theta, self._model.covariate_rows(newdata))

    def return_level(
        self,
        period: Values,
        ci: str | None = "auto",
        level: float = 0.95,
        newdata: Any = None,
        *,
        n_boot: int = 1000,
        rng: Seed = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        r"""Estimate the levels with the given return periods, in years.

        For annual maxima the T-year level is exceeded in a year with probability 1/T:

        .. math:: z_T = \mu + \sigma \{[-\log(1 - 1/T)]^{-\xi} - 1\}/\xi.

        For exceedances at λ a year, it is exceeded once in T years on average:

        .. math:: z_T = u + \sigma \{(\lambda T)^{\xi} - 1\}/\xi.

        An infinite period gives the end point of the tail. With covariates, this is the level if
        every block of every year had those of the row; see also `annual_return_level`.

        Returns
        -------
        DataFrame
            By period: ``estimate``, ``lower`` and ``upper``. A limit that does not exist is inf.
        """
        quantities, index = self._levels(period, newdata)
        return self._level_table(quantities, index, ci, level, n_boot, rng, progress)

    def return_period(
        self,
        value: Values,
        newdata: Any = None,
        *,
        ci: str | None = None,
        level: float = 0.95,
        n_boot: int = 1000,
        rng: Seed = None,
        progress: bool = True,
    ) -> Values:
        """Estimate the return period of `value` in years: the inverse of `return_level`.

        Returns
        -------
        float, Series or DataFrame
            A number for one value and a Series for several. With `ci`, a DataFrame of
            ``estimate``, ``lower`` and ``upper``. Beyond the fitted end point the period is inf.
            A delta interval is symmetric in the Gumbel variate of the period, not in years.
        """
        options = (ci, level, n_boot, rng, progress)
        return self._rarities(value, newdata, self._model.period, "period", *options)

    def exceedance_probability(
        self,
        value: Values,
        newdata: Any = None,
        *,
        ci: str | None = None,
        level: float = 0.95,
        n_boot: int = 1000,
        rng: Seed = None,
        progress: bool = True,
    ) -> Values:
        """Estimate the chance that a year passes `value`; the result is as for `return_period`."""
        options = (ci, level, n_boot, rng, progress)
        return self._rarities(value, newdata, gumbel_sf, "probability", *options)

    def profile_return_level(
        self, period: float, level: float = 0.95, newdata: Any = None
    ) -> ProfileCurve:
        """Trace the profile log-likelihood of one return level; the result has ``.plot()``."""
        quantities, index = self._levels(period, newdata)
        if len(index) != 1:
            raise DataError("A profile is of one level: give one period and one row of newdata.")
        name = f"{index[0]:g}-year level of {self._model.label}"
        return self._profile_curve(quantities, 0, name, level)

    def residuals(self) -> pd.Series:
        """Return log(1 + ξz)/ξ: standard Gumbel for maxima, standard exponential for excesses.

        With ``resolution=``, tied values are spread over their interval, as they are in the plots.
        """
        values = self._model.residuals(self._theta[None], self._model.points)[0]
        return pd.Series(values, index=self._model.index, name="residual")

    def anderson_darling(
        self, n_boot: int = 999, *, rng: Seed = None, progress: bool = True
    ) -> HypothesisTest:
        r"""Test the fit, by a statistic that weights both tails.

        .. math:: A^2 = -n - \frac1n \sum_i (2i - 1) [\log u_{(i)} + \log(1 - u_{(n+1-i)})]

        The u are the fitted probabilities of the data. Since the parameters were estimated, the
        p-value comes from refitting `n_boot` samples simulated from the fit (Stephens 1977;
        Stute, González Manteiga and Presedo Quindimil 1993). Heavy rounding inflates A², except
        in amounts that the fit censors, and with ``resolution=``.
        """
        return anderson_darling_test(self._model, self._theta, n_boot, rng, progress)

    def plot_data(
        self, kind: str, *, ci: str | None = "auto", level: float = 0.95, rng: Seed = None
    ) -> pd.DataFrame:
        """Return the numbers behind ``plot(kind)``."""
        return diagnostics.plot_data(self, kind, ci, level, rng)

    def plot(
        self,
        kind: str = "all",
        ax: Any = None,
        *,
        ci: str | None = "auto",
        level: float = 0.95,
        rng: Seed = None,
    ) -> Any:
        """Draw the diagnostics, and return the axes.

        Parameters
        ----------
        kind : {"all", "probability", "quantile", "density", "return_level"}
            With covariates the plots are of `residuals`, and ``"residuals"``, which shows them
            in order, replaces ``"return_level"``.
        ax : Axes, or four of them for ``"all"``
        ci, level, rng
            The band of the return levels. The bands of the probability and quantile plots hold
            each ordered value with probability `level` if the fitted distribution is the true one.
        """
        return diagnostics.plot(self, kind, ax, ci, level, rng)

    def _grid(
        self, wanted: Values, name: str, newdata: Any
    ) -> tuple[CovariateRows, Array, Array, pd.Index]:
        """Pair each of the wanted periods or values with each row of `newdata`."""
        numbers, index = as_numbers(wanted, name)
        covariates = self._model.covariate_rows(newdata)
        rows = len(covariates.labels)
        if rows > 1:
            names = [name, covariates.labels.name or "row"]
            index = pd.MultiIndex.from_product([index, covariates.labels], names=names)
        return covariates, np.tile(np.arange(rows), numbers.size), np.repeat(numbers, rows), index

    def _levels(self, period: Values, newdata: Any) -> tuple[DerivedParameters, pd.Index]:
        covariates, row, periods, index = self._grid(period, "period", newdata)
        quantities = self._model.levels(covariates, row, self._model.variate(periods))
        z = np.where(np.isinf(periods), np.inf, quantities.at(self._theta))
        self._model.require_covered(covariates, row, z)
        return quantities, index

    def _rarities(
        self, value: Values, newdata: Any, convert: Any, name: str, *options: Any
    ) -> Values:
        """Give a table if there is an interval, and otherwise a Series or a number."""
        model = self._model
        covariates, row, values, index = self._grid(value, "value", newdata)
        variates = model.variates(covariates, row, values)

        def levels_at(which: Array, variate: Array) -> DerivedParameters:
            return model.levels(covariates, row[which], variate)

        table = self._rarity(variates, levels_at, COMMONEST, convert, *options).set_axis(index)
        if "lower" in table:
            return table
        estimates = table["estimate"].rename(name)
        if np.ndim(value) > 0:
            labelled = isinstance(value, pd.Series) and len(value) == len(estimates)
            return estimates.set_axis(value.index) if labelled else estimates
        return float(estimates.iloc[0]) if len(row) == 1 else estimates.set_axis(covariates.labels)
