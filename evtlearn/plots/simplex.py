"""Three shares that add up to one, drawn on a triangle."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from evtlearn._core.arrays import Array, Values
from evtlearn.plots.style import COLOURS, axes

_CORNERS = np.array([[0, 0], [1, 0], [0.5, np.sqrt(3) / 2]])
_STEPS = 48


def simplex_grid() -> Array:
    """Return evenly spread angles, a row each, that stop just short of the triangle's edges."""
    counts = [(i, j, _STEPS - i - j) for i in range(_STEPS + 1) for j in range(_STEPS + 1 - i)]
    return (np.array(counts) + 0.2) / (_STEPS + 0.6)


def simplex_plot(
    density: Callable[[Array], Values] | None = None,
    points: Values | None = None,
    labels: Sequence[Any] = ("1", "2", "3"),
    ax: Any = None,
) -> Any:
    """Draw a density, some angles, or both. At each corner, its variable has the whole share.

    Darker is denser, on one logarithmic scale from 0.25 to 64; a flat h of total mass 3 is 6.

    Parameters
    ----------
    density : callable, optional
        Takes angles, a row of three shares each, and gives the density at each.
    points : array_like, optional
        Angles to mark, a row of three shares each.
    labels : sequence of str
        The names of the three corners.
    ax : Axes, optional
        Where to draw.

    Returns
    -------
    Axes
        The axes drawn on.

    See Also
    --------
    evtlearn.fit_angular : Fit a density to the angles.
    use_style : The course's look for figures.

    Examples
    --------
    >>> len(simplex_plot(points=[[0.2, 0.3, 0.5]]).lines)
    2
    """
    ax = axes(ax)
    if density is not None:
        angles = simplex_grid()
        heights = np.log2(np.clip(density(angles), 0.2501, 63.99))
        ax.tricontourf(*(angles @ _CORNERS).T, heights, np.arange(-2, 6.1, 0.5), cmap="Blues")
    ax.plot(*_CORNERS[[0, 1, 2, 0]].T, color="black", linewidth=0.8)
    if points is not None:
        ax.plot(
            *(np.asarray(points) @ _CORNERS).T, "o", color=COLOURS["red"], markersize=2, alpha=0.7
        )
    for corner, label, side in zip(_CORNERS, labels, (-1, -1, 1), strict=True):
        place = {"ha": "center", "va": "bottom" if side > 0 else "top", "parse_math": False}
        ax.text(corner[0], corner[1] + 0.02 * side, str(label), **place)
    ax.set(aspect="equal", xlim=(-0.12, 1.12), ylim=(-0.1, 0.97))
    ax.set_axis_off()
    return ax
