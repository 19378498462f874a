"""The score of a threshold (Murphy, Tawn and Varty 2025), and the choices that it gets wrong."""

import numpy as np
from scipy.special import chdtrc

from evtlearn._core.arrays import Array, chunks
from evtlearn.distributions.reduced import expand
from evtlearn.errors import FitError
from evtlearn.series.exceedances import Exceedances
from evtlearn.univariate.engine.lmoments import gpd_by_lmoments
from evtlearn.univariate.peaks.gpd import loglik
from evtlearn.univariate.peaks.gpd_many import fit_gpd_rows
from evtlearn.univariate.thresholds.ladder import FEWEST
from evtlearn.univariate.thresholds.scans import excesses_over, fit_excesses

_PROBABILITIES = np.arange(1, 501) / 501
_CANDIDATES, _FEWEST_BY_DEFAULT = 20, 30
_MOST_A_YEAR, _MANY = 12, 200


def discrepancies(excess: Array, n_boot: int, rng: np.random.Generator) -> Array:
    """Return the average gap in the quantile plot for each of some resamples."""
    n = excess.size
    if n < FEWEST:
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


def open_candidates(data: Exceedances) -> Array:
    """Span nearly all of the values, each leaving the same fraction of the one before."""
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


def misleads(data: Exceedances, threshold: float, least_extreme: bool) -> str | None:
    """Say why a freely chosen threshold seems to lie in the bulk, if it does."""
    excess, years = excesses_over(data, threshold), data.timeline.years
    if least_extreme:
        return "is the least extreme candidate"
    if excess.size < _MANY or data.timeline.given_years is not None:
        return None
    if years is not None and excess.size > _MOST_A_YEAR * years.sum():
        return f"leaves {excess.size / years.sum():.0f} events a year"
    if _tail_pvalue(excess) < 0.01:
        return "gives a fit that its most extreme values contradict"
    return None


def _tail_pvalue(excess: Array) -> float:
    """Test the fit to all the excesses against a GPD of their own for the largest tenth."""
    sigma, xi, _ = fit_excesses(excess)
    levels = np.unique(excess)
    # Midway between two values, since a threshold on a rounded one would itself cause misfit.
    k = min(int(np.searchsorted(levels, np.quantile(excess, 0.9))), levels.size - 2)
    rise = levels[k : k + 2].mean()
    top = excess[excess > rise] - rise
    own_sigma, own_xi, _ = fit_excesses(top)
    if np.isnan(own_xi):
        return 1.0
    gain = loglik(top, own_sigma, own_xi) - loglik(top, sigma + xi * rise, xi)
    return float(chdtrc(2, 2 * max(gain, 0)))
