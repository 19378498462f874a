"""Missing codes, suspect values, and the order of the rows."""

from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn._core.checks import is_code, looks_like_missing_code
from evtlearn.readers.context import Log

_MOST_SUSPECTS = 3


def without_codes(values: Array, name: str, missing: Any, log: Log) -> Array:
    """Blank the listed codes; or, with no list, the usual ones where they cannot be data."""
    if missing is not None:
        return without_listed(values, name, missing, log)
    coded = looks_like_missing_code(values)
    if not coded.any():
        return values
    rest = values[~is_code(values) & ~np.isnan(values)]
    for code in np.unique(values[coded]):
        found = values == code
        # A single 999 a little above the other values may be the flood.
        if code > 0 and found.sum() < 3 and rest.size and code < rest.max() + 2 * np.ptp(rest):
            log.count(found, f"value(s) of {code:g} were kept, but may be a missing code.", name)
        else:
            values = log.blank(values, found, f"of {code:g}, a missing code,", name)
    return values


def without_listed(values: Array, name: str, missing: Any, log: Log) -> Array:
    """Blank the numbers in the user's list of codes."""
    for code in pd.to_numeric(pd.Series(missing, dtype=object), errors="coerce").dropna():
        values = log.blank(values, values == code, f"of {code:g}, a missing code,", name)
    return values


def flag_suspects(series: pd.Series, log: Log) -> None:
    """Point out values that stand far apart from all the others. None is removed."""
    values = series.to_numpy()
    observed = values[~np.isnan(values)]
    if observed.size < 10:
        return
    # Over a tenth of a short record is suspect only if it lies a whole range beyond the rest.
    many = np.arange(_MOST_SUSPECTS, 0, -1) > observed.size // 10
    for sign in (1, -1):
        x = sign * observed
        shoulder = int((0.9 if x.size >= 100 else 0.5) * x.size)
        x.partition([shoulder, x.size - _MOST_SUSPECTS - 1])
        top = np.sort(x[-_MOST_SUSPECTS - 1 :])
        apart = (np.diff(top) > 3 * (top[:-1] - x[shoulder])) & (top[:-1] > x[shoulder])
        apart &= ~many | (np.diff(top) > top[:-1] - x.min())
        if apart.any():
            suspects = series[sign * values > top[apart.argmax()]]
            listed = ", ".join(f"{value:g} at {label_text(at)}" for at, value in suspects.items())
            log.count(len(suspects), f"value(s) far from the rest were kept: check {listed}.")
        elif top[-1] == top[-2] != 0 and _stands_alone(sign * top[-1], observed):
            said = (
                f"value(s) of {sign * top[-1]:g} were kept: if it is a code, list it in missing=."
            )
            log.count(x == top[-1], said)
    negative = observed[observed < 0]
    if negative.size and np.mean(observed == 0) > 0.1 and np.unique(negative).size <= 2:
        said = f"negative value(s), such as {negative[0]:g}, were kept: list any codes in missing=."
        log.count(negative.size, said)


def _stands_alone(value: float, observed: Array) -> bool:
    """Say whether a repeated extreme is a whole range beyond the rest, or alone below zero."""
    rest = observed[observed != value]
    if np.unique(rest[:: 1 + rest.size // 10_000]).size < 5:
        return False
    low, high = rest.min(), rest.max()
    return bool(value < 0 < low or not 2 * low - high <= value <= 2 * high - low)


def flag_stray_times(times: pd.Index, log: Log) -> None:
    """Point out a first or last date farther from the others than they span, as a typo is."""
    if not isinstance(times, pd.DatetimeIndex) or len(times) < 10:
        return
    ticks = times.asi8
    span = max(ticks[-2] - ticks[1], np.timedelta64(300, "D") / np.timedelta64(1, times.unit))
    for end, neighbour in ((0, 1), (-1, -2)):
        if abs(ticks[end] - ticks[neighbour]) > span:
            log.say(f"The date {label_text(times[end])} is far from the rest, and was kept.")


def in_order(table: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Sort by time, and drop the rows that have no time or that only repeat another."""
    if not isinstance(table.index, pd.DatetimeIndex):
        return table
    if table.index.hasnans:
        log.count(
            table.index.isna(), "row(s) with no date and no value were skipped.", serious=False
        )
        table = table[table.index.notna()]
    if not table.index.is_monotonic_increasing:
        log.say("The rows were put in time order.", serious=False)
        table = table.sort_index(kind="stable")
    if (np.diff(table.index.asi8) == 0).any():
        copies = (
            table.set_axis(range(table.shape[1]), axis=1)
            .reset_index(names=[-1])
            .duplicated()
            .to_numpy()
        )
        log.count(copies, "row(s) that repeat another exactly were dropped.")
        table = table[~copies]
        if (repeated := table.index.duplicated()).any():
            first = label_text(table.index[repeated.argmax()])
            log.count(repeated, f"repeated time(s) with different values were kept, first {first}.")
    return table


def label_text(label: Any) -> str:
    """Write a time without a needless midnight, or a position counted from 1."""
    if isinstance(label, int | np.integer):
        return f"number {label + 1}"
    return str(label).removesuffix(" 00:00:00")
