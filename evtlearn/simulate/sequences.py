"""Stationary sequences. Each takes a length, or a shape whose last axis is time."""

import numpy as np

from evtlearn._core.arrays import Array, Seed
from evtlearn._core.checks import check_count
from evtlearn.errors import DataError


def max_moving_average(size: int | tuple[int, ...], a: float, rng: Seed = None) -> Array:
    r"""Simulate a sequence in which each large value has an echo a times its size.

    .. math:: X_t = \max(a Z_{t-1}, Z_t)/(1 + a)

    The Z and the X are unit Fréchet. For 0 ≤ a ≤ 1 the extremal index is 1/(1 + a).

    Parameters
    ----------
    size : int or tuple of int
        The length, or a shape whose last axis is time.
    a : float
        The relative size of the echo, from 0 to 1.
    rng : int or Generator, optional
        The seed, or the source of random numbers.

    Returns
    -------
    array
        Stationary sequences, of shape `size`.

    See Also
    --------
    armax : Clusters that decay geometrically.
    gaussian_ar : Clusters that vanish at high levels.

    References
    ----------
    Coles (2001), *An Introduction to Statistical Modeling of Extreme Values*, example 5.1.

    Examples
    --------
    >>> max_moving_average((2, 5), a=0.5, rng=1).shape
    (2, 5)
    """
    if not 0 <= a <= 1:
        raise DataError(f"a must be from 0 to 1, but is {a}.")
    *rows, length = _shape(size)
    z = 1 / np.random.default_rng(rng).standard_exponential((*rows, length + 1))
    return np.maximum(a * z[..., :-1], z[..., 1:]) / (1 + a)


def armax(size: int | tuple[int, ...], a: float, rng: Seed = None) -> Array:
    r"""Simulate a sequence in which each large value decays geometrically.

    .. math:: X_t = \max\{a X_{t-1}, (1 - a) Z_t\}

    The Z and the X are unit Fréchet. For 0 ≤ a < 1 the extremal index is 1 − a.

    Parameters
    ----------
    size : int or tuple of int
        The length, or a shape whose last axis is time.
    a : float
        The share of a value that is left after one step, at least 0 and below 1.
    rng : int or Generator, optional
        The seed, or the source of random numbers.

    Returns
    -------
    array
        Stationary sequences, of shape `size`.

    See Also
    --------
    gaussian_ar : Clusters that vanish at high levels.
    max_moving_average : Clusters of two.

    References
    ----------
    Beirlant, Goegebeur, Segers and Teugels (2004), *Statistics of Extremes*, chapter 10.

    Examples
    --------
    >>> x = armax(100, a=0.5, rng=1)
    >>> bool((x[1:] > 0.4999 * x[:-1]).all())
    True
    """
    if not 0 <= a < 1:
        raise DataError(f"a must be at least 0 and below 1, but is {a}.")
    shocks = 1 / np.random.default_rng(rng).standard_exponential(_shape(size))
    if a == 0:
        return shocks
    shocks[..., 1:] *= 1 - a
    decay = np.arange(shocks.shape[-1]) * np.log(a)
    return np.exp(np.maximum.accumulate(np.log(shocks) - decay, axis=-1) + decay)


def gaussian_ar(size: int | tuple[int, ...], phi: float, rng: Seed = None) -> Array:
    r"""Simulate a standard normal sequence with correlation φ between neighbours.

    .. math:: X_t = \phi X_{t-1} + \sqrt{1 - \phi^2}\, \varepsilon_t

    Its extremal index is 1 for any φ, although it clusters at every finite level.

    Parameters
    ----------
    size : int or tuple of int
        The length, or a shape whose last axis is time.
    phi : float
        The correlation between neighbours, strictly between −1 and 1.
    rng : int or Generator, optional
        The seed, or the source of random numbers.

    Returns
    -------
    array
        Stationary sequences, of shape `size`.

    See Also
    --------
    armax : Clusters that decay geometrically.
    max_moving_average : Clusters of two.

    References
    ----------
    Leadbetter, Lindgren and Rootzén (1983), *Extremes and Related Properties of Random Sequences
    and Processes*, chapter 4.

    Examples
    --------
    >>> round(float(gaussian_ar(100_000, phi=0.7, rng=1).std()), 1)
    1.0
    """
    from scipy.signal import lfilter

    if not -1 < phi < 1:
        raise DataError(f"phi must lie between -1 and 1, but is {phi}.")
    noise = np.random.default_rng(rng).standard_normal(_shape(size))
    noise[..., 1:] *= np.sqrt(1 - phi**2)
    return lfilter([1.0], [1.0, -phi], noise)


def _shape(size: int | tuple[int, ...]) -> tuple[int, ...]:
    shape = size if isinstance(size, tuple) else (size,)
    for length in shape:
        check_count("size", length)
    return shape
