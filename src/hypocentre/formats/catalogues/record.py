"""An event's own text, which goes with its picks so that a writer can hand it back."""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple, Self

import pyarrow as pa

RECORD = "source_record"
# Zstandard packs a third tighter, but takes longer to set up for each event than to pack it.
_CODEC = pa.Codec("lz4_raw")
# Files write 99, 9.9 or -9.9 for a magnitude that they do not have.
_MAGNITUDES = (-8.9, 9.8)


class GivenOrigin(NamedTuple):
    """An origin that came with an event."""

    time_us: int | None
    latitude: float
    longitude: float
    depth_km: float
    agency: str = ""
    rms_s: float = math.nan


class GivenMagnitude(NamedTuple):
    """A magnitude that came with an event; `origin` is a position among its origins."""

    value: float
    type: str
    agency: str = ""
    origin: int | None = None


@dataclass
class Summary:
    """What an event holds besides its readings, in no format's terms; the preferred comes first.

    `others` counts, by a name in the plural, what only the event's own format can hold.
    """

    origins: list[GivenOrigin] = field(default_factory=list)
    magnitudes: list[GivenMagnitude] = field(default_factory=list)
    event_type: str = ""
    suspected: bool = False
    comments: list[str] = field(default_factory=list)
    others: Counter[str] = field(default_factory=Counter)

    def given_magnitude(self) -> GivenMagnitude:
        """The first magnitude that is no placeholder."""
        real = (each for each in self.magnitudes if is_magnitude(each.value))
        return next(real, GivenMagnitude(math.nan, ""))


def is_magnitude(value: float) -> bool:
    return _MAGNITUDES[0] <= value <= _MAGNITUDES[1]


class Record(str):
    """The cell of each of an event's rows in the column `RECORD`.

    As a string it is only the format's name, so a table that has it prints and saves like any
    other. In a cell it follows the rows through filtering, joining, chunking and pickling.

    Attributes
    ----------
    neighbours
        By id, the adjacent events that have no picks, and so no row of their own.
    """

    label: ClassVar[str]
    neighbours: dict[str, "Record"]
    _packed: bytes
    _size: int

    @classmethod
    def of(cls, text: bytes) -> Self:
        """Keep a text, compressed: a catalogue's XML is ten times the size of its table."""
        record = cls(cls.label)
        record._packed, record._size = _CODEC.compress(text, asbytes=True), len(text)
        record.neighbours = {}
        return record

    def text(self) -> bytes:
        return bytes(_CODEC.decompress(self._packed, self._size, asbytes=True))

    def is_copy_of(self, other: "Record") -> bool:
        return self._packed == other._packed

    def summary(self) -> Summary:
        raise NotImplementedError
