"""The extended generalised Pareto distribution."""

from dataclasses import dataclass

import numpy as np

from evtlearn._core.arrays import Array, Numbers
from evtlearn.distributions.base import Distribution
from evtlearn.distributions.gpd import GPD
from evtlearn.distributions.powers import Powers
from evtlearn.distributions.reduced import expand
from evtlearn.errors import DataError


@dataclass(frozen=True)
class ExtendedGPD(Distribution):
    r"""A distribution for all positive amounts: a power law near zero, and a GPD in the tail.

    .. math:: F(x) = G\{H(x)\}, \qquad G(v) = w v^{\kappa} + (1 - w) v^{\kappa_2}

    Here H is the distribution function of ``GPD(sigma, xi)``.

    Parameters
    ----------
    sigma, xi : float or array
        The scale and the shape of the tail.
    kappa : float or array
        The power. Alone it gives G(v) = v^κ, and κ = 1 is the GPD itself.
    kappa2, weight : float or array, optional
        A second power, and the weight w of the first.

    References
    ----------
    Naveau, Huser, Ribereau and Hannart (2016), *Water Resources Research* 52, 2753–2769.

    Examples
    --------
    >>> round(ExtendedGPD(sigma=1, xi=0.5, kappa=2).cdf(2), 6)
    0.5625
    """

    sigma: Numbers
    xi: Numbers
    kappa: Numbers
    kappa2: Numbers | None = None
    weight: Numbers | None = None

    def __post_init__(self) -> None:
        if (self.kappa2 is None) != (self.weight is None):
            raise DataError("A mixture needs both kappa2 and weight: give the two, or neither.")
        mixture = () if self.kappa2 is None else ("kappa2", "weight")
        self._store("sigma", "xi", "kappa", *mixture, positive=("sigma", "kappa", "kappa2"))
        if self.weight is not None and np.any((self.weight < 0) | (self.weight > 1)):
            raise DataError(f"weight must lie between 0 and 1, but is {self.weight}.")

    @property
    def _powers(self) -> Powers:
        return Powers(self.kappa, self.kappa2, 1.0 if self.weight is None else self.weight)

    @property
    def _tail(self) -> GPD:
        return GPD(self.sigma, self.xi)

    def _cdf(self, x: Array) -> Array:
        return self._powers.cdf(self._tail._reduced(x))

    def _sf(self, x: Array) -> Array:
        return self._powers.sf(self._tail._reduced(x))

    def _logpdf(self, x: Array) -> Array:
        bend = self._powers.log_slope(self._tail._reduced(x))
        return np.where(x < 0, -np.inf, self._tail._logpdf(x) + bend)

    def _quantile(self, p: Array) -> Array:
        return self.sigma * expand(self._powers.inverse(-np.log(p)), self.xi)

    def _isf(self, p: Array) -> Array:
        return self.sigma * expand(self._powers.inverse(-np.log1p(-p)), self.xi)
