"""The interface of a dependence family, and all that follows from it.

With a = 1/x and b = 1/y, the exponent function is V = a p + b q, where p = ∂V/∂a and q = ∂V/∂b
depend only on s = log(a/b). A family gives p, q and m = dp/ds, and a way to draw its storms.
"""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np
from scipy.special import expit, logit

from evtlearn._core.arrays import Array, Labelled, Seed, Values, labelled_like
from evtlearn._core.checks import as_floats, check_count
from evtlearn.errors import DataError
from evtlearn.inference.default_priors import POSITIVE, UNIFORM, Prior
from evtlearn.simulate.extremal_functions import max_stable_sample

_FARTHEST = 700.0  # in s, beyond which a/b overflows


class Range(NamedTuple):
    """The part of a parameter's range that a fit searches: below 1 by logit, else by log."""

    low: float
    high: float
    starts: tuple[float, ...]

    @property
    def prior(self) -> Prior:
        """The default prior."""
        return UNIFORM if self.high < 1 else POSITIVE

    def natural(self, working: Array) -> Array:
        """Convert from the scale of the search."""
        return expit(working) if self.high < 1 else np.exp(working)

    def working(self, natural: Values) -> Array:
        """Convert to the scale of the search."""
        return logit(natural) if self.high < 1 else np.log(natural)


class Family(ABC):
    r"""A model for the dependence of two unit Fréchet variables, G(x, y) = exp{−V(x, y)}.

    .. math:: V(x, y) = \int_0^1 \max\{w/x, (1 - w)/y\}\, dH(w)

    The angle w = x/(x + y) is the first variable's share. H has total mass 2, and ∫ w dH = 1.
    """

    name: ClassVar[str]
    _ranges: ClassVar[dict[str, Range]]

    @staticmethod
    @abstractmethod
    def _slopes(s: Array, *params: Any) -> tuple[Array, Array, Array]:
        """Return log p, log q and log m; the parameters broadcast against s."""

    @abstractmethod
    def _storms(self, k: int, size: int, rng: np.random.Generator) -> Array:
        """Draw the storms that `max_stable_sample` needs."""

    def __post_init__(self) -> None:
        for name, searched in self._ranges.items():
            value, bounded = as_floats(getattr(self, name), name), searched.high < 1
            if value.ndim or not 0 < value <= (1 if bounded else 1e6):
                allowed = "above 0 and at most 1" if bounded else "positive, up to a million"
                raise DataError(f"{name} must be one number, {allowed}, but is {value}.")
            object.__setattr__(self, name, float(value))

    @property
    def _params(self) -> tuple[float, ...]:
        return tuple(getattr(self, name) for name in self._ranges)

    def V(self, x: Values, y: Values) -> Labelled:
        """Return the exponent function.

        Parameters
        ----------
        x, y : float or array
            Values on the unit Fréchet scale.

        Returns
        -------
        float, array or Series
            V(x, y).
        """
        a, b = _reciprocals(x, y)
        return labelled_like(x, exponent(type(self), a, b, *self._params))

    def V_derivatives(self, x: Values, y: Values) -> tuple[Labelled, Labelled, Labelled]:
        """Return ∂V/∂x, ∂V/∂y and ∂²V/∂x∂y.

        Parameters
        ----------
        x, y : float or array
            Values on the unit Fréchet scale.

        Returns
        -------
        tuple
            The three derivatives, each shaped as `V` is.
        """
        a, b = _reciprocals(x, y)
        p, q, m = np.exp(slopes(type(self), a, b, *self._params))
        first, second, mixed = (labelled_like(x, -v) for v in (p * a**2, q * b**2, m * a**2 * b))
        return first, second, mixed

    def cdf(self, x: Values, y: Values) -> Labelled:
        """Return P(X ≤ x, Y ≤ y).

        Parameters
        ----------
        x, y : float or array
            Values on the unit Fréchet scale.

        Returns
        -------
        float, array or Series
            G(x, y) = exp{−V(x, y)}.
        """
        return labelled_like(x, np.exp(-np.asarray(self.V(x, y))))

    def sf(self, x: Values, y: Values) -> Labelled:
        """Return P(X > x, Y > y), at full precision however small it is.

        Parameters
        ----------
        x, y : float or array
            Values on the unit Fréchet scale.

        Returns
        -------
        float, array or Series
            The chance that both are exceeded.
        """
        return labelled_like(x, both_exceed(type(self), *_reciprocals(x, y), *self._params))

    def pdf(self, x: Values, y: Values) -> Labelled:
        """Return the joint density, G (V_x V_y − V_xy).

        Parameters
        ----------
        x, y : float or array
            Values on the unit Fréchet scale.

        Returns
        -------
        float, array or Series
            The density at each pair.
        """
        first, second, mixed = self.V_derivatives(x, y)
        return self.cdf(x, y) * (first * second - mixed)

    def angular_density(self, w: Values) -> Labelled:
        """Return the density h of H between 0 and 1. See also `point_masses`.

        Parameters
        ----------
        w : float or array
            Angles, from 0 to 1.

        Returns
        -------
        float, array or Series
            The density at each angle.
        """
        angle = _angles(w)
        with np.errstate(all="ignore"):
            return labelled_like(w, np.exp(log_density(type(self), angle, *self._params)))

    def angular_cdf(self, w: Values) -> Labelled:
        """Return H([0, w]), which rises to 2.

        Parameters
        ----------
        w : float or array
            Angles, from 0 to 1.

        Returns
        -------
        float, array or Series
            The mass up to each angle.
        """
        angle = _angles(w)
        mass = angular_mass(type(self), angle, *self._params)
        return labelled_like(w, np.where(angle == 1, 2.0, mass))

    @property
    def point_masses(self) -> tuple[float, float]:
        """The mass of H at w = 0 and at w = 1: extremes of one variable alone."""
        return 0.0, 0.0

    def pickands(self, w: Values) -> Labelled:
        """Return A(w) = V(1/w, 1/(1 − w)), which lies between max(w, 1 − w) and 1.

        Parameters
        ----------
        w : float or array
            Angles, from 0 to 1.

        Returns
        -------
        float, array or Series
            A at each angle.
        """
        angle = _angles(w)
        return labelled_like(w, exponent(type(self), angle, 1 - angle, *self._params))

    @property
    def extremal_coefficient(self) -> float:
        """θ = V(1, 1): 1 for complete dependence and 2 for independence."""
        return float(Family.V(self, 1.0, 1.0))

    @property
    def chi(self) -> float:
        """χ = 2 − θ, the limiting chance that one is extreme given that the other is."""
        return 2 - self.extremal_coefficient

    def sample(self, size: int, rng: Seed = None) -> Array:
        """Draw exactly: `size` rows with unit Fréchet margins.

        Parameters
        ----------
        size : int
            The number of rows.
        rng : int or Generator, optional
            The seed.

        Returns
        -------
        array
            Of shape (size, 2).
        """
        check_count("size", size)
        return max_stable_sample(self._storms, size, 2, np.random.default_rng(rng))


