"""A file's list of peaks, and whether some values are still that list.

``attrs`` survive slicing and arithmetic, so the length of a record can outlive the record.
"""

from typing import NamedTuple

import numpy as np

from evtlearn._core.arrays import Array


class PeakList(NamedTuple):
    """All the `peaks` over a `threshold` in so many observed `years`."""

    peaks: Array
    threshold: float
    years: float

    def complete_above(self, values: Array) -> float | None:
        """Return the level above which `values` hold every peak, if they are the largest listed.

        They may have been put in other units. Any other choice or change gives None.
        """
        listed, values = np.sort(self.peaks)[::-1], np.sort(values)[::-1]
        if not 0 < values.size <= listed.size or min(values[0], listed[0]) <= 0:
            return None
        scale = values[0] / listed[0]
        # One or two values are in proportion to too much.
        if scale != 1 and values.size < min(3, listed.size):
            return None
        if not np.allclose(values, scale * listed[: values.size], rtol=1e-6, atol=0):
            return None
        return float(scale * listed[values.size :].max(initial=self.threshold))

    def lowest_threshold(self, values: Array) -> float:
        """Return the level below which `values` are known to lack peaks."""
        if (level := self.complete_above(values)) is not None:
            return level
        return self.threshold if np.isin(values, self.peaks).all() else -np.inf
