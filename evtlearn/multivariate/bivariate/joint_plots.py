"""The numbers behind a bivariate fit's plots, and the plots themselves."""

import warnings
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn._core.checks import check_choice
from evtlearn.errors import EVTWarning
from evtlearn.inputs.observations import value_label
from evtlearn.multivariate.margins.ranks import ranked_sample
from evtlearn.multivariate.measures import chi, pickands
from evtlearn.plots.joint import angle_plot, contour_plot, model_against_data
from evtlearn.plots.style import panels

if TYPE_CHECKING:
    from evtlearn.multivariate.bivariate.joint_fit import JointFit

_BINS = np.linspace(0, 1, 21)


def plot_data(fit: "JointFit", kind: str) -> pd.DataFrame:
    """Tabulate one plot."""
    check_choice("kind", kind, _kinds(fit))
    family, (x, y) = fit.dependence, fit._model.frame.to_numpy().T
    if kind == "contours":
        return _exceedance_surface(fit)
    if kind == "angles":
        w = pd.Index(np.arange(0.0025, 1, 0.005), name="w")
        heights = 2 * np.histogram(_large_angles(fit), _BINS, density=True)[0]
        columns = {
            "model": family.angular_density(w.to_numpy()),
            "histogram": np.repeat(heights, 10),
        }
        return pd.DataFrame(columns, index=w)
    if kind == "pickands":
        table = pickands(x, y).table
        return table.assign(model=family.pickands(table.index.to_numpy()))
    lowest = 0.1 if _of_maxima(fit) else 1 - 2 * np.mean(x > fit._model.thresholds[0])
    u = np.linspace(max(lowest, 0.1), max(1 - 6 / len(x), lowest + 1e-9, 0.5), 30)
    with warnings.catch_warnings(action="ignore", category=EVTWarning):
        table = chi(x, y, u).table
    return table.assign(model=family.sf(-1 / np.log(u), -1 / np.log(u)) / (1 - u))


def plot(fit: "JointFit", kind: str, ax: Any) -> Any:
    """Draw one plot, or all three."""
    check_choice("kind", kind, ("all", *_kinds(fit)))
    if kind == "all":
        grid = panels(ax, 1, 3, (10, 3.3))
        for each, panel in zip(_kinds(fit), grid.flat, strict=True):
            plot(fit, each, panel)
        return grid
    table, frame = plot_data(fit, kind), fit._model.frame
    if kind == "contours":
        labels = [value_label(frame[name]) for name in frame]
        return contour_plot(table, frame, labels, fit._model.thresholds, ax)
    if kind == "angles":
        return angle_plot(table, "angle w, the first variable's share", ax)
    if kind == "chi":
        return model_against_data(table, "level u", "χ(u)", ax)
    ax = model_against_data(table, "w", "A(w)", ax)
    ax.plot([0, 0.5, 1, 0], [1, 0.5, 1, 1], color="grey", linewidth=0.8)
    return ax


def _of_maxima(fit: "JointFit") -> bool:
    return bool(np.isinf(fit._model.thresholds[0]))


def _kinds(fit: "JointFit") -> tuple[str, ...]:
    return "contours", "pickands" if _of_maxima(fit) else "angles", "chi"


def _large_angles(fit: "JointFit") -> Array:
    """Take the fit's own angles, or those beyond the radius of the lower threshold."""
    model = fit._model
    if hasattr(model, "angles"):
        return model.angles
    radius = min(1 / model.minus_log_cdf(fit._theta, j, model.thresholds[j]) for j in (0, 1))
    return ranked_sample(model.frame, block=1).large_angles(float(radius))[:, 0]


def _exceedance_surface(fit: "JointFit") -> pd.DataFrame:
    """Tabulate P(both exceed), with x across and y down."""
    model, theta = fit._model, fit._theta
    rarest = 0.03 / len(model.frame)
    axes = []
    with np.errstate(all="ignore"):
        for j, column in enumerate(model.frame.to_numpy().T):
            top = max(np.nanmax(column), model.value_at(theta, j, np.array(rarest)))
            axes.append(np.linspace(max(np.nanmin(column), model.thresholds[j]), top, 120))
        x, y = (1 / model.minus_log_cdf(theta, j, axes[j]) for j in (0, 1))
        return pd.DataFrame(fit.dependence.sf(x, y[:, None]), index=axes[1], columns=axes[0])