def slopes(family: type[Family], a: Array, b: Array, *params: Any) -> tuple[Array, Array, Array]:
    """Return log p, log q and log m at a = 1/x and b = 1/y, either of which may be 0 or inf."""
    with np.errstate(all="ignore"):
        s = np.where(a == b, 0.0, np.log(a / b)).clip(-_FARTHEST, _FARTHEST)
        return family._slopes(s, *params)


def exponent(family: type[Family], a: Array, b: Array, *params: Any) -> Array:
    """Return V."""
    log_p, log_q, _ = slopes(family, a, b, *params)
    return a * np.exp(log_p) + b * np.exp(log_q)


def both_exceed(family: type[Family], a: Array, b: Array, *params: Any) -> Array:
    """Return 1 − e^(−a) − e^(−b) + e^(−V), as a sum of positive terms."""
    a, b = np.minimum(a, 300.0), np.minimum(b, 300.0)
    log_p, log_q, _ = slopes(family, a, b, *params)
    shared = np.minimum(-a * np.expm1(log_p) - b * np.expm1(log_q), np.minimum(a, b))
    return np.expm1(-a) * np.expm1(-b) + np.exp(-a - b) * np.expm1(shared)


def log_density(family: type[Family], w: Array, *params: Any) -> Array:
    """Return log h = log m − 2 log w − log(1 − w)."""
    return slopes(family, 1 - w, w, *params)[2] - 2 * np.log(w) - np.log1p(-w)


def angular_mass(family: type[Family], w: Array, *params: Any) -> Array:
    """Return H([0, w]) = 1 − p + q."""
    log_p, log_q, _ = slopes(family, 1 - w, w, *params)
    return np.exp(log_q) - np.expm1(log_p)


def softplus(t: Array) -> Array:
    """Return log(1 + eᵗ) without overflow."""
    return np.maximum(t, 0) + np.log1p(np.exp(-np.abs(t)))


def log_complement(log_p: Array) -> Array:
    """Return log(1 − p) from log p."""
    return np.where(log_p < -0.7, np.log1p(-np.exp(log_p)), np.log(-np.expm1(log_p)))


def scaled_to(k: int, values: Array) -> Array:
    """Divide each row by its entry k."""
    return values / values[:, k, None]


def _reciprocals(x: Values, y: Values) -> tuple[Array, Array]:
    first, second = as_floats(x), as_floats(y)
    if (first < 0).any() or (second < 0).any():
        raise DataError("A family takes values on the unit Fréchet scale, which are positive.")
    with np.errstate(divide="ignore"):
        return 1 / first, 1 / second


def _angles(w: Values) -> Array:
    angle = as_floats(w, "w")
    if ((angle < 0) | (angle > 1)).any():
        raise DataError("An angle w is a share, from 0 to 1.")
    return angle
