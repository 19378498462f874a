"""What the bivariate models share: a family, its search, and a margin for each variable."""

from abc import abstractmethod
from dataclasses import dataclass, field
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from evtlearn._core.arrays import Array, Seed
from evtlearn.errors import FitError, warn
from evtlearn.inference.default_priors import Prior
from evtlearn.inference.model import Model
from evtlearn.inference.numerics.differences import Loglik, climb, numerical_derivatives
from evtlearn.inference.numerics.newton import Box, Optimum
from evtlearn.multivariate.families import Family
from evtlearn.multivariate.margins.ranks import LargeAngles, ranked_sample

_NEAR_EDGE = 0.3  # on the scale of the search, which is a log or a logit
_FLAT = 2.0  # a standard error on that scale which reaches over most of any parameter's range


@dataclass(frozen=True, eq=False, kw_only=True)
class JointModel(Model):
    """A model of two variables.

    Attributes
    ----------
    frame
        The data times `signs`, so that every extreme is large. All values here are on that scale.
    signs
        −1 for a variable whose extremes are low, and otherwise 1.
    dependence_at
        Where the family's parameters begin in θ.
    """

    family: type[Family]
    frame: pd.DataFrame
    dependence_at: int
    signs: Array = field(default_factory=lambda: np.ones(2))

    open_edges = False

    @abstractmethod
    def minus_log_cdf(self, theta: Array, j: int, value: Array) -> Array:
        """Return −log F of values of variable j: the reciprocal of their Fréchet scale."""

    @abstractmethod
    def value_at(self, theta: Array, j: int, minus_log_cdf: Array) -> Array:
        """Invert `minus_log_cdf`, at one θ."""

    @abstractmethod
    def standardised(self, theta: Array, j: int, value: Array) -> Array:
        """Return (value − μ)/σ for variable j, where a GPD's μ is its threshold."""

    @property
    @abstractmethod
    def shape_positions(self) -> tuple[int, ...]:
        """Where each margin's ξ is in θ, if the margins are fitted."""

    @property
    def thresholds(self) -> Array:
        """The values below which a margin is not modelled."""
        return np.full(2, -np.inf)

    @property
    def dependence_part(self) -> slice:
        """Where the family's parameters are in θ."""
        return slice(self.dependence_at, self.dependence_at + len(self.family._ranges))

    def dependence(self, theta: Array) -> list[Array]:
        """Return the family's parameters."""
        ranges = self.family._ranges.values()
        return [r.natural(theta[..., self.dependence_at + k]) for k, r in enumerate(ranges)]

    def family_at(self, theta: Array) -> Family:
        """Return the family with the parameters in one θ."""
        return self.family(*self.dependence(theta))

    def simulate(self, theta: Array, size: int, rng: Seed) -> Array:
        """Draw pairs on the scale of `frame`, a row each."""
        frechet = self.family_at(theta).sample(size, rng)
        return np.column_stack([self.value_at(theta, j, 1 / frechet[:, j]) for j in (0, 1)])

    def large_angles(self, theta: Array) -> Array:
        """Return the angles of the points beyond the radius of the lower threshold."""
        radius = min(1 / self.minus_log_cdf(theta, j, self.thresholds[j]) for j in (0, 1))
        return LargeAngles(ranked_sample(self.frame, block=1), float(radius)).observed[:, 0]

    def dependence_limits(self) -> Array:
        """Return two rows: the lower and the upper limits of the family's part of θ."""
        limits = [r.working([r.low, r.high]) for r in self.family._ranges.values()]
        return np.array(limits).reshape(-1, 2).T

    def default_priors(self) -> list[Prior]:
        """Return the usual priors, with each range's own for the family's parameters."""
        priors = super().default_priors()
        priors[self.dependence_part] = [each.prior for each in self.family._ranges.values()]
        return priors

    def contains(self, other: Model) -> bool:
        """Independence lies within every family, and the logistic within two."""
        assert isinstance(other, JointModel)
        wider = self.family.name in ("bilogistic", "asymmetric_logistic")
        return other.family.name == "independent" or (wider and other.family.name == "logistic")

    def ratio_pvalue(self, other: Model, statistic: float, df: int) -> float:
        """Allow for a special case that lies on the boundary (Self and Liang 1987; Tawn 1988)."""
        assert isinstance(other, JointModel)
        if other.family.name == "independent":
            # With more parameters, some vanish under independence and no χ² mixture applies.
            return np.nan if df > 1 else float(chdtrc(1, statistic) / 2 if statistic else 1)
        if self.family.name == "asymmetric_logistic":
            # Both ψ are at 1. This is the largest p-value of the mixtures that could apply.
            return float(chdtrc(1, statistic) + chdtrc(2, statistic)) / 2
        return super().ratio_pvalue(other, statistic, df)

    def search(self, loglik: Loglik, start: Array, box: Box, width: int) -> tuple[Array, list[str]]:
        """Find the estimate from the best of the family's starts; return it with any warning."""
        starts = np.array(
            list(product(*(r.working(r.starts) for r in self.family._ranges.values())))
        )
        theta = np.tile(start, (len(starts), 1))
        theta[:, self.dependence_part] = starts
        with np.errstate(all="ignore"):
            heights = np.nan_to_num(loglik(theta[:, None], np.zeros(len(theta), int)), nan=-np.inf)
        theta = theta[np.argsort(-heights[:, 0])]
        # The asymmetric logistic often has several peaks, so it always climbs from every start.
        rounds = [theta] if starts.shape[1] > 2 else [theta[:1], theta[1:2], theta[2:]]
        found = []
        for tried in filter(len, rounds):
            found.append(climb(lambda at, rows: loglik(at, 0 * rows), tried, box, width))
            optimum = Optimum(*map(np.concatenate, zip(*found, strict=True)))
            best = int(np.argmax(np.where(optimum.converged, optimum.value, -np.inf)))
            # A boundary is believed once two searches have ended on it.
            agreed = optimum.converged & (optimum.value > optimum.value[best] - 1e-4)
            if optimum.interior[best] or agreed.sum() > 1:
                break
        estimate, free_margins = optimum.theta[best], np.ones(start.size, bool)
        free_margins[self.dependence_part] = False
        lost = ((estimate <= box.lower) | (estimate >= box.upper))[free_margins].any()
        if lost or not optimum.converged[best]:
            raise FitError(
                f"The joint likelihood of the {self.family.name} model has no maximum on these "
                "data. Try a family with fewer parameters, or for maxima method='two_step'."
            )
        notes = self._boundary_notes(loglik, estimate, box)
        for note in notes:
            warn(note)
        return estimate, notes

    def _boundary_notes(self, loglik: Loglik, theta: Array, box: Box) -> list[str]:
        part, (lower, upper) = self.dependence_part, self.dependence_limits()
        room = np.minimum(theta[part] - lower, upper - theta[part])
        doubtful = room < _NEAR_EDGE
        if len(room) > 1 and not doubtful.any():
            hessian = numerical_derivatives(loglik, theta[None], np.zeros(1, int), 1)[2][0]
            variance = np.zeros(theta.size)
            variance[box.free] = np.diag(np.linalg.pinv(-hessian[np.ix_(box.free, box.free)]))
            doubtful = ~(np.sqrt(np.abs(variance[part])) < _FLAT)
        named = zip(self.family._ranges, self.dependence(theta), doubtful, strict=True)
        listed = ", ".join(f"{name} = {value:.3g}" for name, value, edge in named if edge)
        note = (
            f"The fit ends on or near a boundary of the {self.family.name} family ({listed}), so "
            "standard errors are withheld. Prefer a simpler family, or bootstrap intervals."
        )
        return [note] if listed else []
