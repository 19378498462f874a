"""Everything that one analysis found, for the modules that write it up."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from evtlearn.analysis.fitting.journal import COMPARISON, Journal
from evtlearn.analysis.fitting.models import Branch, Trend, average_branch
from evtlearn.analysis.fitting.origin import Origin
from evtlearn.analysis.fitting.remedies import with_open_remedies
from evtlearn.analysis.fitting.settings import Settings, is_dated, kind_of
from evtlearn.errors import DataError, FitError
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
    settings
        The options, with the defaults that the file states.
    title
        What the user called the report.
    heard
        The warnings as the library gave them, so that a fit's notes need not repeat them.
    """

    source: Observations
    coverage: pd.DataFrame
    branches: dict[str, Branch]
    settings: Settings
    origin: Origin
    title: str | None = None
    warnings: tuple[str, ...] = ()
    heard: tuple[str, ...] = ()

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

    @cached_property
    def second_opinion(self) -> tuple[Branch | None, tuple[str, ...]]:
        """The average over thresholds, unless it is the main model, and its warnings."""
        if self.kind != "record" or self.main.average is not None:
            return None, ()
        journal, branch = Journal(), None
        with journal.about(COMPARISON):
            try:
                branch = average_branch(self.source, self.settings)
            except (DataError, FitError) as error:
                journal.say(COMPARISON, f"There is none. {error}")
        return branch, tuple(with_open_remedies(each, self.settings) for each in journal.subjects)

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

    @property
    def long_name(self) -> str | None:
        """What the file says that they are."""
        attrs = self.source.attrs
        stated = attrs.get("long_name") or attrs.get("long_names", {}).get(self.source.name)
        return str(stated) if stated else None

    @property
    def station(self) -> str | None:
        """Where they were measured."""
        station = self.source.attrs.get("station")
        return None if station is None else str(station)

    @property
    def block_years(self) -> int:
        """The length of the blocks of some maxima, which may be several years."""
        gev = self.branches["gev"]
        return max(round(gev.years / gev.fit.nobs), 1)

    @property
    def blocks_are(self) -> str:
        """The word for the rows of `coverage`."""
        return "years" if self.kind == "maxima" and self.block_years == 1 else "blocks"

    @property
    def interval(self) -> str:
        """Where the limits of the levels come from."""
        if self.main.average is not None:
            return "posterior"
        return "profile" if self.settings.method == "mle" else "calibrated"

    def notes(self, branch: Branch) -> tuple[str, ...]:
        """Return what a fit or an average notes of itself, less its warnings."""
        notes = (branch.average or branch.fit).notes
        return tuple(note for note in notes if note not in self.heard)
