"""tomoDD's absolute.dat (Zhang and Thurber 2003): travel times, whose origins are in event.dat.

# ID
STATION TRAVEL_TIME WEIGHT PHASE
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from hypocentre.errors import InputError, muted, warn
from hypocentre.formats.hypodd import event_lists, reader
from hypocentre.formats.parsing.event_blocks import Grammar
from hypocentre.formats.parsing.fields import NUMBER, head_lines, words
from hypocentre.formats.parsing.marks import Remarks
from hypocentre.formats.parsing.pick_lists import Event, Origin
from hypocentre.formats.sources.source import Source

_HEADER = re.compile(r"\s*#\s*\d+$")
_READING = re.compile(rf"\s*\S+(?:\s+{NUMBER}){{2}}\s+[A-Za-z]\w*$")
_EVENT_FILES = "event.dat", "event.sel"


def recognise(head: str) -> bool:
    lines = head_lines(head)
    first = next((line for line in lines if not line.lstrip().startswith(("#", "*"))), "")
    return any(map(_HEADER.match, lines[:3])) and bool(_READING.match(first))


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    listed, list_name = _listed_events(source)

    def header(event: Event, line: int, text: str, _: Remarks) -> None:
        event.id = words(text.lstrip()[1:], "ID")[0]
        nowhere = float("nan"), float("nan"), float("nan")
        if known := listed.get(event.id.lstrip("0")):
            event.origin, event.given_magnitude = known.origin, known.given_magnitude
        elif listed:
            raise ValueError(f"event {event.id} is not in {list_name}, which gives origin times")
        else:
            event.origin = Origin(line, 0, *nowhere)

    yield from Grammar(reader.roles, header, reader.readings).picks(source)
    if not listed:
        warn(
            "the travel times have no origin times, so each event starts at 1970-01-01T00:00; "
            f"put its {_EVENT_FILES[0]} in the same folder",
            source.name,
        )


def _listed_events(source: Source) -> tuple[dict[str, Event], str]:
    """The events of the list beside the file, by id, and that list's name."""
    beside = [source.path.with_name(name) for name in _EVENT_FILES] if source.path else []
    if not (path := next((path for path in beside if path.is_file()), None)):
        return {}, ""
    with muted(), Source(path, replace(source.options, skip_bad_rows=True)) as listing:
        events = {event.id.lstrip("0"): event for event in event_lists.events(listing)}
    if not events:
        raise InputError("this is no list of events for the travel times beside it", str(path))
    return events, path.name
