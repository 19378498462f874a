"""Everything that one analysis found, for the modules that write it up."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from evtlearn.analysis.models import Branch, Settings, Trend, is_dated, kind_of
from evtlearn.inputs.observations import Observations


@dataclass(frozen=True, eq=False)
class Findings:
    """The record and its models.

    Attributes
    ----------
    coverage
        Every block, as `blocks` lists them.
    branches
        ``"gev"`` and ``"gpd"`` as far as the record allows them, with the main one first.
    reading
        The arguments with which the file was read, or None if there was no file.
    """

    source: Observations
    coverage: pd.DataFrame
    branches: dict[str, Branch]
    settings: Settings
    reading: dict[str, Any] | None
    warnings: tuple[str, ...] = ()

    @cached_property
    def series(self) -> pd.Series:
        """The values, with any times as pandas' own."""
        return self.source.with_plain_times()

    @property
    def dated(self) -> bool:
        """Whether each value has a time."""
        return is_dated(self.source)

    @property
    def kind(self) -> str:
        """Whether the values are maxima, peaks or a whole record."""
        return kind_of(self.source, self.settings)

    @property
    def model(self) -> str:
        """The name of the main model."""
        return next(iter(self.branches))

    @property
    def main(self) -> Branch:
        """The main model's results."""
        return self.branches[self.model]

    @property
    def other(self) -> Branch | None:
        """The results to compare them with."""
        return next((each for each in self.branches.values() if each is not self.main), None)

    @property
    def trend(self) -> Trend | None:
        """The main model's trend test, or else the other's."""
        return next((each.trend for each in self.branches.values() if each.trend), None)

    @property
    def name(self) -> str:
        """What the values are called."""
        return "value" if self.series.name is None else str(self.series.name)

    @property
    def units(self) -> str | None:
        """What they are measured in."""
        return self.source.units
