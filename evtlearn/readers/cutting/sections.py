"""Refuse a file that has several parts, since their rows may be different things."""

import re

import pandas as pd

from evtlearn.errors import DataError
from evtlearn.readers.context import quoted
from evtlearn.readers.cutting.layout import Layout
from evtlearn.readers.values.cells import COMMENT, kind_of, split
from evtlearn.readers.values.records import as_word

_MARKER = re.compile(r"\W*?(\[[^\]]+\]|<[^>]+>|(begin|end)\b.*)[\s,;]*", re.I)
_HEADING = re.compile(
    r"\W*(station|site|gauge|location|variable|parameter|element|units?|sensor|channel)"
    r"[ _]?(id|name|number|no\.?)?\s*([:=,;\t]| \w{0,4}\d\w*\s*$| \w+\s*$)",
    re.I,
)
_NOTES = {"", "note", "notes", "remark", "comment", "warning", "the", "data", "downloaded"}
_MOST_TITLES = 2


def require_no_data_above(lines: list[str], separator: str, first: str) -> None:
    """Refuse rows of numbers above a table's `first` row, beyond the odd one in a title."""
    numeric = [
        k
        for k, line in enumerate(lines)
        if not re.match(COMMENT, line)
        and _is_numeric([cell for cell in split(line, separator) if cell])
    ]
    marked = any(_MARKER.fullmatch(line) for line in lines)
    # A line that looks like the first row, and touches it, is a row whose fields have run together.
    touching = numeric[-1:] == [len(lines) - 2] and lines[-2][:2] == first[:2]
    alike = touching and abs(len(lines[-2]) - len(first)) <= 1 and len(first) > 6
    if len(numeric) > _MOST_TITLES or (numeric and marked) or alike:
        raise DataError(
            f"it seems to have sections: line {numeric[0] + 1} has {quoted(lines[numeric[0]])}, "
            f"above a table of another form. Set skip={numeric[-1] + 1} to read only that table."
        )


def require_no_headings(body: str, preamble: str, layout: Layout) -> None:
    """Refuse a comment among the rows that opens another part, as a title opens the first."""
    titles = preamble.split("\n")
    known, openings = set(map(_without_dates, titles)), set(map(_first_word, titles)) - _NOTES
    for comment in re.finditer(f"(?m)^({COMMENT}.*)(?=\n*(.*))", body):
        text, following = comment.groups()
        if not _without_dates(text) or _without_dates(text) in known:
            continue
        named = _HEADING.match(text)
        before_header = layout.names and layout.cut(following) == layout.names
        # Below the last row, a comment opens nothing.
        opens = following and (before_header or _first_word(text) in openings)
        if opens or (named and named[3] in ":="):
            line = layout.start + body.count("\n", 0, comment.start()) + 1
            raise _interrupted(line, text, None)


def require_one_part(undated: pd.DataFrame, preamble: str) -> None:
    """Refuse headings among the rows, unless they only repeat a title of the same record."""
    titles, odd = {_without_dates(line) for line in preamble.split("\n")}, []
    for line, *row in undated.iloc[:5000].itertuples():
        cells = [as_word(cell) for cell in row if pd.notna(cell)]
        undated_value = pd.isna(row[0]) and "".join(cells).isdigit()
        heading = _is_heading(cells, len(row)) and not undated_value
        if heading and _without_dates(" ".join(cells)) not in titles:
            odd.append((line, " ".join(cells)))
    if odd:
        raise _interrupted(*odd[0], odd[-1][0] - 1)


def _is_heading(cells: list[str], width: int) -> bool:
    """Tell words, or a station's number alone, from a row of data whose date is wrong."""
    kinds = [kind_of(cell) for cell in cells]
    if kinds == ["number"]:
        return cells[0].isdigit() and len(cells[0]) not in (6, 8) and width > 1
    has_value = kinds[-1:] == ["number"] and len(cells) >= width - 1
    if "date" in kinds or kinds.count("number") > 1 or has_value or "text" not in kinds:
        return False
    return sum(map(str.isalpha, cells[kinds.index("text")])) > 1


def _first_word(line: str) -> str:
    return "".join(re.findall(r"[^\W\d_]+", line.lower())[:1])


def require_no_marker(cells: pd.Series) -> None:
    """In a table with no dates, a word is a gap, but a heading is not."""
    for text in cells.dropna().unique() if cells.dtype.kind not in "fiu" else ():
        heading = isinstance(text, str) and kind_of(text.strip()) == "text"
        if heading and (_MARKER.fullmatch(text) or _HEADING.match(text) or text.endswith(":")):
            raise _interrupted(cells.index[(cells == text).argmax()], text, None)


def _interrupted(line: int, text: str, skip: int | None) -> DataError:
    last = "" if skip is None else f", or set skip={skip} to read only the last"
    return DataError(
        f"line {line} has {quoted(text)} among the rows, so it seems "
        f"to have sections. Save each part as a file of its own, or delete a mere note{last}."
    )


def _is_numeric(cells: list[str]) -> bool:
    kinds = [kind_of(cell) for cell in cells]
    known = sum(kind in ("number", "date") for kind in kinds)
    # A first cell of one or two letters is a type of record.
    leads = bool(kinds) and (kinds[0] != "text" or (len(cells[0]) <= 2 and known > 1))
    return leads and known >= len(kinds) / 2


def _without_dates(text: str) -> str:
    text = re.sub(
        r"\b(1[89]|20)\d\d(\W\d\d){0,2}\b|\b(\d\d\W){2}\d{4}\b|page \d+", "", text.lower()
    )
    return "".join(re.findall(r"[^\W_]", text))
