"""Norway's NVE (``vardat``): a ``#DCHA`` line names a series; rows are ``date/time value``."""

import re

import pandas as pd

from evtlearn.readers.agencies import rows
from evtlearn.readers.agencies.facts import FLOW_UNIT, station_facts
from evtlearn.readers.context import Log, Options, Parsed

_SERIES = re.compile(r"(?m)^#DCHA +(\d+\.\d+\.\d+)\.(\d+)\.\d+(?: +\S+ +\d+\.\d+\.(-?\d+))?")
_ROW = re.compile(r"(?m)^ *\d{8}/\d{4}\s")
_COMMENTS = re.compile(r"(?:#.*\n)*")
_PARAMETERS = {"1001": ("flow", FLOW_UNIT), "1000": ("level", "m")}


def read(text: str, options: Options, log: Log) -> Parsed | None:
    """Read the file, if it has this layout."""
    if not (_SERIES.search(text, 0, rows.HEAD) and _ROW.search(text, 0, rows.HEAD)):
        return None
    headers, blocks, units = list(_SERIES.finditer(text)), [], {}
    if (first := _ROW.search(text)) and first.start() < headers[0].start():
        raise rows.damaged(rows.line_at(text, first.start()), "comes before any #DCHA line")
    for header, end in zip(headers, [*(each.start() for each in headers[1:]), None], strict=True):
        station, parameter, exponent = header.groups()
        name, unit = _PARAMETERS.get(parameter, (f"parameter_{parameter}", ""))
        if int(exponent or 0):
            log.say(f"The header has an exponent of {exponent}, which was not applied.", name)
        elif unit:
            units[name] = unit
        start = _COMMENTS.match(text, header.start()).end()  # type: ignore[union-attr]
        cells = rows.cut(text[:end], start, rows.SPACES, ["time", "value"], log)
        rows.require(cells["value"].notna(), cells["value"], "a value")
        rows.require(cells["time"].str.len() == 13, cells["time"], "a date and time")
        times = rows.times(cells["time"], "%Y%m%d/%H%M", options, log)
        values = rows.numbers(cells["value"], name, options, log, comma=True)
        values = log.blank(values, values == -9999, "of -9999", name)
        block = {"station": station, "time": times, "variable": name, "value": values}
        blocks.append(pd.DataFrame(block, cells.index))
    table = rows.spread(pd.concat(blocks), log)["value"]
    columns = {name: table[name].to_numpy() for name in table}
    stations = table.index.get_level_values("station").to_numpy(object)
    labels = {n: columns.pop(n) for n in list(columns) if n != "flow" and "flow" in columns}
    times = pd.DatetimeIndex(table.index.get_level_values("time"))
    facts = station_facts(stations) | {"long_names": {"flow": "flow", "level": "water level"}}
    return Parsed("NVE", times, columns, units, labels | {"station": stations}, facts=facts)
