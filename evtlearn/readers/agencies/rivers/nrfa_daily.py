"""The UK National River Flow Archive's CSV: lines of metadata, then a date, a value and a flag."""

import re

import pandas as pd

from evtlearn.errors import DataError
from evtlearn.readers.agencies import rows
from evtlearn.readers.agencies.facts import stated, titled, unit_of
from evtlearn.readers.context import Log, Options, Parsed

_METADATA = re.compile(
    r'(?m)^"?(file|database|station|dataType|data)"?([,;\t])[ "]*[a-zA-Z]+"?\2.*\n?'
)


def read(text: str, options: Options, log: Log) -> Parsed | None:
    """Read the file, if it has this layout."""
    lines = list(_METADATA.finditer(text, 0, rows.HEAD))
    if not {"station", "dataType"} <= {line[1] for line in lines}:
        return None
    separator = lines[0][2]
    header = re.sub(f"{separator} *", ",", text[: lines[-1].end()].replace('"', ""))
    if len(re.findall(r"(?m)^station,id,", header)) > 1:
        raise DataError("it holds several downloads, one after another: put each in its own file.")
    title = stated("dataType,name,", header).lower()
    name = stated("dataType,parameter,", header).lower() or title.rpartition(" ")[2] or "value"
    cells = rows.cut(text, lines[-1].end(), separator, ["date", "value", "flag"], log, ["value"])
    times = rows.times(cells["date"], "%Y-%m-%d", options, log)
    values = rows.numbers(cells["value"], name, options, log, comma=separator == ";")
    flags = rows.text_of(cells["flag"])
    # Beside catchment rain, the third cell is a number.
    if name == "flow":
        rows.require(~flags.str.isdecimal(), flags, "a flag, as if the flow had a decimal comma")
    values = log.blank(values, (flags == "M") | (values <= -999), "marked as missing", name)
    log.count((flags == "E").to_numpy(), "value(s) are estimates.", name, serious=False)
    last = stated("data,last,", header)
    end = pd.to_datetime(last, format="%Y-%m-%d", errors="coerce")
    rows.require_end(times.max() < end, f"values up to {last}", text, log)

    facts: dict[str, object] = {"long_names": {name: title or name}}
    if station := titled(stated("station,id,", header), stated("station,name,", header)):
        facts["station"] = station
    if annual := stated("dataType,id,", header).startswith("amax"):
        facts["start_month"] = 10
        log.say("This layout does not mark the years that the archive rejects; the .AM file does.")
    unit = unit_of(stated("dataType,units,", header))
    labels = {"flag": flags.to_numpy()} if (flags != "").any() else {}
    units = {name: unit} if unit else {}
    return Parsed("NRFA time series", times, {name: values}, units, labels, annual, facts)
