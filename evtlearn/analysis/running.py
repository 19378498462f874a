"""`analyse`: the whole standard analysis in one call."""

import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from evtlearn._core.arrays import Values
from evtlearn._core.checks import (
    as_floats,
    check_choice,
    check_fraction,
    check_number,
    check_positive,
)
from evtlearn.analysis.cautions import cautions
from evtlearn.analysis.findings import Findings
from evtlearn.analysis.models import (
    Branch,
    Settings,
    coverage_table,
    kind_of,
    maxima_branch,
    threshold_branch,
)
from evtlearn.analysis.result import Analysis
from evtlearn.errors import DataError, EVTWarning, FitError
from evtlearn.inputs.observations import Observations, observations
from evtlearn.inputs.tables import as_table
from evtlearn.readers import read_series
from evtlearn.series.calendar import BLOCKS, USUAL_START, as_months


def analyse(
    source: Values,
    column: str | None = None,
    *,
    threshold: float | str | None = None,
    run: int | str | None = None,
    block: str = "year",
    months: Iterable[int] | None = None,
    start_month: int = USUAL_START,
    min_coverage: float = 0.8,
    lower: bool = False,
    periods: Values = (2, 10, 50, 100),
    level: float = 0.95,
    trend: bool = False,
    xi: float | None = None,
    per_year: float | None = None,
    years: float | None = None,
    resolution: float | None = None,
    **reading: Any,
) -> Analysis:
    """Go from a file or a Series to return levels with profile intervals, as ``evtlearn fit`` does.

    A GEV is fitted to block maxima and a GPD to cluster peaks, where the record allows both, and
    the location is tested for a linear trend. Warnings are not raised but gathered in the result.

    Parameters
    ----------
    source : path, Series or table
        Values that are a year or more apart, or that have no dates, are taken as maxima.
    column, **reading
        As for `read_series`.
    threshold : float or "auto", optional
        Make the GPD the main model. An automatic threshold is chosen by `select_threshold` among
        those with about one to five peaks a year; its intervals take that choice as given.
    run : int or str, optional
        What separates two clusters, as for `decluster`. By default three days, or three values.
    block, months, start_month, min_coverage, lower
        As for `block_maxima`. `months` and `lower` apply to the GPD as well.
    periods : list of float
        In years.
    level : float
        The confidence level.
    trend : bool
        Let the location change linearly, and give the levels of the last year. With a threshold
        the model is then the point process.
    xi : float, optional
        Fix the shape of both models. 0 gives the Gumbel and the exponential distribution.
    per_year : float, optional
        How many values make a year, for a whole record without dates.
    years : float, optional
        The length of the record, if the values are only its peaks. The model is then the GPD.
    resolution : float, optional
        The step to which the values are rounded. One coarse enough to mislead is found by itself.

    Examples
    --------
    >>> import evtlearn as evt
    >>> analyse(evt.datasets.load("port_pirie"), periods=[100]).return_levels.round(2)
            estimate  lower  upper
    period
    100         4.69   4.49   5.26
    """
    check_choice("block", block, BLOCKS)
    check_fraction("level", level)
    check_positive("periods", periods)
    for name, value in (("per_year", per_year), ("years", years), ("resolution", resolution)):
        if value is not None:
            check_number(name, value)
    if isinstance(threshold, str):
        check_choice("threshold", threshold, ("auto",))
    wanted = tuple(int(p) if p % 1 == 0 else p for p in np.unique(as_floats(periods)).tolist())
    if not wanted:
        raise DataError("periods= is empty: give at least one return period in years.")
    if run is not None and not isinstance(run, int | np.integer | str):
        run = str(run)
    settings = Settings(
        threshold=threshold,
        run=run,
        block=block,
        months=None if months is None else as_months(months),
        start_month=12 if block == "season" and start_month is USUAL_START else start_month,
        min_coverage=min_coverage,
        lower=lower,
        periods=wanted,
        level=level,
        trend=trend,
        xi=None if xi is None else as_floats(xi, "xi").item(),
        per_year=per_year,
        years=years,
        resolution=resolution,
    )
    from_file = isinstance(source, str | os.PathLike)
    if not from_file and reading:
        raise DataError(f"{', '.join(reading)} is not an option of analyse for data already read.")

    said: list[str] = []
    with _gathered(said):
        data = _described(
            read_series(source, column, **reading) if from_file else source,
            None if from_file else column,
        )
        data.check_tail(lower)
        coverage = coverage_table(data, settings)
    branches = _branches(data, settings, said)
    arguments = ({"column": column} | reading) if from_file else None
    found = Findings(data, coverage, branches, settings, arguments)
    return Analysis(replace(found, warnings=(*said, *cautions(found))))


def _branches(data: Observations, settings: Settings, said: list[str]) -> dict[str, Branch]:
    """Fit the main model, and then the other if it can be; add their warnings to `said`."""
    builders = {"gev": maxima_branch, "gpd": threshold_branch}
    main, other = (
        ("gev", "gpd") if settings.threshold is None and settings.years is None else ("gpd", "gev")
    )
    try:
        with _gathered(said):
            branches = {main: builders[main](data, settings)}
    except FitError as error:
        # The cause is often in a warning, such as that most blocks were dropped.
        earlier = f" Before that: {' '.join(said)}" if said else ""
        fitted = "peaks" if main == "gpd" else "minima" if settings.lower else "maxima"
        raise FitError(f"The {fitted} have no {main.upper()} fit. {error}{earlier}") from None
    if kind_of(data, settings) == "record":
        try:
            with _gathered(said, f"{other.upper()}: "):
                branches[other] = builders[other](data, settings)
        except (DataError, FitError) as error:
            said.append(f"There is no {other.upper()} fit to compare with. {error}")
    return branches


def _described(source: Values, column: str | None) -> Observations:
    if column is None:
        return observations(source)
    table = as_table(source, "The data")
    if column not in table:
        raise DataError(f"There is no column {column!r} in the data: it has {list(table)}.")
    return (
        observations(table[column]) if not isinstance(column, str) else observations(column, table)
    )


@contextmanager
def _gathered(said: list[str], prefix: str = "") -> Iterator[None]:
    """Collect the library's warnings, each once, and let any others through."""
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True, action="always", category=EVTWarning) as log:
            caught = log if log is not None else caught
            yield
    finally:
        for each in caught:
            message = str(each.message).removesuffix(" blocks() lists them all.")
            if not issubclass(each.category, EVTWarning):
                warnings.warn(each.message, stacklevel=2)
            elif not any(text.endswith(message) for text in said):
                said.append(prefix + message)
