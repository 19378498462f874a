"""The prior of a whole fit: the model's defaults, a named prior, or the user's own."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn._core.checks import check_choice
from evtlearn.errors import DataError
from evtlearn.inference.default_priors import SHAPE_NAME, Prior
from evtlearn.inference.model import Model


def martins_stedinger() -> Any:
    r"""Return the prior for ξ that Martins and Stedinger drew from experience of floods.

    .. math:: \xi + \tfrac12 \sim \text{Beta}(9, 6)

    Its mean is 0.1, its deviation is 0.12, and it rules out shapes beyond ±½.

    Returns
    -------
    distribution
        A frozen SciPy distribution.

    See Also
    --------
    Fit.posterior : Takes it as ``prior={"xi": martins_stedinger()}``, or by name.

    References
    ----------
    Martins and Stedinger (2000), *Water Resources Research* 36, 737–744, whose κ is −ξ.

    Examples
    --------
    >>> round(float(martins_stedinger().mean()), 3)
    0.1
    """
    from scipy import stats

    return stats.beta(9, 6, loc=-0.5)


@dataclass(frozen=True, eq=False)
class JointPrior:
    """The prior of a whole θ.

    Each named parameter depends on its own entry of θ and on entries to one side of it. So the
    Jacobian is a product of slopes, and a parameter has exactly the prior that is given for it.

    Attributes
    ----------
    defaults
        By position in θ.
    given
        The user's priors, by the number of the parameter; None where `function` covers it.
    """

    model: Model
    defaults: dict[int, Prior]
    given: dict[int, Any]
    function: Callable[[dict[str, Array]], Array] | None = None

    def log_density(self, theta: Array) -> Array:
        """Return the log prior of each row, with each factor on the scale where it is stated."""
        total = np.zeros(len(theta))
        for position, prior in self.defaults.items():
            total += prior.log_density(theta[:, position])
        if not self.given:
            return total
        values = self._values(theta)
        try:
            if self.function is not None:
                return total + self.function(dict(zip(self.model.names, values.T, strict=True)))
            return total + sum(getattr(p, "logpdf", p)(values[:, k]) for k, p in self.given.items())
        except (KeyError, TypeError, ValueError) as error:
            raise DataError(
                f"The prior failed with {error!r}. It is given arrays, and must return a log "
                "density for each entry: use np.where in place of if. The parameters are "
                f"{', '.join(self.model.names)}."
            ) from error

    def log_jacobian(self, theta: Array) -> Array:
        """Return what turns `log_density` into a density of θ."""
        total = np.zeros(len(theta))
        for position, prior in self.defaults.items():
            total += prior.log_slope(theta[:, position])
        if not self.given:
            return total
        which, value = np.array(list(self.given)), self.model.parameters().function
        steps = 1e-5 * np.eye(theta.shape[1])[self.model.positions[which]]
        slopes = value(theta[:, None] + steps, which) - value(theta[:, None] - steps, which)
        return total + np.log(np.abs(slopes)).sum(axis=1)

    def centred(self, theta: Array) -> Array:
        """Move θ until each parameter is at the median of the user's prior, where it has one."""
        theta = theta.copy()
        medians = {k: m for k, prior in self.given.items() if (m := _median(prior)) is not None}
        # A coefficient can depend on others, so the pass is repeated.
        for k, median in list(medians.items()) * len(medians):
            position = self.model.positions[k]
            low = max(self.model.box.lower[position], -1e6)
            high = min(self.model.box.upper[position], 1e6)
            for _ in range(10):
                trial = np.tile(theta, (33, 1))
                trial[:, position] = grid = np.linspace(low, high, 33)
                above = self._values(trial)[:, k] > median
                crossing = int(np.argmax(above != above[0])) or 1
                low, high = grid[crossing - 1], grid[crossing]
            theta[position] = (low + high) / 2
        return theta

    def texts(self) -> dict[str, str]:
        """Describe the prior of each named parameter."""
        described = {}
        for k, position in enumerate(self.model.positions):
            default = self.defaults.get(position, Prior("fixed")).text
            described[self.model.names[k]] = (
                prior_text(self.given[k]) if k in self.given else default
            )
        return described

    def _values(self, theta: Array) -> Array:
        parameters = self.model.parameters()
        return parameters.report(parameters.at(theta))


def joint_prior(model: Model, prior: Any) -> JointPrior:
    """Read the argument ``prior=``."""
    free = {name: k for k, name in enumerate(model.names) if model.box.free[model.positions[k]]}
    function = None
    if isinstance(prior, str):
        check_choice("prior", prior, ("martins_stedinger",))
        prior = {name: martins_stedinger() for name in free if SHAPE_NAME.fullmatch(name)}
        if not prior:
            raise DataError(
                "The Martins–Stedinger prior is for a constant xi that is estimated, and this "
                f"fit has none. Give priors by name instead: {', '.join(free)}."
            )
    elif callable(prior):
        function, prior = prior, dict.fromkeys(free)
    elif prior is not None and not isinstance(prior, Mapping):
        raise DataError("Say which parameter the prior is for: prior={'xi': distribution}.")
    given = {}
    for name, each in (prior or {}).items():
        check_choice("The prior's parameter", name, list(free))
        if function is None and not callable(getattr(each, "logpdf", each)):
            raise DataError(
                f"The prior for {name} must be a distribution such as scipy.stats.norm(0, 0.2), "
                "or a function that gives a log density."
            )
        if getattr(each, "__name__", "") == "pdf":
            raise DataError(f"The prior for {name} is a density: give the distribution itself.")
        given[free[name]] = each
    replaced = model.positions[list(given)]
    defaults = {
        position: default
        for position, default in enumerate(model.default_priors())
        if model.box.free[position] and position not in replaced
    }
    return JointPrior(model, defaults, given, function)


def _median(prior: Any) -> float | None:
    # SciPy's frozen distributions, its newer random variables, and evtlearn's own
    for name in ("ppf", "icdf", "quantile"):
        if hasattr(prior, name):
            return float(getattr(prior, name)(0.5))
    return None


def prior_text(prior: Any) -> str:
    """Describe a prior that the user gave."""
    if not hasattr(prior, "dist"):
        return "the user's own"
    arguments = [f"{a:.4g}" for a in prior.args] + [f"{k}={v:.4g}" for k, v in prior.kwds.items()]
    return f"{prior.dist.name}({', '.join(arguments)})"
