"""What every distribution offers, built from a few formulas that each one supplies."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import overload

import numpy as np

from evtlearn._core.arrays import (
    Array,
    Labelled,
    Listed,
    Numbers,
    Same,
    Seed,
    Values,
    labelled_like,
)
from evtlearn._core.checks import as_floats
from evtlearn.errors import DataError


class Distribution(ABC):
    """A continuous distribution whose parameters may be arrays."""

    @abstractmethod
    def _cdf(self, x: Array) -> Array: ...

    @abstractmethod
    def _sf(self, x: Array) -> Array: ...

    @abstractmethod
    def _logpdf(self, x: Array) -> Array: ...

    @abstractmethod
    def _quantile(self, p: Array) -> Array: ...

    @abstractmethod
    def _isf(self, p: Array) -> Array: ...

    @overload
    def cdf(self, x: Same) -> Same: ...
    @overload
    def cdf(self, x: Listed) -> Array: ...
    def cdf(self, x: Values) -> Labelled:
        """Return P(X ≤ x).

        Parameters
        ----------
        x : float or array_like
            The values, which broadcast against the parameters.

        Returns
        -------
        float, array, Series or DataFrame
            The probabilities, with any labels of `x`.
        """
        return _apply(self._cdf, x)

    @overload
    def sf(self, x: Same) -> Same: ...
    @overload
    def sf(self, x: Listed) -> Array: ...
    def sf(self, x: Values) -> Labelled:
        """Return P(X > x), at full relative precision however small it is.

        Parameters
        ----------
        x : float or array_like
            The values, which broadcast against the parameters.

        Returns
        -------
        float, array, Series or DataFrame
            The probabilities, with any labels of `x`.
        """
        return _apply(self._sf, x)

    @overload
    def logpdf(self, x: Same) -> Same: ...
    @overload
    def logpdf(self, x: Listed) -> Array: ...
    def logpdf(self, x: Values) -> Labelled:
        """Return the log density, which is −inf outside the support.

        Parameters
        ----------
        x : float or array_like
            The values, which broadcast against the parameters.

        Returns
        -------
        float, array, Series or DataFrame
            The log densities, with any labels of `x`.
        """
        return _apply(self._logpdf, x)

    @overload
    def pdf(self, x: Same) -> Same: ...
    @overload
    def pdf(self, x: Listed) -> Array: ...
    def pdf(self, x: Values) -> Labelled:
        """Return the density.

        Parameters
        ----------
        x : float or array_like
            The values, which broadcast against the parameters.

        Returns
        -------
        float, array, Series or DataFrame
            The densities, with any labels of `x`.
        """
        return _apply(lambda values: np.exp(self._logpdf(values)), x)

    @overload
    def quantile(self, p: Same) -> Same: ...
    @overload
    def quantile(self, p: Listed) -> Array: ...
    def quantile(self, p: Values) -> Labelled:
        """Return the x with P(X ≤ x) = p. For p near 1, `isf` keeps more digits.

        Parameters
        ----------
        p : float or array_like
            Probabilities from 0 to 1, which broadcast against the parameters.

        Returns
        -------
        float, array, Series or DataFrame
            The quantiles, with any labels of `p`.
        """
        return _apply(self._quantile, _probabilities(p))

    @overload
    def isf(self, p: Same) -> Same: ...
    @overload
    def isf(self, p: Listed) -> Array: ...
    def isf(self, p: Values) -> Labelled:
        """Return the x with P(X > x) = p.

        Parameters
        ----------
        p : float or array_like
            Probabilities from 0 to 1, which broadcast against the parameters.

        Returns
        -------
        float, array, Series or DataFrame
            The quantiles, with any labels of `p`.
        """
        return _apply(self._isf, _probabilities(p))

    @property
    def support(self) -> tuple[Numbers, Numbers]:
        """The lower and upper end points, which may be infinite."""
        return self.quantile(0.0), self.isf(0.0)

    @overload
    def sample(self, size: None = None, rng: Seed = None) -> Numbers: ...
    @overload
    def sample(self, size: int | tuple[int, ...], rng: Seed = None) -> Array: ...
    def sample(self, size: int | tuple[int, ...] | None = None, rng: Seed = None) -> Numbers:
        """Draw values by inversion.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the sample. By default there is one value for each set of parameters.
        rng : int or Generator, optional
            The seed, or the source of random numbers.

        Returns
        -------
        float or array
            Independent draws.
        """
        shape = np.shape(self.quantile(0.5)) if size is None else size
        # The generator can return exactly 0, which would give an end point.
        return self.isf(np.maximum(np.random.default_rng(rng).random(shape), 2.0**-54))

    def _store(self, *names: str, positive: tuple[str, ...] = ("sigma",)) -> None:
        """Check the parameters, and keep them as floats or read-only arrays."""
        for name in names:
            value = as_floats(getattr(self, name), name).copy()
            if not np.isfinite(value).all():
                raise DataError(f"{name} must be finite, but is {value}.")
            if name in positive and (value <= 0).any():
                raise DataError(f"{name} must be positive, but is {value}.")
            value.flags.writeable = False
            object.__setattr__(self, name, value if value.ndim else float(value))


def _apply(formula: Callable[[Array], Array], values: Values) -> Labelled:
    with np.errstate(all="ignore"):
        return labelled_like(values, np.asarray(formula(as_floats(values))))


def _probabilities(p: Values) -> Values:
    values = as_floats(p, "probabilities")
    if ((values < 0) | (values > 1)).any():
        raise DataError("Probabilities must lie between 0 and 1. For a T-year level use isf(1/T).")
    return p
