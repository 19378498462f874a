"""The result of `average_thresholds`: what a mixture of GPD posteriors can answer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Labelled, Values
from evtlearn._core.checks import (
    as_numbers,
    check_choice,
    check_fraction,
    check_number,
)
from evtlearn._core.display import Tabular
from evtlearn.distributions.reduced import expand, reduce
from evtlearn.errors import DataError
from evtlearn.plots.style import COLOURS, axes
from evtlearn.series.exceedances import Exceedances
from evtlearn.univariate.engine.cautions import warn_if_below_zero


class Draws(NamedTuple):
    """The posterior above one threshold, on the scale where extreme means large."""

    threshold: float
    rate: Array
    sigma: Array
    xi: Array

    def level(self, period: float) -> Array:
        """Return the level that is exceeded once in `period` years on average."""
        return self.threshold + self.sigma * expand(np.log(self.rate * period), self.xi)

    def rate_above(self, z: float) -> Array:
        """Return how often a year a level is exceeded."""
        return self.rate * np.exp(-reduce((z - self.threshold) / self.sigma, self.xi))


@dataclass(frozen=True, repr=False, eq=False)
class ThresholdAverage(Tabular):
    """An equal mixture of the GPD's posteriors above several thresholds.

    Each estimate is the mixture's median, and each interval has equal tails. A threshold knows
    nothing of the levels short of it, and there it takes the answer of the next less extreme one.

    Attributes
    ----------
    prior : str
        The prior of ξ.
    """

    prior: str
    _remarks: tuple[str, ...]
    _table: pd.DataFrame
    _draws: tuple[Draws, ...]  # from the least extreme threshold up
    _data: Exceedances

    @property
    def table(self) -> pd.DataFrame:
        """By threshold: ``n`` peaks, their yearly ``rate``, and the median ``sigma`` and ``xi``."""
        return self._table.copy()

    @property
    def run(self) -> int | str | None:
        """What separates two storms, or None if every exceedance is an event."""
        return self._data.run

    @property
    def notes(self) -> tuple[str, ...]:
        """The prior, what was counted, and any warnings."""
        least = self._table.loc[self._data.sign * self._draws[0].threshold]
        events = "Every exceedance is an event"
        if self.run is not None:
            events = f"The events are the peaks of storms, separated by run={self.run!r}"
        return (
            f"The prior of the shape ξ is {self.prior}, above −1.",
            f"{events}, in {least['n'] / least['rate']:.4g} observed years.",
            *self._remarks,
        )

    def return_level(
        self, period: Values, ci: str | None = "auto", level: float = 0.95
    ) -> pd.DataFrame:
        """Estimate the levels that an event exceeds once in `period` years on average.

        The level with a chance p in any one year has the period −1/log(1 − p).

        Parameters
        ----------
        period : float or list
            Return periods, in years.
        ci : {"auto", "posterior", None}
            None gives the estimate alone.
        level : float
            The probability that the interval holds.

        Returns
        -------
        DataFrame
            By period: ``estimate``, ``lower`` and ``upper``.
        """
        periods, index = as_numbers(period, "period")
        table = _summary([self._levels(each) for each in periods], index, ci, level)
        never_negative = (self._data.sign * self._data.x).min() >= 0
        warn_if_below_zero(table["estimate"].to_numpy()[np.isfinite(periods)], never_negative)
        return table

    def return_period(
        self, value: Values, *, ci: str | None = None, level: float = 0.95
    ) -> Labelled:
        """Estimate the return period of `value` in years: the inverse of `return_level`.

        Parameters
        ----------
        value : float, list or Series
            Levels, in the data's units.
        ci, level : optional
            As for `return_level`.

        Returns
        -------
        float, Series or DataFrame
            A number for one value and a Series for several. With `ci`, a DataFrame of
            ``estimate``, ``lower`` and ``upper``. Beyond the end of the tail the period is inf.
        """
        return self._from_rates(value, np.reciprocal, "period", ci, level)

    def exceedance_probability(
        self, value: Values, *, ci: str | None = None, level: float = 0.95
    ) -> Labelled:
        """Estimate the chance that a year passes `value`.

        Parameters
        ----------
        value : float, list or Series
            Levels, in the data's units.
        ci, level : optional
            As for `return_level`.

        Returns
        -------
        float, Series or DataFrame
            Probabilities, arranged as `return_period` arranges periods.
        """
        return self._from_rates(value, lambda rate: -np.expm1(-rate), "probability", ci, level)

    def plot_data(self, *, period: float = 100, level: float = 0.95) -> pd.DataFrame:
        """Return the numbers behind `plot`.

        Parameters
        ----------
        period, level : float
            The return period in years, and the probability that each interval holds.

        Returns
        -------
        DataFrame
            By threshold: its own ``estimate``, ``lower`` and ``upper``, and the same three after
            ``mixture_``.
        """
        check_number("period", period)
        index = pd.Index([self._data.sign * each.threshold for each in self._draws])
        table = _summary(self._levels(period), index.rename("threshold"), "auto", level)
        mixture = self.return_level(period, level=level).iloc[0].add_prefix("mixture_")
        return table.sort_index().assign(**mixture)

    def plot(self, ax: Any = None, *, period: float = 100, level: float = 0.95) -> Any:
        """Draw each threshold's return level and interval, against those of the mixture.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw.
        period, level : float
            The return period in years, and the probability that each interval holds.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        table = self.plot_data(period=period, level=level)
        ax, red, first = axes(ax), COLOURS["red"], table.iloc[0]
        ax.axhspan(first["mixture_lower"], first["mixture_upper"], color=red, alpha=0.13, lw=0)
        ax.axhline(first["mixture_estimate"], color=red, label="the mixture")
        reach = table[["lower", "upper"]].sub(table["estimate"], axis=0).abs().T
        ax.errorbar(
            table.index, table["estimate"], reach, fmt="o", c=COLOURS["blue"], label="one threshold"
        )
        label = self._data.source.label
        ax.set(xlabel=f"threshold, {label}", ylabel=f"{period:g}-year level")
        ax.set_title(f"{100 * level:g}% intervals", loc="left")
        ax.legend(ncols=2, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
        return ax

    @property
    def _shortest_period(self) -> float:
        return float(1 / np.median(self._draws[0].rate))

    def _levels(self, period: float) -> Array:
        """Return the draws of a level, with a row for each threshold."""
        least, *others = self._draws
        if not period >= (shortest := self._shortest_period):
            raise DataError(
                f"A level with a period under {shortest:.3g} years lies short of every threshold. "
                "Ask for a longer period."
            )
        rows = [least.level(period)]
        for each in others:
            own = each.level(period)
            rows.append(np.where(own >= each.threshold, own, np.minimum(rows[-1], each.threshold)))
        return self._data.sign * np.array(rows)

    def _rates(self, value: float) -> Array:
        """Return the draws of the yearly rate at which a level is passed: `_levels` inverted."""
        (least, *others), z = self._draws, self._data.sign * value
        if z < least.threshold:
            raise DataError(
                f"{value:g} lies short of the least extreme threshold, "
                f"{self._data.sign * least.threshold:g}. Count such values in the record instead."
            )
        rows = [least.rate_above(z)]
        for each in others:
            beyond = z >= each.threshold
            rows.append(each.rate_above(z) if beyond else np.maximum(rows[-1], each.rate))
        return np.array(rows)

    def _from_rates(
        self,
        value: Values,
        convert: Callable[[Array], Array],
        name: str,
        ci: str | None,
        level: float,
    ) -> Labelled:
        values, index = as_numbers(value, "value")
        with np.errstate(divide="ignore", over="ignore"):
            table = _summary([convert(self._rates(each)) for each in values], index, ci, level)
        if ci is not None:
            return table
        if np.ndim(value) == 0:
            return float(table["estimate"].iloc[0])
        return table["estimate"].rename(name).set_axis(getattr(value, "axes", [index])[0])

    def _view(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        return (
            f"Average of GPD posteriors above {len(self._draws)} thresholds",
            self.table,
            self.notes,
        )


def _summary(draws: Any, index: pd.Index, ci: str | None, level: float) -> pd.DataFrame:
    """Tabulate the median and limits of each set of draws, some of which may be infinite."""
    check_choice("ci", ci, ("auto", "posterior", None))
    check_fraction("level", level)
    shares = [0.5, (1 - level) / 2, (1 + level) / 2]
    rows = [np.quantile(each, shares, method="nearest") for each in draws]
    table = pd.DataFrame(rows, index, ["estimate", "lower", "upper"])
    return table[["estimate"]] if ci is None else table
