"""Widgets of chapter 22: your own data."""

from functools import cache
from typing import Any

import numpy as np
from scipy import ndimage, stats

import evtlearn as evt
from evtlearn._core.arrays import Array
from evtlearn.widgets.controls import Slider
from evtlearn.widgets.explorer import widget

_DECADES = np.arange(50) / 10
_BOX = np.zeros((20, 30), dtype=bool)
_BOX[5:15, 15:27] = True


def _loglik(maxima: Array, covariate: Array | None = None) -> Array:
    import xarray as xr

    grid = xr.DataArray(maxima, dims=["year", "y", "x"])
    return evt.fit_gev_grid(grid, "year", covariate=covariate, progress=False)["loglik"].values


@cache
def _steady_grid(sample: int) -> tuple[Array, Array]:
    """Simulate maxima, and find the log-likelihood with a trend, which no added trend changes."""
    white = np.random.default_rng([22, sample]).normal(size=(_DECADES.size, *_BOX.shape))
    noise = ndimage.gaussian_filter(white, (0, 1, 1), mode="wrap")
    maxima = evt.GEV(0, 1, 0.1).quantile(stats.norm.cdf(noise / noise.std()))
    return maxima, _loglik(maxima, _DECADES)


@widget(
    size=(7.5, 3.2),
    trend=Slider("trend (σ a decade)", 0.0, 0.5, 0.05, 0.0),
    sample=Slider("simulation number", 1, 10, 1, 1),
)
def trend_hunt(fig: Any, trend: float, sample: int) -> None:
    """Trends found on a simulated grid, cell by cell and with the false discovery rate held."""
    maxima, with_trend = _steady_grid(sample)
    gain = with_trend - _loglik(maxima + trend * _DECADES[:, None, None] * _BOX)
    deviance = 2 * gain / (1 + 7 / _DECADES.size)  # Bartlett's correction
    pvalues = np.nan_to_num(stats.chi2.sf(deviance, df=1), nan=1.0)
    adjusted = stats.false_discovery_control(pvalues, axis=None).reshape(_BOX.shape)
    real = _BOX & (trend > 0)
    rules = {"each cell at 5%": pvalues <= 0.05, "false discovery rate 5%": adjusted <= 0.05}
    fig.set_layout_engine("none")
    margins = {"left": 0.05, "right": 0.98, "bottom": 0.1, "top": 0.84, "wspace": 0.12}
    for ax, (name, found) in zip(
        fig.subplots(1, 2, gridspec_kw=margins), rules.items(), strict=True
    ):
        right, wrong = found & real, found & ~real
        ax.fill([14.5, 26.5, 26.5, 14.5], [4.5, 4.5, 14.5, 14.5], color="C6", alpha=0.15)
        ax.plot(*np.nonzero(right.T), "s", color="C0", markersize=5)
        ax.plot(*np.nonzero(wrong.T), "x", color="C1", markersize=5, markeredgewidth=1.5)
        ax.set_title(
            f"{name}\n■ {right.sum()} of {real.sum()} real trends    × {wrong.sum()} false"
        )
        ax.set(xlim=(-1, 30), ylim=(-1, 20), xticks=[], yticks=[])
        ax.set(xlabel="west to east", ylabel="south to north")
