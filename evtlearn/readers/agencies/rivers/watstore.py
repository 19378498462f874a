"""USGS annual peaks as WATSTORE cards, which PeakFQ reads. A code follows its flow with no space.

A line's first character says what it holds, and the next fifteen name the station. A peak is type
3: its date is in characters 17 to 24, its flow in 25 to 31, its codes in 32 to 43 and its stage in
44 to 51.
"""

import re

import numpy as np
import pandas as pd

from evtlearn.errors import DataError
from evtlearn.readers.agencies import rows
from evtlearn.readers.agencies.facts import station_facts
from evtlearn.readers.agencies.rivers import usgs
from evtlearn.readers.context import Log, Options, Parsed

_HEADER = re.compile(r"(?m)^([ZHN]) ?(\d{8,15})\b.*\n(?:.*\n){0,5}?(?!\1)[HNY23] ?\2(?: |$|\d{4})")
# Without its header, a peak is known by the blanks that pad its station's number.
_PEAK = re.compile(r"(?m)^3(?=[ \d]{15}[12]\d{3}[ \d]{4}[ \d.]{6}[\d.]) ?\d{8,10} {4,7}\d")
_OTHER_CARDS = re.compile(r"[ZHNYI2](?: ?\w{4}| {15}|$)|[*#]")


def read(text: str, options: Options, log: Log) -> Parsed | None:
    """Read the file, if it has this layout."""
    if not (_HEADER.search(text, 0, rows.HEAD) or _PEAK.match(text.lstrip("\n")[:100])):
        return None
    lines = pd.Series(text.split("\n"), dtype=object).rename(lambda k: k + 1)
    kinds, stations = lines.str[:1], lines.str[1:16].str.strip()
    cards = kinds.isin(["3", "4"]) | lines.str.match(_OTHER_CARDS) | (lines.str.strip() == "")
    titles = ~cards & ~cards.where(lines != "", False).cummax() & ~kinds.str.isdecimal()
    log.count(titles.to_numpy(), "line(s) above the cards were skipped.", serious=False)
    rows.require(cards | titles, lines, "a WATSTORE card")
    log.count((kinds == "4").to_numpy(), "lesser peak(s) of type 4 were skipped.", serious=False)
    log.count((kinds == "I").to_numpy(), "card(s) of options for PeakFQ were not applied.")
    names = dict(
        zip(stations[kinds == "N"], lines[kinds == "N"].str[16:64].str.strip(), strict=True)
    )
    peaks, stations = lines[kinds == "3"], stations[kinds == "3"]
    if peaks.empty:
        raise DataError(
            "it has no peaks, which are the lines that start with 3: download it again."
        )
    if peaks.index[-1] == len(lines) and len(peaks.iloc[-1]) < max(31, _shortest(peaks[:-1])):
        raise rows.damaged(len(lines), "is cut off")

    padded = peaks.str.ljust(51)
    date, flow, codes, stage = (
        padded.str[a:b] for a, b in ((16, 24), (24, 31), (31, 43), (43, 51))
    )
    rows.require(stations.str.fullmatch(r"\w+"), stations, "a station's number")
    rows.require(
        date.str.fullmatch(r"[12]\d{3}([ \d]\d|  ){2}"), date, "a date in characters 17 to 24"
    )
    # A flow that stops short of its last character has slipped, and may have lost a digit.
    aligned = flow.str.fullmatch(r" *(-?[\d.]+)?") | flow.str.fullmatch(r" *\d*\.\d+ *")
    rows.require(aligned, padded.str[24:43], "a flow that ends at character 31")
    rows.require(codes.str.fullmatch(r"[1-9A-Zdm, ]*"), codes, "peak codes")
    digits = date.str.replace(" ", "0")
    written = usgs.completed(digits.str[:4] + "-" + digits.str[4:6] + "-" + digits.str[6:], log)
    times = rows.times(written, "%Y-%m-%d", options, log)
    flows = rows.numbers(flow, "flow", options, log)
    log.count(flows < 0, "negative value(s), which PeakFQ leaves out, became missing.", "flow")
    flows, labels = usgs.screened(np.where(flows < 0, np.nan, flows), codes, "flow", log)
    labels = {"stage": rows.numbers(stage, "stage", options, log)} | labels
    labels["station"] = stations.to_numpy()
    units = {"flow": usgs.FLOW_UNIT, usgs.ALL_PEAKS: usgs.FLOW_UNIT, "stage": "ft"}
    facts = usgs.peak_facts("flow", "stage") | station_facts(stations, names)
    return Parsed("USGS WATSTORE peaks", times, {"flow": flows}, units, labels, True, facts)


def _shortest(cards: pd.Series) -> int:
    """Cards that are all padded to one width show where the last should end."""
    return min(51, *map(len, cards)) if len(cards) and cards.str.endswith(" ").all() else 0
