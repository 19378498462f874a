"""A fitted Gaussian tail model: its correlations, and the chances of joint exceedances."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data, Seed
from evtlearn._core.checks import check_count
from evtlearn.errors import FitError, warn
from evtlearn.inference.bayes.priors import joint_prior, martins_stedinger
from evtlearn.inference.bayes.target import Target
from evtlearn.inference.fit import Fit
from evtlearn.inference.model import DerivedParameters
from evtlearn.multivariate.gaussian_tail import diagnostics
from evtlearn.multivariate.gaussian_tail.adjusted import adjusted
from evtlearn.multivariate.gaussian_tail.events import etas, events
from evtlearn.multivariate.gaussian_tail.marginals import Marginals
from evtlearn.multivariate.gaussian_tail.model import GaussianTailModel
from evtlearn.multivariate.gaussian_tail.posterior import GaussianTailPosterior
from evtlearn.multivariate.gaussian_tail.sampling import sample

_STEP = 1e-5


@dataclass(frozen=True, repr=False, eq=False)
class GaussianTailFit(Marginals, Fit[GaussianTailModel]):
    """The result of `fit_gaussian_tail`. `Fit` describes the arguments for intervals.

    ``ci="auto"`` is the delta method with the sandwich covariance, since a profile or a bootstrap
    of so many parameters takes minutes. `loglik` is the pairwise one, which cannot be compared
    with another model's.
    """

    def _posterior_type(self) -> type[GaussianTailPosterior]:
        return GaussianTailPosterior

    @property
    def correlation(self) -> pd.DataFrame:
        """The correlation matrix on the normal scale, which is positive definite."""
        names = self._model.frame.columns
        return pd.DataFrame(self._model.correlation(self._theta), names, names)

    def eta(
        self,
        ci: str | None = "auto",
        level: float = 0.95,
        *,
        n_boot: int = 1000,
        rng: Seed = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Estimate each pair's coefficient of tail dependence, η = (1 + ρ)/2.

        This is the limit. At any level that data reach, `evtlearn.eta` of the model's own
        simulations is lower when ρ > 0.

        Parameters
        ----------
        ci, level, n_boot, rng, progress : optional
            The kind of interval, its level, and the options of a bootstrap; see `Fit`.

        Returns
        -------
        DataFrame
            By pair: ``estimate``, ``lower`` and ``upper``.

        Examples
        --------
        >>> import evtlearn as evt
        >>> fit = evt.multivariate.fit_gaussian_tail(evt.datasets.load("wave_surge"), block=50)
        >>> fit.eta().round(2).to_numpy().tolist()
        [[0.83, 0.75, 0.88]]
        """
        table = self._intervals(etas(self._model), ci, level, n_boot, rng, progress)
        return table.set_axis(self._model.pair_labels)

    def probability(
        self,
        levels: Data,
        at_least: int | Sequence[int] | None = None,
        *,
        ci: str | None = "auto",
        level: float = 0.95,
        n_boot: int = 1000,
        rng: Seed = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        r"""Estimate the chance that, in one row, at least k variables exceed their levels.

        .. math:: P\Big(\sum_j 1[Z_j > \Phi^{-1}\{F_j(x_j)\}] \ge k\Big), \qquad Z \sim N(0, R)

        Parameters
        ----------
        levels : a number, one for each column, a dict or Series by column, or a table of rows
            In the data's units, at or beyond the thresholds. Columns that labelled levels leave
            out play no part.
        at_least : int or list of int, optional
            By default, all.
        ci, level, n_boot, rng, progress : optional
            The kind of interval, its level, and the options of a bootstrap; see `Fit`.

        Returns
        -------
        DataFrame
            By k, and by row of a table of levels: ``estimate``, ``lower`` and ``upper``. A delta
            interval is symmetric on the logit scale. ``attrs["error"]`` lists the relative standard
            errors of the integration, which aims at 0.2% however rare the event and warns at 5%.

        Examples
        --------
        >>> import evtlearn as evt
        >>> fit = evt.multivariate.fit_gaussian_tail(evt.datasets.load("wave_surge"), block=50)
        >>> fit.probability({"wave": 9, "surge": 0.6}, [1, 2])["estimate"].round(4).to_dict()
        {1: 0.0046, 2: 0.0004}
        """
        derived, index, stderrs = events(self._model, self._theta, levels, at_least, progress)
        table = self._intervals(derived, ci, level, n_boot, rng, progress)
        if self.regular and ci in ("auto", "delta") and table.isna().any(axis=None):
            warn(
                "The fit puts this event beyond an end point of a margin, so its interval is NaN. "
                "Ask about lower levels, or use fit.posterior()."
            )
        table.attrs["error"] = stderrs
        return table.set_axis(index)

    def posterior(
        self,
        prior: Any = None,
        *,
        chains: int = 16,
        draws: int = 1000,
        warmup: int = 200,
        rng: Seed = None,
        progress: bool = True,
    ) -> GaussianTailPosterior:
        r"""Sample the posterior, with the pairwise likelihood adjusted to match the sandwich.

        .. math:: \pi(\theta \mid x) \propto \pi(\theta)
            \exp \ell\{\hat\phi + C(\phi - \hat\phi)\}

        Here φ is θ with each correlation as atanh ρ.

        Parameters
        ----------
        prior, chains, draws, warmup, rng, progress : optional
            As for `Fit.posterior`.

        Returns
        -------
        GaussianTailPosterior
            The draws, which answer the same questions as the fit.

        References
        ----------
        Ribatet, Cooley and Davison (2012), *Statistica Sinica* 22, 813–845.

        Examples
        --------
        >>> import evtlearn as evt
        >>> fit = evt.multivariate.fit_gaussian_tail(evt.datasets.load("wave_surge"), block=50)
        >>> fit.posterior(draws=200, rng=1, progress=False).eta()["estimate"].round(1).tolist()
        [0.8]
        """
        return super().posterior(
            prior, chains=chains, draws=draws, warmup=warmup, rng=rng, progress=progress
        )

    def simulate(self, size: int, rng: Seed = None) -> pd.DataFrame:
        """Draw independent rows in the data's units.

        Values below a threshold follow that column's data, but their dependence is only a guess.

        Parameters
        ----------
        size : int
            The number of rows.
        rng : int or Generator, optional
            The seed.

        Returns
        -------
        DataFrame
            A column a variable.
        """
        check_count("size", size)
        model = self._model
        root = np.linalg.cholesky(model.correlation(self._theta))
        z = np.random.default_rng(rng).standard_normal((size, model.dim)) @ root.T
        rows = model.signs * model.from_normal(self._theta, z)
        return pd.DataFrame(rows, columns=model.frame.columns)

    def plot_data(self, kind: str) -> pd.DataFrame:
        """Return the numbers behind ``plot(kind)``, in the columns ``model`` and ``data``.

        Parameters
        ----------
        kind : str
            One of the kinds of `plot`, other than ``"all"``.

        Returns
        -------
        DataFrame
            A row a plotted point.
        """
        return diagnostics.plot_data(self._model, self._theta, kind)

    def plot(self, kind: str = "all", ax: Any = None) -> Any:
        """Draw the fit against the data, and return the axes.

        Parameters
        ----------
        kind : {"all", "margins", "chi", "counts"}
            A quantile plot of all the excesses; χ(u) averaged over the pairs, as the level rises;
            and the number of complete rows in which at least k variables pass their thresholds.
        ax : Axes, optional
            Where to draw: three of them for ``"all"``.

        Returns
        -------
        Axes or array of Axes
            The axes that were drawn on.
        """
        return diagnostics.plot(self._model, self._theta, kind, ax)

    @property
    def _default_ci(self) -> str:
        return "delta"

    def _logliks(self, thetas: Array) -> Array:
        # The shares are not listed as parameters, but the likelihood depends on them.
        return np.array([self._model.loglik_in_units(theta) for theta in thetas])

    def _target(self, prior: Any) -> Target:
        if not self.regular:
            raise FitError(f"The posterior needs the fit's standard errors. {self.notes[0]}")
        if isinstance(prior, str) and prior == "martins_stedinger":
            prior = {f"xi:{name}": martins_stedinger() for name in self._model.frame}
        model = adjusted(self._model, self._theta)
        return Target(model, joint_prior(model, prior), self._theta, None)

    def _explore(self, target: Target, peak: Array, covariance: Array, *run: Any) -> Array:
        return sample(self._model, target, peak, covariance, *run)

    def _slopes(self, derived: DerivedParameters) -> Array:
        # All the numbers share one stencil, and so one correlation matrix at each point.
        steps = _STEP * np.eye(self._theta.size)
        ahead, behind = derived.at(self._theta + np.stack([steps, -steps]))
        with np.errstate(invalid="ignore"):
            return (ahead - behind).T / (2 * _STEP)

    def _view(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        table = self.summary()[["estimate", "stderr"]]
        return f"{self._model.title}, by pairwise likelihood", table, self.notes
