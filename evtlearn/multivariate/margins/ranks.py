"""Ranks of a sample and of its resamples."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Seed
from evtlearn._core.progress import track
from evtlearn.inputs.tables import complete_rows
from evtlearn.series.timeline import Timeline, block_weights, timeline_of


@dataclass(frozen=True, eq=False)
class RankedSample:
    """The complete rows of a table in time order, and the blocks in which to resample them."""

    values: Array
    timeline: Timeline
    groups: Array
    missing: int

    @cached_property
    def _levels(self) -> list[Array]:
        return [np.unique(column, return_inverse=True)[1] for column in self.values.T]

    def uniform(self, weights: Array | None = None) -> Array:
        """Return average rank/(n + 1), a row a variable, with each row counted `weights` times."""
        return np.array([tied_ranks(np.bincount(level, weights))[level] for level in self._levels])

    def large_angles(
        self, radius: float, weights: Array | None = None, *, by_ranks: bool = True
    ) -> Array:
        """Return each variable's share of the points whose Fréchet values sum to over `radius`.

        A row is a point, repeated `weights` times. Without `by_ranks` the values are taken to be
        unit Fréchet already.
        """
        z = -1 / np.log(self.uniform(weights).T) if by_ranks else self.values
        radii = z.sum(axis=1)
        large = radii > radius
        copies = 1 if weights is None else weights[large].astype(int)
        return np.repeat(z[large] / radii[large, None], copies, axis=0)

    def resamples(self, n_boot: int, rng: Seed, progress: bool) -> Iterator[Array]:
        """Yield how often each row is drawn in each resample."""
        generator = np.random.default_rng(rng)
        for _ in track(range(n_boot), "bootstrap", progress):
            yield block_weights(self.groups, 1, generator)[0, self.groups]

    @property
    def blocks_note(self) -> str:
        """Say what was resampled."""
        count = self.groups.max() + 1
        return "rows as independent" if count == self.groups.size else f"{count} blocks of rows"


def tied_ranks(counts: Array) -> Array:
    """Return average rank/(n + 1) of each distinct value, from their counts in rising order."""
    return (np.cumsum(counts) - (counts - 1) / 2) / (counts.sum() + 1)


def ties_straddle(observed: Array, expected: Array) -> Array:
    """Flag the counts of ranks above a level that ties have taken far from what is expected."""
    return np.abs(observed - expected) > expected / 3 + 2


def ranked_sample(
    frame: pd.DataFrame, block: int | str | None, per_year: float | None = None
) -> RankedSample:
    """Keep the complete rows. By default a time-indexed record has blocks of √n rows."""
    complete = complete_rows(frame)
    timeline = timeline_of(frame, complete, per_year)
    if block is None:
        block = timeline.resampling_block()
    values = frame.to_numpy()[timeline.rows]
    return RankedSample(values, timeline, timeline.groups(block), int((~complete).sum()))
