"""Read numbers as people write them: either decimal mark, grouped thousands, words for gaps."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError
from evtlearn.readers.context import Log, quoted

GAP_WORDS = frozenset(
    ("", "na", "n/a", "#n/a", "nan", "null", "none", "missing", "m", "mm")
) | frozenset(("-", "--", "---", ".", "?"))
TRACE_WORDS = ("t", "tr", "trace")
_DIGITS = r"(?:\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d*)?|\d[\d.,]*|[.,]\d+)"
_NUMBER = re.compile(rf"[-+]?{_DIGITS}(?:[eE][-+]?\d+)?", re.ASCII)
_MARKED = re.compile(rf"[<>≤≥~*'$€£]? ?({_NUMBER.pattern}) ?[A-Za-z°µ%*#/²³†€$£]*", re.ASCII)
_PLAIN_CHARACTERS = str.maketrans("−–\xa0\u202f\u2009", "--   ", "\u200b\ufeff")
_PLAIN_CHARACTERS |= {0xFEE0 + code: code for code in range(33, 127)}  # Full-width forms.


def plain(cell: str) -> str:
    """Trim a cell, and replace typographic minus signs, spaces and digits."""
    return cell.translate(_PLAIN_CHARACTERS).strip()


def is_number(cell: str) -> bool:
    """Say whether a trimmed cell is a number under some convention."""
    return bool(_NUMBER.fullmatch(cell))


def decimal_mark(cells: Iterable[str], separator: str) -> str | None:
    """Return the decimal mark that the cells prove, or None if they leave it open."""
    proofs = {".": 0, ",": 0}
    for cell in cells:
        digits = re.sub(r"^[-+]|[eE].*", "", cell)
        marks = re.findall("[.,]", digits)
        if len(marks) > 1 and len(set(marks)) == 1:
            proofs["," if marks[0] == "." else "."] += _is_grouped(digits, marks[0])
        elif (marks and not _is_grouped(digits, marks[-1])) or (
            marks == ["."] and separator == ","
        ):
            proofs[marks[-1]] += 1
    return max(proofs, key=lambda mark: proofs[mark]) if any(proofs.values()) else None


def as_numbers(cells: pd.Series, name: str, decimal: str | None, separator: str, log: Log) -> Array:
    """Convert a column whose index holds line numbers. Words become missing, and are counted."""
    if cells.dtype.kind in "fiu":
        values = cells.to_numpy(dtype=float)
    else:
        codes, distinct = pd.factorize(cells.to_numpy(dtype=object))
        counts = np.bincount(codes + 1, minlength=len(distinct) + 1)[1:]
        texts = {k: plain(cell) for k, cell in enumerate(distinct) if isinstance(cell, str)}
        found = {k: match[1] for k, text in texts.items() if (match := _MARKED.fullmatch(text))}
        decimal = decimal or _settled_mark(list(found.values()), name, separator)
        _require_one_meaning(list(found.values()), decimal, name)
        numbers = np.array([np.nan if k in texts else c for k, c in enumerate(distinct)], float)
        for k, text in texts.items():
            numbers[k] = _value(found[k], decimal) if k in found else np.nan
            if np.isnan(numbers[k]) and re.search(r"\d", text) and not text.startswith("#"):
                line = cells.index[np.argmax(codes == k)]
                raise DataError(
                    f"line {line} has {quoted(text)} in {quoted(name)}, which is not a number. "
                    "Mend it, or list it in missing=."
                )
        traces = [k for k, text in texts.items() if text.lower() in TRACE_WORDS]
        words = [k for k, t in texts.items() if k not in found and t.lower() not in GAP_WORDS]
        marked = [k for k in found if found[k] != texts[k]]
        numbers[traces] = 0.0
        for which, outcome in (
            (traces, "trace(s) became 0"),
            (sorted(set(words) - set(traces)), "word(s) became missing"),
            (marked, "value(s) with a mark were read as plain numbers"),
        ):
            # One of each form, so that a lone "2 cm" among millimetres is seen.
            forms = {re.sub(r"[-\d.,]", "", texts[k]): texts[k] for k in which}
            examples = ", ".join(map(quoted, list(forms.values())[:5]))
            log.count(counts[which], f"{outcome} ({examples}).", name)
        values = np.append(numbers, np.nan)[codes]
    return log.blank(values, np.isinf(values), "that are infinite", name)


def _is_grouped(digits: str, mark: str) -> bool:
    return bool(re.fullmatch(rf"[1-9]\d{{0,2}}([{mark}]\d{{3}})+", digits))


def _settled_mark(cells: list[str], name: str, separator: str) -> str:
    """Decide between 1,234 as a thousand and as a little over one, or refuse to."""
    if proved := decimal_mark(cells, separator):
        return proved
    marked = [cell for cell in cells if re.search("[.,]", cell)]
    if not marked:
        return "."
    mark = "," if "," in marked[0] else "."
    hundreds = any(re.fullmatch(r"\d{2,3}", cell) and set(cell) != {"9"} for cell in cells)
    if hundreds and separator == ",":
        return "."
    if not hundreds and mark == ("," if separator == ";" else "."):
        return mark
    raise DataError(
        f"{quoted(marked[0])} in {quoted(name)} could have a decimal mark or a thousands "
        "separator. Set decimal='.' or decimal=','."
    )


def _require_one_meaning(cells: list[str], decimal: str, name: str) -> None:
    """The other mark cannot group thousands in one cell and be the decimal mark in the next."""
    other = "," if decimal == "." else "."
    lone = [cell for cell in cells if other in cell and decimal not in cell]
    forms = {_is_grouped(cell.lstrip("+-"), other): cell for cell in lone if cell.count(other) == 1}
    if len(forms) == 2:
        raise DataError(
            f"{quoted(name)} mixes decimal marks, as in {quoted(forms[False])}, so "
            f"{quoted(forms[True])} could be read two ways. Write them all one way."
        )


def _value(number: str, decimal: str) -> float:
    group = "," if decimal == "." else "."
    whole, _, fraction = re.sub("[ '’]", "", number).partition(decimal)
    if _is_grouped(whole.lstrip("+-"), group):
        whole = whole.replace(group, "")
    try:
        # A lone mark of the other kind that groups no thousands can only be a decimal one.
        return float(whole.replace(",", ".") + ("." + fraction if fraction else ""))
    except ValueError:
        return np.nan
