"""The likelihood of the r largest values in each block. With r = 1 it is the GEV's.

This is the fast form. The textbook formulas are in `gev.py` and `rlargest.py`.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.distributions import GEV, Reflected
from evtlearn.distributions.base import Distribution
from evtlearn.distributions.reduced import gumbel_isf, gumbel_sf
from evtlearn.errors import DataError
from evtlearn.inference.model import DerivedParameters
from evtlearn.series.timeline import block_weights
from evtlearn.univariate.engine.covariates import CovariateRows
from evtlearn.univariate.engine.likelihood import XI, Points, point_scores, repeated
from evtlearn.univariate.engine.lmoments import gev_by_lmoments
from evtlearn.univariate.engine.tail_model import TailModel


@dataclass(frozen=True, eq=False, kw_only=True)
class MaximaModel(TailModel):
    """`values` has a row a block, the most extreme first, and NaN after a block's last value."""

    per_year: float
    block_labels: pd.Index

    @property
    def index(self) -> pd.Index:
        """The label of each block."""
        return self.block_labels

    @property
    def title(self) -> str:  # type: ignore[override]
        """What was fitted to what."""
        family = "Gumbel" if self.designs[XI].fixed == 0 else "GEV"
        blocks, r = self.values.shape
        if r > 1:
            extreme = "largest" if self.sign > 0 else "smallest"
            return f"{family} fit to the {r} {extreme} values of {blocks} blocks"
        return f"{family} fit to {blocks} {'maxima' if self.sign > 0 else 'minima'}"

    @cached_property
    def _observed(self) -> Array:
        return ~np.isnan(self.values)

    @cached_property
    def design_rows(self) -> Array:
        """The block of each point."""
        return np.nonzero(self._observed)[0]

    @cached_property
    def points(self) -> Points:
        """Every value is an event; the last of each block also closes that block."""
        values = self.values[self._observed]
        if self.lattice is not None:
            values = self.sign * self.lattice.nearest(self.sign * values)
        x = self.from_values(values, self.origin)[None]
        if self.values.shape[1] == 1:
            return Points(x, width=self.width)
        return Points(x, 1.0, (np.diff(self.design_rows, append=-1) != 0)[None] * 1.0)

    @property
    def standard(self) -> Distribution:
        """The standard Gumbel distribution."""
        return GEV(0.0, 1.0, 0.0)

    def simulate(self, theta: Array, size: int, rng: np.random.Generator) -> Points:
        """Draw the top of a Poisson process in each block."""
        self.require_independence()
        arrivals = rng.standard_exponential((size, *self.values.shape)).cumsum(axis=2)
        mu, log_sigma, xi = self.layout.parameters(theta[None])
        x = mu + np.exp(log_sigma) * self.expand(-np.log(arrivals[:, self._observed]), xi, theta)
        return self.points._replace(x=self.rounded(x, self.points.x[0, 0]))

    def resample(self, size: int, rng: np.random.Generator) -> Points:
        """Draw whole blocks with replacement."""
        groups = self.design_rows if self.groups is None else self.groups[self.design_rows]
        weights = block_weights(groups, size, rng)[:, groups]
        return Points(self.points.x, weights, weights * self.points.exposure, self.width)

    def block_scores(self, theta: Array) -> Array:
        """Return the share of the gradient of each group of maxima."""
        assert self.groups is not None
        scores = point_scores(self.points, self.layout, theta)
        return self.block_totals(scores, self.groups[self.design_rows])

    def interval_doubt(self, ci: str, derived: DerivedParameters, theta: Array) -> str | None:
        """Doubt even a profile, if covariates leave under eight blocks to a parameter."""
        thin = not self.stationary and self.nobs < 8 * self.box.free.sum()
        if ci == "profile" and derived.variates is not None and thin and self.can_calibrate:
            return (
                "With covariates and so few blocks, the truth lies beyond a profile's extreme "
                "limit over twice as often as stated. Use ci='calibrated'."
            )
        return super().interval_doubt(ci, derived, theta)

    def by_moments(self, points: Points) -> Array:
        """Match the GEV's L-moments."""
        theta = gev_by_lmoments(repeated(points), self.fixed)
        theta[:, 1] = np.log(theta[:, 1])
        return theta

    def log_rate(self, theta: Array) -> float:
        """Return the log of the number of blocks in a year."""
        return float(np.log(self.per_year))

    def variate(self, period: Array) -> Array:
        """Convert periods whose level is exceeded in a year with probability 1/period."""
        if not (period > 1).all():
            raise DataError(
                "A return period for maxima must be over 1 year, since its level is exceeded in "
                "a year with probability 1/period."
            )
        return gumbel_isf(1 / period)

    def period(self, variate: Array) -> Array:
        """Return one over the yearly probability of an exceedance."""
        with np.errstate(divide="ignore"):
            return 1 / gumbel_sf(variate)

    def distribution(self, theta: Array, at: CovariateRows) -> Distribution:
        """Return the distribution of one block's extreme."""
        mu, sigma, xi = self.at(theta, at, at.rows)
        gev = GEV(self.origin + self.scale * mu, self.scale * sigma, xi)
        return gev if self.sign > 0 else Reflected(gev)

    def residuals(self, theta: Array, points: Points) -> Array:
        """Return each block's extreme on the standard Gumbel scale."""
        return self.reduced(theta, points)[:, np.diff(self.design_rows, prepend=-1) != 0]
