"""The Pearson type III distribution, and its logarithmic form."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from evtlearn._core.arrays import Array, Numbers
from evtlearn.distributions import standard_pearson
from evtlearn.distributions.base import Distribution


@dataclass(frozen=True)
class PearsonIII(Distribution):
    r"""A gamma distribution, moved and perhaps mirrored to have three given moments.

    .. math:: X = \mu + \sigma (\gamma G/2 - 2/\gamma), \qquad G \sim \text{Gamma}(4/\gamma^2)

    Parameters
    ----------
    mu, sigma, skew : float or array
        The mean, the standard deviation and the skewness γ. The support ends at μ − 2σ/γ: below
        for positive skew, and above for negative. Zero skew gives the normal distribution.

    References
    ----------
    England et al. (2019), *Guidelines for Determining Flood Flow Frequency*, Bulletin 17C.

    Examples
    --------
    >>> round(PearsonIII(mu=0, sigma=1, skew=1).isf(0.01), 3)
    3.023
    """

    mu: Numbers
    sigma: Numbers
    skew: Numbers

    def __post_init__(self) -> None:
        self._store("mu", "sigma", "skew")

    def to_scipy(self) -> Any:
        """Return the same distribution as a frozen ``scipy.stats.pearson3``.

        Returns
        -------
        frozen distribution
            Its ``loc`` is the mean, and its ``scale`` is the standard deviation.
        """
        from scipy import stats

        return stats.pearson3(self.skew, loc=self.mu, scale=self.sigma)

    def _cdf(self, x: Array) -> Array:
        return standard_pearson.sf((self.mu - x) / self.sigma, -self.skew / 2)

    def _sf(self, x: Array) -> Array:
        return standard_pearson.sf((x - self.mu) / self.sigma, self.skew / 2)

    def _logpdf(self, x: Array) -> Array:
        z = (x - self.mu) / self.sigma
        return standard_pearson.logpdf(z, np.asarray(self.skew) / 2) - np.log(self.sigma)

    def _quantile(self, p: Array) -> Array:
        return self.mu - self.sigma * standard_pearson.isf(p, -self.skew / 2)

    def _isf(self, p: Array) -> Array:
        return self.mu + self.sigma * standard_pearson.isf(p, self.skew / 2)


@dataclass(frozen=True)
class LogPearsonIII(Distribution):
    r"""The distribution of a positive variable whose logarithm is `PearsonIII`.

    .. math:: \log_{10} X \sim \text{PearsonIII}(\mu, \sigma, \gamma)

    Parameters
    ----------
    mu, sigma, skew : float or array
        The moments of the logarithm to base 10, as flood tables give them.

    References
    ----------
    England et al. (2019), *Guidelines for Determining Flood Flow Frequency*, Bulletin 17C.

    Examples
    --------
    >>> round(LogPearsonIII(mu=2, sigma=0.3, skew=0).quantile(0.5), 6)
    100.0
    """

    mu: Numbers
    sigma: Numbers
    skew: Numbers

    def __post_init__(self) -> None:
        self._store("mu", "sigma", "skew")

    @property
    def _logarithm(self) -> PearsonIII:
        return PearsonIII(self.mu, self.sigma, self.skew)

    def _cdf(self, x: Array) -> Array:
        return self._logarithm._cdf(np.log10(np.maximum(x, 0)))

    def _sf(self, x: Array) -> Array:
        return self._logarithm._sf(np.log10(np.maximum(x, 0)))

    def _logpdf(self, x: Array) -> Array:
        return np.where(
            x <= 0, -np.inf, self._logarithm._logpdf(np.log10(x)) - np.log(x * np.log(10))
        )

    def _quantile(self, p: Array) -> Array:
        return 10 ** self._logarithm._quantile(p)

    def _isf(self, p: Array) -> Array:
        return 10 ** self._logarithm._isf(p)
