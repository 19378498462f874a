"""Doubt a joint fit that takes its rows as independent, when their extremes come in storms."""

import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError, warn
from evtlearn.series.storms import plainly_clustered
from evtlearn.series.timeline import timeline_of


def cluster_notes(
    table: pd.DataFrame,
    used: Array,
    limits: Array,
    remedy: str = "Give block= to allow for their dependence.",
) -> list[str]:
    """Warn once if any column's values above its limit plainly cluster; return the warning."""
    try:
        timeline = timeline_of(table, used)
    except DataError:
        return []  # Labels that give no order say nothing of storms.
    exceeds = table.to_numpy()[timeline.rows] > limits
    if not any(plainly_clustered(column, timeline) for column in exceeds.T):
        return []
    note = (
        "The extremes come in clusters, but the rows are taken as independent, so the intervals "
        f"are too narrow. {remedy}"
    )
    warn(note)
    return [note]
