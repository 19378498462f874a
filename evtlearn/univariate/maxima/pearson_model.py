"""The Pearson III likelihood of block extremes, or of their logarithms.

This is the fast form. The textbook formulas are in `pearson.py`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evtlearn._core.arrays import Array, Numbers
from evtlearn.distributions import LogPearsonIII, PearsonIII, standard_pearson
from evtlearn.distributions.base import Distribution
from evtlearn.errors import FitError
from evtlearn.inference.default_priors import Prior, normal_prior
from evtlearn.inference.model import Model
from evtlearn.inference.numerics.newton import Box
from evtlearn.univariate.engine.covariates import CovariateRows
from evtlearn.univariate.engine.likelihood import LOG_SIGMA, MU, XI, Points
from evtlearn.univariate.engine.numerical_model import NumericalModel
from evtlearn.univariate.engine.status import warned
from evtlearn.univariate.maxima.gev_model import MaximaModel

# Beyond a skew of ±2 the density is infinite at its end point, and beyond ±√2 the information is.
_REGULAR_LIMIT = 0.5**0.5
_NONREGULAR = (
    "The skew is beyond ±1.41, where the usual theory of maximum likelihood fails. The estimate "
    "stands, but standard errors are withheld: prefer ci='bootstrap'."
)
_OUTSIDE = (
    "Some observations lie beyond the end point of the fitted distribution. An outlier at one end "
    "bends the other: look for one, and compare with fit_gev."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class PearsonModel(MaximaModel, NumericalModel):
    """The working shape is half the skew, so that the end point is μ − σ/ξ as for the GEV."""

    log: bool

    has_tail_index = False

    @property
    def title(self) -> str:  # type: ignore[override]
        """What was fitted to what."""
        family = "Log-Pearson III" if self.log else "Pearson III"
        return f"{family} fit to {self.nobs} {'maxima' if self.sign > 0 else 'minima'}"

    @property
    def shape_unit(self) -> float:  # type: ignore[override]
        """The skew of the values, over the working shape."""
        return 2 * self.sign

    @cached_property
    def box(self) -> Box:  # type: ignore[override]
        """The limits of the search."""
        box = self.layout.box
        shape = np.arange(box.free.size) >= self.layout.slices[XI].start
        return box._replace(upper=np.where(shape, -box.lower, box.upper))

    def from_values(self, values: Array, origin: Numbers) -> Array:
        """Standardise values in the user's units."""
        with np.errstate(divide="ignore"):
            return super().from_values(np.log10(values.clip(0)) if self.log else values, origin)

    def to_values(self, z: Array, origin: Numbers) -> Array:
        """Invert `from_values`."""
        with np.errstate(over="ignore"):
            values = super().to_values(z, origin)
            return 10**values if self.log else values

    def jacobian(self, values: Array) -> Numbers:
        """Return how many of the user's units make a standardised one, at these values."""
        return self.scale * (values * np.log(10) if self.log else 1)

    def reduce(self, z: Array, xi: Array, theta: Array) -> Array:
        """Return the Gumbel variate with the same probability."""
        above, below = standard_pearson.sf(z, xi), standard_pearson.sf(-z, -xi)
        with np.errstate(divide="ignore"):
            return -np.log(-np.where(above < 0.5, np.log1p(-above), np.log(below)))

    def expand(self, h: Array, xi: Array, theta: Array) -> Array:
        """Invert `reduce`."""
        with np.errstate(over="ignore"):
            side, rate = np.where(h > 0, 1.0, -1.0), np.exp(-h)
        tail = np.where(h > 0, -np.expm1(-rate), np.exp(-rate))
        return side * standard_pearson.isf(tail, side * xi)

    def log_density(self, z: Array, xi: Array, theta: Array) -> Array:
        """Return the log density of (x − μ)/σ, within the skews that have a bounded one."""
        unbounded = (np.abs(xi) > 1) & self.layout.free[XI]
        return np.where(unbounded, -np.inf, standard_pearson.logpdf(z, xi))

    def distribution(self, theta: Array, at: CovariateRows) -> Distribution:
        """Return the distribution of one block's extreme."""
        mu, sigma, xi = self.at(theta, at, at.rows)
        mean = self.sign * (self.origin + self.scale * mu)
        family = LogPearsonIII if self.log else PearsonIII
        return family(mean, self.scale * sigma, self.shape_unit * xi)

    def default_priors(self) -> list[Prior]:
        """Return vague priors for μ and σ, and a standard normal one for the skew."""
        priors, part = super().default_priors(), self.layout.slices[XI]
        priors[part] = [normal_prior(0.5, "Normal(0, 1), cut off at ±2")] * self.layout.sizes[XI]
        return priors

    def posterior_notes(self, theta: Array) -> list[str]:
        """Warn if the sample is more skewed than the posterior can be."""
        if not self.layout.free[XI] or np.abs(self.layout.parameters(theta)[XI]).max() < 1:
            return []
        return warned(
            "The sample's skew is beyond ±2, where the posterior is cut off. Take logs, or a GEV."
        )

    def contains(self, other: Model) -> bool:
        """Say whether `other` is a special case of this model."""
        return super().contains(other) and getattr(other, "log", None) == self.log

    def by_moments(self, points: Points) -> Array:
        """Match the mean, and the corrected variance and skew of the residuals."""
        x, weights = np.broadcast_arrays(points.x, points.events)
        basis = self.layout.bases[MU]
        basis = np.ones((self.nobs, 1)) if basis is None else basis
        count, size = weights.sum(axis=1), basis.shape[1] * self.layout.free[MU]
        mean, sigma, xi = self.fixed
        if mean is None:
            normal = np.linalg.pinv(np.einsum("sn,ni,nj->sij", weights, basis, basis))
            slopes = np.vecdot(normal, ((weights * x) @ basis)[:, None])
        else:
            slopes = np.full((len(x), 1), mean)
        residuals = x - slopes @ basis.T
        with np.errstate(all="ignore"):
            spread = np.sqrt(np.vecdot(weights, residuals**2) / (count - size))
            third = count * np.vecdot(weights, residuals**3) / ((count - size) * (count - size - 1))
            shape = third / spread**3 / 2 if xi is None else np.full(len(x), xi)
            theta = np.column_stack([slopes, np.log(sigma or spread) + 0 * spread, shape])
        return np.where(spread[:, None] > 1e-9, theta, np.nan)

    def estimate(self, start: Array) -> tuple[Array, float, list[str], bool]:
        """Fit the observed data, given the estimate by moments: θ, ℓ, warnings, and regularity."""
        size = self.layout.sizes[MU]
        theta = start[size:] @ self.layout.levels[LOG_SIGMA:]
        theta[:size] = start[:size]
        notes, regular = [], True
        if self.method == "mle":
            theta = self._best_peak(theta)
            if np.abs(self.layout.parameters(theta)[XI]).max() >= _REGULAR_LIMIT:
                notes, regular = [_NONREGULAR], False
        value = self.loglik(theta[None])[0]
        if np.isinf(value):
            fitted = self.reduced(theta[None], self.points)
            notes = [_OUTSIDE] if np.isinf(fitted).any() else []
            value = self.distribution(theta, self._own_rows).logpdf(self.values[:, 0]).sum()
        else:
            value += self.loglik_constant
        return theta, float(value), warned(*notes), regular

    @property
    def _own_rows(self) -> CovariateRows:
        ones = np.ones((self.nobs, 1))
        bases = tuple(ones if basis is None else basis for basis in self.layout.bases)
        return CovariateRows(bases, self.origin * ones[:, 0], self.index, -np.inf * ones[:, 0])

    def _best_peak(self, moments: Array) -> Array:
        starts = np.tile(moments, (4, 1))
        if self.layout.free[XI]:
            part, level = self.layout.slices[XI], self.layout.levels[XI]
            own = np.clip(self.layout.parameters(moments)[XI][0], -0.8, 0.8)
            starts[:, part] = np.outer([own, 0, -0.4, 0.4], level[part])
        found = self.search(self.points, self.widened(self.points, starts))
        if (peak := self.highest(found)) is not None:
            return peak
        if not self.layout.free[XI]:
            raise FitError(
                "The likelihood has no maximum with the skew fixed there: beyond ±2 it never has, "
                "and a fixed mu or sigma may leave values beyond the end point. Use "
                "method='moments', or fix less."
            )
        raise FitError(
            "The likelihood has no maximum: it rises as the skew reaches ±2, with the end "
            "point at the last value. Use method='moments', or fix the skew."
        )
