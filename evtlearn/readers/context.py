"""What every step of a reading shares: the user's options, and the account of what was done."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError


class Options(NamedTuple):
    """The arguments of `read_table`."""

    time: Any = None
    dayfirst: bool | None = None
    decimal: str | None = None
    missing: Any = None
    encoding: str | None = None
    sheet: str | None = None
    max_megabytes: float = 500
    select: Any = None
    sep: Any = None
    skip: int | None = None
    date_format: str | None = None


class NoValuesError(DataError):
    """A file has no values, which among several files is no reason to stop."""


class Parsed(NamedTuple):
    """A file's columns, in the file's order.

    Attributes
    ----------
    columns
        Measurements, as floats in `units`.
    labels
        Columns that hold text, or that only name or number the rows.
    annual
        Whether the layout holds one maximum a year.
    facts
        What else the file states, for ``attrs``: the ``station``, the ``long_names`` of columns,
        the ``start_month`` of its years; for a list of peaks, its ``threshold`` and ``years``.
    leading
        The columns that stand before the times, as the keys of a long table do.
    doubtful
        Columns of numbers that have something joined to them, each with an example.
    selected
        The names in ``select=`` that have been applied.
    titles, utc_offset
        What the lines above the header state, and how many hours the times are ahead of UTC.
    """

    layout: str
    times: pd.DatetimeIndex | None
    columns: dict[str, Array]
    units: dict[str, str]
    labels: dict[str, Any] | None = None
    annual: bool = False
    facts: dict[str, Any] | None = None
    leading: tuple[str, ...] = ()
    doubtful: dict[str, str] | None = None
    selected: tuple[str, ...] = ()
    titles: dict[str, str] | None = None
    utc_offset: float | None = None


class Entry(NamedTuple):
    """One line of the account. A `serious` one dropped, changed or doubted a value."""

    text: str
    column: str | None
    serious: bool


@dataclass
class Log:
    """The account of a reading. Its warning `names_file`, unless it is about one station."""

    entries: list[Entry] = field(default_factory=list)
    names_file: bool = True
    in_utc: bool = False

    def note_utc(self) -> None:
        """Record that the times no longer keep the file's own clock."""
        self.in_utc = True
        self.say(
            "The times have several offsets from UTC, so all were converted to UTC.", None, False
        )

    def say(self, text: str, column: str | None = None, serious: bool = True) -> None:
        """Record a remark about one column, or about the whole file."""
        self.entries.append(Entry(text, column, serious))

    def add(self, other: "Log", file: str) -> None:
        """Take in the account of one file among several. Routine remarks are made once."""
        for entry in other.entries:
            if entry.serious:
                self.entries.append(entry._replace(text=f"In {quoted(file)}: {entry.text}"))
            elif entry not in self.entries:
                self.entries.append(entry)

    def count(
        self, which: Array | int, text: str, column: str | None = None, serious: bool = True
    ) -> None:
        """Record how many things `text` applies to, if any."""
        if total := int(np.sum(which)):
            self.say(f"{total:,} {text}", column, serious)

    def blank(self, values: Array, which: Any, reason: str, column: str) -> Array:
        """Make some values missing, and count those that were not so already."""
        which = np.asarray(which, bool)
        self.count(which & ~np.isnan(values), f"value(s) {reason} became missing.", column)
        return np.where(which, np.nan, values)

    def zero(self, values: Array, which: Any, reason: str, column: str) -> Array:
        """Make some values zero, and count them."""
        self.count(np.asarray(which, bool), f"{reason} became 0.", column)
        return np.where(which, 0.0, values)


def quoted(text: object) -> str:
    """Quote a piece of a file for a message: short, on one line, with no control characters."""
    shown = str(text)
    return repr(shown if len(shown) <= 40 else shown[:39] + "…")
