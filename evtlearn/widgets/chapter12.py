"""Widgets of chapter 12: wave and surge."""

from functools import cache
from typing import Any

import numpy as np

import evtlearn as evt
from evtlearn._core.arrays import Array
from evtlearn.exercises.data import course_data
from evtlearn.widgets.controls import Options, Slider
from evtlearn.widgets.explorer import widget


@cache
def _logistic_pairs(alpha: float) -> Array:
    return evt.Logistic(alpha).sample(50_000, rng=12)


@cache
def _sea_fit(model: str) -> evt.JointFit:
    return evt.fit_bivariate_threshold(course_data("wave_surge"), [6.08, 0.322], model, block=54)


@widget(
    size=(7.6, 3.5),
    alpha=Slider("dependence α", 0.3, 0.9, 0.05, 0.75),
    radius=Options("smallest radius", [2, 5, 10, 20, 50, 100, 200], 5),
)
def angles_beyond_radius(fig: Any, alpha: float, radius: int) -> None:
    """The angles of logistic pairs beyond a radius, beside their limiting density."""
    x, y = _logistic_pairs(round(alpha, 2)).T
    large, bins = x + y > radius, np.linspace(0, 1, 21)
    fig.set_layout_engine("none")
    margins = {"left": 0.09, "right": 0.98, "bottom": 0.14, "top": 0.91, "wspace": 0.25}
    left, right = fig.subplots(1, 2, gridspec_kw=margins)
    shown = (x + y > 15) | (np.arange(x.size) < 2000)  # a few points fill the corner
    for chosen, colour in ((shown & ~large, "lightgrey"), (shown & large, "C0")):
        left.plot(x[chosen], y[chosen], ".", color=colour, markersize=2)
    left.plot([0, radius], [radius, 0], color="black", linewidth=1)
    left.set(xlim=(0, 400), ylim=(0, 400), xlabel="x (Fréchet scale)", ylabel="y (Fréchet scale)")
    left.set_title(f"{large.sum():,} of 50,000 pairs have r > {radius}")
    heights = 2 * np.histogram((x / (x + y))[large], bins, density=True)[0]
    limit = np.diff(evt.Logistic(alpha).angular_cdf(bins)) / np.diff(bins)
    right.stairs(heights, bins, fill=True, color="C0", alpha=0.5, label="these pairs")
    right.stairs(limit, bins, color="C1", linewidth=1.8, label="the limit, averaged over each bin")
    right.set(xlim=(0, 1), ylim=(0, 18), xlabel="angle w", ylabel="angular density h")
    right.set_yticks([0, 5, 10, 15])
    left.set(xticks=[0, 200, 400], yticks=[0, 200, 400])
    right.legend(loc="upper center")


@widget(
    crest=Slider("crest (m)", 3.0, 4.5, 0.1, 3.0),
    weight=Slider("weight of the waves", 0.2, 0.4, 0.02, 0.3),
)
def wall_under_load(fig: Any, crest: float, weight: float) -> None:
    """A sea wall's failure region, and its probability with and without dependence."""

    def fails(wave: Any, surge: Any) -> Any:
        return surge + weight * wave > crest

    sea, waves = course_data("wave_surge"), np.array([0.0, 16.0])
    failed = fails(sea["wave"], sea["surge"])
    fig.set_layout_engine("none")
    ax = fig.subplots(gridspec_kw={"left": 0.12, "right": 0.98, "bottom": 0.14, "top": 0.85})
    ax.fill_between(waves, crest - weight * waves, 5, color="C1", alpha=0.15, linewidth=0)
    ax.plot(waves, crest - weight * waves, color="C1")
    ax.plot(sea["wave"], sea["surge"], ".", color="C6", markersize=2)
    ax.plot(sea["wave"][failed], sea["surge"][failed], "o", color="C1")
    joint, apart = (
        1e6 * _sea_fit(model).failure_probability(fails, ci=None)["estimate"].iloc[0]
        for model in ("logistic", "independent")
    )
    ax.set_title(
        f"failures in the record: {failed.sum()}\nper million observations: "
        f"{_rounded(joint)} with dependence, {_rounded(apart)} without"
    )
    ax.set(xlim=(0, 16), ylim=(-0.4, 1.6), xlabel="wave height (m)", ylabel="surge (m)")


def _rounded(count: float) -> str:
    return "under 0.01" if count < 0.01 else f"{float(f'{count:.2g}'):,g}"
