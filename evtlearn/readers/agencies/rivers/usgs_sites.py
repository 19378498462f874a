"""USGS daily values of several sites. Each has a table of its own, with its own column names."""

import re

import pandas as pd

from evtlearn.errors import DataError
from evtlearn.readers.agencies import rows
from evtlearn.readers.agencies.facts import station_facts
from evtlearn.readers.agencies.rivers import usgs, usgs_daily
from evtlearn.readers.columns.times import require_times
from evtlearn.readers.context import Log, Options, Parsed
from evtlearn.readers.cutting.grid import read_grid

_HEADER = re.compile(r"(?m)^agency_cd\tsite_no\t(?:datetime|dv_dt)\b")
_ROW = re.compile(r"(?m)^\w+\t(\d{8,15})\t")


def read(text: str, options: Options, log: Log) -> Parsed | None:
    """Read the file, if it has this layout and several sites."""
    if "U.S. Geological Survey" not in text[: rows.HEAD] and not _HEADER.search(text, 0, rows.HEAD):
        return None
    starts = [header.start() for header in _HEADER.finditer(text)]
    spans = zip(starts, [*starts[1:], len(text)], strict=False)
    # A site with nothing in the period has a header and no rows.
    sites = {span: row[1] for span in spans if (row := _ROW.search(text, *span))}
    if len(set(sites.values())) < 2:
        return None
    tables = []
    units: dict[str, str] = {}
    long_names: dict[str, str] = {}
    for start, end in sites:
        own = Log()
        parsed = _site(text, start, end, options, own)
        # The first number of a name belongs to the site.
        short = [re.sub(r"^\d+_(?=\d{5})", "", name) for name in parsed.columns]
        names = {
            n: s if short.count(s) == 1 else n for n, s in zip(parsed.columns, short, strict=True)
        }
        table = pd.DataFrame(parsed.columns | (parsed.labels or {}), parsed.times)
        tables.append(table.rename(columns=names))
        units |= {names[name]: unit for name, unit in parsed.units.items()}
        long_names |= {names[n]: words for n, words in (parsed.facts or {})["long_names"].items()}
        for entry in own.entries:
            column = names.get(entry.column or "")
            log.say(f"At {sites[start, end]}: {entry.text}", column, entry.serious)
    table = pd.concat(tables)
    labels = {"site_no": table.pop("site_no").to_numpy(object)}
    facts = station_facts(labels["site_no"], usgs.site_names(text)) | {"long_names": long_names}
    columns = {name: table[name].to_numpy(float) for name in table}
    times = pd.DatetimeIndex(table.index)
    return Parsed("USGS daily values", times, columns, units, labels, facts=facts)


def _site(text: str, start: int, end: int, options: Options, log: Log) -> Parsed:
    try:
        grid = read_grid(re.sub(r"(?m)^#.*", "", text[start:end]), options, log)
        if (parsed := usgs_daily.read(grid)) is None:
            raise DataError("there are no values with their codes: download the file again.")
        require_times(grid, parsed.times, parsed.columns, [])
    except DataError as error:
        raise DataError(f"counting from line {rows.line_at(text, start)}, {error}") from None
    return parsed
