"""The generalised Pareto distribution.

Its likelihood and return level, as Coles (2001) prints them, are in `univariate.peaks.gpd`.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from evtlearn._core.arrays import Array, Numbers
from evtlearn.distributions.base import Distribution
from evtlearn.distributions.reduced import expand, reduce


@dataclass(frozen=True)
class GPD(Distribution):
    r"""The generalised Pareto distribution, the limit law of values above a threshold u.

    .. math:: P(X > x) = [1 + \xi (x - u)/\sigma]_+^{-1/\xi}, \qquad x \ge u

    Parameters
    ----------
    sigma, xi : float or array
        Scale and shape. ξ = 0 is the exponential distribution; for ξ < 0 the tail ends at
        u − σ/ξ.
    threshold : float or array
        The lower end u of the support.

    References
    ----------
    Coles (2001), *An Introduction to Statistical Modeling of Extreme Values*, chapter 4.

    Examples
    --------
    >>> round(GPD(sigma=1, xi=0.5, threshold=10).sf(12), 6)
    0.25
    """

    sigma: Numbers
    xi: Numbers
    threshold: Numbers = 0.0

    def __post_init__(self) -> None:
        self._store("sigma", "xi", "threshold")

    def to_scipy(self) -> Any:
        """Return the same distribution as a frozen ``scipy.stats.genpareto``.

        Returns
        -------
        frozen distribution
            Its shape is c = ξ, and its ``loc`` is the threshold.
        """
        from scipy import stats

        return stats.genpareto(self.xi, loc=self.threshold, scale=self.sigma)

    def _reduced(self, x: Array) -> Array:
        return reduce(np.maximum(x - self.threshold, 0) / self.sigma, self.xi)

    def _cdf(self, x: Array) -> Array:
        return -np.expm1(-self._reduced(x))

    def _sf(self, x: Array) -> Array:
        return np.exp(-self._reduced(x))

    def _logpdf(self, x: Array) -> Array:
        h = self._reduced(x)
        outside = (x < self.threshold) | np.isinf(h)
        return np.where(outside, -np.inf, -np.log(self.sigma) - (1 + self.xi) * h)

    def _quantile(self, p: Array) -> Array:
        return self.threshold + self.sigma * expand(-np.log1p(-p), self.xi)

    def _isf(self, p: Array) -> Array:
        return self.threshold + self.sigma * expand(-np.log(p), self.xi)
