"""Global Runoff Data Centre station files: a ``Value``, or an ``Original`` and a ``Calculated``."""

import re

import numpy as np

from evtlearn.readers.agencies import rows
from evtlearn.readers.agencies.facts import stated, titled, unit_of
from evtlearn.readers.context import Log, Options, Parsed
from evtlearn.readers.values.dates import clock_hours, duration

_NAMES = re.compile(
    r"(?im)^YYYY-MM-DD *; *hh:mm *; *(Value|Original *; *Calculated *; *Flag)[ ;]*$\n?"
)


def read(text: str, options: Options, log: Log) -> Parsed | None:
    """Read the file, if it has this layout."""
    if not (start := _NAMES.search(text, 0, rows.HEAD)):
        return None
    header, names = text[: start.start()], re.split(" *; *", start[1].lower())
    content = re.sub(r" *\(.*", "", stated("Data Set Content:", header)).lower()
    name = "flow" if "discharge" in content or not content else "value"
    cells = rows.cut(text, start.end(), ";", ["date", "time", *names], log, names)
    rows.require(cells[names[-1]].notna(), cells[names[-1]], "its last cell")
    count = stated("Data lines:", header)
    rows.require_end(count.isdecimal() and len(cells) < int(count), f"{count} rows", text, log)
    hours = rows.each_distinct(cells["time"], lambda t: clock_hours(t.strip("-:"))[0], float)
    rows.require(~np.isnan(hours), cells["time"], "a time")
    # A monthly file has no days.
    days = cells["date"].str.replace("-00$", "-01", regex=True)
    times = rows.times(days, "%Y-%m-%d", options, log) + duration(hours)

    values, *others = (rows.numbers(cells[each], name, options, log) for each in names)
    if others:
        calculated, flag = others
        # In a monthly file the flag is a percentage, so only the legend gives it a meaning.
        corrected = (flag == 1) & bool(stated("1 - corrected", header))
        taken = (calculated != -999) & (corrected | (values == -999))
        log.count(taken, "value(s) are GRDC's, where the original is absent or corrected.", name)
        values = np.where(taken, calculated, values)
        unfit = (flag == 99) & (values != -999) & bool(stated("99 - usage not", header))
        values = log.blank(values, unfit, "that the provider advises against", name)
    values = log.blank(values, values == -999, "of -999", name)
    facts: dict[str, object] = {"long_names": {name: content or name}}
    place = " at ".join(filter(None, (stated("River:", header), stated("Station:", header))))
    if station := titled(stated(r"GRDC-No\.:", header), place):
        facts["station"] = station
    unit = unit_of(stated("Unit(?: of measure)?:", header))
    return Parsed("GRDC", times, {name: values}, {name: unit} if unit else {}, facts=facts)
