"""The report's pictures, drawn off screen so that no window opens and no setting changes."""

import io
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.analysis.fitting.findings import Findings
from evtlearn.analysis.fitting.models import BOOTSTRAP
from evtlearn.analysis.reports.curve import Curve
from evtlearn.analysis.reports.sentences import confidence, variable
from evtlearn.inputs.dates import as_decimal_years
from evtlearn.plots.style import COLOURS, literal, plain_log_ticks, use_style
from evtlearn.univariate import TailFit, ThresholdAverage, ThresholdFit
from evtlearn.univariate.engine.tail_model import TailModel

_STRIPS = 1500


def levels_figure(found: Findings, curve: Curve) -> bytes:
    """Draw the main fit's levels with all of their band, and the values observed."""
    levels, observed, model = curve.levels, curve.observed, found.main.fit._model
    drawn = np.r_[levels.to_numpy().ravel(), observed]
    low, high = drawn[np.isfinite(drawn)].min(), drawn[np.isfinite(drawn)].max()
    # A heavy tail's band would flatten the data, unless the scale is logarithmic.
    logarithmic = low > 0 and high - low > 6 * np.ptp(observed) and high > 10 * low
    adjusted = f", adjusted to {found.trend.year:.0f}" if found.trend and found.main.newdata else ""
    with _canvas((8.4, 5.2), dpi=170) as (figure, picture):
        ax, blue = figure.subplots(), COLOURS["blue"]
        if logarithmic:
            ax.set_yscale("log")
            ax.set_ylim(low / 1.15, high * 1.15)
            plain_log_ticks(ax.yaxis)
            if high < 1000 * low:
                ax.yaxis.get_major_locator().set_params(subs=(1, 2, 5))
        else:
            ax.set_ylim(low - 0.04 * (high - low), high + 0.04 * (high - low))
        ax.plot(levels.index, levels["estimate"], color=blue, label="fitted level")
        ax.fill_between(
            levels.index,
            *levels[["lower", "upper"]].clip(*ax.get_ylim()).T.to_numpy(),
            color=blue,
            alpha=0.18,
            linewidth=0,
            label=f"{confidence(found.settings.level)} {found.interval} interval",
        )
        if (lost := levels.isna().any(axis=1)).any():
            edges = dict(zip(("lower", "upper"), ax.get_ylim(), strict=True))
            ax.fill_between(
                levels.index,
                *levels[list(edges)].fillna(edges).clip(*edges.values()).T.to_numpy(),
                where=lost.rolling(3, center=True, min_periods=1).max() > 0,
                facecolor="none",
                edgecolor=COLOURS["sky"],
                hatch="//",
                linewidth=0,
                label="limit not found",
            )
        ax.plot(observed, "o", color="black", label=f"observed{adjusted}", clip_on=False)
        _period_ticks(ax, model, levels.index[0], levels.index[-1])
        ax.set_ylabel(_wrapped(variable(found), 50) + "\n(logarithmic scale)" * bool(logarithmic))
        ax.legend(ncols=4, loc="lower right", bbox_to_anchor=(1, 1))
    return picture.getvalue()


def record_figure(found: Findings) -> bytes:
    """Draw the record with each block's extreme, above the share of each block observed."""
    series, table = found.series, found.coverage
    if found.dated:
        series = series.set_axis(_years(series.index)).sort_index()
        found_at, middles = _years(pd.Index(table["time"].tolist())), _years(table.index)
    else:
        series = series.set_axis(np.arange(len(series)) + 1)
        found_at = middles = (np.arange(len(table)) + 0.5) * len(series) / len(table) + 0.5
    with _canvas((8.4, 3.6)) as (figure, picture):
        heights = [1] if found.kind == "peaks" else [3, 1]
        top, *below = np.ravel(figure.subplots(len(heights), sharex=True, height_ratios=heights))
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
            (True, "o", "blue", "listed peak" if found.kind == "peaks" else "block kept"),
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
            if branch.average is not None:
                ends = branch.average.table.index[[0, -1]]
                top.axhspan(*ends, color=COLOURS["green"], alpha=0.2, lw=0, label="thresholds")
            elif isinstance(branch.fit, ThresholdFit):
                top.axhline(branch.fit.threshold, color=COLOURS["green"], label="threshold")
        top.set_ylabel(_wrapped(variable(found)))
        top.locator_params("x", integer=True, steps=[1, 2, 5, 10])
        top.legend(ncols=3, loc="lower right", bbox_to_anchor=(1, 1))
        for bottom in below:
            colours = np.where(table["kept"], COLOURS["blue"], COLOURS["red"])
            bottom.scatter(middles, 100 * table["coverage"], s=10, c=colours)
            bottom.set(ylabel="observed (%)", ylim=(-12, 112))
        figure.axes[-1].set_xlabel("year" if found.dated else "row")
    return picture.getvalue()


def diagnostics_figure(fit: TailFit, level: float) -> bytes:
    """Draw how well a fit matches its data."""
    with _canvas((8.4, 2.7)) as (figure, picture):
        for kind, ax in zip(
            ("probability", "quantile", "density"), figure.subplots(1, 3), strict=True
        ):
            fit.plot(kind, ax, level=level, rng=BOOTSTRAP["rng"])
            ax.set(xlabel=_wrapped(ax.get_xlabel()), ylabel=_wrapped(ax.get_ylabel()))
    return picture.getvalue()


def average_figure(average: ThresholdAverage, period: float, level: float) -> bytes:
    """Draw each threshold's answer against the mixture."""
    with _canvas((8.4, 2.9)) as (figure, picture):
        ax = average.plot(figure.subplots(), period=period, level=level)
        ax.set_xlabel(_wrapped(ax.get_xlabel(), 90))
    return picture.getvalue()


def _period_ticks(ax: Any, model: TailModel, left: float, right: float) -> None:
    """Label the reduced variate with round periods, as on probability paper."""
    short = [1.01, 1.1, 1.5] if model.kind_of_data == "maxima" else [0.01, 0.1, 0.2, 0.5, 1]
    digits = (2, 5, 10) if right - left < 12 else (10,)
    periods = np.array([*short, *(k * 10.0**power for power in range(12) for k in digits)])
    places = model.variate(periods)
    shown = (left <= places) & (places <= right)
    labels = [f"{each:,g}" for each in periods[shown]]
    ax.set_xticks(places[shown], labels)
    ax.set(xlim=(left, right), xlabel="return period (years)")


def _wrapped(label: str, width: int = 24) -> str:
    return literal(textwrap.fill(label, width, max_lines=3, placeholder="…"))


def _years(labels: pd.Index) -> Array:
    """Place times by number, since Matplotlib has no dates for a model's year 1."""
    return as_decimal_years(labels, dates_only=False)


@contextmanager
def _canvas(size: tuple[float, float], dpi: int = 130) -> Iterator[tuple[Any, io.BytesIO]]:
    import matplotlib
    from matplotlib.figure import Figure

    # The fit's own warnings are in the report already, and a font may lack a letter of a name.
    with matplotlib.rc_context(), warnings.catch_warnings(action="ignore", category=UserWarning):
        use_style()
        figure, picture = Figure(size, dpi=dpi), io.BytesIO()
        yield figure, picture
        figure.savefig(picture, format="png", metadata={"Software": None})
