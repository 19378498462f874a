"""Ranks of a sample and of its resamples, and the angles of its large points."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Seed
from evtlearn._core.progress import track
from evtlearn.errors import DataError
from evtlearn.inputs.tables import complete_rows
from evtlearn.series.timeline import Timeline, block_weights, timeline_of

# What ``ci=`` may be where the only interval comes from resampling the rows
RESAMPLED_INTERVALS = ("auto", "bootstrap", "nonparametric", None)
# What ``lower=`` may be for a table: some of its columns, or True for all
Lower = bool | Iterable[Hashable]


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


@dataclass(frozen=True, eq=False)
class LargeAngles:
    """The angles w = z/r of the points whose unit Fréchet values z sum to r > `radius`.

    Without `by_ranks` the values are taken to be unit Fréchet already.
    """

    sample: RankedSample
    radius: float
    by_ranks: bool = True

    def __str__(self) -> str:
        return f"{len(self.observed)} angles, beyond radius {self.radius:.4g}"

    @cached_property
    def observed(self) -> Array:
        """The sample's own angles, a row a point."""
        return self._extract(np.ones(len(self.sample.values)))

    def resampled(self, size: int, rng: np.random.Generator) -> list[Array]:
        """Return the angles of `size` resamples, each ranked afresh."""
        groups = self.sample.groups
        return [self._extract(weights[groups]) for weights in block_weights(groups, size, rng)]

    def _extract(self, weights: Array) -> Array:
        z = -1 / np.log(self.sample.uniform(weights).T) if self.by_ranks else self.sample.values
        r = z.sum(axis=1)
        large = r > self.radius
        return np.repeat(z[large] / r[large, None], weights[large].astype(int), axis=0)


def tail_signs(table: pd.DataFrame, lower: Lower) -> Array:
    """Return the sign that makes each column's extremes large, from the argument ``lower=``."""
    if isinstance(lower, bool | np.bool_):
        return np.full(table.shape[1], -1.0 if lower else 1.0)
    if not isinstance(lower, Iterable) or isinstance(lower, Mapping | pd.Series):
        raise DataError("lower= is a list of columns, or True for all of them.")
    names = [lower] if isinstance(lower, str) else list(lower)
    for name in names:
        # As labels, True and False would pass for the columns 1 and 0.
        if isinstance(name, bool | np.bool_) or name not in table:
            raise DataError(f"There is no column {name!r}: the columns are {list(table)}.")
    return np.array([-1.0 if name in names else 1.0 for name in table])


def oriented(table: pd.DataFrame, lower: Lower) -> tuple[pd.DataFrame, Array]:
    """Negate the columns whose extremes are low; return the table and the signs that undo it."""
    signs = tail_signs(table, lower)
    return (table * signs if (signs < 0).any() else table), signs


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
