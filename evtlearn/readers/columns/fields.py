"""Check that the chosen reading accounts for every field of a plain table."""

import re

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError
from evtlearn.readers.context import quoted
from evtlearn.readers.cutting.grid import Grid
from evtlearn.readers.cutting.separators import column_widths
from evtlearn.readers.values import dates
from evtlearn.readers.values.cells import SPACES, kind_of
from evtlearn.readers.values.date_formats import EXAMPLE, likely_formats

_JOINED = re.compile(r"[^\w\s,]?[A-Za-z]?[-+(]?\.?\d.*")
_WIDTHS = "Set sep= to the widths of its columns, such as sep=[4, 2, 2, 6]"


def holds_joined_fields(grid: Grid, name: str) -> bool:
    """Say whether a column of text is mostly numbers with something joined to them."""
    cells = [cell for cell in _distinct(grid, name) if kind_of(cell)]
    joined = [
        cell
        for cell in cells
        if _JOINED.fullmatch(cell)
        and kind_of(cell) in ("text", "number")
        and not (re.search(r"[^\W\d]{4}", cell) or dates.has_month(cell))
    ]
    return len(cells) > 1 and len(joined) >= len(cells) / 2


def joined_fields(name: str, cell: str) -> str:
    """Say what is wrong with such a column."""
    return (
        f"{quoted(name)} has cells such as {quoted(cell)}, which seem to be several fields joined. "
        "Part them in the file, or set sep= to the mark between fields or to their widths."
    )


def require_whole_numbers(grid: Grid, name: str) -> None:
    """Refuse what only looks like a decimal comma, as a value and its flag do in "+0122,5"."""
    padded = re.fullmatch(r"[-+]?0\d+,\d+", grid.first_cell(name)) or (
        grid.decimal == "," and any(re.match(r"[-+]?0\d+,", cell) for cell in _distinct(grid, name))
    )
    if padded and grid.options.decimal is None:
        raise DataError(
            f"{quoted(grid.first_cell(name))} in {quoted(name)} may be two fields joined by a "
            "comma. Part them; or, if it is one number, set decimal=','."
        )


def require_even_rows(grid: Grid) -> None:
    """With no header, nothing says which cell a short row lacks, or that a long one is not cut."""
    if grid.named or grid.options.sep is not None or grid.layout.separator == SPACES:
        return
    rows = grid.layout.rows
    fewest, longest = min(map(len, rows)), max(rows, key=len)
    extra = [cell for row in rows for cell in row[fewest:] if kind_of(cell) == "number"]
    if extra and any(kind == "number" for kind in grid.layout.kinds[1:fewest]):
        raise DataError(
            f"it has no header, and rows of {fewest} to {len(longest)} cells, such as "
            f"{quoted(grid.layout.separator.join(longest))}, so a number may be cut in two. If "
            f"none is, set sep={grid.layout.separator!r}."
        )


def require_aligned(grid: Grid) -> None:
    """Refuse fixed columns with blank cells, where cutting at spaces would shift the rest."""
    lines = grid.layout.lines
    if grid.layout.separator != SPACES or grid.options.sep is not None or "\t" in "".join(lines):
        return
    spans = [[found.span() for found in re.finditer(r"\S+", line)] for line in lines]
    for k in range(1, min(map(len, spans), default=0)):
        starts, ends = np.array([row[k] for row in spans]).T
        before = np.array([row[k - 1] for row in spans]).T
        gaps = starts - before[1]
        lined_up = np.ptp(before[0]) == 0 or np.ptp(before[1]) == 0
        if lined_up and gaps.max() > 3 and starts.max() > ends.min():
            widths = column_widths(lines)
            if len(widths) > max(map(len, spans)):
                raise DataError(
                    f"its numbers stand in {len(widths)} columns with blanks, as in "
                    f"{quoted(lines[starts.argmax()])}. Set sep={widths}, their widths; or "
                    "sep=' ' if the spaces mean nothing."
                )


def require_no_lost_dates(grid: Grid, values: dict[str, Array], labels: list[str]) -> None:
    """A record whose dates were not found must not pass for a column of maxima."""
    for name in grid.names:
        first = grid.first_cell(name)
        if name in values and _starts_with_time(grid, name, values[name]):
            raise DataError(
                f"{quoted(first)} seems to be a date joined to other fields. {_WIDTHS}; time=[] "
                "reads it as one number."
            )
        alone = len(grid.names) == 1
        if not alone and (
            spells_dates(grid, name) if name in labels else _counts_dates(grid, name)
        ):
            raise unread_date(grid, name)


