"""The Pearson III distribution with mean 0 and variance 1, for either sign of skew and for none.

With c = skew/2, the variable (1 + cz)/c² is gamma with shape 1/c². So the support is 1 + cz > 0,
as for a GEV with ξ = c. Near c = 0 the gamma functions lose their digits, and the normal
distribution with Temme's corrections takes over (NIST Digital Library of Mathematical Functions,
section 8.12).
"""

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import special

from evtlearn._core.arrays import Array, Numbers

_NEARLY_NORMAL = 0.02
_TEMME = (
    [-1 / 3, 1 / 12, -2 / 135, 1 / 864, 1 / 2835, -139 / 777600],
    [-1 / 540, -1 / 288, 1 / 378, -77 / 77760],
    [25 / 6048, -139 / 51840],
)
_STIRLING = [0, 1 / 12, 0, -1 / 360, 0, 1 / 1260, 0, -1 / 1680, 0, 1 / 1188]
_LOG_ROOT_TWO_PI = np.log(2 * np.pi) / 2


def logpdf(z: Numbers, c: Numbers) -> Array:
    """Return the log density."""
    with np.errstate(all="ignore"):
        w, shape = c * z, 1 / np.square(c)
        direct = special.gammaln(shape) - (shape - 0.5) * np.log(shape) + shape - _LOG_ROOT_TWO_PI
        stirling = np.where(shape > 20, polyval(1 / shape, _STIRLING), direct)
        value = -(z**2) * _bend(w) / 2 - np.log1p(w) - stirling - _LOG_ROOT_TWO_PI
        return np.where((w <= -1) | np.isinf(z), -np.inf, value)


def sf(z: Numbers, c: Numbers) -> Array:
    """Return P(Z > z). The distribution function is ``sf(-z, -c)``."""
    z, c = np.broadcast_arrays(z, c)
    result, near = np.full(z.shape, np.nan), np.abs(c) < _NEARLY_NORMAL
    with np.errstate(all="ignore"):
        result[near] = _nearly_normal_sf(z[near], c[near])
        for side, tail in ((c > 0, special.gammaincc), (c < 0, special.gammainc)):
            part = side & ~near
            shape = 1 / c[part] ** 2
            result[part] = tail(shape, shape * np.maximum(1 + c[part] * z[part], 0))
    return result


def isf(p: Numbers, c: Numbers) -> Array:
    """Invert `sf`."""
    p, c = np.broadcast_arrays(p, c)
    result, near = np.full(p.shape, np.nan), np.abs(c) < _NEARLY_NORMAL
    with np.errstate(all="ignore"):
        if near.any():
            result[near] = _nearly_normal_isf(p[near], c[near])
        for side, tail in ((c > 0, special.gammainccinv), (c < 0, special.gammaincinv)):
            part = side & ~near
            result[part] = (tail(1 / c[part] ** 2, p[part]) * c[part] ** 2 - 1) / c[part]
    return result


def _bend(w: Numbers) -> Array:
    """Return 2(w − log(1 + w))/w², which is 1 at w = 0."""
    series = polyval(-w, 2 / np.arange(2, 11))
    return np.where(np.abs(w) < 0.02, series, 2 * (w - np.log1p(w)) / w**2)


def _nearly_normal_sf(z: Array, c: Array) -> Array:
    # Beyond ±45 the answer is 0 or 1 in floating point; the upper tail of a gamma lasts longer.
    z = np.clip(z, np.where(c < 0, -60, -45), np.where(c > 0, 60, 45))
    root = z * np.sqrt(_bend(c * z))
    correction = sum(polyval(c * root, terms) * c ** (2 * k + 1) for k, terms in enumerate(_TEMME))
    return np.maximum(
        special.ndtr(-root) + correction * np.exp(-(root**2) / 2 - _LOG_ROOT_TWO_PI), 0
    )


def _nearly_normal_isf(p: Array, c: Array) -> Array:
    flip = np.where(p > 0.5, -1.0, 1.0)
    p, c = np.minimum(p, 1 - p), flip * c
    cube_root = -special.ndtri(p) - c / 3
    # Wilson and Hilferty's approximation, then Newton's method on log P(Z > z).
    z = cube_root + c * cube_root**2 / 3 + c**2 * cube_root**3 / 27
    for _ in range(4):
        log_tail = np.log(_nearly_normal_sf(z, c))
        z = z + (log_tail - np.log(p)) * np.exp(log_tail - logpdf(z, c))
    return flip * np.where(p > 0, z, np.where(p != 0, np.nan, np.where(c < 0, -1 / c, np.inf)))
