"""Three isotropic max-stable processes with unit Fréchet margins."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data, Labelled, Seed, Values, labelled_like
from evtlearn._core.checks import check_count, check_positive
from evtlearn._core.limits import check_size
from evtlearn.errors import DataError
from evtlearn.multivariate.families import HuslerReiss
from evtlearn.simulate.extremal_functions import Storms, max_stable_sample
from evtlearn.spatial.sites import FEWER_SITES, MOST_PAIRED_SITES, as_distances, distances


class MaxStableProcess(ABC):
    """The largest of infinitely many storms, at every place."""

    name: ClassVar[str]

    @staticmethod
    @abstractmethod
    def _slopes(s: Array, distance: Array, *params: Any) -> tuple[Array, Array, Array]:
        """Return log p, log q and log m of a pair of sites, as a `Family` does."""

    @abstractmethod
    def _storms(self, between: Array) -> Storms: ...

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            check_positive(name, value)
        if getattr(self, "smooth", 1) > 2:
            raise DataError("smooth must be above 0 and at most 2.")

    def extremal_coefficient(self, distance: Values) -> Labelled:
        """Return θ(h), from 1 for complete dependence to 2 for none.

        Parameters
        ----------
        distance : float or array_like
            Distances h, in the units of `distances`.

        Returns
        -------
        float, array, Series or DataFrame
            θ at each distance, with any labels of `distance`.
        """
        h = as_distances(distance)
        with np.errstate(all="ignore"):
            log_p = self._slopes(np.zeros(h.shape), h, *vars(self).values())[0]
        return labelled_like(distance, np.where(h == 0, 1.0, 2 * np.exp(log_p)))

    def sample(self, coords: Data, size: int = 1, rng: Seed = None) -> pd.DataFrame:
        """Draw fields exactly.

        A field takes as many storms as there are sites, on average (Dombry, Engelke and Oesting
        2016), so the time grows as their cube.

        Parameters
        ----------
        coords : DataFrame or array
            The sites, as for `distances`.
        size : int
            The number of fields.
        rng : int or Generator, optional
            The seed, or the source of random numbers.

        Returns
        -------
        DataFrame
            A row a field and a column a site, on the unit Fréchet scale.
        """
        check_count("size", size)
        between = distances(coords)
        check_size(len(between), MOST_PAIRED_SITES, "sites", FEWER_SITES)
        storms, generator = self._storms(between.to_numpy()), np.random.default_rng(rng)
        return pd.DataFrame(
            max_stable_sample(storms, size, len(between), generator), columns=between.index
        )


@dataclass(frozen=True)
class BrownResnick(MaxStableProcess):
    r"""Storms are exponentials of a Gaussian field with semivariogram γ(h) = (h/range)^smooth.

    .. math:: \theta(h) = 2\Phi\{\sqrt{\gamma(h)/2}\}

    References
    ----------
    Kabluchko, Schlather and de Haan (2009), *Annals of Probability* 37, 2042–2065.

    Examples
    --------
    >>> round(BrownResnick(range=1, smooth=1).extremal_coefficient(2), 4)
    1.6827
    """

    range: float
    smooth: float = 1.0

    name = "brown_resnick"

    @staticmethod
    def _slopes(s: Array, distance: Array, *params: Any) -> tuple[Array, Array, Array]:
        range_, smooth = params
        return HuslerReiss._slopes(s, np.sqrt(2 / (distance / range_) ** smooth))

    def _storms(self, between: Array) -> Storms:
        gamma = (between / self.range) ** self.smooth
        root = _square_root(gamma[:, :1] + gamma[:1] - gamma)

        def storms(k: int, size: int, rng: np.random.Generator) -> Array:
            field = rng.standard_normal((size, len(root))) @ root
            return np.exp(field - field[:, k, None] - gamma[k])

        return storms


@dataclass(frozen=True)
class Smith(MaxStableProcess):
    r"""Storms are round Gaussian bells with standard deviation `range`, at random centres.

    .. math:: \theta(h) = 2\Phi\{h/(2\,\text{range})\}

    It is the Brown–Resnick process with γ(h) = h²/(2 range²).

    References
    ----------
    Smith (1990), *Max-stable processes and spatial extremes*, unpublished.

    Examples
    --------
    >>> round(Smith(range=1).extremal_coefficient(2), 4)
    1.6827
    """

    range: float

    name = "smith"

    @staticmethod
    def _slopes(s: Array, distance: Array, *params: Any) -> tuple[Array, Array, Array]:
        return BrownResnick._slopes(s, distance, np.sqrt(2) * params[0], 2)

    def _storms(self, between: Array) -> Storms:
        return BrownResnick(np.sqrt(2) * self.range, 2)._storms(between)


@dataclass(frozen=True)
class Schlather(MaxStableProcess):
    r"""Storms are the positive part of a Gaussian field with ρ(h) = exp{−(h/range)^smooth}.

    .. math:: \theta(h) = 1 + \sqrt{\{1 - \rho(h)\}/2}

    Every storm covers the whole plane, so θ never passes 1 + 1/√2.

    References
    ----------
    Schlather (2002), *Extremes* 5, 33–44.

    Examples
    --------
    >>> round(Schlather(range=1).extremal_coefficient(1000), 4)
    1.7071
    """

    range: float
    smooth: float = 1.0

    name = "schlather"

    @staticmethod
    def _slopes(s: Array, distance: Array, *params: Any) -> tuple[Array, Array, Array]:
        range_, smooth = params
        ratio, rho = np.exp(s), np.exp(-((distance / range_) ** smooth))
        root = np.sqrt((ratio - rho) ** 2 + 1 - rho**2)
        log_m = np.log((1 - rho**2) / 2) + s - 3 * np.log(root)
        return (
            np.log((1 + (ratio - rho) / root) / 2),
            np.log((1 + (1 - rho * ratio) / root) / 2),
            log_m,
        )

    def _storms(self, between: Array) -> Storms:
        rho = np.exp(-((between / self.range) ** self.smooth))
        root = _square_root(rho)

        def storms(k: int, size: int, rng: np.random.Generator) -> Array:
            # Drawn in proportion to its size, the value at site k is Rayleigh.
            field = rng.standard_normal((size, len(root))) @ root
            return (
                rho[k] + (field - field[:, k, None] * rho[k]) / rng.rayleigh(size=(size, 1))
            ).clip(0)

        return storms


def _square_root(covariance: Array) -> Array:
    """Return R with RᵀR = covariance, which may be singular, keeping only the rows that matter."""
    variances, directions = np.linalg.eigh(covariance)
    kept = variances >= 1e-12 * variances.max()
    # A seed should give the same fields on every platform, but eigenvectors differ between them:
    # in sign, and by a rotation where a symmetric layout makes two variances equal.
    if (np.diff(variances[kept]) < 1e-9 * variances.max()).any():
        return directions[:, kept] * np.sqrt(variances[kept]) @ directions[:, kept].T
    signs = np.sign(np.cos(np.arange(len(covariance))) @ directions)
    return (directions * signs * np.sqrt(variances.clip(0))).T[kept]
