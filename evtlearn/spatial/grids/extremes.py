"""The extremes of blocks of times, in memory or on Dask, with no missing code hidden by them."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn._core.checks import far_outside, is_code, without_codes
from evtlearn.errors import warn
from evtlearn.spatial.grids.coverage import Blocks

# A block's summary has these rows. The plain ends leave out every number that could be a code.
_HIGH, _LOW, _PLAIN_HIGH, _PLAIN_LOW, _TIME = range(5)
_WAYS = (np.fmax, np.fmin, np.fmax, np.fmin, np.add)
# A year's months have these: the time observed in each, then the maximum of sign × x in each.
_MONTHLY_WAYS = (np.add,) * 12 + (np.fmax,) * 12


def block_extremes(values: Any, dim: str, blocks: Blocks, lower: bool) -> Any:
    """Reduce each covered block of an xarray Variable, to an array with the blocks first.

    A cell that observes too little of a block gets NaN, and one with a missing code at its other
    end gets that code.
    """
    kind = np.promote_types(values.dtype, "f4") if values.dtype.kind == "f" else np.dtype(float)
    axis = values.get_axis_num(dim)

    def pieces() -> Iterator[tuple[Any, Array, Array]]:
        # Selecting before taking the data reads a file that is open without Dask a block at a time.
        for rows in blocks.rows:
            x = np.moveaxis(values.isel({dim: _selector(rows)}).data, axis, 0)
            yield x.astype(kind, copy=False), blocks.durations[rows], blocks.slots[rows]

    if values.chunks is not None:
        return _lazily(pieces(), blocks, lower, len(values.chunks[axis]) > 1)
    summaries = np.stack([_summarise(x, durations) for x, durations, _ in pieces()])
    extremes, spoilt = _extremes(
        summaries,
        lambda cells: np.stack([_by_month(x[:, cells], t, k, lower) for x, t, k in pieces()]),
        blocks,
        lower,
    )
    if spoilt.any():
        warn(
            f"In {spoilt.any(axis=0).sum()} of {spoilt[0].size} cells, {spoilt.sum()} years in all "
            f"are NaN because under {blocks.min_coverage:.0%} of the season of their extremes was "
            "observed."
        )
    return extremes


def _lazily(
    pieces: Iterator[tuple[Any, Array, Array]], blocks: Blocks, lower: bool, cut: bool
) -> Any:
    """Read each chunk once, however the times are `cut`, so keep the months of every cell."""
    import dask.array as da

    ways = _WAYS + _MONTHLY_WAYS * blocks.seasonal
    summarise = partial(_summarise_chunk, seasonal=blocks.seasonal, lower=lower)
    merge, each_block = partial(_merge, ways=ways), []
    for x, *by_row in pieces:
        axes, meta = tuple(range(x.ndim)), np.empty((0,) * x.ndim, x.dtype)
        durations, slots = (da.from_array(each, x.chunks[:1]) for each in by_row)
        inputs = (x, axes, durations, (0,), slots, (0,))
        parts = da.blockwise(summarise, axes, *inputs, adjust_chunks={0: len(ways)}, meta=meta)
        options = {"axis": 0, "keepdims": True, "output_size": len(ways), "dtype": x.dtype}
        whole = x.numblocks[0] == 1
        each_block.append(
            parts if whole else da.reduction(parts, merge, merge, meta=meta, **options)
        )
    summaries = da.concatenate(each_block)
    # Joining the times of whole maps would make one huge chunk, so Dask may cut the maps.
    cells = ["auto"] * (summaries.ndim - 1) if cut else summaries.chunks[1:]
    summaries = summaries.rechunk((-1, *cells))
    chunks = ((int(blocks.covered.sum()),), *summaries.chunks[1:])
    finish = partial(_extremes_of_chunk, blocks=blocks, lower=lower)
    return summaries.map_blocks(finish, chunks=chunks, meta=meta)


def _selector(rows: Array) -> Array | slice:
    """Return a slice where the rows are consecutive, since that needs no copy."""
    return slice(rows[0], rows[-1] + 1) if (np.diff(rows) == 1).all() else rows


def _time_observed(x: Array, durations: Array) -> Array:
    if (durations == 1).all():
        return np.count_nonzero(~np.isnan(x), axis=0)
    return np.einsum("t,t...->...", durations, ~np.isnan(x))


def _summarise(x: Array, durations: Array) -> Array:
    ends = [
        end.reduce(each, axis=0, initial=np.nan)
        for each in (x, without_codes(x))
        for end in (np.fmax, np.fmin)
    ]
    return np.array([*ends, _time_observed(x, durations)], x.dtype)


def _by_month(x: Array, durations: Array, slots: Array, lower: bool) -> Array:
    summary = np.zeros((24, *x.shape[1:]), x.dtype)
    summary[12:] = np.nan
    for slot in np.unique(slots):
        rows = _selector(np.flatnonzero(slots == slot))
        summary[slot] = _time_observed(x[rows], durations[rows])
        summary[12 + slot] = -np.fmin.reduce(x[rows]) if lower else np.fmax.reduce(x[rows])
    return summary


def _summarise_chunk(
    x: Array, durations: Array, slots: Array, seasonal: bool, lower: bool
) -> Array:
    summary = _summarise(x, durations)
    return np.concatenate([summary, _by_month(x, durations, slots, lower)]) if seasonal else summary


def _merge(summaries: Array, ways: tuple[np.ufunc, ...], **_: Any) -> Array:
    """Make one summary of several that are joined end to end."""
    return np.array([way.reduce(summaries[k :: len(ways)], axis=0) for k, way in enumerate(ways)])


def _extremes_of_chunk(joined: Array, blocks: Blocks, lower: bool) -> Array:
    summaries = joined.reshape(len(blocks.rows), -1, *joined.shape[1:])
    return _extremes(summaries, lambda cells: summaries[:, len(_WAYS) :, cells], blocks, lower)[0]


def _extremes(
    summaries: Array, months_of: Callable[[Array], Array], blocks: Blocks, lower: bool
) -> tuple[Array, Array]:
    """Return the covered blocks' extremes, and which were lost only for want of their season."""
    high, low, time = (summaries[:, k] for k in (_HIGH, _LOW, _TIME))
    extreme, opposite = (low, high) if lower else (high, low)
    # A code is judged against the cell's whole record, in which 999 may well be a pressure.
    ends = np.fmin.reduce(summaries[:, _PLAIN_LOW]), np.fmax.reduce(summaries[:, _PLAIN_HIGH])
    with np.errstate(invalid="ignore"):
        # A cell of nothing but codes has no ends, and shows a code in any case.
        outside = far_outside(opposite, *ends)
    hidden = is_code(opposite) & np.isfinite(opposite) & outside
    enough, spoilt = blocks.enough(time), np.zeros(time.shape, bool)
    if blocks.seasonal and (cells := blocks.may_lack_season(time)).any():
        monthly = months_of(cells)
        spoilt[:, cells] = blocks.lack_season(monthly[:, :12], monthly[:, 12:])
    extremes = np.where(enough & ~spoilt, np.where(hidden, opposite, extreme), np.nan)
    return extremes[blocks.covered], (enough & spoilt)[blocks.covered]
