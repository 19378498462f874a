"""A fit to exceedances: the rate, and quantiles of a single observation."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Seed, Values
from evtlearn._core.checks import check_fraction
from evtlearn.errors import DataError, warn
from evtlearn.inference.model import DerivedParameters
from evtlearn.univariate.engine.threshold_model import NO_RATE, ThresholdModel
from evtlearn.univariate.results.levels import (
    by_row,
    from_angle,
)
from evtlearn.univariate.results.return_levels import ReturnLevels
from evtlearn.univariate.results.tail_fit import TailFit
from evtlearn.univariate.results.tail_posterior import TailPosterior


class Exceedances(ReturnLevels):
    """The verbs that only a model of exceedances has."""

    _model: ThresholdModel

    @property
    def threshold(self) -> float | pd.Series:
        """The threshold: a number, or a Series if it varies."""
        model = self._model
        values = model.sign * model.data.threshold
        if model.constant_threshold:
            return float(values[0])
        return pd.Series(values, index=model.data.labels(np.arange(values.size)), name="threshold")

    @property
    def exceedances(self) -> pd.Series:
        """The values that were fitted: every exceedance, or the peak of each cluster."""
        model = self._model
        return pd.Series(model.values[:, 0], model.index, name=model.data.source.name, copy=True)

    @property
    def years(self) -> float:
        """The time observed, in years; for a seasonal record, in seasons."""
        if self._model.years is None:
            raise DataError(NO_RATE)
        return self._model.years

    @property
    def rate(self) -> float:
        """The number of independent events in a year."""
        return self._model.observation_rate(self._theta)

    @property
    def fraction(self) -> float:
        """The share of the observations that exceed the threshold."""
        return float(self._model.data.exceeds.mean())

    def quantile(
        self,
        p: Values,
        ci: str | None = "auto",
        level: float = 0.95,
        newdata: Any = None,
        *,
        n_boot: int = 1000,
        rng: Seed = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        r"""Estimate the p quantile of one observation, which finance calls the value at risk.

        .. math:: x_p = u + \sigma \{[\zeta_u/(1 - p)]^{\xi} - 1\}/\xi

        Here ζᵤ is `fraction`. No `per_year` is needed.

        Parameters
        ----------
        p : float or list
            Probabilities of not exceeding; for a lower tail they are small.
        ci, level : optional
            The kind of interval and its confidence level; see `Fit`.
        newdata : DataFrame or dict, optional
            The covariates at which to answer, if the fit has any.
        n_boot, rng, progress : optional
            For intervals that simulate; see `Fit`.

        Returns
        -------
        DataFrame
            By p: ``estimate``, ``lower`` and ``upper``.
        """
        derived, index = self._beyond(p, newdata, mean=False)
        return self._level_table(derived, index, ci, level, n_boot, rng, progress)

    def expected_shortfall(
        self,
        p: Values,
        ci: str | None = "auto",
        level: float = 0.95,
        newdata: Any = None,
        *,
        n_boot: int = 1000,
        rng: Seed = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        r"""Estimate the mean of the observations beyond the p quantile; inf if ξ ≥ 1.

        .. math:: x_p + [\sigma + \xi (x_p - u)]/(1 - \xi)

        Parameters
        ----------
        p : float or list
            Probabilities of not exceeding; for a lower tail they are small.
        ci, level : optional
            The kind of interval and its confidence level; see `Fit`.
        newdata : DataFrame or dict, optional
            The covariates at which to answer, if the fit has any.
        n_boot, rng, progress : optional
            For intervals that simulate; see `Fit`.

        Returns
        -------
        DataFrame
            By p: ``estimate``, ``lower`` and ``upper``.

        References
        ----------
        McNeil, Frey and Embrechts (2015), *Quantitative Risk Management*, section 5.2.
        """
        derived, index = self._beyond(p, newdata, mean=True)
        return self._level_table(derived, index, ci, level, n_boot, rng, progress)

    def _beyond(self, p: Values, newdata: Any, mean: bool) -> tuple[DerivedParameters, pd.Index]:
        check_fraction("p", p)
        model = self._model
        if model.data.timeline.given_years is not None:
            warn(
                "With years= the values are only the peaks, so this is a quantile of one peak, not "
                "of one observation. Fit the whole record, or leave years= out if peaks are meant."
            )
        covariates, row, probability, index = by_row(self._model, p, "p", newdata)
        variate = -(np.log1p(-probability) if model.sign > 0 else np.log(probability))

        def function(theta: Array, which: Array) -> Array:
            mu, sigma, xi = model.at(theta, covariates, row[which])
            h = variate[which] + model.log_share(theta)
            quantile = mu + sigma * model.expand(h, xi, theta)
            if not mean:
                return quantile
            # As an angle, the mean passes smoothly through infinity at ξ = 1.
            return np.arctan2(xi - 1, quantile * (1 - xi) + sigma * model.overshoot(h, xi, theta))

        def report(values: Array) -> Array:
            return model.to_values(from_angle(values) if mean else values, covariates.origin[row])

        mu, sigma, xi = model.at(self._theta, covariates, row)
        lowest = mu + sigma * model.expand(variate + model.log_share(self._theta), xi, self._theta)
        model.require_covered(covariates, row, lowest)
        rate = model.log_rate(self._theta) if model.has_rate else 0.0
        yearly = variate + model.log_share(self._theta) - rate
        return DerivedParameters(len(row), function, report, yearly), index


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ThresholdPosterior(TailPosterior, Exceedances):
    """The posterior of a `ThresholdFit`. Its `rate` and `fraction` are those observed."""

    _model: ThresholdModel


@dataclass(frozen=True, repr=False, eq=False)
class ThresholdFit(TailFit, Exceedances):
    """A fit to the values beyond a threshold. Its intervals carry the uncertainty of their rate."""

    _model: ThresholdModel

    def _posterior_type(self) -> type[ThresholdPosterior]:
        return ThresholdPosterior
