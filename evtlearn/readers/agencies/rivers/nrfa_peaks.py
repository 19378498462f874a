"""The UK National River Flow Archive's annual maxima (``.AM``) and peaks (``.PT``)."""

import re
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError
from evtlearn.readers.agencies import rows
from evtlearn.readers.agencies.facts import FLOW_UNIT, station_facts
from evtlearn.readers.agencies.rivers.sections import Section, entry, stations_of, table_of
from evtlearn.readers.context import Log, Options, Parsed
from evtlearn.readers.values.dates import month_number

_HEADING = re.compile(r'(?im)^[ \t"]*\[ *(station +number|(am|pot) +(details|values)) *\]')
_DATE, _DAY = "%d %b %Y", np.timedelta64(1, "D")


def read(text: str, options: Options, log: Log) -> Parsed | None:
    """Read the file, if it has either layout."""
    if not _HEADING.search(text, 0, rows.HEAD):
        return None
    stations = stations_of(text, log)
    kinds = [[kind for kind in ("am", "pot") if f"{kind} values" in each] for each in stations]
    if not all(kinds):
        raise DataError(
            "it has no [AM Values] or [POT Values] section for a station. Read the station's .AM "
            "or .PT file, or download it again if this is one."
        )
    if any(each != kinds[0][:1] for each in kinds):
        raise DataError("it holds both annual maxima and peaks: keep them in separate files.")
    annual = kinds[0] == ["am"]
    records = [(_maxima if annual else _peaks)(each, options, log) for each in stations]
    numbers = [next(iter(each.get("station number", {}).values()), [""])[0] for each in stations]
    table, facts = pd.concat([peaks for peaks, _ in records]), records[0][1]
    labels = {"stage": table["stage"].to_numpy()} if table["stage"].notna().any() else {}
    if len(stations) > 1:
        labels["station"] = np.repeat(numbers, [len(peaks) for peaks, _ in records]).astype(object)
        if not annual:
            facts = {}
            log.say("Each list of peaks has its own threshold and length: give years= to a fit.")
    what = "annual peak" if annual else "peak"
    facts |= station_facts(numbers)
    facts["long_names"] = {"flow": f"{what} flow", "stage": f"stage at the {what} flow"}
    return Parsed(
        "NRFA annual maxima" if annual else "NRFA peaks over a threshold",
        pd.DatetimeIndex(table["time"]),
        {"flow": table["flow"].to_numpy()},
        {"flow": FLOW_UNIT, "stage": "m"},
        labels,
        annual,
        facts,
    )


def _maxima(
    sections: dict[str, Section], options: Options, log: Log
) -> tuple[pd.DataFrame, dict[str, Any]]:
    peaks = _values(sections["am values"], options, log)
    start = _start_month(sections.get("am details", {}), log)
    years = _years(pd.DatetimeIndex(peaks["time"]), start)
    rejected = np.zeros(len(peaks), bool)
    for line, cells in sections.get("am rejected", {}).items():
        if not re.fullmatch(r"\d{4}(,\d{4})?", ",".join(cells)) or cells[0] > cells[-1]:
            raise rows.damaged(line, "should give the first and last rejected year")
        rejected |= (int(cells[0]) <= years) & (years <= int(cells[-1]))
    peaks = _without(peaks, rejected, "of years that the archive rejects", log)
    shared = pd.Index(years[~rejected]).duplicated() & ~peaks.duplicated().to_numpy()
    log.count(shared, "maxima share their year with another, and were kept.")
    return peaks, {"start_month": start}


