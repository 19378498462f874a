"""Curves with bands, and profile likelihoods."""

from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Values
from evtlearn.plots.style import COLOURS, axes, literal


def band(ax: Any, x: Values, lower: Values, upper: Values, **style: Any) -> None:
    """Shade between two curves; an infinite limit runs off the edge of the plot."""
    style = {"color": COLOURS["blue"], "alpha": 0.18, "linewidth": 0} | style
    ends = np.array([lower, upper], dtype=float)
    finite = ends[np.isfinite(ends)]
    if finite.size == 0:
        return
    if np.isinf(ends).any():
        ax.update_datalim([(np.nanmin(x), finite.min()), (np.nanmax(x), finite.max())])
        ax.autoscale_view()
        ax.set_ylim(ax.get_ylim())
        reach = 100 * (np.ptp(finite) + np.abs(finite).max())
        ends = np.clip(ends, finite.min() - reach, finite.max() + reach)
    ax.fill_between(x, *ends, **style)


def estimate_plot(table: pd.DataFrame, ax: Any = None, **style: Any) -> Any:
    """Draw the column ``estimate`` against the index, within ``lower`` and ``upper`` if given."""
    ax, colour = axes(ax), style.pop("color", COLOURS["blue"])
    ax.plot(table.index, table["estimate"], color=colour, **style)
    if "lower" in table:
        band(ax, table.index.to_numpy(), table["lower"], table["upper"], color=colour)
    return ax


def pair_dots(ax: Any, distance: Values, values: Values, colour: str, alpha: float) -> None:
    """Draw a small dot for each pair of sites, to lie under a curve."""
    style = {"markersize": 3, "markeredgewidth": 0, "rasterized": True}
    ax.plot(distance, values, "o", color=colour, alpha=alpha, **style)


def profile_plot(
    points: pd.DataFrame,
    cutoff: float,
    limits: tuple[float, float],
    name: str,
    level: float,
    ax: Any = None,
) -> Any:
    """Draw a profile log-likelihood with the cutoff that gives its interval."""
    ax = axes(ax)
    ax.plot(points["value"], points["loglik"], color=COLOURS["blue"])
    ax.axhline(cutoff, color=COLOURS["red"], linestyle="--", label=f"{100 * level:g}% cutoff")
    for limit in filter(np.isfinite, limits):
        ax.axvline(limit, color=COLOURS["grey"], linestyle=":")
    ax.set(xlabel=literal(name), ylabel="profile log-likelihood")
    ax.legend(loc="upper right", frameon=True, edgecolor="none", framealpha=1)
    return ax
