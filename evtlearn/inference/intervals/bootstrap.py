"""Refit a model on simulated or resampled data (Davison and Hinkley 1997)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import CHUNK_VALUES, Array, Seed, chunks
from evtlearn._core.checks import check_count
from evtlearn._core.display import Tabular
from evtlearn._core.progress import track
from evtlearn.errors import FitError, warn


@dataclass(frozen=True, repr=False, eq=False)
class Bootstrap(Tabular):
    """The estimates from bootstrap refits.

    Attributes
    ----------
    params : DataFrame
        A row for each refit that succeeded.
    failed : int
        How many refits had no estimate and are left out.
    kind : str
        ``"parametric"`` or ``"nonparametric"``.
    """

    params: pd.DataFrame
    failed: int
    kind: str

    @property
    def stderr(self) -> pd.Series:
        """The standard deviation of each parameter over the refits."""
        return self.params.std().rename("stderr")

    def _view(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        table = pd.DataFrame({"median": self.params.median(), "stderr": self.stderr})
        heading = f"{self.kind.capitalize()} bootstrap"
        return heading, table, [f"{len(self.params)} refits succeeded and {self.failed} failed."]


def replicate(
    refit: Callable[[int, np.random.Generator], Array],
    nobs: int,
    n_boot: int,
    rng: Seed,
    progress: bool,
) -> tuple[Array, int]:
    """Return θ from each refit that succeeded, and the number that failed."""
    check_count("n_boot", n_boot, least=2)
    generator = np.random.default_rng(rng)
    parts = chunks(n_boot, nobs, 8 * CHUNK_VALUES)
    draws = np.concatenate(
        [refit(part.stop - part.start, generator) for part in track(parts, "bootstrap", progress)]
    )
    return keep_successes(draws)


def keep_successes(draws: Array) -> tuple[Array, int]:
    """Drop the rows of failed refits and count them, with a warning if that may matter."""
    succeeded = ~np.isnan(draws).any(axis=1)
    total, failed = len(draws), int((~succeeded).sum())
    if failed > total / 2:
        raise FitError(
            f"{failed} of {total} bootstrap refits had no estimate, so the rest would mislead. "
            "Use a simpler model (xi=0), method='pwm', or more data."
        )
    # Fewer than this cannot move the ends of a 95% interval far.
    if failed > total / 100:
        warn(
            f"{failed} of {total} bootstrap refits had no estimate and are left out, "
            "so the result understates the uncertainty."
        )
    return draws[succeeded], failed


def percentiles(values: Array, level: float) -> Array:
    """Return the equal-tailed percentile interval of each column, which may hold infinities."""
    tail = (1 - level) / 2
    undefined = np.isnan(values).mean(axis=0)
    if (undefined > 0.01).any():
        warn(f"The quantity is undefined in {undefined.max():.0%} of the refits, left out here.")
    quantile: Any = np.nanquantile if undefined.any() else np.quantile
    with np.errstate(invalid="ignore"):
        smooth = quantile(values, [tail, 1 - tail], axis=0, method="weibull")
    stepped = quantile(values, [tail, 1 - tail], axis=0, method="nearest")
    return np.where(np.isnan(smooth), stepped, smooth)
