"""Water Survey of Canada. One column holds flows (``PARAM`` 1) and levels (``PARAM`` 2)."""

import re

import numpy as np
import pandas as pd

from evtlearn.errors import DataError
from evtlearn.readers.agencies import rows
from evtlearn.readers.agencies.facts import FLOW_UNIT, station_facts
from evtlearn.readers.context import Log, Options, Parsed
from evtlearn.readers.values.dates import from_parts
from evtlearn.readers.values.records import chosen_rows

_STATION = r"\d\d[A-Z]{2}[A-Z\d]\d\d"
_HEADER = re.compile(
    rf'(?im)^(?=.*\bPARAM\b)(?:(?=.*\bSYM\b).*\n|[ "]*ID\b.*\n(?=[\s,;"]*{_STATION}))'
)
_VARIABLES = {"1": "flow", "2": "level"}
_WORDS = {"flow": ("flow", FLOW_UNIT), "level": ("water level", "m")}
_SYMBOLS = {"A": "rest on part of a day", "B": "were affected by ice", "E": "are estimates"}
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]


def read(text: str, options: Options, log: Log) -> Parsed | None:
    """Read the file, if it has one of these layouts."""
    if not (header := _HEADER.search(text, 0, rows.HEAD)):
        return None
    separator = rows.separator_of(header[0])
    written = [name.strip(' "').lower() for name in header[0].rstrip(",; \t\n").split(separator)]
    if "param" not in written:
        return None
    names = [f"{n}.{k}" if n in written[:k] else n for k, n in enumerate(written)]
    cells = rows.cut(_without_notice(text, log), header.end(), separator, names, log, ["param"])
    selected = tuple(name for name in options.select or {} if name.lower() == "param")
    for name in selected:
        cells = cells[chosen_rows(cells["param"].to_numpy(), name, options.select[name])]
    stations = rows.text_of(cells["id"]) if "id" in names else ""
    parameters = rows.text_of(cells["param"])
    rows.require(parameters.isin(list(_VARIABLES)), parameters, "PARAM 1 (flow) or 2 (level)")
    keys = pd.DataFrame({"station": stations, "variable": parameters.map(_VARIABLES)})

    def values(name: str) -> pd.DataFrame:
        beside = [*names, ""][names.index(name) + 1]
        beside = "sym" if written.count("sym") == 1 else beside
        symbols = rows.text_of(cells[beside]) if beside.startswith("sym") else ""
        found = rows.numbers(cells[name], "flow", options, log, comma=separator == ";")
        return keys.assign(value=found, symbol=symbols)

    def whole(name: str) -> np.ndarray:
        return rows.numbers(cells[name], name, options, log)

    value = next((name for name in ("value", "flow", "level") if name in names), "")
    kind = "daily mean"
    if value and "date" in names:
        long = values(value).assign(time=rows.times(cells["date"], "%Y/%m/%d", options, log))
    elif value and {"year", "dd"} <= set(names):
        days = from_parts(whole("year")) + (whole("dd") - 1).astype("m8[D]")
        rows.require(pd.DatetimeIndex(days).year == whole("year"), cells["dd"], "a day of the year")
        long = values(value).assign(time=days)
    elif {"year", "dd", *_MONTHS} <= set(names):
        long = pd.concat(
            values(name).assign(time=from_parts(whole("year"), month, whole("dd")))
            for month, name in enumerate(_MONTHS, 1)
        )
        long = long[long["time"].notna() | long["value"].notna()]
        rows.require(long["time"].notna(), long["value"], "an empty cell, for a day with no date")
    elif {"year", "max", "min"} <= set(names):
        kind = "annual peak" if "hh:mm" in names else "annual maximum of daily mean"
        long = values("max").assign(time=from_parts(whole("year")), minimum=values("min")["value"])
        rows.require(long["time"].notna(), cells["year"], "a year")
    else:
        raise DataError(
            f"line {rows.line_at(text, header.start())} starts a Water Survey of Canada table of "
            "an unknown kind. Download daily data or annual extremes."
        )
    return _parsed(rows.spread(long, log), kind, log)._replace(selected=selected)


def _without_notice(text: str, log: Log) -> str:
    """The Data Explorer ends with a disclaimer. It is kept, and refused, if rows follow it."""
    notice = re.compile(r'(?im)^"?(disclaimer|avertissement)').search(
        text, max(0, len(text) - 5000)
    )
    if not notice or re.search(rf'(?m)^[ "]*{_STATION}', text[notice.start() :]):
        return text
    log.say("The disclaimer below the table was skipped.", serious=False)
    return text[: notice.start()]


def _parsed(table: pd.DataFrame, kind: str, log: Log) -> Parsed:
    stations = table.index.get_level_values("station").to_numpy(object)
    measured, labels, units, long_names = {}, {"station": stations}, {}, {}
    for name in table["value"]:
        values, symbols = table["value", name].to_numpy(float), table["symbol", name].fillna("")
        if name == "flow":
            values = log.zero(values, (symbols == "D") & np.isnan(values), "dry day(s)", name)
        for symbol, said in _SYMBOLS.items():
            kept = (symbols == symbol).to_numpy() & ~np.isnan(values)
            log.count(kept, f"value(s) {said} (symbol {symbol}).", name, serious=False)
        words, units[name] = _WORDS[name]
        measured[name], long_names[name] = values, f"{kind} {words}"
        labels[f"{name}_symbol"] = symbols.to_numpy(object)
        if "minimum" in table:
            least = f"minimum_{name}"
            labels[least], units[least] = table["minimum", name].to_numpy(float), units[name]
            long_names[least] = f"annual minimum {words}"
    if len(measured) == 2:
        side = "flow" if np.isnan(measured["flow"]).all() else "level"
        labels = {side: measured.pop(side)} | labels
        log.say("Flows and levels were kept apart, as 'flow' and 'level'.", serious=False)
    annual = kind.startswith("annual")
    facts = station_facts(stations) | {"long_names": long_names}
    facts |= {"start_month": 1} if annual else {}
    times = pd.DatetimeIndex(table.index.get_level_values("time"))
    return Parsed("Water Survey of Canada", times, measured, units, labels, annual, facts)
