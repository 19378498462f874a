"""The generalised extreme value distribution.

Its likelihood and return level, as Coles (2001) prints them, are in `univariate.maxima.gev`.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from evtlearn._core.arrays import Array, Numbers
from evtlearn.distributions.base import Distribution
from evtlearn.distributions.reduced import expand, gumbel_isf, gumbel_sf, reduce


@dataclass(frozen=True)
class GEV(Distribution):
    r"""The generalised extreme value distribution, the limit law of maxima.

    .. math:: G(x) = \exp\{-[1 + \xi (x - \mu)/\sigma]_+^{-1/\xi}\}

    Parameters
    ----------
    mu, sigma, xi : float or array
        Location, scale and shape. ξ > 0 is a heavy tail, ξ = 0 the Gumbel distribution and
        ξ < 0 a tail that ends at μ − σ/ξ. SciPy's ``genextreme`` uses c = −ξ.

    References
    ----------
    Coles (2001), *An Introduction to Statistical Modeling of Extreme Values*, chapter 3.

    Examples
    --------
    >>> round(GEV(mu=0, sigma=1, xi=0).isf(1 / 100), 4)
    4.6001
    >>> GEV(mu=0, sigma=1, xi=-0.25).support
    (-inf, 4.0)
    """

    mu: Numbers
    sigma: Numbers
    xi: Numbers

    def __post_init__(self) -> None:
        self._store("mu", "sigma", "xi")

    def to_scipy(self) -> Any:
        """Return the same distribution as a frozen ``scipy.stats.genextreme``.

        Returns
        -------
        frozen distribution
            Its shape is c = −ξ.
        """
        from scipy import stats

        return stats.genextreme(-self.xi, loc=self.mu, scale=self.sigma)

    def _reduced(self, x: Array) -> Array:
        return reduce((x - self.mu) / self.sigma, self.xi)

    def _cdf(self, x: Array) -> Array:
        return np.exp(-np.exp(-self._reduced(x)))

    def _sf(self, x: Array) -> Array:
        return gumbel_sf(self._reduced(x))

    def _logpdf(self, x: Array) -> Array:
        h = self._reduced(x)
        return np.where(np.isinf(h), -np.inf, -np.log(self.sigma) - (1 + self.xi) * h - np.exp(-h))

    def _quantile(self, p: Array) -> Array:
        return self.mu + self.sigma * expand(-np.log(-np.log(p)), self.xi)

    def _isf(self, p: Array) -> Array:
        return self.mu + self.sigma * expand(gumbel_isf(p), self.xi)
