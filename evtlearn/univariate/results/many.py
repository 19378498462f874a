"""The result of fitting many series at once."""

import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Seed, Values
from evtlearn._core.checks import as_numbers
from evtlearn._core.display import Tabular
from evtlearn._core.progress import track
from evtlearn.distributions.reduced import expand, gumbel_isf, gumbel_sf, reduce
from evtlearn.errors import DataError, EVTWarning, FitError, warn
from evtlearn.inputs.containers import to_pandas
from evtlearn.inputs.joining import one_for_each
from evtlearn.inputs.labels import Labels, labels_of
from evtlearn.univariate.engine.cautions import warn_if_below_zero
from evtlearn.univariate.engine.status import LABELS
from evtlearn.univariate.results.tail_fit import TailFit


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
    _fit_alone: Callable[[int], TailFit]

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

    def return_level(
        self,
        period: Values,
        *,
        ci: str | None = None,
        level: float = 0.95,
        n_boot: int = 1000,
        rng: Seed = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Estimate each series' return levels.

        Parameters
        ----------
        period : float or list
            Return periods, in years.
        ci, level, n_boot, rng, progress : optional
            The kind of interval and its confidence level; see `Fit`. Intervals are found one series
            at a time. For many thousands of series of maxima, `fit_gev_grid` is far quicker.

        Returns
        -------
        DataFrame
            A row a series and a column a period. With `ci`, the columns have two levels, so that
            ``["estimate"]``, ``["lower"]`` and ``["upper"]`` are each such a table.
        """
        periods, columns = as_numbers(period, "period")
        mu, sigma, xi = self._estimates.T[:, :, None]
        levels = self._sign * (mu + sigma * expand(self._reduced(periods), xi))
        warn_if_below_zero(levels, self._never_negative[:, None])
        table = pd.DataFrame(levels, index=self._index, columns=columns, copy=False)
        options = {"ci": ci, "level": level, "n_boot": n_boot, "rng": np.random.default_rng(rng)}
        return self._with_limits(table, "return_level", periods, options, progress)

    def return_period(
        self,
        value: Values,
        *,
        ci: str | None = None,
        level: float = 0.95,
        n_boot: int = 1000,
        rng: Seed = None,
        progress: bool = True,
    ) -> pd.DataFrame | pd.Series:
        """Estimate return periods in years: the inverse of `return_level`.

        Parameters
        ----------
        value : float, list or Series
            Values to ask of every series; or a Series that gives each its own, by label.
        ci, level, n_boot, rng, progress : optional
            As for `return_level`.

        Returns
        -------
        DataFrame or Series
            A row a series and a column a value; for a Series, a Series. The period is inf beyond
            a fitted end point, and NaN short of a threshold. With `ci`, there is one of these for
            each of ``"estimate"``, ``"lower"`` and ``"upper"``.
        """
        options = {"ci": ci, "level": level, "n_boot": n_boot, "rng": np.random.default_rng(rng)}
        if isinstance(value := to_pandas(value), pd.Series):
            own = self._by_series(value)[:, None]
            table = pd.DataFrame(self._periods_of(own), self._index, ["period"])
            table = self._with_limits(table, "return_period", own, options, progress)
            return table["period"] if ci is None else table.droplevel(1, axis=1)
        values, columns = as_numbers(value, "value")
        table = pd.DataFrame(self._periods_of(values), self._index, columns, copy=False)
        return self._with_limits(table, "return_period", values, options, progress)

    def summary(self) -> pd.DataFrame:
        """Tabulate each series' estimates, with its ``loglik``, ``nobs`` and ``status``.

        Returns
        -------
        DataFrame
            A row a series.
        """
        return self.params.assign(loglik=self.loglik, nobs=self.nobs, status=self.status)

    def _with_limits(
        self, table: pd.DataFrame, verb: str, asked: Array, options: dict[str, Any], progress: bool
    ) -> pd.DataFrame:
        """Ask each series' own fit for the limits of the entries that `table` has for it."""
        if options["ci"] is None:
            return table
        known, asked = table.notna().to_numpy(), np.broadcast_to(asked, table.shape)
        limits, cautions = np.full((2, *table.shape), np.nan), Counter[str]()
        for row in track(np.flatnonzero(known.any(axis=1)).tolist(), "intervals", progress):
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", EVTWarning)
                ask = getattr(self._checked_fit(row), verb)
                caught.clear()  # The batch has already said what there is to say about its fits.
                answer = ask(asked[row, known[row]], **options, progress=False)
            limits[:, row, known[row]] = answer[["lower", "upper"]].to_numpy().T
            cautions.update({str(each.message) for each in caught})
        for text, count in cautions.most_common(3):
            warn(f"In {count} of {len(table)} series: {text}")
        lower, upper = (pd.DataFrame(each, table.index, table.columns) for each in limits)
        return pd.concat({"estimate": table, "lower": lower, "upper": upper}, axis=1)

    def _checked_fit(self, row: int) -> TailFit:
        # A batch keeps no copy of its data, so that memory does not double.
        with suppress(DataError, FitError):
            fit = self._fit_alone(row)
            own, (_, sigma, _) = self.params.iloc[row], self._estimates[row]
            if (abs(fit.params - own) <= 1e-4 * np.where(own.index == "xi", 1, sigma)).all():
                return fit
        raise DataError(
            f"Series {self._index[row]} no longer gives its estimate when fitted alone. If the "
            "data have been changed since the fit, fit them again."
        )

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
