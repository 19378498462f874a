"""University of Hawaii Sea Level Center CSV: year, month, day, perhaps hour, and millimetres.

There is no header, so any record could look like this. Only the centre's missing code shows whose
it is. Without that the dates are still read, if they run a step at a time, but no unit is claimed.
That also serves NVE's files of year, month, day and flow, which have spaces between them.
"""

import re

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.readers.agencies import rows
from evtlearn.readers.context import Log, Options, Parsed
from evtlearn.readers.cutting.separators import column_widths
from evtlearn.readers.values.dates import duration, from_parts
from evtlearn.readers.values.screening import without_codes

_ROW = re.compile(r" *(1[789]|20)\d\d([,;\t ])( *\d\d?\2){2,3} *-?\d+(\.\d+)?[,;\t ]*")
_MISSING, _SAMPLE = -32767, 100


def read(text: str, options: Options, log: Log) -> Parsed | None:
    """Read the file, if it has this layout and the user has not named its time columns."""
    lines = [line for line in text[: rows.HEAD].split("\n")[:-1][:_SAMPLE] if line.strip()]
    if options.time is not None or len(lines) < 3 or not all(map(_ROW.fullmatch, lines)):
        return None
    sample = [re.sub("[,;]", " ", line).split()[:-1] for line in lines]
    if len(widths := set(map(len, sample))) > 1:
        return None
    names = ["year", "month", "day", "hour"][: widths.pop()]
    steps = np.diff(_times(*np.array(sample, float).T))
    if np.mean(steps == np.timedelta64(1, "h" if "hour" in names else "D")) <= 0.5:
        return None

    separator = lines[0].lstrip()[4].replace(" ", rows.SPACES)
    if separator == rows.SPACES and len(column_widths(lines)) > len(names) + 1:
        return None  # fixed columns with blanks
    alike = separator != rows.SPACES and "." not in text
    cells = rows.cut(text, 0, separator, [*names, "value"], log, [*names, "value"])
    times = _times(*(rows.numbers(cells[name], name, options, log) for name in names))
    if (lost := np.isnat(times)).any():
        raise rows.damaged(cells.index[lost.argmax()], "has no valid date")
    if not alike or str(_MISSING) not in text:
        name = f"column{len(names) + 1}"
        log.say(
            f"The first columns were read as {', '.join(names)}. The file states no unit."
            + " If it is from UHSLC, that is mm." * alike,
            serious=False,
        )
        values = rows.numbers(cells["value"], name, options, log)
        columns = {name: without_codes(values, name, options.missing, log)}
        return Parsed("table", pd.DatetimeIndex(times), columns, {})
    name = "sea_level"
    values = rows.numbers(cells["value"], name, options, log)
    log.say(f"The columns and the code {_MISSING} are UHSLC's, so values are mm.", serious=False)
    columns = {name: log.blank(values, values == _MISSING, f"of {_MISSING}", name)}
    facts = {"long_names": {name: f"{'hourly' if 'hour' in names else 'daily mean'} sea level"}}
    return Parsed("UHSLC", pd.DatetimeIndex(times), columns, {name: "mm"}, facts=facts)


def _times(year: Array, month: Array, day: Array, hour: Array | None = None) -> Array:
    days = from_parts(year, month, day)
    if hour is None:
        return days
    return days + duration(np.where((hour >= 0) & (hour <= 24), hour, np.nan))
