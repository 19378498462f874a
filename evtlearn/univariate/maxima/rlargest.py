"""The r largest values of each block (Coles 2001, section 3.5).

Tests hold `fit_rlargest` to `loglik`. The fit does the same sum quickly in
`engine.likelihood.loglik`, on the points that `gev_model` lays out. The parameters are those of
the block maximum, so the return level is `gev.return_level`.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data
from evtlearn._core.checks import check_count
from evtlearn.errors import DataError
from evtlearn.inputs.observations import ranked_observations
from evtlearn.univariate.maxima.gev import fit_maxima
from evtlearn.univariate.maxima.sample import maxima_sample
from evtlearn.univariate.results.tail_fit import TailFit


def loglik(x: Array, mu: float, sigma: float, xi: float) -> float:
    """Return the log density of one block's values, the largest first: Coles, equation 3.15.

    Blocks are independent, so the log-likelihood of a record is the sum of this over its blocks.
    """
    z = (x - mu) / sigma
    if xi == 0:
        return -np.exp(-z[-1]) - np.sum(np.log(sigma) + z)
    t = 1 + xi * z
    if np.any(t <= 0):
        return -np.inf
    return -(t[-1] ** (-1 / xi)) - np.sum(np.log(sigma) + (1 + 1 / xi) * np.log(t))


def fit_rlargest(
    table: Data,
    r: int | None = None,
    *,
    data: pd.DataFrame | None = None,
    mu: str | float = "~ 1",
    sigma: str | float = "~ 1",
    xi: str | float = "~ 1",
    lower: bool = False,
    per_year: float | None = None,
) -> TailFit:
    r"""Estimate the GEV of the block maximum from the r largest separate events in each block.

    With :math:`t_k = 1 + \xi (x_k - \mu)/\sigma`, a block with values
    :math:`x_1 \ge \dots \ge x_r` contributes

    .. math:: -t_r^{-1/\xi} - \sum_{k=1}^r [\log \sigma + (1 + 1/\xi) \log t_k].

    That is ``loglik`` in this file; ``engine.likelihood.loglik`` does the same sum quickly.

    Parameters
    ----------
    table : DataFrame or array
        A row a block, in any order within the row. A block with fewer events has NaN in place of
        its smallest. The values must come from separate storms.
    r : int, optional
        How many to use from each block; by default all.
    data, mu, sigma, xi, lower, per_year : optional
        As for `fit_gev`.

    Returns
    -------
    TailFit
        Its return levels and diagnostics are those of the block maximum.

    See Also
    --------
    fit_gev : Use only the largest value of each block.
    fit_point_process : Use every value over a threshold.

    References
    ----------
    Smith (1986), *Journal of Hydrology* 86, 27–43. Coles (2001), section 3.5.

    Examples
    --------
    >>> import evtlearn as evt
    >>> evt.fit_rlargest(evt.datasets.load("venice"), r=5).params.round(2).to_dict()
    {'mu': 118.57, 'sigma': 13.66, 'xi': -0.09}
    """
    source = ranked_observations(table)
    values = source.values
    r = values.shape[1] if r is None else r
    check_count("r", r)
    if r > values.shape[1]:
        raise DataError(f"r={r}, but the table has only {values.shape[1]} columns.")
    sign = 1.0 if lower else -1.0
    ordered = sign * np.sort(sign * values, axis=1)
    _require_top_values(values, ordered)
    sample = maxima_sample(
        replace(source, values=ordered[:, :r]), data, (mu, sigma, xi), lower, per_year
    )
    return fit_maxima(sample, (mu, sigma, xi), "mle")


def _require_top_values(values: Array, ordered: Array) -> None:
    """In a table sorted by rank, a gap before a value means that a larger event was missed."""
    complete = ~np.isnan(values).any(axis=1)
    ranked = complete.any() and np.array_equal(values[complete], ordered[complete])
    holes = (np.isnan(values[:, :-1]) & ~np.isnan(values[:, 1:])).any(axis=1)
    if ranked and holes.any():
        raise DataError(
            f"Row {holes.argmax()} lacks a higher-ranked value but has a lower one. "
            "Keep only the values before the gap, or drop the row."
        )
