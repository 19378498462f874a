"""USGS NWIS daily values, in the tab-separated RDB layout."""

import re

import numpy as np

from evtlearn.readers.agencies.facts import station_facts
from evtlearn.readers.agencies.rivers import usgs
from evtlearn.readers.columns.times import read_times
from evtlearn.readers.context import Parsed
from evtlearn.readers.cutting.grid import Grid

_UNITS = {"00060": "ft³/s", "00065": "ft", "00010": "°C", "00045": "inches"}
_WORDS = {
    "00060": "discharge",
    "00065": "gage height",
    "00010": "water temperature",
    "00045": "precipitation",
}
_STATISTICS = {"00001": "maximum", "00002": "minimum", "00003": "mean", "00006": "total"}
_NO_VALUE = r"Ice|Eqp|Ssn|Dis|Rat|Fld|Pr\b|Nd|--|\*\*\*"


def read(grid: Grid) -> Parsed | None:
    """Read the table, if it has this layout."""
    time = grid.find("datetime", "dv_dt")
    flags = {n: grid.find("dv_cd" if n.lower() == "dv_va" else f"{n}_cd") for n in grid.names}
    flags = {name: flag for name, flag in flags.items() if flag}
    if not (time and flags and grid.find("agency_cd") and grid.find("site_no")):
        return None
    sites = grid.text(grid.find("site_no"))
    log, columns = grid.log, {}
    for name, coded in flags.items():
        written, values = grid.text(name), grid.numbers(name, counted=False)
        codes = grid.text(coded) + " " + written.where(np.isnan(values), "")
        dry, status = (codes.str.contains(p, case=False).to_numpy() for p in ("Dry", _NO_VALUE))
        # A dry river has no flow, but its stage and temperature are not zero.
        if re.search(r"[_ ]\d{5}", name) and "00060" not in name:
            dry = np.zeros_like(dry)
        lost = ~dry & (
            status | (values == -999999) | (np.isnan(values) & (written != "").to_numpy())
        )
        log.count(lost, "value(s) with a status such as Ice or Eqp became missing.", name)
        columns[name] = log.zero(np.where(lost, np.nan, values), dry, "dry day(s)", name)
        flooded = codes.str.contains("Fld", case=False).to_numpy()
        log.count(flooded, "gap(s) are from flood damage, and may hide the largest flow.", name)
        bounds = (codes + written).str.contains("[<>]").to_numpy()
        log.count(bounds, "value(s) are only bounds, and were kept.", name)
        for pattern, said in ((r"^\S*P(?!r)", "provisional"), (r"^[AP]?[: ]?e\b", "estimated")):
            log.count(
                codes.str.contains(pattern).to_numpy(), f"value(s) are {said}.", name, serious=False
            )
    units = {
        n: unit for n in columns for code, unit in _UNITS.items() if re.search(f"[_ ]{code}", n)
    }
    labels = {"site_no": sites.to_numpy()}
    numbers = [site for site in sites.unique() if site.isdecimal()]
    facts = station_facts(numbers, usgs.site_names(grid.preamble))
    facts["long_names"] = {n: words for n in columns if (words := _long_name(n, grid.preamble))}
    return Parsed("USGS daily values", read_times(grid, time), columns, units, labels, facts=facts)


def _long_name(name: str, comments: str) -> str:
    """Put a name such as 51605_00060_00003, a series, parameter and statistic, into words."""
    if not (codes := re.fullmatch(r"\d+[_ ](\d{5})(?:[_ ](\d{5}))?", name)):
        return ""
    parameter, statistic = codes.groups()
    legend = re.search(rf"(?m)^#.* {parameter} [ \d-]*([A-Za-z][^,(\n]*)", comments)
    words = _WORDS.get(parameter) or (legend[1].strip() if legend else "")
    return (
        f"daily {_STATISTICS[statistic]} {words}" if words and statistic in _STATISTICS else words
    )
