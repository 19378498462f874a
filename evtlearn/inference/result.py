"""What a fit and a posterior share, so that one class of verbs can serve both."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

import pandas as pd

from evtlearn._core.arrays import Array, Seed
from evtlearn.inference.intervals.profile import LimitFinder
from evtlearn.inference.model import DerivedParameters, Model

M = TypeVar("M", bound=Model)


class Result(ABC, Generic[M]):
    """A model, an estimate θ, and a way to put limits on any function of θ."""

    _model: M
    _theta: Array

    @abstractmethod
    def _interval_kind(self, ci: str | None) -> str | None:
        """Check `ci`, and say what "auto" stands for."""

    @abstractmethod
    def _intervals(
        self,
        derived: DerivedParameters,
        ci: str | None,
        level: float,
        n_boot: int = 1000,
        rng: Seed = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Tabulate each ``estimate``, and unless `ci` is None its ``lower`` and ``upper``."""

    def _limit_finder(self, ci: str | None) -> LimitFinder | None:
        """Return the search for this kind of interval, if it follows a profile likelihood."""
        return None

    def _doubt(self, ci: str | None, derived: DerivedParameters) -> None:
        """Warn if this kind of interval is known to miss these quantities too often."""
