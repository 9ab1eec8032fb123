"""Changing some rows of a table's columns."""

from typing import Any

import numpy as np
import pandas as pd

STATUSES = ["used", "outlier", "unused"]


def set_rows(table: pd.DataFrame, rows: Any, columns: dict[str, Any]) -> None:
    """Change some rows of those numeric columns that the table has."""
    for name in table.columns.intersection(list(columns)):
        values = table[name].to_numpy(copy=True)
        values[rows] = columns[name]
        table[name] = values


def patched(column: pd.Series, rows: np.ndarray, values: Any) -> Any:
    """A text column with other values in some rows."""
    index = np.arange(len(column))
    index[rows] = len(column) + np.arange(len(rows))
    return pd.concat([column, pd.Series(values)], ignore_index=True).array.take(index)
