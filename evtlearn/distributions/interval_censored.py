"""The log-likelihood of values known only to lie in an interval, with its derivatives.

With t(x) = (1 + ξz)^(−1/ξ), and Δ = t(lower end) − t(upper end), a point contributes

    log Δ                                   if it exceeds a threshold,
    −t(upper end) + log(1 − exp(−Δ))        if it is the maximum of a block,
    −t(x)                                   if it is a threshold, which has no interval.

The weights are those of `derivatives`: a maximum has both events and exposure.
"""

import numpy as np

from evtlearn._core.arrays import Array, Numbers
from evtlearn.distributions.derivatives import GRADIENT, VALUE, point_terms, point_values
from evtlearn.distributions.reduced import reduce

# Below this Δ/t the difference loses more digits than density × width does, whose error is its
# square over 24.
_NARROW = 1e-4
# Beyond this Δ, exp(−Δ) is lost in rounding, so the lower end does not matter.
_WIDE = 50.0
_ROW, _COLUMN = np.triu_indices(3)
_GOLDEN = (np.sqrt(5) - 1) / 2


def interval_values(z: Array, width: Array, xi: Array, events: Numbers, exposure: Numbers) -> Array:
    """Return ℓ at each point. Both the midpoint `z` and the `width` are in units of σ."""
    with np.errstate(all="ignore"):
        top, mass = _ends(z, width, xi, events)
        sizes = np.where(exposure > 0, np.log(-np.expm1(-mass)), np.log(mass))
        value = _times(events, sizes) - _times(exposure, top)
        if (narrow := _is_narrow(top, mass, events)).any():
            value = np.where(narrow, point_values(z, -np.log(width), xi, events, exposure), value)
    return value


def interval_terms(z: Array, width: Array, xi: Array, events: Numbers, exposure: Numbers) -> Array:
    """Return ℓ and its derivatives as `point_terms` does. `include_scale` then takes no events."""
    with np.errstate(all="ignore"):
        top, mass = _ends(z, width, xi, events)
        half = np.where(events > 0, width / 2, 0.0)
        is_maximum = np.greater(exposure, 0)
        open_below = is_maximum & ~(mass < _WIDE)
        upper = _minus_t(z + half, xi, (top > 0) & (events + exposure > 0))
        change = upper - _minus_t(z - half, xi, (events > 0) & ~open_below)

        # ℓ is a function of Δ whose slope is 1/size, and whose curvature is −bend/size².
        size, bend = np.where(is_maximum, np.expm1(mass), mass), np.exp(_times(is_maximum, mass))
        terms = np.where((events > 0) & ~open_below, change / size, 0.0)
        slope = terms[GRADIENT]
        terms[4:] -= np.where(open_below, 0.0, bend) * slope[_ROW] * slope[_COLUMN]
        terms *= events
        terms += exposure * upper
        terms[VALUE] = interval_values(z, width, xi, events, exposure)

        if (narrow := _is_narrow(top, mass, events)).any():
            at = [np.broadcast_to(v, z.shape)[narrow] for v in (z, xi, events, exposure)]
            density = point_terms(*at)
            density[2] -= at[2]
            terms[1:, narrow] = density[1:]
    return terms


def spread_variates(z: Array, width: Array, xi: Array, ranks: Array, maxima: bool) -> Array:
    """Return reduced variates that spread tied values evenly over their interval's probability.

    These are the quantile residuals of Dunn and Smyth (1996), with multiples of the golden ratio
    in place of random numbers, so that the same data always give the same residuals.
    """
    above = (0.5 + _GOLDEN * ranks) % 1
    with np.errstate(all="ignore"):
        top, mass = _ends(z, width, xi, 1.0)
        return -np.log(top + (-np.log1p(above * np.expm1(-mass)) if maxima else above * mass))


def _ends(z: Array, width: Array, xi: Array, events: Numbers) -> tuple[Array, Array]:
    """Return t at the upper end, and Δ. Outside the support t is 0 above and inf below."""
    half = np.where(events > 0, width / 2, 0.0)
    top = np.exp(-reduce(z + half, xi))
    return top, np.exp(-reduce(z - half, xi)) - top


def _is_narrow(top: Array, mass: Array, events: Numbers) -> Array:
    # The floor sends a value so far out that t underflows to the density too.
    return (events > 0) & (mass < _NARROW * top + 1e-300)


def _minus_t(z: Array, xi: Array, wanted: Array) -> Array:
    """Return −t and its derivatives, or zeros where they are not wanted."""
    return point_terms(np.where(wanted, z, 0.0), xi, 0.0, 1.0 * wanted)


def _times(weight: Numbers, term: Array) -> Array:
    """Multiply, so that a weight of zero cancels even an infinite term."""
    return np.where(weight > 0, weight * term, 0.0)
