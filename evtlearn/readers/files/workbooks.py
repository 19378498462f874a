"""Write one sheet of a workbook as CSV, so that the reader of text can take it from there."""

import csv
import io
import re
import zipfile
from datetime import datetime, timedelta
from typing import Any

from evtlearn.errors import DataError
from evtlearn.readers.context import Log, quoted

_FORMULA_ALONE = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def sheet_as_csv(content: bytes, sheet: str | None) -> str:
    """Convert the named sheet, or the only one that holds a table. Formulas give their results."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [
            name for name in book.sheet_names if sheet is None or name.lower() == str(sheet).lower()
        ]
        sheets = {name: book.get_sheet_by_name(name).to_python(False) for name in names}
    except CalamineError:
        raise DataError(
            "it is not a workbook that can be opened: save it again, or as CSV."
        ) from None
    if not sheets:
        raise DataError(f"it has no such sheet. Set sheet= to {_listed(book.sheet_names)}.")
    tables = {name: rows for name, rows in sheets.items() if _holds_a_table(rows)} or sheets
    if len(tables) > 1 and any(tables.values()):
        raise DataError(f"it has several sheets. Set sheet= to {_listed(list(tables))}.")
    rows = next(iter(tables.values()))
    if not rows:
        raise DataError("its sheet is empty: save it again, or choose another with sheet=.")
    if all(sum(cell != "" for cell in row) <= 1 for row in rows):
        # A CSV file opened with the wrong separator has each whole line in one cell.
        return "".join("".join(map(_text, row)) + "\n" for row in rows)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_text(cell) for cell in row] for row in rows)
    return text.getvalue()


def count_unsaved_results(workbook: zipfile.ZipFile, log: Log) -> None:
    """A program other than a spreadsheet may write formulas without working them out."""
    sheets = [name for name in workbook.namelist() if name.startswith("xl/worksheets/")]
    log.count(
        sum(len(_FORMULA_ALONE.findall(workbook.read(name))) for name in sheets),
        "formula(s) in the workbook have no result, and count as empty: open it and save it again.",
    )


def _holds_a_table(rows: list[list[Any]]) -> bool:
    return sum(any(isinstance(cell, int | float) for cell in row) for row in rows[:1000]) >= 5


def _text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(cell, datetime) and cell.year < 9999:
        # Times filled down a column drift, so that midnight becomes 23:59:59.997.
        nearest = (cell + timedelta(seconds=0.5)).replace(microsecond=0)
        cell = nearest if abs(nearest - cell) < timedelta(milliseconds=10) else cell
    return " ".join(str(cell).splitlines())


def _listed(names: list[str]) -> str:
    return " or ".join(map(quoted, names))
