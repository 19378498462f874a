"""The two models of a standard analysis: a GEV for block extremes, and a GPD for cluster peaks."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.analysis.fitting.coverage import blocking
from evtlearn.analysis.fitting.journal import TREND_TEST, Journal
from evtlearn.analysis.fitting.settings import Settings, is_dated, kind_of
from evtlearn.errors import DataError, EVTWarning, FitError, warn
from evtlearn.inference import compare
from evtlearn.inference.model import DerivedParameters
from evtlearn.inputs.observations import Observations, observations
from evtlearn.series import block_maxima
from evtlearn.series.exceedances import exceedances_of
from evtlearn.univariate import (
    TailFit,
    ThresholdAverage,
    average_thresholds,
    fit_gev,
    fit_gpd,
    fit_point_process,
    select_threshold,
)
from evtlearn.univariate.engine.resolution import misleading_step
from evtlearn.univariate.results.levels import levels_of_periods
from evtlearn.univariate.thresholds.ladder import extreme_candidates

#: Fixed, so that an analysis can be repeated and its plot agrees with its table.
BOOTSTRAP: dict[str, Any] = {"n_boot": 1000, "rng": 0}


class Trend(NamedTuple):
    """A linear change in the location, per decade, and its likelihood-ratio test."""

    slope: float
    lower: float
    upper: float
    pvalue: float
    year: float


@dataclass(frozen=True, eq=False)
class Branch:
    """One model's results. `newdata` holds the conditions that its levels are for.

    If the levels are those of an `average`, `fit` is only a check on one of its thresholds.
    """

    fit: TailFit
    return_levels: pd.DataFrame
    trend: Trend | None
    newdata: dict[str, float] | None
    average: ThresholdAverage | None = None

    @property
    def title(self) -> str:
        """What was fitted to what."""
        if self.average is None:
            return self.fit._model.title
        ladder = self.average.table.index
        return f"average of GPDs at {len(ladder)} thresholds from {ladder[0]:g} to {ladder[-1]:g}"

    @property
    def years(self) -> float:
        """The time that the fit rests on."""
        if hasattr(self.fit, "years"):
            return self.fit.years
        return self.fit.nobs / self.fit._model.observation_rate(self.fit._theta)


def family(name: str, settings: Settings) -> str:
    """Name the model ``"gev"`` or ``"gpd"`` for a reader."""
    if name == "gpd" and settings.threshold == "average":
        return "threshold average"
    return "point process" if name == "gpd" and settings.trend else name.upper()


def run_of(source: Observations, settings: Settings) -> int | str | None:
    """Return what separates two storms. A file that lists its peaks has separated them itself."""
    if settings.run is not None or (settings.years and source.peak_list):
        return settings.run
    return "3D" if is_dated(source) else 3 if kind_of(source, settings) == "record" else None


def maxima_branch(source: Observations, settings: Settings, journal: Journal) -> Branch:
    """Fit a GEV to the extremes of the blocks that are complete enough."""
    if kind_of(source, settings) == "maxima":
        maxima, per_year = source, 1.0 if source.attrs.get("annual") else settings.per_year
    else:
        maxima = observations(block_maxima(source, **blocking(source, settings)))
        per_year = None if is_dated(source) else 1.0
    maxima = maxima.take(maxima.observed)
    gev = partial(fit_gev, maxima, lower=settings.lower, per_year=per_year, **_shape(settings))
    likeliest = partial(gev, resolution=settings.resolution or misleading_step(maxima.values))
    _require_dates(maxima, settings)
    tested = f"{TREND_TEST} (GEV)"
    if settings.trend:
        assert maxima.times is not None
        return _with_trend(likeliest, maxima.times.decimal_years, settings, journal, tested)
    fit, trend = likeliest() if settings.method == "mle" else gev(method="pwm"), None
    if is_dated(maxima):
        assert maxima.times is not None
        year = maxima.times.decimal_years
        with journal.about(tested):
            try:
                null = fit if settings.method == "mle" else likeliest()
                trend = _trend(null, _moving(likeliest, year), year, settings.level)
            except FitError as error:
                warn(f"It has no estimate, so no trend was tested. {error}")
    return _branch(fit, trend, None, settings)


def threshold_branch(source: Observations, settings: Settings, journal: Journal) -> Branch:
    """Fit a GPD to the peaks of the clusters beyond a threshold."""
    if kind_of(source, settings) == "maxima":
        raise DataError(
            "The values are one a year, and a threshold model needs the whole record. If they are "
            "a whole record without dates, say how many make a year with per_year=. If they are "
            "its peaks, give its length with years=."
        )
    _require_dates(source, settings)
    if settings.trend and settings.years:
        raise DataError(
            "A trend needs the whole record, and these are only its peaks: leave out trend=True."
        )
    if settings.threshold == "average":
        return average_branch(source, settings)
    threshold, run = settings.threshold, run_of(source, settings)
    source, options = _in_season(source, settings)
    options["run"] = run
    if threshold in (None, "auto"):
        candidates = extreme_candidates(exceedances_of(source, 0.0, **options))
        threshold = select_threshold(source, candidates, **options).threshold
    if settings.method == "mle":
        options["resolution"] = settings.resolution or _rounding(source, threshold, options)
    options |= _shape(settings)
    if not settings.trend:
        fit = fit_gpd(source, threshold, method=settings.method, **options)
        return _branch(fit, None, None, settings)
    assert source.times is not None
    # Whole years keep a point process to one term a year for its threshold.
    year = np.floor(source.times.decimal_years)
    year = np.fmin(year, year[source.observed].max())
    process = partial(fit_point_process, source, threshold, **options)
    return _with_trend(process, year, settings, journal, f"{TREND_TEST} (point process)")


def average_branch(source: Observations, settings: Settings) -> Branch:
    """Average over thresholds, and fit a GPD at the middle one, whose diagnostics can be drawn."""
    source, options = _in_season(source, settings)
    average = average_thresholds(
        source, run=settings.run, resolution=settings.resolution, **options
    )
    periods = _answerable(partial(average.return_level, ci=None), settings.periods)
    levels = average.return_level(periods, level=settings.level)
    options["run"], table = average.run, average.table
    middle = np.abs(np.log(table["n"]) - np.log(table["n"]).mean())
    for threshold in middle.sort_values(kind="stable").index:
        step = settings.resolution or _rounding(source, threshold, options)
        # No level comes from this fit, so its doubts stay in its own notes.
        with warnings.catch_warnings(action="ignore", category=EVTWarning):
            try:
                fit = fit_gpd(source, threshold, resolution=step, **options)
            except FitError as error:
                failure = error
                continue
        return Branch(fit, levels, None, None, average)
    raise failure


def _in_season(source: Observations, settings: Settings) -> tuple[Observations, dict[str, Any]]:
    """Return the values that count, and the arguments that every threshold model takes."""
    options: dict[str, Any] = {"lower": settings.lower}
    options |= {"per_year": settings.per_year, "years": settings.years}
    if settings.months:
        times = source.labels.require_times(", since months= needs dates")
        in_season = np.isin(times.months % 12 + 1, settings.months)
        # Dates measure a season by themselves, but per_year= counts the values of the whole year.
        if settings.per_year is not None and (source.observed & ~in_season).any():
            options["where"] = in_season
        else:
            source = source.take(in_season)
    return source, options


def _require_dates(values: Observations, settings: Settings) -> None:
    if settings.trend and not is_dated(values):
        raise DataError("A trend needs dates or years, and these values have none.")


def _with_trend(
    refit: Callable[..., TailFit], year: Array, settings: Settings, journal: Journal, tested: str
) -> Branch:
    """Give the levels of the last year. Here the test's own fit is the one without a trend."""
    moving = _moving(refit, year)
    with journal.about(tested):
        null = refit()
    return _branch(moving, _trend(null, moving, year, settings.level), {"decade": 0.0}, settings)


