"""Numbers and times as text, for the terminal, the figures and the page alike."""

import math
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import ArrayLike

MISSING = "-"


def format_number(value: float, decimals: int = 2, *, signed: bool = False) -> str:
    """A number to fixed decimals, never '-0.00'; a dash where it is missing."""
    if math.isnan(value):
        return MISSING
    return f"{value:{'+' if signed else ''}z.{decimals}f}"


def format_numbers(values: ArrayLike, decimals: int, *, signed: bool = False) -> list[str]:
    """`format_number` for a column."""
    text = f"{{:{'+' if signed else ''}z.{decimals}f}}".format
    return [text(x) if x == x else MISSING for x in np.asarray(values, float).tolist()]


def format_time(time: datetime, *, date: bool = True, fine: bool = False) -> str:
    """A UTC time to the ms or the `fine` µs, in ISO 8601 or as the time of day; NaT is a dash.

    A fine time that has nanoseconds keeps them.
    """
    if time != time:
        return MISSING
    rounded = time.replace(tzinfo=None) + timedelta(microseconds=0 if fine else 500)
    text = rounded.isoformat(timespec="microseconds" if fine else "milliseconds")
    text += f"{spare_ns:03}" if fine and (spare_ns := getattr(time, "nanosecond", 0)) else ""
    return f"{text}Z" if date else text.partition("T")[2]
