"""The extended GPD likelihood of positive amounts, with the smallest of them censored.

This is the fast form. The textbook formulas are in `extended_gpd.py`.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from scipy.special import logit, roots_laguerre

from evtlearn._core.arrays import Array
from evtlearn.distributions import ExtendedGPD
from evtlearn.distributions.base import Distribution
from evtlearn.distributions.powers import Powers, complement
from evtlearn.distributions.reduced import expand, reduce
from evtlearn.errors import FitError
from evtlearn.inference.default_priors import POSITIVE, UNIFORM, Prior, normal_prior
from evtlearn.inference.model import DerivedParameters, Model
from evtlearn.inference.numerics.newton import Box, Optimum
from evtlearn.univariate.engine import status
from evtlearn.univariate.engine.covariates import CovariateRows
from evtlearn.univariate.engine.likelihood import LOG_SIGMA, XI, XI_MAX, XI_MIN, Points, repeated
from evtlearn.univariate.engine.numerical_model import NumericalModel
from evtlearn.univariate.peaks.extended_gpd_moments import (
    POWER_LIMIT,
    match_moments,
    powers_of,
    sample_moments,
)
from evtlearn.univariate.peaks.gpd_model import GPDModel

_BOUNDARY = (
    "The fit ends on or near a boundary of the family, so standard errors are withheld. "
    "Prefer a simpler model or less censoring, or bootstrap intervals."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class ExtendedGPDModel(GPDModel, NumericalModel):
    """The excesses are over zero, and θ ends with the entries that `powers_of` reads.

    Attributes
    ----------
    censor
        An amount below this is known only to be positive.
    """

    mixture: bool
    censor: float

    @property
    def title(self) -> str:  # type: ignore[override]
        """What was fitted to what."""
        family = "Extended GPD (two powers)" if self.mixture else "Extended GPD"
        return f"{family} fit to {self.nobs} positive amounts"

    @cached_property
    def names(self) -> tuple[str, ...]:  # type: ignore[override]
        """The labels of the coefficients of σ and ξ, and of the powers."""
        own = ("kappa", "kappa2", "weight")[: self._extras]
        return (*(name for design in self.designs[1:] for name in design.names), *own)

    @cached_property
    def search_box(self) -> Box:  # type: ignore[override]
        """The limits of the search for the sizes, which leaves the rate alone."""
        limits = zip(self.layout.box, (True, -POWER_LIMIT, POWER_LIMIT), strict=True)
        return Box(*(np.append(own, [more] * self._extras) for own, more in limits))

    @cached_property
    def box(self) -> Box:  # type: ignore[override]
        """The limits of the search, in which the rate is free."""
        return self.search_box._replace(free=np.append(True, self.search_box.free[1:]))

    @property
    def loglik_constant(self) -> float:
        """What the change back to the user's units adds; a censored amount has no density."""
        return -float(np.log(self.scale) * (self.points.x >= self.censor / self.scale).sum())

    def powers(self, theta: Array) -> Powers:
        """Return the function G."""
        return powers_of(theta[..., -self._extras :])

    def _free_powers(self, theta: Array) -> list[Array]:
        return [np.asarray(each) for each in self.powers(theta)[: self._extras] if each is not None]

    def reduce(self, z: Array, xi: Array, theta: Array) -> Array:
        """Return −log P(X > x)."""
        with np.errstate(divide="ignore"):
            return -np.log(self.powers(theta).sf(reduce(np.maximum(z, 0), xi)))

    def expand(self, h: Array, xi: Array, theta: Array) -> Array:
        """Invert `reduce`. A level more common than a wet day comes out negative, to be refused."""
        with np.errstate(all="ignore"):
            return np.where(h < 0, h, expand(self.powers(theta).inverse(complement(h)), xi))

    def overshoot(self, h: Array, xi: Array, theta: Array) -> Array:
        """Integrate the tail: the GPD's share exactly, and the fading rest by quadrature."""
        powers = self.powers(theta)
        start, (nodes, weights) = powers.inverse(complement(h)), roots_laguerre(40)
        rest = sum(
            weight * (powers.sf(g := start + node) * np.exp(g) - powers.mean) * np.exp(xi * node)
            for node, weight in zip(nodes[nodes < 25], weights, strict=False)
        )
        return np.exp(h - (1 - xi) * start) * (powers.mean + (1 - xi) * rest)

    def log_density(self, z: Array, xi: Array, theta: Array) -> Array:
        """Return the log density of x/σ."""
        h = reduce(z, xi)
        return np.where(xi > -1, self.powers(theta).log_slope(h) - (1 + xi) * h, -np.inf)

    def point_logliks(self, x: Array, theta: Array) -> Array:
        """Return each amount's log density, or the log of the chance of being censored."""
        terms = super().point_logliks(x, theta)
        if not self.censor:
            return terms
        _, log_sigma, xi = self.layout.parameters(theta)
        limit = self.censor / self.scale
        chance = self.powers(theta[..., None, :]).cdf(reduce(limit * np.exp(-log_sigma), xi))
        return np.where(x < limit, np.log(chance), terms)

    def point_scores(self, theta: Array) -> Array:
        """Return each amount's share of the gradient."""
        steps, x = 1e-5 * np.eye(theta.size), self.points.x
        ahead, behind = self.point_logliks(x, theta + steps), self.point_logliks(x, theta - steps)
        return (ahead - behind).T / 2e-5

    def tested_residuals(self, theta: Array, points: Points) -> Array:
        """Spread the censored amounts evenly over their probability, since their sizes are moot."""
        limit = self.censor / self.scale
        h = self.residuals(theta, points._replace(x=np.maximum(points.x, limit)))
        censored = points.x < limit
        share = censored.cumsum(axis=1) / (censored.sum(axis=1, keepdims=True) + 1)
        return np.where(censored, -np.log1p(share * np.expm1(-h)), h)

    def parameters(self) -> DerivedParameters:
        """Return the coefficients of σ and ξ, and the powers."""
        tail = super().parameters()

        def function(theta: Array, which: Array) -> Array:
            own = np.choose(which - tail.count, self._free_powers(theta), mode="clip")
            return np.where(
                which < tail.count, tail.function(theta, np.minimum(which, tail.count - 1)), own
            )

        def report(values: Array) -> Array:
            first, rest = np.split(values, [tail.count], axis=-1)
            return np.concatenate([tail.report(first), rest], axis=-1)

        return DerivedParameters(len(self.names), function, report)

    def default_priors(self) -> list[Prior]:
        """Return the GPD's priors, and those of the powers."""
        ratio = normal_prior(2, "log(kappa2/kappa - 1) is Normal(0, 2²)")
        own = [POSITIVE, ratio, UNIFORM][: self._extras]
        return super().default_priors()[: -self._extras] + own

    def observed_distribution(self, theta: Array, at: CovariateRows) -> Distribution:
        """Return the distribution of an amount, given that it is positive."""
        _, sigma, xi = self.at(theta, at, at.rows)
        return ExtendedGPD(self.scale * sigma, xi, *self._free_powers(theta))

    def data_key(self) -> Hashable:
        """Identify the amounts and their censoring."""
        return (super().data_key(), self.censor) if self.censor else super().data_key()

    def contains(self, other: Model) -> bool:
        """One power is a mixture only on a boundary, where no χ² test holds."""
        return super().contains(other) and getattr(other, "mixture", None) == self.mixture

    def acceptable(self, found: Optimum) -> Array:
        """Accept a mixture whose weight or powers are at a limit, but no shape that is."""
        xi = self.layout.parameters(found.theta)[XI]
        inside = (xi.min(axis=1) > XI_MIN) & (xi.max(axis=1) < XI_MAX)
        return found.converged & inside if self.mixture else found.interior

    @property
    def can_calibrate(self) -> bool:
        """Never: it has more than one shape, and may censor."""
        return False

    def by_moments(self, points: Points) -> Array:
        """Match as many probability-weighted moments as there are parameters."""
        moments = sample_moments(repeated(points), 2 + self._extras)
        rows = [match_moments(each, self._extra_starts) for each in moments]
        return np.insert(np.array(rows), 0, 0.0, axis=1)

    def estimate(self, start: Array) -> tuple[Array, float, list[str], bool]:
        """Fit the observed data from a start for σ and ξ: θ, ℓ, warnings, and regularity."""
        notes: list[str] = []
        if self.method == "pwm":
            theta = self.by_moments(self.points)[0]
            if np.isnan(theta).any():
                raise FitError(
                    "No distribution of this family has these probability-weighted moments. "
                    "Use method='mle', or model='power'."
                )
        else:
            theta, notes = self._best_peak(start)
        value = np.nan_to_num(self.loglik(theta[None])[0], nan=-np.inf, neginf=-np.inf)
        return theta, float(value + self.loglik_constant), status.warned(*notes), not notes

    @property
    def _extras(self) -> int:
        return 3 if self.mixture else 1

    @property
    def _extra_starts(self) -> Array:
        if not self.mixture:
            return np.log([[1.0], [3.0], [0.4]])
        return np.array(list(product(np.log([0.7, 2]), np.log([2, 12]), logit([0.5, 0.9]))))

    def _best_peak(self, start: Array) -> tuple[Array, list[str]]:
        starts = np.array([np.append(start, extra) for extra in self._extra_starts])
        # A high power pushes the amounts up, so the scale must come down to meet them.
        rise = np.log1p(np.log(np.maximum(self.powers(starts).mean, 1)))
        if self.layout.free[LOG_SIGMA]:
            starts[:, : start.size] -= np.outer(rise, self.layout.levels[LOG_SIGMA])
        found = self.search(self.distinct, self.widened(self.points, starts))
        if (theta := self.highest(found)) is None:
            raise FitError(
                "The likelihood has no maximum: a power or the shape runs to its limit. Censor "
                "fewer amounts, use model='power', or fit the tail alone with fit_gpd."
            )
        if self.layout.parameters(theta)[XI].min() <= -0.5:
            return theta, [status.NONREGULAR_NOTE]
        free = self.search_box.free
        information = -self.derivatives(theta[None])[2][0][np.ix_(free, free)]
        # A standard error above 3 in some direction means that the data do not locate the peak.
        flat = np.linalg.eigvalsh(information).min() < 1 / 3**2
        near_limit = np.abs(theta[-self._extras :]).max() > POWER_LIMIT - 0.3
        return theta, [_BOUNDARY] if flat or near_limit else []
