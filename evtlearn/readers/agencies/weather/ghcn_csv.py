"""NOAA GHCN-Daily as CSV: a column an element with its attributes, or a row a value."""

import re

import numpy as np
import pandas as pd

from evtlearn.readers.agencies.facts import long_names, names_by_number, station_facts
from evtlearn.readers.agencies.weather.ghcn import LONG_NAMES, UNITS, flagged, from_long
from evtlearn.readers.agencies.weather.tenths import is_whole
from evtlearn.readers.columns.times import read_times, require_times
from evtlearn.readers.context import Parsed
from evtlearn.readers.cutting.grid import Grid


def read(grid: Grid) -> Parsed | None:
    """Read the table, if it has either layout."""
    first = ",".join(grid.layout.rows[0][:4])
    if re.fullmatch(r"[A-Z]{2}[\w-]{9},[\d/.-]{8,10},[A-Z]\w{3},-?\d+", first):
        return _long(grid)
    elements = [name for name in grid.names if grid.find(f"{name}_ATTRIBUTES")]
    # The summaries of the day (GSOD) and of the month look alike, but have other units and flags.
    if not grid.find("DATE") or grid.find("FRSHTT"):
        return None
    if re.fullmatch(r"\d{4}(-\d\d)?", grid.first_cell(grid.find("DATE"))):
        return None
    if elements:
        return _wide(grid, elements)
    for name in filter(None, map(grid.find, ("PRCP", "TMAX", "TMIN", "TAVG"))):
        if grid.find("STATION") and is_whole(grid.numbers(name, counted=False)):
            grid.log.say(
                "Values are as written, but NOAA's whole numbers may be tenths or °F.", name
            )
    return None


def _long(grid: Grid) -> Parsed:
    station, day, element, value, *flags = [*grid.names, "", "", ""]
    times, values = read_times(grid, day), grid.numbers(value)
    require_times(grid, times, {value: values}, [day])
    texts = {"station": station, "element": element} | dict(
        zip(("measurement", "quality", "source"), flags, strict=False)
    )
    rows = pd.DataFrame({key: grid.text(name) for key, name in texts.items()})
    return from_long(rows.assign(time=times, value=values).dropna(subset="time"), grid.log)


def _wide(grid: Grid, elements: list[str]) -> Parsed:
    stored = {name: grid.numbers(name) for name in elements}
    whole = all(map(is_whole, stored.values()))
    bulk = whole and [name.upper() for name in grid.names[:3]] == ["STATION", "DATE", "LATITUDE"]
    if bulk:
        # An export has rain in decimals, but temperatures alone could be whole °F.
        proved = np.any(stored.get(grid.find("PRCP"), 0) > 0)
        said = "The columns are in NOAA's bulk order, so whole numbers were read as tenths."
        grid.log.say(said, serious=not proved)
    else:
        grid.log.say("The file does not state its units, so values are as written.", serious=whole)
    columns, units = {}, {}
    for name, values in stored.items():
        codes, written = pd.factorize(grid.text(grid.find(f"{name}_ATTRIBUTES")))
        flags = np.char.strip([f"{cell},,".split(",")[:3] for cell in written])[codes].T
        columns[name] = flagged(values, flags, name, grid.log)
        if bulk and name.upper() in UNITS:
            units[name], divisor = UNITS[name.upper()]
            columns[name] /= divisor
    stations, times = grid.text(grid.find("STATION")), read_times(grid, grid.find("DATE"))
    facts = station_facts(stations, names_by_number(stations, grid.text(grid.find("NAME"))))
    facts |= long_names(columns, LONG_NAMES)
    return Parsed(
        "GHCN-Daily", times, columns, units, {"STATION": stations.to_numpy()}, facts=facts
    )
