"""`analyse`: the whole standard analysis in one call."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, cast

from evtlearn._core.arrays import Data, Values
from evtlearn.analysis.fitting.cautions import cautions
from evtlearn.analysis.fitting.coverage import coverage_table, with_absent_years
from evtlearn.analysis.fitting.findings import Findings
from evtlearn.analysis.fitting.journal import COMPARISON, DATA, MAIN, Journal
from evtlearn.analysis.fitting.models import Branch, family, maxima_branch, threshold_branch
from evtlearn.analysis.fitting.origin import Origin, file_names
from evtlearn.analysis.fitting.remedies import with_open_remedies
from evtlearn.analysis.fitting.settings import Settings, kind_of
from evtlearn.analysis.result import Analysis
from evtlearn.errors import DataError, FitError
from evtlearn.inputs.observations import Observations, observations
from evtlearn.inputs.tables import as_table
from evtlearn.readers import read_series
from evtlearn.readers.parsing import Paths
from evtlearn.series.calendar import USUAL_START


def analyse(
    source: Data | Paths,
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
    method: str = "mle",
    title: str | None = None,
    **reading: Any,
) -> Analysis:
    """Go from a file or a Series to return levels with their intervals, as ``evtlearn fit`` does.

    A GEV is fitted to block maxima and a GPD to cluster peaks, where the record allows both, and
    the location is tested for a linear trend. Warnings are not raised but gathered in the result,
    and each names the fit that it is about.

    Parameters
    ----------
    source : path, Series or DataFrame
        Values that are a year or more apart, or that have no dates, are taken as maxima.
    column : str, optional
        The column to analyse, if there are several.
    threshold : float, "auto" or "average", optional
        Make the GPD the main model. An automatic threshold is chosen by `select_threshold` among
        those with about one to five peaks a year; its intervals take that choice as given.
        ``"average"`` takes the levels from `average_thresholds`, with its default prior and `run`.
        A file that lists only peaks supplies its own threshold and `years`.
    run : int or str, optional
        What separates two clusters, as for `decluster`. By default three days, or three values;
        the peaks of a file that lists only peaks are taken as they are.
    block, months, start_month, min_coverage, lower : optional
        As for `block_maxima`. `months` and `lower` apply to the GPD as well. Years start in the
        month that the file states, if it states one.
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
    method : {"mle", "pwm"}
        Maximum likelihood with profile intervals, or L-moments with calibrated intervals from a
        simulation of fixed seed. L-moments take neither `trend` nor `resolution`, and the test for
        a trend still uses the likelihood.
    title : str, optional
        The report's title. By default it is the station's name, if the file gives one.
    **reading
        Options for a file, as for `read_series`.

    Returns
    -------
    Analysis
        The fits, their return levels and their warnings, which it can write as a report.

    See Also
    --------
    read_series : Read the file alone.
    fit_gev : Fit block maxima, with every option.
    fit_gpd : Fit peaks over a threshold, with every option.

    Examples
    --------
    >>> import evtlearn as evt
    >>> analyse(evt.datasets.load("port_pirie"), periods=[100]).return_levels.round(2)
            estimate  lower  upper
    period
    100         4.69   4.49   5.26
    """
    settings = Settings(
        threshold=threshold,
        run=run,
        block=block,
        months=months,
        start_month=start_month,
        min_coverage=min_coverage,
        lower=lower,
        periods=periods,
        level=level,
        trend=trend,
        xi=xi,
        per_year=per_year,
        years=years,
        resolution=resolution,
        method=method,
    ).checked()
    files, journal = file_names(source), Journal()
    if files is None and reading:
        raise DataError(f"{', '.join(reading)} is not an option of analyse for data already read.")
    with journal.about(DATA):
        if files is None:
            data = _described(cast(Data, source), column)
        else:
            data = observations(read_series(cast(Paths, source), column, **reading))
    named = {"column": column, "title": title}
    arguments = {k: v for k, v in named.items() if v is not None} | reading | settings.given()
    return Analysis(examine(data, settings, Origin(arguments, files), journal, title))


def examine(
    data: Observations, settings: Settings, origin: Origin, journal: Journal, title: str | None
) -> Findings:
    """Fit the models to one record. Its warnings stay in `journal` even if that fails."""
    settings = settings.completed(data)
    with journal.about(DATA):
        data.check_tail(settings.lower)
        coverage = coverage_table(data, settings)
    branches = _branches(data, settings, journal)
    found = Findings(data, coverage, branches, settings, origin, title)
    if found.kind == "maxima" and found.dated:
        coverage = with_absent_years(coverage, data, settings, found.block_years)
        found = replace(found, coverage=coverage)
    for subject, message in cautions(found):
        journal.say(subject, message)
    return replace(found, warnings=journal.sentences(settings), heard=tuple(journal.subjects))


def _branches(data: Observations, settings: Settings, journal: Journal) -> dict[str, Branch]:
    """Fit the main model, and then the other if it can be."""
    builders, kind = {"gev": maxima_branch, "gpd": threshold_branch}, kind_of(data, settings)
    by_blocks = settings.threshold is None and kind != "peaks"
    main, other = ("gev", "gpd") if by_blocks else ("gpd", "gev")
    try:
        with journal.about(f"{MAIN} ({family(main, settings)})"):
            branches = {main: builders[main](data, settings, journal)}
    except FitError as error:
        # The cause is often in a warning, such as that most blocks were dropped.
        earlier = f" Before that: {' '.join(journal.subjects)}" if journal.subjects else ""
        fitted = "peaks" if main == "gpd" else "minima" if settings.lower else "maxima"
        message = f"The {fitted} have no {family(main, settings)} fit. {error}{earlier}"
        raise FitError(with_open_remedies(message, settings)) from None
    if kind == "record":
        subject = f"{COMPARISON} ({family(other, settings)})"
        try:
            with journal.about(subject):
                branches[other] = builders[other](data, settings, journal)
        except (DataError, FitError) as error:
            journal.say(subject, f"There is no such fit to compare with. {error}")
    return branches


def _described(source: Data, column: str | None) -> Observations:
    if column is None:
        return observations(source)
    table = as_table(source, "The data")
    if column not in table:
        raise DataError(f"There is no column {column!r} in the data: it has {list(table)}.")
    return (
        observations(table[column]) if not isinstance(column, str) else observations(column, table)
    )
