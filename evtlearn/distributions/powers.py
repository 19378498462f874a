"""G(v) = w v^κ₁ + (1 − w) v^κ₂, which bends the lower part of a GPD and leaves its tail alone.

The functions take the GPD's reduced variate h = −log(1 − v), and keep their precision in both
tails.
"""

from typing import NamedTuple

import numpy as np

from evtlearn._core.arrays import Array, Numbers


class Powers(NamedTuple):
    """One power, or with `second` a mixture in which `first` has the given weight."""

    first: Numbers
    second: Numbers | None = None
    weight: Numbers = 1.0

    @property
    def parts(self) -> list[tuple[Numbers, Numbers]]:
        """Each power with its weight."""
        if self.second is None:
            return [(self.first, 1.0)]
        return [(self.first, self.weight), (self.second, 1 - self.weight)]

    @property
    def mean(self) -> Numbers:
        """G′(1), the factor by which the far tail outweighs the GPD's."""
        return sum(kappa * weight for kappa, weight in self.parts)

    def cdf(self, h: Array) -> Array:
        """Return G."""
        return self._below(complement(h))

    def sf(self, h: Array) -> Array:
        """Return 1 − G."""
        return self._above(complement(h))

    def log_slope(self, h: Array) -> Array:
        """Return log G′."""
        t = complement(h)
        terms = [np.log(w * k) + np.where(k == 1, 0, (1 - k) * t) for k, w in self.parts]
        return terms[0] if self.second is None else np.logaddexp(*terms)

    def inverse(self, goal: Array) -> Array:
        """Return the h at which −log G is `goal`."""
        t = goal / self.mean
        # −log G is concave in t = −log v, so Newton's method rises to the root without passing it.
        for _ in range(0 if self.second is None else 100):
            above, below = self._above(t), self._below(t)
            slope = sum(w * k * np.exp(-k * t) for k, w in self.parts) / below
            step = (goal + np.where(above < 0.5, np.log1p(-above), np.log(below))) / slope
            t = t + np.where(np.isfinite(step), step, 0)
            if not (np.abs(step) > 1e-14 * t).any():
                break
        return complement(t)

    def _below(self, t: Array) -> Array:
        return np.asarray(sum(weight * np.exp(-kappa * t) for kappa, weight in self.parts))

    def _above(self, t: Array) -> Array:
        return np.asarray(sum(-weight * np.expm1(-kappa * t) for kappa, weight in self.parts))


def complement(a: Array) -> Array:
    """Take −log p to −log(1 − p), accurately at both ends. It is its own inverse."""
    with np.errstate(all="ignore"):
        return -np.where(a < 0.7, np.log(-np.expm1(-a)), np.log1p(-np.exp(-a)))
