"""The process layer: one of log σ, ξ and log λ as a regression plus a Gaussian field."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dtrtri

from evtlearn._core.arrays import Array, Numbers
from evtlearn.inference.formulas.design import Design
from evtlearn.spatial.hierarchical.priors import Prior

_JITTER = 1e-10  # lets two sites share a place


def correlation_root(between: Array, range_: Numbers) -> Array:
    """Return the Cholesky factor of exp(−distance/range), for one range or an array of them."""
    correlation = np.exp(between * (-1 / np.asarray(range_))[..., None, None])
    return np.linalg.cholesky(correlation + _JITTER * np.eye(len(between)))


@dataclass(frozen=True, eq=False)
class Surface:
    """A parameter's values at the sites, as `centre` plus a linear map of standard normals.

    The first normals make the coefficients, and the rest the field. A field has two
    hyperparameters: the logs of its standard deviation and of its range.
    """

    design: Design
    has_field: bool
    prior: Prior
    between: Array

    @cached_property
    def basis(self) -> Array:
        """The regression's orthogonal columns; there are none if the parameter is fixed."""
        constant = np.ones((len(self.between), int(self.design.fixed is None)))
        return constant if self.design.basis is None else self.design.basis

    @property
    def size(self) -> int:
        """The number of standard normals."""
        return self.basis.shape[1] + self.has_field * len(self.between)

    @property
    def centre(self) -> float:
        """The prior mean, on the scale on which the parameter is linear."""
        if self.design.fixed is not None:
            return self.design.fixed
        median = self.prior[self.design.name][0]
        return median if self.design.name == "xi" else np.log(median)

    @property
    def spread(self) -> float:
        """The prior standard deviation of each coefficient of `basis`."""
        return self.prior[self.design.name][1]

    @property
    def hyper_names(self) -> list[str]:
        """A label for each hyperparameter."""
        return [f"{self.design.name}:field_{part}" for part in ("sd", "range") if self.has_field]

    def fill(self, loadings: Array, theta: Array) -> None:
        """Write the linear map, for each chain's hyperparameters, into `loadings`."""
        terms = self.basis.shape[1]
        loadings[..., :terms] = self.spread * self.basis
        if self.has_field:
            sd, range_ = np.exp(theta.T)
            loadings[..., terms:] = sd[:, None, None] * correlation_root(self.between, range_)


@dataclass(frozen=True, eq=False)
class SurfaceDraws:
    """Posterior draws of a surface. The arrays have a row a draw.

    Attributes
    ----------
    values
        The parameter at the sites.
    coefficients
        Those of the surface's basis.
    hyper
        The field's standard deviation and range, if there is a field.
    noise
        One standard normal a draw, for what the sites cannot tell about a new point. All points
        share it, which leaves each one's distribution exact and keeps a map free of speckle.
    """

    surface: Surface
    values: Array
    coefficients: Array
    hyper: Array
    noise: Array

    def named(self) -> dict[str, Array]:
        """Return the draws of the parameters that a summary lists."""
        design = self.surface.design
        if design.basis is None:
            columns = self.coefficients if design.name == "xi" else np.exp(self.coefficients)
        else:
            assert design.to_columns is not None
            columns = self.coefficients @ design.to_columns.T
        names = design.names + self.surface.hyper_names
        return dict(zip(names, np.hstack([columns, self.hyper]).T, strict=True))

    def at(self, basis: Array, distance: Array | None, rows: Array) -> Array:
        """Draw the parameter at new points given its values at the sites, which is kriging."""
        result = self.coefficients[rows] @ basis.T
        if not self.surface.has_field:
            return result
        assert distance is not None
        fields = self.values[rows] - self.coefficients[rows] @ self.surface.basis.T
        for out, field, (sd, range_), noise in zip(
            result, fields, self.hyper[rows], self.noise[rows], strict=True
        ):
            inverse = lower_inverse(correlation_root(self.surface.between, range_))
            weights = inverse @ np.exp(distance * (-1 / range_))
            unexplained = np.maximum(1 - np.einsum("ij,ij->j", weights, weights), 0)
            out += inverse @ field @ weights + sd * np.sqrt(unexplained) * noise
        return result


def lower_inverse(lower: Array) -> Array:
    """Invert a lower triangular matrix."""
    return dtrtri(lower.T, lower=0)[0].T
