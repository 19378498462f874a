"""Margins that are empirical up to a threshold, with a tail whose parameters are in θ."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.distributions import GPD
from evtlearn.distributions.reduced import expand, reduce
from evtlearn.multivariate.margins.margin import EmpiricalMargin, empirical_margin


@dataclass(frozen=True, eq=False)
class TailMargins:
    """Each tail is given as the log of its share over the observed one, log(σ/scale), and ξ."""

    values: Array
    thresholds: Array
    scale: Array

    @cached_property
    def bodies(self) -> list[EmpiricalMargin]:
        """The margins, of which only the part below the threshold is used."""
        columns = zip(self.values.T, self.thresholds, strict=True)
        return [empirical_margin(column, GPD(1.0, 0.0, u)) for column, u in columns]

    def minus_log_cdf(self, j: int, value: Array, tail: tuple[Array, Array, Array]) -> Array:
        """Return −log F."""
        (log_ratio, log_sigma, xi), body = tail, self.bodies[j]
        excess = np.maximum(value - self.thresholds[j], 0) / self.scale[j]
        share = body.fraction * np.exp(log_ratio - reduce(excess * np.exp(-log_sigma), xi))
        below = np.where(np.isneginf(value), 0.0, body._probabilities(value)[0])
        # The body is rescaled to meet the tail's share.
        return -np.log1p(-share) - np.log(
            np.where(value < self.thresholds[j], below / (1 - body.fraction), 1.0)
        )

    def value_at(self, j: int, minus_log_cdf: Array, log_sigma: float, xi: float) -> Array:
        """Invert `minus_log_cdf` at the observed share."""
        body, above = self.bodies[j], -np.expm1(-minus_log_cdf)
        excess = self.scale[j] * np.exp(log_sigma) * expand(np.log(body.fraction / above), xi)
        return np.where(above < body.fraction, self.thresholds[j] + excess, body.isf(above))
