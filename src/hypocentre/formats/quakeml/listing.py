"""SeisComP XML and real-time QuakeML, which list picks and origins beside the events.

Each event is put together as QuakeML nests it. Nothing is complete until the file ends, so the
parts wait as text.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lxml import etree

from hypocentre.formats.parsing.identifiers import own_resource_id, resource_id, resource_name
from hypocentre.formats.parsing.xml_stream import Element, from_text, name_of
from hypocentre.formats.quakeml.names import BED, BED_URI, OWN_URI
from hypocentre.formats.quakeml.record import id_of, text_at
from hypocentre.formats.quakeml.seiscomp import nested
from hypocentre.tables import UNASSOCIATED

LISTED = ("pick", "amplitude", "origin", "magnitude", "stationMagnitude", "focalMechanism")
_POINTS_TO = ("pickID", "amplitudeID", "derivedOriginID", "originReference")
_BELONGS_TO = {"amplitude": "pickID", "magnitude": "originID", "stationMagnitude": "originID"}


class _Part(NamedTuple):
    kind: str
    line: int
    text: bytes


class Listing:
    """The parts of events, by id."""

    def __init__(self) -> None:
        self._parts: dict[str, _Part] = {}
        self._events: list[bytes] = []
        self._needs: dict[str, list[str]] = defaultdict(list)
        self._order: dict[str, int] = {}
        self.n_left_over = 0

    def __bool__(self) -> bool:
        return bool(self._parts or self._events)

    def add(self, given: Element) -> None:
        """Add a copy of an event or of one of its parts."""
        element = nested(given)
        if element.tag == BED + "event":
            self._events.append(etree.tostring(element))
            return
        for inner in list(element.iterchildren(BED + "magnitude", BED + "stationMagnitude")):
            if not text_at(inner, "originID"):
                inner.insert(0, inner.makeelement(BED + "originID"))
                inner[0].text = id_of(element)
            self._keep(inner, given.sourceline)
            self._needs[id_of(element)].append(id_of(inner))
            element.remove(inner)
        self._keep(element, given.sourceline)

    def events(self) -> Iterator[tuple[Element, list[int]]]:
        """Each event with the lines of its picks; last, the picks that no event has."""
        # Origins that no event groups yet are an event each.
        loners = [] if self._events else [k for k, p in self._parts.items() if p.kind == "origin"]
        free = set(self._parts)
        for text in self._events:
            event = from_text(text)
            references = [e for e in event.iterchildren(BED + "*") if e.tag.endswith("Reference")]
            preferred = [e for e in event.iterchildren(BED + "*") if "}preferred" in e.tag]
            ids = [(each.text or "").strip() for each in (*references, *preferred)]
            origin_ids = [
                text for e, text in zip(references, ids, strict=False) if "}origin" in e.tag
            ]
            if origin_ids and not text_at(event, "preferredOriginID"):
                event.insert(0, event.makeelement(BED + "preferredOriginID"))
                event[0].text = origin_ids[-1]
            for reference in references:
                event.remove(reference)
            yield self._filled(event, ids, free)
        for origin_id in loners:
            name = resource_id("event", resource_name("given", origin_id))
            yield self._filled(_event(name), [origin_id], free)
        if any(self._parts[key].kind == "pick" for key in free):
            loose = [key for key in free if self._parts[key].kind in ("pick", "amplitude")]
            yield self._filled(_event(own_resource_id("event", UNASSOCIATED)), loose, free)
        self.n_left_over = len(free)

    def _keep(self, element: Element, line: int) -> None:
        key, kind = id_of(element) or f"#{len(self._parts)}", name_of(element)
        self._order.setdefault(key, len(self._order))
        self._parts[key] = _Part(kind, line, etree.tostring(element, with_tail=False))
        if kind in _BELONGS_TO:
            self._needs[text_at(element, _BELONGS_TO[kind])].append(key)
        if kind != "amplitude":
            pointers = element.iter(*(BED + name for name in _POINTS_TO))
            self._needs[key] += [(pointer.text or "").strip() for pointer in pointers]

    def _filled(
        self, event: Element, ids: Iterable[str], free: set[str]
    ) -> tuple[Element, list[int]]:
        own, waiting = set(), list(ids)
        while waiting:
            if (key := waiting.pop()) in self._parts and key not in own:
                own.add(key)
                waiting += self._needs.get(key, ())
        free -= own
        parts = [self._parts[key] for key in sorted(own, key=self._order.__getitem__)]
        inner = [pick.sourceline for pick in event.iterchildren(BED + "pick")]
        event[:0] = list(from_text(b"<all>%s</all>" % b"\n".join(part.text for part in parts)))
        return event, [part.line for part in parts if part.kind == "pick"] + inner


def _event(public_id: str) -> Element:
    return etree.Element(BED + "event", publicID=public_id, nsmap={None: BED_URI, "h": OWN_URI})
