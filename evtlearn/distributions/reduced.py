"""The change of scale that the GEV and the GPD share.

With z = (x − μ)/σ, the reduced variate h = log(1 + ξz)/ξ is standard Gumbel when x is GEV and
standard exponential when x is GPD. Both directions keep full precision as ξ → 0.
"""

import numpy as np

from evtlearn._core.arrays import Array, Numbers

# Below this, ξz could underflow, and the difference from ξ = 0 is far beneath rounding.
_NEGLIGIBLE = 1e-100


def reduce(z: Numbers, xi: Numbers) -> Array:
    """Return log(1 + ξz)/ξ, which is −inf below the support and inf above it."""
    with np.errstate(all="ignore"):
        return np.where(np.abs(xi) < _NEGLIGIBLE, z, np.log1p(np.maximum(xi * z, -1.0)) / xi)


def expand(h: Numbers, xi: Numbers) -> Array:
    """Return (exp(ξh) − 1)/ξ, the inverse of `reduce`."""
    with np.errstate(all="ignore"):
        return np.where(np.abs(xi) < _NEGLIGIBLE, h, np.expm1(xi * h) / xi)


def gumbel_isf(probability: Numbers) -> Array:
    """Return the value that a standard Gumbel variable exceeds with the given probability."""
    with np.errstate(divide="ignore"):
        return -np.log(-np.log1p(-probability))


def gumbel_sf(h: Numbers) -> Array:
    """Return the probability that a standard Gumbel variable exceeds `h`."""
    with np.errstate(over="ignore"):
        return -np.expm1(-np.exp(-h))
