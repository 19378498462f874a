"""The sections of a WINFAP file: a name in square brackets, some lines, and ``[END]``."""

import re

import pandas as pd

from evtlearn.errors import DataError
from evtlearn.readers.agencies.rows import damaged
from evtlearn.readers.context import Log, quoted
from evtlearn.readers.values.numbers import plain

#: The cells of each line, by its number.
Section = dict[int, list[str]]
_KNOWN = re.compile(r"station number|(am|pot) (details|rejected|values)|pot gaps")


def stations_of(text: str, log: Log) -> list[dict[str, Section]]:
    """Return each station's sections, by their names in lower case."""
    stations: list[dict[str, Section]] = [{}]
    name, opened = "", 0
    first_row = re.search(r'(?m)^[ "]*\d[^,;\t\n]*([,;\t])[ "]*-?[\d.]', text)
    separator = first_row[1] if first_row else ","
    for number, line in enumerate(text.split("\n"), 1):
        line = plain(line).rstrip(',; \t"')
        cells = [cell.strip(' \t"') for cell in line.split(separator)]
        heading = re.fullmatch(r"\[(.*)\]", cells[0])
        title = " ".join(heading[1].lower().split()) if heading else ""
        if title == "end":
            name = ""
        elif title and name:
            raise _unended(name, opened)
        elif title:
            name, opened = title, number
            _open(name, number, stations, log)
        elif name and any(cells):
            stations[-1][name][number] = cells
        elif any(cells) and opened and cells[0][:1].isdigit():
            raise damaged(number, "lies outside every section")
        elif any(cells):
            log.say(f"Line {number} lies outside every section, and was skipped.", serious=False)
    if name:
        raise _unended(name, opened)
    return stations


def table_of(section: Section, width: int) -> pd.DataFrame:
    """Return a section's cells in columns, with ``""`` where a line ends early."""
    for line, cells in section.items():
        if len(cells) > width:
            raise damaged(line, "has too many cells")
    rows = [[*cells, *[""] * width][:width] for cells in section.values()]
    return pd.DataFrame(rows, list(section), range(width), dtype=object)


def entry(section: Section, label: str) -> Section:
    """Return the line that starts with a label, without the label; or no line."""
    return {line: cells[1:] for line, cells in section.items() if cells[0].lower() == label}


def _open(name: str, line: int, stations: list[dict[str, Section]], log: Log) -> None:
    if name == "station number" and name in stations[-1]:
        stations.append({})
    if not _KNOWN.fullmatch(name):
        if name.startswith(("am", "pot")):
            raise DataError(f"line {line} opens an unknown section, {quoted(name)}: mend its name.")
        log.say(f"The section {quoted(name)} was skipped.", serious=False)
    stations[-1].setdefault(name, {})


def _unended(name: str, line: int) -> DataError:
    return DataError(
        f"the section {quoted(name)} at line {line} has no [END], so some of it may be lost. "
        "Download the file again, or add that line if the section is whole."
    )
