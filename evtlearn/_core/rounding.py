"""Find the lattice on which rounded values lie."""

from typing import NamedTuple

import numpy as np

from evtlearn._core.arrays import Array, Numbers, Same

# Steps of 0.254 mm that are stored to 0.1 mm lie up to 0.197 of a step from their lattice.
NEAR = 0.22
_NEARLY_ALL = 0.95
_FRACTIONS = 1 / np.arange(1, 9)


class Lattice(NamedTuple):
    """The numbers origin + k × step, for whole k."""

    step: float
    origin: float

    def position(self, x: Same) -> Same:
        """Return k, which is whole for a value on the lattice."""
        return (x - self.origin) / self.step

    def offset(self, x: Numbers) -> Array:
        """Return the signed distance to the nearest lattice value, in steps."""
        k = self.position(x)
        return k - np.rint(k)

    def nearest(self, x: Numbers) -> Array:
        """Round to the lattice."""
        return x - self.step * self.offset(x)

    def boundary(self, threshold: Array, x: Array) -> Array:
        """Return the point midway between the lattice values on either side of each threshold.

        The record `x` shows how the lattice values were stored, which decides whether one that
        is almost at the threshold exceeds it.
        """
        last = np.floor(self.position(threshold) + 0.01)
        close = x[(x > threshold.min() - self.step) & (x < threshold.max() + self.step)]
        stored = np.unique(close[np.abs(self.offset(close)) < NEAR])
        k = np.concatenate([[-np.inf], np.rint(self.position(stored)), [np.inf]])
        split = np.searchsorted(stored, threshold, side="right")
        last = np.maximum(np.minimum(last, k[split + 1] - 1), k[split])
        decimals = 9 - int(np.log10(self.step))
        return np.round(self.origin + (last + 0.5) * self.step, decimals)


def lattice_through(x: Array, step: float) -> Lattice:
    """Return the lattice with this step that passes nearest the values."""
    turns = np.exp(2j * np.pi * (x - x[0]) / step)
    mean = Lattice(step, x[0] + step * np.angle(turns.mean()) / (2 * np.pi))
    # The median is exact in spite of a few stray values.
    median = Lattice(step, mean.origin + step * float(np.median(mean.offset(x))))
    through_zero = Lattice(step, 0.0)
    scatter, from_zero = np.abs(median.offset(x)), np.abs(through_zero.offset(x))
    if np.mean(scatter < 0.01) >= 0.8:
        return through_zero if np.median(from_zero) < 1e-3 else median
    return through_zero if np.mean(from_zero < NEAR) >= _NEARLY_ALL else mean


def rounding_step(values: Numbers) -> float | None:
    """Return the step of the coarsest lattice on which nearly all of the values lie.

    The lattice need not pass through zero, and may have been rounded again after a change of
    units. The result is None for continuous values, and may be for a step far below their gaps.

    Examples
    --------
    >>> rounding_step([3.25, 4.75, 3.75, 3.25, 6.25])
    0.5
    >>> rounding_step(np.round(0.254 * np.arange(100).repeat(2), 1))
    0.254
    >>> rounding_step(np.sqrt([2, 3, 5, 7, 11])) is None
    True
    """
    x = np.asarray(values, dtype=float).ravel()
    levels, counts = distinct(x[np.isfinite(x)])
    if levels.size < 2:
        return None
    gaps = np.sort(levels[1:] - levels[:-1])
    if counts.max() == 1:
        # A few values are enough to rule a lattice out.
        if levels.size < 4 or _exact_step(levels[:8], counts[:8], [gaps[0]], 0.7) is None:
            return None
        return _exact_step(levels, counts, [gaps[0], gaps[gaps.size // 4]], _NEARLY_ALL)
    second, first = levels[np.argsort(counts)[-2:]]
    usual = gaps[gaps.size // 4]
    step = _exact_step(levels, counts, [gaps[0], usual, abs(first - second)], _NEARLY_ALL)
    if step is None or usual > 1.9 * step:
        return _converted_step(levels, usual) or step
    return step


def distinct(x: Array) -> tuple[Array, Array]:
    """Return the sorted values and their counts, merging those that only arithmetic parted."""
    if not x.size:
        return x, x
    x = np.sort(x)
    new = np.ones(x.size + 1, bool)
    new[1:-1] = x[1:] - x[:-1] > 1e-13 * max(-x[0], x[-1])
    starts = new.nonzero()[0]
    return x[starts[:-1]], starts[1:] - starts[:-1]


def _exact_step(levels: Array, counts: Array, gaps: list[float], share: float) -> float | None:
    """Try whole fractions of some gaps, also cut to three digits to undo float32's error."""
    steps = np.multiply.outer([*gaps, *(float(f"{gap:.3g}") for gap in gaps)], _FRACTIONS).ravel()
    mode = counts.argmax()
    k = (levels - levels[mode]) / steps[:, None]
    # A gap's error adds up along the lattice. Without ties, allowing for that admits chance fits.
    error = 2.5e-7 * max(-levels[0], levels[-1]) / steps[:, None]
    tolerance = np.minimum(error * (1 + np.abs(k)) if counts[mode] > 1 else error, 0.01)
    # The commonest value, such as a dry day's zero, is on every lattice and is no evidence.
    held = (np.abs(k - np.rint(k)) <= tolerance) @ counts - counts[mode]
    steps = steps[held >= share * (counts.sum() - counts[mode])]
    if not steps.size:
        return None
    # The candidates that stand for one lattice differ a little, and the shortest is the one meant.
    same = steps[steps > 0.999 * steps.max()]
    return min((float(f"{step:.10g}") for step in same), key=lambda step: len(repr(step)))


def _converted_step(levels: Array, gap: float) -> float | None:
    """Find a lattice that the values only lie near, by counting the steps in ever longer gaps."""
    if levels.size < 5:
        return None
    gaps = np.diff(levels)
    step = gaps[(gaps > 0.6 * gap) & (gaps < 1.6 * gap)].mean()
    for longest in (2.5, 8, np.inf):
        short = gaps[gaps < longest * step]
        step = short.sum() / np.rint(short / step).sum()
    k = np.append(0, np.rint(gaps / step).cumsum())
    k -= k.mean()
    step = k @ levels / (k @ k)
    errors = np.sort(np.abs(levels - levels.mean() - step * k)) / step
    kept = int(np.ceil(_NEARLY_ALL * levels.size))
    error = errors[kept - 1]
    # Unrelated values would each come this near with probability 2 × error.
    if error > NEAR or (2 * error) ** (kept - 2) > 1e-4:
        return None
    return _shortest(step, step * (min(2 * error, 0.05) + 1e-9) / np.ptp(k))


def _shortest(number: float, tolerance: float) -> float:
    """Return the decimal with the fewest digits within the tolerance."""
    decimals = (float(f"{number:.{digits}g}") for digits in range(1, 18))
    return next(short for short in decimals if abs(short - number) <= tolerance)
