"""Ids for the formats that take only whole numbers."""

import re

import pandas as pd

from hypocentre.errors import listed, warn


class EventNumbers:
    """Gives each event its id if that is a whole number and still free, else its position."""

    def __init__(self, program: str) -> None:
        self._program = program
        self._taken: set[int] = set()
        self._free = 1
        self._renamed: list[str] = []

    def of(self, events: pd.Series) -> list[int]:
        """The numbers of the next events."""
        return [self._number(str(event)) for event in events.tolist()]

    def _number(self, event: str) -> int:
        if not re.fullmatch(r"[0-9]{1,9}", event) or (number := int(event)) in self._taken:
            number = max(self._free, len(self._taken) + 1)
            while number in self._taken:
                number += 1
            self._free = number + 1
            self._renamed.append(f"{event} as {number}")
        self._taken.add(number)
        return number

    def warn(self) -> None:
        """Say which events got another id."""
        if self._renamed:
            warn(f"{self._program}'s event ids are whole numbers; wrote {listed(self._renamed, 3)}")
