"""What `fit_gev_grid` was asked for, and the order of the results that each cell gives."""

from typing import NamedTuple

from evtlearn._core.arrays import Array
from evtlearn.univariate.engine.status import LABELS

STATUSES = [*LABELS, "empty", "missing_code"]


class Request(NamedTuple):
    """The checked arguments of `fit_gev_grid`.

    Attributes
    ----------
    trend
        Whether there is a covariate.
    variates
        The Gumbel variates of the periods, for one block a year.
    months
        The month of each block from January 1970, if a cell may have a season of its own.
    dated
        The same, whenever the blocks have dates.
    """

    sign: float
    xi: float | None
    trend: bool
    variates: Array
    per_year: float
    months: Array | None
    ci: str | None
    level: float
    progress: bool
    dated: Array | None
    method: str

    @property
    def parameters(self) -> list[str]:
        """The parameters, in the order of θ."""
        return ["mu", *["mu_slope"] * self.trend, "sigma", "xi"]

    @property
    def facts(self) -> list[str]:
        """The results that are known before a cell is fitted."""
        trend = ["covariate_at", "covariate_missing"] * self.trend
        return ["nobs", *trend, *["blocks_per_year"] * (self.months is not None)]

    @property
    def names(self) -> list[str]:
        """The results that are one number a cell."""
        stderr = [f"{name}_stderr" for name in self.parameters]
        return [*self.parameters, *stderr, "loglik", "status", *self.facts]

    @property
    def level_names(self) -> list[str]:
        """The results that are one number for each period, which follow the others."""
        if not self.variates.size:
            return []
        return ["return_level", "lower", "upper"] if self.ci else ["return_level"]

    @property
    def width(self) -> int:
        """How many numbers a cell gives."""
        return len(self.names) + len(self.level_names) * self.variates.size
