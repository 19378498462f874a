"""Each variable's own tail, as a Gaussian tail fit or its posterior gives it."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from evtlearn._core.arrays import Array, Seed, Values
from evtlearn._core.checks import as_floats, check_fraction
from evtlearn.errors import DataError
from evtlearn.inference.result import Result
from evtlearn.multivariate.gaussian_tail.events import marginal_levels
from evtlearn.multivariate.gaussian_tail.model import GaussianTailModel


class Marginals(Result[GaussianTailModel]):
    """The verbs that ask about one variable at a time."""

    @property
    def thresholds(self) -> pd.Series:
        """The value short of which each variable is censored."""
        model = self._model
        return pd.Series(model.signs * model.thresholds, model.frame.columns, name="threshold")

    @property
    def margins(self) -> pd.DataFrame:
        """Each variable's ``threshold``, the fitted ``share`` beyond it, ``sigma`` and ``xi``."""
        log_sigma, xi, t = self._model.margins(self._point_estimate)
        sigma = self._model.scale * np.exp(log_sigma)
        return self.thresholds.to_frame().assign(share=ndtr(-t), sigma=sigma, xi=xi.copy())

    def levels(
        self,
        chance: Values,
        *,
        ci: str | None = None,
        level: float = 0.95,
        n_boot: int = 1000,
        rng: Seed = None,
        progress: bool = True,
    ) -> pd.Series | pd.DataFrame:
        """Return the level that each variable alone exceeds with a given chance in one row.

        Parameters
        ----------
        chance : float or array
            The probabilities of exceedance.
        ci, level, n_boot, rng, progress : optional
            The kind of interval, its level, and the options of a bootstrap; see `Fit`.

        Returns
        -------
        Series or DataFrame
            A Series by variable for one chance, and a row for each of several. With `ci`,
            ``estimate``, ``lower`` and ``upper`` by chance and variable.
        """
        check_fraction("chance", chance)
        chances, smallest = as_floats(chance).ravel(), self.margins["share"].min()
        if (chances > smallest).any():
            raise DataError(
                f"A chance above {smallest:.4g} puts a level below its threshold, where the model "
                "says nothing. Ask about a rarer level, or lower the thresholds."
            )
        derived, columns = marginal_levels(self._model, chances), self._model.frame.columns
        table = self._intervals(derived, ci, level, n_boot, rng, progress)
        if ci is not None:
            labels = [chances, columns.to_flat_index()]
            return table.set_axis(pd.MultiIndex.from_product(labels, names=["chance", "variable"]))
        values = table.to_numpy(copy=True).reshape(-1, len(columns))
        table = pd.DataFrame(values, pd.Index(chances, name="chance"), columns)
        return table if np.ndim(chance) else table.iloc[0]

    @property
    def _point_estimate(self) -> Array:
        return self._theta
