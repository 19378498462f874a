"""Doubt a joint fit that takes its rows as independent, when their extremes come in storms."""

import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError
from evtlearn.series.storms import SHORT_BLOCKS, blocks_cut_storms, plainly_clustered
from evtlearn.series.timeline import timeline_of
from evtlearn.univariate.engine.status import warned


def cluster_notes(
    table: pd.DataFrame,
    used: Array,
    limits: Array,
    remedy: str = "Give block= to allow for their dependence.",
    block: int | str | None = None,
) -> list[str]:
    """Warn once if any column's values above its limit plainly cluster; return the warning.

    With a `block`, they must also outlast it.
    """
    try:
        timeline = timeline_of(table, used)
    except DataError:
        return []  # Labels that give no order say nothing of storms.
    exceeds = table.to_numpy()[timeline.rows] > limits
    if block is not None:
        groups = timeline.groups(block)
        return warned(
            *[SHORT_BLOCKS] * any(blocks_cut_storms(c, groups, timeline) for c in exceeds.T)
        )
    if not any(plainly_clustered(column, timeline) for column in exceeds.T):
        return []
    return warned(
        "The extremes come in clusters, but the rows are taken as independent, so the intervals "
        f"are too narrow. {remedy}"
    )