def _moving(refit: Callable[..., TailFit], year: Array) -> TailFit:
    return refit(data={"decade": (year - year.max()) / 10}, mu="~ decade")


def _trend(null: TailFit, moving: TailFit, year: Array, level: float) -> Trend:
    low, high = _slope_limits(moving, level)
    pvalue = compare([null, moving])["pvalue"].iloc[1]
    return Trend(moving.params["mu:decade"], low, high, pvalue, np.floor(year.max()))


def _branch(
    fit: TailFit, trend: Trend | None, newdata: dict[str, float] | None, settings: Settings
) -> Branch:
    ask = partial(levels_of_periods, fit._model, fit._theta, newdata=newdata)
    periods = _answerable(ask, settings.periods)
    levels = fit.return_level(periods, "auto", settings.level, newdata, **BOOTSTRAP)
    return Branch(fit, levels, trend, newdata)


def _answerable(ask: Callable[[float], Any], periods: tuple[float, ...]) -> list[float]:
    """List the periods that have a level in this model, and say why the others have none."""
    kept, reason = [], None
    for period in periods:
        try:
            ask(period)
            kept.append(period)
        except DataError as error:
            reason = error
    if reason is not None:
        if not kept:
            raise reason
        lacking = " or ".join(f"{period:g}-year" for period in periods if period not in kept)
        warn(f"There is no {lacking} level. {reason}")
    return kept


def _slope_limits(fit: TailFit, level: float) -> list[float]:
    """Profile the slope alone, since a lost limit of another parameter would warn for nothing."""
    every, slope = fit._model.parameters(), fit._model.names.index("mu:decade")
    own = DerivedParameters(1, lambda theta, which: every.function(theta, which + slope))
    return fit._intervals(own, "profile", level).loc[0, ["lower", "upper"]].tolist()


def _rounding(source: Observations, threshold: Any, options: dict[str, Any]) -> float | None:
    data = exceedances_of(source, threshold, **options)
    peaks = data.peaks(options["run"])
    return misleading_step(data.x[peaks], data.threshold[peaks])


def _shape(settings: Settings) -> dict[str, Any]:
    return {} if settings.xi is None else {"xi": settings.xi}
