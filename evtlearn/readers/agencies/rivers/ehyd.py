"""Austria's eHYD: metadata down to ``Werte:``, then rows with semicolons or spaces between."""

import re

from evtlearn.errors import DataError
from evtlearn.readers.agencies import rows
from evtlearn.readers.agencies.facts import FLOW_UNIT, stated, titled, unit_of
from evtlearn.readers.context import Log, Options, Parsed

_VALUES = re.compile(r'(?im)^"?Werte:[ \t;"]*(\n|\Z)')
_SERIES = re.compile(r"([^\W\d]\w*),[IK],(\w*),(\w*),(\d*),")
_NAMES = {"Abfluss": "flow", "Wasserstand": "level", "Niederschlag": "precipitation"}
_STATISTICS = {"Mit": "mean", "Max": "maximum", "Min": "minimum", "Sum": "total"}
_STEPS = {("T", "1"): "daily", ("M", "1"): "monthly"}


def read(text: str, options: Options, log: Log) -> Parsed | None:
    """Read the file, if it has this layout."""
    if not (site := stated("Messstelle:", text[: rows.HEAD])):
        return None
    if not (start := _VALUES.search(text, 0, rows.HEAD)):
        if stated("HZB-Nummer:", text[: rows.HEAD]) and stated("Exportzeit", text[: rows.HEAD]):
            raise DataError("it lacks the line 'Werte:' above its values: download it again.")
        return None
    header = text[: start.start()]
    unit = unit_of(stated("Einheit:", header))
    # The series that was exported may follow the one that it was made from.
    series = _SERIES.search(header, max(0, header.find("Exportzeitreihe")))
    variable, statistic, *step = series.groups() if series else ("", "", "", "")
    name = _NAMES.get(variable, variable) or ("flow" if unit == FLOW_UNIT else "value")

    if (separator := rows.separator_of(text[start.end() : start.end() + 200])) != ",":
        cells = rows.cut(text, start.end(), separator, ["time", "value", "note"], log)
        notes = rows.text_of(cells["note"])
    else:
        cells = rows.cut(text, start.end(), rows.SPACES, ["day", "time", "value"], log)
        rows.require(cells["value"].notna(), cells["value"], "a value")
        cells["time"], notes = cells["day"] + " " + cells["time"], None
    dotted = options._replace(dayfirst=True) if "." in str(cells["time"].iloc[0]) else options
    times = rows.times(cells["time"], "%d.%m.%Y %H:%M:%S", dotted, log)
    values = rows.numbers(cells["value"], name, options, log, gap="L.{1,3}cke", comma=True)
    if "zusammengefasst" in header:
        log.say(
            "The file writes a run of zeros or of gaps as one row. Restore the other rows before "
            "a fit, as with .asfreq('1min', method='ffill') for a step of a minute."
        )
    words = [_STEPS.get((step[0], step[1])), _STATISTICS.get(statistic), name]
    river = stated(r"Gew\S{1,3}sser:", header)
    facts = {
        "station": titled(stated("HZB-Nummer:", header), f"{river} at {site}" if river else site),
        "long_names": {name: " ".join(filter(None, words))},
    }
    labels = {"note": notes.to_numpy()} if notes is not None and (notes != "").any() else {}
    return Parsed("eHYD", times, {name: values}, {name: unit} if unit else {}, labels, facts=facts)
