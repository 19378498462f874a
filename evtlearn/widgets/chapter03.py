"""Widgets of chapter 03: the penultimate approximation."""

from typing import Any

import numpy as np
from scipy import stats

import evtlearn as evt
from evtlearn._core.arrays import Array
from evtlearn.widgets.controls import Options
from evtlearn.widgets.explorer import widget

_PARENTS = {
    "normal": stats.norm(),
    "exponential": stats.expon(),
    "rain": stats.weibull_min(2 / 3, scale=4),
    "lognormal": stats.lognorm(1),
}


def _fixed_panels(fig: Any, rows: int, columns: int, **margins: float) -> Any:
    """Place the panels by hand: automatic layout would take half the time of a redraw."""
    fig.set_layout_engine("none")
    return fig.subplots(rows, columns, gridspec_kw={"left": 0.09, "right": 0.96, **margins})


def _exact_level(parent: Any, n: int, period: Any) -> Array:
    return parent.isf(-np.expm1(np.log1p(-1 / period) / n))


@widget(
    parent=Options("parent", tuple(_PARENTS), "normal"),
    n=Options("block size n", (10, 30, 100, 365, 1000, 10**4, 10**6, 10**9), 10),
)
def hazard_tangent(fig: Any, parent: str, n: int) -> None:
    """The tangent to the reciprocal hazard, and the return levels that it implies."""
    law = _PARENTS[parent]
    gev = evt.penultimate_gev(law, n)
    left, right = _fixed_panels(fig, 1, 2, bottom=0.24, top=0.92, wspace=0.3)

    x = law.isf(np.geomspace(0.3, 1e-10, 200))
    r = law.sf(x) / law.pdf(x)
    left.plot(x, r, color="black", label="exact")
    left.plot(
        x, gev.sigma + gev.xi * (x - gev.mu), "--", color="C0", label="tangent: penultimate GEV"
    )
    left.axhline(gev.sigma, linestyle=":", color="C1", label="constant: Gumbel limit")
    left.plot(gev.mu, gev.sigma, "o", color="C0")
    left.set(ylim=(0, 1.6 * r.max()), xlabel="level x", ylabel="reciprocal hazard r(x)")
    left.set_title(
        f"slope of the tangent: {round(float(gev.xi), 3) + 0:.3f}".replace("-", "−"), y=1
    )
    left.locator_params(nbins=4)

    periods = np.geomspace(1.1, 1000, 80)
    exact = (_exact_level(law, n, periods) - gev.mu) / gev.sigma
    right.plot(periods, exact, color="black")
    right.plot(periods, evt.GEV(0, 1, gev.xi).isf(1 / periods), "--", color="C0")
    right.plot(periods, evt.GEV(0, 1, 0).isf(1 / periods), ":", color="C1")
    top = {"rain": 16, "lognormal": 24}.get(parent, 8)
    right.set(xscale="log", xlim=(1, 1000), ylim=(-1.5, top), yticks=np.linspace(0, top, 5))
    right.set(xlabel="return period (blocks)", ylabel="(return level − bₙ) / aₙ")
    right.set_title(f"maxima of {n:,}", y=1)
    right.set_xticks([1, 10, 100, 1000], ["1", "10", "100", "1,000"])
    right.minorticks_off()
    fig.legend(*left.get_legend_handles_labels(), loc="lower center", ncols=3)


@widget(
    parent=Options("parent", tuple(_PARENTS), "rain"),
    years=Options("length of record (years)", (30, 50, 100, 200), 50),
)
def forced_gumbel(fig: Any, parent: str, years: int) -> None:
    """Errors in the 100-year level over 400 records, with the shape free and fixed at zero."""
    law, rng = _PARENTS[parent], np.random.default_rng(3)
    records = law.ppf(rng.random((400, years)) ** (1 / 100))
    truth = _exact_level(law, 100, 100)
    panels = _fixed_panels(fig, 2, 1, bottom=0.14, top=0.92, hspace=0.35)
    models = (("shape free", None, "C0"), ("shape fixed at 0", 0, "C1"))
    for ax, (name, xi, colour) in zip(panels, models, strict=True):
        levels = evt.fit_gev_many(records, xi=xi, progress=False).return_level(100)[100].dropna()
        error = 100 * (levels / truth - 1)
        share = np.full(error.size, 100 / error.size)
        ax.hist(error, np.arange(-60, 81, 2.5), weights=share, histtype="stepfilled", color=colour)
        ax.axvline(0, color="black", linewidth=1)
        low, high = error.quantile([0.05, 0.95])
        spread = f"middle 90% from {low:+.0f}% to {high:+.0f}%".replace("-", "−")
        ax.set_title(f"{name}: too low in {(error < 0).mean():.0%}; {spread}", y=1)
        ax.set(xlim=(-60, 80), ylim=(0, 40), yticks=[0, 20, 40], ylabel="records (%)")
    panels[0].tick_params(labelbottom=False)
    panels[1].set_xlabel("error in the 100-year level (%)")
