"""Pictures of two variables and their dependence."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.plots.curves import estimate_plot
from evtlearn.plots.style import COLOURS, axes, literal


def scatter(points: pd.DataFrame, labels: Sequence[str], ax: Any = None) -> Any:
    """Draw the first two columns against each other, faintly if there are many rows."""
    ax, many = axes(ax), len(points) > 300
    style = {"markersize": 2.5 if many else 3.5, "alpha": 0.35 if many else 1, "rasterized": many}
    ax.plot(*points.to_numpy().T[:2], "o", color=COLOURS["grey"], markeredgewidth=0, **style)
    ax.set(xlabel=literal(labels[0]), ylabel=literal(labels[1]))
    return ax


def contour_plot(
    surface: pd.DataFrame,
    points: pd.DataFrame,
    labels: Sequence[str],
    limits: Array,
    ax: Any = None,
) -> Any:
    """Draw a probability's contours at powers of ten, over the data and any thresholds."""
    ax = scatter(points, labels, ax)
    levels = 10.0 ** np.arange(np.ceil(np.log10(0.03 / len(points))), 0)
    lines = ax.contour(surface.columns, surface.index, surface, levels, colors=COLOURS["blue"])
    ax.clabel(lines, fmt="%g", fontsize=8)
    if np.isfinite(limits).all():
        ax.axvline(limits[0], color=COLOURS["grey"], linestyle=":")
        ax.axhline(limits[1], color=COLOURS["grey"], linestyle=":")
    return ax


def angle_plot(table: pd.DataFrame, xlabel: str, ax: Any = None) -> Any:
    """Draw the column ``model`` over the column ``histogram``."""
    ax = axes(ax)
    ax.fill_between(table.index, table["histogram"], step="mid", color="#d9d9d9", linewidth=0)
    ax.plot(table.index, table["model"], color=COLOURS["red"])
    ax.set(xlabel=xlabel, ylabel="angular density h", ylim=(0, 1.4 * table["histogram"].max()))
    return ax


def model_against_data(table: pd.DataFrame, xlabel: str, ylabel: str, ax: Any = None) -> Any:
    """Draw the column ``model`` beside an estimate and its band."""
    ax = estimate_plot(table, ax, label="data")
    ax.plot(table.index, table["model"], "--", color=COLOURS["red"], label="model")
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.legend()
    return ax
