"""Risk when the distribution changes over a design life, or through a year."""

from collections.abc import Callable

import numpy as np

from evtlearn._core.arrays import BATCH_VALUES, Array, chunks
from evtlearn.inference.model import DerivedParameters
from evtlearn.univariate.engine.covariates import CovariateRows
from evtlearn.univariate.engine.tail_model import TailModel


def averaged_levels(
    model: TailModel, covariates: CovariateRows, variate: Array
) -> DerivedParameters:
    """Return the levels whose yearly rate of exceedance, averaged over the rows, is exp(−variate).

    They are standardised from the first row's origin.
    """
    count = len(covariates.labels)

    def function(theta: Array, which: Array) -> Array:
        mu, sigma, xi = _in_every_row(model, theta, covariates)
        goal, each = variate[which] + model.log_rate(theta), theta[..., None, :]
        # No row may have more than all of the rate, and some row must have at least the average.
        low = (mu + sigma * model.expand(goal[..., None] - np.log(count), xi, each)).max(axis=-1)
        high = (mu + sigma * model.expand(goal[..., None], xi, each)).max(axis=-1)
        level = low
        for _ in range(100):
            z = (level[..., None] - mu) / sigma
            rates = np.exp(goal[..., None] - model.reduce(z, xi, each))
            mean = rates.mean(axis=-1)
            slopes = np.exp(model.log_slope(z, xi, each)) / sigma
            decline = np.where(rates > 0, rates * slopes, 0).mean(axis=-1)
            low, high = np.where(mean >= 1, level, low), np.where(mean < 1, level, high)
            newton = level + np.log(mean) * mean / decline
            previous = level
            level = np.where((newton >= low) & (newton <= high), newton, (low + high) / 2)
            if not (np.abs(level - previous) > 1e-13 * (1 + np.abs(level))).any():
                break
        return level

    origin = covariates.origin[0]
    return DerivedParameters(
        variate.size, _in_batches(function, count), lambda z: model.to_values(z, origin), variate
    )


def averaged_variates(
    model: TailModel, covariates: CovariateRows, value: Array
) -> DerivedParameters:
    """Return −log of each value's yearly rate of exceedance, averaged over the rows."""
    z = model.from_values(value, covariates.origin[0])

    def function(theta: Array, which: Array) -> Array:
        mu, sigma, xi = _in_every_row(model, theta, covariates)
        rates = np.exp(-model.reduce((z[which][..., None] - mu) / sigma, xi, theta[..., None, :]))
        return -np.log(rates.mean(axis=-1)) - model.log_rate(theta)

    return DerivedParameters(value.size, _in_batches(function, len(covariates.labels)))


def _in_batches(
    function: Callable[[Array, Array], Array], rows: int
) -> Callable[[Array, Array], Array]:
    """Bound the memory of a function that works through all the `rows` for each of its values."""

    def batched(theta: Array, which: Array) -> Array:
        shape = np.broadcast_shapes(theta.shape[:-1], np.shape(which))
        if np.prod(shape) * rows <= BATCH_VALUES:
            return function(theta, which)
        thetas = np.broadcast_to(theta, (*shape, theta.shape[-1])).reshape(-1, theta.shape[-1])
        each = np.broadcast_to(which, shape).ravel()
        parts = chunks(each.size, rows, BATCH_VALUES // 10)
        return np.concatenate([function(thetas[part], each[part]) for part in parts]).reshape(shape)

    return batched


def _in_every_row(model: TailModel, theta: Array, at: CovariateRows) -> tuple[Array, Array, Array]:
    mu, log_sigma, xi = (
        theta[..., part] @ basis.T
        for part, basis in zip(model.layout.slices, at.bases, strict=True)
    )
    shift = (at.origin - at.origin[0]) / model.scale
    return mu * model.has_location + shift, np.exp(log_sigma), xi
