"""A fitted univariate model, with its checks. `return_levels` and `risk` hold its other verbs."""

from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

from evtlearn._core.arrays import Array, Seed
from evtlearn.distributions.base import Distribution
from evtlearn.errors import DataError
from evtlearn.inference.comparison import HypothesisTest
from evtlearn.inference.fit import Fit
from evtlearn.inference.intervals.profile_curve import ProfileCurve
from evtlearn.univariate.engine.likelihood import LOG_SIGMA
from evtlearn.univariate.engine.tail_model import TailModel
from evtlearn.univariate.results import diagnostics
from evtlearn.univariate.results.anderson_darling import anderson_darling_test
from evtlearn.univariate.results.levels import (
    levels_of_periods,
)
from evtlearn.univariate.results.risk import Risks
from evtlearn.univariate.results.tail_posterior import TailPosterior


@dataclass(frozen=True, repr=False, eq=False)
class TailFit(Fit[TailModel], Risks):
    """A fit to maxima or to threshold exceedances. `Fit` describes the arguments for intervals.

    A fit with covariates answers for the rows of ``newdata``: a DataFrame, or a dict such as
    ``{"t": 130}``. With more than one row, the result's index gains a level for the row.

    Attributes
    ----------
    missing : int
        How many missing values were left out.
    """

    missing: int = 0

    def _posterior_type(self) -> type[TailPosterior]:
        return TailPosterior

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
        """Return the distribution of one block's maximum, or of a value above the threshold.

        Parameters
        ----------
        newdata : DataFrame or dict, optional
            The covariates at which to answer, if the fit has any.

        Returns
        -------
        Distribution
            In the data's units, with a set of parameters for each row of `newdata`.
        """
        return self._model.distribution(self._theta, self._model.covariate_rows(newdata))

    def profile_return_level(
        self, period: float, level: float = 0.95, newdata: Any = None
    ) -> ProfileCurve:
        """Trace the profile log-likelihood of one return level.

        Parameters
        ----------
        period : float
            The return period, in years.
        level : float
            The confidence level of the interval that the curve marks.
        newdata : DataFrame or dict, optional
            The covariates at which to answer, if the fit has any.

        Returns
        -------
        ProfileCurve
            The curve and its limits, with ``.plot()``.
        """
        derived, index = levels_of_periods(self._model, self._theta, period, newdata)
        if len(index) != 1:
            raise DataError("A profile is of one level: give one period and one row of newdata.")
        name = f"{index[0]:g}-year level of {self._model.label}"
        return self._profile_curve(derived, 0, name, level)

    def residuals(self) -> pd.Series:
        """Return log(1 + ξz)/ξ: standard Gumbel for maxima, standard exponential for excesses.

        With ``resolution=``, tied values are spread over their interval, as they are in the plots.

        Returns
        -------
        Series
            A residual for each block or exceedance, with its label.
        """
        return diagnostics.residuals(self)

    def anderson_darling(
        self, n_boot: int = 999, *, rng: Seed = None, progress: bool = True
    ) -> HypothesisTest:
        r"""Test the fit, by a statistic that weights both tails.

        .. math:: A^2 = -n - \frac1n \sum_i (2i - 1) [\log u_{(i)} + \log(1 - u_{(n+1-i)})]

        The u are the fitted probabilities of the data. Since the parameters were estimated, the
        p-value comes from refitting `n_boot` samples simulated from the fit (Stephens 1977;
        Stute, González Manteiga and Presedo Quindimil 1993). Heavy rounding inflates A², except
        in amounts that the fit censors, and with ``resolution=``.

        Parameters
        ----------
        n_boot, rng, progress : optional
            The number of refits, their seed, and whether slow work shows a progress bar.

        Returns
        -------
        HypothesisTest
            A small p-value is evidence against the model.
        """
        return anderson_darling_test(self._model, self._theta, n_boot, rng, progress)

    def plot_data(
        self, kind: str, *, ci: str | None = "auto", level: float = 0.95, rng: Seed = None
    ) -> pd.DataFrame:
        """Return the numbers behind ``plot(kind)``.

        Parameters
        ----------
        kind : str
            One panel of `plot`.
        ci, level, rng : optional
            The bands, as for `plot`.

        Returns
        -------
        DataFrame
            The curve or the points, with ``lower`` and ``upper`` where there is a band.
        """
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
        """Draw the diagnostics.

        Parameters
        ----------
        kind : {"all", "probability", "quantile", "density", "return_level"}
            With covariates the plots are of `residuals`, and ``"residuals"``, which shows them
            in order, replaces ``"return_level"``.
        ax : Axes, optional
            Where to draw; four of them for ``"all"``.
        ci, level, rng : optional
            The band of the return levels. The bands of the probability and quantile plots hold
            each ordered value with probability `level` if the fitted distribution is the true one.

        Returns
        -------
        Axes
            The panel, or an array of the four.
        """
        return diagnostics.plot(self, kind, ax, ci, level, rng)
