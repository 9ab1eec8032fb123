"""The four layouts of GrowClust's event list, of which one is its own out.growclust_cat."""

import re
from collections.abc import Iterator

import pandas as pd

from hypocentre.formats.parsing.fields import NUMBER, calendar_us, head_lines, number
from hypocentre.formats.parsing.marks import magnitude, magnitude_type
from hypocentre.formats.parsing.origin_lists import origin_table
from hypocentre.formats.parsing.pick_lists import Event, Origin
from hypocentre.formats.sources.source import Source

_FIELDS = {
    "ID": r"(?P<id>\d+)",
    "YR MO DY HR MI SEC": rf"(?P<time>(?:1[89]|20)\d\d(?:\s+\d\d?){{4}}\s+{NUMBER})",
    "LAT LON DEPTH": rf"(?P<place>{NUMBER}(?:\s+{NUMBER}){{2}})",
    "MAG": r"(?P<size>\S+)",
    "TYPE": r"[a-z]{2}",
    "SCALE": r"(?P<scale>[A-Za-z])",
    "EH EZ RMS": r"\S+\s+\S+\s+\S+",
    "RMS EH [EZ]": r"\S+\s+\S+(?:\s+\S+)?",
    "QID CID NBRANCH ...": r"\d+\s+\d+\s+\d+\s.*",
    "[N]": r"(?:\d+\s+)??",
    "LAT LON DEPTH ...": rf"(?P<place>{NUMBER}(?:\s+{NUMBER}){{2}})(?:\s.*)?",
}
# In the order of GrowClust's evlist_fmt: 1, 2, 3 and 0.
_LAYOUTS = (
    ("YR MO DY HR MI SEC", "LAT LON DEPTH", "MAG", "EH EZ RMS", "ID"),
    ("YR MO DY HR MI SEC", "ID", "LAT LON DEPTH", "MAG", "QID CID NBRANCH ..."),
    ("ID", "YR MO DY HR MI SEC", "LAT LON DEPTH", "RMS EH [EZ]", "MAG"),
    ("[N]", "ID", "YR MO DY HR MI SEC", "TYPE", "MAG", "SCALE", "LAT LON DEPTH ..."),
)
_PATTERNS = {
    " ".join(layout): re.compile(r"(?<!\S)".join(rf"{_FIELDS[name]}\s*" for name in layout))
    for layout in _LAYOUTS
}


def recognise(head: str) -> bool:
    return bool(_layout(head))


def _layout(head: str) -> str:
    """The layout that most of the first rows have; empty if half of them have none."""
    rows = [line.strip() for line in head_lines(head) if not line.startswith(("#", "*"))][:8]
    counts = {name: sum(map(bool, map(each.fullmatch, rows))) for name, each in _PATTERNS.items()}
    best = max(counts, key=counts.__getitem__)
    return best if 2 * counts[best] >= len(rows) > 0 else ""


def read_origins(source: Source) -> pd.DataFrame:
    return origin_table(_events(source), source)


def _events(source: Source) -> Iterator[Event]:
    layout = _layout(source.head) or next(iter(_PATTERNS))
    for line, text in source.lines():
        if text.strip() and not text.startswith(("#", "*")):
            with source.row(line):
                if not (row := _PATTERNS[layout].fullmatch(text[:400].strip())):
                    raise ValueError(f"expected {layout}")
                place = map(number, row["place"].split(), ("latitude", "longitude", "depth"))
                size, scale = magnitude(row["size"]), row.groupdict().get("scale", "")
                yield Event(
                    row["id"],
                    given_magnitude=size,
                    given_magnitude_type=magnitude_type(scale) if size == size else "",
                    origin=Origin(line, calendar_us(row["time"].split()), *place),
                )
