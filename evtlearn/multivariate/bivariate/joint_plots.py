"""The numbers behind a bivariate fit's plots, and the plots themselves."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn._core.checks import check_choice
from evtlearn.errors import EVTWarning
from evtlearn.inputs.observations import value_label
from evtlearn.multivariate.bivariate.joint_model import JointModel
from evtlearn.multivariate.measures import chi, pickands
from evtlearn.plots.joint import angle_plot, contour_plot, model_against_data
from evtlearn.plots.style import panels

_BINS = np.linspace(0, 1, 21)


def plot_data(model: JointModel, theta: Array, kind: str) -> pd.DataFrame:
    """Tabulate one plot."""
    check_choice("kind", kind, _kinds(model))
    family, (x, y) = model.family_at(theta), model.frame.to_numpy().T
    if kind == "contours":
        return _exceedance_surface(model, theta)
    if kind == "angles":
        w = pd.Index(np.arange(0.0025, 1, 0.005), name="w")
        heights = 2 * np.histogram(model.large_angles(theta), _BINS, density=True)[0]
        columns = {
            "model": family.angular_density(w.to_numpy()),
            "histogram": np.repeat(heights, 10),
        }
        return pd.DataFrame(columns, index=w)
    if kind == "pickands":
        table = pickands(x, y).table
        return table.assign(model=family.pickands(table.index.to_numpy()))
    lowest = 0.1 if _of_maxima(model) else 1 - 2 * np.mean(x > model.thresholds[0])
    u = np.linspace(max(lowest, 0.1), max(1 - 6 / len(x), lowest + 1e-9, 0.5), 30)
    with warnings.catch_warnings(action="ignore", category=EVTWarning):
        table = chi(x, y, u).table
    return table.assign(model=family.sf(-1 / np.log(u), -1 / np.log(u)) / (1 - u))


def plot(model: JointModel, theta: Array, kind: str, ax: Any) -> Any:
    """Draw one plot, or all three."""
    check_choice("kind", kind, ("all", *_kinds(model)))
    if kind == "all":
        grid = panels(ax, 1, 3, (10, 3.3))
        for each, panel in zip(_kinds(model), grid.flat, strict=True):
            plot(model, theta, each, panel)
        return grid
    table, frame = plot_data(model, theta, kind), model.frame
    if kind == "contours":
        labels = [value_label(frame[name]) for name in frame]
        return contour_plot(table, frame * model.signs, labels, model.signs * model.thresholds, ax)
    if kind == "angles":
        return angle_plot(table, "angle w, the first variable's share", ax)
    if kind == "chi":
        return model_against_data(table, "level u", "χ(u)", ax)
    ax = model_against_data(table, "w", "A(w)", ax)
    ax.plot([0, 0.5, 1, 0], [1, 0.5, 1, 1], color="grey", linewidth=0.8)
    return ax


def _of_maxima(model: JointModel) -> bool:
    return bool(np.isinf(model.thresholds[0]))


def _kinds(model: JointModel) -> tuple[str, ...]:
    return "contours", "pickands" if _of_maxima(model) else "angles", "chi"


def _exceedance_surface(model: JointModel, theta: Array) -> pd.DataFrame:
    """Tabulate P(both exceed), with x across and y down."""
    smallest = 0.03 / len(model.frame)
    axes = []
    with np.errstate(all="ignore"):
        for j, column in enumerate(model.frame.to_numpy().T):
            top = max(np.nanmax(column), model.value_at(theta, j, np.array(smallest)))
            axes.append(np.linspace(max(np.nanmin(column), model.thresholds[j]), top, 120))
        x, y = (1 / model.minus_log_cdf(theta, j, axes[j]) for j in (0, 1))
        surface = model.family_at(theta).sf(x, y[:, None])
    return pd.DataFrame(surface, model.signs[1] * axes[1], model.signs[0] * axes[0])
