"""What the field's formats mean by their letters and placeholders, and remarks about them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from hypocentre.errors import counted, warn
from hypocentre.formats.sources.source import Source

# What people and programs write for "unknown", with either sign.
_PLACEHOLDERS = (999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999, 12345, 123456)
# The IASPEI standard gain of a Wood-Anderson seismograph is 2,080.
WOOD_ANDERSON_NM_PER_MM = 1e6 / 2080
_POLARITIES = dict.fromkeys("CcUu+", "up") | dict.fromkeys("DdRr-", "down")
_ONSETS = {"i": "impulsive", "e": "emergent", "q": "questionable", "w": "questionable"}
_MAGNITUDE_TYPES = {"L": "ML", "D": "Md", "C": "Mc", "W": "Mw", "B": "mb", "S": "Ms"}


def is_placeholder(values: Any) -> Any:
    """Which numbers stand for "unknown" wherever they are no likely measurement."""
    return np.isin(np.abs(values), _PLACEHOLDERS)


def measured(values: Any) -> Any:
    """Positive quantities, such as amplitudes and periods; NaN for 0 and below."""
    return np.where(values > 0, values, np.nan)


def polarity(mark: str) -> str:
    """A first motion from its letters: short period first, then long period, as in "c." or ".r"."""
    return _POLARITIES.get(mark.strip(" ."), "") or _POLARITIES.get(mark[:1].strip("+-"), "")


def onset(mark: str) -> str:
    """An onset from its letter."""
    return _ONSETS.get(mark.strip().lower(), "")


def magnitude(text: str, scale: float = 1.0) -> float:
    """A magnitude; NaN for what is no number, and for 0, -9.9, 99 and the like."""
    try:
        value = float(text) * (1.0 if "." in text else scale)
    except ValueError:
        return math.nan
    return round(value, 6) if value and -9 < value < 9.85 else math.nan


def magnitude_type(letter: str) -> str:
    """A magnitude's type from the one letter that catalogues give it."""
    letter = letter.strip()
    return _MAGNITUDE_TYPES.get(letter.upper(), letter and f"M{letter.lower()}")


class Remarks:
    """What a file says that is not applied, or is assumed: one warning for each kind."""

    def __init__(self) -> None:
        self._lines: dict[str, tuple[int, int]] = {}

    def note(self, message: str, lines: Sequence[int] | Any) -> None:
        """Note the lines, if any, that a remark is about."""
        if len(lines):
            first, count = self._lines.get(message, (int(lines[0]), 0))
            self._lines[message] = first, count + len(lines)

    def warn(self, source: Source) -> None:
        """Give the warnings."""
        for message, (first, count) in self._lines.items():
            more = f" (and on {counted(count - 1, 'more line')})" if count > 1 else ""
            warn(message + more, source.name, first)
