"""A smooth curve through the F-madogram."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Labelled, Values, labelled_like
from evtlearn._core.display import Tabular
from evtlearn.errors import DataError, FitError
from evtlearn.spatial.pairs.madograms import theta_from_nu
from evtlearn.spatial.sites import (
    as_distances,
)


@dataclass(frozen=True, repr=False)
class MadogramCurve(Tabular):
    """The curve ν(h) = (1 − exp(−h/`range`))/6, and the root mean square `misfit` of ν."""

    range: float
    misfit: float

    def nu(self, distance: Values) -> Labelled:
        """Return the madogram at these distances.

        Parameters
        ----------
        distance : float or array_like
            Distances h, in the units of `distances`.

        Returns
        -------
        float, array, Series or DataFrame
            ν at each distance, with any labels of `distance`.
        """
        return labelled_like(distance, -np.expm1(-as_distances(distance) / self.range) / 6)

    def extremal_coefficient(self, distance: Values) -> Labelled:
        """Return θ(h), from 1 for complete dependence to 2 for none.

        Parameters
        ----------
        distance : float or array_like
            Distances h, in the units of `distances`.

        Returns
        -------
        float, array, Series or DataFrame
            θ at each distance, with any labels of `distance`.
        """
        return theta_from_nu(self.nu(distance))

    def _view(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        return "Exponential madogram", pd.DataFrame(vars(self), index=["estimate"]), []


def fit_madogram(table: pd.DataFrame) -> MadogramCurve:
    r"""Fit a curve to the result of `madogram` by least squares, weighting bins by their pairs.

    .. math:: \nu(h) = (1 - e^{-h/r})/6

    Parameters
    ----------
    table : DataFrame
        With the columns ``distance`` and ``nu``, and ``pairs`` if its rows are bins.

    Returns
    -------
    MadogramCurve
        The curve, whose ``range`` is r.

    See Also
    --------
    madogram : Make the table.
    fit_max_stable : Fit a whole process by likelihood.

    Examples
    --------
    >>> h = np.array([1.0, 2.0, 8.0])
    >>> round(fit_madogram(pd.DataFrame({"distance": h, "nu": (1 - np.exp(-h / 5)) / 6})).range, 3)
    5.0
    """
    from scipy.optimize import minimize_scalar

    if not {"distance", "nu"} <= set(table) or table["nu"].isna().all():
        raise DataError("Give the table that madogram returns, with the columns distance and nu.")
    known = table.dropna(subset=["nu"])
    distance, nu, weights = known["distance"].to_numpy(), known["nu"].to_numpy(), known.get("pairs")

    def misfit(log_range: float) -> float:
        return float(
            np.average((nu + np.expm1(-distance / np.exp(log_range)) / 6) ** 2, weights=weights)
        )

    grid = np.linspace(np.log(distance.min() / 8), np.log(distance.max() * 1e4), 60)
    best = int(np.argmin([misfit(each) for each in grid]))
    if best in (0, grid.size - 1):
        raise FitError(
            "The sites look all independent, or all alike, so the data do not fix a range."
        )
    found = minimize_scalar(misfit, bounds=grid[[best - 1, best + 1]], options={"xatol": 1e-9})
    return MadogramCurve(float(np.exp(found.x)), float(np.sqrt(found.fun)))
