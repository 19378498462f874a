"""Write an estimate and its limits with the digits that the interval supports."""

from collections.abc import Iterable

import numpy as np
import pandas as pd


def rounded(row: Iterable[float]) -> list[str]:
    """Round to the second digit of the distance to the nearer limit.

    A limit that lies much farther out keeps three digits of its own distance.

    Examples
    --------
    >>> rounded([31206.7, 22345.1, 161234.9])
    ['31200', '22300', '161000']
    >>> rounded([1504.6884, 1504.4904, float("inf")])
    ['1504.69', '1504.49', 'no limit']
    """
    estimate, *limits = row
    reaches = [abs(limit - estimate) for limit in limits]
    known = [reach for reach in reaches if 0 < reach < np.inf]
    place = _place(min(known)) - 1 if known else _place(estimate) - 2
    return [
        _text(estimate, place),
        *(
            _text(limit, max(place, _place(reach) - 2) if reach in known else place)
            for limit, reach in zip(limits, reaches, strict=True)
        ),
    ]


def rounded_levels(levels: pd.DataFrame) -> pd.DataFrame:
    """Write each row of a table of return levels, and its period."""
    rows = [rounded(row) for row in levels.to_numpy()]
    return pd.DataFrame(rows, levels.index.map("{:g}".format), levels.columns)


def as_measured(values: Iterable[float]) -> list[str]:
    """Write data with their own decimals, or to four digits of their spread if those run on."""
    x = np.array(list(values))
    finite = x[np.isfinite(x)]
    spread = np.ptp(np.quantile(finite, [0.1, 0.9])) if finite.size else 0
    most = max(4 - _place(spread or np.abs(finite).max(initial=0)), 0)
    exact = (k for k in range(most + 2) if np.allclose(finite.round(k), finite, rtol=1e-7, atol=0))
    decimals = next(exact, max(most - 1, 0))
    return [f"{value:.{decimals}f}" if np.isfinite(value) else "" for value in x]


def _place(value: float) -> int:
    """Return the power of ten of the first digit."""
    return int(np.floor(np.log10(abs(value)))) if 0 < abs(value) < np.inf else 0


def _text(value: float, place: int) -> str:
    if not np.isfinite(value):
        return "not found" if np.isnan(value) else "no limit"
    value = round(float(value), -place) + 0.0
    if abs(value) >= 1e10 or place < -9:
        return f"{value:.{max(_place(value) - place, 0)}e}"
    return f"{value:.{max(-place, 0)}f}"
