"""Find, from a file's first lines, where its table begins and what its columns hold."""

import re
from collections import Counter
from typing import NamedTuple

from evtlearn.readers.context import Log, Options
from evtlearn.readers.cutting.header import first_row, has_row_names, names_and_units
from evtlearn.readers.cutting.separators import find_separator
from evtlearn.readers.values.cells import COMMENT, SPACES, fits, kind_of, split
from evtlearn.readers.values.date_formats import cells_spanned, in_usual_spelling, settled_format

_SAMPLE_LINES = 300


class Layout(NamedTuple):
    """How a table is written.

    Attributes
    ----------
    start
        The number of lines before the first row of data.
    kinds
        What each column holds: ``"date"``, ``"clock"``, ``"number"``, ``"text"``, or ``""``.
    names, units
        Empty if the file has no such row.
    rows, lines
        The first rows of data, and their text.
    date_format
        The dates' spelling, if it is not a usual one.
    """

    separator: str
    start: int
    kinds: list[str]
    names: list[str]
    units: list[str]
    rows: list[list[str]]
    lines: list[str]
    date_format: str | None

    def cut(self, line: str) -> list[str]:
        """Cut a line into cells, as the first rows were."""
        return split(in_usual_spelling(line, self.date_format), self.separator)

    def is_data(self, row: list[str]) -> bool:
        """Say whether a row could belong to the table."""
        return fits(row, self.kinds)


def find_layout(lines: list[str], separator: str | None, options: Options, log: Log) -> Layout:
    """Study the first lines of a file."""
    sample = _sample(lines)
    spelling = settled_format(list(sample.values()), options.date_format)
    sample = {k: in_usual_spelling(line, spelling) for k, line in sample.items()}
    separator = separator or find_separator(list(sample.values()), options.decimal)
    rows = {k: split(line, separator) for k, line in sample.items()}
    kinds = _column_kinds(list(rows.values()))
    start = first_row(rows, kinds, log)
    above = [
        split(re.sub(f"^{COMMENT}+ *", lambda m: '"' * ('"' in m[0]), line), separator)
        for line in lines[:start]
    ]
    above = [row for row in above if re.search(r"\w", "".join(row))]
    fitting = [k for k, row in rows.items() if k >= start and fits(row, kinds)]
    data = [rows[k] for k in fitting]
    if (
        separator != SPACES
        and (spanned := cells_spanned(lines[fitting[-1]], spelling, separator)) > 1
    ):
        above = [_with_one_name(row, kinds, spanned) for row in above]
    one_short = above and len(above[-1]) == len(kinds) - 1 and all(above[-1])
    if one_short and has_row_names(lines[start], data, separator):
        above[-1].insert(0, "row")
    names, units = names_and_units(above, kinds, separator)
    # NDBC's files of 2000 name this column from January, but fill it only later in the year.
    if separator == SPACES and names[len(kinds) :] == ["TIDE"]:
        kinds.append("")
    return Layout(
        separator, start, kinds, names, units, data, [lines[k] for k in fitting], spelling
    )


def _with_one_name(header: list[str], kinds: list[str], spanned: int) -> list[str]:
    """Join the names of the columns that one ``date_format`` spans, if each has its own."""
    if "date" not in kinds or len(header) < len(kinds) + spanned - 1:
        return header
    k = kinds.index("date")
    return [*header[:k], " ".join(filter(None, header[k : k + spanned])), *header[k + spanned :]]


def _sample(lines: list[str]) -> dict[int, str]:
    """Take lines until enough of them have digits, since a record may begin with a long gap."""
    sample, with_digits = {}, 0
    for k, line in enumerate(lines):
        if line.strip() and not re.match(COMMENT, line):
            sample[k] = line
            with_digits += bool(re.search(r"\d", line))
            if with_digits == _SAMPLE_LINES:
                break
    return sample


def _column_kinds(rows: list[list[str]]) -> list[str]:
    kinds = [[kind_of(cell) for cell in row] for row in rows]
    kinds = [row for row in kinds if "number" in row or "date" in row]
    kinds = kinds[len(kinds) // 3 :]
    usual = Counter(map(len, kinds)).most_common()
    width = max((n for n, count in usual if count > len(kinds) / 10), default=0)
    counts = [Counter(row[k] for row in kinds if len(row) > k and row[k]) for k in range(width)]
    return [
        max(count, key=lambda kind: (count[kind], kind != "text"), default="") for count in counts
    ]
