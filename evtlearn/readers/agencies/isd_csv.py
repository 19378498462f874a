"""NOAA Integrated Surface Data as CSV ("global hourly"). ``+0122,5`` is 12.2 °C of quality 5."""

import csv
import re

import pandas as pd

from evtlearn.readers.agencies import isd, rows
from evtlearn.readers.agencies.facts import names_by_number
from evtlearn.readers.context import Log, Options, Parsed

_HEADER = re.compile(
    r'(?im)^(?=.*\bDATE\b)(?=.*\b(?:TMP|DEW|SLP|WND|OC1|AA1)\b).*?"?DATE"?([,;\t]).*\n'
)
_GROUP = re.compile(r"[-+]\d{4},\w\b|\b\d{3},\w,\w,\d{4},\w\b|\b\d\d,\d{4},\w,\w\b|\b\d{4,5},\w\b")


def read(text: str, options: Options, log: Log) -> Parsed | None:
    """Read the file, if it has this layout."""
    if not (header := _HEADER.search(text, 0, rows.HEAD)):
        return None
    lines = text[header.start() : rows.HEAD].split("\n")
    written, *sample = (next(csv.reader([line], delimiter=header[1]), []) for line in lines)
    names = [name.strip().upper() for name in written]
    held = [name for name in isd.GROUPS if name in names]
    # Someone may have decoded the groups already and kept their names.
    cells = (row[k] for row in sample for k in map(names.index, held) if k < len(row))
    coded = any(_GROUP.fullmatch(cell.strip()) for cell in cells)
    if not (coded and "DATE" in names and {"STATION", "REPORT_TYPE"} & set(names)):
        return None
    names = [f"{name}.{k}" if name in names[:k] else name for k, name in enumerate(names)]
    table = rows.cut(text, header.end(), header[1], names, log)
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
