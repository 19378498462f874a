"""The questions that a fit with a trend or a season is asked."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Seed, Values
from evtlearn._core.checks import as_numbers, check_fraction, check_positive
from evtlearn.distributions.reduced import gumbel_isf, gumbel_sf
from evtlearn.errors import DataError, FitError, warn
from evtlearn.inference.fit import Fit, with_limits
from evtlearn.inference.model import DerivedParameters
from evtlearn.inputs.labels import labels_of
from evtlearn.inputs.tables import as_table
from evtlearn.univariate.engine.cautions import warn_if_below_zero
from evtlearn.univariate.engine.covariates import CovariateRows
from evtlearn.univariate.engine.tail_model import TailModel
from evtlearn.univariate.results.averaged_levels import (
    averaged_levels,
    averaged_variates,
    levels_at_ratio,
    log_ratios,
)
from evtlearn.univariate.results.period_profile import LevelsAt, rarity_limits

COMMONEST = -3.6  # the reduced variate of a level that is all but certain in any year


@dataclass(frozen=True, repr=False, eq=False)
class ChangingRisk(Fit[TailModel]):
    """The methods of `TailFit` that combine several rows of covariates."""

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
        years : float, optional
            The design life L. By default each row of `newdata` is one year.
        newdata : DataFrame, optional
            The covariates at evenly spaced times through the design life.

        References
        ----------
        Rootzén and Katz (2013), *Water Resources Research* 49, 5964–5972.
        """
        check_fraction("risk", risk)
        risks, index = as_numbers(risk, "risk")
        covariates, years = self._life(years, newdata)
        quantities = self._averaged(covariates, gumbel_isf(risks) + np.log(years))
        return self._level_table(quantities, index, ci, level, n_boot, rng, progress)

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
        """Estimate the chance that a design life passes `value`: `design_life_level` inverted."""
        model, (values, index) = self._model, as_numbers(value, "value")
        covariates, years = self._life(years, newdata)
        self._require_covered_everywhere(covariates, values)
        return self._rarity(
            averaged_variates(model, covariates, values),
            lambda _, variate: averaged_levels(model, covariates, variate),
            COMMONEST,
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
        """
        periods, index = as_numbers(period, "period")
        check_positive("period", periods)
        quantities = self._averaged(
            self._model.covariate_rows(newdata), self._model.variate(periods)
        )
        return self._level_table(quantities, index, ci, level, n_boot, rng, progress)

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

        `newdata` and `reference` are one row each, and give p₁ and p₀. The ratio, or a limit of
        it, is inf where the reference climate's end point lies short of the value.

        References
        ----------
        Paciorek, Stone and Wehner (2018), *Weather and Climate Extremes* 20, 69–80.
        """
        model, (values, index) = self._model, as_numbers(value, "value")
        actual, other = model.covariate_rows(newdata), model.covariate_rows(reference)
        if len(actual.labels) != 1 or len(other.labels) != 1:
            raise DataError("A probability ratio compares two climates: give one row for each.")
        row = np.zeros(values.size, int)
        first, second = (model.variates(climate, row, values) for climate in (actual, other))
        estimates = log_ratios(first, second).at(self._theta)
        if np.isnan(estimates).any():
            raise FitError(
                "The fit makes this value impossible in both climates, so there is no ratio. "
                "Ask about a less extreme value, or include the event in the fit."
            )
        # The search for a limit needs the likelier climate on top, where p₁ stays above zero.
        flipped = estimates[np.abs(estimates).argmax()] < 0
        if flipped:
            first, second, other = second, first, actual
        return self._rarity(
            log_ratios(first, second),
            lambda which, ratio: levels_at_ratio(model, first, other, which, ratio),
            -70.0,
            lambda log_ratio: np.exp(-log_ratio if flipped else log_ratio),
            *(ci, level, n_boot, rng, progress),
        ).set_axis(index)

    def _level_table(
        self, quantities: DerivedParameters, index: pd.Index, *options: Any
    ) -> pd.DataFrame:
        """Tabulate some levels; `options` are the rest of the arguments of `_intervals`."""
        table = self._intervals(quantities, *options).set_axis(index)
        self._check_sign(table["estimate"].to_numpy())
        return table

    def _check_sign(self, levels: Array) -> None:
        # An infinite period asks for the fitted end point, which may well be none.
        if (negative := levels[(levels < 0) & np.isfinite(levels)]).size:
            warn_if_below_zero(negative, np.nanmin(self._model.values) >= 0)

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
        quantities = averaged_levels(self._model, covariates, variate)
        self._require_covered_everywhere(covariates, quantities.report(quantities.at(self._theta)))
        return quantities

    def _require_covered_everywhere(self, covariates: CovariateRows, values: Array) -> None:
        model = self._model
        z = ((model.sign * values).min() - covariates.origin) / model.scale
        model.require_covered(covariates, np.arange(z.size), z)

    def _rarity(
        self,
        rarities: DerivedParameters,
        levels_at: LevelsAt,
        least: float,
        convert: Callable[[Array], Array],
        ci: str | None,
        level: float,
        *bootstrap: Any,
    ) -> pd.DataFrame:
        """Tabulate quantities on a log scale that may be infinite, and convert them at the end."""
        ci = self._default_ci if ci == "auto" else ci
        quantities = DerivedParameters(rarities.count, rarities.function, convert)
        with np.errstate(over="ignore"):
            table = self._intervals(quantities, None if ci == "profile" else ci, level, *bootstrap)
        if ci != "profile":
            return table
        self._require_likelihood("A profile interval")
        progress = bootstrap[-1]
        ends = rarity_limits(self._model, self._theta, rarities, levels_at, level, least, progress)
        if least == COMMONEST and np.isposinf(ends).all(axis=0).any():
            warn(
                "The value lies beyond the end point of every model that the data allow. That "
                "rests wholly on the model's form: do not read it as proof that it cannot happen."
            )
        return with_limits(table, convert(ends))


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
