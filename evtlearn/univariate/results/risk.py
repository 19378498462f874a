"""Risk over a design life, through a year, and between two climates."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Seed, Values
from evtlearn._core.checks import as_numbers, check_fraction, check_positive
from evtlearn._core.progress import track
from evtlearn.distributions.reduced import gumbel_isf, gumbel_sf
from evtlearn.errors import DataError, FitError, warn
from evtlearn.inference.intervals.limits import LOST_PROFILE, with_limits
from evtlearn.inference.model import DerivedParameters
from evtlearn.inputs.labels import labels_of
from evtlearn.inputs.tables import as_table
from evtlearn.univariate.engine.covariates import CovariateRows
from evtlearn.univariate.results.averaged_levels import (
    averaged_levels,
    averaged_variates,
)
from evtlearn.univariate.results.ratios import log_ratio_limits, log_ratios
from evtlearn.univariate.results.return_levels import ReturnLevels


class Risks(ReturnLevels):
    """The verbs that can combine several rows of covariates."""

    def design_life_level(
        self,
        risk: Values,
        years: float | None = None,
        newdata: Any = None,
        *,
        ci: str | None = "auto",
        level: float = 0.95,
        n_boot: int = 1000,
        rng: Seed = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        r"""Estimate the level that is exceeded at least once in a design life with this chance.

        .. math:: 1 - \prod_{t=1}^{L} G_t(z) = \text{risk}

        Parameters
        ----------
        risk : float or list
            The chance of at least one exceedance.
        years : float, optional
            The design life L. By default each row of `newdata` is one year.
        newdata : DataFrame, optional
            The covariates at evenly spaced times through the design life.
        ci, level, n_boot, rng, progress : optional
            The kind of interval and its confidence level; see `Fit`.

        Returns
        -------
        DataFrame
            By risk: ``estimate``, ``lower`` and ``upper``.

        References
        ----------
        Rootzén and Katz (2013), *Water Resources Research* 49, 5964–5972.
        """
        check_fraction("risk", risk)
        risks, index = as_numbers(risk, "risk")
        covariates, years = self._life(years, newdata)
        derived = self._averaged(covariates, gumbel_isf(risks) + np.log(years))
        return self._level_table(derived, index, ci, level, n_boot, rng, progress)

    def design_life_risk(
        self,
        value: Values,
        years: float | None = None,
        newdata: Any = None,
        *,
        ci: str | None = "auto",
        level: float = 0.95,
        n_boot: int = 1000,
        rng: Seed = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Estimate the chance that a design life passes `value`: `design_life_level` inverted.

        Parameters
        ----------
        value : float or list
            Levels, in the data's units.
        years : float, optional
            The design life L. By default each row of `newdata` is one year.
        newdata : DataFrame, optional
            The covariates at evenly spaced times through the design life.
        ci, level, n_boot, rng, progress : optional
            The kind of interval and its confidence level; see `Fit`.

        Returns
        -------
        DataFrame
            By value: ``estimate``, ``lower`` and ``upper``.
        """
        model, (values, index) = self._model, as_numbers(value, "value")
        covariates, years = self._life(years, newdata)
        self._require_covered_everywhere(covariates, values)
        return self._variate_table(
            averaged_variates(model, covariates, values),
            lambda _, variate: averaged_levels(model, covariates, variate),
            lambda variate: gumbel_sf(variate - np.log(years)),
            *(ci, level, n_boot, rng, progress),
        ).set_axis(index)

    def annual_return_level(
        self,
        period: Values,
        newdata: Any,
        *,
        ci: str | None = "auto",
        level: float = 0.95,
        n_boot: int = 1000,
        rng: Seed = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        r"""Estimate return levels for the whole year from a seasonal model.

        The rows of `newdata` are evenly spaced times through one year, or through the season that
        the record covers. For twelve monthly maxima the level solves

        .. math:: \prod_{k=1}^{12} G_k(z) = 1 - 1/T,

        and with more rows than blocks each row has its share of the exponent.

        Parameters
        ----------
        period : float or list
            Return periods, in years.
        newdata : DataFrame
            The covariates through the year.
        ci, level, n_boot, rng, progress : optional
            The kind of interval and its confidence level; see `Fit`.

        Returns
        -------
        DataFrame
            By period: ``estimate``, ``lower`` and ``upper``.
        """
        periods, index = as_numbers(period, "period")
        check_positive("period", periods)
        derived = self._averaged(self._model.covariate_rows(newdata), self._model.variate(periods))
        return self._level_table(derived, index, ci, level, n_boot, rng, progress)

    def probability_ratio(
        self,
        value: Values,
        newdata: Any,
        reference: Any,
        *,
        ci: str | None = "auto",
        level: float = 0.95,
        n_boot: int = 1000,
        rng: Seed = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        r"""Estimate how many times likelier a year is to pass `value` in one climate than another.

        .. math:: p_1/p_0

        The ratio, or a limit of it, is inf where the reference climate's end point lies short of
        the value.

        Parameters
        ----------
        value : float or list
            Levels, in the data's units.
        newdata, reference : DataFrame or dict
            One row of covariates each, which give p₁ and p₀.
        ci, level, n_boot, rng, progress : optional
            The kind of interval and its confidence level; see `Fit`.

        Returns
        -------
        DataFrame
            By value: ``estimate``, ``lower`` and ``upper``.

        References
        ----------
        Paciorek, Stone and Wehner (2018), *Weather and Climate Extremes* 20, 69–80.
        """
        model, (values, index) = self._model, as_numbers(value, "value")
        actual, other = model.covariate_rows(newdata), model.covariate_rows(reference)
        if len(actual.labels) != 1 or len(other.labels) != 1:
            raise DataError("A probability ratio compares two climates: give one row for each.")
        ratios = log_ratios(model, actual, other, values)
        if np.isnan(ratios.at(self._theta)).any():
            raise FitError(
                "The fit makes this value impossible in both climates, so there is no ratio. "
                "Ask about a less extreme value, or include the event in the fit."
            )
        ci = self._interval_kind(ci)
        find = self._limit_finder(ci)
        with np.errstate(over="ignore"):
            table = self._intervals(ratios, None if find else ci, level, n_boot, rng, progress)
        if find is not None:
            self._doubt(ci, ratios)
            limits = partial(log_ratio_limits, find, model, self._theta, (actual, other))
            ends = np.transpose([limits(v, level) for v in track(list(values), "ratios", progress)])
            if np.isnan(ends).any():
                warn(LOST_PROFILE)
            with np.errstate(over="ignore"):
                with_limits(table, np.exp(ends))
        return table.set_axis(index)

    def _life(self, years: float | None, newdata: Any) -> tuple[CovariateRows, float]:
        covariates = self._model.covariate_rows(newdata)
        if years is None and newdata is None:
            raise DataError("Give the design life as years=, or a row for each year as newdata=.")
        if years is None:
            _doubt_yearly_rows(newdata)
        years = len(covariates.labels) if years is None else years
        check_positive("years", years)
        return covariates, years

    def _averaged(self, covariates: CovariateRows, variate: Array) -> DerivedParameters:
        derived = averaged_levels(self._model, covariates, variate)
        self._require_covered_everywhere(covariates, derived.report(derived.at(self._theta)))
        return derived

    def _require_covered_everywhere(self, covariates: CovariateRows, values: Array) -> None:
        model = self._model
        z = ((model.sign * values).min() - covariates.origin) / model.scale
        model.require_covered(covariates, np.arange(z.size), z)


def _doubt_yearly_rows(newdata: Any) -> None:
    table = as_table(newdata, "newdata")
    times = labels_of(table).times
    if times is None or len(table) < 3:
        return
    span = float(np.nanmax(times.decimal_years) - np.nanmin(times.decimal_years))
    if not 0.7 < span / (len(table) - 1) < 1.4 and span > 0:
        warn(
            f"Each of the {len(table)} rows of newdata was taken as a year of the design life, but "
            f"their times span {span:.3g} years. Give the design life as years=."
        )
