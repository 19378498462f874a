"""The result of a fit, with the verbs that every model shares."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np
import pandas as pd
from scipy.special import ndtri

from evtlearn._core.arrays import BATCH_VALUES, Array, Seed, chunks
from evtlearn._core.checks import check_choice, check_fraction
from evtlearn._core.display import Tabular
from evtlearn.errors import DataError, FitError, warn
from evtlearn.inference.bayes.metropolis import Shape, run_chains
from evtlearn.inference.bayes.posterior import Posterior, sample_posterior
from evtlearn.inference.bayes.priors import joint_prior
from evtlearn.inference.bayes.target import Target, curvature_adjustment
from evtlearn.inference.intervals.bootstrap import Bootstrap, percentiles, replicate
from evtlearn.inference.intervals.covariance import covariances, effective_parameters
from evtlearn.inference.intervals.profile import profile_batches, profile_limits
from evtlearn.inference.intervals.profile_curve import ProfileCurve, trace_profile
from evtlearn.inference.model import DerivedParameters, Model
from evtlearn.inference.numerics import differences

M = TypeVar("M", bound=Model)

INTERVALS = ("auto", "profile", "delta", "bootstrap", "parametric", "nonparametric", None)
_METHOD_NAMES = {
    "mle": "maximum likelihood",
    "pwm": "L-moments",
    "moments": "moments",
    "two_step": "likelihood in two steps",
}
_WITHOUT_LIKELIHOOD = ("pwm", "moments")


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Tabular, Generic[M]):
    """An estimated model. Fitting functions return one; it never changes afterwards.

    Every method that gives an interval takes these arguments:

    ``ci``
        ``"profile"`` (profile likelihood), ``"delta"`` (estimate ± z standard errors),
        ``"bootstrap"`` or ``"parametric"`` (percentiles of refits to data simulated from the
        fit), ``"nonparametric"`` (percentiles of refits to resampled data), or None for no
        interval. ``"auto"`` is the profile where the likelihood supports it, else a bootstrap.
        For a fit that allows for dependence, ``"bootstrap"`` resamples whole blocks.
    ``level``
        The confidence level.
    ``n_boot``, ``rng``, ``progress``
        The number of refits, their seed, and whether slow work shows a progress bar. The number
        of refits that failed is in the result's ``attrs["failed"]``.

    Attributes
    ----------
    loglik : float
        The log-likelihood at the estimate.
    method : str
        ``"mle"``, ``"pwm"``, ``"moments"`` or ``"two_step"``.
    notes : tuple of str
        What a reader of the estimates should know, every warning included.
    regular : bool
        Whether the estimate is asymptotically normal. If not, standard errors are NaN.
    """

    _model: M
    _theta: Array
    loglik: float
    method: str = "mle"
    notes: tuple[str, ...] = ()
    regular: bool = True

    _posterior_type: ClassVar[type[Posterior[Any]]] = Posterior

    @property
    def nobs(self) -> int:
        """The number of independent observations, as BIC counts them."""
        return self._model.nobs

    @property
    def nparams(self) -> int:
        """The number of parameters that were estimated."""
        return int(self._model.box.free[self._model.positions].sum())

    @property
    def aic(self) -> float:
        """Akaike's criterion, 2k − 2ℓ; NaN unless the likelihood was maximised.

        With sandwich errors k is the effective number of parameters, tr(H⁻¹ J).
        """
        return 2 * self._penalty - 2 * self.loglik

    @property
    def bic(self) -> float:
        """The Bayesian information criterion, k log n − 2ℓ."""
        return float(self._penalty * np.log(self.nobs) - 2 * self.loglik)

    @property
    def params(self) -> pd.Series:
        """The estimates, fixed parameters included."""
        parameters = self._model.parameters()
        values = parameters.report(parameters.at(self._theta))
        return pd.Series(values, index=list(self._model.names), name="estimate")

    @property
    def cov(self) -> pd.DataFrame:
        """The covariance of the estimates, from the observed information."""
        parameters = self._model.parameters()
        # The report of a parameter only shifts it, so these slopes are in the user's units.
        slopes = self._slopes(parameters)
        names = list(self._model.names)
        return pd.DataFrame(slopes @ self._covariance @ slopes.T, index=names, columns=names)

    @property
    def stderr(self) -> pd.Series:
        """The standard errors: 0 for a fixed parameter, NaN where they would not be valid."""
        return pd.Series(np.sqrt(np.diag(self.cov)), index=list(self._model.names), name="stderr")

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """Tabulate the estimates, their standard errors and their Wald intervals."""
        table = self._intervals(self._model.parameters(), "delta", level, quiet=True)
        table.insert(1, "stderr", self.stderr.to_numpy())
        return table.set_axis(list(self._model.names))

    def confint(
        self,
        level: float = 0.95,
        *,
        ci: str = "auto",
        n_boot: int = 1000,
        rng: Seed = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Return the columns ``lower`` and ``upper`` of an interval for each parameter."""
        check_choice("ci", ci, INTERVALS[:-1])
        table = self._intervals(self._model.parameters(), ci, level, n_boot, rng, progress)
        return table.set_axis(list(self._model.names)).drop(columns="estimate")

    def profile(self, parameter: str, level: float = 0.95) -> ProfileCurve:
        """Trace the profile log-likelihood of one parameter; the result has ``.plot()``."""
        check_choice("parameter", parameter, self._model.names)
        which = self._model.names.index(parameter)
        if not self._model.box.free[self._model.positions[which]]:
            raise DataError(f"{parameter} is fixed in this fit: refit with it free to profile it.")
        return self._profile_curve(self._model.parameters(), which, parameter, level)

    def bootstrap(
        self,
        n_boot: int = 1000,
        *,
        kind: str | None = None,
        rng: Seed = None,
        progress: bool = True,
    ) -> Bootstrap:
        """Refit to data simulated from the fit, or resampled with ``kind="nonparametric"``."""
        kind = kind or ("parametric" if self._model.independent else "nonparametric")
        check_choice("kind", kind, ("parametric", "nonparametric"))
        draws, failed = self._draws(kind, n_boot, rng, progress)
        parameters = self._model.parameters()
        values = parameters.report(parameters.at(draws))
        return Bootstrap(pd.DataFrame(values, columns=list(self._model.names)), failed, kind)

    def posterior(
        self,
        prior: Any = None,
        *,
        chains: int = 32,
        draws: int = 500,
        warmup: int = 200,
        rng: Seed = None,
        progress: bool = True,
    ) -> Any:
        r"""Sample the posterior of this fit's model.

        .. math:: \pi(\theta \mid x) \propto L(\theta)\, \pi(\theta)

        The estimate only starts the search, so where the likelihood has no maximum a fit with
        ``method="pwm"`` serves as well. A likelihood that ignores dependence (``block=``, or a
        pairwise one) has its curvature adjusted to match its sandwich errors.

        Parameters
        ----------
        prior : None, "martins_stedinger", dict or function
            By default a shape ξ is Normal(0, 1), a parameter between 0 and 1 is uniform, a
            positive dependence parameter is Normal(0, 2²) in logs, and the rest are vague; the
            result's ``priors`` lists them. ``"martins_stedinger"`` changes the prior of ξ. A dict
            gives some parameters, named and measured as in `params`, a SciPy distribution or a
            function that returns a log density. A function takes a dict of arrays, one for each
            parameter, and returns their joint log density. Every prior is cut off at ξ = −1.
        chains, draws, warmup : int
            The number of chains, the draws kept from each, and those discarded before them.

        Returns
        -------
        Posterior
            It warns if an R-hat is above 1.05 or a parameter has under 200 effective draws.

        References
        ----------
        Coles (2001), *An Introduction to Statistical Modeling of Extreme Values*, section 9.1.
        Ribatet, Cooley and Davison (2012), *Statistica Sinica* 22, 813–845.

        Examples
        --------
        >>> import evtlearn as evt
        >>> posterior = evt.fit_gev(evt.datasets.load("port_pirie")).posterior(rng=1)
        >>> posterior.return_level(100).round(1)
                estimate  lower  upper
        period
        100          4.7    4.5    5.3
        """
        return sample_posterior(self, prior, Shape(chains, warmup, draws), rng, progress)

    def _moved_to(self, theta: Array, loglik: float) -> Self:
        """Return this fit with other parameters, such as a posterior draw."""
        moved = replace(self, _theta=theta, loglik=loglik)
        # The effective number of parameters has a meaning only at the maximum.
        vars(moved)["_penalty"] = self._penalty
        return moved

    def _logliks(self, thetas: Array) -> Array:
        """Return what `loglik` would be at each θ. It leaves out the nuisance parameters' terms."""
        named = np.isin(np.arange(self._theta.size), self._model.positions)
        with np.errstate(all="ignore"):
            values = self._model.loglik(np.where(named, thetas, self._theta))
            constant = self.loglik - self._model.loglik(self._theta[None])[0]
        return values + (constant if np.isfinite(constant) else self._model.loglik_constant)

    def _target(self, prior: Any) -> Target:
        """Return the density that `posterior` samples."""
        model, stretch = self._model, None
        if not model.independent:
            if self.method != "mle" or not self.regular:
                raise FitError(
                    "Adjusting a posterior for dependence needs a regular maximum-likelihood fit. "
                    "Refit with method='mle', or decluster in place of block=."
                )
            stretch = curvature_adjustment(model, self._theta)
        return Target(model, joint_prior(model, prior), self._theta, stretch)

    def _explore(self, target: Target, peak: Array, covariance: Array, *run: Any) -> Array:
        """Run chains about the peak; `run` is the rest of the arguments of `run_chains`."""
        return run_chains(target.log_density, peak, covariance, *run)

    @cached_property
    def _penalty(self) -> float:
        if self.method != "mle":
            return np.nan
        if self._model.independent:
            return self.nparams
        return effective_parameters(self._model, self._theta)

    @cached_property
    def _covariance(self) -> Array:
        if self.method != "mle" or not self.regular:
            return np.full((self._theta.size,) * 2, np.nan)
        return covariances(self._model, self._theta)[1]

    @property
    def _default_ci(self) -> str:
        return "profile" if self.method == "mle" else "bootstrap"

    def _require_likelihood(self, wanted: str) -> None:
        if self.method != "mle":
            raise FitError(
                f"{wanted} needs a maximum-likelihood fit. "
                "Use ci='bootstrap', or refit with method='mle'."
            )

    def _slopes(self, quantities: DerivedParameters) -> Array:
        which = np.arange(quantities.count)[:, None]

        def slopes(some: Array) -> Array:
            theta = np.broadcast_to(self._theta, (len(some), self._theta.size))
            return differences.gradient(lambda at: quantities.function(at, some), theta)

        parts = chunks(quantities.count, 2 * self._theta.size**2, BATCH_VALUES)
        with np.errstate(all="ignore"):
            return np.vstack([slopes(which[part]) for part in parts])

    def _draws(self, kind: str, n_boot: int, rng: Seed, progress: bool) -> tuple[Array, int]:
        if kind == "parametric" and not self._model.independent:
            raise FitError("Simulated data would lack the dependence: use the nonparametric kind.")
        parametric = kind != "nonparametric" and self._model.independent
        return replicate(
            self._model, self._theta, n_boot, rng, parametric=parametric, progress=progress
        )

    def _intervals(
        self,
        quantities: DerivedParameters,
        ci: str | None,
        level: float,
        n_boot: int = 1000,
        rng: Seed = None,
        progress: bool = True,
        quiet: bool = False,
    ) -> pd.DataFrame:
        """Tabulate the estimate, lower and upper limit of each quantity."""
        check_choice("ci", ci, INTERVALS)
        check_fraction("level", level)
        ci = self._default_ci if ci == "auto" else ci
        estimate = quantities.at(self._theta)
        table = pd.DataFrame({"estimate": quantities.report(estimate)})
        if ci is None:
            return table
        if ci == "delta":
            ends = self._delta_ends(quantities, estimate, level, quiet)
        elif ci == "profile":
            ends = self._profile_ends(quantities, level, progress)
        else:
            draws, table.attrs["failed"] = self._draws(ci, n_boot, rng, progress)
            ends = np.hstack([percentiles(each, level) for each in quantities.batches(draws)])
        return with_limits(table, quantities.report(ends))

    def _delta_ends(
        self, quantities: DerivedParameters, estimate: Array, level: float, quiet: bool
    ) -> Array:
        if not quiet:
            if self.method in _WITHOUT_LIKELIHOOD:
                self._require_likelihood("The delta method")
            if not self.regular:
                warn("The delta method is not valid for this fit, so its limits are NaN.")
        slopes = self._slopes(quantities)
        with np.errstate(invalid="ignore"):
            stderr = np.sqrt(np.vecdot(slopes @ self._covariance, slopes))
            return estimate + normal_roots(level)[:, None] * stderr

    def _profile_ends(
        self, quantities: DerivedParameters, level: float, progress: bool = True
    ) -> Array:
        self._require_likelihood("A profile interval")
        ends = np.empty((2, quantities.count))
        for some in profile_batches(self._model, quantities.count, progress):
            which, roots = np.tile(some, 2), np.repeat(normal_roots(level), some.size)
            found = profile_limits(self._model, self._theta, quantities, which, roots)
            ends[:, some] = found.value.reshape(2, -1)
        if np.isnan(ends).any():
            warn(LOST_PROFILE)
        return ends

    def _profile_curve(
        self, quantities: DerivedParameters, which: int, name: str, level: float
    ) -> ProfileCurve:
        self._require_likelihood("A profile")
        check_fraction("level", level)
        return trace_profile(self._model, self._theta, self.loglik, quantities, which, name, level)

    def _view(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        heading = f"{self._model.title}, by {_METHOD_NAMES[self.method]}"
        if self.method in _WITHOUT_LIKELIHOOD:
            return heading, self.params.to_frame(), self.notes
        quality = f"log-likelihood {self.loglik:.2f}, AIC {self.aic:.2f}, BIC {self.bic:.2f}"
        return heading, self.summary()[["estimate", "stderr"]], [quality, *self.notes]


LOST_PROFILE = (
    "The profile likelihood could not be followed to a limit, which is given as NaN. "
    "The data say little about this quantity: try ci='bootstrap' or a simpler model."
)


def normal_roots(level: float) -> Array:
    """Return −z and z, between which a standard normal lies with probability `level`."""
    return ndtri((1 + level) / 2) * np.array([-1.0, 1.0])


def with_limits(table: pd.DataFrame, ends: Array) -> pd.DataFrame:
    """Add the two rows of `ends`, in either order, as the columns lower and upper."""
    # Comparing with the estimate keeps one limit in its place when the other is NaN.
    estimate = table["estimate"].to_numpy()
    lost = np.isnan(ends).any(axis=0)
    swap = np.where(lost, (ends[0] > estimate) | (ends[1] < estimate), ends[0] > ends[1])
    table["lower"], table["upper"] = np.where(swap, ends[::-1], ends)
    return table
