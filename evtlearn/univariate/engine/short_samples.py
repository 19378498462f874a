"""Where large-sample theory fails a short sample: a correction for tests, and warnings for limits.

The constants were found by simulation. benchmarks/calibration.py checks them on other seeds.
"""

import numpy as np

from evtlearn.univariate.engine.likelihood import XI, Layout


def bartlett_factor(layout: Layout, null: Layout, kind_of_data: str, nobs: int, r: int) -> float:
    """Return the mean deviance under the `null` layout, over its degrees of freedom: 1 + b/n.

    Each added coefficient has its own b (Bartlett 1937). That of a location is near the exact one
    of normal regression, and over twice that if the end point must be estimated too.
    """
    larger, smaller = (np.multiply(each.sizes, each.free) for each in (layout, null))
    if kind_of_data == "maxima":
        regression = (larger[0] + smaller[0] + 2) / 2
        b = [regression * (2.8 if layout.free[XI] else 1.25) / r, 3.0 / r, 2.7 / r]
    else:
        b = [0.0, 4.5, 4.5]
    return 1 + float(np.average(b, weights=larger - smaller)) / nobs
