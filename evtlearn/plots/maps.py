"""Maps of an estimate and its limits, on one colour scale."""

from typing import Any

import pandas as pd

from evtlearn.plots.style import literal, panels


def interval_maps(
    table: pd.DataFrame, sites: pd.DataFrame, label: str, level: float, ax: Any
) -> Any:
    """Map the estimate and its limits, which follow in `table` the two columns that `sites` has."""
    names, (x, y) = sites.columns, "xy"
    table = table.iloc[:, :5].set_axis([x, y, "estimate", "lower", "upper"], axis=1)
    sites = sites.set_axis([x, y], axis=1)
    axes = panels(ax, 1, 3, (8.0, 3.8)).ravel()
    tail = 50 * (1 - level)
    titles = {"lower": f"{tail:g}%", "estimate": "median", "upper": f"{100 - tail:g}%"}
    scale = {"vmin": table[list(titles)].min(axis=None), "vmax": table[list(titles)].max(axis=None)}
    across, up = table[x].nunique(), table[y].nunique()
    # A grid may have cells masked out, but scattered points would fill only a sliver of one.
    gridded = min(across, up) > 3 and across * up < 4 * len(table)
    for panel, (column, title) in zip(axes, titles.items(), strict=True):
        if gridded:
            cells = table.reset_index(drop=True).pivot_table(column, y, x, dropna=False)
            colours = panel.pcolormesh(cells.columns, cells.index, cells, **scale)
            panel.plot(sites[x], sites[y], "o", color="white", markersize=3, mec="black", mew=0.5)
        else:
            colours = panel.scatter(table[x], table[y], c=table[column], **scale)
        panel.grid(False)
        panel.set(title=title, xlabel=literal(names[0]))
        panel.tick_params("x", labelrotation=45)
        panel.tick_params(labelleft=panel is axes[0])
    axes[0].set(ylabel=literal(names[1]))
    axes[0].figure.colorbar(colours, ax=list(axes), label=label)
    return axes
