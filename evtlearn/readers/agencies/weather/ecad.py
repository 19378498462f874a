"""European Climate Assessment & Dataset series."""

import html
import re

from evtlearn.readers.agencies.facts import long_names, station_facts
from evtlearn.readers.agencies.weather.tenths import rescaled
from evtlearn.readers.columns.times import read_times
from evtlearn.readers.context import Parsed
from evtlearn.readers.cutting.grid import Grid

_TENTHS = {"TG": "°C", "TX": "°C", "TN": "°C", "RR": "mm"}
_LONG_NAMES = {
    "TG": "daily mean temperature",
    "TX": "daily maximum temperature",
    "TN": "daily minimum temperature",
    "RR": "daily precipitation",
    "FX": "daily maximum gust",
}


def read(grid: Grid) -> Parsed | None:
    """Read the table, if it has this layout."""
    time, identified = grid.find("DATE"), grid.find("SOUID", "STAID")
    names = [name for name in grid.names if grid.find(f"Q_{name}")]
    if not (time and names and (identified or all(name in _TENTHS for name in names))):
        return None
    log, columns, units = grid.log, {}, {}
    if not identified:
        log.say("The names are those of ECA&D, so whole numbers were read as tenths.")
    for name in names:
        values, quality = grid.numbers(name), grid.numbers(grid.find(f"Q_{name}"))
        values = log.blank(values, (values == -9999) | (quality == 9), "marked as missing", name)
        values = log.blank(values, quality == 1, "marked as suspect", name)
        divisor, units[name] = _scale(name, grid)
        columns[name] = rescaled(values, divisor, name, log)
    labels = {name: grid.text(name).to_numpy() for name in [grid.find("STAID")] if name}
    titles = re.findall(r"(?i)series of station (.+?) *\(STAID: *(\d+)\)", grid.preamble)
    known = {number: name for name, number in titles}
    facts = station_facts(next(iter(labels.values()), list(known)), known)
    facts |= long_names(columns, _LONG_NAMES)
    return Parsed("ECA&D", read_times(grid, time), columns, units, labels, facts=facts)


def _scale(name: str, grid: Grid) -> tuple[float, str]:
    """Return how many stored units make one, and that unit."""
    if name.upper() in _TENTHS:
        return 10, _TENTHS[name.upper()]
    legend = rf"\b{re.escape(name)}\s*:.* in (?:(0\.0*1|1) ?)?([^\n,;\d][^\n,;]*)"
    if stated := re.search(legend, html.unescape(grid.preamble), re.I):
        return round(1 / float(stated[1] or 1)), stated[2].strip()
    grid.log.say(
        "The file does not state its unit, so values are as written, perhaps tenths.", name
    )
    return 1, ""
