"""A QuakeML event as it came, and the document around it."""

import math
import uuid
from collections import defaultdict
from dataclasses import dataclass, field

from hypocentre.formats.catalogues.record import GivenMagnitude, GivenOrigin, Record, Summary
from hypocentre.formats.parsing.fields import iso_time_us
from hypocentre.formats.parsing.xml_stream import Element, from_text
from hypocentre.formats.quakeml.names import BED, OWN

_PARTS = {
    "focalMechanism": "focal mechanisms",
    "stationMagnitude": "earlier station magnitudes",
}


@dataclass
class Document:
    """The prefixes and attributes of `eventParameters`, and its children that are not events."""

    prefixes: dict[str, str] = field(default_factory=dict)
    attributes: dict[str, str] = field(default_factory=dict)
    children: list[bytes] = field(default_factory=list)
    # Of a file that lists origins and the like beside the events: those that belong to none.
    n_left_over: int = 0
    # Tells the copies of one document, which pickling makes, from other documents.
    token: str = field(default_factory=lambda: uuid.uuid4().hex)


class QuakeMLRecord(Record):
    """An `event` element."""

    label = "quakeml"
    document: Document

    def summary(self) -> Summary:
        parts = Parts(from_text(self.text()))
        summary = parts.summary()
        texts = (
            text_at(part, "text") for name in ("description", "comment") for part in parts[name]
        )
        summary.comments = [text for text in texts if text]
        summary.others.update({what: len(parts[name]) for name, what in _PARTS.items()})
        summary.others["QuakeML events' ids, authors, earlier arrivals and errors"] = 1
        return summary


class Parts:
    """An event's children, by name."""

    def __init__(self, event: Element) -> None:
        self.event = event
        self._by_tag: dict[str, list[Element]] = defaultdict(list)
        for child in event:
            self._by_tag[child.tag].append(child)

    def __getitem__(self, name: str) -> list[Element]:
        return self._by_tag[BED + name]

    def text(self, name: str) -> str:
        return (found[0].text or "").strip() if (found := self[name]) else ""

    def preferred_first(self, name: str) -> list[Element]:
        """The origins or magnitudes; where none is preferred, in the file's order."""
        if len(found := self[name]) < 2:
            return found
        preferred = self.text(f"preferred{name.capitalize()}ID")
        return sorted(found, key=lambda element: id_of(element) != preferred)

    def summary(self, with_origins: bool = True) -> Summary:
        event_type = self.event.get(OWN + "type") or self.text("type").replace("_", " ")
        summary = Summary(
            event_type=event_type, suspected=self.text("typeCertainty") == "suspected"
        )
        position = {}
        for element in self.preferred_first("origin") if with_origins else ():
            if not math.isnan((origin := _origin(element)).latitude + origin.longitude):
                position[id_of(element)] = len(summary.origins)
                summary.origins.append(origin)
        for element in self.preferred_first("magnitude"):
            value, kind = number_at(element, "mag", "value"), text_at(element, "type")
            if not math.isnan(value):
                agency = text_at(element, "creationInfo", "agencyID")
                of_origin = position.get(text_at(element, "originID"))
                summary.magnitudes.append(GivenMagnitude(value, kind, agency, of_origin))
        return summary


def id_of(element: Element) -> str:
    return str(element.get("publicID", "")).strip()


def text_at(element: Element, *path: str) -> str:
    """The text at the end of a path of names, or ""."""
    for name in path:
        if (element := next(element.iterchildren(BED + name), None)) is None:
            return ""
    return (element.text or "").strip()


def number_at(element: Element, *path: str) -> float:
    """The finite number at the end of a path of names, or NaN."""
    try:
        value = float(text_at(element, *path) or "nan")
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def _origin(origin: Element) -> GivenOrigin:
    try:
        time_us = iso_time_us(text_at(origin, "time", "value"))
    except ValueError:
        time_us = None
    return GivenOrigin(
        None if origin.get(OWN + "timeUnknown") else time_us,
        number_at(origin, "latitude", "value"),
        number_at(origin, "longitude", "value"),
        number_at(origin, "depth", "value") / 1000,
        text_at(origin, "creationInfo", "agencyID"),
        number_at(origin, "quality", "standardError"),
    )
