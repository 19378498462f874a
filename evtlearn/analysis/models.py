"""The two models of a standard analysis: a GEV for block extremes, and a GPD for cluster peaks."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtlearn.errors import DataError, FitError, warn
from evtlearn.inference import compare
from evtlearn.inference.model import Quantities
from evtlearn.inputs.observations import Observations, observations
from evtlearn.series import block_maxima, blocks
from evtlearn.series.exceedances import Exceedances, exceedances_of
from evtlearn.univariate import TailFit, fit_gev, fit_gpd, fit_point_process, select_threshold
from evtlearn.univariate.resolution import misleading_step

_PEAKS_A_YEAR, _FEWEST_PEAKS = (5.0, 1.0), 30


class Settings(NamedTuple):
    """The arguments of `analyse` that concern the models."""

    threshold: float | str | None
    run: int | str | None
    block: str
    months: tuple[int, ...] | None
    start_month: int
    min_coverage: float
    lower: bool
    periods: tuple[float, ...]
    level: float
    trend: bool
    xi: float | None
    per_year: float | None
    years: float | None = None
    resolution: float | None = None


class Trend(NamedTuple):
    """A linear change in the location, per decade, and its likelihood-ratio test."""

    slope: float
    lower: float
    upper: float
    pvalue: float
    year: float


@dataclass(frozen=True, eq=False)
class Branch:
    """One model's results. `stationary` is the fit without a trend, which the plots show."""

    fit: TailFit
    stationary: TailFit
    return_levels: pd.DataFrame
    years: float
    trend: Trend | None

    @property
    def title(self) -> str:
        """What was fitted to what."""
        return self.fit._model.title


def kind_of(source: Observations, settings: Settings) -> str:
    """Say whether the values are maxima, peaks or a whole record."""
    return source.kind(settings.per_year, settings.years)


def is_dated(source: Observations) -> bool:
    """Say whether each value has a time of its own."""
    return source.times is not None and not source.times.vague


def coverage_table(source: Observations, settings: Settings) -> pd.DataFrame:
    """Tabulate the blocks as `blocks` does; each of some maxima or peaks is a whole block."""
    if (kind := kind_of(source, settings)) == "record":
        return blocks(source, **_blocking(source, settings))
    if kind == "maxima" and (settings.months or settings.block not in ("year", "water_year")):
        raise DataError("The values are already one a year, so block= and months= do not apply.")
    series = source.with_plain_times()
    table = {"value": series, "time": series.index, "coverage": 1.0 * series.notna()}
    return pd.DataFrame(table).assign(kept=series.notna())


def maxima_branch(source: Observations, settings: Settings) -> Branch:
    """Fit a GEV to the extremes of the blocks that are complete enough."""
    if kind_of(source, settings) == "maxima":
        maxima, per_year = source, 1.0 if source.attrs.get("annual") else settings.per_year
    else:
        maxima = observations(block_maxima(source, **_blocking(source, settings)))
        per_year = None if is_dated(source) else 1.0
    maxima = maxima.take(maxima.observed)
    options: dict[str, Any] = {"lower": settings.lower, "per_year": per_year, **_shape(settings)}
    options["resolution"] = settings.resolution or misleading_step(maxima.values)
    plain = fit_gev(maxima, **options)
    years = plain.nobs / plain._model.observation_rate(plain._theta)
    return _branch(
        maxima, settings, years, plain, plain, lambda **more: fit_gev(maxima, **options, **more)
    )


def threshold_branch(source: Observations, settings: Settings) -> Branch:
    """Fit a GPD to the peaks of the clusters beyond a threshold."""
    if (kind := kind_of(source, settings)) == "maxima":
        raise DataError(
            "The values are one a year, and a threshold model needs the whole record. If they are "
            "a whole record without dates, say how many make a year with per_year=. If they are "
            "its peaks, give its length with years=."
        )
    usual_run = "3D" if is_dated(source) else 3 if kind == "record" else None
    options: dict[str, Any] = {"run": usual_run if settings.run is None else settings.run}
    options |= {"lower": settings.lower, "per_year": settings.per_year, "years": settings.years}
    if settings.months:
        times = source.labels.require_times(", since months= needs dates")
        in_season = np.isin(times.months % 12 + 1, settings.months)
        # Dates measure a season by themselves, but per_year= counts the values of the whole year.
        if settings.per_year is not None and (source.observed & ~in_season).any():
            options["where"] = in_season
        else:
            source = source.take(in_season)
    threshold = settings.threshold
    if threshold in (None, "auto"):
        threshold = select_threshold(source, _candidates(source, options), **options).threshold
    options |= _shape(settings) | {
        "resolution": settings.resolution or _rounding(source, threshold, options)
    }
    plain = fit_gpd(source, threshold, **options)

    def process(**more: Any) -> TailFit:
        return fit_point_process(source, threshold, **options, **more)

    return _branch(
        source, settings, plain.years, plain, process() if settings.trend else None, process
    )