def _peaks(
    sections: dict[str, Section], options: Options, log: Log
) -> tuple[pd.DataFrame, dict[str, Any]]:
    peaks, details = _values(sections["pot values"], options, log), sections.get("pot details", {})
    period, limit = entry(details, "record period"), entry(details, "threshold")
    if len(period) != 1 or len(limit) != 1:
        raise DataError(
            "its [POT Details] must have one Record Period line and one Threshold line. Mend "
            "them, or download the file again."
        )
    written = table_of(limit, 1)[0]
    threshold = rows.numbers(written, "flow", options, log)
    rows.require(threshold >= 0, written, "a threshold")
    record, gaps, rejected = (
        _periods(each, options, log)
        for each in (period, sections.get("pot gaps", {}), sections.get("pot rejected", {}))
    )
    peaks = _without(peaks, ~_within(peaks["time"], record), "outside the Record Period", log)
    peaks = _without(peaks, _within(peaks["time"], rejected), "that the archive rejects", log)
    # The first and last day of a gap are partly observed, and real files have peaks on them.
    inside = _within(peaks["time"], gaps + np.array([_DAY, -_DAY]))
    log.count(inside, "peak(s) lie within a stated gap, and were kept.")
    below = (peaks["flow"] < threshold[0]).to_numpy()
    log.count(below, "peak(s) lie below the stated threshold.", "flow", serious=False)

    # Cut the record at every edge, so that a day in two periods is lost only once.
    lost = np.concatenate([gaps, rejected])
    edges = np.unique(np.concatenate([record, lost]).clip(*record[0]))
    days = np.diff(edges) / _DAY
    seen = ~_within(edges[:-1], lost)
    if not seen.any():
        raise DataError("its gaps and rejected periods cover the whole record: use another file.")
    years = float(days[seen].sum() / 365.2425)
    log.say(
        f"These are the peaks over {threshold[0]:g} {FLOW_UNIT} of {years:.2f} observed years, "
        f"without {days[~seen].sum():,.0f} day(s) of gaps and rejected periods.",
        serious=False,
    )
    listed = peaks.drop_duplicates()["flow"].dropna().tolist()
    return peaks, {"threshold": float(threshold[0]), "years": years, "listed_peaks": tuple(listed)}


def _values(section: Section, options: Options, log: Log) -> pd.DataFrame:
    if not section:
        raise DataError("its section of values is empty: the archive has none for this station.")
    cells = table_of(section, 3)
    peaks = pd.DataFrame({"time": rows.times(cells[0], _DATE, options, log)})
    rows.require([len(each) > 1 for each in section.values()], cells[1], "a flow")
    # A stage can lie a little below its datum.
    for name, column, lowest in (("flow", 1, 0), ("stage", 2, -99)):
        values = rows.numbers(cells[column], name, options, log)
        peaks[name] = log.blank(values, values < lowest, "with a negative missing code", name)
    return peaks


def _without(peaks: pd.DataFrame, which: Array, reason: str, log: Log) -> pd.DataFrame:
    if which.any():
        flows = peaks["flow"][which].dropna()
        largest = f" (up to {flows.max():g} {FLOW_UNIT})" if len(flows) else ""
        log.count(which, f"peak(s) {reason}{largest} were dropped.")
    return peaks[~which]


def _start_month(details: Section, log: Log) -> int:
    for line, cells in entry(details, "year type").items():
        kind, month, *_ = (*cells, "", "")
        usual = {"water year": 10, "calendar year": 1}.get(kind.lower(), np.nan)
        start = int(month) if month.isdecimal() else month_number(month) if month else usual
        if not 1 <= start <= 12:
            raise rows.damaged(line, "should name the month in which a year starts")
        return int(start)
    log.say("The file states no year type, so years were taken from October.", serious=False)
    return 10


def _years(times: pd.DatetimeIndex, start: int) -> Array:
    """Name each year for its start. A water year begins at 09:00, and older files have no clock."""
    years = (times.year - (times.month < start)).to_numpy()
    if start == 1:
        return years
    early = (times.month == start) & (times.day == 1) & (times.hour < 9)
    crowded = pd.Index(years).duplicated(keep=False) & ~np.isin(years - 1, years)
    return years - (early & (crowded | (times > times.normalize())))


def _periods(section: Section, options: Options, log: Log) -> Array:
    """Return a row for each period: its start, and its end with the last day included."""
    cells = table_of(section, 2)
    if cells.empty:
        return np.empty((0, 2), "M8[us]")
    first, last = (rows.times(cells[k], _DATE, options, log) for k in cells)
    rows.require(first <= last, cells[1], "an end that follows the start")
    return np.column_stack([first, last.to_numpy() + _DAY * (last == last.normalize())])


def _within(times: Any, periods: Array) -> Array:
    times = np.asarray(times)[:, None]
    return ((periods[:, 0] <= times) & (times < periods[:, 1])).any(axis=1)
