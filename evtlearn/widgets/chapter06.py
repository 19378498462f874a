"""Widgets of chapter 06: thresholds."""

import warnings
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import evtlearn as evt
from evtlearn.exercises.data import course_data
from evtlearn.plots.style import plain_log_ticks
from evtlearn.widgets.controls import Options
from evtlearn.widgets.explorer import widget

# Each parent, with the shape of its limit
_PARENTS = {
    "Student's t, 4 d.f.": (stats.t(4), 0.25),
    "normal": (stats.norm(), 0.0),
    "beta(2, 4)": (stats.beta(2, 4), -0.25),
    "GPD": (stats.genpareto(0.25), 0.25),
}
_RETURN_PERIODS = (2, 5, 10, 30, 100, 1000, 10_000, 1_000_000)
_THRESHOLDS = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0)


@widget(
    parent=Options("parent", tuple(_PARENTS), "Student's t, 4 d.f."),
    one_in=Options("keep one value in", _RETURN_PERIODS, 2),
)
def rising_threshold(fig: Any, parent: str, one_in: int) -> None:
    """The exact law of the rescaled excess over a threshold, against its GPD limit."""
    law, xi = _PARENTS[parent]
    u, y = law.isf(1 / one_in), np.linspace(0, 12, 300)
    scale = law.sf(u) / law.pdf(u)
    ax = fig.subplots()
    ax.plot(y, evt.GPD(1, xi).sf(y), "--", color="black", label=f"GPD limit, ξ = {xi:g}")
    ax.plot(y, one_in * law.sf(u + scale * y), color="C0", linewidth=2, alpha=0.8, label="exact")
    ax.set(yscale="log", xlim=(0, 12), ylim=(1e-3, 1.2), title=f"{parent}, above u = {u:.3g}")
    ax.set(xlabel="excess, in units of r(u)", ylabel="chance of a larger excess")
    plain_log_ticks(ax.yaxis)
    ax.legend(loc="upper right")


@cache
def _fort_collins_levels(threshold: float) -> tuple[evt.ThresholdFit, pd.DataFrame]:
    with warnings.catch_warnings():
        # The false confidence of a low threshold is what the figure is there to show.
        warnings.filterwarnings("ignore", "The extremes come in clusters", evt.EVTWarning)
        fit = evt.fit_gpd(course_data("fort_collins"), threshold)
    periods = np.array([0.1, 0.3, 1, 3, 10, 30, 100, 300])
    return fit, fit.return_level([1.01 / fit.rate, *periods[periods * fit.rate > 1.1]])


@widget(threshold=Options("threshold (inches)", _THRESHOLDS, 0.05))
def choose_a_threshold(fig: Any, threshold: float) -> None:
    """Return levels at Fort Collins, with their profile band, as the threshold moves."""
    fit, levels = _fort_collins_levels(threshold)
    wettest = np.sort(course_data("fort_collins"))[:-600:-1]
    seen, used = fit.years / np.arange(1, wettest.size + 1), wettest > threshold
    fig.set_layout_engine("none")
    ax = fig.subplots(gridspec_kw={"left": 0.09, "right": 0.98, "bottom": 0.15, "top": 0.9})
    ax.fill_between(levels.index, levels["lower"], levels["upper"], alpha=0.2, label="95% band")
    ax.plot(levels["estimate"], color="C0", label="fitted GPD")
    ax.plot(seen[used], wettest[used], "o", color="black", markersize=3, label="days used")
    ax.plot(seen[~used], wettest[~used], "o", color="silver", markersize=3)
    ax.axhline(threshold, color="C1", linestyle="--", linewidth=1, label="threshold")
    level, lower, upper = levels.loc[100]
    ax.set_title(
        f"{fit.nobs:,} days, ξ = {fit.params['xi']:.2f}, "
        f"100-year level {level:.1f} in ({lower:.1f} to {upper:.1f})"
    )
    ax.set(xscale="log", xlim=(0.1, 300), ylim=(0, 14))
    ax.set(xlabel="return period (years)", ylabel="daily rain (inches)")
    plain_log_ticks(ax.xaxis)
    ax.legend(loc="upper left")
