"""Pictures of Markov chains, from a table indexed by chain and draw."""

from typing import Any

import numpy as np
import pandas as pd

from evtlearn.plots.style import COLOURS, literal, panels

_CHAINS_SHOWN = 4
_POINTS_SHOWN = 2000


def trace_plot(draws: pd.DataFrame, ax: Any = None) -> Any:
    """Draw a row for each parameter: the paths of some chains, and a histogram of all."""
    count = draws.shape[1]
    grid = np.reshape(panels(ax, count, 2, (7.0, 0.5 + 1.25 * count)), (count, 2))
    for (path, spread), name in zip(grid, draws, strict=True):
        path.plot(draws[name].unstack("chain").iloc[:, :_CHAINS_SHOWN], linewidth=0.6)
        path.set_ylabel(literal(name))
        _histogram(spread, draws[name])
        spread.set_xlabel(literal(name))
    grid[-1, 0].set_xlabel("draw")
    return grid


def pairs_plot(draws: pd.DataFrame, ax: Any = None) -> Any:
    """Draw each parameter against each earlier one, with histograms on the diagonal."""
    count = draws.shape[1]
    side = min(1.0 + 1.6 * count, 8.0)
    grid = np.reshape(panels(ax, count, count, (side, 0.85 * side)), (count, count))
    shown = draws.iloc[:: max(1, len(draws) // _POINTS_SHOWN)].to_numpy()
    for (i, j), panel in np.ndenumerate(grid):
        if j > i:
            panel.set_axis_off()
        elif j == i:
            _histogram(panel, draws.iloc[:, i])
        else:
            panel.plot(*shown[:, [j, i]].T, ".", color=COLOURS["blue"], markersize=2, alpha=0.4)
    for k, name in enumerate(draws):
        grid[-1, k].set_xlabel(literal(name))
        grid[k, 0].set_ylabel(literal(name) if k else "density")
    return grid


def _histogram(ax: Any, values: pd.Series) -> None:
    ax.hist(values, bins=40, density=True, histtype="stepfilled", color=COLOURS["sky"])
    ax.set_yticks([])
