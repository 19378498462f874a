"""Draws from a posterior, with the verbs that every sampler's result shares."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn._core.checks import check_choice, check_fraction
from evtlearn._core.display import Tabular
from evtlearn.errors import DataError
from evtlearn.inference.bayes.chains import effective_size, split_rhat
from evtlearn.plots.draws import pairs_plot, trace_plot

_MOST_PANELS = 6


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Sample(Tabular):
    """Draws of named parameters from several Markov chains.

    Attributes
    ----------
    notes : tuple of str
        What a reader of the estimates should know, every warning included.
    """

    _chains: Array  # (chains, draws, parameters), in the user's units
    _names: tuple[str, ...]
    _title: str
    notes: tuple[str, ...] = ()

    @property
    def draws(self) -> pd.DataFrame:
        """Every draw, indexed by chain and draw, with a column a parameter."""
        index = pd.MultiIndex.from_product(
            [range(size) for size in self._chains.shape[:2]], names=["chain", "draw"]
        )
        return pd.DataFrame(self._flat.copy(), index, list(self._names))

    @property
    def params(self) -> pd.Series:
        """The posterior medians."""
        return self._series(credible_table(self._flat, 0.5)["estimate"].to_numpy(), "estimate")

    @property
    def stderr(self) -> pd.Series:
        """The posterior standard deviations."""
        return self._series(self._flat.std(axis=0, ddof=1), "stderr")

    @property
    def cov(self) -> pd.DataFrame:
        """The posterior covariance of the parameters."""
        return self.draws.cov()

    @property
    def rhat(self) -> pd.Series:
        """Split R-hat on ranks (Vehtari et al. 2021), which nears 1 as the chains come to agree."""
        return self._series(self._mixing[0], "rhat")

    @property
    def ess(self) -> pd.Series:
        """The number of independent draws that would locate each parameter as well as these."""
        return self._series(self._mixing[1], "ess")

    @property
    def dic(self) -> float:
        """The deviance information criterion: mean deviance plus `effective_parameters`.

        Smaller is better (Spiegelhalter, Best, Carlin and van der Linde 2002).
        """
        return self.mean_deviance + self.effective_parameters

    @property
    def mean_deviance(self) -> float:
        """The posterior mean of −2ℓ."""
        return self._deviances[0]

    @property
    def effective_parameters(self) -> float:
        """The mean deviance less the deviance at the posterior mean; scales average in logs."""
        return self._deviances[0] - self._deviances[1]

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """Tabulate each parameter's median, deviation, credible interval, R-hat and draws.

        Parameters
        ----------
        level : float
            The probability of the interval.

        Returns
        -------
        DataFrame
            By parameter: ``estimate``, ``stderr``, ``lower``, ``upper``, ``rhat`` and ``ess``.
        """
        table = credible_table(self._flat, level).set_axis(list(self._names))
        table.insert(1, "stderr", self.stderr)
        return table.assign(rhat=self.rhat, ess=self.ess)

    def confint(self, level: float = 0.95, *, ci: str = "auto") -> pd.DataFrame:
        """Give an equal-tailed credible interval for each parameter.

        Parameters
        ----------
        level : float
            The probability of the interval.
        ci : {"auto", "credible"}
            The two are the same; the argument is there as it is for a fit.

        Returns
        -------
        DataFrame
            By parameter: ``lower`` and ``upper``.
        """
        check_choice("ci", credible_kind(ci), ("credible",))
        return credible_table(self._flat, level).set_axis(list(self._names)).iloc[:, 1:]

    def to_dict(self) -> dict[str, Array]:
        """Return each parameter's draws, with a row a chain.

        ``arviz.convert_to_dataset(posterior.to_dict())`` takes them into ArviZ 0.x or 1.x. For its
        full container, ``from_dict`` takes ``posterior=draws`` in 0.x, and ``{"posterior": draws}``
        in 1.x.

        Returns
        -------
        dict
            By name, an array of chains × draws.
        """
        return {name: self._chains[..., k].copy() for k, name in enumerate(self._names)}

    def plot_data(
        self, kind: str = "trace", parameters: Sequence[str] | None = None
    ) -> pd.DataFrame:
        """Return the numbers behind ``plot(kind)``.

        Parameters
        ----------
        kind, parameters : optional
            As for `plot`.

        Returns
        -------
        DataFrame
            The draws of the chosen parameters.
        """
        check_choice("kind", kind, ("trace", "pairs"))
        draws = self.draws
        if parameters is None:
            return draws.loc[:, np.ptp(self._flat, axis=0) > 0].iloc[:, :_MOST_PANELS]
        chosen = [parameters] if isinstance(parameters, str) else list(parameters)
        if not chosen:
            raise DataError(f"Name at least one parameter, of {', '.join(self._names)}.")
        for name in chosen:
            check_choice("parameter", name, self._names)
        return draws[chosen]

    def plot(
        self, kind: str = "trace", ax: Any = None, *, parameters: Sequence[str] | None = None
    ) -> Any:
        """Draw the chains.

        Parameters
        ----------
        kind : {"trace", "pairs"}
            The paths of the first four chains beside a histogram of all of them, a row a
            parameter; or every parameter against every other.
        ax : array of Axes, optional
            Where to draw.
        parameters : list of str
            By default the first six that are not fixed.

        Returns
        -------
        array of Axes
            The panels.
        """
        draw = trace_plot if kind == "trace" else pairs_plot
        return draw(self.plot_data(kind, parameters), ax)

    @property
    def _flat(self) -> Array:
        return self._chains.reshape(-1, len(self._names))

    @cached_property
    def _mixing(self) -> tuple[Array, Array]:
        return split_rhat(self._chains), effective_size(self._chains)

    @property
    def _deviances(self) -> tuple[float, float]:
        """The mean deviance, and the deviance at the mean."""
        raise NotImplementedError

    def _series(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values, index=list(self._names), name=name, copy=True)

    def _view(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        chains, length = self._chains.shape[:2]
        table = self.summary().drop(columns="stderr").round({"ess": 0})
        said = f"Medians and 95% credible intervals, from {chains} chains of {length} draws."
        return f"{self._title}: posterior", table, [said, *self.notes]


def credible_table(values: Array, level: float) -> pd.DataFrame:
    """Tabulate the median and the equal-tailed interval of each column; inf counts as a value."""
    ends = np.quantile(values, credible_shares(level), axis=0, method="inverted_cdf")
    return pd.DataFrame(ends.T, columns=["estimate", "lower", "upper"])


def credible_shares(level: float) -> Array:
    """Return the probabilities below the median and below each end of the interval."""
    check_fraction("level", level)
    return np.array([0.5, (1 - level) / 2, (1 + level) / 2])


def credible_kind(ci: str | None) -> str | None:
    """Check the `ci` that a posterior was given."""
    if ci not in ("auto", "credible", None):
        raise DataError(
            f"A posterior gives credible intervals, so ci is 'credible' or None, not {ci!r}. "
            "For a confidence interval, ask the fit."
        )
    return ci and "credible"
