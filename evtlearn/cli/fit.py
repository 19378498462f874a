"""``evtlearn fit``: from a file to return levels."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from evtlearn.analysis import Analysis, analyse
from evtlearn.analysis.result import require_writable
from evtlearn.errors import DataError, FitError
from evtlearn.series.calendar import USUAL_START

_READING = "Reading the file"
_FLAGS = {
    "dayfirst=True": "--dayfirst",
    "dayfirst=False": "--monthfirst",
    "overwrite=True": "--force",
    "trend=True": "--trend",
    "method='pwm'": "L-moments (fit_gev and fit_gpd in Python have them)",
    "ci='bootstrap'": "bootstrap intervals (analyse(...).fit in Python has them)",
}
_OPTIONS = (
    "column|time|decimal|missing|encoding|sheet|max_megabytes|per_year|years|resolution|months|"
    "start_month|block|periods|run|min_coverage|threshold|xi"
)


def fit(
    file: Annotated[Path, typer.Argument(help="A CSV, text or Excel file, or an agency's.")],
    column: Annotated[
        str | None, Option(help="The column of values, if there are several.")
    ] = None,
    threshold: Annotated[
        str | None, Option(help="Fit the peaks beyond this level, or 'auto', and not block maxima.")
    ] = None,
    run: Annotated[
        str | None, Option(help="The calm between two clusters: 3D (the default), 12h, or a count.")
    ] = None,
    block: Annotated[str, Option(help="year, water_year, season, month or week.")] = "year",
    months: Annotated[str | None, Option(help="Only these months, as in 4-10 or 12,1,2.")] = None,
    start_month: Annotated[
        int | None, Option(help="The month in which a year or a season starts.")
    ] = None,
    min_coverage: Annotated[float, Option(help="Drop blocks less observed than this.")] = 0.8,
    minima: Annotated[bool, Option("--minima", "--lower", help="Analyse the low values.")] = False,
    periods: Annotated[str, Option(help="Return periods in years.")] = "2,10,50,100",
    level: Annotated[float, Option(help="The confidence level.")] = 0.95,
    trend: Annotated[
        bool, Option("--trend", help="Fit a trend; levels are for the last year.")
    ] = False,
    xi: Annotated[float | None, Option(help="Fix the shape; 0 is the Gumbel.")] = None,
    per_year: Annotated[
        float | None, Option(help="Values in a year, if there are no dates.")
    ] = None,
    years: Annotated[
        float | None, Option(help="The record's length, if the file lists only its peaks.")
    ] = None,
    resolution: Annotated[
        float | None, Option(help="The step to which the values are rounded.")
    ] = None,
    json: Annotated[bool, Option("--json", help="Print a JSON document.")] = False,
    report: Annotated[Path | None, Option(help="Also write a report, as one HTML page.")] = None,
    force: Annotated[bool, Option("--force", help="Let the report replace a file.")] = False,
    time: Annotated[
        list[str] | None, Option(help="A column of dates; repeatable.", rich_help_panel=_READING)
    ] = None,
    dayfirst: Annotated[
        bool | None,
        Option("--dayfirst/--monthfirst", help="How to read 01/02/2001.", rich_help_panel=_READING),
    ] = None,
    decimal: Annotated[str | None, Option(help="'.' or ','.", rich_help_panel=_READING)] = None,
    missing: Annotated[
        list[str] | None, Option(help="A code for a gap; repeatable.", rich_help_panel=_READING)
    ] = None,
    encoding: Annotated[
        str | None, Option(help="Such as cp1250.", rich_help_panel=_READING)
    ] = None,
    sheet: Annotated[
        str | None, Option(help="A workbook's sheet.", rich_help_panel=_READING)
    ] = None,
    max_megabytes: Annotated[
        float | None, Option(help="Raise the limit of 500 MB.", rich_help_panel=_READING)
    ] = None,
) -> None:
    """Print a record's coverage, its fit, and return levels with profile intervals."""
    reading: dict[str, Any] = {
        "time": time or None,
        "dayfirst": dayfirst,
        "decimal": decimal,
        "missing": missing or None,
        "encoding": encoding,
        "sheet": sheet,
        "max_megabytes": max_megabytes,
    }
    try:
        if report is not None:
            if report.exists() and file.exists() and report.samefile(file):
                raise DataError("The report would replace the data: give it another name.")
            require_writable(report, force)
        analysis = analyse(
            file,
            column,
            threshold=threshold if threshold in (None, "auto") else _number("threshold", threshold),
            run=int(run) if run and run.isdecimal() else run,
            block=block.replace("-", "_"),
            months=None if months is None else _months(months),
            start_month=USUAL_START if start_month is None else start_month,
            min_coverage=min_coverage,
            lower=minima,
            periods=[_number("periods", each) for each in periods.replace(",", " ").split()],
            level=level,
            trend=trend,
            xi=xi,
            per_year=per_year,
            years=years,
            resolution=resolution,
            **{name: value for name, value in reading.items() if value is not None},
        )
        if report is not None:
            analysis.write_report(report, overwrite=force)
    except (DataError, FitError) as error:
        raise DataError(_as_flags(str(error))) from None
    typer.echo(analysis.to_json() if json else _printable(_text(analysis)))
    if report is not None:
        typer.echo(f"The report is in {report}.", err=True)


def _text(analysis: Analysis) -> str:
    text = analysis.to_text()
    for warning in analysis.warnings:
        text = text.replace(warning, _as_flags(warning))
    return text


def _printable(text: str) -> str:
    """Keep a file's control characters away from the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def _as_flags(message: str) -> str:
    """Name the command's options where a message names the function's arguments."""
    for argument, flag in _FLAGS.items():
        message = message.replace(argument, flag)
    return re.sub(rf"\b({_OPTIONS})=(\S?)", lambda m: _flag(m[1], m[2]), message)


def _flag(name: str, following: str) -> str:
    return f"--{name.replace('_', '-')}{'' if following in '.,' else ' '}{following}"


def _number(name: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise DataError(f"{name}= takes numbers, and {text!r} is not one.") from None


def _months(text: str) -> list[int]:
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
