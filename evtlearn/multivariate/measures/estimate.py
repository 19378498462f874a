"""Apply a statistic of ranks to a pair of variables, and bootstrap it."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data, Seed, Values
from evtlearn._core.checks import as_floats, check_count, check_fraction
from evtlearn.errors import DataError, warn
from evtlearn.inference.intervals.bootstrap import percentiles
from evtlearn.inputs.tables import as_columns, as_frame, as_pair, missing_note
from evtlearn.multivariate.margins.ranks import (
    RankedSample,
    ranked_sample,
    tail_signs,
    ties_straddle,
)
from evtlearn.multivariate.measures.result import Measure
from evtlearn.series.storms import plainly_clustered


def paired_sample(
    x: Data, y: Data | None, lower: bool | Iterable[Hashable], block: int | str | None
) -> RankedSample:
    """Rank two series, or with no `y` a table of two, so that the extremes of each are large."""
    try:
        table = as_frame(x, 2) if y is None else as_pair(x, y)
    except DataError:
        if y is not None and _is_table(x):
            raise DataError(
                "x is a table of several columns, so there can be no y. Give the arguments after "
                "a table by name, as in chi(frame, u=0.9); or select one column for x."
            ) from None
        raise
    sample = ranked_sample(table * tail_signs(table, lower), block)
    timeline = sample.timeline
    if block is None and timeline.record is None and rows_cluster(sample):
        return replace(sample, groups=timeline.groups(timeline.default_block()))
    return sample


def rows_cluster(sample: RankedSample) -> bool:
    """Say whether the rows in which both variables are large plainly come in storms."""
    smaller = np.minimum(*sample.uniform())
    return smaller.size >= 64 and plainly_clustered(
        smaller > np.quantile(smaller, 0.9), sample.timeline
    )


def estimate_measure(
    name: str,
    statistic: Callable[[Array, Array, Array], Array],
    sample: RankedSample,
    u: Values,
    level: float,
    n_boot: int,
    rng: Seed,
    progress: bool,
    *,
    at_levels: bool = True,
) -> Measure:
    """Apply a statistic to the sample and its resamples.

    Without `at_levels` the statistic uses every row, and `u` is only passed on to it.
    """
    check_fraction("level", level)
    check_count("n_boot", n_boot, least=0)
    levels = np.atleast_1d(as_floats(u, "u"))
    if levels.ndim > 1 or not levels.size:
        raise DataError(f"Give one level or a flat list of them, not the shape {levels.shape}.")
    ranks, ones = sample.uniform(), np.ones(len(sample.values))
    if at_levels:
        check_fraction("u", u)
        _warn_of_ties(ranks, levels)
    with np.errstate(all="ignore"):
        table = pd.DataFrame(
            {"estimate": statistic(ranks, ones, levels)}, pd.Index(levels, name="u")
        )
        if table["estimate"].isna().all():
            raise DataError(f"Too few of the {ones.size} rows exceed this level: lower u.")
        table[["stderr", "lower", "upper"]] = np.nan
        draws = [
            statistic(sample.uniform(w), w, levels) for w in sample.resamples(n_boot, rng, progress)
        ]
    notes = missing_note(sample.missing)
    if n_boot > 1:
        known = table["estimate"].notna().to_numpy()
        values = np.array(draws)[:, known]
        table.loc[known, ["stderr", "lower", "upper"]] = np.column_stack(
            [pd.DataFrame(values).std(), *percentiles(values, level)]
        )
        notes.append(f"{100 * level:g}% intervals, resampling {sample.blocks_note}.")
    table["count"] = (np.minimum(*ranks) > levels[:, None]).sum(axis=1) if at_levels else ones.size
    return Measure(name, table, tuple(notes), np.ndim(u) == 0)


def _is_table(x: Data) -> bool:
    try:
        return as_columns(x)[0].shape[1] > 1
    except DataError:
        return False


def _warn_of_ties(ranks: Array, levels: Array) -> None:
    count = ranks.shape[1]
    observed = np.array([count - np.searchsorted(np.sort(r), levels, side="right") for r in ranks])
    expected = (1 - levels) * count
    if (off := ties_straddle(observed, expected).any(axis=0)).any():
        k = off.argmax()
        warn(
            f"Tied values straddle u={levels[k]:g}: {observed[:, k].tolist()} rows exceed it where "
            f"{expected[k]:.0f} should. If these are zeros, choose u above their share."
        )
