"""A formula's columns at the fit, and the same columns in new rows."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array
from evtlearn._core.limits import check_size
from evtlearn.errors import DataError, EVTWarning, warn
from evtlearn.inference.formulas.covariate import (
    Covariate,
    holds_dates,
    spells_numbers,
    unseen_level,
    widened,
)
from evtlearn.inference.formulas.expression import (
    MOST_COEFFICIENTS,
    Columns,
    Expression,
    as_matrix,
    is_categorical,
    parse_expression,
    unwrapped,
)

MOST_ENTRIES = 100_000_000  # rows × coefficients: 0.8 GB, of which a fit holds several copies

_FOR_DATES = "Use decimal_year({0}) for a trend, or harmonics({0}) for a season."
_FOR_TEXT = "Convert it with pandas.to_numeric, or write C({0}) if the numbers are only names."


@dataclass(frozen=True, eq=False)
class _Variable:
    """What a term multiplies: a plain column, or an `expression`. A factor has `levels`."""

    text: str
    expression: Expression | None
    levels: tuple[Any, ...] | None = None

    @property
    def reads(self) -> list[str]:
        return [self.text] if self.expression is None else list(self.expression.reads.values())

    @property
    def measures(self) -> list[str]:
        """The columns that are read as quantities, in which a missing code would do harm."""
        labels = () if self.expression is None else self.expression.compared
        return [name for name in self.reads if name not in labels]

    def at(self, columns: Columns) -> Any:
        raw = columns[self.text] if self.expression is None else self.expression(columns)
        value = _checked(self.text, raw, columns)
        if self.levels is not None:
            known = set(self.levels)
            for level in pd.unique(as_matrix(value)[:, 0]):
                if level not in known:
                    raise unseen_level(self.text, level, self.levels)
        return value


@dataclass(frozen=True, eq=False)
class Formula:
    """The formula for the parameter `name`, with all that the fit's own rows settled."""

    name: str
    covariates: dict[str, Covariate]
    _variables: tuple[_Variable, ...]
    _spec: Any

    @property
    def column_names(self) -> tuple[str, ...]:
        """A label for each coefficient."""
        return tuple(self._spec.column_names)

    def at(self, newdata: pd.DataFrame) -> Array:
        """Return the formula's columns in new rows."""
        _check_entries(len(newdata), len(self.column_names), "Pass newdata in parts.")
        with _explained(self.name, newdata) as columns:
            given = _read(self.name, list(self.covariates), newdata)
            columns |= {name: self.covariates[name].conform(each) for name, each in given.items()}
            values = {each.text: each.at(columns) for each in self._variables}
            matrix = _encode(self._spec, values, len(newdata))[0]
        self._screen(matrix, columns, newdata, "newdata")
        return matrix

    def _screen(self, matrix: Array, columns: Columns, data: pd.DataFrame, source: str) -> None:
        _require_complete(self.name, list(columns), ~np.isfinite(matrix).all(axis=1), data)
        for name in dict.fromkeys(name for each in self._variables for name in each.measures):
            self.covariates[name].screen(columns[name], source)


def read_formula(name: str, text: str, data: pd.DataFrame) -> tuple[Array, Formula]:
    """Evaluate the formula for a parameter on the rows of a fit."""
    with _explained(name, data) as columns:
        terms, variables = _parse(name, text, data)
        columns |= _read(name, [column for each in variables for column in each.reads], data)
        values, widths = {}, {}
        for k, each in enumerate(variables):
            variables[k], values[each.text] = _fitted(name, each, columns, data)
            levels = variables[k].levels
            widths[each.text] = len(levels) - 1 if levels else as_matrix(values[each.text]).shape[1]
        size = sum(prod(widths.get(each.expr, 1) for each in term.factors) for term in terms)
        remedy = "Use fewer levels or interactions, or fit the groups apart."
        check_size(size, MOST_COEFFICIENTS, f"coefficients of {name}", remedy)
        _check_entries(len(data), size, remedy)
        matrix, spec = _encode(terms, values, len(data))
        covariates = {column: Covariate.of(column, each) for column, each in columns.items()}
    formula = Formula(name, covariates, tuple(variables), spec)
    formula._screen(matrix, columns, data, "data")
    return matrix, formula


def _parse(name: str, text: str, data: pd.DataFrame) -> tuple[Any, list[_Variable]]:
    """Return formulaic's terms, changed to look up the values that are computed here."""
    import formulaic

    available = [column for column in data.columns if isinstance(column, str)]
    context = {"__formulaic_variables_available__": available}
    terms = formulaic.Formula.from_spec(text, context=context)
    if not isinstance(terms, formulaic.SimpleFormula):
        raise DataError(f"Give the formula for {name} a right-hand side only, as in '~ t'.")
    factors = [f for term in terms for f in term.factors if f.eval_method.value != "literal"]
    is_python = {each.expr: each.eval_method.value == "python" for each in factors}
    for each in factors:
        each.eval_method = "lookup"
    return terms, [
        _Variable(expr, parse_expression(expr, available) if python else None)
        for expr, python in is_python.items()
    ]


