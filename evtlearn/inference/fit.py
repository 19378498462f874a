"""The result of a fit: an estimate that can also sample its posterior."""

from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

import numpy as np

from evtlearn._core.arrays import Array, Seed
from evtlearn._core.checks import check_count
from evtlearn.errors import FitError
from evtlearn.inference.bayes.chains import convergence_notes
from evtlearn.inference.bayes.metropolis import Shape, run_chains
from evtlearn.inference.bayes.posterior import Posterior
from evtlearn.inference.bayes.priors import joint_prior
from evtlearn.inference.bayes.target import Target, curvature_adjustment
from evtlearn.inference.estimate import Estimate
from evtlearn.inference.result import M

P = TypeVar("P", covariant=True)

_ADJUSTED = "The likelihood's curvature is adjusted for the dependence between its terms."


class _Samples(Protocol[P]):
    """Lets a type checker see which class of posterior each class of fit returns."""

    def _posterior_type(self) -> type[P]: ...

    def _sample(self, prior: Any, shape: Shape, rng: Seed, progress: bool) -> dict[str, Any]: ...


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Estimate[M]):
    """An estimated model. Fitting functions return one; it never changes afterwards.

    Every method that gives an interval takes these arguments:

    ``ci``
        ``"profile"`` (profile likelihood), ``"calibrated"`` (equal misses on both sides, even in a
        short sample), ``"delta"`` (estimate ± z standard errors), ``"bootstrap"`` or
        ``"parametric"`` (percentiles of refits to data simulated from the fit),
        ``"nonparametric"`` (percentiles of refits to resampled data), or None for no interval.
        ``"auto"`` is the profile for a likelihood fit, and for a fit by moments the calibrated
        interval where there is one. For a fit that allows for dependence, ``"bootstrap"``
        resamples whole blocks. A kind that is known to miss too often here warns.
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

    def posterior(
        self: _Samples[P],
        prior: Any = None,
        *,
        chains: int = 32,
        draws: int = 500,
        warmup: int = 200,
        rng: Seed = None,
        progress: bool = True,
    ) -> P:
        r"""Sample the posterior of this fit's model.

        .. math:: \pi(\theta \mid x) \propto L(\theta)\, \pi(\theta)

        The estimate only starts the search, so where the likelihood has no maximum a fit with
        ``method="pwm"`` serves as well. A likelihood that ignores dependence (``block=``, or a
        pairwise one) has its curvature adjusted to match its sandwich covariance.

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
        rng, progress : optional
            The seed, and whether slow work shows a progress bar.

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
        check_count("chains", chains, 2)
        check_count("warmup", warmup, 20)
        check_count("draws", draws, 20)
        return self._posterior_type()(
            **self._sample(prior, Shape(chains, warmup, draws), rng, progress)
        )

    def _posterior_type(self) -> type[Posterior[M]]:
        return Posterior

    def _sample(self, prior: Any, shape: Shape, rng: Seed, progress: bool) -> dict[str, Any]:
        """Run the chains from this estimate, and return the fields of a posterior."""
        target, generator = self._target(prior), np.random.default_rng(rng)
        peak, covariance = target.peak(target.start(generator))
        thetas = target.whole(self._explore(target, peak, covariance, shape, generator, progress))
        model, parameters = target.model, target.model.parameters()
        values = parameters.report(parameters.at(thetas))
        notes = convergence_notes(values, model.names) + model.posterior_notes(self._theta)
        return {
            "_chains": values,
            "_names": model.names,
            "_title": model.title,
            "notes": (*notes, *([] if target.adjustment is None else [_ADJUSTED])),
            "_fit": self,
            "_model": self._model,
            "_theta": self._theta,
            "_thetas": thetas.reshape(shape.chains * shape.draws, -1),
            "_peak": target.whole(target.peak(peak, as_stated=True)[0]),
            "_priors": target.prior.texts(),
        }

    def _target(self, prior: Any) -> Target:
        """Return the density that `posterior` samples."""
        model, adjustment = self._model, None
        if not model.independent:
            if self.method != "mle" or not self.regular:
                raise FitError(
                    "Adjusting a posterior for dependence needs a regular maximum-likelihood fit. "
                    "Refit with method='mle', or decluster in place of block=."
                )
            adjustment = curvature_adjustment(model, self._theta)
        return Target(model, joint_prior(model, prior), self._theta, adjustment)

    def _explore(self, target: Target, peak: Array, covariance: Array, *run: Any) -> Array:
        """Run chains about the peak; `run` is the rest of the arguments of `run_chains`."""
        return run_chains(target.log_density, peak, covariance, *run)
