"""The posterior of any likelihood model."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Seed, Values
from evtlearn._core.checks import as_floats, check_count
from evtlearn._core.progress import track
from evtlearn.errors import FitError
from evtlearn.inference.bayes.chains import convergence_notes
from evtlearn.inference.bayes.metropolis import Shape
from evtlearn.inference.bayes.sample import Sample, credible_table
from evtlearn.inference.model import DerivedParameters

if TYPE_CHECKING:
    from evtlearn.inference.fit import Fit

F = TypeVar("F", bound="Fit[Any]")

_ADJUSTED = "The likelihood's curvature is adjusted for the dependence between its terms."


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Posterior(Sample, Generic[F]):
    """What ``fit.posterior()`` returns. Estimates are medians, and intervals are equal-tailed."""

    _fit: F
    _thetas: Array  # a row a draw, chain after chain
    _peak: Array
    _priors: dict[str, str]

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
        function: Callable[[F], Values],
        level: float = 0.95,
        *,
        n_draws: int = 1000,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Give a credible interval for anything that the fit can compute.

        Parameters
        ----------
        function
            Takes a fit that holds one draw's parameters, and returns a number, a Series, or a
            table with the column ``estimate``, as in ``lambda fit: fit.chi(ci=None)``. Its
            ``loglik``, ``aic`` and ``bic`` are those of the draw.
        n_draws
            How many draws to use, evenly spread through the chains.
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

    def _credible(self, quantities: DerivedParameters, level: float) -> pd.DataFrame:
        """Tabulate as `credible_table` does, without ever holding every draw of every quantity."""
        ranks = credible_table(np.arange(len(self._thetas))[:, None], level).to_numpy()[0]
        # A report may reverse the order, so the same ranks are also counted from the top.
        picked = []
        for values in quantities.batches(self._thetas):
            ordered = np.sort(values, axis=0)
            picked.append(np.where(np.isnan(ordered[-1]), np.nan, ordered[[*ranks, *~ranks]]))
        rising, falling = np.split(quantities.report(np.hstack(picked)), 2)
        ends = np.where(rising[1] > rising[2], falling, rising)
        return pd.DataFrame(ends.T, columns=["estimate", "lower", "upper"])

    @cached_property
    def _deviances(self) -> tuple[float, float]:  # type: ignore[override]
        if not self._fit._model.independent:
            raise FitError("DIC needs a true likelihood. Compare these models by the fits' aic.")
        deviance = -2 * self._fit._logliks(np.vstack([self._thetas, self._thetas.mean(axis=0)]))
        return float(deviance[:-1].mean()), float(deviance[-1])


def sample_posterior(fit: "Fit[Any]", prior: Any, shape: Shape, rng: Seed, progress: bool) -> Any:
    """Sample the posterior of a fit's model, starting from its estimate."""
    check_count("chains", shape.chains, 2)
    check_count("warmup", shape.warmup, 20)
    check_count("draws", shape.draws, 20)
    target, generator = fit._target(prior), np.random.default_rng(rng)
    peak, covariance = target.peak(target.start(generator))
    thetas = target.whole(fit._explore(target, peak, covariance, shape, generator, progress))
    model, parameters = target.model, target.model.parameters()
    values = parameters.report(parameters.at(thetas))
    notes = convergence_notes(values, model.names) + model.posterior_notes(fit._theta)
    return fit._posterior_type(
        _chains=values,
        _names=model.names,
        _title=model.title,
        notes=(*notes, *([] if target.stretch is None else [_ADJUSTED])),
        _fit=fit,
        _thetas=thetas.reshape(shape.chains * shape.draws, -1),
        _peak=target.whole(target.peak(peak, as_stated=True)[0]),
        _priors=target.prior.texts(),
    )
