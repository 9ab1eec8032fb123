"""The table of differential times."""

import pandas as pd

from hypocentre.tables.columns import check_number, check_text, with_columns

NAMES = ("event1", "event2", "station", "phase")


def as_differential(table: pd.DataFrame) -> pd.DataFrame:
    """Check differential times: event1, event2, station, phase, dt_s, and the optional numbers."""
    table = with_columns(table, "differential times", (*NAMES, "dt_s"))
    for name in NAMES:
        column = table[name]
        is_category = isinstance(column.dtype, pd.CategoricalDtype)
        if not (is_category and column.cat.categories.inferred_type == "string") or column.hasnans:
            table[name] = column.astype(object) if is_category else column
            check_text(table, name)
            table[name] = table[name].astype("category")
    check_number(table, "dt_s", -1e4, 1e4, "a difference of travel times, in s", required=True)
    check_number(table, "otc_s", -1e4, 1e4, "a number of seconds")
    check_number(table, "travel_time1_s", -1e4, 1e4, "a number of seconds")
    check_number(table, "weight", -1e6, 1e6, "a number")
    check_number(table, "uncertainty_s", 1e-9, 1e4, "a positive number of seconds, or empty")
    return table
