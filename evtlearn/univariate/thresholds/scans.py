"""Two pictures for choosing a threshold by eye."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data, Values
from evtlearn._core.checks import as_floats, check_choice, check_fraction
from evtlearn._core.display import Tabular
from evtlearn.errors import DataError, warn
from evtlearn.inference.intervals.limits import normal_roots
from evtlearn.plots.curves import estimate_plot
from evtlearn.plots.style import panels
from evtlearn.series.exceedances import Exceedances, exceedances_of
from evtlearn.series.storms import plainly_clustered
from evtlearn.univariate.engine.likelihood import Points, loglik_derivatives, stationary_layout
from evtlearn.univariate.engine.status import LABELS, Status
from evtlearn.univariate.peaks.gpd_many import fit_gpd_rows

_THIN = "Where n is under about 100, the bands of the mean excess and of xi lie too low."
_AXIS_LABELS = {"mean_excess": "mean excess", "xi": "shape ξ", "modified_scale": "σ − ξu"}


@dataclass(frozen=True, repr=False, eq=False)
class ThresholdScan(Tabular):
    """Estimates over a range of thresholds.

    Attributes
    ----------
    table : DataFrame
        By threshold: the count ``n``, and each estimate with its ``_lower`` and ``_upper`` limits.
    """

    table: pd.DataFrame
    _title: str
    _label: str

    def plot_data(self) -> pd.DataFrame:
        """Return the numbers behind `plot`.

        Returns
        -------
        DataFrame
            A copy of `table`.
        """
        return self.table.copy()

    def plot(self, kind: str = "all", ax: Any = None, **style: Any) -> Any:
        """Draw the estimates, with their bands, against the threshold.

        Parameters
        ----------
        kind : {"all", "mean_excess", "xi", "modified_scale"}
            One column of `table`, or each that it has on its own axes.
        ax : Axes or array of Axes, optional
            Where to draw.
        **style
            Passed to Matplotlib for the line.

        Returns
        -------
        Axes or array of Axes
            The axes drawn on.
        """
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
        return self._title, self.table, [_THIN] if (self.table["n"] < 100).any() else []


def mean_residual_life(
    x: Data,
    thresholds: Values | None = None,
    *,
    run: int | str | None = None,
    lower: bool = False,
    level: float = 0.95,
    where: Data | None = None,
) -> ThresholdScan:
    r"""Compute the mean excess over each threshold. Where a GPD holds, it is a straight line.

    .. math:: E(X - u \mid X > u) = [\sigma_{u_0} + \xi (u - u_0)]/(1 - \xi), \qquad \xi < 1

    Parameters
    ----------
    x : Series or array
        The record.
    thresholds : array, optional
        By default 100, evenly spaced from the median to where 5 values remain.
    run, lower : optional
        As for `fit_gpd`.
    level : float
        Of the normal band, which is too narrow for a very heavy tail or for clustered values.
    where : booleans, optional
        Only these values can be exceedances, as for `fit_gpd`.

    Returns
    -------
    ThresholdScan
        By threshold: the count ``n``, and the ``mean_excess`` with its limits.

    See Also
    --------
    parameter_stability : The fitted parameters over the same range.
    select_threshold : Choose automatically.

    References
    ----------
    Davison and Smith (1990), *J. R. Statist. Soc. B* 52, 393–442. Coles (2001), section 4.3.1.

    Examples
    --------
    >>> mean_residual_life([1, 2, 4, 8], thresholds=[3]).table["mean_excess"].tolist()
    [3.0]
    """
    data = exceedances_of(x, 0.0, lower, where=where, run=run)
    index = _scanned(data, thresholds, level, count=100, fewest=5)
    rows = []
    for excess in (excesses_over(data, threshold) for threshold in index):
        n = excess.size
        stderr = excess.std(ddof=1) / np.sqrt(n) if n > 1 else np.nan
        rows.append(
            {"n": n} | _with_limits("mean_excess", excess.mean() if n else np.nan, stderr, level)
        )
    return ThresholdScan(pd.DataFrame(rows, index), "Mean residual life", data.source.label)


def parameter_stability(
    x: Data,
    thresholds: Values | None = None,
    *,
    run: int | str | None = None,
    lower: bool = False,
    level: float = 0.95,
    where: Data | None = None,
) -> ThresholdScan:
    r"""Fit a GPD above each threshold. Where one holds, ξ and the modified scale are constant.

    .. math:: \sigma^* = \sigma_u - \xi u

    Parameters
    ----------
    x : Series or array
        The record.
    thresholds : array, optional
        By default 40, evenly spaced from the median to where 20 values remain.
    run, lower : optional
        As for `fit_gpd`.
    level : float
        The confidence level of the Wald bands.
    where : booleans, optional
        Only these values can be exceedances, as for `fit_gpd`.

    Returns
    -------
    ThresholdScan
        By threshold: ``n``, ``sigma``, and ``xi`` and ``modified_scale`` with their limits. A
        threshold with no fit gets NaN, and its ``status`` says why.

    See Also
    --------
    mean_residual_life : The mean excess over the same range.
    select_threshold : Choose automatically.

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
    data = exceedances_of(x, 0.0, lower, where=where, run=run)
    index = _scanned(data, thresholds, level, count=40, fewest=20)
    rows = []
    for threshold in index:
        excess = excesses_over(data, threshold)
        sigma, xi, status = fit_excesses(excess)
        cov = np.full((2, 2), np.nan)
        if status in (Status.OK, Status.LOCAL):
            points, theta = Points(excess[None] / sigma, 1.0, 0.0), np.array([[0, 0, xi]])
            hessian = loglik_derivatives(points, stationary_layout((False, True, True)), theta)[2]
            cov = np.linalg.inv(-hessian[0, 1:, 1:])
        gradient = np.array([sigma, -data.sign * threshold])
        rows.append(
            {"n": excess.size, "status": LABELS[status], "sigma": sigma}
            | _with_limits("xi", xi, np.sqrt(cov[1, 1]), level)
            | _with_limits(
                "modified_scale", gradient @ [1, xi], np.sqrt(gradient @ cov @ gradient), level
            )
        )
    return ThresholdScan(pd.DataFrame(rows, index), "Parameter stability", data.source.label)


def excesses_over(data: Exceedances, threshold: float) -> Array:
    """Return the excesses, or the cluster peaks' excesses, over a threshold."""
    moved = data.at(threshold)
    return moved.excesses(moved.peaks(data.run))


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


def _scanned(
    data: Exceedances, thresholds: Values | None, level: float, count: int, fewest: int
) -> pd.Index:
    check_fraction("level", level)
    if thresholds is None:
        if (x := data.eligible_values).size < 3 * fewest:
            raise DataError(f"Too few values to scan: {x.size}. Give thresholds= yourself.")
        thresholds = data.sign * np.linspace(np.median(x), np.sort(x)[-fewest - 1], count)
    index = as_thresholds(thresholds)
    if data.run is None and index.size:
        middle = data.at(index[index.size // 2])
        if plainly_clustered(middle.exceeds, middle.timeline):
            warn(
                "The extremes come in clusters, but are taken as independent, so the bands are too "
                "narrow. Give run= to keep one peak a storm."
            )
    return index


def _with_limits(name: str, estimate: float, stderr: float, level: float) -> dict[str, float]:
    low, high = estimate + normal_roots(level) * stderr
    return {name: estimate, f"{name}_lower": low, f"{name}_upper": high}
