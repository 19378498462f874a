"""NOAA Integrated Surface Data as CSV ("global hourly"). ``+0122,5`` is 12.2 °C of quality 5."""

import csv
import re

import pandas as pd

from evtlearn.readers.agencies import rows
from evtlearn.readers.agencies.facts import names_by_number
from evtlearn.readers.agencies.weather import isd
from evtlearn.readers.context import Log, Options, Parsed

_HEADER = re.compile(r"(?im)^(?=.*\bDATE\b)(?=.*\b(?:TMP|DEW|SLP|WND|OC1|AA1)\b).*\n")
_GROUP = re.compile(r"[-+]\d{4},\w|\d{3},\w,\w,\d{4},\w|\d\d,\d{4},\w,\w")
# A gust or a pressure could also be a number with a decimal comma.
_WEAK_GROUP = re.compile(r"\d{4,5},\w")


def read(text: str, options: Options, log: Log) -> Parsed | None:
    """Read the file, if it has this layout."""
    if not (header := _HEADER.search(text, 0, rows.HEAD)):
        return None
    separator = rows.separator_of(header[0])
    written, *sample = (
        next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        for line in text[header.start() : rows.HEAD].split("\n")
    )
    names = [name.strip().upper() for name in written]
    held = [name for name in isd.GROUPS if name in names]
    # Someone may have decoded the groups already and kept their names.
    cells = {row[k].strip() for row in sample for k in map(names.index, held) if k < len(row)}
    weak = {"STATION", "REPORT_TYPE"} & set(names) and any(map(_WEAK_GROUP.fullmatch, cells))
    if "DATE" not in names or not (weak or any(map(_GROUP.fullmatch, cells))):
        return None
    names = [f"{name}.{k}" if name in names[:k] else name for k, name in enumerate(names)]
    table = rows.cut(text, header.end(), separator, names, log)
    repeats = table["DATE"].str.upper() == "DATE"
    for line, row in table[repeats].iterrows():
        if row.fillna("").str.strip().str.upper().tolist() != [n.strip().upper() for n in written]:
            raise rows.damaged(line, "starts a table with other columns, which needs its own file")
    log.count(repeats.to_numpy(), "repeat(s) of the header were skipped.", serious=False)
    table = table[~repeats]

    def column(name: str) -> pd.Series:
        return rows.text_of(table[name]) if name in table else pd.Series("", table.index, object)

    others = [n for n in names if re.fullmatch(r"[A-Z]{2}\d|CIG|VIS", n) and n not in held]
    if others:
        log.say(f"These groups were not decoded: {', '.join(others)}.", serious=False)
    times = rows.times(table["DATE"], "%Y-%m-%dT%H:%M:%S", options, log)
    stations = column("STATION")
    known = names_by_number(stations, column("NAME"))
    return isd.from_groups(table[held], times, stations, column("REPORT_TYPE"), known, log)
