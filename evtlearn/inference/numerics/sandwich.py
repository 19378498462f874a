"""Two safeguards for a sandwich covariance that rests on a few storms.

Both work in coordinates in which the whole information is the identity.
"""

import numpy as np

from evtlearn._core.arrays import Array


def bounded_steps(scores: Array, information: Array, largest_share: float) -> Array:
    """Return the Newton step without each block, from the blocks' scores and information."""
    if not np.isfinite(information).all():
        return np.full(scores.shape, np.nan)
    root = _inverse_root(information.sum(axis=0))
    shares, axes = np.linalg.eigh(root.T @ information @ root)
    along = np.einsum("bij,bi->bj", axes, scores @ root) / (1 - np.minimum(shares, largest_share))
    return -np.einsum("bij,bj->bi", axes, along) @ root.T


def at_least_the_mean_effect(covariance: Array, information: Array, scores: Array) -> Array:
    """Raise the variance in every direction to at least tr(H⁻¹ J)/p times the naive one.

    That is the mean design effect of Rao and Scott (1981). A shape's own rests on the few largest
    storms, and is too small in just those records that lack them and so put the shape too low.
    """
    if not np.isfinite(covariance + information).all():
        return covariance
    root = _inverse_root(information)
    whiten = np.linalg.inv(root)
    effects, axes = np.linalg.eigh(whiten @ covariance @ whiten.T)
    mean, axes = np.sum((scores @ root) ** 2) / len(root), root @ axes
    return (axes * np.maximum(effects, mean)) @ axes.T


def _inverse_root(information: Array) -> Array:
    """Return R with R Rᵀ = H⁻¹. A fit on a boundary may have flat or upward directions."""
    scale = np.sqrt(np.maximum(np.abs(np.diag(information)), 1e-8))
    curvature, axes = np.linalg.eigh(information / np.outer(scale, scale))
    return axes / np.sqrt(np.maximum(np.abs(curvature), 1e-10)) / scale[:, None]
