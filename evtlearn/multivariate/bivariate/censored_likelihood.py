"""The likelihood of pairs in which each value is seen exactly, censored, or missing.

On the scale a = −log F(x), b = −log F(y), the joint distribution function is exp(−V). A pair
contributes its derivative in each value that is seen exactly:

    both: (p q + m/b) e^(−V);    the first: p e^(−V);    the second: q e^(−V);    neither: e^(−V),

times |da/dx| and |db/dy|. Maxima are never censored, and a missing value has a = 0.

This is the fast form. Those of Coles (2001) are `censored.loglik` (section 8.3.1) and
`componentwise.loglik` (section 8.2).
"""

from typing import NamedTuple

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.multivariate.families import Family


class Pairs(NamedTuple):
    """A batch of data sets. Each field's first axis is the data set.

    Attributes
    ----------
    z
        Standardised values, of shape (sets, 2, rows); 0 where censored or missing.
    exact
        Whether each value is seen exactly.
    weights
        How often each row counts, of shape (sets, rows).
    fractions
        For thresholds, the probability of exceeding each, of shape (sets, 2); for maxima None.
    """

    z: Array
    exact: Array
    weights: Array
    fractions: Array | None = None

    def take(self, sets: Array) -> "Pairs":
        """Select some data sets."""
        fractions = None if self.fractions is None else self.fractions[sets]
        return Pairs(self.z[sets], self.exact[sets], self.weights[sets], fractions)


def margin_terms(pairs: Pairs, j: int, theta: Array) -> tuple[Array, Array]:
    """Return a and log |da/dz| for one variable; `theta` holds its parameters on the last axis."""
    z, exact = pairs.z[:, None, j], pairs.exact[:, None, j]
    log_sigma, xi = theta[..., -2, None], theta[..., -1, None]
    xi = np.where(np.abs(xi) < 1e-100, 1e-100, xi)
    if pairs.fractions is None:
        z = (z - theta[..., 0, None]) * exact
    h = np.log1p(z * (xi * np.exp(-log_sigma))) / xi
    log_slope = -log_sigma - (1 + xi) * h
    if pairs.fractions is None:
        return np.exp(-h), log_slope * exact
    fraction = pairs.fractions[:, j, None, None]
    a = -np.log1p(-fraction * np.exp(-h))
    return a, (log_slope + np.log(fraction) + a) * exact


def row_logliks(family: type[Family], pairs: Pairs, theta: Array) -> Array:
    """Return each row's log-likelihood, for θ of shape (sets, stencil, parameters)."""
    size = 3 if pairs.fractions is None else 2
    a, slope_a = margin_terms(pairs, 0, theta[..., :size])
    b, slope_b = margin_terms(pairs, 1, theta[..., size : 2 * size])
    params = [
        r.natural(theta[..., 2 * size + k, None]) for k, r in enumerate(family._ranges.values())
    ]
    log_p, log_q, log_m = family._slopes(np.log(a / b), *params)
    first, second = pairs.exact[:, None, 0], pairs.exact[:, None, 1]
    product = log_p * first + log_q * second
    # The larger term is factored out, since either can underflow under strong dependence.
    other = np.where(first & second, log_m - np.log(b), -np.inf)
    derivative = np.maximum(product, other) + np.log1p(np.exp(-np.abs(product - other)))
    terms = derivative - a * np.exp(log_p) - b * np.exp(log_q)
    if pairs.fractions is None and not pairs.exact.all():
        terms = np.where(first & second, terms, -a * first - b * second)
    return np.where(pairs.weights[:, None] > 0, terms + slope_a + slope_b, 0.0)


def total_loglik(family: type[Family], pairs: Pairs, theta: Array, sets: Array) -> Array:
    """Return the log-likelihood of data set ``sets[k]`` at each point of ``theta[k]``."""
    chosen = pairs.take(sets)
    return np.vecdot(row_logliks(family, chosen, theta), chosen.weights[:, None])
