"""Choose a threshold by expected quantile discrepancy (Murphy, Tawn and Varty 2025)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data, Seed, Values, chunks
from evtlearn._core.checks import as_floats, check_choice, check_count, check_fraction
from evtlearn._core.display import Tabular
from evtlearn._core.progress import track
from evtlearn.distributions.reduced import expand
from evtlearn.errors import FitError, warn
from evtlearn.inference.intervals.bootstrap import keep_successes, percentiles
from evtlearn.inference.intervals.limits import with_limits
from evtlearn.inputs.joining import one_for_each
from evtlearn.inputs.observations import observations
from evtlearn.plots.style import COLOURS, axes
from evtlearn.series.exceedances import Exceedances, exceedances_of
from evtlearn.series.timeline import block_weights
from evtlearn.univariate.engine.lmoments import gpd_by_lmoments
from evtlearn.univariate.engine.status import LABELS
from evtlearn.univariate.peaks.gpd import fit_gpd
from evtlearn.univariate.peaks.gpd_many import fit_gpd_rows
from evtlearn.univariate.results.threshold_fit import ThresholdFit
from evtlearn.univariate.thresholds.scans import as_thresholds, excesses_over, fit_excesses

_PROBABILITIES = np.arange(1, 501) / 501
_CANDIDATES = 20
_CAUTION = "On a long record this tends to choose too low: check parameter_stability as well."
_FEWEST_BY_DEFAULT, _FEWEST = 30, 10


@dataclass(frozen=True, repr=False, eq=False)
class ThresholdChoice(Tabular):
    """A chosen threshold, and the evidence for it.

    Attributes
    ----------
    threshold : float
    table : DataFrame
        By candidate: the count ``n``, the fit's ``status``, ``sigma`` and ``xi``, and the
        ``discrepancy`` with its Monte Carlo ``stderr``.
    """

    threshold: float
    table: pd.DataFrame
    _data: Exceedances
    _where: Array | None = None

    def fit(self) -> ThresholdFit:
        """Fit the GPD at the chosen threshold. Its intervals take that threshold as given.

        Returns
        -------
        ThresholdFit
            What `fit_gpd` gives, with the arguments of the selection.
        """
        data, timeline = self._data, self._data.timeline
        options: dict[str, Any] = {"run": data.run, "lower": data.sign < 0, "where": self._where}
        options |= {"per_year": timeline.given_per_year, "years": timeline.given_years}
        return fit_gpd(data.source, self.threshold, **options)

    def return_level(
        self,
        period: Values,
        level: float = 0.95,
        *,
        ci: str | None = "auto",
        n_boot: int = 200,
        n_inner: int = 20,
        block: int | str | None = None,
        rng: Seed = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Estimate return levels, with intervals that carry the uncertainty of the choice.

        The record is resampled `n_boot` times. Each time the threshold is chosen again among the
        same candidates, with `n_inner` resamples each, and the GPD and the rate are estimated
        again.

        Parameters
        ----------
        period : float or array
            Return periods, in years.
        level : float
            The confidence level of the percentile interval.
        ci : {"auto", "bootstrap", None}
            None gives the estimate alone, with no resampling.
        n_boot, n_inner : int
            The resamples of the record, and of each candidate's excesses within one of those.
        block : int or str, optional
            Resample whole blocks, as for `fit_gpd`. By default values are drawn singly, or in
            blocks of √n if a whole record was declustered with ``run``.
        rng : int or Generator, optional
            The seed.
        progress : bool
            Show a progress bar if the work lasts over two seconds.

        Returns
        -------
        DataFrame
            By period: ``estimate``, ``lower`` and ``upper``. ``attrs`` holds the ``thresholds``
            chosen and the number of resamples that ``failed``.
        """
        check_choice("ci", ci, ("auto", "bootstrap", None))
        check_fraction("level", level)
        check_count("n_boot", n_boot, least=2)
        check_count("n_inner", n_inner)
        table = self.fit().return_level(period, ci=None)
        if ci is None:
            return table
        periods, data = np.atleast_1d(as_floats(period)), self._data
        timeline, generator = data.timeline, np.random.default_rng(rng)
        if block is None:
            listed = timeline.given_years is not None
            block = 1 if data.run is None or listed else timeline.default_block()
        groups = timeline.groups(block)
        candidates = self.table.index.to_numpy()
        peaks = [data.at(threshold).peaks(data.run) for threshold in candidates]
        years = data.at(self.threshold).years
        draws = np.full((n_boot, 1 + periods.size), np.nan)
        for k in track(range(n_boot), "bootstrap", progress):
            weights = block_weights(groups, 1, generator)[0, groups].astype(int)
            samples = [
                np.repeat(data.x[rows] - data.sign * threshold, weights[rows])
                for threshold, rows in zip(candidates, peaks, strict=True)
            ]
            scores = [discrepancies(sample, n_inner, generator).mean() for sample in samples]
            for best in np.argsort(scores)[: np.isfinite(scores).sum()]:
                sigma, xi, _ = fit_excesses(samples[best])
                if np.isfinite(xi):
                    events = periods * samples[best].size / (weights @ years)
                    excess = sigma * expand(np.log(np.maximum(events, 1)), xi)
                    draws[k] = candidates[best] + data.sign * np.append(0, excess)
                    break
        draws, failed = keep_successes(draws)
        table.attrs = {"failed": failed, "thresholds": draws[:, 0].tolist()}
        return with_limits(table, percentiles(draws[:, 1:], level))

    def plot_data(self) -> pd.DataFrame:
        """Return the numbers behind `plot`.

        Returns
        -------
        DataFrame
            A copy of `table`.
        """
        return self.table.copy()

    def plot(self, ax: Any = None) -> Any:
        """Draw each candidate's discrepancy, ± two Monte Carlo standard errors.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw.

        Returns
        -------
        Axes
            The axes drawn on.
        """
        ax, table = axes(ax), self.table
        ax.errorbar(table.index, table["discrepancy"], 2 * table["stderr"], marker="o")
        ax.axvline(self.threshold, color=COLOURS["red"], linestyle="--", label="chosen")
        label = self._data.source.label
        ax.set(xlabel=f"threshold, {label}", ylabel="expected quantile discrepancy")
        ax.set_ylim(bottom=0)
        ax.legend()
        return ax

    def _view(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        return f"Chosen threshold: {self.threshold:g}", self.table, [_CAUTION]


def select_threshold(
    x: Data,
    candidates: Values | None = None,
    *,
    n_boot: int = 100,
    per_year: float | None = None,
    run: int | str | None = None,
    lower: bool = False,
    rng: Seed = 0,
    progress: bool = True,
    years: float | None = None,
    where: Data | None = None,
) -> ThresholdChoice:
    r"""Choose the threshold above which a fitted GPD's quantiles best match the data's.

    For each candidate the excesses are resampled and refitted. The score is the mean, over the
    resamples, of the average gap in the quantile plot,

    .. math:: \frac1m \sum_{j=1}^m |\hat{Q}(p_j) - Q(p_j)|, \qquad p_j = j/(m + 1),\ m = 500.

    Misfit raises it at low thresholds, and noise at high ones. The score weighs the whole range of
    the excesses, so on a long record it tends to choose too low. For long return
    periods, give candidates from the range that `parameter_stability` allows.

    Parameters
    ----------
    x : Series or array
        The whole record, unless `years` is given.
    candidates : array, optional
        By default 20, from the 5% quantile up to where 30 values remain, each leaving the same
        fraction of the excesses of the one before. With `run` they start at the 75% quantile,
        since below it clusters merge. One with no fit, or with under 10 excesses, is passed over.
    n_boot : int
        Resamples for each candidate.
    per_year, run, lower : optional
        As for `fit_gpd`.
    rng : int or Generator
        The default seed makes the choice repeatable.
    progress : bool
        Show a progress bar if the work lasts over two seconds.
    years, where : optional
        As for `fit_gpd`.

    Returns
    -------
    ThresholdChoice
        The ``threshold``, the ``table`` of scores, and the ``fit()`` there.

    See Also
    --------
    parameter_stability : Check the choice by eye.
    fit_gpd : Fit above a threshold of your own.

    References
    ----------
    Murphy, Tawn and Varty (2025), *Technometrics* 67, 215–224.

    Examples
    --------
    >>> import evtlearn as evt
    >>> choice = evt.select_threshold(evt.datasets.load("danish"), [1.5, 3, 5, 10, 20])
    >>> bool(choice.table["discrepancy"].idxmin() == choice.threshold)
    True
    """
    check_count("n_boot", n_boot, least=2)
    source, generator = observations(x), np.random.default_rng(rng)
    data = exceedances_of(
        source, 0.0, lower, per_year, source.years_of_peaks(per_year, years), where, run
    )
    index = as_thresholds(_default_candidates(data) if candidates is None else candidates)
    source.check_threshold(index.min(), lower)
    rows = []
    for threshold in track(list(index), "thresholds", progress):
        excess = excesses_over(data, threshold)
        sigma, xi, status = fit_excesses(excess)
        gaps = discrepancies(excess, n_boot, generator) if np.isfinite(xi) else np.full(2, np.nan)
        stderr = gaps.std(ddof=1) / np.sqrt(n_boot)
        rows.append((excess.size, LABELS[status], sigma, xi, gaps.mean(), stderr))
    table = pd.DataFrame(rows, index, ["n", "status", "sigma", "xi", "discrepancy", "stderr"])
    scored = table["discrepancy"].dropna()
    if scored.empty:
        raise FitError(
            f"No candidate threshold leaves at least {_FEWEST} excesses that a GPD can be fitted "
            "to. Try less extreme candidates, or check the data for a cap or heavy rounding."
        )
    chosen = float(scored.idxmin())
    if len(scored) > 2 and chosen == scored.index[0 if lower else -1]:
        warn("The most extreme candidate scored best, so a GPD may not hold above any of them.")
    if candidates is None and len(scored) > 2 and chosen == scored.index[-1 if lower else 0]:
        warn(
            "The least extreme candidate scored best, so the bulk of the data will decide the "
            "tail. Check parameter_stability before trusting long return levels."
        )
    flags = None if where is None else one_for_each(where, source.labels, "where=", source.observed)
    return ThresholdChoice(chosen, table, data, flags)


def discrepancies(excess: Array, n_boot: int, rng: np.random.Generator) -> Array:
    """Return the average gap in the quantile plot for each of some resamples."""
    n = excess.size
    if n < _FEWEST:
        return np.full(2, np.nan)
    position = _PROBABILITIES * (n - 1)
    below = position.astype(int)
    gaps = []
    for part in chunks(n_boot, n, 500_000):
        samples = np.sort(rng.choice(excess, (part.stop - part.start, n)), axis=1)
        _, sigma, xi = fit_gpd_rows(samples, "mle", None)[0].T
        if (failed := np.isnan(xi)).any():
            # Dropping these would flatter the candidates that are hardest to fit.
            sigma[failed], xi[failed] = gpd_by_lmoments(samples[failed])
        low, high = samples[:, below], samples[:, below + 1]
        fitted = sigma[:, None] * expand(-np.log1p(-_PROBABILITIES), xi[:, None])
        gaps.append(np.abs(fitted - low - (position - below) * (high - low)).mean(axis=1))
    return np.concatenate(gaps)


def _default_candidates(data: Exceedances) -> Array:
    ordered = np.sort(data.eligible_values)
    lowest = np.quantile(ordered, 0.05 if data.run is None else 0.75, method="lower")
    lowest = max(lowest, data.source.lowest_threshold) if data.sign > 0 else lowest
    most = int((ordered > lowest).sum())
    if most <= _FEWEST_BY_DEFAULT:
        raise FitError(
            f"Too few values to choose a threshold: {most} lie beyond the first candidate, and "
            f"more than {_FEWEST_BY_DEFAULT} are needed. Choose one yourself, or fit maxima."
        )
    counts = np.geomspace(most, _FEWEST_BY_DEFAULT, _CANDIDATES).round().astype(int)
    return data.sign * np.maximum(ordered[-counts - 1], lowest)
