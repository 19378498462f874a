"""Type aliases, and the rule that labels survive: pandas in, pandas out."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Values: TypeAlias = Any  # a number, list, array, Series or DataFrame
Seed: TypeAlias = int | np.random.Generator | None

# About this many numbers an array keeps a whole likelihood evaluation in the processor's cache.
CHUNK_VALUES = 12_000
# Where the aim is only to bound memory, larger pieces save calls.
BATCH_VALUES = 500_000


def labelled_like(template: Values, result: Array) -> Values:
    """Give `result` the labels of `template` if it has any; unwrap a single number."""
    if isinstance(template, pd.Series) and result.shape == template.shape:
        return pd.Series(result, index=template.index, name=template.name)
    if isinstance(template, pd.DataFrame) and result.shape == template.shape:
        return pd.DataFrame(result, index=template.index, columns=template.columns)
    return float(result) if np.ndim(result) == 0 else result


def chunks(count: int, width: int, budget: int = CHUNK_VALUES) -> list[slice]:
    """Split `count` rows of `width` numbers into slices of about `budget` numbers."""
    rows = max(1, budget // max(1, width))
    return [slice(start, min(start + rows, count)) for start in range(0, count, rows)]
