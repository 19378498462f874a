"""KNMI daily weather (``etmgeg``) and rain gauges (``neerslaggeg``). RH is rain, not humidity."""

from evtlearn.errors import DataError
from evtlearn.readers.agencies.facts import long_names, station_facts
from evtlearn.readers.agencies.weather.tenths import rescaled
from evtlearn.readers.columns.times import find_times
from evtlearn.readers.context import Parsed
from evtlearn.readers.cutting.grid import Grid

_TENTHS = {
    "°C": "TG TN TX T10N T TD",
    "mm": "RH RHX EV24 RD",
    "m/s": "FHVEC FG FHX FHN FXX FH FF FX",
    "hPa": "PG PX PN P",
    "hours": "SQ DR",
}
_DAILY = {
    "TG": "daily mean temperature",
    "TN": "daily minimum temperature",
    "TX": "daily maximum temperature",
    "RH": "daily precipitation",
    "RD": "daily precipitation",
    "RHX": "daily maximum of hourly precipitation",
    "FG": "daily mean wind speed",
    "FHX": "daily maximum of hourly mean wind speed",
    "FXX": "daily maximum gust",
}


def read(grid: Grid) -> Parsed | None:
    """Read the table, if it has this layout."""
    station = grid.find("STN")
    if not (station and grid.find("YYYYMMDD")):
        return None
    times, used = find_times(grid)
    if times is None:
        raise DataError("it has no valid dates: download it again.")
    # SX is a code for the snow cover.
    labels = {name: grid.text(name).to_numpy() for name in (station, grid.find("SX")) if name}
    columns = {name: grid.numbers(name) for name in grid.names if name not in (*labels, *used)}
    units = {grid.find(name): unit for unit, names in _TENTHS.items() for name in names.split()}
    for name in [name for name in columns if name in units]:
        if name.upper() in ("RH", "RHX", "SQ"):
            columns[name] = grid.log.zero(columns[name], columns[name] == -1, "trace(s)", name)
        columns[name] = rescaled(columns[name], 10, name, grid.log)
    grid.log.say(
        "Tenths were converted. KNMI warns that moves of a station distort trends.", serious=False
    )
    hourly = grid.find("HH", "H")
    facts = station_facts(labels[station]) | long_names(columns, {} if hourly else _DAILY)
    return Parsed("KNMI", times, columns, units, labels, facts=facts)
