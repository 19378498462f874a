"""GESLA sea levels, versions 2 and 3: a date, a time, metres, a quality flag and a flag for use."""

import re

import numpy as np
import pandas as pd

from evtlearn.readers.agencies import rows
from evtlearn.readers.agencies.facts import stated, titled
from evtlearn.readers.context import Log, Options, Parsed
from evtlearn.readers.values.dates import clock_hours, duration

_FIRST_ROW = re.compile(r"(?m)^ *\d{4}/\d\d/\d\d[ \t]+\d\d:\d\d.*")
_BAD = re.compile(r"(?im)^#\s*(\d+) +- +.*\b(?:doubtful|spike|wrong|missing)")
_NAME = "sea_level"


def read(text: str, options: Options, log: Log) -> Parsed | None:
    """Read the file, if it has this layout."""
    null = stated("NULL VALUE", text[: rows.HEAD])
    if not (null and (first := _FIRST_ROW.search(text, 0, rows.HEAD))):
        return None
    header = text[: first.start()]
    # Other archives of sea level borrow the header, and have other columns.
    fifth = stated("COLUMN 5", header).lower()
    if not ("analysis" in fifth or (not fifth and len(first[0].split()) == 5)):
        return None
    if stray := re.search(r"(?m)^ *\d.*", header):
        raise rows.damaged(rows.line_at(text, stray.start()), "has no date and time")
    if (again := text.find("# NULL VALUE", first.start())) > 0:
        raise rows.damaged(rows.line_at(text, again), "belongs to the header of a second file")
    if not re.fullmatch(rows.NUMBER, null := null.split()[0]):
        raise rows.damaged(rows.line_at(text, text.find("NULL VALUE")), "should give a number")

    names = ["date", "time", _NAME, "qc_flag", "use_flag"]
    cells = rows.cut(text, first.start(), rows.SPACES, names, log, names[2:])
    hours = rows.each_distinct(cells["time"], lambda t: clock_hours(t or "?")[0], float)
    rows.require(~np.isnan(hours), cells["time"], "a time")
    times = rows.times(cells["date"], "%Y/%m/%d", options, log) + duration(hours)
    level, quality, use = (rows.numbers(cells[name], name, options, log) for name in names[2:])
    rows.require(np.isin(use, (0, 1)), cells["use_flag"], "a flag for use, 0 or 1")
    end = stated("END DATE/TIME", header)
    last = pd.to_datetime(end[:10], format="%Y/%m/%d", errors="coerce")
    rows.require_end(times.max() < last, f"values up to {end}", text, log)

    level = log.blank(level, np.isclose(level, float(null)), f"of {null}", _NAME)
    bad = [int(flag) for flag in _BAD.findall(header)] or [3, 4, 5]
    if (unfit := ((use == 0) | np.isin(quality, bad)) & ~np.isnan(level)).any():
        reason = f"flagged as unfit for analysis (up to {level[unfit].max():g} m)"
        level = log.blank(level, unfit, reason, _NAME)
    interpolated = (quality == 2) & ~np.isnan(level)
    log.count(interpolated, "value(s) were interpolated.", _NAME, serious=False)
    for label, what in (
        ("DATUM INFORMATION", "datum"),
        ("TIME ZONE HOURS", "time zone, in hours,"),
    ):
        if said := stated(label, header):
            log.say(f"The file gives its {what} as: {said[:80]}.", serious=False)
    facts: dict[str, object] = {"long_names": {_NAME: "observed sea level"}}
    if station := titled(
        stated("SITE CODE", header), stated("SITE NAME", header).replace("_", " ")
    ):
        facts["station"] = station
    labels = {"qc_flag": quality, "use_flag": use}
    return Parsed("GESLA", times, {_NAME: level}, {_NAME: "m"}, labels, facts=facts)
