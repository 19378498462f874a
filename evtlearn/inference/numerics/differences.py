"""Derivatives by central differences, with the whole stencil evaluated in one call."""

from collections.abc import Callable
from functools import cache

import numpy as np

from evtlearn._core.arrays import Array, chunks
from evtlearn.inference.numerics.newton import Box, Derivatives, Optimum, maximise

# Takes points of shape (rows, stencil, parameters) and gives values of shape (rows, stencil).
Function = Callable[[Array], Array]
# (θ of shape (rows, stencil, p), which data set each row belongs to) -> log-likelihoods
Loglik = Callable[[Array, Array], Array]


def gradient(function: Function, theta: Array, step: float = 1e-5) -> Array:
    """Return the gradient at each row of `theta`, whose entries should be of order one."""
    size = theta.shape[1]
    values = function(theta[:, None, :] + step * np.vstack([np.eye(size), -np.eye(size)]))
    return (values[:, :size] - values[:, size:]) / (2 * step)


def along_each_entry(function: Callable[[Array], Array], theta: Array, step: float = 1e-5) -> Array:
    """Differentiate a function that gives a row of values for each θ: a row for each entry."""
    steps = step * np.eye(theta.size)
    return (function(theta + steps) - function(theta - steps)) / (2 * step)


def derivatives(function: Function, theta: Array, step: float = 2e-5) -> Derivatives:
    """Return the value, gradient and Hessian at each row of `theta`, from 1 + p + p² points."""
    size = theta.shape[1]
    stencil, i, j = _stencil(size)
    values = function(theta[:, None, :] + step * stencil)
    centre = values[:, :1]
    ahead, behind = np.split(values[:, 1:] - centre, 2, axis=1)
    bend = (ahead + behind) / step**2
    hessian = np.zeros((len(theta), size, size))
    hessian[:, np.arange(size), np.arange(size)] = bend[:, :size]
    hessian[:, i, j] = hessian[:, j, i] = (bend[:, size:] - bend[:, i] - bend[:, j]) / 2
    return centre[:, 0].copy(), (ahead - behind)[:, :size] / (2 * step), hessian


def numerical_derivatives(loglik: Loglik, theta: Array, rows: Array, width: int) -> Derivatives:
    """Differentiate a log-likelihood of `width` terms, a few rows of θ at a time."""
    size = theta.shape[1]
    with np.errstate(all="ignore"):
        parts = [
            derivatives(lambda at, p=part: loglik(at, rows[p]), theta[part], 1e-4)  # type: ignore[misc]
            for part in chunks(len(theta), width * (1 + size + size**2), 30_000)
        ]
    value, gradient, hessian = map(np.concatenate, zip(*parts, strict=True))
    # A point whose stencil pokes outside the support is of no use to the search.
    return np.where(np.isfinite(hessian).all(axis=(1, 2)), value, -np.inf), gradient, hessian


def climb(loglik: Loglik, start: Array, box: Box, width: int) -> Optimum:
    """Maximise a log-likelihood that has no analytic derivatives."""
    return maximise(
        lambda at, rows: numerical_derivatives(loglik, at, rows, width), start, box, 100
    )


@cache
def _stencil(size: int) -> tuple[Array, Array, Array]:
    axes = np.eye(size)
    i, j = np.triu_indices(size, 1)
    directions = np.vstack([axes, axes[i] + axes[j]])
    return np.vstack([np.zeros(size), directions, -directions]), i, j
