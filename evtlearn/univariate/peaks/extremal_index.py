"""The extremal index θ: one over the mean size of a cluster of extremes (Coles 2001, chapter 5).

Both estimators take the times between successive exceedances, and tests hold `extremal_index` to
them. It finds the same runs with `series.timeline.Timeline.clusters`, which knows dates and gaps,
and the intervals estimate with `extremal_index_limits.from_moments`, as its bootstrap does.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data, Numbers, Seed, Values
from evtlearn._core.checks import as_floats, check_choice, check_count, check_fraction
from evtlearn._core.display import Tabular
from evtlearn.errors import DataError, FitError, warn
from evtlearn.inputs.joining import is_dated
from evtlearn.inputs.observations import observations
from evtlearn.inputs.times import time_span
from evtlearn.plots.curves import estimate_plot
from evtlearn.series.exceedances import Exceedances, exceedances_of
from evtlearn.univariate.peaks import extremal_index_limits

_FEWEST = 5
_COLUMNS = ["estimate", "stderr", "lower", "upper", "exceedances", "clusters", "run"]


def runs_estimate(waits: Array, run: int) -> float:
    """Return the number of clusters over the number of exceedances: Coles (2001), section 5.3."""
    return (1 + np.sum(waits > run)) / (1 + waits.size)


def intervals_estimate(waits: Array) -> float:
    """Return the intervals estimator of Ferro and Segers (2003)."""
    if waits.max() <= 2:
        return min(1, 2 * np.mean(waits) ** 2 / np.mean(waits**2))
    return min(1, 2 * np.mean(waits - 1) ** 2 / np.mean((waits - 1) * (waits - 2)))


@dataclass(frozen=True, repr=False, eq=False)
class ExtremalIndex(Tabular):
    """Estimates of θ. Each attribute is a number, or a Series by threshold after a scan.

    Attributes
    ----------
    estimate, stderr, lower, upper
        θ, with the standard error and the limits from a bootstrap of whole clusters. The limits
        allow for the estimate's bias, so it need not lie midway between them.
    exceedances, clusters
        How many there are.
    run
        The run length, in values, that gives those clusters. The intervals method chooses it, and
        0 means that every exceedance stands alone.
    """

    estimate: float | pd.Series
    stderr: float | pd.Series
    lower: float | pd.Series
    upper: float | pd.Series
    exceedances: float | pd.Series
    clusters: float | pd.Series
    run: float | pd.Series
    threshold: Numbers
    method: str
    _lower: bool | None = None

    @property
    def table(self) -> pd.DataFrame:
        """The same numbers, a row a threshold."""
        index = pd.Index(np.atleast_1d(self.threshold), name="threshold")
        return pd.DataFrame({k: np.atleast_1d(getattr(self, k)) for k in _COLUMNS}, index=index)

    def plot_data(self) -> pd.DataFrame:
        """Return the numbers behind `plot`.

        Returns
        -------
        DataFrame
            A copy of `table`.
        """
        return self.table.copy()

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Draw θ and its band against the threshold.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw.
        **style
            Passed to Matplotlib for the line.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        ax = estimate_plot(self.table, ax, **{"marker": "."} | style)
        ax.set(xlabel="threshold", ylabel="extremal index θ", ylim=(0, 1.05))
        return ax

    def _view(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        return f"Extremal index by {self.method}", self.table, []


def extremal_index(
    x: Data,
    threshold: Values,
    method: str = "intervals",
    run: int | str = 1,
    *,
    lower: bool = False,
    level: float = 0.95,
    n_boot: int = 1000,
    rng: Seed = 0,
    where: Data | None = None,
) -> ExtremalIndex:
    r"""Estimate the extremal index θ, by which clustering thins out the extremes.

    The runs estimate is the number of clusters over the number N of exceedances. The intervals
    estimate needs no run length. From the times T between exceedances, in observed steps, it is

    .. math:: \min\left\{1, \frac{2 [\sum (T - 1)]^2}{(N - 1) \sum (T - 1)(T - 2)}\right\}.

    They are ``runs_estimate`` and ``intervals_estimate`` in this file. Both are biased: the
    first is low when separate clusters fall together by chance, and the second is high when there
    are few clusters. The interval allows for that. It cannot allow for a `run` that is shorter than
    the lulls in a storm, or for clusters that shrink as the threshold rises, as Gaussian ones do.

    Parameters
    ----------
    x : Series or array
        The record. A season or a trend also looks like clustering, so remove those first.
    threshold : float or array
        One threshold; one for each value; or a shorter list to scan, in which any that too few
        values exceed gets NaN.
    method : {"intervals", "runs"}
        The estimator.
    run, lower : optional
        As for `decluster`. Only the runs method uses `run`, which may be a span such as ``"3D"``.
    level, n_boot, rng : optional
        The bootstrap interval's confidence level, resamples and seed, which is fixed by default.
    where : booleans, optional
        Only these values can be exceedances, as for `fit_gpd`.

    Returns
    -------
    ExtremalIndex
        The estimate with its interval; after a scan, one for each threshold.

    See Also
    --------
    decluster : List the clusters.
    fit_gpd : With ``extremal_index=``, count clusters in return periods.

    References
    ----------
    Ferro and Segers (2003), *J. R. Statist. Soc. B* 65, 545–556.

    Examples
    --------
    >>> import evtlearn as evt
    >>> round(evt.extremal_index(evt.datasets.load("rain"), 30).estimate, 3)
    0.942
    """
    check_choice("method", method, ("intervals", "runs"))
    check_fraction("level", level)
    check_count("n_boot", n_boot, least=2)
    options = (method, run, level, n_boot, np.random.default_rng(rng))
    source = observations(x)
    varying = is_dated(threshold)
    limits = np.empty(1) if varying else as_floats(threshold, "the threshold")
    if not varying and limits.ndim == 1 and limits.size < source.values.size:
        if limits.size > 1000 or not limits.size:
            raise DataError(
                f"The lengths differ: {source.values.size} values but {limits.size} thresholds."
            )
        data = exceedances_of(source, 0.0, lower, where=where)
        _check_waits(data.at(limits.max() if not lower else limits.min()), method)
        rows = [_estimate(data.at(limit), *options) for limit in limits]
        table = pd.DataFrame(rows, index=pd.Index(limits, name="threshold"), columns=_COLUMNS)
        return ExtremalIndex(
            **dict(table.items()), threshold=limits.copy(), method=method, _lower=lower
        )

    data = exceedances_of(source, threshold, lower, where=where)
    data.require_some()
    _check_waits(data, method)
    row = dict(zip(_COLUMNS, _estimate(data, *options), strict=True))
    if np.isnan(row["estimate"]):
        raise FitError(
            f"Too few exceedances: {row['exceedances']}, where the extremal index needs at least "
            f"{_FEWEST}. Use a less extreme threshold."
        )
    return ExtremalIndex(
        **row, threshold=np.nan if limits.ndim else float(limits), method=method, _lower=lower
    )


def _check_waits(data: Exceedances, method: str) -> None:
    """The intervals method counts its waits in observed values, which must include quiet ones."""
    position = data.timeline.position
    if 0.5 < (share := data.exceeds.mean()) < 1:
        warn(
            f"{share:.0%} of the values pass the threshold, so θ describes their bulk. Use a more "
            f"extreme one, or lower={data.sign > 0} for the other tail."
        )
    rows = np.flatnonzero(data.exceeds)
    if (
        method == "intervals"
        and rows.size >= _FEWEST
        and np.ptp(rows) < min(3 * rows.size, position.size / 10)
    ):
        warn(
            "The exceedances all lie in one storm, so there is no wait between storms, and this "
            "estimate means nothing. Use a longer record or a less extreme threshold."
        )
    scattered = np.mean(np.diff(position) > 1) > 0.02 and position.size < np.ptp(position) / 4
    if method == "intervals" and (scattered or data.exceeds.all()):
        warn(
            "The quiet values seem to be left out, so the waits between exceedances are unknown. "
            "Pass the whole record, or use method='runs' with a span such as run='3D'."
        )


def _estimate(
    data: Exceedances,
    method: str,
    run: int | str,
    level: float,
    n_boot: int,
    rng: np.random.Generator,
) -> tuple[Any, ...]:
    count = int(data.exceeds.sum())
    if count < _FEWEST:
        return np.nan, np.nan, np.nan, np.nan, count, np.nan, np.nan
    waits, share = np.diff(np.flatnonzero(data.exceeds)).astype(float), float(data.exceeds.mean())
    if method == "runs":
        between = np.diff(data.timeline.clusters(data.exceeds, run)) > 0
        estimate = float((between.sum() + 1) / count)
        steps = _in_steps(run, data)
        spread = extremal_index_limits.of_runs(waits, between, steps, share, level, n_boot, rng)
    else:
        sums = extremal_index_limits.powers(waits).sum(axis=0)
        estimate = min(1.0, float(extremal_index_limits.from_moments(sums)))
        # The longest θN waits separate the clusters.
        run = int(np.append(np.sort(waits)[::-1], 0)[min(int(estimate * count), count - 1)])
        between = waits > run
        spread = extremal_index_limits.of_intervals(waits, run, share, level, n_boot, rng)
    stderr, low, high = spread
    low, high = min(low, estimate), min(max(high, estimate), 1.0)
    return estimate, stderr, low, high, count, int(between.sum()) + 1, run


def _in_steps(run: int | str, data: Exceedances) -> float:
    record = data.timeline.record
    if record is None or isinstance(run, Integral):
        return float(run)
    return float(time_span(run, "run") // record.step) if record.step else 0.0
