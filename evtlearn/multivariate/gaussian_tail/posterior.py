"""The posterior of the Gaussian tail model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data
from evtlearn._core.checks import check_count, check_fraction
from evtlearn.inference.bayes.evidence import warn_if_few_carry
from evtlearn.inference.bayes.posterior import Posterior
from evtlearn.inference.bayes.sample import credible_table
from evtlearn.multivariate.gaussian_tail.events import etas, events
from evtlearn.multivariate.gaussian_tail.marginals import Marginals
from evtlearn.multivariate.gaussian_tail.model import GaussianTailModel


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class GaussianTailPosterior(Marginals, Posterior[GaussianTailModel]):
    """What ``fit_gaussian_tail(...).posterior()`` returns.

    By default each canonical partial correlation is uniform on (−1, 1). That prior depends on the
    order of the columns, which matters only when there are few exceedances.
    """

    @property
    def correlation(self) -> pd.DataFrame:
        """The posterior mean of the correlation matrix, which is valid where medians may not be."""
        model = self._model
        names = model.frame.columns
        return pd.DataFrame(model.correlation(self._spread(4000)).mean(axis=0), names, names)

    def eta(self, level: float = 0.95, *, ci: str | None = "auto") -> pd.DataFrame:
        """Give the median and credible interval of each pair's η = (1 + ρ)/2.

        Parameters
        ----------
        level : float
            The probability of the interval.
        ci : {"auto", "credible", None}
            None leaves out the interval.

        Returns
        -------
        DataFrame
            By pair: ``estimate``, ``lower`` and ``upper``.
        """
        return self._intervals(etas(self._model), ci, level).set_axis(self._model.pair_labels)

    def probability(
        self,
        levels: Data,
        at_least: int | Sequence[int] | None = None,
        *,
        ci: str | None = "auto",
        level: float = 0.95,
        n_draws: int = 1000,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Give a credible interval for `GaussianTailFit.probability`.

        Parameters
        ----------
        levels, at_least : numbers
            The event, as for `GaussianTailFit.probability`.
        ci : {"auto", "credible", None}
            None leaves out the interval.
        level : float
            The probability of the interval.
        n_draws : int
            How many of the draws to use.
        progress : bool
            Whether slow work shows a progress bar.

        Returns
        -------
        DataFrame
            By k: ``estimate``, ``lower`` and ``upper``, and ``predictive``, the posterior mean.
            That is the chance of the event with the parameters' uncertainty counted in; for a rare
            event it is well above the median.
        """
        wanted = self._interval_kind(ci)
        check_count("n_draws", n_draws)
        check_fraction("level", level)
        centre = self._thetas.mean(axis=0)
        derived, index, stderrs = events(self._model, centre, levels, at_least, progress)
        chances = derived.report(derived.at(self._spread(n_draws)))
        warn_if_few_carry(chances.T, len(chances), "n_draws=")
        table = credible_table(chances, level).assign(predictive=chances.mean(axis=0))
        table.attrs["error"] = stderrs
        return (table if wanted else table.drop(columns=["lower", "upper"])).set_axis(index)

    @property
    def _point_estimate(self) -> Array:
        return np.median(self._thetas, axis=0)
