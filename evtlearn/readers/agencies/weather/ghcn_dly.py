"""NOAA GHCN-Daily ``.dly``: a line for each month and element, with eight characters a day."""

import re

import numpy as np
import pandas as pd

from evtlearn.errors import DataError
from evtlearn.readers.agencies.weather.ghcn import from_long
from evtlearn.readers.context import Log, Options, Parsed
from evtlearn.readers.values.dates import from_parts

_LINE = re.compile(r"[A-Z]{2}[\w-]{9}\d{6}\w{4}(?:[ \d-]{4}\d[ -~]{3}){31}", re.ASCII)
_START = re.compile(r"^[A-Z]{2}[\w-]{9}\d{6}[A-Z]\w{3}[ \d-]{4}\d.{3}[ \d-]{4}\d", re.M)


def read(text: str, options: Options, log: Log) -> Parsed | None:
    """Read the file, if it has this layout."""
    if not (first := _START.search(text[:5000])):
        return None
    lines, above = [], text.count("\n", 0, first.start())
    for number, line in enumerate(text.split("\n"), 1):
        if number > above and line.strip():
            lines.append(line.rstrip().ljust(269))
            if not _LINE.fullmatch(lines[-1]):
                raise DataError(f"line {number} is cut off or damaged: download the file again.")
    days = [line[k : k + 8] for line in lines for k in range(21, 269, 8)]
    station, year, month, element = (
        np.repeat([line[a:b] for line in lines], 31)
        for a, b in ((0, 11), (11, 15), (15, 17), (17, 21))
    )
    rows = pd.DataFrame(
        {
            "station": station,
            "time": from_parts(
                year.astype(int), month.astype(int), np.tile(np.arange(1, 32), len(lines))
            ),
            "element": element,
            "value": pd.to_numeric([day[:5] for day in days], errors="coerce"),
        }
        | {
            flag: [day[k] for day in days]
            for k, flag in enumerate(("measurement", "quality", "source"), 5)
        }
    )
    return from_long(rows.dropna(subset="time"), log)
