"""The result of `analyse`, as tables, as text, as a document, and as a page."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from evtlearn._core.display import Tabular
from evtlearn.analysis.fitting.findings import Findings
from evtlearn.analysis.reports import sentences
from evtlearn.analysis.reports.document import document
from evtlearn.analysis.reports.report import report
from evtlearn.analysis.reports.writing import require_writable, write_text
from evtlearn.univariate import TailFit, ThresholdAverage


@dataclass(frozen=True, repr=False, eq=False)
class Analysis(Tabular):
    """The standard analysis of one record."""

    _found: Findings

    @property
    def series(self) -> pd.Series:
        """The record, as read."""
        return self._found.series.copy()

    @property
    def coverage(self) -> pd.DataFrame:
        """Every block, as `blocks` lists them. A year absent from some maxima has an empty row."""
        return self._found.coverage.copy()

    @property
    def model(self) -> str:
        """``"gev"`` or ``"gpd"``: the one that `fit` and `return_levels` belong to."""
        return self._found.model

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a reader should know before using the numbers, each after the fit it is about."""
        return self._found.warnings

    @property
    def fit(self) -> TailFit:
        """The main model's fit. With a trend, its covariate ``decade`` is 0 in the last year.

        With ``threshold="average"`` it is a GPD at one of the thresholds, for its diagnostics, and
        `return_levels` come from `average`.
        """
        return self._found.main.fit

    @property
    def average(self) -> ThresholdAverage | None:
        """The average over thresholds: the main model, or a whole record's second opinion."""
        branch = self._found.main if self._found.main.average else self._found.second_opinion[0]
        return None if branch is None else branch.average

    @property
    def fits(self) -> dict[str, TailFit]:
        """The fits ``"gev"`` and ``"gpd"``, as far as the record allows them."""
        return {name: branch.fit for name, branch in sorted(self._found.branches.items())}

    @property
    def return_levels(self) -> pd.DataFrame:
        """By period: the main model's ``estimate``, and its limits ``lower`` and ``upper``."""
        return self._found.main.return_levels.copy()

    @property
    def trend(self) -> pd.Series | None:
        """The location's ``slope`` a decade, ``lower``, ``upper``, ``pvalue`` and last ``year``.

        It is None for values without dates.
        """
        trend = self._found.trend
        return None if trend is None else pd.Series(trend._asdict(), name="trend")

    @property
    def code(self) -> str:
        """The Python that repeats this analysis, in the folder of the file."""
        return self._found.origin.code

    def to_text(self) -> str:
        """Return what ``evtlearn fit`` prints.

        Returns
        -------
        str
            The results in words and tables.
        """
        return sentences.account(self._found)

    def to_dict(self) -> dict[str, Any]:
        """Return the document that `to_json` writes.

        Returns
        -------
        dict
            Plain lists, dicts, numbers and text.
        """
        return document(self._found)

    def to_json(self) -> str:
        """Return the results as JSON, with ``format: 1``.

        A number that is not finite is null. Each return level's ``unbounded`` lists those of its
        limits that are infinite, which tells them from limits that could not be found.

        Returns
        -------
        str
            The document, indented.
        """
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)

    def to_html(self) -> str:
        """Return the report: one page that needs no other file and no network.

        Returns
        -------
        str
            The whole page, with its figures embedded.
        """
        return report(self._found)

    def write_report(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write `to_html` to a file.

        Parameters
        ----------
        path : str or path
            Where to write the page.
        overwrite : bool
            Replace a file that is already there.
        """
        require_writable(Path(path), overwrite)
        write_text(Path(path), self.to_html(), overwrite)

    def _view(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        found = self._found
        title = found.main.title
        notes = [f"{title[0].upper()}{title[1:]}.", sentences.record(found), sentences.trend(found)]
        notes += [f"Warning: {each}" for each in found.warnings]
        return sentences.heading(found), self.return_levels, notes
