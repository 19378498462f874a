"""Probability-weighted moments of the extended GPD.

(s + 1) E[X (1 − F(X))^s] is the mean of the smallest of s + 1 values. That minimum's G is again a
sum of powers, and under G(v) = v^κ the mean is σ{κ B(κ, 1 − ξ) − 1}/ξ. So each moment is a finite
sum (Naveau, Huser, Ribereau and Hannart 2016).
"""

from math import comb

import numpy as np
from scipy.special import digamma, expit, gammaln, polygamma

from evtlearn._core.arrays import Array
from evtlearn.distributions.powers import Powers
from evtlearn.distributions.reduced import expand

POWER_LIMIT = 6.0  # for the logs of the powers and the logit of the weight


def powers_of(extra: Array) -> Powers:
    """Read log κ; or log κ₁, log(κ₂/κ₁ − 1) and the logit of the weight, from the last axis."""
    first = np.exp(extra[..., 0])
    if extra.shape[-1] == 1:
        return Powers(first)
    return Powers(first, first * (1 + np.exp(extra[..., 1])), expit(extra[..., 2]))


def sample_moments(rows: Array, count: int) -> Array:
    """Estimate the mean smallest of 1, …, `count` values from rows that are padded with NaN."""
    ordered = np.sort(rows, axis=1)
    size = np.count_nonzero(~np.isnan(ordered), axis=1)[:, None]
    larger, weights, moments = size - 1 - np.arange(ordered.shape[1]), 1 / size, []
    for s in range(count):
        moments.append((s + 1) * np.nansum(weights * ordered, axis=1))
        weights = weights * (larger - s) / np.maximum(size - 1 - s, 1)
    return np.transpose(moments)


def model_moments(xi: float, powers: Powers, count: int) -> Array:
    """Return the mean smallest of 1, …, `count` values, for σ = 1."""
    (first, weight), (second, _) = powers.parts[0], powers.parts[-1]
    maxima = []
    for j in range(1, count + 1):
        i = np.arange(j + 1)
        chances = np.array([comb(j, k) for k in i]) * weight**i * (1 - weight) ** (j - i)
        maxima.append(chances @ _mean(i * first + (j - i) * second, xi))
    return np.array(
        [
            sum((-1) ** (j + 1) * comb(m, j) * maxima[j - 1] for j in range(1, m + 1))
            for m in range(1, count + 1)
        ]
    )


def match_moments(moments: Array, starts: Array) -> Array:
    """Return log σ, ξ and the working powers that have these moments, or NaN if none have."""
    from scipy.optimize import least_squares

    def misfit(shapes: Array) -> Array:
        fitted = model_moments(shapes[0], powers_of(shapes[1:]), moments.size)
        return fitted[1:] / fitted[0] - moments[1:] / moments[0]

    limits = np.full(starts.shape[1], POWER_LIMIT)
    bounds = np.append(-1, -limits), np.append(0.999, limits)
    for start in starts:
        options = {"xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-15, "max_nfev": 200}
        found = least_squares(misfit, np.append(0.1, start), bounds=bounds, **options)
        if np.abs(found.fun).max() < 1e-9:
            mean = model_moments(found.x[0], powers_of(found.x[1:]), 1)[0]
            return np.append(np.log(moments[0] / mean), found.x)
    return np.full(moments.size, np.nan)


def _mean(kappa: Array, xi: float) -> Array:
    if abs(xi) > 1e-4:
        return np.expm1(gammaln(kappa + 1) + gammaln(1 - xi) - gammaln(kappa + 1 - xi)) / xi
    slope = (polygamma(1, 1) - polygamma(1, kappa + 1)) * xi / 2
    bend = (polygamma(2, kappa + 1) - polygamma(2, 1)) * xi**2 / 6
    return expand(digamma(kappa + 1) - digamma(1) + slope + bend, xi)
