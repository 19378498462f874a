"""Tables in which the user's names and the library's stand side by side."""

from collections.abc import Mapping
from typing import Any

import pandas as pd


def with_columns(table: pd.DataFrame, columns: Mapping[Any, Any]) -> pd.DataFrame:
    """Add columns in order. One whose name the user has taken gets a trailing underscore."""
    table = table.copy()
    for name, values in columns.items():
        while name in table:
            name = f"{name}_"
        table[name] = values
    return table
