"""The layouts that agencies publish, one file each. Each reader gives None for any other layout.

- `rivers`, `sea`, `weather`: the layouts, by what is measured.
- `rows`: strict reading of the rows of a known layout.
- `facts`: the station and the units.
"""

from evtlearn.readers.agencies.rivers import (
    ehyd,
    grdc,
    nrfa_daily,
    nrfa_peaks,
    nve,
    usgs_daily,
    usgs_peaks,
    usgs_sites,
    watstore,
    wsc,
)
from evtlearn.readers.agencies.sea import coops, gesla, ndbc, uhslc
from evtlearn.readers.agencies.weather import (
    canada,
    dwd,
    ecad,
    ghcn_csv,
    ghcn_dly,
    hadcet,
    isd_csv,
    isd_fixed,
    knmi,
)
from evtlearn.readers.columns.times import require_times
from evtlearn.readers.context import Log, Options, Parsed
from evtlearn.readers.cutting.grid import Grid

__all__ = ["read_recognised", "read_text"]

_BY_TEXT = (
    ghcn_dly,
    nrfa_peaks,
    nrfa_daily,
    watstore,
    usgs_sites,
    gesla,
    wsc,
    isd_csv,
    isd_fixed,
    ehyd,
    nve,
    grdc,
    uhslc,
)


def read_text(text: str, options: Options, log: Log) -> Parsed | None:
    """Read a file that is no plain table by the first layout that recognises its first lines."""
    for agency in _BY_TEXT:
        if (parsed := agency.read(text, options, log)) is not None:
            return parsed
    return None


def read_recognised(grid: Grid) -> Parsed | None:
    """Read a table by the first layout that recognises it."""
    for agency in (ghcn_csv, coops, usgs_peaks, usgs_daily, knmi, ndbc, ecad, canada, dwd, hadcet):
        if (parsed := agency.read(grid)) is not None:
            if len(parsed.times) == len(grid.cells):
                require_times(grid, parsed.times, parsed.columns, [])
            return parsed
    return None
