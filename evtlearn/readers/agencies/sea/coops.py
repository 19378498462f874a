"""NOAA CO-OPS water levels. A real surge can trip a flag, so none drops a value."""

import numpy as np

from evtlearn.readers.columns.times import read_times
from evtlearn.readers.context import Parsed
from evtlearn.readers.cutting.grid import Grid


def read(grid: Grid) -> Parsed | None:
    """Read the table, if it has this layout."""
    time, level = grid.find("Date Time"), grid.find("Water Level")
    if not (time and level and grid.find("Sigma")):
        return None
    log, preliminary = grid.log, (grid.text(grid.find("Quality")).str.lower() == "p").to_numpy()
    tripped = np.any([grid.text(grid.find(flag)) == "1" for flag in "FRL"], axis=0)
    inferred = grid.text(grid.find("I", "O or I (for verified)")).to_numpy() == "1"
    log.say("The file does not state its unit, datum or time zone.", serious=False)
    log.count(preliminary, "value(s) are preliminary.", level, serious=False)
    log.count(
        inferred & ~preliminary, "value(s) were inferred, not measured.", level, serious=False
    )
    log.count(
        tripped & preliminary, "preliminary value(s) failed a tolerance, and were kept.", level
    )
    return Parsed("NOAA CO-OPS", read_times(grid, time), {level: grid.numbers(level)}, {})
