"""What NOAA's Integrated Surface Data layouts share: groups of tenths, each with a quality code."""

import re

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError
from evtlearn.readers.agencies import rows
from evtlearn.readers.agencies.facts import station_facts
from evtlearn.readers.context import Log, Parsed

ABOUT = {
    "TMP": ("air temperature", "°C"),
    "DEW": ("dew point", "°C"),
    "SLP": ("sea-level pressure", "hPa"),
    "WND": ("wind speed", "m/s"),
    "OC1": ("wind gust", "m/s"),
    "wind_direction": ("wind direction", "degrees"),
}
_RAIN = r"(?P<hours>\d\d),?(?P<value>\d{4}),?(?P<kind>\w),?(?P<quality>\w)"
#: The parts of each group. The CSV has commas between them, and the fixed-width file has none.
GROUPS = {
    "TMP": r"(?P<value>[-+]\d{4}),?(?P<quality>\w)",
    "DEW": r"(?P<value>[-+]\d{4}),?(?P<quality>\w)",
    "SLP": r"(?P<value>\d{5}),?(?P<quality>\w)",
    "WND": r"(?P<angle>\d{3}),?(?P<doubt>\w),?(?P<kind>\w),?(?P<value>\d{4}),?(?P<quality>\w)",
    "OC1": r"(?P<value>\d{4}),?(?P<quality>\w)",
} | {f"AA{k}": _RAIN for k in range(1, 5)}
_FAILED = {"suspect": ["2", "6"], "erroneous": ["3", "7"]}
UNREPORTED = (
    "Many stations report this only when there is some, so a gap may be a quiet time. Check that "
    "before fitting, and if so fill the gaps with 0 or give years=."
)


def from_groups(
    groups: pd.DataFrame,
    times: pd.DatetimeIndex,
    stations: pd.Series,
    reports: pd.Series,
    names: dict[str, str],
    log: Log,
) -> Parsed:
    """Decode a column for each group. `reports` holds each row's type, such as ``FM-15``."""
    summary = reports.isin(["SOD", "SOM"]).to_numpy()
    log.count(summary, "summaries of a day or a month were skipped.", serious=False)
    if summary.all():
        raise DataError("it holds only summaries of days or months: download the hourly reports.")
    groups, times, stations = groups[~summary], times[~summary], stations[~summary]
    table, rain = pd.DataFrame(index=groups.index), []
    for name in groups:
        parts = _parts(groups[name], name)
        if name.startswith("AA"):
            rain.append(parts.assign(special=reports[~summary] == "FM-16"))
            continue
        table[name] = _checked(parts, name, log)
        if name == "WND":
            calm = (parts["kind"] == "C") & (parts["value"] == "9999")
            table[name] = log.zero(table[name].to_numpy(), calm, "calm(s) with no speed", name)
            angle = pd.to_numeric(parts["angle"])
            failed = parts["doubt"].isin([code for codes in _FAILED.values() for code in codes])
            table["wind_direction"] = log.blank(
                angle.where(angle != 999).to_numpy(float), failed, "in doubt", "wind_direction"
            )
    if rain:
        table = table.join(_rain(pd.concat(rain), log))
    table = _one_a_time(table, stations, times, log)
    for name in table.filter(regex="OC1|rain_"):
        log.say(UNREPORTED, name, serious=bool(table[name].isna().mean() > 0.5))
    for name in table.filter(like="rain_"):
        _doubt_overlaps(table[name].dropna(), name, log)
    stations = table.index.get_level_values(0).to_numpy(object)
    times = pd.DatetimeIndex(table.index.get_level_values(1))
    columns = {name: table[name].to_numpy(float) for name in table}
    return described("NOAA ISD", times, columns, {"STATION": stations}, names, log)


