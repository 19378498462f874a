"""The interface of a dependence family in any number of dimensions."""

from abc import ABC, abstractmethod
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Labelled, Seed, Values, labelled_like
from evtlearn._core.checks import as_floats, check_count
from evtlearn.errors import DataError
from evtlearn.plots.simplex import simplex_grid, simplex_plot
from evtlearn.simulate.extremal_functions import max_stable_sample


class MultivariateFamily(ABC):
    r"""The dependence of d unit Fréchet variables, G(z) = exp{−V(z)}.

    .. math:: V(z) = \int \max_j (w_j/z_j)\, dH(w)

    H lies on the simplex and has total mass d. Its density h is with respect to w₁ … w_{d−1}.
    Arrays have the variables on their last axis.
    """

    dim: int

    @abstractmethod
    def _log_intensity(self, z: Array) -> Array:
        """Return the log of ‖z‖^−(d+1) h(z/‖z‖)."""

    @abstractmethod
    def _storms(self, k: int, size: int, rng: np.random.Generator) -> Array:
        """Draw the storms that `max_stable_sample` needs."""

    @abstractmethod
    def _pair_coefficient(self, i: int, j: int) -> float: ...

    @abstractmethod
    def _exponent(self, z: Array) -> Array: ...

    def V(self, z: Values) -> Labelled:
        """Return the exponent function. An infinite entry leaves its variable out.

        Parameters
        ----------
        z : array
            Points on the unit Fréchet scale.

        Returns
        -------
        float or array
            V at each point.
        """
        values = self._points(z)
        if (values <= 0).any():
            raise DataError("A family takes values on the unit Fréchet scale, which are positive.")
        with np.errstate(all="ignore"):
            return labelled_like(values, np.asarray(self._exponent(values)))

    def angular_density(self, w: Values) -> Labelled:
        """Return h inside the simplex.

        Parameters
        ----------
        w : array
            Angles: shares that add up to 1.

        Returns
        -------
        float or array
            The density at each angle.
        """
        angles = self._points(w)
        if (angles < 0).any() or not np.allclose(angles.sum(axis=-1), 1):
            raise DataError("An angle is a set of shares that add up to 1.")
        with np.errstate(all="ignore"):
            return labelled_like(angles, np.exp(self._log_intensity(angles)))

    def extremal_coefficients(self) -> pd.Series:
        """Return θ of each pair, in the order 12, 13, …, 23, ….

        Returns
        -------
        Series
            By pair.
        """
        pairs = list(combinations(range(self.dim), 2))
        joiner = "" if self.dim < 10 else ","
        labels = pd.Index([f"{i + 1}{joiner}{j + 1}" for i, j in pairs], name="pair")
        return pd.Series([self._pair_coefficient(*pair) for pair in pairs], labels, name="theta")

    @property
    def extremal_coefficient(self) -> float:
        """V(1, …, 1): how many independent variables the d are worth."""
        return float(self.V(np.ones(self.dim)))

    def sample(self, size: int, rng: Seed = None) -> Array:
        """Draw exactly: `size` rows with unit Fréchet margins.

        Parameters
        ----------
        size : int
            The number of rows.
        rng : int or Generator, optional
            The seed.

        Returns
        -------
        array
            Of shape (size, d).
        """
        check_count("size", size)
        return max_stable_sample(self._storms, size, self.dim, np.random.default_rng(rng))

    def sample_angles(self, size: int, rng: Seed = None) -> Array:
        """Draw angles from H/d.

        Parameters
        ----------
        size : int
            The number of rows.
        rng : int or Generator, optional
            The seed.

        Returns
        -------
        array
            Of shape (size, d), with rows that add up to 1.
        """
        check_count("size", size)
        generator = np.random.default_rng(rng)
        counts = generator.multinomial(size, np.full(self.dim, 1 / self.dim))
        storms = np.vstack([self._storms(k, n, generator) for k, n in enumerate(counts)])
        return generator.permutation(storms / storms.sum(axis=1, keepdims=True))

    def plot_data(self, labels: Any = ("1", "2", "3")) -> pd.DataFrame:
        """Return h as the column ``density``, indexed by the three shares that `plot` draws.

        Parameters
        ----------
        labels : sequence
            The names of the three variables.

        Returns
        -------
        DataFrame
            A row for each point of a grid.
        """
        self._require_three()
        angles = simplex_grid()
        index = pd.MultiIndex.from_arrays(angles.T, names=list(labels))
        return pd.DataFrame({"density": self.angular_density(angles)}, index=index)

    def plot(
        self, ax: Any = None, *, points: Values | None = None, labels: Any = ("1", "2", "3")
    ) -> Any:
        """Draw h of three variables on a triangle, with any angles in `points`.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw.
        points : array, optional
            Angles to mark, a row each.
        labels : sequence
            The names of the three variables.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        self._require_three()
        return simplex_plot(lambda w: np.asarray(self.angular_density(w)), points, labels, ax)

    def _require_three(self) -> None:
        if self.dim != 3:
            raise DataError("Only three variables can be drawn on a triangle.")

    def _points(self, z: Values) -> Array:
        values = as_floats(z)
        if values.shape[-1:] != (self.dim,):
            raise DataError(
                f"This family has {self.dim} variables, but the shape is {values.shape}."
            )
        return values