def _branch(
    values: Observations,
    settings: Settings,
    years: float,
    plain: TailFit,
    null: TailFit | None,
    refit: Callable[..., TailFit],
) -> Branch:
    """Test `null` for a trend, and give the levels of the model that was asked for."""
    if settings.trend and not is_dated(values):
        raise DataError("A trend needs dates or years, and these values have none.")
    fit, trend, newdata = plain, None, None
    if null is not None and is_dated(values):
        # Whole years keep a point process to one term a year for its threshold.
        assert values.times is not None
        year = values.times.decimal_years
        year = year if null is plain else np.floor(year)
        last = float(np.max(year[values.observed]))
        try:
            moving = refit(data={"decade": (year - last) / 10}, mu="~ decade")
        except FitError:
            if settings.trend:
                raise
        else:
            low, high = _slope_limits(moving, settings.level)
            pvalue = compare([null, moving])["pvalue"].iloc[1]
            trend = Trend(moving.params["mu:decade"], low, high, pvalue, np.floor(last))
            if settings.trend:
                fit, newdata = moving, {"decade": 0.0}
    levels = fit.return_level(
        _answerable(fit, settings.periods, newdata), "profile", settings.level, newdata
    )
    return Branch(fit, plain, levels, years, trend)


def _answerable(fit: TailFit, periods: tuple[float, ...], newdata: Any) -> list[float]:
    """List the periods that have a level in this model, and say why the others have none."""
    kept, reason = [], None
    for period in periods:
        try:
            fit._levels(period, newdata)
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
    own = Quantities(1, lambda theta, which: every.function(theta, which + slope))
    return fit._intervals(own, "profile", level).loc[0, ["lower", "upper"]].tolist()


def _rounding(source: Observations, threshold: Any, options: dict[str, Any]) -> float | None:
    data = _exceedances(source, threshold, options)
    peaks = data.peaks(options["run"])
    return misleading_step(data.x[peaks], data.threshold[peaks])


def _exceedances(source: Observations, threshold: Any, options: dict[str, Any]) -> Exceedances:
    return exceedances_of(source, threshold, **{k: v for k, v in options.items() if k != "run"})


def _shape(settings: Settings) -> dict[str, float]:
    return {} if settings.xi is None else {"xi": settings.xi}


def _blocking(source: Observations, settings: Settings) -> dict[str, Any]:
    return {
        "block": settings.block if is_dated(source) else round(settings.per_year or 1),
        "months": settings.months,
        "start_month": settings.start_month,
        "min_coverage": settings.min_coverage,
        "lower": settings.lower,
    }


def _candidates(source: Observations, options: dict[str, Any]) -> list[float]:
    """List thresholds with about one to five peaks a year, since an open choice goes too low."""
    data = _exceedances(source, 0.0, options)
    if data.timeline.years is None:
        raise DataError(
            "The times are uneven, so say how many values make a year with per_year=. If they are "
            "only the peaks of a record, give its length with years=."
        )
    most, fewest = np.maximum(
        data.timeline.years.sum() * np.array(_PEAKS_A_YEAR), [2 * _FEWEST_PEAKS, _FEWEST_PEAKS]
    )
    ordered = np.sort(data.x if data.eligible is None else data.x[data.eligible])[::-1]
    lowest = ordered.size // 4 if options["years"] is None else ordered.size
    levels, counts = [], []
    for rank in np.geomspace(_FEWEST_PEAKS, max(lowest, _FEWEST_PEAKS), 80).astype(int):
        levels.append(data.sign * float(ordered[min(rank, ordered.size - 1)]))
        counts.append(data.at(levels[-1]).peaks(options["run"]).size)
        if counts[-1] > most:
            break
    fewest = max(min(fewest, 0.6 * max(counts)), 10)
    usable = sorted({level for level, count in zip(levels, counts, strict=True) if count >= fewest})
    if not usable:
        raise FitError("No threshold leaves ten separate clusters: the record is too short.")
    return usable[:: -(-len(usable) // 10)]
