"""Agencies store many values as whole tenths."""

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.readers.context import Log, quoted


def is_whole(values: Array) -> bool:
    """Say whether no value has a fraction."""
    return bool(np.nansum(values % 1) == 0)


def rescaled(values: Array, divisor: float, name: str, log: Log) -> Array:
    """Convert from the stored unit, unless fractions show that someone has done so already."""
    if divisor == 1 or is_whole(values):
        return values / divisor
    log.say(f"{quoted(name)} has decimals, which the agency's own files lack, so was not rescaled.")
    return values
