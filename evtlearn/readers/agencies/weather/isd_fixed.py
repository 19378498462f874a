"""NOAA Integrated Surface Data in fixed widths: the full reports, and the hourly ISD-Lite."""

import re

import numpy as np
import pandas as pd

from evtlearn.readers.agencies import rows
from evtlearn.readers.agencies.weather import isd
from evtlearn.readers.context import Log, Options, Parsed
from evtlearn.readers.values.dates import duration, from_digits, from_parts

_REPORT = re.compile(r"\d{4}\w{6}\d{17}.[-+]\d{5}[-+]\d{6}.{5}[-+]\d{4}.{54}")
_PLACES = {"TMP": (87, 93), "DEW": (93, 99), "SLP": (99, 105), "WND": (60, 70)}
_LENGTHS = {"OC1": 5} | {f"AA{k}": 8 for k in range(1, 5)}
_LITE = re.compile(r"(?=.{61}$)\d{4} \d\d \d\d \d\d(?:(?= [ \d-]{4}\d(?!\d)) +-?\d+){8}")
_LITE_NAMES = ["TMP", "DEW", "SLP", "wind_direction", "WND", "sky", "rain_1h", "rain_6h"]


def read(text: str, options: Options, log: Log) -> Parsed | None:
    """Read the file, if it has either layout."""
    first = text[: rows.HEAD].lstrip("\n").partition("\n")[0]
    lite = _is_lite(first)
    if not (lite or _REPORT.match(first)):
        return None
    lines = pd.Series(text.split("\n"), dtype=object).rename(lambda k: k + 1)
    lines = lines[lines.str.strip() != ""]
    if lite:
        return _lite(lines.str.rstrip(), log)
    rows.require(lines.str.match(_REPORT), lines, "a whole ISD report")
    if not text.endswith("\n") and len(last := lines.iloc[-1]) < 105 + int(last[:4]):
        raise rows.damaged(lines.index[-1], "is cut off")
    # Remarks, and values that the checks replaced, may quote anything.
    added = lines.str[105:].str.replace(r"(REM|EQD|QNN).*", "", regex=True)
    groups = {name: lines.str[a:b] for name, (a, b) in _PLACES.items()}
    for name, length in _LENGTHS.items():
        if (found := added.str.extract(rf"{name}(\d.{{0,{length - 1}}})")[0]).notna().any():
            groups[name] = found
    times = pd.DatetimeIndex(from_digits(lines.str[15:27].to_numpy(float)))
    rows.require(times.notna(), lines.str[15:27], "a date")
    stations, reports = lines.str[4:15], lines.str[41:46].str.strip()
    return isd.from_groups(pd.DataFrame(groups), times, stations, reports, {}, log)


def _is_lite(line: str) -> bool:
    """Twelve whole numbers could be anything, but not with a pressure in tenths just there."""
    if not _LITE.fullmatch(line := line.rstrip()):
        return False
    pressure = int(line[25:31])
    return pressure == -9999 or 8600 <= pressure <= 10900


def _lite(lines: pd.Series, log: Log) -> Parsed:
    rows.require(lines.str.fullmatch(_LITE), lines, "a whole ISD-Lite row")
    year, month, day, hour, *stored = np.loadtxt(lines.tolist(), ndmin=2).T
    hours = duration(np.where(hour < 24, hour, np.nan))
    times = pd.DatetimeIndex(from_parts(year, month, day) + hours)
    rows.require(times.notna(), lines.str[:13], "a date")
    columns = {}
    for name, values in zip(_LITE_NAMES, stored, strict=True):
        if name.startswith("rain"):
            values = log.zero(values, values == -1, "trace(s)", name)
            log.say(isd.UNREPORTED, name, serious=bool(0.5 < np.mean(values == -9999) < 1))
        if name != "sky":
            log.count(values == -9999, "value(s) are coded as missing.", name, serious=False)
            values = np.where(values == -9999, np.nan, values)
            columns[name] = values if name == "wind_direction" else values / 10
    log.say("The code for cloud cover was not decoded.", serious=False)
    return isd.described("NOAA ISD-Lite", times, columns, {}, {}, log)
