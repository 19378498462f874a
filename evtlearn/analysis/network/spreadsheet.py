"""The results as CSV: a row a station, with numbers in full and names that stay text."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from evtlearn.analysis.fitting.findings import Findings
from evtlearn.analysis.network.survey import Outcome
from evtlearn.readers.values.screening import label_text

_FACTS = ("units", "model", "method", "start", "end", "years", "nobs", "coverage", "threshold")
_TREND = ("trend_slope", "trend_lower", "trend_upper", "trend_pvalue", "trend_year")
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
#: Text that a spreadsheet would turn into a number, a date or a truth value.
_CONVERTED = re.compile(
    rf"[\s$€£(]*[.,]?\d[\d\s.,:/%)-]*(e[-+]?\d+|[ap]m)?\s*|true|false|#.*"
    rf"|(\d+[ ./-]?)?{_MONTH}[\d ,./-]+|\d+[ ./-]?{_MONTH}",
    re.I,
)
_SAME_AS_A_NUMBER = re.compile(r"0|[1-9][0-9]{0,10}")
# Where lists are separated by semicolons or tabs, a cell can begin inside one of ours.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])|^(?=')")


def as_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run or change.

    Examples
    --------
    >>> [as_text(each) for each in ("=1+1", "007", "1E5", "39001", "Thames")]
    ["'=1+1", "'007", "'1E5", '39001', 'Thames']
    """
    if _CONVERTED.fullmatch(text) and not _SAME_AS_A_NUMBER.fullmatch(text):
        return f"'{text}"
    guarded = _FORMULA.sub(r"\1'", text)
    return f"'{guarded}" if guarded[:1] in ("\t", "\r", "\n") else guarded


def spreadsheet(
    outcomes: Sequence[Outcome],
    periods: Sequence[float],
    shared: Sequence[str] = (),
    reword: Callable[[str], str] = str,
) -> str:
    """Write the table. The `shared` warnings join each row's, since a row may be used alone."""
    fitted = [each.found for each in outcomes if each.found]
    parameters = dict.fromkeys(name for found in fitted for name in found.main.fit.params.index)
    levels = [f"{end}_{period:g}" for period in periods for end in ("estimate", "lower", "upper")]
    columns = ["station", "column", "status", *_FACTS, *parameters, "interval", "level", *levels]
    # The mark at the start tells Excel that the file is UTF-8.
    (text := io.StringIO()).write("\ufeff")
    writer = csv.DictWriter(text, [*columns, *_TREND, "reason", "warnings"])
    writer.writeheader()
    for each in outcomes:
        words = {"station": each.station, "column": each.column, "status": each.status}
        words["units"] = (each.found and each.found.units) or ""
        words["reason"] = reword(each.reason or "")
        words["warnings"] = " | ".join(map(reword, (*shared, *each.warnings)))
        results = _results(each.found) if each.found else {}
        writer.writerow(
            {name: as_text(word) for name, word in words.items()}
            | {name: value for name, value in results.items() if not pd.isna(value)}
        )
    return text.getvalue()


def _results(found: Findings) -> dict[str, Any]:
    main, times = found.main, found.series.dropna().index
    countable = found.kind == "record" or (found.kind == "maxima" and found.dated)
    row = {
        "model": found.model,
        "method": found.settings.method,
        "start": label_text(times.min()) if found.dated else None,
        "end": label_text(times.max()) if found.dated else None,
        "years": main.years,
        "nobs": main.fit.nobs,
        "coverage": found.coverage["coverage"].mean() if countable else None,
        "threshold": getattr(main.fit, "threshold", None),
        "interval": found.interval,
        "level": found.settings.level,
    }
    for period, ends in main.return_levels.iterrows():
        row |= {f"{end}_{period:g}": value for end, value in ends.items()}
    row |= dict(zip(_TREND, found.trend or (), strict=False))
    if main.average is not None:
        # No one threshold or set of parameters gives these levels, so those cells stay empty.
        return row | {"method": "average", "nobs": main.average.table["n"].max(), "threshold": None}
    return row | main.fit.params.to_dict()
