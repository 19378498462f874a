"""How μ, log σ and ξ depend on covariates: the arguments that say so, and a start for a trend."""

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError, FitError
from evtlearn.inference.formulas.design import Design, is_constant, make_design
from evtlearn.univariate.engine.likelihood import LOG_SIGMA, MU, XI


def make_designs(
    mu: str | float, sigma: str | float, xi: str | float, data: pd.DataFrame | None, method: str
) -> tuple[Design, ...]:
    """Read the three arguments that say how the parameters vary."""
    designs = tuple(
        make_design(name, formula, data)
        for name, formula in (("mu", mu), ("sigma", sigma), ("xi", xi))
    )
    scale, shape = designs[LOG_SIGMA].fixed, designs[XI].fixed
    if scale is not None and scale <= 0:
        raise DataError(f"sigma={scale} cannot be a scale: fix it at a positive number.")
    if shape is not None and shape <= -1 and method == "mle":
        raise FitError(f"With xi={shape} the likelihood has no maximum: fix xi above -1.")
    if method == "pwm" and any(design.basis is not None for design in designs):
        raise DataError("L-moments cannot take covariates: use method='mle'.")
    return designs


def uses_covariates(formulas: tuple[str | float, ...]) -> bool:
    """Say whether any of the arguments is a formula with a covariate."""
    return not all(map(is_constant, formulas))


def count_free(designs: tuple[Design, ...]) -> int:
    """Return the number of coefficients to estimate."""
    return sum(design.size for design in designs if design.fixed is None)


def trend_removed(x: Array, designs: tuple[Design, ...]) -> tuple[Array, Array]:
    """Regress on the covariates of μ: return the residuals about the mean, and the coefficients."""
    basis = designs[MU].basis
    if basis is None:
        return x, np.zeros(1)
    slopes = basis.T @ (x - x.mean()) / len(x)
    return x - basis @ slopes, slopes
