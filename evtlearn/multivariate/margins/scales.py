"""The standard distributions that margins are transformed to."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from evtlearn._core.arrays import Array
from evtlearn._core.checks import check_choice


class Scale(NamedTuple):
    """Both directions carry F and 1 − F together, so that neither tail loses its digits."""

    quantile: Callable[[Array, Array], Array]
    probabilities: Callable[[Array], tuple[Array, Array]]


def minus_log(p: Array, rest: Array) -> Array:
    """Return −log p, given also 1 − p."""
    return -np.where(p < 0.5, np.log(p), np.log1p(-rest))


def _from_minus_log(t: Array) -> tuple[Array, Array]:
    return np.exp(-t), -np.expm1(-t)


def _laplace_cdf(z: Array) -> Array:
    return np.where(z < 0, np.exp(z) / 2, 1 - np.exp(-z) / 2)


SCALES = {
    "uniform": Scale(lambda p, _: p, lambda z: (z.clip(0, 1), 1 - z.clip(0, 1))),
    "frechet": Scale(
        lambda p, s: 1 / np.abs(minus_log(p, s)), lambda z: _from_minus_log(1 / z.clip(0))
    ),
    "exponential": Scale(lambda p, s: minus_log(s, p), lambda z: _from_minus_log(z.clip(0))[::-1]),
    "laplace": Scale(
        lambda p, s: np.where(p < 0.5, np.log(2 * p), -np.log(2 * s)),
        lambda z: (_laplace_cdf(z), _laplace_cdf(-z)),
    ),
    "gumbel": Scale(lambda p, s: -np.log(minus_log(p, s)), lambda z: _from_minus_log(np.exp(-z))),
    "normal": Scale(
        lambda p, s: np.where(p < 0.5, ndtri(p), -ndtri(s)), lambda z: (ndtr(z), ndtr(-z))
    ),
}


def scale_named(scale: str) -> Scale:
    """Look up the argument ``scale=``."""
    check_choice("scale", scale, SCALES)
    return SCALES[scale]
