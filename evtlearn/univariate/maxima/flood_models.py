"""Should a trend in floods be ignored, extrapolated, or held? Judge by the years that followed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data, Seed, Values
from evtlearn._core.checks import as_floats, check_choice
from evtlearn._core.display import Tabular
from evtlearn.distributions import LogPearsonIII
from evtlearn.errors import DataError, warn
from evtlearn.inference.bayes.evidence import bridged_likelihood, enough_overlap, mean_likelihood
from evtlearn.inference.bayes.sample import credible_table
from evtlearn.inputs.observations import observations
from evtlearn.univariate.engine.status import fewest_values
from evtlearn.univariate.maxima.pearson import fit_pearson3
from evtlearn.univariate.results.tail_posterior import TailPosterior

MODELS = ("stationary", "trend", "updated")
_ROUGH = 0.3  # a Monte Carlo error in a log density that could change a verdict


@dataclass(frozen=True, repr=False, eq=False)
class FloodModels(Tabular):
    """Three log-Pearson III models of a record up to `split`, and their scores on the rest.

    Attributes
    ----------
    split : float
        The last year that was fitted.
    stationary, trend : TailPosterior
        The two posteriors. The covariate of `trend` is ``year``; ``"updated"`` holds it at `split`.
    """

    split: float
    stationary: TailPosterior
    trend: TailPosterior
    _held_out: int
    _scores: tuple[tuple[float, float], ...]

    @property
    def scores(self) -> pd.DataFrame:
        """By model: the held-out ``log_density``, its Monte Carlo ``error``, and the Bayes factor.

        The ``bayes_factor`` is against the stationary model, so above 1 favours the row's.
        """
        if not self._held_out:
            raise DataError(
                "No years were held out, so there are no scores: pass an earlier split=."
            )
        table = pd.DataFrame(self._scores, pd.Index(MODELS, name="model"), ["log_density", "error"])
        with np.errstate(over="ignore", invalid="ignore"):
            return table.assign(bayes_factor=np.exp(table["log_density"] - table.iloc[0, 0]))

    def distribution(self, model: str, year: Values) -> LogPearsonIII:
        """Return a model's distribution of the annual maximum, for every posterior draw.

        Parameters
        ----------
        model : {"stationary", "trend", "updated"}
            Which of the three models.
        year : float or array
            The years to describe.

        Returns
        -------
        LogPearsonIII
            Its parameters have a row a draw and a column a year.
        """
        check_choice("model", model, MODELS)
        posterior = self.stationary if model == "stationary" else self.trend
        return _distribution(
            posterior, _trend_year(model, np.atleast_1d(as_floats(year, "year")), self.split)
        )

    def return_level(
        self, period: float, year: float, level: float = 0.95, *, ci: str | None = "auto"
    ) -> pd.DataFrame:
        """Estimate, by model, the level that `year` exceeds with probability 1/`period`.

        Parameters
        ----------
        period : float
            One return period, in years.
        year : float
            The year for which the level holds.
        level : float
            The probability of the equal-tailed credible interval.
        ci : {"auto", "credible", None}
            None leaves the interval out.

        Returns
        -------
        DataFrame
            By model: the posterior median ``estimate``, and its ``lower`` and ``upper`` limits.
        """
        check_choice("ci", ci, ("auto", "credible", None))
        if np.ndim(period) or np.ndim(year) or not period > 1:
            raise DataError("Give one return period of over 1 year, and one year.")
        levels = np.hstack([self.distribution(model, year).isf(1 / period) for model in MODELS])
        table = credible_table(levels, level).set_axis(pd.Index(MODELS, name="model"))
        return table if ci else table[["estimate"]]

    def _view(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        heading = f"Log-Pearson III models fitted up to {self.split:g}"
        notes = [*self.stationary.notes, *self.trend.notes]
        if not self._held_out:
            return f"{heading}: the 100-year level then", self.return_level(100, self.split), notes
        return f"{heading}, judged on {self._held_out} later years", self.scores, notes


def fit_flood_models(
    maxima: Data,
    split: float | None = None,
    *,
    prior: dict[str, Any] | None = None,
    chains: int = 32,
    draws: int = 500,
    warmup: int = 200,
    rng: Seed = None,
    progress: bool = True,
) -> FloodModels:
    r"""Fit three models to the early part of a flood record, and score them on the rest.

    The mean of the log flow is constant (``"stationary"``), follows a line (``"trend"``), or
    follows that line up to the split and then stays there (``"updated"``). A model's score is the
    joint predictive density of the later years x*, and a Bayes factor is a ratio of two scores:

    .. math:: p(x^* \mid x) = \int \prod_t f_t(x^*_t \mid \theta)\, \pi(\theta \mid x)\, d\theta

    Parameters
    ----------
    maxima : Series
        Annual maxima, indexed by year.
    split : float, optional
        The last year to fit. By default nothing is held out.
    prior : dict, optional
        Priors for ``"sigma"``, ``"skew"`` and the trend ``"mu:year"``, which is in log₁₀ a year.
    chains, draws, warmup, rng, progress : optional
        As for ``fit.posterior()``.

    Returns
    -------
    FloodModels
        The posteriors, their ``scores`` on the later years, and their return levels.

    See Also
    --------
    fit_pearson3 : Fit one of these models.
    compare : Judge fits by the data that they were fitted to.

    References
    ----------
    Luke, Vrugt, AghaKouchak, Matthew and Sanders (2017), *Water Resources Research* 53, 5469–5494.

    Examples
    --------
    >>> import evtlearn as evt
    >>> maxima = evt.block_maxima(evt.datasets.load("delaware_flow")["1945":"2024"])
    >>> fit_flood_models(maxima, split=1984, rng=1).scores.index.tolist()
    ['stationary', 'trend', 'updated']
    """
    record = _by_year(maxima)
    split = _last_fitted_year(record, split)
    early, later = record[record.index <= split], record[record.index > split]
    if not isinstance(prior, Mapping | None):
        raise DataError("Say which parameter the prior is for: prior={'skew': distribution}.")
    prior, generator = dict(prior or {}), np.random.default_rng(rng)
    for name in prior:
        check_choice("The prior's parameter", name, ("sigma", "skew", "mu:year"))
    options: Any = {"chains": chains, "draws": draws, "warmup": warmup, "progress": progress}

    def posterior_of(model: str, flows: pd.Series) -> TailPosterior:
        table = {"year": _trend_year(model, flows.index.to_numpy(), split)}
        formula = "~ 1" if model == "stationary" else "~ year"
        fit = fit_pearson3(
            flows, log=True, data=pd.DataFrame(table, flows.index), mu=formula, per_year=1
        )
        own = {name: each for name, each in prior.items() if name in fit.params}
        return fit.posterior(own, rng=generator, **options)

    def logliks(posterior: TailPosterior, model: str) -> Array:
        fitted = _distribution(posterior, _trend_year(model, later.index.to_numpy(), split))
        return fitted.logpdf(later.to_numpy()).sum(axis=1).reshape(chains, -1)

    stationary, trend = posterior_of("stationary", early), posterior_of("trend", early)
    scores = []
    for model in MODELS if len(later) else ():
        before = logliks(stationary if model == "stationary" else trend, model)
        if enough_overlap(before):
            scores.append(mean_likelihood(before))
        else:
            scores.append(bridged_likelihood(before, logliks(posterior_of(model, record), model)))
    if any(not error < _ROUGH for _, error in scores):
        warn(
            "The later years are so unlike a model's prediction that its score is rough: see the "
            "column 'error', and raise draws= if the verdict is close."
        )
    return FloodModels(split, stationary, trend, len(later), tuple(scores))


def _last_fitted_year(record: pd.Series, split: Any) -> float:
    if split is None:
        return float(record.index.max())
    year = as_floats(getattr(split, "year", split), "split")
    if year.size != 1 or (record.index <= year.item()).sum() < fewest_values(4):
        raise DataError(
            f"split={split!r} must be one year that leaves at least {fewest_values(4)} to fit. "
            f"The record runs from {record.index.min():g} to {record.index.max():g}."
        )
    return year.item()


def _trend_year(model: str, years: Array, split: float) -> Array:
    """Return the year that a model's line is read at."""
    return np.minimum(years, split) if model == "updated" else years


def _distribution(posterior: TailPosterior, years: Array) -> LogPearsonIII:
    intercept, *slope, sigma, skew = posterior._flat.T[..., None]
    return LogPearsonIII(intercept + sum(slope) * years, sigma, skew)


def _by_year(maxima: Data) -> pd.Series:
    source = observations(maxima)
    source.check_tail(lower=False)
    index, times = source.labels.given, source.times
    if times is not None:
        times.require_known(source.observed)
        years = np.where(times.known, times.years, np.nan)
    elif index is not None and source.labels.numeric:
        years = index.to_numpy(float)
    else:
        raise DataError("Give the maxima as a Series indexed by year, as block_maxima returns.")
    record = source.to_series().set_axis(years)
    if record.dropna().index.has_duplicates:
        raise DataError("Some years have two values: give one maximum a year, indexed by year.")
    if source.blocks_per_year() != 1:
        raise DataError("These are not annual maxima: give one a year, indexed by year.")
    if (record <= 0).any():
        raise DataError("Some flows are zero or negative, and have no logarithm.")
    if missing := int(record.isna().sum()):
        warn(f"{missing} missing year(s) were left out.")
    record.attrs = {"units": source.units}
    return record.dropna().sort_index()
