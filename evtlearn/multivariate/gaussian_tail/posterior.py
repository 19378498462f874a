"""The posterior of the Gaussian tail model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from evtlearn._core.arrays import Values
from evtlearn._core.checks import check_count, check_fraction
from evtlearn.inference.bayes.evidence import warn_if_few_carry
from evtlearn.inference.bayes.posterior import Posterior
from evtlearn.inference.bayes.sample import credible_table
from evtlearn.multivariate.gaussian_tail.quantities import etas, events


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class GaussianTailPosterior(Posterior[Any]):
    """What ``fit_gaussian_tail(...).posterior()`` returns.

    By default each canonical partial correlation is uniform on (−1, 1). That prior depends on the
    order of the columns, which matters only when there are few exceedances.
    """

    @property
    def correlation(self) -> pd.DataFrame:
        """The posterior mean of the correlation matrix, which is valid where medians may not be."""
        model = self._fit._model
        names = model.frame.columns
        return pd.DataFrame(model.correlation(self._spread(4000)).mean(axis=0), names, names)

    def eta(self, level: float = 0.95) -> pd.DataFrame:
        """Give the median and credible interval of each pair's η = (1 + ρ)/2."""
        model = self._fit._model
        return self._credible(etas(model), level).set_axis(model.pair_labels)

    def probability(
        self,
        levels: Values,
        at_least: int | Sequence[int] | None = None,
        *,
        level: float = 0.95,
        n_draws: int = 1000,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Give a credible interval for `GaussianTailFit.probability`, from `n_draws` of the draws.

        The column ``predictive`` is the posterior mean: the chance of the event with the
        parameters' uncertainty counted in. For a rare event it is well above the median.
        """
        check_count("n_draws", n_draws)
        check_fraction("level", level)
        centre = self._thetas.mean(axis=0)
        quantities, index, errors = events(self._fit._model, centre, levels, at_least, progress)
        chances = quantities.report(quantities.at(self._spread(n_draws)))
        warn_if_few_carry(chances.T, len(chances), "n_draws=")
        table = credible_table(chances, level).assign(predictive=chances.mean(axis=0))
        table.attrs["error"] = errors
        return table.set_axis(index)
