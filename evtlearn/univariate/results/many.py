"""The result of fitting many series at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Values
from evtlearn._core.checks import as_numbers
from evtlearn._core.display import Tabular
from evtlearn.distributions.reduced import expand, gumbel_isf, gumbel_sf, reduce
from evtlearn.errors import DataError
from evtlearn.inputs.containers import to_pandas
from evtlearn.inputs.joining import one_for_each
from evtlearn.inputs.labels import Labels, labels_of
from evtlearn.univariate.engine.cautions import warn_if_below_zero
from evtlearn.univariate.engine.status import LABELS


@dataclass(frozen=True, repr=False, eq=False)
class ManyFits(Tabular):
    """Separate fits to many series. A series with no estimate has NaN, and its status says why."""

    _title: str
    _index: pd.Index
    _estimates: Array
    _loglik: Array
    _status: Array
    _nobs: Array
    _sign: float
    _per_year: Array | None
    _never_negative: Array

    @property
    def params(self) -> pd.DataFrame:
        """The estimates, a row a series."""
        values = self._estimates * [self._sign, 1, 1]
        return pd.DataFrame(values, index=self._index, columns=["mu", "sigma", "xi"], copy=False)

    @property
    def loglik(self) -> pd.Series:
        """The log-likelihood of each series at its estimate."""
        return pd.Series(self._loglik, index=self._index, name="loglik", copy=True)

    @property
    def nobs(self) -> pd.Series:
        """How many values each fit used."""
        return pd.Series(self._nobs, index=self._index, name="nobs", copy=True)

    @property
    def status(self) -> pd.Series:
        """How each fit ended.

        With an estimate: ``"ok"``; ``"nonregular"`` (ξ ≤ −0.5); ``"local"`` (the likelihood is
        higher still at ξ = −1). Without: ``"no_maximum"``, ``"constant"``, ``"too_few"`` and
        ``"infinite"`` (the series holds inf).
        """
        labels = pd.Categorical.from_codes(self._status.copy(), pd.Index(LABELS))
        return pd.Series(labels, index=self._index, name="status")

    def return_level(self, period: Values) -> pd.DataFrame:
        """Estimate the levels for periods in years: a row a series, a column a period."""
        periods, columns = as_numbers(period, "period")
        mu, sigma, xi = self._estimates.T[:, :, None]
        levels = self._sign * (mu + sigma * expand(self._reduced(periods), xi))
        warn_if_below_zero(levels, self._never_negative[:, None])
        return pd.DataFrame(levels, index=self._index, columns=columns, copy=False)

    def return_period(self, value: Values) -> pd.DataFrame | pd.Series:
        """Estimate return periods in years: the inverse of `return_level`.

        Parameters
        ----------
        value : float, list or Series
            Values to ask of every series; or a Series that gives each its own, by label.

        Returns
        -------
        DataFrame or Series
            A row a series and a column a value; for a Series, a Series. The period is inf beyond
            a fitted end point, and NaN short of a threshold.
        """
        if isinstance(value := to_pandas(value), pd.Series):
            own = self._by_series(value)[:, None]
            return pd.Series(self._periods_of(own)[:, 0], self._index, name="period")
        values, columns = as_numbers(value, "value")
        return pd.DataFrame(self._periods_of(values), self._index, columns, copy=False)

    def summary(self) -> pd.DataFrame:
        """Tabulate each series' estimates, with its ``loglik``, ``nobs`` and ``status``."""
        return self.params.assign(loglik=self.loglik, nobs=self.nobs, status=self.status)

    def _by_series(self, value: pd.Series) -> Array:
        series = Labels(len(self._index), self._index).as_names()
        if labels_of(value).as_names().positional and not series.positional:
            raise DataError(
                "A Series of values needs one for each fitted series, with its label. To ask "
                "every series about all of them, pass a list."
            )
        return one_for_each(value, series, "value")

    def _periods_of(self, values: Array) -> Array:
        mu, sigma, xi = self._estimates.T[:, :, None]
        with np.errstate(divide="ignore", over="ignore"):
            return self._periods(reduce((self._sign * values - mu) / sigma, xi))

    @property
    def _rates(self) -> Array:
        """Each series' blocks in a year, as a column."""
        assert self._per_year is not None
        return self._per_year[:, None]

    def _periods(self, reduced: Array) -> Array:
        """Invert `_reduced`."""
        return 1 / gumbel_sf(reduced - np.log(self._rates))

    def _reduced(self, periods: Array) -> Array:
        """Return the reduced variate of each period's level."""
        if not (periods > 1).all():
            raise DataError("Return periods for maxima must be numbers over 1 year.")
        return gumbel_isf(1 / periods) + np.log(self._rates)

    def _view(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        counts = self.status.value_counts()
        outcome = ", ".join(f"{n} {label}" for label, n in counts.items() if n)
        return self._title, self.summary().drop(columns="nobs"), [outcome]
