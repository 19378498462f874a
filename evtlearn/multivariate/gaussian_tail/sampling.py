"""Sample the adjusted posterior in φ, with proposals centred on its mean.

The proposal of `inference` is an ellipsoid about the peak, which suits θ badly once there are
dozens of parameters: the posterior is curved in partial correlations, and many small skews add up
to put its mean over a standard deviation from its peak. On eight rain gauges that made R-hat pass
or fail with the seed. Mending either alone gains little; mending both triples the effective draws.
"""

from functools import partial

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.inference.bayes.metropolis import LogDensity, Shape, run_chains
from evtlearn.inference.bayes.target import Target
from evtlearn.multivariate.gaussian_tail.correlations import (
    free_numbers,
    log_fisher_volume,
    symmetric,
)
from evtlearn.multivariate.gaussian_tail.model import GaussianTailModel

_PAIRS_A_PARAMETER = 20


def sample(
    model: GaussianTailModel,
    target: Target,
    peak: Array,
    covariance: Array,
    shape: Shape,
    rng: np.random.Generator,
    progress: bool,
) -> Array:
    """Return draws of θ, given its peak and a covariance from the curvature there."""
    jacobian, density = model.jacobian(peak), partial(log_density, model, target)
    covariance = jacobian @ covariance @ jacobian.T
    centre = _towards_the_mean(density, model.fisher(peak), covariance, rng)
    return _theta(model, run_chains(density, centre, covariance, shape, rng, progress))


def log_density(model: GaussianTailModel, target: Target, phi: Array) -> Array:
    """Return the log posterior of each row of φ, which is −inf where its matrix is not valid."""
    part, total = model.dependence_part, np.full(len(phi), -np.inf)
    valid = np.linalg.eigvalsh(symmetric(np.tanh(phi[:, part])))[:, 0] > 1e-12
    theta = _theta(model, phi[valid])
    total[valid] = target.log_density(theta) - log_fisher_volume(theta[:, part])
    return total


def _theta(model: GaussianTailModel, phi: Array) -> Array:
    theta, part = phi.copy(), model.dependence_part
    theta[..., part] = free_numbers(symmetric(np.tanh(phi[..., part])))
    return theta


def _towards_the_mean(
    density: LogDensity, peak: Array, covariance: Array, rng: np.random.Generator
) -> Array:
    """Move a normal approximation along the log density's average slope under it.

    Opposite points cancel the quadratic part. A poor answer costs speed, but never correctness.
    """
    root = np.linalg.cholesky(covariance)
    z = rng.standard_normal((_PAIRS_A_PARAMETER * peak.size, peak.size))
    ahead, behind = density(peak + z @ root.T), density(peak - z @ root.T)
    usable = np.isfinite(ahead + behind)
    if usable.sum() < 4 * peak.size:
        return peak
    slope = np.linalg.lstsq(z[usable], (ahead[usable] - behind[usable]) / 2)[0]
    # The mean of a unimodal distribution is within √3 standard deviations of its peak.
    centre = peak + root @ slope / max(1, np.linalg.norm(slope) / np.sqrt(3))
    return centre if np.isfinite(density(centre[None])[0]) else peak
