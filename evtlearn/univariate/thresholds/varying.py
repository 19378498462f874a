"""A threshold that follows the season or a trend, by quantile regression."""

from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Data
from evtlearn._core.checks import check_fraction
from evtlearn.errors import DataError, FitError
from evtlearn.inference.formulas.design import bases_at, make_design
from evtlearn.inputs.tables import as_table, with_covariates


def quantile_threshold(
    x: Data,
    quantile: float,
    formula: str,
    data: pd.DataFrame,
    newdata: Any = None,
    *,
    lower: bool = False,
) -> pd.Series:
    r"""Find a threshold that the same share of the values exceed, whatever the covariates.

    It is the linear function u of the formula's terms that minimises

    .. math:: \sum_i (x_i - u_i) [q - 1\{x_i < u_i\}].

    Parameters
    ----------
    x : Series, array or str
        The record, or the name of a column of `data`.
    quantile : float
        The share q that lies below: 0.95 for an upper tail, 0.05 for a lower one.
    formula : str
        Such as ``"~ t + harmonics(t, 2)"``.
    data : DataFrame
        The covariates, as for `fit_gev`.
    newdata : DataFrame, optional
        Return the threshold in these rows, and not in those of `data`.
    lower : bool
        The threshold is for a lower tail, so 0.95 and 0.05 both leave 5% of the values below it.

    Returns
    -------
    Series
        The threshold in each row, with NaN where `x` is missing.

    See Also
    --------
    fit_gpd : Fit the excesses over this threshold.
    fit_point_process : Let their rate follow the covariates too.

    References
    ----------
    Koenker and Bassett (1978), *Econometrica* 46, 33–50. Northrop and Jonathan (2011),
    *Environmetrics* 22, 799–809.

    Examples
    --------
    >>> table = pd.DataFrame({"t": [0, 0, 0, 1, 1, 1], "x": [1, 2, 9, 3, 5, 6]})
    >>> quantile_threshold("x", 0.5, "~ t", table).round(6).tolist()
    [2.0, 2.0, 2.0, 5.0, 5.0, 5.0]
    """
    from scipy.optimize import linprog

    check_fraction("quantile", quantile)
    quantile = min(quantile, 1 - quantile) if lower else quantile
    source, table = with_covariates(x, data)
    values, observed = source.values, source.observed
    if table is None or observed.sum() < 2:
        raise DataError("quantile_threshold needs values, and their covariates as data=.")
    design = make_design("threshold", formula, table[observed])
    basis = np.ones((observed.sum(), 1)) if design.basis is None else design.basis
    centre, scale = np.median(values[observed]), np.ptp(values[observed]) or 1.0
    # The dual programme has one constraint a coefficient, and its multipliers are the coefficients.
    dual = linprog(
        (centre - values[observed]) / scale,
        A_eq=basis.T,
        b_eq=(1 - quantile) * basis.sum(axis=0),
        bounds=(0, 1),
        method="highs-ipm",
        options={"presolve": False},
    )
    if not dual.success:
        raise FitError(f"The quantile regression failed ({dual.message}). Use fewer terms.")
    coefficients = -scale * dual.eqlin.marginals
    if newdata is not None:
        rows = as_table(newdata, "newdata")
        return pd.Series(
            centre + bases_at((design,), rows)[0] @ coefficients, rows.index, name="threshold"
        )

    threshold = np.full(values.size, np.nan)
    threshold[observed] = centre + basis @ coefficients
    # The fit passes through some values, which must not exceed it by a rounding error.
    threshold = np.where(np.abs(threshold - values) < 1e-9 * scale, values, threshold)
    index = table.index if source.labels.given is None else source.labels.index
    return pd.Series(threshold, index=index, name="threshold")
