"""The probabilities of joint events, as a bivariate fit or its posterior gives them."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from evtlearn._core.arrays import Array, Seed, Values, chunks
from evtlearn._core.checks import as_floats, check_choice
from evtlearn.errors import DataError, warn
from evtlearn.inference.model import DerivedParameters
from evtlearn.inference.result import Result
from evtlearn.multivariate.bivariate.end_points import Events
from evtlearn.multivariate.bivariate.failure_region import Region, staircase
from evtlearn.multivariate.bivariate.joint_model import JointModel
from evtlearn.multivariate.families.base import both_exceed, exponent

_IMPOSSIBLE = (
    "The fit puts this event beyond an end point of a margin, or makes it certain, so its "
    "interval is NaN. ci='bootstrap' gives one."
)
_BEYOND = (
    "The fit puts this event beyond an end point of a margin, so its estimate is 0. The end point "
    "is uncertain: go by the upper limit."
)


class JointProbabilities(Result[JointModel]):
    """Probabilities are for one row of the data: one block, or one observation."""

    def chi(
        self,
        ci: str | None = "auto",
        level: float = 0.95,
        *,
        n_boot: int = 1000,
        rng: Seed = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Estimate the family's χ = 2 − V(1, 1).

        Parameters
        ----------
        ci, level, n_boot, rng, progress : optional
            The kind of interval, its level, and the options of a bootstrap; see `Fit`.

        Returns
        -------
        DataFrame
            One row: ``estimate``, ``lower`` and ``upper``.
        """
        model = self._model

        def function(theta: Array, which: Array) -> Array:
            ones = np.ones(np.broadcast_shapes(theta.shape[:-1], which.shape))
            return 2 - exponent(model.family, ones, ones, *model.dependence(theta))

        table = self._intervals(DerivedParameters(1, function), ci, level, n_boot, rng, progress)
        return table.set_axis(["chi"])

    def probability(
        self,
        x: Values,
        y: Values,
        kind: str = "and",
        *,
        ci: str | None = "auto",
        level: float = 0.95,
        n_boot: int = 1000,
        rng: Seed = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Estimate the probability that the first variable exceeds x and the second y.

        Parameters
        ----------
        x, y : float or array
            Levels in the data's units, at or beyond the thresholds if there are any. A variable in
            ``lower=`` exceeds its level by falling below it.
        kind : {"and", "or", "x|y", "y|x"}
            Both exceed; at least one does; the first does, given that the second does; the reverse.
        ci, level, n_boot, rng, progress : optional
            The kind of interval, its level, and the options of a bootstrap; see `Fit`.

        Returns
        -------
        DataFrame
            By pair of levels: ``estimate``, ``lower`` and ``upper``. A delta interval is symmetric
            on the logit scale. A lower limit of 0 means that a margin may end short of its level.
        """
        check_choice("kind", kind, ("and", "or", "x|y", "y|x"))
        model = self._model
        levels = _level_pairs(x, y, model)

        def function(theta: Array, which: Array) -> Array:
            a, b = (
                model.minus_log_cdf(theta, j, model.signs[j] * levels[j][which]) for j in (0, 1)
            )
            params = model.dependence(theta)
            if kind == "or":
                return logit(-np.expm1(-exponent(model.family, a, b, *params)))
            given = {"and": 1.0, "x|y": -np.expm1(-b), "y|x": -np.expm1(-a)}[kind]
            return logit(np.minimum(both_exceed(model.family, a, b, *params) / given, 1))

        needed = {"and": (0, 1), "x|y": (0,), "y|x": (1,), "or": ()}[kind]
        passed = {j: model.signs[j] * levels[j] for j in needed}
        events = Events(levels.shape[1], function, expit, levels=passed)
        table = self._probabilities(events, ci, level, n_boot, rng, progress)
        return table.set_axis(pd.MultiIndex.from_arrays(levels, names=list(model.frame)))

    def failure_probability(
        self,
        region: Region,
        *,
        ci: str | None = "auto",
        level: float = 0.95,
        n_boot: int = 1000,
        rng: Seed = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Estimate the probability that a pair falls in a failure region.

        The region's edge is traced and the model integrated over thin strips, to about 0.1% and
        with no simulation. Below a threshold the margin is the empirical one.

        Parameters
        ----------
        region : function
            Takes two arrays and returns True where the pair fails, as in
            ``lambda wave, surge: surge + 0.3 * wave > 4``. A pair that fails must still fail when
            either value grows, or for a variable in ``lower=``, falls.
        ci, level, n_boot, rng, progress : optional
            The kind of interval, its level, and the options of a bootstrap; see `Fit`.

        Returns
        -------
        DataFrame
            One row: ``estimate``, ``lower`` and ``upper``.
        """
        model = self._model

        def fails(x: Array, y: Array) -> Array:
            return region(model.signs[0] * x, model.signs[1] * y)

        with np.errstate(all="ignore"):
            strips = staircase(model, self._theta, fails)
        first, second = model.thresholds
        if np.isfinite(first) and fails(np.array([first]), np.array([second])).any():
            warn(
                "The region holds pairs that exceed neither threshold, where the model was not "
                "fitted. So common a failure is better counted in the data."
            )

        def function(theta: Array, which: Array) -> Array:
            flat = theta.reshape(-1, theta.shape[-1])
            totals = [
                strips.strip_probabilities(model, flat[part]).sum(axis=-1)
                for part in chunks(len(flat), strips.floors.size, 30_000)
            ]
            return logit(np.concatenate(totals).clip(0, 1)).reshape(theta.shape[:-1]) + 0 * which

        events = Events(1, function, expit, levels={})
        table = self._probabilities(events, ci, level, n_boot, rng, progress)
        return table.set_axis(["failure"])

    def _probabilities(self, events: Events, ci: str | None, *options: Any) -> pd.DataFrame:
        ci = self._interval_kind(ci)
        estimates = events.at(self._theta)
        beyond = np.isneginf(estimates) & (ci == "profile" and bool(events.levels))
        if beyond.any():
            warn(_BEYOND)
        usable = np.flatnonzero(np.isfinite(estimates) | beyond)
        if ci not in ("profile", "delta") or usable.size == events.count:
            return self._intervals(events, ci, *options)
        warn(_IMPOSSIBLE)
        table = pd.DataFrame({"estimate": expit(estimates), "lower": np.nan, "upper": np.nan})
        if usable.size:
            levels = {j: each[usable] for j, each in events.levels.items()}
            rest = Events(
                usable.size,
                lambda theta, k: events.function(theta, usable[k]),
                expit,
                levels=levels,
            )
            table.iloc[usable] = self._intervals(rest, ci, *options).to_numpy()
        return table


def _level_pairs(x: Values, y: Values, model: JointModel) -> Array:
    first, second = np.atleast_1d(as_floats(x, "x")), np.atleast_1d(as_floats(y, "y"))
    if first.ndim + second.ndim > 2 or len({first.size, second.size} - {1}) > 1:
        raise DataError("x and y must be numbers, or lists of one length.")
    levels = np.array(np.broadcast_arrays(first, second))
    if not (model.signs * levels.T >= model.thresholds).all():
        side = "above" if (model.signs > 0).all() else "beyond"
        raise DataError(
            f"The levels must be numbers at or {side} the thresholds "
            f"{(model.signs * model.thresholds).tolist()}, short of which the model says nothing. "
            "Ask about a rarer event, or use less extreme thresholds."
        )
    return levels
