"""What NOAA's GHCN-Daily layouts share: elements, units and flags."""

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError
from evtlearn.readers.agencies.facts import long_names, station_facts
from evtlearn.readers.agencies.weather.tenths import rescaled
from evtlearn.readers.context import Log, Parsed

#: For each element, its unit and how many stored units make one.
UNITS = {
    element: scale
    for elements, scale in {
        "PRCP MDPR EVAP MDEV WESD WESF THIC": ("mm", 10),
        "TMAX TMIN TAVG TOBS ADPT AWBT MDTN MDTX MNPN MXPN": ("°C", 10),
        "AWND WSF1 WSF2 WSF5 WSFG WSFI WSFM": ("m/s", 10),
        "ASLP ASTP": ("hPa", 10),
        "SNOW SNWD": ("mm", 1),
    }.items()
    for element in elements.split()
}
# Soil temperatures are named for their ground cover and depth.
UNITS |= {f"S{end}{code:02}": ("°C", 10) for end in "NX" for code in range(88)}
LONG_NAMES = {
    "PRCP": "daily precipitation",
    "SNOW": "daily snowfall",
    "SNWD": "snow depth",
    "TMAX": "daily maximum temperature",
    "TMIN": "daily minimum temperature",
    "TAVG": "daily mean temperature",
    "AWND": "daily mean wind speed",
    "WSFG": "daily maximum gust",
}


def flagged(values: Array, flags: Array, element: str, log: Log) -> Array:
    """Apply the measurement, quality and source flags, which are the rows of `flags`."""
    measurement, quality, source = flags
    values = log.blank(values, values == -9999, "of -9999", element)
    values = log.blank(values, quality != "", "that failed a quality check", element)
    values = log.zero(values, (measurement == "T") & (quality == ""), "trace(s)", element)
    log.count(measurement == "P", "zero(s) were presumed, not measured.", element)
    if element == "PRCP":
        log.count(source == "S", "value(s) from synoptic reports are less reliable.", element)
    if element == "MDPR":
        log.say("These are totals over several days, not daily values.", element)
    return values


def from_long(rows: pd.DataFrame, log: Log) -> Parsed:
    """Spread rows of station, time, element, value and three flags into a column an element."""
    log.count(rows.duplicated().to_numpy(), "row(s) that repeat another exactly were dropped.")
    rows = rows.drop_duplicates()
    if rows.duplicated(["station", "time", "element"]).any():
        raise DataError("it has two values for one element and day: keep one of them.")
    columns = {}
    for element, own in rows.groupby("element", sort=False):
        flags = own[["measurement", "quality", "source"]].to_numpy(dtype=str).T
        values = flagged(own["value"].to_numpy(float), np.char.strip(flags), element, log)
        values = rescaled(values, UNITS.get(element, ("", 1))[1], element, log)
        columns[element] = pd.Series(values, pd.MultiIndex.from_frame(own[["station", "time"]]))
    table = pd.DataFrame(columns)
    units = {name: UNITS[name][0] for name in table if name in UNITS}
    values_by_name = {name: table[name].to_numpy() for name in table}
    stations, times = (table.index.get_level_values(k) for k in (0, 1))
    facts = station_facts(stations) | long_names(table, LONG_NAMES)
    labels = {"station": stations.to_numpy(object)} if "stations" in facts else {}
    return Parsed("GHCN-Daily", pd.DatetimeIndex(times), values_by_name, units, labels, facts=facts)
