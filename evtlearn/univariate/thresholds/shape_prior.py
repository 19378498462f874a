"""The prior of ξ that the thresholds of an average share, and whether the data dispute it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn._core.checks import check_choice
from evtlearn.errors import DataError
from evtlearn.inference.bayes.priors import martins_stedinger, prior_text
from evtlearn.inference.default_priors import FLAT, normal_prior

_WEAK = normal_prior(0.25, "Normal(0, 0.25²)")
_SHAPES = np.linspace(-1, 5, 6001)[1:]
_NARROW = 0.8  # the span of a normal prior whose deviation is 0.08
# A prior that is too light makes levels too low, so less evidence is asked on that side.
_TOO_LIGHT, _TOO_HEAVY = 0.075, 0.025
_PLAIN = 0.02
OTHER_PRIOR = "Compare with prior='flat', or give a prior that suits such data."


@dataclass(frozen=True)
class ShapePrior:
    """A log density of ξ, and its description."""

    text: str
    function: Callable[[Array], Array]

    def log_density(self, xi: Array) -> Array:
        """Evaluate the prior, which may be the user's own code."""
        try:
            with np.errstate(all="ignore"):
                density = np.asarray(self.function(xi.ravel()), float).reshape(xi.shape)
        except (TypeError, ValueError) as error:
            raise DataError(
                f"The prior failed with {error!r}. It is given an array of shapes, and must return "
                "a log density for each: use np.where in place of if."
            ) from error
        return np.where(np.isfinite(density), density, -np.inf)

    @cached_property
    def narrow_span(self) -> Array | None:
        """The shapes that a narrow prior allows at all; None for a wide prior."""
        density, step = self.log_density(_SHAPES), _SHAPES[1] - _SHAPES[0]
        if not np.isfinite(density.max()):
            raise DataError("The prior gives no weight to shapes from -1 to 5. Use a wider one.")
        if np.ptp(_SHAPES[density > density.max() - 13]) > _NARROW:
            return None
        return _SHAPES[density > density.max() - 60][[0, -1]] + [-step, step]

    def dispute(self, shapes: Array) -> str | None:
        """Judge the prior by draws of ξ from the data alone, a row a threshold.

        The measure is the chance that a shape from the prior exceeds one of those: the prior
        predictive check of Box (1980), *J. R. Statist. Soc. A* 143, 383–430.
        """
        density = self.log_density(_SHAPES)
        total = np.cumsum(np.exp(density - density.max()))
        each = 1 - np.interp(shapes, _SHAPES, total / total[-1]).mean(axis=1)
        # The highest thresholds allow almost any shape, and would hide what most of them say.
        heavier, plain = each.mean(), not _PLAIN < np.median(each) < 1 - _PLAIN
        if _TOO_LIGHT < heavier < 1 - _TOO_HEAVY and not plain:
            return None
        tail, levels = ("heavier", "mild") if heavier < 0.5 else ("lighter", "extreme")
        return (
            f"The data alone give a shape near {np.median(shapes):.2f}, a {tail} tail than the "
            f"prior {self.text} expects, so rare levels may be too {levels}. {OTHER_PRIOR}"
        )


def shape_prior(prior: Any) -> ShapePrior:
    """Read the argument ``prior=``."""
    if prior is None:
        return ShapePrior(_WEAK.text, _WEAK.log_density)
    if isinstance(prior, str):
        check_choice("prior", prior, ("flat", "martins_stedinger"))
        if prior == "flat":
            return ShapePrior(FLAT.text, FLAT.log_density)
        prior = martins_stedinger()
    if isinstance(prior, Mapping) and list(prior) == ["xi"]:
        prior = prior["xi"]
        if callable(prior) and getattr(prior, "__name__", "") != "pdf":
            return ShapePrior(prior_text(prior), getattr(prior, "logpdf", prior))
    if not hasattr(prior, "logpdf"):
        raise DataError(
            "Only xi takes a prior here, since sigma changes with the threshold. Give a "
            "distribution such as scipy.stats.norm(0, 0.2), or {'xi': its log density}."
        )
    if np.ndim(prior.logpdf(0.0)):
        raise DataError("The prior must be one distribution, but its parameters are arrays.")
    return ShapePrior(prior_text(prior), prior.logpdf)
