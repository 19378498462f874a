"""How the rows of a series lie in time: their order, their gaps, and the years they cover."""

from collections.abc import Sized
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn._core.checks import check_count, check_number
from evtlearn.errors import DataError, warn
from evtlearn.inputs.exposure import doubt_years, row_years
from evtlearn.inputs.labels import Labels, labels_of
from evtlearn.inputs.record import Record, record_of
from evtlearn.inputs.times import time_span
from evtlearn.series.calendar import BLOCKS, calendar_blocks


@dataclass(frozen=True, eq=False)
class Timeline:
    """The observed rows of a series, in time order. Plain values are taken as consecutive.

    Attributes
    ----------
    rows
        Their positions in the input.
    record
        Their times, if they have any.
    given_per_year
        The number of observations in a year, if the user has stated it.
    given_years
        The length of the record, if the rows are only its peaks.
    shuffled
        Whether the rows have no times, and row numbers that are out of order.
    """

    rows: Array
    record: Record | None
    given_per_year: float | None = None
    given_years: float | None = None
    shuffled: bool = False

    @cached_property
    def years(self) -> Array | None:
        """The time in years that each row stands for, if that can be known."""
        if self.given_years is not None:
            if self.record is not None:
                doubt_years(self.record, self.given_years)
            return np.full(self.rows.size, self.given_years / self.rows.size)
        if self.record is not None and self._elapsed[-1] > self._elapsed[0]:
            return row_years(self.record, self.given_per_year)
        if self.given_per_year is None:
            return None
        return np.full(self.rows.size, 1 / self.given_per_year)

    @cached_property
    def position(self) -> Array:
        """Each row's time, in sampling steps. A gap takes up the steps that it lasted."""
        if self.shuffled:
            warn(
                "The values have no dates and their row numbers are out of order, but storms were "
                "found in the order given. Use .sort_index(), or .to_numpy() to confirm the order."
            )
        return self.rows if self.record is None else np.append(0, np.cumsum(self.record.steps))

    def clusters(self, exceeds: Array, run: int | str) -> Array:
        """Number the cluster of each exceedance. One ends when the next is over `run` away."""
        where = np.flatnonzero(exceeds)
        if not isinstance(run, Integral):
            apart = np.diff(self._times("run")[where]) > time_span(run, "run")
        elif self.given_years is None:
            check_count("run", run)
            if self.record is not None and self.rows.size > 2 and not self.record.regular:
                warn(
                    f"The times are uneven, so run={run} counts rows, however far apart they are. "
                    "Give a span such as run='3D'."
                )
            apart = np.diff(self.position[where]) > int(run)
        else:
            raise DataError(
                f"run={run} counts values, but with years= the quiet ones are not listed. Give a "
                "span such as run='3D', or leave run= out if these are separate storms."
            )
        return np.append(0, np.cumsum(apart))[: where.size]

    def observed_gap_steps(self, exceeds: Array, run: int | str) -> Array:
        """Return, for each row, the steps of any short gap after it that count as observed.

        A storm is missed only if it lies wholly within a gap. So of a gap of g steps, storms that
        last d steps lose g − d + 1, and none if they are longer than it.
        """
        record, missed = self.record, np.diff(self.position, append=self.position[-1] + 1) - 1
        if not missed.any() or not exceeds.any() or self.given_years is not None:
            return np.zeros(missed.size)
        if record is not None:
            thinned = (self.given_per_year or np.inf) * record.step < 0.9 * record.year_length
            # Absent rows that per_year= has allowed for, and weekends, are not gaps.
            if thinned or not record.regular or record.weekdays_only:
                return np.zeros(missed.size)
        longest = (
            run
            if record is None or isinstance(run, Integral)
            else time_span(run, "run") / record.step
        )
        cluster, position = self.clusters(exceeds, run), self.position[exceeds]
        spans = (
            position[np.diff(cluster, append=-1) != 0] - position[np.diff(cluster, prepend=-1) != 0]
        )
        lengths, which = np.unique(np.where(missed < longest, missed, 0), return_inverse=True)
        return np.minimum(lengths[:, None], spans).mean(axis=1)[which]

    def groups(self, block: int | str) -> Array:
        """Number the block of each row from 0: by count, calendar period or time span."""
        if np.ndim(block):
            raise DataError("Here block= is a count of rows, a calendar period or a span of time.")
        if isinstance(block, Integral):
            check_count("block", block)
            labels = np.arange(self.rows.size) // int(block)
        elif block in BLOCKS:
            self._times("block")
            assert self.record is not None
            labels = calendar_blocks(str(block)).ordinal(self.record.clock[self.record.observed])
        else:
            times = self._times("block")
            labels = (times - times[0]) // time_span(block, "block")
        return numbered_blocks(labels, f"block={block!r}")

    def default_block(self) -> int:
        """Return √n rows, which is long for most dependence and leaves as many blocks."""
        return max(1, int(np.sqrt(self.rows.size)))

    def resampling_block(self) -> int:
        """Return `default_block` for a timed record that has eight of them, and otherwise 1."""
        return self.default_block() if self.record is not None and self.rows.size >= 64 else 1

    @property
    def _elapsed(self) -> Array:
        return self._times("This")

    def _times(self, name: str) -> Array:
        if self.record is None:
            raise DataError(
                f"{name} is a length of time, but the data have no time index: give a count."
            )
        return self.record.elapsed[self.record.observed]


def timeline_of(
    labelled: Labels | Sized,
    observed: Array,
    per_year: float | None = None,
    years: float | None = None,
) -> Timeline:
    """Lay out the observed rows of some `Labels`, or of a Series, DataFrame or array."""
    for name, value in (("per_year", per_year), ("years", years)):
        if value is not None:
            check_number(name, value)
    if per_year is not None and years is not None:
        raise DataError("Give per_year= for a whole record or years= for its peaks, not both.")
    if not observed.any():
        raise DataError("There are no values: the data are empty, or all of them are missing.")
    labels = labelled if isinstance(labelled, Labels) else labels_of(labelled)
    times = labels.times
    # Bare numbers that look like years are only the numbers of rows, if many rows make a year.
    renumbered = times is not None and per_year and times.inferred and times.period == 12
    if times is None or renumbered or (times.vague and years is None):
        index = labels.index
        in_order = index.is_monotonic_decreasing or index.is_monotonic_increasing
        shuffled = not in_order and labels.positional and index.is_unique
        return Timeline(np.flatnonzero(observed), None, per_year, years, shuffled)
    record = record_of(labels, np.where(observed, 0.0, np.nan), quiet=years is not None)
    return Timeline(record.order[record.observed], record, per_year, years)


def numbered_blocks(labels: Array, argument: str) -> Array:
    """Number the distinct labels from 0, and refuse too few of them."""
    groups = np.unique(labels, return_inverse=True)[1]
    if groups.max() < 7:
        raise DataError(
            f"{argument} cuts the record into only {groups.max() + 1} blocks, too few to "
            "measure their variation. Use shorter ones: 30 or more is good."
        )
    return groups


def block_weights(groups: Array, size: int, rng: np.random.Generator) -> Array:
    """Resample whole blocks `size` times, and return how often each block was drawn."""
    count = groups.max() + 1
    return rng.multinomial(count, np.full(count, 1 / count), size).astype(float)
