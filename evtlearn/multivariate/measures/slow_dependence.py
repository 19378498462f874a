"""What an estimate of η looks like when η = 1, but χ(u) is slow to settle.

There are two yardsticks. The logistic pair stands for max-stable ones, whose χ(u) depends on little
but their χ. Student's t with four degrees of freedom nears its limit only like √(1 − u). Each
function of p gives P(both are in their top share p), with a row for each p and a column for each
strength of dependence, from none to complete.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import stdtrit

from evtlearn._core.arrays import Array

LEAST_CHI = 0.1
_STRENGTHS = np.linspace(0, 1, 201)


def logistic(p: Array) -> Array:
    """Return 2p − 1 + (1 − p)^θ, with θ = 2 − χ."""
    return 2 * p[:, None] + np.expm1(np.log1p(-p[:, None]) * (2 - _STRENGTHS))


def student(p: Array) -> Array:
    """Return (1/π) ∫ (1 + q²/(4 sin²φ))⁻² dφ from 0 to π/4 + ½ arcsin ρ, for the quantile q ≥ 0.

    A negative quantile follows by symmetry.
    """
    p, angles = p[:, None], (_STRENGTHS[1:] + _STRENGTHS[:-1]) * np.pi / 4
    slices = (1 + (stdtrit(4, p) / (2 * np.sin(angles))) ** 2) ** -2 / (2 * angles.size)
    return np.maximum(2 * p - 1, 0) + np.pad(slices.cumsum(axis=1), ((0, 0), (1, 0)))


def typical_tail(family: Callable[[Array], Array], joint: int, margin: Array, size: int) -> Array:
    """Return the values of T/t that are typical of a family, as `statistics.minimum_tails` would.

    Of `size` rows, `joint` pass t in both variables. `margin` holds the Pareto values over t of
    those that pass it in one, largest first, and lends the result its ties. The family's member is
    the one with the same two counts, or that with χ = `LEAST_CHI` if it is more dependent.
    """
    p = (margin.size + 0.5) / (size + 1) * np.geomspace(1e-7, 1, 100)
    both, columns = family(p), np.arange(_STRENGTHS.size)
    column = max(
        np.interp((joint + 0.5) / (size + 1), both[-1], columns),
        np.interp(LEAST_CHI, both[0] / p[0], columns),
    )
    curve = np.log(both @ np.maximum(1 - np.abs(columns - column), 0))
    counts = np.arange(joint + 1) + 0.5
    levels = np.interp(np.log(counts / (size + 1)), curve, np.log(p))
    places = 0.5 + (margin.size + 0.5) * np.exp(levels[:-1] - levels[-1])
    return 1 / np.interp(places, np.arange(margin.size) + 1, 1 / margin)
