"""What ``evtlearn fit`` prints and writes, for one record or for several."""

import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import typer

from evtlearn.analysis import Analysis
from evtlearn.analysis.network import overview
from evtlearn.analysis.network.spreadsheet import spreadsheet
from evtlearn.analysis.network.survey import Survey, outcome_of
from evtlearn.analysis.reports import sentences
from evtlearn.analysis.reports.writing import require_writable, write_text
from evtlearn.cli.flags import as_flags
from evtlearn.errors import DataError


class Outputs(NamedTuple):
    """The outputs that were asked for."""

    json: bool
    report: Path | None
    csv: Path | None
    force: bool

    def check(self, files: list[Path]) -> None:
        """Refuse, before any work is done, to write over the data or anything else unasked."""
        for name, path in (("report", self.report), ("table", self.csv)):
            if path is not None:
                if any(_same(path, file.expanduser()) for file in files):
                    raise DataError(f"The {name} would replace the data: give it another name.")
                require_writable(path, self.force)
        if self.report and self.csv and _same(self.report, self.csv):
            raise DataError("--report and --csv name the same file: give each its own.")

    def of_one(self, analysis: Analysis) -> None:
        """Give the results for one record."""
        found = analysis._found
        self._give(
            analysis.to_json() if self.json else sentences.account(found, as_flags),
            analysis.to_html,
            lambda: spreadsheet([outcome_of(found)], found.settings.periods, (), as_flags),
        )

    def of_several(self, survey: Survey) -> None:
        """Give the results for several stations."""
        self._give(
            json.dumps(overview.overview_document(survey), indent=2, allow_nan=False)
            if self.json
            else overview.overview_text(survey, as_flags),
            lambda: overview.overview_page(survey),
            lambda: spreadsheet(
                survey.outcomes, survey.settings.periods, survey.warnings, as_flags
            ),
        )

    def _give(self, text: str, page: Callable[[], str], table: Callable[[], str]) -> None:
        written = []
        for name, path, content in (("table", self.csv, table), ("report", self.report, page)):
            if path is not None:
                write_text(path, content(), self.force)
                written.append(f"The {name} is in {path}.")
        # A file's control characters must not reach the terminal.
        typer.echo(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text))
        if written:
            typer.echo(" ".join(written), err=True)


def _same(one: Path, other: Path) -> bool:
    if one.exists() and other.exists():
        return one.samefile(other)
    return one.resolve() == other.resolve()
