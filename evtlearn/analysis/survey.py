"""The same analysis of every station in a file. One that fails does not stop the others."""

from typing import Any, NamedTuple

from evtlearn._core.progress import track
from evtlearn.analysis.findings import Findings
from evtlearn.analysis.journal import DATA, Journal
from evtlearn.analysis.origin import Origin
from evtlearn.analysis.running import examine
from evtlearn.analysis.settings import Settings
from evtlearn.analysis.stations import Station
from evtlearn.errors import DataError, FitError
from evtlearn.inputs.observations import observations


class Outcome(NamedTuple):
    """One station's findings, or the reason that it has none."""

    station: str
    column: str
    warnings: tuple[str, ...]
    found: Findings | None = None
    reason: str | None = None

    @property
    def status(self) -> str:
        """``"ok"`` or ``"failed"``."""
        return "failed" if self.found is None else "ok"


class Survey(NamedTuple):
    """Every station's outcome.

    Attributes
    ----------
    source
        The ``file``, its ``sha256`` and its ``layout``.
    warnings
        Those that concern the whole file.
    """

    outcomes: list[Outcome]
    settings: Settings
    title: str
    source: dict[str, Any]
    warnings: tuple[str, ...]

    @property
    def labels(self) -> list[str]:
        """Each outcome's station, with its column if a station has several."""
        several = len({each.station for each in self.outcomes}) < len(self.outcomes)
        return [f"{e.station}, {e.column}" if several else e.station for e in self.outcomes]


def survey(
    stations: list[Station], shared: list[str], settings: Settings, title: str | None
) -> Survey:
    """Analyse each station with the same checked settings."""
    source = {key: stations[0].series.attrs[key] for key in ("file", "sha256", "layout")}
    outcomes = [_outcome(each, settings) for each in track(stations, "stations", True)]
    warnings = tuple(f"Whole file: {each}" for each in shared)
    return Survey(outcomes, settings, title or f"Extremes in {source['file']}", source, warnings)


def outcome_of(found: Findings) -> Outcome:
    """Describe an analysis that succeeded."""
    return Outcome(found.station or "", found.name, found.warnings, found)


def _outcome(station: Station, settings: Settings) -> Outcome:
    journal, series, reason = Journal(), station.series, station.refusal
    for doubt in station.doubts:
        journal.say(DATA, doubt)
    if reason is None:
        origin = Origin(settings.given(), series.attrs["file"], station.preamble)
        try:
            with journal.about(DATA):
                data = observations(series)
            found = examine(data, settings, origin, journal, station.name)
            return outcome_of(found)._replace(station=station.name)
        except (DataError, FitError) as error:
            reason = str(error).partition(" Before that: ")[0]
    return Outcome(station.name, str(series.name), journal.sentences(settings), reason=reason)
