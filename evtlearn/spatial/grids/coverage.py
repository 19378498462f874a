"""A time axis cut into blocks, and how much of each block a cell must observe."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from evtlearn._core.arrays import CHUNK_VALUES, Array, chunks
from evtlearn.errors import DataError, warn
from evtlearn.inputs.exposure import month_weights
from evtlearn.inputs.record import Record
from evtlearn.inputs.times import ALL_MONTHS, DAY, month_count
from evtlearn.series.calendar import MonthBlocks, as_months, month_names

_ROUNDING = 1e-6  # time is added up in the grid's own precision


@dataclass(frozen=True, eq=False)
class Blocks:
    """The blocks that hold any of the times. Time is measured in sampling steps.

    Attributes
    ----------
    rows
        Each block's rows of the grid, in time order.
    slots, durations
        For each row of the grid: which of its block's months it is in, and the time it stands for.
    months, open_time
        For each block: its months from January 1970, and the time in season in each.
    covered
        Which blocks the axis itself covers well enough.
    seasonal
        Whether a block must also cover the season of the extremes.
    """

    rows: list[Array]
    slots: Array
    durations: Array
    months: Array
    open_time: Array
    covered: Array
    min_coverage: float
    seasonal: bool

    def enough(self, time: Array) -> Array:
        """Flag the blocks that are observed for long enough. Blocks run down the first axis."""
        needed = (self.min_coverage - _ROUNDING) * self.open_time.sum(axis=1)
        return (time > 0) & (needed <= time.T).T

    def may_lack_season(self, time: Array) -> Array:
        """Flag the cells in which a block that is otherwise kept has room for a poor month."""
        spare = (1 - self.min_coverage) * self.open_time[self.open_time > 0].min()
        whole = (1 - _ROUNDING) * self.open_time.sum(axis=1)
        return (self.enough(time) & (whole - spare > time.T).T).any(axis=0)

    def lack_season(self, time: Array, extremes: Array) -> Array:
        """Flag by block and cell. The time observed and the maxima are by block, month and cell."""
        months, lacking = self.months.ravel(), np.empty(time.shape[::2], bool)
        for part in chunks(time.shape[-1], months.size, 20 * CHUNK_VALUES):
            seen, high = (np.moveaxis(a[..., part], -1, 0).astype(float) for a in (time, extremes))
            weights = month_weights(
                months, seen.reshape(len(seen), -1), high.reshape(len(seen), -1)
            )
            shares = np.minimum(seen / np.where(self.open_time > 0, self.open_time, 1), 1)
            coverage = np.einsum("cbm,cm->bc", shares, weights[:, months[:12] % 12])
            lacking[:, part] = coverage < self.min_coverage - _ROUNDING
        return lacking


def blocks_of(
    record: Record, calendar: MonthBlocks, months: Iterable[int] | None, min_coverage: float
) -> Blocks:
    """Cut the times, and warn of blocks that they themselves cover too little."""
    season = _season(record) if months is None else as_months(months)
    calendar.warn_if_split(season)
    inside = np.isin(record.month, season)
    if not inside.any():
        raise DataError(f"The grid has no times in {month_names(season)}: check months=.")

    month, order = month_count(record.clock[inside]), record.order[inside]
    ordinal = calendar.of_months(month)
    group = ordinal - ordinal.min()
    members = calendar.months_of(np.arange(ordinal.min(), ordinal.max() + 1))
    slots, durations = np.zeros(record.order.size, int), np.zeros(record.order.size)
    slots[order], durations[order] = (
        month - members[group, 0],
        record.durations[inside] / record.step,
    )
    open_time = record.open_time(members) * np.isin(members % 12 + 1, season) / record.step
    time, possible = np.bincount(group, durations[order]), open_time.sum(axis=1)
    covered = (time > 0) & (time >= (min_coverage - _ROUNDING) * possible)
    if not covered.any():
        raise DataError(f"No block reaches min_coverage={min_coverage}: lower it, or check block=.")
    if (lost := ~covered & (possible > 0)).any():
        year, last = divmod(members[lost.argmax(), -1], 12)
        warn(
            f"Dropped {lost.sum()} of {np.count_nonzero(possible)} blocks that are empty or under "
            f"{min_coverage:.0%} covered, the first ending in {1970 + year:04}-{last + 1:02}."
        )
    held = np.flatnonzero(time)
    rows = np.split(
        order[np.argsort(group, kind="stable")], np.cumsum(np.bincount(group))[held[:-1]]
    )
    seasonal = calendar.length == 12 and min_coverage > 0
    seasonal = seasonal and record.regular and record.step <= 32 * DAY
    return Blocks(
        rows,
        slots,
        durations,
        members[held],
        open_time[held],
        covered[held],
        min_coverage,
        seasonal,
    )


def _season(record: Record) -> tuple[int, ...]:
    """Return the months that the grid has, or all twelve if its step is too long to tell."""
    season = ALL_MONTHS if record.step > 32 * DAY else as_months(np.unique(record.month).tolist())
    if season != ALL_MONTHS:
        warn(
            f"The grid has only {month_names(season)}, so coverage is measured against those "
            "months. Pass months= to confirm that season."
        )
    return season