def described(
    layout: str,
    times: pd.DatetimeIndex,
    columns: dict[str, Array],
    labels: dict[str, Array],
    names: dict[str, str],
    log: Log,
) -> Parsed:
    """Give the columns their units and long names."""
    about = {n: ABOUT.get(n) or (f"{n[5:-1]}-hour precipitation", "mm") for n in columns}
    facts = station_facts(labels.get("STATION", []), names)
    facts["long_names"] = {name: words for name, (words, _) in about.items()}
    if "wind_direction" in columns:
        labels = {"wind_direction": columns.pop("wind_direction")} | labels
    log.say("Tenths were converted. Times are in UTC.", serious=False)
    units = {name: unit for name, (_, unit) in about.items()}
    return Parsed(layout, times, columns, units, labels, facts=facts)


def _parts(cells: pd.Series, name: str) -> pd.DataFrame:
    codes, distinct = pd.factorize(rows.text_of(cells))
    pattern = re.compile(f"^{GROUPS[name]}$", re.ASCII)
    parts = pd.Series(distinct, dtype=object).str.extract(pattern)
    rows.require((parts["value"].notna() | (distinct == ""))[codes], cells, f"a {name} group")
    return parts.iloc[codes].set_axis(cells.index)


def _checked(parts: pd.DataFrame, name: str, log: Log) -> Array:
    missing = parts["value"].isin(["+9999", "9999", "99999"]).to_numpy()
    log.count(missing, "value(s) are coded as missing.", name, serious=False)
    values = np.where(missing, np.nan, pd.to_numeric(parts["value"]).to_numpy(float) / 10)
    for said, codes in _FAILED.items():
        if (failed := parts["quality"].isin(codes).to_numpy() & ~np.isnan(values)).any():
            span = f"{values[failed].min():g} to {values[failed].max():g}"
            values = log.blank(values, failed, f"marked as {said} ({span})", name)
    return values


def _rain(parts: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Sort the amounts by the hours that they cover, whichever of AA1 to AA4 held them."""
    parts = parts.dropna(subset="value")
    unknown = parts["hours"].isin(["99", "00"])
    wet = ~parts["value"].isin(["0000", "9999"])
    log.count(
        (unknown & wet).to_numpy(), "amount(s) of rain with no period were skipped.", serious=False
    )
    columns = {}
    for hours, own in parts[~unknown].groupby("hours"):
        name, condition = f"rain_{int(hours)}h", own["kind"]
        values = _checked(own, name, log)
        for which, reason in (
            (condition.isin(list("15678")), "marked as inaccurate, deleted or missing"),
            (condition.isin(list("34")), "accumulated over a longer time"),
            (own["special"] & (hours == "01"), "of special reports, for part of an hour,"),
        ):
            values = log.blank(values, which, reason, name)
        values = log.zero(values, (condition == "2") & ~np.isnan(values), "trace(s)", name)
        short = condition.isin(list("IJ")).to_numpy() & ~np.isnan(values)
        log.count(short, "amount(s) are incomplete, and were kept.", name)
        amounts = pd.Series(values, own.index).dropna()
        again = amounts.index.duplicated()
        log.count(again, "second amount(s) for one report were dropped.", name)
        columns[name] = amounts[~again]
    return pd.DataFrame(columns)


def _one_a_time(
    table: pd.DataFrame, stations: pd.Series, times: pd.DatetimeIndex, log: Log
) -> pd.DataFrame:
    """An airport often sends a synoptic and an aviation report for the same minute."""
    reports = table.groupby([stations.to_numpy(), times.to_numpy()])
    merged = reports.first()
    if joined := len(table) - len(merged):
        log.count(joined, "report(s) were joined to another of the same time.", serious=False)
        differ = (reports.transform("first") - table).abs() > 0
        for name in table:
            said = "value(s) differ from an earlier report of the same time, and were dropped."
            log.count(differ[name].to_numpy(), said, name)
    return merged


def _doubt_overlaps(amounts: pd.Series, name: str, log: Log) -> None:
    stations, times = (amounts.index.get_level_values(k).to_numpy() for k in (0, 1))
    close = np.diff(times) < np.timedelta64(60 * int(name[5:-1]) - 10, "m")
    wet = (amounts.to_numpy()[1:] > 0) & (amounts.to_numpy()[:-1] > 0)
    said = "amount(s) overlap the one before in time, and were kept: do not add them up."
    log.count(close & wet & (stations[1:] == stations[:-1]), said, name)
