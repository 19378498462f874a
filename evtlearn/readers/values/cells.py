"""Cut a line into cells, and say what they hold."""

import csv
import re
from functools import lru_cache

from evtlearn.readers.values.dates import CLOCK, DATE
from evtlearn.readers.values.numbers import GAP_WORDS, is_number, plain

SPACES, ONE_COLUMN = " ", "\x1f"
COMMENT = r"[ \t]*\"?(?:#(?!N/A|[A-Z/0]+[!?]|#{3,}[,;\t] ?-?\d)|//|%|!)"
_QUOTED_OR_DATE = re.compile(rf'("[^"\n]*")|(?<!\S)(?:{DATE.pattern})(?!\S)', re.I)


def split(line: str, separator: str) -> list[str]:
    """Cut a line into trimmed cells."""
    line = line[:20_000]
    if separator == SPACES:
        line = quote_dates(line).strip()
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [plain(cell) for cell in cells]


def quote_dates(text: str) -> str:
    """Keep the spaces within a date from separating cells."""
    return _QUOTED_OR_DATE.sub(lambda m: m[1] or f'"{m[0]}"', re.sub("[ \t]+", " ", text))


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> str:
    """Say what a trimmed cell holds; a word for a gap counts as nothing."""
    if cell.lower() in GAP_WORDS:
        return ""
    if DATE.fullmatch(cell):
        return "date"
    if re.fullmatch(CLOCK, cell, re.I):
        return "clock"
    return "number" if is_number(re.sub(r"^[<>$€£] ?| ?(%|€|°[CF]?|[cm]?m)$", "", cell)) else "text"


def key_column(kinds: list[str]) -> int:
    """Return the column that every row of data fills: its date, or else its first number."""
    return kinds.index("date" if "date" in kinds else "number")


def fits(row: list[str], kinds: list[str]) -> bool:
    """A row of data has its date; or, in a table with none, its first number."""
    if "date" not in kinds and "number" not in kinds:
        return False
    key = key_column(kinds)
    if len(row) <= key or (len(row) == 1 < len(kinds) and kinds[0] != "date"):
        return False
    if kinds[key] == "number" and any(
        kind == "number" and kind_of(cell) == "date" for kind, cell in zip(kinds, row, strict=False)
    ):
        return False
    if kind_of(row[key]) == kinds[key]:
        return True
    others = [kind_of(cell) for kind, cell in zip(kinds, row, strict=False) if kind == "number"]
    return kinds[key] == "number" and "number" in others and "text" not in others
