"""Met Office HadCET, version 1: a row for each year and day of the month, and a column a month.

Version 2 is a plain table of dates and degrees, and needs no reader of its own.
"""

import numpy as np
import pandas as pd

from evtlearn.readers.context import Parsed
from evtlearn.readers.cutting.grid import Grid
from evtlearn.readers.values.dates import from_parts


def read(grid: Grid) -> Parsed | None:
    """Read the table, if it has this layout."""
    if grid.named or grid.layout.kinds != ["number"] * 14:
        return None
    rows = np.column_stack([grid.numbers(name, counted=False) for name in grid.names])
    year, day, tenths = rows[:, :1], rows[:, 1:2], rows[:, 2:].ravel()
    times = from_parts(year, np.arange(1, 13), day).ravel()
    real = ~np.isnat(times)
    days_run = np.isin(np.diff(day[:, 0]), (1, -30)).all() and np.isin(day, np.arange(1, 32)).all()
    if not (
        days_run
        and (year > 1500).all()
        and (tenths % 1 == 0).all()
        and (tenths[~real] == -999).all()
    ):
        return None
    # The last year is filled out with codes, which are days to come and not gaps.
    real &= times <= times[real & (tenths != -999)].max(initial=times[0])
    order = np.flatnonzero(real)[np.argsort(times[real])]
    values = grid.log.blank(tenths[order], tenths[order] == -999, "of -999", "temperature") / 10
    grid.log.say(
        "This is HadCET's layout, so values were read as tenths of a degree.", serious=False
    )
    return Parsed(
        "HadCET", pd.DatetimeIndex(times[order]), {"temperature": values}, {"temperature": "°C"}
    )
