"""Widgets of chapter 20: a rainfall network."""

from functools import cache
from typing import Any

import numpy as np
from scipy import stats

from evtlearn._core.arrays import Array
from evtlearn.exercises.chapter20 import daily_rain
from evtlearn.plots.style import plain_log_ticks
from evtlearn.widgets.controls import Options, Slider
from evtlearn.widgets.explorer import widget


@cache
def _exceedance_probabilities() -> Array:
    complete = daily_rain().dropna()
    return (complete.rank(ascending=False) / (len(complete) + 1)).to_numpy()


@widget(
    rho=Slider("correlation ρ", 0.0, 0.96, 0.02, 0.5),
    days=Options("level passed one day in", (20, 50, 100, 200, 365), 20),
)
def wet_gauges(fig: Any, rho: float, days: int) -> None:
    """Days on which at least k of eight gauges are wet, counted and under one correlation."""
    p, k = _exceedance_probabilities(), np.arange(1, 9)
    seen = ((p < 1 / days).sum(axis=1)[:, None] >= k).sum(axis=0)
    # Given the factor that all gauges share, they are independent.
    shared, step = np.linspace(-8, 8, 801, retstep=True)
    each = stats.norm.sf(stats.norm.isf(1 / days), np.sqrt(rho) * shared, np.sqrt(1 - rho))
    chance = stats.binom.sf(k[:, None] - 1, 8, each) @ stats.norm.pdf(shared) * step
    ax = fig.subplots()
    ax.bar(k, seen, color="C6", alpha=0.35, label="counted")
    ax.plot(k, len(p) * chance, "o-", color="C0", label="Gaussian")
    ax.set(yscale="log", ylim=(0.1, 4000), xlim=(0.4, 8.6))
    ax.set(xlabel="at least this many gauges pass the level", ylabel="days in the record")
    ax.set_title(f"all eight: {seen[-1]} days counted, {len(p) * chance[-1]:.1f} expected")
    plain_log_ticks(ax.yaxis)
    ax.minorticks_off()
    ax.legend(loc="upper right")
