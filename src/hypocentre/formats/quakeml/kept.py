"""Adding to the QuakeML that was read, and taking nothing from it."""

from html import escape
from itertools import count

from lxml import etree

from hypocentre.formats.parsing.identifiers import resource_name
from hypocentre.formats.parsing.xml_stream import Element, from_text
from hypocentre.formats.quakeml.names import BED, BED_URI, OWN, OWN_ORIGIN, OWN_URI, ROOT_URI
from hypocentre.formats.quakeml.record import Document, Parts, id_of

_PREFIXES: dict[str | None, str] = {None: BED_URI, "q": ROOT_URI, "h": OWN_URI}
_ONCE = (BED + "description", BED + "creationInfo")


class Catalogue:
    """What encloses the events: that of the first document met, with every document's remarks."""

    def __init__(self) -> None:
        self._documents: dict[str, Document] = {}
        self._declarations: list[bytes] = []

    def meet(self, document: Document) -> None:
        # A copy made while its file was being read lacks what came later.
        known = self._documents.get(document.token, document)
        self._documents[document.token] = max(
            known, document, key=lambda each: len(each.children) + each.n_left_over
        )

    def n_left_over(self) -> int:
        return sum(each.n_left_over for each in self._documents.values())

    def n_remarks(self) -> int:
        return sum(len(each.children) for each in self._documents.values())

    def opening(self) -> bytes:
        """The start of the document, the first time that it is asked for."""
        if self._declarations:
            return b""
        first = next(iter(self._documents.values()), Document())
        prefixes = first.prefixes | _PREFIXES
        self._declarations = [
            f' xmlns{f":{prefix}" if prefix else ""}="{escape(uri)}"'.encode()
            for prefix, uri in prefixes.items()
        ]
        attributes = {"publicID": "smi:hypocentre/catalogue"} | first.attributes
        start = self.text_of(etree.Element(BED + "eventParameters", attributes, prefixes))
        root = b"<q:quakeml%s>" % b"".join(self._declarations)
        return b'<?xml version="1.0" encoding="UTF-8"?>\n%s\n%s>\n' % (root, start[:-3])

    def closing(self) -> bytes:
        children = [from_text(text) for each in self._documents.values() for text in each.children]
        distinct: dict[object, Element] = {}
        for child in children:
            distinct.setdefault(child.tag if child.tag in _ONCE else child, child)
        # The schema wants other namespaces last.
        ordered = sorted(distinct.values(), key=lambda child: not child.tag.startswith(BED))
        return b"".join(map(self.text_of, ordered)) + b"</eventParameters>\n</q:quakeml>\n"

    def parsed(self, text: bytes) -> Element:
        """An element that we wrote for this document."""
        return from_text(b"<all%s>%s</all>" % (b"".join(self._declarations), text))[0]

    def text_of(self, element: Element) -> bytes:
        """An element, without the declarations that the document's root has."""
        start, rest = etree.tostring(element, encoding="utf-8", with_tail=False).split(b">", 1)
        for declaration in self._declarations:
            start = start.replace(declaration, b"")
        return b"%s>%s\n" % (start, rest)


def unused_id(origin_id: str, event: bytes) -> str:
    """An id for our origin that an earlier run has not given to an origin or reading."""
    name = origin_id.removeprefix(OWN_ORIGIN)
    for run in count(1):
        stem = name if run == 1 else f"{name}/run{run}"
        taken = f'"{OWN_ORIGIN}{stem}"', f'"smi:hypocentre/reading/{stem}/'
        if not any(each.encode() in event for each in taken):
            break
    return OWN_ORIGIN + stem


def add_to(event: Element, ours: Element, name: str) -> None:
    """Move the children of an event that we built into the one that was read."""
    if resource_name("event", id_of(event)) != name:
        event.set("publicID", id_of(ours))
    before, new = Parts(event), Parts(ours)
    for origin in new["origin"]:
        # The next reading looks through our origins to the one that the analyst preferred.
        earlier = before.text("preferredOriginID")
        for own in before["origin"]:
            if id_of(own) == earlier and earlier.startswith(OWN_ORIGIN):
                earlier = own.get(OWN + "supersedes", "")
        if earlier:
            origin.set(OWN + "supersedes", earlier)
        for preference in before["preferredOriginID"][:1]:
            preference.text = id_of(origin)
            ours.remove(new["preferredOriginID"][0])
    if all(id_of(each).startswith(OWN_ORIGIN) for each in before["magnitude"]):
        for magnitude in new["magnitude"]:
            preferences = before["preferredMagnitudeID"]
            name = BED + "preferredMagnitudeID"
            (preferences[0] if preferences else etree.SubElement(ours, name)).text = id_of(
                magnitude
            )
    foreign = (event.index(e) for e in event.iterchildren("*") if not e.tag.startswith(BED))
    at = next(foreign, len(event))
    event[at:at] = list(ours)
