"""A hazard curve: its points, bands, checks and picture."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import pdtrik

from evtlearn._core.arrays import Array, Seed, Values
from evtlearn._core.checks import check_choice, check_count, check_fraction, check_positive
from evtlearn._core.columns import with_columns
from evtlearn._core.display import Tabular
from evtlearn.errors import DataError
from evtlearn.inference.intervals.bootstrap import percentiles
from evtlearn.multivariate.hazard import bands, rays
from evtlearn.multivariate.hazard.estimate import CurveSettings, curve_points, standardised
from evtlearn.multivariate.hazard.record import CurveRecord
from evtlearn.multivariate.margins.ranks import RESAMPLED_INTERVALS
from evtlearn.plots.hazard import curve_band, shade_event
from evtlearn.plots.joint import scatter
from evtlearn.plots.style import COLOURS, axes

LEVELS = (0.683, 0.95, 0.99)
# A record that lacks extremes gives a low curve and also refits that vary little.
_OUTWARDS = 1.2


@dataclass(frozen=True, repr=False, eq=False)
class HazardCurve(Tabular):
    """Pairs of levels, each of which is exceeded once in `period` years on average.

    The period belongs to each point's own event. The whole region beyond an "and" curve is entered
    much more often.

    In its tables the variables keep their names. A column of the library's that would share one,
    such as ``s`` or ``lower``, gets a trailing underscore.

    Attributes
    ----------
    notes : tuple of str
        What the period counts, and what was left out or resampled.
    failed : int
        How many bootstrap refits had no curve.
    """

    period: float
    notes: tuple[str, ...]
    failed: int
    _record: CurveRecord
    _settings: CurveSettings
    _points: Array
    _samples: Array

    @property
    def method(self) -> str:
        """The method that made it."""
        return self._settings.method

    @property
    def kind(self) -> str:
        """``"and"`` or ``"or"``."""
        return self._settings.kind

    @property
    def counts(self) -> str:
        """What the period counts: ``"observations"`` or ``"events"``."""
        return "observations" if self._settings.run is None else "events"

    @property
    def probability(self) -> float:
        """The expected number of them in one row of the data."""
        return self._settings.probability

    @property
    def points(self) -> pd.DataFrame:
        """The curve in the data's units, from the second variable's extreme to the first's."""
        return self._table(self._points)

    @property
    def samples(self) -> pd.DataFrame:
        """The bootstrap curves, by refit and point."""
        self._require_bootstrap()
        index = pd.MultiIndex.from_product(
            map(range, self._samples.shape[:2]), names=["refit", "point"]
        )
        return self._table(self._samples.reshape(-1, 2)).set_axis(index)

    def band(self, level: float = 0.95, kind: str = "rays") -> pd.DataFrame:
        """Return pointwise limits, as columns such as ``("lower", "tmax")``.

        ``"lower"`` is the less extreme curve, even for a variable whose extremes are low.
        ``"upper"`` is a fifth further out than the refits' percentile, which is too often short.

        Parameters
        ----------
        level : float
            The confidence level.
        kind : {"rays", "corners"}
            Percentiles of where the refits cross the line from the least extreme corner of the data
            to each point; or the corners of the rectangle of each coordinate's percentiles, which
            is wider.

        Returns
        -------
        DataFrame
            A row for each of `points`.
        """
        check_fraction("level", level)
        check_choice("kind", kind, ("rays", "corners"))
        self._require_bootstrap()
        if kind == "corners":
            ends = bands.corner_band(self._samples, level)
        else:
            origin = self._record.smooth[:, :2].min(axis=0)
            ends = bands.ray_band(self._points, self._samples, origin, level, self.kind == "or")
        ends[1] = self._points + _OUTWARDS * (ends[1] - self._points)
        return pd.concat({"lower": self._table(ends[0]), "upper": self._table(ends[1])}, axis=1)

    def to_frame(self, levels: Sequence[float] = LEVELS, kind: str = "rays") -> pd.DataFrame:
        """Put the points and any bands in one flat table, ready for ``to_csv``.

        Parameters
        ----------
        levels : sequence of float
            The confidence levels of the bands.
        kind : {"rays", "corners"}
            The kind of band; see `band`.

        Returns
        -------
        DataFrame
            The two variables, and columns such as ``lower_95_tmax``.
        """
        table = self.points
        for level in levels if len(self._samples) else ():
            ends = self.band(level, kind)
            named = {f"{side}_{100 * level:g}_{name}": ends[side, name] for side, name in ends}
            table = with_columns(table, named)
        return table

    def check(
        self, period: float = 1.0, points: Values | None = None, *, level: float = 0.95
    ) -> pd.DataFrame:
        """Count in the data the exceedances of a curve with a short period.

        The curve is made by this one's method, unless `points` gives another, in the data's units.
        ``lower`` and ``upper`` bound a Poisson count; clustered observations vary more.

        Parameters
        ----------
        period : float
            The period of the curve to check, in years.
        points : DataFrame or array, optional
            Pairs of levels, a row each.
        level : float
            The share of Poisson counts that the limits hold.

        Returns
        -------
        DataFrame
            By point: its levels, ``observed``, ``expected``, ``lower`` and ``upper``.
        """
        check_positive("period", period)
        check_fraction("level", level)
        record, settings = self._record, self._settings
        settings = replace(settings, probability=settings.probability * self.period / period)
        if points is None:
            levels = curve_points(record.smooth, settings, record.sample.timeline.position)
        else:
            levels = record.from_units(points)
        values = record.smooth
        first, second = (values[:, j] >= levels[:, j, None] for j in (0, 1))
        hits = first & second if self.kind == "and" else first | second
        if settings.third_level is not None:
            hits &= values[:, 2] > settings.third_level
        if settings.run is not None:
            timeline = record.sample.timeline
            observed = [np.unique(timeline.clusters(row, settings.run)).size for row in hits]
        else:
            observed = hits.sum(axis=1)
        expected = settings.probability * len(values)
        lower, upper = np.ceil(pdtrik([(1 - level) / 2, (1 + level) / 2], expected))
        counts = {"observed": observed, "expected": expected, "lower": lower, "upper": upper}
        return with_columns(self._table(levels), counts)

    def diagonal_point(
        self,
        level: float = 0.95,
        *,
        ci: str | None = "auto",
        n_boot: int = 200,
        rng: Seed = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        r"""Estimate the point at which both variables are equally rare, by Ledford and Tawn (1996).

        .. math:: s^* = s - \hat\eta \log[p/P(X > s, Y > s)]

        The period counts observations. This is the plain estimate, so it can lie inside a default
        curve that the largest values have lifted.

        Parameters
        ----------
        level : float
            The confidence level.
        ci : {"auto", "bootstrap", "nonparametric", None}
            Any but None gives a percentile interval from resampled rows.
        n_boot : int
            The number of refits.
        rng : int or Generator, optional
            The seed.
        progress : bool
            Whether slow work shows a progress bar.

        Returns
        -------
        DataFrame
            The rows are ``estimate``, ``lower`` and ``upper``. The columns are the two variables,
            ``s`` on the exponential scale, and ``eta``.
        """
        check_fraction("level", level)
        check_choice("ci", ci, RESAMPLED_INTERVALS)
        check_count("n_boot", n_boot, least=2)
        settings = self._settings
        if self.kind == "or" or self.counts == "events":
            raise DataError("The diagonal point is for 'and' curves that count observations.")

        def statistic(values: Array, settings: CurveSettings, *_: Array) -> Array:
            kept = (
                values
                if settings.third_level is None
                else values[values[:, 2] > settings.third_level]
            )
            margins, scores = standardised(kept[:, :2], settings)
            threshold, base, eta = rays.hill_line(scores.min(axis=0), settings.quantile)
            s = threshold - eta * (np.log(settings.probability * len(values) / len(kept)) + base)
            return np.array([margins[0].value(s), margins[1].value(s), s, eta])

        rows = statistic(self._record.smooth, settings)[None]
        if ci is not None:
            draws, _ = self._record.resampled(statistic, settings, 4, n_boot, rng, progress)
            rows = np.vstack([rows, percentiles(draws, level)])
        table = with_columns(self._table(rows[:, :2]), {"s": rows[:, 2], "eta": rows[:, 3]})
        return table.set_axis(["estimate", "lower", "upper"][: len(rows)])

    def plot_data(self, *, levels: Sequence[float] = LEVELS, band: str = "rays") -> pd.DataFrame:
        """Return the numbers behind `plot`: the points and any bands, as `to_frame` has them.

        Parameters
        ----------
        levels : sequence of float
            The confidence levels of the bands.
        band : {"rays", "corners"}
            The kind of band; see `band`.

        Returns
        -------
        DataFrame
            A row for each of `points`.
        """
        return self.to_frame(levels, band)

    def plot(
        self,
        ax: Any = None,
        *,
        levels: Sequence[float] = LEVELS,
        band: str = "rays",
        point: int | None = None,
        data: bool = True,
        **style: Any,
    ) -> Any:
        """Draw the curve over the data, with any bands, and return the axes.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw.
        levels : sequence of float
            The confidence levels of the bands.
        band : {"rays", "corners"}
            The kind of band; see `band`.
        point : int, optional
            A row of `points` whose event is shaded.
        data : bool
            Whether to draw the data.
        **style : dict
            Passed to the curve's line.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        record, settings, ax = self._record, self._settings, axes(ax)
        values = record.sample.values
        if settings.third_level is not None:
            values = values[record.smooth[:, 2] > settings.third_level]
        scatter(pd.DataFrame(values[: None if data else 0] * record.signs), record.labels, ax)
        style = {"color": COLOURS["red"], "label": f"{self.period:,g} years"} | style
        for level in levels if len(self._samples) else ():
            ends = self.band(level, band)
            curve_band(ax, ends["lower"].to_numpy(), ends["upper"].to_numpy(), style["color"])
        points = self.points.to_numpy()
        ax.plot(*points.T, **style)
        if point is not None:
            if point not in range(len(points)):
                raise DataError(f"point must be a row of points, from 0 to {len(points) - 1}.")
            shade_event(ax, points[point], record.signs[:2], self.kind == "and", COLOURS["blue"])
        return ax

    def _table(self, points: Array) -> pd.DataFrame:
        return pd.DataFrame(self._record.in_units(points), columns=list(self._record.names[:2]))

    def _require_bootstrap(self) -> None:
        if not len(self._samples):
            raise DataError("This curve has no bootstrap: make it with n_boot=1000.")

    def _view(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        heading = f"{self.period:,g}-year '{self.kind}' curve by the {self.method} method"
        return heading, self.points.iloc[::5], ["Every fifth point is shown.", *self.notes]
