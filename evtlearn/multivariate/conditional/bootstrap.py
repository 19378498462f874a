"""Intervals for a conditional model, from its bootstrap refits."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn._core.checks import check_fraction
from evtlearn._core.display import Tabular
from evtlearn.errors import DataError
from evtlearn.inference.intervals.bootstrap import keep_successes, percentiles
from evtlearn.multivariate.conditional.model import ConditionalModel
from evtlearn.multivariate.conditional.predictions import parameters, predict, probability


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
        """Tabulate every parameter with its standard error and its interval."""
        table = self._intervals(lambda m: parameters(m, self._names).stack(), level)
        table.insert(1, "stderr", self.params.groupby("variable").std().stack())
        return table.rename_axis(["variable", "parameter"])

    def confint(self, level: float = 0.95) -> pd.DataFrame:
        """Tabulate α and β with their intervals."""
        return self._intervals(
            lambda m: parameters(m, self._names)[["alpha", "beta"]].stack(), level
        )

    def predict(
        self,
        quantile: float | None = None,
        *,
        above: float | None = None,
        quantiles: Sequence[float] = (0.05, 0.5, 0.95),
        level: float = 0.95,
    ) -> pd.DataFrame:
        """Give an interval for each entry of `ConditionalFit.predict`."""
        return self._intervals(
            lambda m: predict(m, self._names, m.floor(quantile, above), quantiles).stack(), level
        )

    def probability(
        self,
        levels: Mapping[Any, float],
        quantile: float | None = None,
        *,
        above: float | None = None,
        level: float = 0.95,
    ) -> pd.DataFrame:
        """Give an interval for `ConditionalFit.probability`."""

        def chance(model: ConditionalModel) -> pd.Series:
            value = probability(model, self._names, model.floor(quantile, above), levels)
            return pd.Series({"probability": value})

        return self._intervals(chance, level)

    def _intervals(self, summary: Callable[[ConditionalModel], Any], level: float) -> pd.DataFrame:
        check_fraction("level", level)
        table = summary(self._original).to_frame("estimate")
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
