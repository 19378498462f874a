"""The same analysis of every station in a file. One that fails does not stop the others."""

from typing import Any, NamedTuple

from evtlearn._core.progress import track
from evtlearn.analysis.fitting.findings import Findings
from evtlearn.analysis.fitting.journal import DATA, Journal
from evtlearn.analysis.fitting.origin import Origin
from evtlearn.analysis.fitting.settings import Settings
from evtlearn.analysis.network.stations import Network, Station
from evtlearn.analysis.running import examine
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


def survey(network: Network, settings: Settings, title: str | None) -> Survey:
    """Analyse each station with the same checked settings."""
    source = network.source
    stations = track(network.stations, "stations", True)
    outcomes = [_outcome(each, settings, source["file"]) for each in stations]
    warnings = tuple(f"Whole file: {each}" for each in network.warnings)
    return Survey(outcomes, settings, title or f"Extremes in {source['file']}", source, warnings)


def outcome_of(found: Findings) -> Outcome:
    """Describe an analysis that succeeded."""
    return Outcome(found.station or "", found.name, found.warnings, found)


def _outcome(station: Station, settings: Settings, file: str) -> Outcome:
    journal, origin = Journal(), Origin(settings.given(), file, station.preamble)
    try:
        with journal.about(DATA):
            data = observations(station.read())
        title = data.attrs.get("station") if station.name != station.column else None
        found = examine(data, settings, origin, journal, title or station.name)
    except (DataError, FitError) as error:
        reason = str(error).partition(" Before that: ")[0]
        reason = reason[0].upper() + reason[1:]
        return Outcome(station.name, station.column, journal.sentences(settings), reason=reason)
    return outcome_of(found)._replace(station=station.name)
