"""The posterior of any likelihood model."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Seed, Values
from evtlearn._core.checks import as_floats, check_count
from evtlearn._core.progress import track
from evtlearn.errors import FitError, warn
from evtlearn.inference.bayes.sample import Sample, credible_kind, credible_shares, credible_table
from evtlearn.inference.estimate import Estimate
from evtlearn.inference.model import DerivedParameters
from evtlearn.inference.result import M, Result


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Posterior(Sample, Result[M]):
    """What ``fit.posterior()`` returns. It answers the questions that its fit answers.

    Estimates are medians, and intervals are equal-tailed credible ones. So ``ci`` is ``"auto"`` or
    ``"credible"``, or None for the median alone, and ``n_boot`` and ``rng`` play no part.
    """

    _fit: Estimate[M]
    _model: M
    _theta: Array  # the fit's
    _thetas: Array  # a row a draw, chain after chain
    _peak: Array
    _priors: dict[str, str]

    @property
    def nobs(self) -> int:
        """The number of independent observations."""
        return self._model.nobs

    @property
    def priors(self) -> pd.Series:
        """Each parameter's prior, in words."""
        return pd.Series(self._priors, name="prior")

    @property
    def map(self) -> pd.Series:
        """The maximum of likelihood times prior, with each prior on the scale that states it.

        With the Martins–Stedinger prior this is their generalised maximum-likelihood estimate.
        """
        return replace(self._fit, _theta=self._peak).params.rename("map")

    def derive(
        self,
        function: Callable[[Any], Values],
        level: float = 0.95,
        *,
        n_draws: int = 1000,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Give a credible interval for anything that the fit can compute.

        Parameters
        ----------
        function : callable
            Takes a fit that holds one draw's parameters, and returns a number, a Series, or a
            table with the column ``estimate``, as in ``lambda fit: fit.chi(ci=None)``. Its
            ``loglik``, ``aic`` and ``bic`` are those of the draw.
        level : float
            The probability of the interval.
        n_draws : int
            How many draws to use, evenly spread through the chains.
        progress : bool
            Whether slow work shows a progress bar.

        Returns
        -------
        DataFrame
            A row for each number that `function` gives: ``estimate``, ``lower`` and ``upper``.
        """
        check_count("n_draws", n_draws)
        chosen = self._spread(n_draws)
        logliks = self._fit._logliks(chosen)
        results = [
            function(self._fit._moved_to(chosen[k], float(logliks[k])))
            for k in track(range(len(chosen)), "draws", progress)
        ]
        results = [r["estimate"] if isinstance(r, pd.DataFrame) else r for r in results]
        values = as_floats(results, "The function's results").reshape(len(chosen), -1)
        table = credible_table(values, level)
        return table.set_axis(results[0].index) if isinstance(results[0], pd.Series) else table

    def _spread(self, count: int) -> Array:
        total = len(self._thetas)
        return self._thetas[np.linspace(0, total - 1, min(count, total)).astype(int)]

    def _interval_kind(self, ci: str | None) -> str | None:
        return credible_kind(ci)

    def _intervals(
        self,
        derived: DerivedParameters,
        ci: str | None,
        level: float,
        n_boot: int = 1000,
        rng: Seed = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        wanted = self._interval_kind(ci)
        table = self._credible(derived, level)
        return table if wanted else table[["estimate"]]

    def _credible(self, derived: DerivedParameters, level: float) -> pd.DataFrame:
        """Tabulate as `credible_table` does, without ever holding every draw of every number."""
        shares, picked, undefined = credible_shares(level)[:, None], [], 0.0
        for values in derived.batches(self._thetas):
            count = (~np.isnan(values)).sum(axis=0)
            ranks = np.ceil(shares * count - 1).astype(int)
            # A report may reverse the order, so the same ranks are also counted from the top.
            both = np.vstack([ranks, count - 1 - ranks])
            picked.append(np.take_along_axis(np.sort(values, axis=0), both, axis=0))
            undefined = max(undefined, 1 - count.min() / len(values))
        if undefined > 0.01:
            warn(f"The quantity is undefined in {undefined:.0%} of the draws, left out here.")
        rising, falling = np.split(derived.report(np.hstack(picked)), 2)
        ends = np.where(rising[1] > rising[2], falling, rising)
        return pd.DataFrame(ends.T, columns=["estimate", "lower", "upper"])

    @cached_property
    def _deviances(self) -> tuple[float, float]:  # type: ignore[override]
        if not self._model.independent:
            raise FitError("DIC needs a true likelihood. Compare these models by the fits' aic.")
        deviance = -2 * self._fit._logliks(np.vstack([self._thetas, self._thetas.mean(axis=0)]))
        return float(deviance[:-1].mean()), float(deviance[-1])
