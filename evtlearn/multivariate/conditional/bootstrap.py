"""Intervals for a conditional model, from its bootstrap refits."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn._core.checks import check_choice, check_fraction
from evtlearn._core.display import Tabular
from evtlearn.errors import DataError
from evtlearn.inference.intervals.bootstrap import keep_successes, percentiles
from evtlearn.multivariate.conditional.model import ConditionalModel
from evtlearn.multivariate.conditional.predictions import parameters, predict, probability
from evtlearn.multivariate.margins.ranks import RESAMPLED_INTERVALS


@dataclass(frozen=True, repr=False, eq=False)
class ConditionalBootstrap(Tabular):
    """Refits of the margins and the dependence. Its methods give percentile intervals.

    Attributes
    ----------
    failed : int
        How many resamples had no fit and are left out.
    """

    _original: ConditionalModel
    _models: tuple[ConditionalModel, ...]
    _names: tuple[Any, ...]
    failed: int

    @property
    def params(self) -> pd.DataFrame:
        """The estimates, by refit and variable."""
        tables = [parameters(model, self._names) for model in self._models]
        return pd.concat(tables, keys=range(len(tables)), names=["refit"])

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """Tabulate every parameter with its standard error and its interval.

        Parameters
        ----------
        level : float
            The confidence level.

        Returns
        -------
        DataFrame
            By variable and parameter: ``stderr`` beside ``estimate``, ``lower`` and ``upper``.
        """
        table = self._intervals(lambda m: parameters(m, self._names).stack(), level)
        table.insert(1, "stderr", self.params.groupby("variable").std().stack())
        return table.rename_axis(["variable", "parameter"])

    def confint(self, level: float = 0.95) -> pd.DataFrame:
        """Tabulate α and β with their intervals.

        Parameters
        ----------
        level : float
            The confidence level.

        Returns
        -------
        DataFrame
            By variable and parameter: ``estimate``, ``lower`` and ``upper``.
        """
        return self._intervals(
            lambda m: parameters(m, self._names)[["alpha", "beta"]].stack(), level
        )

    def predict(
        self,
        quantile: float | None = None,
        *,
        above: float | None = None,
        quantiles: Sequence[float] = (0.05, 0.5, 0.95),
        ci: str | None = "auto",
        level: float = 0.95,
    ) -> pd.DataFrame:
        """Give an interval for each entry of `ConditionalFit.predict`.

        Parameters
        ----------
        quantile, above : float, optional
            The level that the given variable exceeds, as a quantile or in its units. By default it
            is the fit's threshold.
        quantiles : sequence of float
            The probabilities of the conditional quantiles.
        ci : {"auto", "bootstrap", "nonparametric", None}
            Any but None gives a percentile interval from resampled rows.
        level : float
            The confidence level.

        Returns
        -------
        DataFrame
            A row an entry: ``estimate``, ``lower`` and ``upper``.
        """
        return self._intervals(
            lambda m: predict(m, self._names, m.floor(quantile, above), quantiles).stack(),
            level,
            ci,
        )

    def probability(
        self,
        levels: Mapping[Any, float],
        quantile: float | None = None,
        *,
        above: float | None = None,
        ci: str | None = "auto",
        level: float = 0.95,
    ) -> pd.DataFrame:
        """Give an interval for `ConditionalFit.probability`.

        Parameters
        ----------
        levels : dict
            A level for each of some variables, in the data's units.
        quantile, above : float, optional
            The level that the given variable exceeds, as a quantile or in its units. By default it
            is the fit's threshold.
        ci : {"auto", "bootstrap", "nonparametric", None}
            Any but None gives a percentile interval from resampled rows.
        level : float
            The confidence level.

        Returns
        -------
        DataFrame
            One row: ``estimate``, ``lower`` and ``upper``.
        """

        def chance(model: ConditionalModel) -> pd.Series:
            value = probability(model, self._names, model.floor(quantile, above), levels)
            return pd.Series({"probability": value})

        return self._intervals(chance, level, ci)

    def _intervals(
        self, summary: Callable[[ConditionalModel], Any], level: float, ci: str | None = "auto"
    ) -> pd.DataFrame:
        check_choice("ci", ci, RESAMPLED_INTERVALS)
        check_fraction("level", level)
        table = summary(self._original).to_frame("estimate")
        if ci is None:
            return table
        draws: Array = np.full((len(self._models), len(table)), np.nan)
        for row, model in zip(draws, self._models, strict=True):
            # A refit's margin may end short of the level asked about.
            with suppress(DataError):
                row[:] = summary(model)
        table["lower"], table["upper"] = percentiles(keep_successes(draws)[0], level)
        return table

    def _view(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        counts = f"{len(self._models)} refits succeeded and {self.failed} failed."
        return f"Bootstrap, given {self._names[0]}", self.confint(), [counts]
