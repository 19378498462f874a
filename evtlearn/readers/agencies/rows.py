"""Strict reading of the rows of a known layout: a line fits it, or is named in an error."""

import io
import re
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError
from evtlearn.readers.context import Log, Options, quoted
from evtlearn.readers.values.dates import from_text
from evtlearn.readers.values.numbers import GAP_WORDS, plain

#: A layout is recognised from this many characters, so that other files are not slowed.
HEAD = 20_000
SPACES = r"\s+"
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d\d?)?"


def damaged(line: Any, fault: str) -> DataError:
    """Describe a line that does not fit its layout."""
    return DataError(f"line {line} {fault}. Mend or delete it, or download the file again.")


def line_at(text: str, position: int) -> int:
    """Return the number of the line that holds a character."""
    return text.count("\n", 0, position) + 1


def separator_of(line: str) -> str:
    """Return what separates a line's cells. A spreadsheet may have changed the agency's commas."""
    return next((mark for mark in ";\t" if mark in line.strip()), ",")


def require(fits: Any, cells: pd.Series, wanted: str) -> None:
    """Refuse the first cell that does not fit. The index of `cells` holds line numbers."""
    if not (fits := np.asarray(fits, bool)).all():
        row = int(fits.argmin())
        cell = text_of(cells.iloc[[row]]).iloc[0]
        found = f"has {quoted(cell)} in place of" if cell else "lacks"
        raise damaged(cells.index[row], f"{found} {wanted}")


def cut(
    text: str,
    start: int,
    separator: str,
    names: Sequence[str],
    log: Log,
    numeric: Sequence[str] = (),
) -> pd.DataFrame:
    """Cut the text from `start` into cells, by line number. Only `numeric` ones are converted."""
    body, first = text[start:], line_at(text, start)
    if "\n#" in body:
        body, comments = re.subn(r"(?m)^#.*", "", body)
        log.count(comments, "comment line(s) among the rows were skipped.", serious=False)
    if not re.search(r"\w", body):
        raise DataError(f"it has no values from line {first} on: download it again.")
    # A spreadsheet pads the rows with empty cells.
    width = max(len(names), len(_fields(body[:HEAD].partition("\n")[0], separator))) + 1
    every = [*names, *range(len(names), width)]
    try:
        with warnings.catch_warnings(action="ignore", category=pd.errors.DtypeWarning):
            cells = pd.read_csv(
                io.BytesIO(body.encode()),
                sep=separator,
                names=every,
                index_col=False,
                dtype={name: object for name in names if name not in numeric},
                na_values=[""],
                keep_default_na=False,
                skipinitialspace=True,
                skip_blank_lines=False,
            )
    except pd.errors.ParserError as error:
        if wide := re.search(r"in line (\d+), saw", str(error)):
            raise damaged(first + int(wide[1]) - 1, "has too many cells") from None
        raise _unclosed(body, first) from None
    if '"' in body and len(cells) < body.count("\n") + (not body.endswith("\n")):
        raise _unclosed(body, first)
    cells.index += first
    if (wide_rows := cells.iloc[:, len(names) :].notna().any(axis=1)).any():
        raise damaged(wide_rows.idxmax(), "has too many cells")
    cells = cells.iloc[:, : len(names)]
    doubtful = cells[cells.iloc[:, 0].isna()]
    if (empty := doubtful.isna().all(axis=1)).any():
        cells = cells.drop(doubtful.index[empty])
    _doubt_last_line(body, separator, cells.index[-1], log)
    return cells


def text_of(cells: pd.Series) -> pd.Series:
    """Return a column as trimmed text, with ``""`` for an empty cell."""
    return pd.Series(each_distinct(cells, str, object), cells.index, dtype=object)


def each_distinct(cells: pd.Series, convert: Callable[[str], Any], dtype: Any) -> Array:
    """Convert a column's trimmed texts, each only once."""
    codes, distinct = pd.factorize(cells)
    texts = [plain(cell) if isinstance(cell, str) else f"{cell:.15g}" for cell in distinct]
    return np.array([convert(text) for text in [*texts, ""]], dtype)[codes]


def numbers(
    cells: pd.Series, name: str, options: Options, log: Log, gap: str = "", comma: bool = False
) -> Array:
    """Convert a column. `gap` matches the layout's word for one; `comma` allows a decimal comma."""
    if cells.dtype.kind in "fiu" and not np.isinf(values := cells.to_numpy(float)).any():
        return values
    listed = [word.strip() for word in options.missing or [] if isinstance(word, str)]

    def value(text: str) -> float:
        if re.fullmatch(NUMBER, number := text.replace(",", ".") if comma else text):
            return float(number)
        known = text.lower() in GAP_WORDS or text in listed or re.fullmatch(gap, text)
        return np.nan if known else np.inf

    values = each_distinct(cells, value, float)
    require(~np.isinf(values), cells, "a number")
    words = np.isnan(values) & each_distinct(cells, bool, bool)
    log.count(words, "value(s) marked as gaps became missing.", name)
    return values


def times(cells: pd.Series, form: str, options: Options, log: Log) -> pd.DatetimeIndex:
    """Read dates in the layout's own form, or as a spreadsheet has rewritten them all."""
    codes, distinct = pd.factorize(cells.fillna(""))
    written = pd.Series([plain(cell) for cell in distinct], dtype=object)
    found = pd.DatetimeIndex(pd.to_datetime(written, format=form, errors="coerce"))
    if found.isna().mean() > 0.5:
        found = from_text(written, options.dayfirst, log)
    found = found.as_unit("us")[codes]
    require(found.notna(), cells, "a date")
    return found


def require_end(short: bool, stated: str, text: str, log: Log) -> None:
    """Doubt rows that stop before the end that their header states."""
    if not short:
        return
    line = line_at(text, len(text.rstrip()))
    said = f"stops at line {line}, but its header states {stated}"
    if not text.endswith("\n"):
        raise DataError(f"it {said}, so it seems cut off. Download it again, or delete that line.")
    log.say(f"The file {said}. Unless it was shortened on purpose, download it again.")


def spread(rows: pd.DataFrame, log: Log) -> pd.DataFrame:
    """Give each ``variable`` its own columns, and each ``station`` and ``time`` one row."""
    keys, copies = ["station", "time", "variable"], rows.duplicated().to_numpy()
    log.count(copies, "row(s) that repeat another exactly were dropped.")
    rows = rows[~copies]
    if (again := rows.duplicated(keys)).any():
        raise damaged(again.idxmax(), "gives a second value for the same station and time")
    return rows.set_index(keys).unstack("variable")


def _fields(line: str, separator: str) -> list[str]:
    return re.split(separator, re.sub('"[^"]*"', "x", line).strip())


def _unclosed(body: str, first: int) -> DataError:
    odd = (k for k, line in enumerate(body.split("\n")) if line.count('"') % 2)
    return damaged(first + next(odd, 0), "has a quotation mark that is not closed")


def _doubt_last_line(body: str, separator: str, line: int, log: Log) -> None:
    """A download that fails stops within a line."""
    *earlier, last = (_fields(each, separator) for each in body[-HEAD:].split("\n")[-20:])
    earlier = [row for row in earlier[len(body) > HEAD :] if any(row)]
    if not earlier or not any(last):
        return
    if len(last) < min(map(len, earlier)):
        raise damaged(line, "is cut off")
    *digits, final = (len(re.findall(r"\d", row[-1])) for row in (*earlier, last))
    if len(digits) > 1 and 0 < final < min(filter(None, digits), default=0):
        log.say(f"The last value, in line {line}, is short of digits: is the file cut off?")