def require_varying(columns: dict[str, Array]) -> None:
    """With no header, a number that every row repeats is a station or a year, and no value."""
    if all(values.size > 2 and np.ptp(values) == 0 for values in columns.values()):
        raise DataError(
            f"its only column of numbers is always {next(iter(columns.values()))[0]:.15g}, so the "
            f"values seem to be joined to other fields. {_WIDTHS}, or add a header."
        )


def require_whole_dates(grid: Grid, year: str) -> None:
    """With no header, "May 11" before a year is the rest of a date that a separator has cut."""
    k = grid.names.index(year)
    before = grid.first_cell(grid.names[k - 1]) if k and not grid.named else ""
    if grid.kind(year) == "number" and dates.has_month(before) and re.search(r"\d", before):
        raise DataError(
            f"{quoted(before)} and {quoted(grid.first_cell(year))} seem to be one date, cut in "
            f"two. Give its whole spelling with date_format=, {EXAMPLE}."
        )


def unread_date(grid: Grid, name: str) -> DataError:
    """Return the error for dates in an unknown spelling."""
    likely = [f"date_format={each!r}" for each in likely_formats(grid.first_cells(name) or [""])]
    how = (
        f"Set {' or '.join(likely)}"
        if likely
        else f"Give its spelling with date_format=, {EXAMPLE}"
    )
    return DataError(
        f"{quoted(grid.first_cell(name))} in {quoted(name)} is not a date that can be read. "
        f"{how}; time=[] reads the values without dates."
    )


def _distinct(grid: Grid, name: str) -> list[str]:
    cells = grid.cells[name]
    if cells.dtype.kind != "O" and not isinstance(cells.dtype, pd.StringDtype):
        return []
    spread = cells.iloc[:: 1 + len(cells) // 2000].dropna().unique()
    return [cell.strip() for cell in spread if isinstance(cell, str)]


def spells_dates(grid: Grid, name: str) -> bool:
    """Say whether a column of text looks like dates, in whatever spelling."""
    cells = _distinct(grid, name)
    year = r"(?<!\d)(1[6-9]|2[01])\d\d"
    alike = [
        cell
        for cell in cells
        if re.search(rf"{year}|\d+\D+\d+\D+\d", cell)
        or (re.search(r"\d", cell) and dates.has_month(cell))
    ]
    return len(cells) > 1 and len(alike) > len(cells) / 2


def _counts_dates(grid: Grid, name: str) -> bool:
    """Recognise runs of digits that are all dates, or the one year of a date in parts."""
    cells = grid.first_cells(name)
    if len(set(cells)) == 1:
        return (
            name.startswith("column")
            and len(cells) > 2
            and bool(re.fullmatch(r"(1[89]|20)\d\d", cells[0]))
        )
    if len(cells) < 2 or not all(re.fullmatch(r"\d{5,14}", cell) for cell in cells):
        return False
    # A spreadsheet drops the zero from 01022001.
    return bool(likely_formats([cell.zfill(max(map(len, cells))) for cell in cells]))


def _starts_with_time(grid: Grid, name: str, values: Array) -> bool:
    """Recognise long numbers that hold years in a row, or dates in order, and then more."""
    cells = grid.first_cells(name)
    if len(cells) < 3 or not all(re.match(r"\d{5}", cell) for cell in cells):
        return False
    years = np.array([cell[:4] for cell in cells], int)
    if 1600 < years.min() <= years.max() < 2200 and np.isin(np.diff(years), (1, 2, 3)).all():
        return True
    for start in range(min(len(cell.split(".")[0]) for cell in cells) - 7):
        if all(cell[start : start + 8].isdigit() for cell in cells):
            days = np.array([cell[start : start + 8] for cell in cells], float)
            real = ~np.isnat(dates.from_digits(days)) & (days > 1600e4) & (days < 2200e4)
            if real.all() and (np.diff(days) >= 0).all() and np.ptp(values[~np.isnan(values)]):
                return True
    return False
