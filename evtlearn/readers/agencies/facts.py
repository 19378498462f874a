"""What a file states of its station and its units, written one way for every agency."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

FLOW_UNIT = "m³/s"


def station_facts(numbers: Iterable[str], names: Mapping[str, str] | None = None) -> dict[str, Any]:
    """Name the ``station``; or, if there are several, the ``stations`` by their numbers."""
    distinct = [number for number in pd.Series(numbers, dtype=object).unique() if number]
    titles = {number: titled(number, (names or {}).get(number, "")) for number in distinct}
    if len(titles) > 1:
        return {"stations": titles}
    return {"station": titles[distinct[0]]} if distinct else {}


def titled(number: str, name: str) -> str:
    """Write a station's name with its number, or whichever is known."""
    return f"{name} ({number})" if name and number else name or number


def names_by_number(numbers: pd.Series, names: pd.Series) -> dict[str, str]:
    """Take each station's name from its first row."""
    first = ~numbers.duplicated()
    return dict(zip(numbers[first], names[first], strict=True))


def long_names(columns: Iterable[str], known: Mapping[str, str]) -> dict[str, Any]:
    """Put into words those columns whose names, in capitals, are `known`."""
    return {"long_names": {name: known[name.upper()] for name in columns if name.upper() in known}}


def stated(label: str, header: str) -> str:
    """Return the rest of the first line that starts with a pattern, or ``""``."""
    found = re.search(rf"(?im)^[#\" \t]*(?:{label})[ \t;,\"]*(.*)", header)
    return found[1].strip(' \t;,"') if found else ""


def unit_of(written: str) -> str:
    """Spell cubic metres a second one way, whatever a code page has made of the 3."""
    return FLOW_UNIT if re.fullmatch(r"m(3|\^3|Â?³|[?\ufffd])/?s", written) else written
