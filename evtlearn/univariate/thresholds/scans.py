"""Two pictures for choosing a threshold by eye."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Values
from evtlearn._core.checks import as_floats, check_choice, check_fraction
from evtlearn._core.display import Tabular
from evtlearn.errors import DataError
from evtlearn.inference.intervals.limits import normal_roots
from evtlearn.plots.curves import estimate_plot
from evtlearn.plots.style import panels
from evtlearn.series.exceedances import Exceedances, exceedances_of
from evtlearn.univariate.engine.likelihood import Points, loglik_derivatives, stationary_layout
from evtlearn.univariate.engine.status import LABELS, Status
from evtlearn.univariate.peaks.gpd_many import fit_gpd_rows

_AXIS_LABELS = {"mean_excess": "mean excess", "xi": "shape ξ", "modified_scale": "σ − ξu"}


@dataclass(frozen=True, repr=False, eq=False)
class ThresholdScan(Tabular):
    """Estimates over a range of thresholds.

    Attributes
    ----------
    table : DataFrame
        By threshold: the count ``n``, and each quantity with its ``_lower`` and ``_upper`` limits.
    """

    table: pd.DataFrame
    _title: str
    _label: str

    def plot_data(self) -> pd.DataFrame:
        """Return the numbers behind `plot`."""
        return self.table.copy()

    def plot(self, kind: str = "all", ax: Any = None, **style: Any) -> Any:
        """Draw one quantity with its band, or each on its own axes, and return the axes."""
        kinds = [name for name in _AXIS_LABELS if name in self.table]
        check_choice("kind", kind, ("all", *kinds))
        if kind == "all" and len(kinds) > 1:
            grid = panels(ax, 1, len(kinds), (7.5, 3.2))
            for each, panel in zip(kinds, grid.flat, strict=True):
                self.plot(each, panel, **style)
            return grid
        kind = kinds[0] if kind == "all" else kind
        columns = {kind: "estimate", f"{kind}_lower": "lower", f"{kind}_upper": "upper"}
        ax = estimate_plot(self.table.rename(columns=columns), ax, **style)
        ax.set(xlabel=f"threshold, {self._label}", ylabel=_AXIS_LABELS[kind])
        return ax

    def _view(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        return self._title, self.table, []


def mean_residual_life(
    x: Values,
    thresholds: Values = None,
    *,
    run: int | str | None = None,
    lower: bool = False,
    level: float = 0.95,
) -> ThresholdScan:
    r"""Compute the mean excess over each threshold. Where a GPD holds, it is a straight line.

    .. math:: E(X - u \mid X > u) = [\sigma_{u_0} + \xi (u - u_0)]/(1 - \xi), \qquad \xi < 1

    Parameters
    ----------
    x, run, lower
        As for `fit_gpd`.
    thresholds : array, optional
        By default 100, evenly spaced from the median to where 5 values remain.
    level : float
        Of the normal band, which is too narrow for a very heavy tail or for clustered values.

    References
    ----------
    Davison and Smith (1990), *J. R. Statist. Soc. B* 52, 393–442.

    Examples
    --------
    >>> mean_residual_life([1, 2, 4, 8], thresholds=[3]).table["mean_excess"].tolist()
    [3.0]
    """
    data, index = _scan(x, thresholds, lower, level, count=100, fewest=5)
    rows = []
    for excess in (excesses_over(data, threshold, run) for threshold in index):
        n = excess.size
        stderr = excess.std(ddof=1) / np.sqrt(n) if n > 1 else np.nan
        rows.append(
            {"n": n} | _banded("mean_excess", excess.mean() if n else np.nan, stderr, level)
        )
    return ThresholdScan(pd.DataFrame(rows, index), "Mean residual life", data.source.label)


def parameter_stability(
    x: Values,
    thresholds: Values = None,
    *,
    run: int | str | None = None,
    lower: bool = False,
    level: float = 0.95,
) -> ThresholdScan:
    r"""Fit a GPD above each threshold. Where one holds, ξ and the modified scale are constant.

    .. math:: \sigma^* = \sigma_u - \xi u

    The arguments are those of `mean_residual_life`; by default there are 40 thresholds, up to
    where 20 values remain. A threshold with no fit gets NaN, and its ``status`` says why.

    References
    ----------
    Coles (2001), *An Introduction to Statistical Modeling of Extreme Values*, section 4.3.4.

    Examples
    --------
    >>> import evtlearn as evt
    >>> scan = evt.parameter_stability(evt.datasets.load("rain"), [30, 500])
    >>> scan.table["status"].tolist()
    ['ok', 'too_few']
    """
    data, index = _scan(x, thresholds, lower, level, count=40, fewest=20)
    rows = []
    for threshold in index:
        excess = excesses_over(data, threshold, run)
        sigma, xi, status = fit_excesses(excess)
        cov = np.full((2, 2), np.nan)
        if status in (Status.OK, Status.LOCAL):
            points, theta = Points(excess[None] / sigma, 1.0, 0.0), np.array([[0, 0, xi]])
            hessian = loglik_derivatives(points, stationary_layout((False, True, True)), theta)[2]
            cov = np.linalg.inv(-hessian[0, 1:, 1:])
        slope = np.array([sigma, -data.sign * threshold])
        rows.append(
            {"n": excess.size, "status": LABELS[status], "sigma": sigma}
            | _banded("xi", xi, np.sqrt(cov[1, 1]), level)
            | _banded("modified_scale", slope @ [1, xi], np.sqrt(slope @ cov @ slope), level)
        )
    return ThresholdScan(pd.DataFrame(rows, index), "Parameter stability", data.source.label)


def excesses_over(data: Exceedances, threshold: float, run: int | str | None) -> Array:
    """Return the excesses, or the cluster peaks' excesses, over a threshold."""
    moved = data.at(threshold)
    return moved.x[moved.peaks(run)] - moved.threshold[0]


def fit_excesses(excess: Array) -> tuple[float, float, int]:
    """Return σ, ξ and the status of one fit, without raising."""
    estimates, _, status, _ = fit_gpd_rows(np.append(excess, np.nan)[None], "mle", None)
    return estimates[0, 1], estimates[0, 2], status[0]


def as_thresholds(thresholds: Values) -> pd.Index:
    """Check a list of thresholds, and sort it."""
    limits = np.unique(as_floats(thresholds, "the thresholds"))
    if not limits.size or not np.isfinite(limits).all():
        raise DataError("The thresholds must be a list of finite numbers.")
    return pd.Index(limits, name="threshold")


def _scan(
    x: Values, thresholds: Values, lower: bool, level: float, count: int, fewest: int
) -> tuple[Exceedances, pd.Index]:
    check_fraction("level", level)
    data = exceedances_of(x, 0.0, lower)
    if thresholds is None:
        if data.x.size < 3 * fewest:
            raise DataError(f"Too few values to scan: {data.x.size}. Give thresholds= yourself.")
        thresholds = data.sign * np.linspace(np.median(data.x), np.sort(data.x)[-fewest - 1], count)
    return data, as_thresholds(thresholds)


def _banded(name: str, estimate: float, stderr: float, level: float) -> dict[str, float]:
    low, high = estimate + normal_roots(level) * stderr
    return {name: estimate, f"{name}_lower": low, f"{name}_upper": high}
