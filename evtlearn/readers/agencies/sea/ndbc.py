"""NDBC buoys. Each column has its own missing code, so 999.0 hPa and 99 degrees are real."""

import numpy as np
import pandas as pd

from evtlearn.readers.agencies.facts import long_names
from evtlearn.readers.context import Parsed
from evtlearn.readers.cutting.grid import Grid
from evtlearn.readers.values.cells import SPACES
from evtlearn.readers.values.dates import duration, from_parts
from evtlearn.readers.values.screening import without_codes

_COLUMNS = {
    "WDIR MWD GDR": ("degrees", 999),
    "WSPD GST": ("m/s", 99),
    "WVHT": ("m", 99),
    "DPD APD": ("s", 99),
    "PRES PTDY": ("hPa", 9999),
    "ATMP WTMP DEWP": ("°C", 999),
    "VIS": ("nautical miles", 99),
    "TIDE": ("ft", 99),
    "GTIME": ("hhmm", 9999),
}
_LONG_NAMES = {
    "WVHT": "significant wave height",
    "WSPD": "wind speed",
    "GST": "wind gust",
    "DPD": "dominant wave period",
    "APD": "average wave period",
    "PRES": "sea-level pressure",
    "ATMP": "air temperature",
    "WTMP": "sea temperature",
}
_OLD_NAMES = {"WD": "WDIR", "BAR": "PRES", "BARO": "PRES"}


def read(grid: Grid) -> Parsed | None:
    """Read the table, if it has this layout."""
    names = [name.upper().lstrip("#").removesuffix(".1") for name in grid.names]
    if names[0] not in ("YY", "YYYY") or names[1:4] != ["MM", "DD", "HH"]:
        return None
    if not {"WSPD", "WVHT"} & set(names):
        return None
    if grid.layout.separator == SPACES:
        grid.require_full(grid.cells.iloc[:, -2 if names[-1] == "TIDE" else -1].isna())
    count = 5 if names[4] == "MM" else 4
    year, month, day, hour, *minute = (grid.numbers(name) for name in grid.names[:count])
    times = from_parts(np.where(year < 100, year + 1900, year), month, day)
    known = {name: about for listed, about in _COLUMNS.items() for name in listed.split()}
    columns, units = {}, {}
    for written, name in zip(grid.names[count:], names[count:], strict=True):
        name, values = _OLD_NAMES.get(name, name), grid.numbers(written)
        if name in known:
            units[name], code = known[name]
            values = grid.log.blank(values, values == code, f"of {code}", name)
        else:
            values = without_codes(values, name, None, grid.log)
        columns[name] = values
    index = pd.DatetimeIndex(times + duration(hour + sum(minute) / 60))
    return Parsed("NDBC", index, columns, units, facts=long_names(columns, _LONG_NAMES))