def _read(name: str, wanted: list[str], data: pd.DataFrame) -> dict[str, pd.Series]:
    columns, gaps = {}, np.zeros(len(data), bool)
    for each in wanted:
        if each not in data.columns:
            raise LookupError(f"There is no column {each!r}.")
        columns[each] = data[each]
        if columns[each].ndim > 1:
            raise DataError(f"Several columns are named {each!r}: rename or drop all but one.")
        gaps |= pd.isna(columns[each].array)
    _require_complete(name, list(columns), gaps, data)
    return {each: widened(column) for each, column in columns.items()}


def _fitted(
    name: str, variable: _Variable, columns: Columns, data: pd.DataFrame
) -> tuple[_Variable, Any]:
    """Settle a variable's summaries and levels, and return it with its value."""
    text, expression = variable.text, variable.expression
    expression, raw = expression.fitted(columns, len(data)) if expression else (None, columns[text])
    value = _checked(text, raw, columns)
    whole = as_matrix(value)
    if len(whole) != len(data):
        raise DataError(f"{text} must give one value for each row. Remove it from {name}.")
    gaps = pd.isna(whole) if whole.dtype == object else ~np.isfinite(whole)
    # A lag leaves a gap in its first row, which is the lesser of its faults.
    if expression and not expression.is_rowwise(columns, value):
        raise DataError(
            f"In the formula for {name}, {text} depends on the other rows or on their order, so "
            "it would mean something else in newdata. Compute it first, as a column of data=; or "
            "use center() or scale(), which remember the data of the fit."
        )
    _require_complete(name, variable.reads, gaps.any(axis=1), data)
    if not is_categorical(value):
        return replace(variable, expression=expression), value

    levels, remedy = tuple(pd.unique(whole[:, 0])), "Merge some, or use numbers for a trend."
    if holds_dates(pd.Series(unwrapped(value))):
        remedy = _FOR_DATES.format(*variable.reads or ["date"])
    elif expression is None and spells_numbers(value):
        said, remedy = f"{text!r} holds numbers stored as text", _FOR_TEXT.format(text)
        if len(levels) > min(MOST_COEFFICIENTS, len(data) / 2):
            raise DataError(f"{said}, which would make a factor of {len(levels)} levels. {remedy}")
        warn(f"{said}, and was taken as a factor of {len(levels)} levels. {remedy}")
    check_size(len(levels), MOST_COEFFICIENTS, f"levels of {text}", remedy)
    return _Variable(text, expression, levels), value


def _checked(text: str, value: Any, columns: Columns) -> Any:
    """Refuse what is neither numbers nor a factor, and give the rest the form to be encoded."""
    raw = unwrapped(value)
    if not isinstance(raw, pd.Series | pd.Index | np.ndarray | pd.Categorical) or raw.ndim != 1:
        return value
    marked, column = raw is not value, raw if isinstance(raw, pd.Series) else pd.Series(raw)
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.cat.remove_unused_categories()
        return type(value)(column, metadata=value.__formulaic_metadata__) if marked else column
    if marked and is_categorical(value):
        return value
    if column.dtype != float:
        column = widened(column)
    if holds_dates(column):
        name = text if text in columns else "date"
        raise DataError(f"{text!r} holds dates, which are not numbers. {_FOR_DATES.format(name)}")
    if column.dtype.kind in "mc":
        raise DataError(
            f"{text!r} holds {column.dtype}, and not real numbers. For time, use .dt.days of a "
            "duration, or decimal_year of a date."
        )
    return column if column.dtype in (object, float) else column.astype(float)


def _encode(spec: Any, values: dict[str, Any], count: int) -> tuple[Array, Any]:
    """Have formulaic expand factors and interactions; return the columns and how it did so."""
    from formulaic import ModelSpec

    spec = ModelSpec.from_spec(spec, na_action="ignore", output="numpy")
    matrix = spec.get_model_matrix(pd.DataFrame(index=pd.RangeIndex(count)), context=values)
    return np.asarray(matrix, dtype=float), matrix.model_spec


def _check_entries(rows: int, size: int, remedy: str) -> None:
    check_size(rows * size, MOST_ENTRIES, f"entries ({rows:,} rows by {size} coefficients)", remedy)


def _require_complete(name: str, used: list[str], gaps: Any, data: pd.DataFrame) -> None:
    if gaps.any():
        raise DataError(
            f"The covariates of {name} ({', '.join(used)}) are missing or infinite in "
            f"{gaps.sum()} row(s), first at {data.index[gaps.argmax()]}. Fill or drop those rows."
        )


@contextmanager
def _explained(name: str, data: pd.DataFrame) -> Iterator[dict[str, pd.Series]]:
    """Turn any failure into a `DataError`, with a remedy that suits the columns read so far."""
    columns: dict[str, pd.Series] = {}
    try:
        with np.errstate(all="ignore"):
            yield columns
    except (DataError, EVTWarning):
        raise
    except Exception as error:  # a formula is Python, and may raise anything
        remedies = [
            *(_FOR_DATES.format(k) for k, each in columns.items() if holds_dates(each)),
            *(
                f"{k!r} holds numbers stored as text. {_FOR_TEXT.format(k)}"
                for k, each in columns.items()
                if spells_numbers(each)
            ),
            "Check the spelling, or compute the term first, as a column.",
        ]
        cause = (str(error).splitlines() or [type(error).__name__])[0].rstrip(".")
        raise DataError(
            f"The formula for {name} cannot be evaluated: {cause}. "
            f"The columns are {', '.join(map(str, data.columns))}. {remedies[0]}"
        ) from None
