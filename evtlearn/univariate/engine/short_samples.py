"""Where large-sample theory fails a short sample: a correction for tests, and warnings for limits.

The constants were found by simulation. benchmarks/calibration.py checks them on other seeds.
"""

import numpy as np

from evtlearn.univariate.engine.likelihood import XI, Layout

_FEW = 30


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
        b = [0.0, 4.5, 7.0]
    return 1 + float(np.average(b, weights=larger - smaller)) / nobs


def interval_doubt(
    ci: str, count: float, reach: float, *, free_shape: bool, instead: str | None
) -> str | None:
    """Say so if this kind of interval covers under 92% where it should cover 95%.

    `count` is the number of independent values. `reach` is the reduced variate of the rarest level
    asked about, which is the log of the number of values in its period.
    """
    if ci in ("profile", "calibrated") or not (
        count < _FEW or (free_shape and reach > _reach(count))
    ):
        return None
    name = "delta (Wald)" if ci == "delta" else "bootstrap"
    remedy = f"Use ci='{instead}'" if instead else "Refit with method='mle', and use ci='profile'"
    return (
        f"From a record of this length a {name} interval is too short on its extreme side: the "
        f"truth lies beyond it several times as often as stated. {remedy}"
        f"{'' if reach else ', as in confint'}."
    )


def _reach(count: float) -> float:
    """The error of ξ, about 1/√count, skews that of a level in proportion to its variate."""
    return 0.3 * count**0.5
