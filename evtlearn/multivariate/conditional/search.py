"""Estimate α and β of y = αx + x^β Z, by the Gaussian working likelihood, `model.loglik`.

Given α and β, the best mean and variance of Z are the residuals' own. Given β alone, the variance
is a parabola in α. So the search is over β, and it scans the whole range before it zooms in.
"""

import numpy as np

from evtlearn._core.arrays import Array

LOWEST_BETA, HIGHEST_BETA = -3.0, 0.99
_FROM_LEVEL = 10.0  # on the Laplace scale, as in R's texmex
_ALPHAS = np.linspace(-1, 1, 41)


def estimate(x: Array, y: Array, constrain: bool) -> tuple[float, float, float]:
    """Return α, β and the log-likelihood, for values of x above a positive threshold."""
    best = _zoom(x, y, constrain=False)
    if constrain and not feasible(x, y, np.array(best[0]), np.array(best[1])):
        best = _zoom(x, y, constrain=True)
    return best


def feasible(x: Array, y: Array, alpha: Array, beta: Array) -> Array:
    """Test the constraints of Keef, Papastathopoulos and Tawn (2013).

    Far out, the lowest and the highest conditional quantile must each lie between those of complete
    negative and complete positive dependence.
    """
    shrink = x ** -beta[..., None]
    z = y * shrink - alpha[..., None] * (x * shrink)
    start, holds = max(_FROM_LEVEL, x.max()), np.True_
    with np.errstate(all="ignore"):
        for end in (np.min, np.max):
            quantile = end(z, axis=-1)
            for sign in (1, -1):
                slope, size, offset = 1 - sign * alpha, sign * quantile, sign * end(y - sign * x)
                # slope·t − size·t^β + offset must not be negative for any t ≥ start.
                turn = np.where(beta * size > 0, (beta * size / slope) ** (1 / (1 - beta)), start)
                for t in (start, np.clip(turn, start, 1e100)):
                    holds = holds & (slope * t - size * t**beta + offset >= -1e-9)
    return np.asarray(holds)


def _zoom(x: Array, y: Array, constrain: bool) -> tuple[float, float, float]:
    betas = np.append(np.arange(LOWEST_BETA, -1, 0.25), np.linspace(-1, HIGHEST_BETA, 41))
    best = (0.0, 0.0, -np.inf)
    for _ in range(5):
        alphas, logliks = _profile(x, y, betas, constrain)
        k = int(logliks.argmax())
        if logliks[k] > best[2]:
            best = float(alphas[k]), float(betas[k]), float(logliks[k])
        betas = np.linspace(betas[max(k - 1, 0)], betas[min(k + 1, betas.size - 1)], 9)
    return best


def _profile(x: Array, y: Array, betas: Array, constrain: bool) -> tuple[Array, Array]:
    """Return the best α for each β, and its log-likelihood."""
    log_x = np.log(x)
    shrink = np.exp(-betas[:, None] * log_x)
    u, v = (values - values.mean(axis=1, keepdims=True) for values in (x * shrink, y * shrink))
    uu, uv, vv = np.vecdot(u, u), np.vecdot(u, v), np.vecdot(v, v)
    alphas, allowed = np.clip(uv / uu, -1, 1), np.ones(betas.size, bool)
    if constrain:
        alphas, allowed = _nearest_feasible(x, y, alphas, betas)
    variance = np.maximum(vv - 2 * alphas * uv + alphas**2 * uu, 1e-20) / x.size
    loglik = -x.size / 2 * (np.log(2 * np.pi * variance) + 1) - betas * log_x.sum()
    return alphas, np.where(allowed, loglik, -np.inf)


def _nearest_feasible(x: Array, y: Array, wanted: Array, betas: Array) -> tuple[Array, Array]:
    """For each β, start from the nearest feasible α on a grid, and close in on the wanted one."""
    grid = np.column_stack([wanted, np.tile(_ALPHAS, (betas.size, 1))])
    allowed = feasible(x, y, grid, betas[:, None])
    nearest = np.where(allowed, np.abs(grid - wanted[:, None]), np.inf).argmin(axis=1)
    good = grid[np.arange(betas.size), nearest]
    bad = good + np.clip(wanted - good, -0.05, 0.05)
    for _ in range(4):
        steps = np.linspace(good, bad, 9, axis=1)
        reached = np.cumprod(feasible(x, y, steps, betas[:, None]), axis=1).sum(axis=1).clip(1, 8)
        good, bad = (steps[np.arange(betas.size), k] for k in (reached - 1, reached))
    return good, allowed.sum(axis=1) > 0
