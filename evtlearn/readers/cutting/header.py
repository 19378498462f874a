"""Tell titles, names and units from the first rows of data."""

import re

from evtlearn.readers.context import Log, NoValuesError
from evtlearn.readers.values.cells import SPACES, fits, key_column, kind_of
from evtlearn.readers.values.numbers import TRACE_WORDS

#: Lines cut into cells, by their place in the file.
Rows = dict[int, list[str]]

_MOST_TITLES = 3
_TIME_NAME = re.compile(r"(date|datum|time|datetime|timestamp|year|jahr)$", re.I)
_UNIT = re.compile(
    r"[\[(].*[\])]|\d+[sdn]|[-%]?|units?:?|(yyyy|dd|mm|hh)[-/.: ydmhs]+|iso.*"
    r"|utc|gmt|yr|mo|dy|hr|mn|ts|cumecs|l/s|[hk]?pa|mb(ar)?"
    r"|(deg|°|º).*|[mck]?m[23²³]?(/\w+| ?[sh]-1)?|in(ch(es)?)?|ft.*|feet|cfs"
    r"|[cfks]|sec|k(no)?ts?|mph|nmi|met(re|er)s|millimet(re|er)s|pp[bm]|[µu]g/m[3³]",
    re.I,
)
_SPOILT_VALUE = re.compile(
    r"(?!\d+[- ]?[hd])(about |approx\.? |ca?\.? |[<>≤≥~*] ?)?[-+]?\d(?!.*[^\W\d]{3})\S*"
    r"|#\S+|[-+]?inf(inity)?",
    re.I,
)


def first_row(rows: Rows, kinds: list[str], log: Log) -> int:
    """Return where the data begin. A mistyped first row is data, so that it is not lost unseen."""
    fitting = [k for k, row in rows.items() if fits(row, kinds)]
    if not fitting:
        raise NoValuesError(
            "it has no rows of numbers: check that it is the data, and is complete. An unusual "
            "table needs sep= or date_format=."
        )
    if titles := _count_titles(rows, fitting, kinds):
        log.count(titles, f"line(s) above the header were skipped, from line {fitting[0] + 1}.")
    start = fitting[titles]
    while start - 1 in rows and _is_spoilt(rows[start - 1], kinds, rows.get(start - 2, [])):
        start -= 1
    return start


def _count_titles(rows: Rows, fitting: list[int], kinds: list[str]) -> int:
    """Count the lines that pass for data but stand above the header, such as a date of export."""
    if len(fitting) < 2:
        return 0
    first, second = rows[fitting[0]], rows[fitting[1]]
    # pandas numbers the columns that have no names.
    counted = [str(k) for k in range(len(first))]
    if first == ["", *counted[:-1]] or (first == counted[:2] and re.match(r"\d{4}$", second[0])):
        return int(len(first) > 1)
    needed = [k for k, kind in enumerate(kinds) if kind in ("date", "number")]
    above = [row for k, row in rows.items() if k < fitting[0]]
    for count in range(1, min(_MOST_TITLES, len(fitting) // 2) + 1):
        between = [rows[k] for k in range(fitting[count - 1] + 1, fitting[count]) if k in rows]
        for row in between if len(needed) > 1 else []:
            words = all(k < len(row) and re.match(r"[^\W\d]", row[k]) for k in needed)
            if words and all(kind_of(row[k]) == "text" for k in needed):
                # Under an earlier header, those lines are a table of their own.
                key = key_column(kinds)
                headed = any(len(other) == len(row) and other[key] == row[key] for other in above)
                return 0 if headed else count
    return 0


def _is_spoilt(row: list[str], kinds: list[str], above: list[str]) -> bool:
    """Say whether a row above the first sound one is data with a fault, and not a header."""
    key = key_column(kinds)
    if len(row) <= key:
        return False
    cell = row[key]
    others = [
        kind_of(other)
        for k, other in enumerate(row[: len(kinds)])
        if k != key and kinds[k] == "number"
    ]
    if kinds.count("number") + kinds.count("date") > 1:
        headed = key < len(above) and (not kind_of(cell) or _TIME_NAME.match(above[key]))
        dated = bool(headed) or len(re.findall(r"\d", cell)) >= 3
        return dated and others.count("number") > others.count("text")
    if kinds[key] == "date" or kind_of(cell) == "date" or _UNIT.fullmatch(cell):
        return False
    trace = bool(above) and cell.lower() in TRACE_WORDS
    return trace or not kind_of(cell) or bool(_SPOILT_VALUE.fullmatch(cell))


def has_row_names(first_line: str, rows: list[list[str]], separator: str) -> bool:
    """R's ``write.table`` starts each row with its number, and gives that column no name."""
    counted = [row[0] for row in rows] == [str(k + 1) for k in range(len(rows))]
    if counted and separator != "," and kind_of(rows[0][-1]) == "number":
        return True
    # R quotes the row's number, but not the values.
    return bool(re.match(r'"\d+"([^"]"[^"]*")*[^"]{2}', first_line))


def names_and_units(
    rows: list[list[str]], kinds: list[str], separator: str
) -> tuple[list[str], list[str]]:
    """Pick the names, and any units below them, from the rows above the data."""
    filled = sum(map(bool, kinds))

    def could_name(row: list[str]) -> bool:
        if separator == SPACES and len(row) > 1 and kind_of(row[0]) == "number" and row[1] in "-=:":
            return False  # a legend, such as "5 - missing value"
        return sum(map(bool, row)) + (not row[0]) >= min(filled, 2)

    def is_units(row: list[str]) -> bool:
        matches = [bool(_UNIT.fullmatch(cell)) for cell in row if cell]
        return sum(matches) > len(matches) / 2 or not row[0]

    for depth in (2, 3):
        names, units = rows[-depth:][:2] if len(rows) >= depth else ([], [])
        wide = len(names) >= max(filled, len(units) * (separator != SPACES)) and all(
            names[1:filled]
        )
        if names and wide and is_units(units) and not is_units(names[:1] * 2 + names):
            return names, [unit.strip("[]()") for unit in units]
    return next((row for row in rows[:-4:-1] if could_name(row)), []), []
