"""The record behind a hazard curve, and its resamples."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Seed, Values
from evtlearn._core.checks import as_floats
from evtlearn.errors import DataError, FitError
from evtlearn.inference.intervals.bootstrap import keep_successes
from evtlearn.multivariate.hazard.estimate import CurveSettings
from evtlearn.multivariate.margins.ranks import RankedSample


@dataclass(frozen=True, eq=False)
class CurveRecord:
    """The record behind a curve, times `signs`; `smooth` is the same with its ties spread out."""

    sample: RankedSample
    smooth: Array
    signs: Array
    names: tuple[Any, ...]
    labels: tuple[str, ...]

    def in_units(self, points: Array) -> Array:
        """Undo the signs, and the spreading of any ties at the least extreme value."""
        return np.maximum(points, self.sample.values[:, :2].min(axis=0)) * self.signs[:2]

    def from_units(self, points: Values) -> Array:
        """Check pairs in the data's units, a row each, and apply the signs."""
        names = list(self.names[:2])
        if isinstance(points, pd.DataFrame):
            points = points.reindex(columns=names)
        pairs = np.atleast_2d(as_floats(points, "points"))
        if pairs.shape[1:] != (2,) or np.isnan(pairs).any():
            raise DataError(f"Each row of points must hold a level for each of {names}.")
        return pairs * self.signs[:2]

    def resampled(
        self,
        statistic: Callable[[Array, CurveSettings, Array], Array],
        settings: CurveSettings,
        size: int,
        n_boot: int,
        rng: Seed,
        progress: bool,
    ) -> tuple[Array, int]:
        """Apply a statistic of `size` numbers to resampled rows and times; count failures."""
        steps = np.diff(self.sample.timeline.position, prepend=self.sample.timeline.position[0] - 1)
        rng = np.random.default_rng(rng)
        settings = replace(settings, rng=rng)
        draws = np.full((n_boot, size), np.nan)
        for row, weights in zip(draws, self.sample.resamples(n_boot, rng, progress), strict=True):
            # Laying the copies end to end keeps each block's rows in their order.
            rows = np.concatenate([np.flatnonzero(weights > k) for k in range(int(weights.max()))])
            with suppress(DataError, FitError):
                row[:] = statistic(self.smooth[rows], settings, np.cumsum(steps[rows])).ravel()
        return keep_successes(draws)
