"""The fitted Gaussian tail model beside its data."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from evtlearn._core.arrays import Array
from evtlearn._core.checks import check_choice
from evtlearn.distributions import GPD
from evtlearn.errors import DataError
from evtlearn.multivariate.gaussian_tail.correlations import pair_indices
from evtlearn.multivariate.gaussian_tail.exceedance import Exceedance
from evtlearn.multivariate.gaussian_tail.likelihood import both_below
from evtlearn.multivariate.gaussian_tail.model import GaussianTailModel
from evtlearn.plots.style import COLOURS, axes, panels, plain_log_ticks

KINDS = ("margins", "chi", "counts")


def plot_data(model: GaussianTailModel, theta: Array, kind: str) -> pd.DataFrame:
    """Return the columns ``model`` and ``data`` of one plot."""
    check_choice("kind", kind, KINDS)
    return {"margins": _margins, "chi": _chi, "counts": _counts}[kind](model, theta)


def plot(model: GaussianTailModel, theta: Array, kind: str, ax: Any) -> Any:
    """Draw one plot, or all three."""
    check_choice("kind", kind, ("all", *KINDS))
    if kind == "all":
        grid = panels(ax, 1, 3, (10, 3.3))
        for each, panel in zip(KINDS, grid.flat, strict=True):
            plot(model, theta, each, panel)
        return grid
    table, ax = plot_data(model, theta, kind), axes(ax)
    if kind == "margins":
        ax.plot(table["model"], table["data"], ".", color=COLOURS["blue"], alpha=0.5)
        ax.axline((0, 0), slope=1, color=COLOURS["red"], linestyle="--")
        ax.set(xlabel="model's excess / σ", ylabel="observed excess / σ")
        return ax
    ax.plot(table.index, table["data"], "o", color=COLOURS["blue"], label="data")
    ax.plot(table.index, table["model"], "--", color=COLOURS["red"], label="model")
    if kind == "chi":
        ax.set(xscale="log", ylim=(0, 1), xlabel="chance of exceeding, 1 − u")
        ax.set(ylabel="χ(u), mean of all pairs", xlim=table.index[[0, -1]] * [1.2, 1 / 1.2])
        ax.xaxis.get_major_locator().set_params(subs=(1, 2, 5))
        plain_log_ticks(ax.xaxis)
    else:
        ax.set(xlabel="at least this many exceed", ylabel="complete rows", ylim=(0, None))
        ax.locator_params(axis="x", integer=True)
    ax.legend()
    return ax


def _margins(model: GaussianTailModel, theta: Array) -> pd.DataFrame:
    tables = {}
    log_sigma, xi, _ = model.margins(theta)
    for j, name in enumerate(model.frame):
        excess = np.sort(model.excesses[model.excesses[:, j] > 0, j]) / np.exp(log_sigma[j])
        expected = GPD(1.0, xi[j]).quantile(np.arange(1, excess.size + 1) / (excess.size + 1))
        tables[name] = pd.DataFrame({"model": expected, "data": excess})
    return pd.concat(tables, names=["variable", "rank"])


def _chi(model: GaussianTailModel, theta: Array) -> pd.DataFrame:
    i, j = pair_indices(model.dim)
    share = ndtr(-model.margins(theta)[2].max())
    chances = np.geomspace(share, min(10 / model.nobs, share / 2), 10)
    z = ndtri(chances)[:, None]
    fitted = both_below(z, z, model.correlation(theta)[i, j]).mean(axis=1) / chances
    survival = (model.frame.rank(ascending=False) / (model.frame.count() + 1)).to_numpy()
    observed = []
    for chance in chances:
        above = 1.0 * (survival < chance)
        either = above.T @ ~np.isnan(survival)
        observed.append(2 * (above.T @ above)[i, j].sum() / max((either + either.T)[i, j].sum(), 1))
    return pd.DataFrame({"model": fitted, "data": observed}, pd.Index(chances, name="chance"))


def _counts(model: GaussianTailModel, theta: Array) -> pd.DataFrame:
    complete = model.excesses[~np.isnan(model.excesses).any(axis=1)]
    if not len(complete):
        raise DataError("No row holds every variable, so there are no counts: plot 'chi' instead.")
    counts = pd.RangeIndex(1, model.dim + 1, name="at_least")
    event = model.margins(theta)[2], model.correlation(theta)
    expected = [len(complete) * Exceedance.of(*event, k).probability for k in counts]
    observed = [((complete > 0).sum(axis=1) >= k).sum() for k in counts]
    return pd.DataFrame({"model": expected, "data": observed}, counts)
