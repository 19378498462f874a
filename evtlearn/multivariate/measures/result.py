"""An estimated measure of dependence, with its interval."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from evtlearn._core.arrays import Labelled
from evtlearn._core.display import Tabular
from evtlearn.plots.curves import estimate_plot


@dataclass(frozen=True, repr=False, eq=False)
class Measure(Tabular):
    """A measure of dependence. Each attribute is a number, or a Series for several levels.

    All the functions that return one take these arguments:

    ``x``, ``y``
        Series, which are aligned on their index, or arrays of one length; or a table of two columns
        as `x` alone. Rows with a missing value are left out and counted. Tied values share their
        average rank.
    ``u``
        One probability level, or several.
    ``level``, ``n_boot``, ``rng``, ``progress``
        The percentile interval comes from `n_boot` resamples, each ranked afresh; 0 gives none.
        The default seed makes it repeatable.
    ``block``
        Resample whole blocks, as for `fit_gpd`. By default a record with a time index has blocks
        of √n rows, as do rows whose extremes plainly cluster. Others are taken as independent.

    Attributes
    ----------
    table : DataFrame
        ``estimate``, ``stderr``, ``lower``, ``upper``, and ``count``, the rows that decide it.
    """

    name: str
    table: pd.DataFrame
    notes: tuple[str, ...]
    _single: bool

    @property
    def estimate(self) -> Labelled:
        """The estimate."""
        return self._column("estimate")

    @property
    def stderr(self) -> Labelled:
        """Its standard error."""
        return self._column("stderr")

    @property
    def lower(self) -> Labelled:
        """The lower limit of its interval."""
        return self._column("lower")

    @property
    def upper(self) -> Labelled:
        """The upper limit of its interval."""
        return self._column("upper")

    def plot_data(self) -> pd.DataFrame:
        """Return the numbers behind `plot`: a copy of `table`.

        Returns
        -------
        DataFrame
            A row a level.
        """
        return self.table.copy()

    def plot(self, ax: Any = None, **style: Any) -> Any:
        """Draw the estimate and its band, and return the axes.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw.
        **style : dict
            Passed to the line.

        Returns
        -------
        Axes
            The axes that were drawn on.
        """
        ax = estimate_plot(self.table, ax, **({"marker": "o"} if self._single else {}) | style)
        ax.set(xlabel="level u" if self.table.index.name == "u" else "w", ylabel=self.name)
        return ax

    def _column(self, name: str) -> Labelled:
        return float(self.table[name].iloc[0]) if self._single else self.table[name].copy()

    def _view(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        return self.name, self.table, self.notes
