"""The four standard pictures of how a distribution fits a sample."""

from typing import Any

import numpy as np
import pandas as pd

from evtlearn.plots.curves import band, estimate_plot
from evtlearn.plots.style import COLOURS, axes, literal, plain_log_ticks


def agreement_plot(table: pd.DataFrame, xlabel: str, ylabel: str, ax: Any = None) -> Any:
    """Draw ``observed`` against ``expected``, with the diagonal and a band around it."""
    ax = axes(ax)
    expected = table["expected"]
    ax.plot(expected, expected, color=COLOURS["blue"])
    ax.plot(expected, table["observed"], "o", color="black", markersize=3)
    _show_band_without_rescaling(ax, expected, table)
    ax.set(xlabel=literal(xlabel), ylabel=literal(ylabel))
    return ax


def density_plot(curve: pd.DataFrame, sample: pd.Series, xlabel: str, ax: Any = None) -> Any:
    """Draw a fitted density over the histogram of a sample."""
    ax = axes(ax)
    bins = int(np.clip(1.5 * np.sqrt(len(sample)), 6, 40))
    ax.hist(sample, bins=bins, density=True, color="#d9d9d9", edgecolor="white")
    estimate_plot(curve, ax)
    ax.set(xlabel=literal(xlabel), ylabel="density")
    ax.set_ylim(bottom=0)
    return ax


def return_level_plot(curve: pd.DataFrame, sample: pd.Series, ylabel: str, ax: Any = None) -> Any:
    """Draw levels against periods, with the sample (indexed by its empirical periods)."""
    ax = axes(ax)
    ax.set_xscale("log")
    ax.plot(curve.index, curve["estimate"], color=COLOURS["blue"])
    ax.plot(sample.index, sample, "o", color="black", markersize=3)
    if "lower" in curve:
        _show_band_without_rescaling(ax, curve.index.to_numpy(), curve)
    plain_log_ticks(ax.xaxis)
    ax.set(xlabel="return period (years)", ylabel=literal(ylabel))
    return ax


def _show_band_without_rescaling(ax: Any, x: Any, table: pd.DataFrame) -> None:
    """Let a band widen the view by half at most: a heavy tail's would flatten the data."""
    low, high = ax.dataLim.intervaly
    room = (high - low) / 2
    band(ax, x, table["lower"], table["upper"])
    bottom = np.fmax(np.fmin(low, table["lower"].min()), low - room)
    top = np.fmin(np.fmax(high, table["upper"].max()), high + room)
    ax.set_ylim(bottom - 0.04 * (top - bottom), top + 0.04 * (top - bottom))
