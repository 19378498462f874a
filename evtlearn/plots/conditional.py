"""Pictures of a conditional extremes model."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from evtlearn.plots.joint import scatter
from evtlearn.plots.style import COLOURS, literal


def quantile_curves(
    curves: pd.DataFrame, points: pd.DataFrame, labels: Sequence[str], ax: Any
) -> None:
    """Draw three conditional quantiles over the data."""
    scatter(points, labels, ax)
    for (_, curve), line in zip(curves.items(), ("--", "-", "--"), strict=True):
        ax.plot(curve.index, curve, line, color=COLOURS["blue"])


def residual_plot(residuals: pd.Series, xlabel: str, ylabel: str, ax: Any) -> None:
    """Draw residuals against their index, with their quartiles in five bins."""
    scatter(pd.DataFrame({"x": residuals.index, "z": residuals.to_numpy()}), (xlabel, ylabel), ax)
    ordered = residuals.sort_index()
    bins = [ordered.iloc[rows] for rows in np.array_split(np.arange(len(ordered)), 5)]
    quartiles = [part.quantile([0.25, 0.5, 0.75]) for part in bins]
    ax.plot([np.median(part.index) for part in bins], quartiles, color=COLOURS["blue"])


def stability_plot(table: pd.DataFrame, title: str, ax: Any) -> None:
    """Draw α and β against the quantile of the threshold."""
    ax.plot(table.index, table["alpha"], "o-", color=COLOURS["blue"], label="α")
    ax.plot(table.index, table["beta"], "s--", color=COLOURS["red"], label="β")
    ax.set(xlabel="quantile of the threshold", ylabel="estimate", title=literal(title))
    ax.legend()
