"""What separates the cells of a line: as the user states it, or as the first lines prove it."""

import re
from itertools import accumulate, pairwise
from typing import Any

from evtlearn.errors import DataError
from evtlearn.readers.values.cells import COMMENT, ONE_COLUMN, SPACES, kind_of, split

_NAMED = {"tab": "\t", r"\t": "\t", "space": SPACES, r"\s+": SPACES, r"\s": SPACES, " +": SPACES}


def with_plain_separator(text: str, sep: Any) -> tuple[str, str | None]:
    """Return the text and the one character that cuts it. Longer marks and widths become tabs."""
    if sep is None:
        return text, None
    if isinstance(sep, str) and re.fullmatch(r"\[?\d+(, ?\d+)+\]?", sep):
        sep = [int(width) for width in re.findall(r"\d+", sep)]
    if isinstance(sep, list | tuple) and sep and all(isinstance(w, int) and w > 0 for w in sep):
        return _cut_at(text, [0, *accumulate(sep)]), "\t"
    if not isinstance(sep, str) or not sep or re.search('["\n\r]', sep):
        raise DataError(
            f"sep={sep!r} must be a mark such as ';', or a list of the columns' widths."
        )
    sep = _NAMED.get(sep.lower(), sep)
    if sep.strip(" ") == "":
        return text, SPACES
    mark, head = sep.strip(" "), text[:100_000]
    # Padding matters only where the bare mark is something else, such as a decimal comma.
    bare = mark == sep or sep not in head or not re.search(rf"\d{re.escape(mark)}\d", head)
    if len(mark) == 1 and mark.isascii() and bare:
        return text, mark
    return text.replace(sep if sep in head else mark, "\t"), "\t"


def find_separator(lines: list[str], decimal: str | None) -> str:
    """Choose the separator that leaves the fewest digits outside whole numbers and dates."""

    def score(separator: str) -> tuple[int, float]:
        digits, cells = 0, 0
        for line in lines[-60:]:
            row = split(line, separator)
            kinds = [kind_of(cell) if cell[-1:] != "," else "text" for cell in row]
            found = kinds.count("number") + kinds.count("date")
            prose = separator == SPACES and kinds.count("text") > found
            foreign = separator == SPACES and any(
                re.search(r"[;|]|,$|\d,[^\W\d]", cell) for cell in row
            )
            if not prose and not foreign and (len(kinds) > 1 or separator == ONE_COLUMN):
                cells += found
                known = (cell for cell, kind in zip(row, kinds, strict=True) if kind != "text")
                digits += sum(map(str.isdigit, "".join(known)))
        return digits, cells * (0.75 if separator == SPACES else 1)

    scores = {each: score(each) for each in ("\t", ";", ",", "|", ONE_COLUMN, SPACES)}
    most = max(digits for digits, _ in scores.values())
    # Titles and notes have a few digits too.
    best = max(
        (each for each in scores if scores[each][0] >= 0.8 * most), key=lambda s: scores[s][1]
    )
    if best == SPACES:
        marks = (mark for mark in "\t;,|" if _is_headed_by(mark, lines))
        return "\t" if scores["\t"][0] >= most > 0 else next(marks, SPACES)
    return ONE_COLUMN if best == "," and _bare_decimal_commas(lines, decimal) else best


def column_widths(lines: list[str]) -> list[int]:
    """Return the widths of the columns that blank gutters part in every line."""
    length = max(map(len, lines))
    filled = "".join(
        "x" if "".join(line[k : k + 1] for line in lines).strip() else " " for k in range(length)
    )
    starts = [found.start() for found in re.finditer("x+", filled)]
    ends = [found.end() for found in re.finditer("x+", filled)]
    return [b - a for a, b in pairwise([0, *ends[: len(starts)]])]


def _is_headed_by(mark: str, lines: list[str]) -> bool:
    """Say whether a header names as many cells as a mark makes, and not as many as spaces do."""
    marked, spaced = (len(split(lines[-1], each)) for each in (mark, SPACES))
    words = [line for line in lines[:-1] if not re.search(r"(?<![^\W\d])\d", line)][-1:]
    counts = [(len(split(line, mark)), len(split(line, SPACES))) for line in words]
    return any(
        1 < by_mark == marked and by_spaces < spaced for by_mark, by_spaces in counts
    ) and all(mark in line for line in lines[-3:])


def _cut_at(text: str, edges: list[int]) -> str:
    """Cut the lines of numbers by place, and a header by its words if it has one to a column."""
    spans = [*pairwise(edges[:-1]), (edges[-2], None)]

    def cut(line: str) -> str:
        words = re.split(" {2,}", line.strip())
        words = words if len(words) == len(spans) else line.split()
        if re.match(COMMENT, line):
            return line
        if not any(kind_of(word) in ("number", "date") for word in line.split()) and not re.search(
            r"\d{3}", line
        ):
            return "\t".join(words) if len(words) == len(spans) else line
        return "\t".join(line[a:b].strip() for a, b in spans)

    return "\n".join(cut(line) if line else line for line in text.split("\n"))


def _bare_decimal_commas(lines: list[str], decimal: str | None) -> bool:
    """Tell a column such as 3,87 from years and whole numbers such as 1950,87."""
    bare = [bool(re.fullmatch(r"\s*[-+]?\d+(,\d+)?\s*", line)) for line in lines]
    start = bare.index(True) if any(bare) else 0
    if sum(bare) < 0.8 * (len(lines) - start) or (start and "," in lines[start - 1]):
        return False
    firsts = [int(line.split(",")[0]) for line, keep in zip(lines, bare, strict=True) if keep]
    if decimal == "," or sum("," in line for line in lines[start:]) < 0.9 * len(firsts):
        return True
    low, high = min(firsts), max(firsts)
    ordered = firsts in (sorted(firsts), sorted(firsts, reverse=True))
    distinct = len(set(firsts)) == len(firsts) > 4
    years = (ordered and 1000 <= low <= high < 2500) or (distinct and 1700 < low < high < 2200)
    dated = (
        low > 9999
        and len({line.find(",") for line in lines[start:]}) == 1
        and (ordered or high > 99_999)
    )
    return not (years or dated or firsts == list(range(low, low + max(len(firsts), 5))))
