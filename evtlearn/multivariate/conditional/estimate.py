"""Fit the conditional extremes model of Heffernan and Tawn (2004)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Data, Values
from evtlearn._core.checks import as_floats, check_fraction
from evtlearn.errors import DataError, warn
from evtlearn.inputs.tables import as_frame, complete_rows, missing_note
from evtlearn.multivariate.conditional import search
from evtlearn.multivariate.conditional.fit import ConditionalFit
from evtlearn.multivariate.conditional.model import fit_model
from evtlearn.multivariate.margins.ranks import Lower, tail_signs


def fit_conditional(
    frame: Data,
    given: Any,
    margin_quantile: Values | Mapping[Any, float] = 0.7,
    quantile: float = 0.7,
    constrain: bool = True,
    *,
    lower: Lower = False,
) -> ConditionalFit:
    r"""Model every other variable given that one is large, however they depend on it.

    On Laplace margins, for X above a threshold,

    .. math:: Y_j = \alpha_j X + X^{\beta_j} Z_j, \qquad -1 \le \alpha_j \le 1,\ \beta_j < 1,

    with Z independent of X. α and β are estimated as if each Z were normal. After that Z has its
    empirical distribution, row by row, which keeps the dependence among the other variables.
    Under asymptotic dependence α tends to come out below 1, and far joint probabilities too small.

    Parameters
    ----------
    frame : DataFrame
        A column a variable. Rows with a missing value are left out and counted.
    given : label
        The name of the column that is large.
    margin_quantile : float, or a dict or list by column
        Each margin is empirical below this quantile and a GPD above.
    quantile : float
        The regression uses the rows in which `given` exceeds this quantile. The defaults suit a
        few hundred rows; raise both for a long record.
    constrain : bool
        Keep the extrapolation consistent with the margins. The whole feasible set is searched.
    lower : list of columns, or bool
        The variables whose extremes are low, or True for all. Such a variable exceeds a level, in
        the data's units, by falling below it, and its quantiles count from the mild end.
        On the Laplace scale, where α, β and Z are, its low values are large.

    Returns
    -------
    ConditionalFit
        With α and β of each other variable, and its predictions.

    See Also
    --------
    hazard_curve : Levels that are exceeded together once in a given time.
    fit_gaussian_tail : A joint model of all the variables.

    References
    ----------
    Heffernan and Tawn (2004), *J. R. Statist. Soc. B* 66, 497–546. Keef, Papastathopoulos and Tawn
    (2013), *Journal of Multivariate Analysis* 115, 396–404.

    Examples
    --------
    >>> import evtlearn as evt
    >>> fit = evt.fit_conditional(evt.datasets.load("leeds_winter"), given="NO")
    >>> fit.params["alpha"].round(1)[["O3", "PM10"]].to_dict()
    {'O3': -0.3, 'PM10': 0.7}
    """
    table = as_frame(frame)
    if given not in table:
        raise DataError(f"There is no column {given!r}: the columns are {list(table)}.")
    if isinstance(margin_quantile, Mapping | pd.Series):
        margin_quantile = [margin_quantile.get(name, np.nan) for name in table]
    check_fraction("margin_quantile", margin_quantile)
    check_fraction("quantile", quantile)
    levels = as_floats(margin_quantile)
    if levels.shape not in ((), (table.shape[1],)):
        raise DataError("Give one margin_quantile, or one for each column.")
    order = np.argsort([name != given for name in table], kind="stable")
    levels, complete = np.broadcast_to(levels, order.shape)[order], complete_rows(table)
    table = table[complete].iloc[:, order]
    model = fit_model(
        table.to_numpy(), list(table), levels, quantile, constrain, tail_signs(table, lower)
    )

    notes, fit = missing_note(int((~complete).sum())), model.regression
    for name, alpha, beta in zip(table.columns[1:], fit.alpha, fit.beta, strict=True):
        if not search.LOWEST_BETA < beta < search.HIGHEST_BETA:
            notes.append(
                f"For {name}, beta = {beta:g} is at the edge of its range: try another quantile."
            )
            warn(notes[-1])
        elif abs(alpha) == 1:
            notes.append(f"For {name}, alpha is on its boundary.")
    return ConditionalFit(model, table, levels, quantile, constrain, tuple(notes))
