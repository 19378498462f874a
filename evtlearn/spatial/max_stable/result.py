"""A fitted max-stable process: its extremal coefficient against distance."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Seed, Values
from evtlearn._core.checks import as_floats, check_positive
from evtlearn.inference.bayes.posterior import Posterior
from evtlearn.inference.fit import Fit
from evtlearn.inference.model import DerivedParameters
from evtlearn.inference.result import Result
from evtlearn.plots.curves import pair_dots
from evtlearn.plots.style import COLOURS, axes
from evtlearn.spatial.max_stable.model import PairwiseModel
from evtlearn.spatial.max_stable.processes import MaxStableProcess


class _Coefficients(Result[PairwiseModel]):
    """What both a fit and its posterior can answer."""

    def extremal_coefficient(
        self,
        distance: Values,
        ci: str | None = "delta",
        level: float = 0.95,
        *,
        n_boot: int = 200,
        rng: Seed = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Estimate θ at these distances.

        Parameters
        ----------
        distance : float or list
            Positive distances, in the units of `distances`.
        ci, level, n_boot, rng, progress : optional
            The kind of interval and its confidence level; see `Fit`.

        Returns
        -------
        DataFrame
            A row a distance: ``estimate``, and any ``lower`` and ``upper``.
        """
        check_positive("distance", distance)
        model, h = self._model, np.atleast_1d(as_floats(distance))

        # θ rises with (h/range)^smooth, whose log is unbounded and so suits the delta method.
        def function(theta: Array, k: Array) -> Array:
            range_, *smooth = model.natural(theta)
            return np.log(h[k] / range_) * (smooth[0] if smooth else 1)

        def report(logs: Array) -> Array:
            with np.errstate(all="ignore"):
                unit = [1.0] * len(model.names)
                scaled = np.exp(np.clip(logs, -30, 30))
                return 2 * np.exp(model.process._slopes(0 * scaled, scaled, *unit)[0])

        table = self._intervals(
            DerivedParameters(h.size, function, report), ci, level, n_boot, rng, progress
        )
        return table.set_axis(pd.Index(h, name="distance"))


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class MaxStablePosterior(Posterior[PairwiseModel], _Coefficients):
    """The posterior of a max-stable process, with the pairwise likelihood's curvature adjusted."""

    def _interval_kind(self, ci: str | None) -> str | None:
        # The fit's verb has the delta method as its default.
        return super()._interval_kind("auto" if ci == "delta" else ci)


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class MaxStableFit(Fit[PairwiseModel], _Coefficients):
    """A fitted process. `loglik` is the mean over pairs, and `aic` the composite criterion."""

    _empirical: pd.DataFrame

    @property
    def process(self) -> MaxStableProcess:
        """The fitted process, on unit Fréchet margins."""
        return self._model.process(*map(float, self._model.natural(self._theta)))

    def plot_data(self) -> pd.DataFrame:
        """Return each pair's θ from the madogram, and the fitted one as ``model``.

        Returns
        -------
        DataFrame
            The table of `madogram`, a row a pair, with the column ``model`` added.
        """
        table = self._empirical
        return table.assign(model=self.process.extremal_coefficient(table["distance"]))

    def plot(self, ax: Any = None, *, data: bool = True, **style: Any) -> Any:
        """Draw the fitted θ(h) over the pairs' own estimates, and return the axes.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw.
        data : bool
            Draw a dot for each pair's estimate from the madogram.
        **style
            Passed to Matplotlib's ``plot`` for the curve.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        ax, table = axes(ax), self._empirical
        if data:
            alpha = 0.6 if len(table) < 300 else 0.1
            pair_dots(ax, table["distance"], table["theta"], COLOURS["grey"], alpha)
        h = np.linspace(0, table["distance"].max(), 200)
        ax.plot(h, self.process.extremal_coefficient(h), **{"label": self.process.name} | style)
        ax.set(xlabel="distance", ylabel="extremal coefficient θ")
        return ax

    def _posterior_type(self) -> type[MaxStablePosterior]:
        return MaxStablePosterior
