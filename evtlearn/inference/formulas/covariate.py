"""A column that a formula reads: what it held at the fit, and new values in the same terms."""

import re
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from evtlearn._core.checks import check_measurements, is_code
from evtlearn.errors import DataError

_NUMERIC = ("integer", "floating", "mixed-integer-float", "decimal")
# A span of years, such as 1961-90 or 1961-1990, is a name and not a date.
_DATE_TEXT = re.compile(r"\s*(\d{4}-(0[1-9]|1[0-2])\b|\d{4}/\d\d?/\d|\d\d?[-/.]\d\d?[-/.]\d{4})")
_TRUTHS = {"true": 1, "false": 0}
_MOST_LISTED = 12


@dataclass(frozen=True, eq=False)
class Covariate:
    """What the fit saw in one column.

    Attributes
    ----------
    labels
        The distinct values of text, or the categories.
    span
        The least and the greatest of numbers, missing codes aside.
    """

    name: str
    dtype: Any
    labels: tuple[Any, ...] | None = None
    span: tuple[float, ...] = ()

    @classmethod
    def of(cls, name: str, column: pd.Series) -> Self:
        """Describe a column that `widened` has returned."""
        if isinstance(column.dtype, pd.CategoricalDtype):
            return cls(name, column.dtype, labels=tuple(column.cat.categories))
        if column.dtype.kind in "if":
            x = column.to_numpy(dtype=float)
            x = x[~is_code(x)]
            return cls(name, column.dtype, span=(x.min(), x.max()) if x.size else ())
        if column.dtype == object and not holds_dates(column):
            return cls(name, column.dtype, labels=tuple(column.unique()))
        return cls(name, column.dtype)

    def conform(self, column: pd.Series) -> pd.Series:
        """Give new values the type that the fit saw, so that 1, 1.0, "1" and True are one level."""
        if isinstance(column.dtype, pd.CategoricalDtype):
            column = widened(column.astype(object))
        if self.labels is not None:
            return self._as_labels(column, self.labels)
        if self.dtype.kind not in "bif":
            return self._as_dates(column)
        # `harmonics` takes dates for years. Any other term will refuse them.
        return column if holds_dates(column) else self._as_numbers(column)

    def screen(self, column: pd.Series, source: str) -> None:
        """Warn of missing codes. The fit's own values show what is usual, even for one new row."""
        if column.dtype.kind in "if":
            values = np.append(column.to_numpy(dtype=float), self.span)
            check_measurements(values, f"the covariate {self.name!r} of {source}")

    def _as_numbers(self, column: pd.Series) -> pd.Series:
        if column.dtype == object:
            numbers = as_numbers(column)
            if numbers.isna().any():
                raise DataError(
                    f"The fit took {self.name!r} as numbers, but newdata has "
                    f"{column[numbers.isna()].iloc[0]!r}. Give numbers."
                )
            column = numbers
        with np.errstate(invalid="ignore"):
            cast = column.to_numpy().astype(self.dtype)
        # A value between whole numbers is fine in a trend, and an unseen level in a factor.
        return pd.Series(cast) if (cast == column.to_numpy()).all() else column.astype(float)

    def _as_labels(self, column: pd.Series, labels: tuple[Any, ...]) -> pd.Series:
        known, found = {label: label for label in labels}, {}
        for value in column.astype(object).unique():
            found[value] = known[value] if value in known else self._label_for(value, labels)
        return pd.Series([found[value] for value in column.astype(object)], dtype=self.dtype)

    def _label_for(self, value: Any, labels: tuple[Any, ...]) -> Any:
        """Find the one label that is this number as text, or the number that this text spells."""
        is_text = isinstance(value, str)
        others = pd.Series([each for each in labels if isinstance(each, str) != is_text])
        if is_text and others.empty and not isinstance(self.dtype, pd.CategoricalDtype):
            return value  # a term such as I(site == "A") has an answer for any text
        same = others[as_numbers(others) == as_numbers(pd.Series([value])).iloc[0]]
        if len(same) != 1:
            raise unseen_level(self.name, value, labels)
        return same.iloc[0]

    def _as_dates(self, column: pd.Series) -> pd.Series:
        if column.dtype == object and self.dtype.kind == "M":
            column = pd.to_datetime(column)
        if getattr(self.dtype, "tz", None) and getattr(column.dtype, "tz", None):
            return column.dt.tz_convert(self.dtype.tz)
        return column


def widened(column: pd.Series) -> pd.Series:
    """Convert a column without gaps to bool, int64, float64 or object; dates and categories stay.

    Narrower numbers would overflow in ``I(year**2)``, and unsigned ones wrap in ``I(year - 2000)``.
    """
    values, kind = column.array, column.dtype.kind
    if isinstance(column.dtype, pd.CategoricalDtype | pd.PeriodDtype) or kind in "Mmc":
        return pd.Series(values)
    if kind not in "biuf":
        objects = column.to_numpy(dtype=object)
        if infer_dtype(objects) not in _NUMERIC:
            return pd.Series(objects, dtype=object)
        return widened(pd.Series(pd.to_numeric(objects)))
    x = column.to_numpy()
    if kind == "f" and x.dtype.itemsize < 8:
        # By way of its shortest decimal, 0.1 in single precision still equals the 0.1 of a formula.
        x = x.astype(str)
    elif kind == "u" and x.max(initial=0) >= 2**63:
        kind = "f"
    return pd.Series(x.astype({"b": bool, "f": float}.get(kind, np.int64)))


def as_numbers(labels: pd.Series) -> pd.Series:
    """Read each value as a number, with NaN for those that are not one."""
    texts = (str(each).strip().lower() for each in labels)
    spelled = pd.Series([_TRUTHS.get(text, text) for text in texts], labels.index, dtype=object)
    return pd.to_numeric(spelled, errors="coerce")


def holds_dates(column: pd.Series) -> bool:
    """Recognise datetimes, periods, the date objects of any calendar, and dates as text."""
    if column.dtype.kind == "M" or isinstance(column.dtype, pd.PeriodDtype):
        return True
    if column.dtype != object or column.empty:
        return False
    return all(
        _DATE_TEXT.match(each) if isinstance(each, str) else hasattr(each, "strftime")
        for each in column.iloc[:: max(1, len(column) // 20)]
    )


def spells_numbers(column: pd.Series) -> bool:
    """Say whether most of a column's distinct values are numbers stored as text."""
    if column.dtype != object:
        return False
    some = column.iloc[:: max(1, len(column) // 200)]
    texts = pd.Series(list({str(each).replace(",", ".") for each in some}), dtype=object)
    return bool(pd.to_numeric(texts, errors="coerce").notna().mean() > 0.5)


def unseen_level(name: str, value: Any, levels: tuple[Any, ...]) -> DataError:
    """Make the error for a level that has no coefficient."""
    shown = [
        repr(each.item() if isinstance(each, np.generic) else each) for each in (value, *levels)
    ]
    listed = ", ".join(shown[1 : _MOST_LISTED + 1]) + ", ..." * (len(levels) > _MOST_LISTED)
    return DataError(
        f"The formula cannot be evaluated where {name} is {shown[0]}: the fit never saw that "
        f"level. Use one of {listed}."
    )
