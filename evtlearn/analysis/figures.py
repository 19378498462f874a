"""The report's pictures, drawn off screen so that no window opens and no setting changes."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.analysis.findings import Findings
from evtlearn.inputs.dates import as_decimal_years
from evtlearn.plots.style import COLOURS, use_style
from evtlearn.univariate import TailFit, ThresholdFit

_STRIPS = 1500


def record_figure(found: Findings) -> bytes:
    """Draw the record with each block's extreme, above the share of each block observed."""
    series, table = found.series, found.coverage
    if found.dated:
        series = series.set_axis(_years(series.index)).sort_index()
        found_at, middles = _years(pd.Index(table["time"].tolist())), _years(table.index)
    else:
        series = series.reset_index(drop=True)
        found_at = middles = (np.arange(len(table)) + 0.5) * len(series) / len(table)
    with _canvas((9, 4.2)) as (figure, picture):
        top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 1])
        if len(series) > len(table):
            # Each strip shows its whole range, so that no peak is lost by thinning.
            strip = pd.cut(series.index, _STRIPS, labels=False)
            spans = series.groupby(strip).agg(["min", "max"])
            top.vlines(
                series.index.to_series().groupby(strip).first(),
                *spans.T.to_numpy(),
                color="#b5b5b5",
                linewidth=0.7,
            )
        for kept, marker, colour, label in (
            (True, "o", "blue", "block kept"),
            (False, "x", "red", "block dropped"),
        ):
            if len(part := table.assign(time=found_at)[table["kept"] == kept].dropna()):
                top.plot(
                    part["time"],
                    part["value"],
                    marker,
                    color=COLOURS[colour],
                    label=label,
                )
        for branch in found.branches.values():
            if isinstance(branch.fit, ThresholdFit):
                top.axhline(branch.fit.threshold, color=COLOURS["green"], label="threshold")
        bottom.ticklabel_format(useOffset=False)
        top.set_ylabel(found.source.label)
        top.legend(ncols=3, loc="lower right", bbox_to_anchor=(1, 1))
        colours = np.where(table["kept"], COLOURS["blue"], COLOURS["red"])
        bottom.scatter(middles, 100 * table["coverage"], s=10, c=colours)
        bottom.set(ylabel="observed (%)", ylim=(-8, 108), xlabel="" if found.dated else "row")
    return picture.getvalue()


def diagnostics_figure(fit: TailFit, level: float) -> bytes:
    """Draw a fit's four diagnostics."""
    with _canvas((6.2, 5.4)) as (figure, picture):
        fit.plot(ax=figure.subplots(2, 2), level=level)
    return picture.getvalue()


def _years(labels: pd.Index) -> Array:
    """Place times by number, since Matplotlib has no dates for a model's year 1."""
    return as_decimal_years(labels, dates_only=False)


@contextmanager
def _canvas(size: tuple[float, float]) -> Iterator[tuple[Any, io.BytesIO]]:
    import matplotlib
    from matplotlib.figure import Figure

    # The fit's own warnings are in the report already, and a font may lack a letter of a name.
    with matplotlib.rc_context(), warnings.catch_warnings(action="ignore", category=UserWarning):
        use_style()
        figure, picture = Figure(size, dpi=130), io.BytesIO()
        yield figure, picture
        figure.savefig(picture, format="png", metadata={"Software": None})
