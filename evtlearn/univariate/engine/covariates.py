"""The rows of covariates at which a fit is asked for an answer."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array


class CovariateRows(NamedTuple):
    """Rows of covariates at which to evaluate a fit.

    Attributes
    ----------
    bases
        The basis of μ, log σ and ξ in each row.
    origin
        The value, in each row, from which standardised levels are measured.
    floor
        The standardised threshold in each row, below which the model says nothing.
    """

    bases: tuple[Array, ...]
    origin: Array
    labels: pd.Index
    floor: Array

    @property
    def rows(self) -> Array:
        """Every row's number; one row gives a scalar, so that its distribution has plain floats."""
        return np.arange(len(self.labels)) if len(self.labels) > 1 else np.array(0)
