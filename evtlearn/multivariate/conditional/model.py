"""The conditional extremes model: on Laplace margins, Y = αX + X^β Z when X is large.

`residuals` and `loglik` are those of Heffernan and Tawn (2004), sections 4 and 5, with the margins
of Keef, Papastathopoulos and Tawn (2013). `search.estimate` maximises `loglik`, with α, μ and σ
profiled out.
"""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy.special import roots_legendre

from evtlearn._core.arrays import Array, Numbers
from evtlearn.errors import DataError, EVTWarning, FitError
from evtlearn.multivariate.conditional import search
from evtlearn.multivariate.margins.margin import Margin, fit_margin

FEWEST = 20


def residuals(x: Array, y: Array, alpha: Numbers, beta: Numbers) -> Array:
    """Return Z = (y − αx)/x^β."""
    return (y - alpha * x) * x**-beta


def loglik(x: Array, y: Array, alpha: float, beta: float, mu: float, sigma: float) -> float:
    """Return the working log-likelihood, in which y is normal with mean αx + μx^β and sd σx^β."""
    mean, sd = alpha * x + mu * x**beta, sigma * x**beta
    return -np.sum(np.log(np.sqrt(2 * np.pi) * sd) + ((y - mean) / sd) ** 2 / 2)


def exponential_nodes(count: int) -> tuple[Array, Array]:
    """Return points and weights that average over a standard exponential, out to 30."""
    root, weights = roots_legendre(count)
    root = (root + 1) * np.sqrt(30) / 2
    weights = weights * root * np.exp(-(root**2))
    return root**2, weights / weights.sum()


@dataclass(frozen=True, eq=False)
class Regression:
    """The other variables, a column each, given a large one, on Laplace margins."""

    x: Array
    y: Array
    threshold: float
    alpha: Array
    beta: Array
    loglik: Array

    @property
    def residuals(self) -> Array:
        """Z, a row an observation."""
        return residuals(self.x[:, None], self.y, self.alpha, self.beta)

    def others(self, x: Array, z: Array) -> Array:
        """Return αx + x^β z, with the variables on the last axis."""
        return self.alpha * x[..., None] + x[..., None] ** self.beta * z


def regress(x: Array, y: Array, quantile: float, constrain: bool) -> Regression:
    """Fit each column of `y` in the rows where `x` exceeds its quantile."""
    threshold = float(np.quantile(x, quantile))
    if threshold <= 0:
        raise DataError(
            "The model holds above the median of the given variable. Raise quantile= over 0.5, "
            "and over the share of any tied zeros."
        )
    large = (x > threshold) & np.isfinite(x) & np.isfinite(y).all(axis=1)
    if large.sum() < FEWEST or np.unique(x[large]).size < 4:
        raise FitError(
            f"Too few different values above the quantile: {large.sum()} rows, where {FEWEST} are "
            "needed. Lower quantile=, or use more data."
        )
    x, y = x[large], y[large]
    if (np.ptp(y, axis=0) == 0).any():
        raise FitError("A variable is constant whenever the given one is large: leave it out.")
    alpha, beta, logliks = np.array([search.estimate(x, column, constrain) for column in y.T]).T
    if not np.isfinite(logliks).all():
        raise FitError(
            "No alpha and beta meet the constraints: use constrain=False, or a higher quantile."
        )
    return Regression(x, y, threshold, alpha, beta, logliks)


@dataclass(frozen=True, eq=False)
class ConditionalModel:
    """Margins and their regression. The given variable is the first."""

    margins: tuple[Margin, ...]
    regression: Regression

    @property
    def signs(self) -> Array:
        """−1 for each variable whose extremes are low, and otherwise 1."""
        return np.array([margin._sign for margin in self.margins])

    def floor(self, quantile: float | None, above: float | None) -> float:
        """Return the Laplace level that the given variable is to exceed."""
        if quantile is not None and above is not None:
            raise DataError("Give either quantile= or above=, not both.")
        if np.asarray(quantile).ndim or np.asarray(above).ndim:
            raise DataError("Ask about one level of the given variable at a time.")
        threshold = self.regression.threshold
        if above is not None:
            level = float(self.margins[0].to_scale(above, "laplace"))
        else:
            level = threshold if quantile is None else -np.log(2 * (1 - quantile))
        if not threshold - 0.05 <= level < np.inf:
            lowest, highest = (
                self.margins[0].from_scale(z, "laplace") for z in (threshold, np.inf)
            )
            raise DataError(
                f"The model covers the given variable only from its threshold, {lowest:g}, to its "
                f"fitted end point, {highest:g}: ask about a level between them."
            )
        return level

    def in_units(self, x: Array, z: Array) -> Array:
        """Return every variable in the data's units, a column each."""
        laplace = np.column_stack([x, self.regression.others(x, z)]).clip(-700, 700)
        columns = zip(self.margins, laplace.T, strict=True)
        return np.column_stack([margin.from_scale(v, "laplace") for margin, v in columns])

    def quadrature(self, floor: float, nodes: int = 150) -> tuple[Array, Array]:
        """Pair every residual with a range of x above `floor`; return the rows and weights."""
        z, (excess, weights) = self.regression.residuals, exponential_nodes(nodes)
        rows = self.in_units(np.repeat(floor + excess, len(z)), np.tile(z, (nodes, 1)))
        return rows, np.repeat(weights / len(z), len(z))


def fit_model(
    values: Array,
    names: list[object],
    margin_quantiles: Array,
    quantile: float,
    constrain: bool,
    signs: Numbers = 1.0,
) -> ConditionalModel:
    """Fit the margins, and then the regression on the first column."""
    margins = []
    lows = np.broadcast_to(signs, len(names)) < 0
    for name, column, level, low in zip(names, values.T, margin_quantiles, lows, strict=True):
        try:
            margin = fit_margin(column, quantile=level, lower=bool(low))
        except (DataError, FitError) as error:
            raise type(error)(f"Column {name!r}: {error} Change margin_quantile=.") from None
        margins.append(margin)
    laplace = np.column_stack(
        [m.to_scale(v, "laplace") for m, v in zip(margins, values.T, strict=True)]
    )
    return ConditionalModel(
        tuple(margins), regress(laplace[:, 0], laplace[:, 1:], quantile, constrain)
    )


def quiet_fit(
    values: Array,
    names: list[object],
    margin_quantiles: Array,
    quantile: float,
    constrain: bool,
    signs: Numbers = 1.0,
) -> ConditionalModel | None:
    """Call `fit_model` for a resample or a scan, in which a failure is only counted."""
    try:
        with warnings.catch_warnings(action="ignore", category=EVTWarning):
            return fit_model(values, names, margin_quantiles, quantile, constrain, signs)
    except (DataError, FitError):
        return None
