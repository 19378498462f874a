"""The Python inside a term, such as ``I(year - year.min())``, as a function of one row.

A summary of a whole column is replaced by the value that it had at the fit. Whatever still depends
on other rows is found by its behaviour: some rows are evaluated again without the rest.
"""

import ast
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.limits import check_size
from evtlearn.inference.formulas.seasons import decimal_year, harmonics

MOST_COEFFICIENTS = 1000

Columns = Mapping[str, pd.Series]

_TERMS = {"harmonics": harmonics, "decimal_year": decimal_year}
_EXPANSIONS = ("harmonics", "poly", "bs", "cr", "cs", "cc", "hashed")
_QUOTED = re.compile(r"""("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|`([^`]*)`""")
_ROWS_PROBED = 40


@dataclass(frozen=True, eq=False)
class Expression:
    """Python source, with all that it needs to give the same value for the same row.

    Attributes
    ----------
    reads
        The column that each name in `source` stands for.
    compared
        The columns that serve as labels, as in ``C(station)`` or ``I(station == 999)``.
    summaries
        The value at the fit of each summary that was taken out of `source`.
    state
        What formulaic's own transforms, such as ``center`` and ``bs``, learnt at the fit.
    floats
        Whether whole numbers are made floats first, so that no power of them overflows.
    """

    source: str
    reads: dict[str, str]
    compared: frozenset[str]
    summaries: dict[str, Any] = field(default_factory=dict)
    state: dict[str, Any] = field(default_factory=dict)
    floats: bool = False

    def __call__(self, columns: Columns) -> Any:
        """Evaluate on these columns. The first call fills `state`."""
        from formulaic.transforms import TRANSFORMS
        from formulaic.utils.stateful_transforms import stateful_eval

        read = {alias: columns[name] for alias, name in self.reads.items()}
        if self.floats:
            read = {k: v.astype(float) if v.dtype.kind == "i" else v for k, v in read.items()}
        names = TRANSFORMS | _TERMS | self.summaries | read
        return stateful_eval(self.source, names, None, self.state, None)

    def fitted(self, columns: Columns, count: int) -> tuple["Expression", Any]:
        """Return this expression as the fit's `count` rows fix it, and its value in them."""
        if any(columns[name].dtype.kind == "i" for name in self.reads.values()):
            try:
                expression = replace(self, floats=True)._frozen(columns, count)
                if not is_categorical(value := expression(columns)):
                    return expression, value
            except Exception:
                pass  # It needs whole numbers, or else it fails again below.
        expression = self._frozen(columns, count)
        return expression, expression(columns)

    def is_rowwise(self, columns: Columns, value: Any) -> bool:
        """Say whether rows keep their `value` alone, and in other company in another order."""
        whole = as_matrix(value)
        ranks = pd.factorize(whole[:, -1], sort=whole.dtype != object)[0]
        scattered = np.arange(len(whole))[:: -max(2, len(whole) // _ROWS_PROBED)]
        for rows in ([ranks.argmin()], [ranks.argmax()], scattered):
            some = {name: pd.Series(columns[name].array[rows]) for name in self.reads.values()}
            try:
                part = as_matrix(self(some))
            except Exception:
                return False
            if part.shape != whole[rows].shape:
                return False
            same = (part == whole[rows]) | (pd.isna(part) & pd.isna(whole[rows]))
            if whole.dtype != object and part.dtype != object:
                size = np.abs(whole).max(axis=0, initial=0, where=np.isfinite(whole))
                same |= np.abs(part - whole[rows]) <= 1e-9 * size
            if not same.all():
                return False
        return True

    def _frozen(self, columns: Columns, count: int) -> "Expression":
        summaries: dict[str, Any] = {}

        def evaluate(node: ast.AST) -> Any:
            try:
                return replace(self, source=ast.unparse(node), state={})(columns)
            except Exception:
                return None  # a part, such as the body of a lambda, may have no value alone

        tree = ast.parse(self.source, mode="eval").body
        for node in ast.walk(tree):
            _check_expansion(node, evaluate)
        _Freezer(evaluate, self.reads, count, summaries).generic_visit(tree)
        return replace(self, source=ast.unparse(tree), summaries=summaries, state={})


def parse_expression(text: str, available: Collection[Any]) -> Expression:
    """Find the columns that a term reads, whether by name, in backticks or by ``Q("name")``."""
    reads: dict[str, str] = {}

    def alias(name: str) -> str:
        reads[key := f"_quoted{len(reads)}"] = name
        return key

    class Unquote(ast.NodeTransformer):
        def visit_Call(self, node: ast.Call) -> Any:
            if _function(node) == "Q" and node.args and isinstance(node.args[0], ast.Constant):
                return ast.Name(alias(str(node.args[0].value)))
            return self.generic_visit(node)

    source = _QUOTED.sub(lambda match: match[1] or f" {alias(match[2])} ", text).strip()
    tree = Unquote().visit(ast.parse(source, mode="eval"))
    nodes = list(ast.walk(tree))
    reads |= {n.id: n.id for n in nodes if isinstance(n, ast.Name) and n.id in available}
    labels = [each for each in map(_label_in, nodes) if isinstance(each, ast.Name)]
    compared = frozenset(reads[each.id] for each in labels if each.id in reads)
    return Expression(ast.unparse(tree), reads, compared)


def unwrapped(value: Any) -> Any:
    """Strip the proxy in which formulaic's transforms return their values."""
    return value.__wrapped__ if hasattr(value, "__formulaic_metadata__") else value


def is_categorical(value: Any) -> bool:
    """Say whether a term's value is a factor: marked by ``C``, or text, or categories."""
    if hasattr(value, "__formulaic_metadata__"):
        return bool(value.__formulaic_metadata__.kind.value == "categorical")
    return getattr(getattr(value, "dtype", None), "kind", "f") in "OUST"


def as_matrix(value: Any) -> np.ndarray:
    """Return a term's value with a row an observation: floats, or the objects of a factor."""
    raw = unwrapped(value)
    if isinstance(raw, dict):
        raw = np.column_stack([each for key, each in raw.items() if not str(key).startswith("__")])
    array = np.asarray(raw, dtype=object if is_categorical(value) else float)
    return array.reshape(len(array), -1) if array.ndim else array.reshape(1, 1)


class _Freezer(ast.NodeTransformer):
    """Replace each outermost summary by a name, and put its value in `summaries`."""

    def __init__(
        self,
        evaluate: Callable[[ast.AST], Any],
        reads: Collection[str],
        count: int,
        summaries: dict[str, Any],
    ) -> None:
        self.evaluate, self.reads, self.count, self.summaries = evaluate, reads, count, summaries

    def visit(self, node: ast.AST) -> Any:
        if not isinstance(node, ast.Call | ast.Attribute | ast.Subscript):
            return self.generic_visit(node)
        if not any(isinstance(n, ast.Name) and n.id in self.reads for n in ast.walk(node)):
            return node
        value = self.evaluate(node)
        if _is_summary(value, self.count):
            self.summaries[name := f"_summary{len(self.summaries)}"] = value
            return ast.Name(name)
        node = self.generic_visit(node)
        # The parts of a date, such as date.dt.year, come as int32.
        if isinstance(node, ast.Attribute) and getattr(value, "dtype", None) == np.int32:
            return ast.parse(f"{ast.unparse(node)}.astype('int64')", mode="eval").body
        return node


def _is_summary(value: Any, count: int) -> bool:
    if hasattr(value, "__formulaic_metadata__"):
        return False
    if isinstance(value, np.ndarray | pd.Series | pd.Index):
        return count not in value.shape
    if isinstance(value, list | tuple):
        return len(value) != count and all(map(pd.api.types.is_scalar, value))
    return value is not None and (pd.api.types.is_scalar(value) or hasattr(value, "timetuple"))


def _check_expansion(node: ast.AST, evaluate: Callable[[ast.AST], Any]) -> None:
    """Refuse a basis of absurd size, as in ``harmonics(t, 10**6)``, before it is built."""
    if isinstance(node, ast.Call) and _function(node) in _EXPANSIONS:
        named = [k.value for k in node.keywords if k.arg in ("order", "degree", "df", "levels")]
        for each in node.args[1:2] + named:
            size = each.value if isinstance(each, ast.Constant) else evaluate(each)
            if isinstance(size, int | np.integer):
                what = f"terms of {_function(node)}"
                check_size(int(size), MOST_COEFFICIENTS, what, "A few are usually enough.")


def _label_in(node: ast.AST) -> ast.AST | None:
    """Return the operand that this node treats as a label and not as a measurement."""
    if isinstance(node, ast.Call) and _function(node) == "C" and node.args:
        return node.args[0]
    if isinstance(node, ast.Compare) and isinstance(node.ops[0], ast.Eq | ast.NotEq):
        return node.left
    if isinstance(node, ast.Attribute) and node.attr in ("isin", "map"):
        return node.value
    if isinstance(node, ast.Call) and re.search(
        r"\.astype\('?(str|category)'?\)$", ast.unparse(node)
    ):
        return getattr(node.func, "value", None)
    return None


def _function(node: ast.Call) -> str | None:
    return node.func.id if isinstance(node.func, ast.Name) else None
