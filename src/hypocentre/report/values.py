"""Numbers and times as text, for the terminal, the figures and the page alike."""

import math
from datetime import datetime, timedelta

MISSING = "-"


def format_number(value: float, decimals: int = 2, *, signed: bool = False) -> str:
    """A number to fixed decimals, never '-0.00'; a dash where it is missing."""
    if math.isnan(value):
        return MISSING
    return f"{value:{'+' if signed else ''}z.{decimals}f}"


def format_time(time: datetime, *, date: bool = True) -> str:
    """A UTC time to the millisecond, in ISO 8601 or as the time of day; a dash for NaT."""
    if time != time:
        return MISSING
    rounded = time.replace(tzinfo=None) + timedelta(microseconds=500)
    text = rounded.isoformat(timespec="milliseconds")
    return f"{text}Z" if date else text.partition("T")[2]
