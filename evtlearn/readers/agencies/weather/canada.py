"""Environment and Climate Change Canada's daily CSV: each value is followed by its flag."""

import re

from evtlearn.readers.agencies.facts import names_by_number, stated, station_facts, titled
from evtlearn.readers.columns.plain_table import units_of
from evtlearn.readers.columns.times import read_times
from evtlearn.readers.context import Parsed
from evtlearn.readers.cutting.grid import Grid

_OWN_NAMES = ("Climate ID", "Data Quality", "Max Temp Flag", "Total Precip Flag", "Temp Flag")
_UNUSABLE = {
    "M": "flagged as missing",
    "AF": "accumulated over several days",
    "CL": "of an unsure amount or occurrence",
    "NY": "of which only the sign is known",
}


def read(grid: Grid) -> Parsed | None:
    """Read the table, if it has this layout."""
    time = grid.find("Date/Time", "Date/Time (LST)", "Date/Time (UTC)")
    flags = {
        name: grid.find(re.sub(r" \(.*\)$", " Flag", name)) for name in grid.names if "(" in name
    }
    flags = {name: flag for name, flag in flags.items() if flag and flag != name}
    # Others also flag their values, but with other meanings for the same letters.
    if not (time and flags and grid.find(*_OWN_NAMES)):
        return None
    log, columns = grid.log, {}
    for name, flagged in flags.items():
        values, flag = grid.numbers(name), grid.text(flagged).str.upper()
        for letters, reason in _UNUSABLE.items():
            values = log.blank(values, flag.isin(list(letters)), reason, name)
        columns[name] = log.zero(values, flag == "T", "trace(s)", name)
        log.count(
            (flag == "^").to_numpy(), "value(s) rest on incomplete data, and were kept.", name
        )
        log.count((flag == "E").to_numpy(), "value(s) are estimates.", name, serious=False)
    unreviewed = grid.text(grid.find("Data Quality")).isin(["†", "‡"]).to_numpy()
    log.count(unreviewed, "row(s) have not been fully reviewed.", serious=False)
    labels = {name: grid.text(name).to_numpy() for name in [grid.find("Climate ID")] if name}
    numbers = grid.text(grid.find("Climate ID"))
    facts = station_facts(numbers, names_by_number(numbers, grid.text(grid.find("Station Name"))))
    above = titled(
        stated("Climate Identifier", grid.preamble), stated("Station Name", grid.preamble)
    )
    facts = facts or ({"station": above} if above else {})
    times = read_times(grid, time)
    return Parsed("Environment Canada", times, columns, units_of(grid), labels, facts=facts)
