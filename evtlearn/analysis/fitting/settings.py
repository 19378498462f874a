"""The options of an analysis: their checks, and the defaults that a file states."""

from typing import Any, NamedTuple

import numpy as np

from evtlearn._core.checks import (
    as_floats,
    check_choice,
    check_coverage,
    check_fraction,
    check_number,
    check_positive,
)
from evtlearn.errors import DataError
from evtlearn.inputs.observations import Observations
from evtlearn.series.calendar import BLOCKS, USUAL_START, as_months


class Settings(NamedTuple):
    """The arguments of `analyse` that concern the models, with the same defaults."""

    threshold: float | str | None = None
    run: int | str | None = None
    block: str = "year"
    months: Any = None
    start_month: int = USUAL_START
    min_coverage: float = 0.8
    lower: bool = False
    periods: Any = (2, 10, 50, 100)
    level: float = 0.95
    trend: bool = False
    xi: float | None = None
    per_year: float | None = None
    years: float | None = None
    resolution: float | None = None
    method: str = "mle"

    @property
    def yearly(self) -> bool:
        """Whether a block is a year."""
        return self.block in ("year", "water_year")

    @property
    def extreme(self) -> str:
        """The word for the value that a block gives."""
        return "smallest" if self.lower else "largest"

    @property
    def start_stated(self) -> bool:
        """Whether `start_month` was set. The default is known by its type, which pickles."""
        return not isinstance(self.start_month, type(USUAL_START))

    def checked(self) -> "Settings":
        """Refuse what no record could answer, and put the rest in one form."""
        check_choice("block", self.block, BLOCKS)
        check_choice("method", self.method, ("mle", "pwm"))
        check_fraction("level", self.level)
        check_coverage(self.min_coverage)
        check_positive("periods", self.periods)
        as_months([self.start_month], "start_month")
        for name in ("per_year", "years", "resolution"):
            if getattr(self, name) is not None:
                check_number(name, getattr(self, name))
        if isinstance(self.threshold, str):
            check_choice("threshold", self.threshold, ("auto", "average"))
            if self.threshold == "average" and (
                self.trend or self.method == "pwm" or self.xi is not None
            ):
                raise DataError(
                    "An average over thresholds has its own method and no trend, and estimates "
                    "the shape: leave out trend=True, method='pwm' and xi=, or use "
                    "threshold='auto'."
                )
        if self.method == "pwm" and self.trend:
            raise DataError("L-moments cannot fit a trend: leave out trend=True or method='pwm'.")
        if self.method == "pwm" and self.resolution:
            raise DataError(
                "L-moments cannot allow for rounding: leave out resolution= or method='pwm'."
            )
        periods, run = np.unique(as_floats(self.periods)).tolist(), self.run
        if not periods:
            raise DataError("periods= is empty: give at least one return period in years.")
        return self._replace(
            run=run if run is None or isinstance(run, int | np.integer | str) else str(run),
            months=None if self.months is None else as_months(self.months),
            periods=tuple(int(each) if each % 1 == 0 else each for each in periods),
            xi=None if self.xi is None else as_floats(self.xi, "xi").item(),
        )

    def given(self) -> dict[str, Any]:
        """Return the arguments that were set. A start in January is one, if it was asked for."""
        return {
            name: value
            for name, value in self._asdict().items()
            if (self.start_stated if name == "start_month" else value != self._field_defaults[name])
        }

    def completed(self, source: Observations) -> "Settings":
        """Fill in what the file states: when its years start, and that it lists only peaks."""
        settings = self
        if not self.start_stated and self.block == "season":
            settings = settings._replace(start_month=12)
        elif not self.start_stated and source.attrs.get("start_month"):
            settings = settings._replace(start_month=int(source.attrs["start_month"]))
        settings = settings._replace(years=source.years_of_peaks(self.per_year, self.years))
        listed = listed_threshold(source)
        if listed is None or settings.years is None:
            return settings
        if self.lower:
            raise DataError(
                f"The file lists only the peaks above {listed:g}, so it says nothing of low values."
            )
        if self.threshold is None:
            return settings._replace(threshold=listed)
        if not isinstance(self.threshold, str) and np.min(self.threshold) < listed * (1 - 1e-6):
            raise DataError(
                f"The file lists only the peaks above {listed:g}, so those above a lower level "
                f"cannot be counted. Set threshold= to {listed:g} or more, or leave it out."
            )
        return settings


def listed_threshold(source: Observations) -> float | None:
    """Return the level above which a file says that it lists its peaks."""
    return None if np.isinf(listed := source.lowest_threshold) else listed


def kind_of(source: Observations, settings: Settings) -> str:
    """Say whether the values are maxima, peaks or a whole record."""
    return source.kind(settings.per_year, settings.years)


def is_dated(source: Observations) -> bool:
    """Say whether each value has a time of its own."""
    return source.times is not None and not source.times.vague
