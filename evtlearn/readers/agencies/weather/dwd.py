"""Deutscher Wetterdienst ``produkt`` files. Their quality levels mark no value as bad."""

from evtlearn.readers.agencies.facts import long_names, station_facts
from evtlearn.readers.columns.times import read_times
from evtlearn.readers.context import Parsed
from evtlearn.readers.cutting.grid import Grid

_UNITS = {
    "mm": "RSK RS R1 MO_RR MX_RS JA_RR JA_MX_RS",
    "°C": "TXK TNK TMK TGK TT_TU MO_TT MO_TX MO_TN MX_TX MX_TN JA_TT JA_TX JA_TN JA_MX_TX JA_MX_TN",
    "m/s": "FX FM MX_FX JA_MX_FX",
    "hours": "SDK MO_SD_S JA_SD_S",
    "hPa": "PM VPM",
    "cm": "SHK_TAG SH_TAG NSH_TAG",
}
_LONG_NAMES = {
    "RSK": "daily precipitation",
    "RS": "daily precipitation",
    "R1": "hourly precipitation",
    "TXK": "daily maximum temperature",
    "TNK": "daily minimum temperature",
    "TMK": "daily mean temperature",
    "FX": "daily maximum gust",
    "FM": "daily mean wind speed",
    "MO_RR": "monthly precipitation",
    "MX_RS": "monthly maximum of daily precipitation",
    "MX_TX": "monthly maximum temperature",
    "MX_TN": "monthly minimum temperature",
    "MX_FX": "monthly maximum gust",
    "JA_RR": "annual precipitation",
    "JA_MX_RS": "annual maximum of daily precipitation",
    "JA_MX_TX": "annual maximum temperature",
    "JA_MX_TN": "annual minimum temperature",
    "JA_MX_FX": "annual maximum gust",
}
_CODES = ("QN", "MESS_DATUM_ENDE", "MESS_DATUM_WOZ", "RSKF", "RSF", "RS_IND", "WRTR")


def read(grid: Grid) -> Parsed | None:
    """Read the table, if it has this layout."""
    station, time = grid.find("STATIONS_ID"), grid.find("MESS_DATUM", "MESS_DATUM_BEGINN")
    if not (station and time):
        return None
    columns, labels = {}, {station: grid.text(station).to_numpy()}
    for name in grid.names:
        if name in (station, time) or name.lower() == "eor":
            continue
        if name.upper().startswith(_CODES) or grid.kind(name) not in ("number", ""):
            labels[name] = grid.text(name).to_numpy()
        else:
            values = grid.numbers(name)
            columns[name] = grid.log.blank(values, values == -999, "of -999", name)
    units = {grid.find(name): unit for unit, names in _UNITS.items() for name in names.split()}
    facts = station_facts(labels[station]) | long_names(columns, _LONG_NAMES)
    return Parsed("DWD", read_times(grid, time), columns, units, labels, facts=facts)
