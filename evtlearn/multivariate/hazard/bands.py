"""Bands around a curve, from its bootstrap refits. Extreme means large in both variables."""

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.inference.intervals.bootstrap import percentiles


def corner_band(samples: Array, level: float) -> Array:
    """Return the inner and outer corners of the rectangle around each point's refits."""
    return percentiles(samples.reshape(len(samples), -1), level).reshape(2, -1, 2)


def ray_band(points: Array, samples: Array, origin: Array, level: float, unbounded: bool) -> Array:
    """Return where the inner and outer percentiles of the refits cross the ray to each point.

    An `unbounded` curve runs on from its ends, parallel to the axes.
    """
    unit = (points.max(axis=0) - origin) + 1e-300
    along = (points - origin) / unit
    angles = np.arctan2(*along.T)
    multiples = np.empty(samples.shape[:2])
    for k, sample in enumerate((samples - origin) / unit):
        vertices = np.vstack([sample[0], sample, sample[-1]])
        if unbounded:
            vertices[0, 1] = vertices[-1, 0] = 1e6
        multiples[k] = _crossings(vertices, along, angles)
    return origin + percentiles(multiples, level)[:, :, None] * along * unit


def _crossings(vertices: Array, along: Array, angles: Array) -> Array:
    """Return the multiple of each direction at which it crosses the line through the vertices."""
    turns = np.maximum.accumulate(np.arctan2(*vertices.T))
    k = np.clip(np.searchsorted(turns, angles), 1, len(vertices) - 1)
    start, step = vertices[k - 1], vertices[k] - vertices[k - 1]
    with np.errstate(all="ignore"):
        multiple = _cross(start, step) / _cross(along, step)
    nearest = np.hypot(*vertices[k].T) / np.hypot(*along.T)
    inside = (angles > turns[0]) & (angles <= turns[-1]) & np.isfinite(multiple)
    return np.where(inside, multiple, nearest)


def _cross(first: Array, second: Array) -> Array:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
