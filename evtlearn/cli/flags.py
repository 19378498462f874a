"""Between the flags of ``evtlearn fit`` and the arguments of `analyse`, in both directions."""

import ast
import re
import shlex
from typing import Any

from evtlearn.errors import DataError

_FLAGS = {
    "dayfirst=True": "--dayfirst",
    "dayfirst=False": "--monthfirst",
    "time=[]": "--time none",
    "overwrite=True": "--force",
    "trend=True": "--trend",
    "lower=True": "--minima",
    "threshold='auto'": "--threshold auto",
    "method='pwm'": "--method pwm",
    "method='mle'": "--method mle",
}
_OPTIONS = (
    "column|time|decimal|missing|encoding|sheet|max_megabytes|per_year|years|resolution|months|"
    "start_month|block|periods|run|min_coverage|threshold|xi|method|by|select|sep|skip|date_format"
)


def as_flags(message: str) -> str:
    """Name the command's options where a message names the function's arguments."""
    for argument, flag in _FLAGS.items():
        message = message.replace(argument, flag)
    message = re.sub(r"select=(\{.*?['\"\d]\})", lambda m: _selecting(m[1]), message)
    message = re.sub(r"sep=\[([\d, ]+)\]", lambda m: f"--sep {m[1].replace(' ', '')}", message)
    return re.sub(rf"\b({_OPTIONS})=(\S?)", lambda m: _flag(m[1], m[2]), message)


def _selecting(written: str) -> str:
    pairs = ast.literal_eval(written).items()
    return " ".join(f"--select {shlex.quote(f'{name}={value}')}" for name, value in pairs)


def selection(pairs: list[str]) -> dict[str, Any]:
    """Read station=A. A column that is named again has several values."""
    chosen: dict[str, list[str]] = {}
    for pair in pairs:
        name, mark, value = pair.partition("=")
        if not mark:
            raise DataError(f"--select takes a column and a value, as in station=A, not {pair!r}.")
        chosen.setdefault(name.strip(), []).append(value)
    return {name: each[0] if len(each) == 1 else each for name, each in chosen.items()}


def _flag(name: str, following: str) -> str:
    return f"--{name.replace('_', '-')}{'' if following in '.,' else ' '}{following}"


def number(name: str, text: str) -> float:
    """Read a number for this option."""
    try:
        return float(text)
    except ValueError:
        raise DataError(f"{name}= takes numbers, and {text!r} is not one.") from None


def month_list(text: str) -> list[int]:
    """Read 4-10, 11-3 or 12,1,2."""
    months: list[int] = []
    for part in text.replace(",", " ").split() or [""]:
        ends = re.fullmatch(r"(0?[1-9]|1[0-2])(?:-(0?[1-9]|1[0-2]))?", part)
        if not ends:
            raise DataError(
                f"months= takes numbers from 1 to 12, as in 4-10 or 12,1,2, not {text!r}."
            )
        first, last = int(ends[1]), int(ends[2] or ends[1])
        months += [(first - 1 + k) % 12 + 1 for k in range((last - first) % 12 + 1)]
    return months
