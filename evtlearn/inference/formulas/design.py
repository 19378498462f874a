"""From a formula and a table to a parameter that varies between observations."""

import re
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError, warn
from evtlearn.inference.formulas import Formula, read_formula

_TRIVIAL_REACH = 0.02  # as a share of a covariate's range


@dataclass(frozen=True, eq=False)
class Design:
    """How one parameter depends on covariates: not at all, or linearly in some columns.

    The fit works with an orthogonal basis of the columns, so raw years do as well as centred ones.

    Attributes
    ----------
    fixed
        The value at which the parameter is held, if it is.
    basis
        Orthogonal columns of mean square one, a row an observation; None without covariates.
    to_columns
        Takes coefficients of the basis to coefficients of the formula's own columns.
    ranges
        The least and the greatest value of each of those columns.
    """

    name: str
    fixed: float | None = None
    basis: Array | None = None
    to_columns: Array | None = None
    spec: Any = None
    ranges: Any = None

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return 1 if self.basis is None else self.basis.shape[1]

    @property
    def names(self) -> list[str]:
        """A label for each coefficient."""
        if self.basis is None:
            return [self.name]
        return [f"{self.name}:{column}" for column in self.spec.column_names]

    @cached_property
    def constant(self) -> Array:
        """The coefficients that make the parameter 1 everywhere."""
        return np.ones(1) if self.basis is None else self.basis.mean(axis=0)

    def at(self, newdata: pd.DataFrame) -> tuple[Array, list[str]]:
        """Return the basis at new values of the covariates, and the terms that they extrapolate."""
        if self.basis is None:
            return np.ones((len(newdata), 1)), []
        columns, (low, high) = self.spec.at(newdata), self.ranges
        room = _TRIVIAL_REACH * (high - low) + 1e-12
        beyond = ((columns < low - room) | (columns > high + room)).any(axis=0)
        return columns @ self.to_columns, [
            f"{term}, which the fit saw only from {low[k]:g} to {high[k]:g}"
            for k, term in enumerate(self.spec.column_names)
            # The first harmonic alone tells whether a time of year was seen.
            if beyond[k] and not re.search(r"\[(sin|cos)(?!1\])\d+\]", term)
        ]

    def contains(self, other: "Design") -> bool:
        """Say whether every pattern that `other` allows, this design allows too."""
        if self.fixed is not None:
            return other.fixed == self.fixed
        if other.basis is None or self.basis is None:
            return other.basis is None
        if len(other.basis) != len(self.basis):
            return False
        projected = self.basis @ (self.basis.T @ other.basis) / len(self.basis)
        return bool(np.allclose(projected, other.basis, atol=1e-6))


def bases_at(designs: tuple[Design, ...], newdata: pd.DataFrame) -> tuple[Array, ...]:
    """Return each design's basis at new rows, with one warning if any of them extrapolates."""
    bases, extrapolated = zip(*(design.at(newdata) for design in designs), strict=True)
    if terms := [term for each in extrapolated for term in each]:
        warn(f"This extrapolates in {terms[0]}. Intervals assume that the formula still holds.")
    return bases


def is_constant(formula: str | float) -> bool:
    """Say whether an argument such as ``mu=`` asks for no covariates."""
    return not isinstance(formula, str) or formula.replace(" ", "") in ("~1", "1")


def make_design(name: str, formula: str | float, data: pd.DataFrame | None) -> Design:
    """Read an argument such as ``mu="~ t"`` or ``xi=0``; `data` has a row an observation."""
    if not isinstance(formula, str):
        if isinstance(formula, bool) or not isinstance(formula, Real) or not np.isfinite(formula):
            raise DataError(f"{name}={formula!r} must be a formula such as '~ t', or a number.")
        return Design(name, fixed=float(formula))
    if is_constant(formula):
        return Design(name)
    if data is None:
        raise DataError(f"{name}={formula!r} needs covariates: pass them as data=DataFrame.")

    columns, spec = read_formula(name, formula, data)
    count, size = columns.shape
    if size == 0 or size >= count:
        raise DataError(
            f"{name}={formula!r} has {size} coefficients for {count} observations: "
            "it needs at least one, and fewer than the observations."
        )
    lengths = np.maximum(np.linalg.norm(columns, axis=0), 1e-300)
    q, r = np.linalg.qr(columns / lengths)
    if (repeated := np.abs(np.diag(r)) < 1e-11).any():
        raise DataError(
            f"The covariates of {name} are collinear: {spec.column_names[repeated.argmax()]!r} is "
            "constant or a combination of the terms before it. Remove it; or centre it, if it is "
            "a high power; or give harmonics a period=, if its time is not in years."
        )
    to_columns = np.linalg.inv(r) * np.sqrt(count) / lengths[:, None]
    ranges = columns.min(axis=0), columns.max(axis=0)
    design = Design(name, None, q * np.sqrt(count), to_columns, spec, ranges)
    if not np.allclose(q @ design.constant * np.sqrt(count), 1, atol=1e-6):
        raise DataError(
            f"{name}={formula!r} has no intercept, so the fit would change with the units of the "
            "data. Remove the '0 +' or '- 1'."
        )
    return design


def covariates_of(spec: Formula, data: pd.DataFrame) -> list[str]:
    """List the columns of `data` that a formula reads."""
    return [column for column in data.columns if column in spec.covariates]
