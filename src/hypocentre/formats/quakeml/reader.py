"""Reading QuakeML 1.2 (quakeml.ethz.ch) and SeisComP XML."""

from collections.abc import Iterator

import pandas as pd

from hypocentre.formats.catalogues.parts import Batch, Entry, origins_table, pick_parts
from hypocentre.formats.parsing.identifiers import resource_name
from hypocentre.formats.parsing.xml_stream import Element, grandchildren, name_of, root_name
from hypocentre.formats.quakeml.names import BED
from hypocentre.formats.quakeml.picks import ID_COLUMNS, picks_table
from hypocentre.formats.quakeml.record import Document, Parts, QuakeMLRecord, id_of
from hypocentre.formats.quakeml.scan import Scan
from hypocentre.formats.sources.source import Source

_PICKS_AT_ONCE = 20_000


def recognise(head: str) -> bool:
    return root_name(head) in ("quakeml", "seiscomp")


def stream_picks(source: Source) -> Iterator[pd.DataFrame]:
    return pick_parts(_batches(source), source)


def read_origins(source: Source) -> pd.DataFrame:
    events = (event for event, _ in _events(source, Document()))
    return origins_table(
        ((e.sourceline or 1, _name(e), Parts(e).summary()) for e in events), source
    )


def _name(event: Element) -> str:
    return resource_name("event", id_of(event))


def _batches(source: Source) -> Iterator[Batch]:
    from lxml.etree import tostring

    document, scan, entries = Document(), Scan(), list[Entry]()
    for event, lines in _events(source, document):
        if scan.n_rows >= _PICKS_AT_ONCE:
            yield _batch(scan, entries)
            scan, entries = Scan(), []
        summary = scan.add(event, lines)
        record = QuakeMLRecord.of(tostring(event, encoding="utf-8", with_tail=False))
        record.document = document
        entries.append(Entry.of(_name(event), record, summary))
    yield _batch(scan, entries)


def _batch(scan: Scan, entries: list[Entry]) -> Batch:
    table, faults = picks_table(scan)
    return Batch(entries, table.drop(columns=ID_COLUMNS), faults, scan.notes)


def _events(source: Source, document: Document) -> Iterator[tuple[Element, list[int] | None]]:
    """Events as QuakeML nests them and, if they had to be copied for that, their picks' lines."""
    from lxml.etree import tostring

    from hypocentre.formats.quakeml.listing import LISTED, Listing
    from hypocentre.formats.quakeml.seiscomp import nested

    listing = Listing()
    is_seiscomp = root_name(source.head) == "seiscomp"
    for element in grandchildren(source):
        parent, kind = element.getparent(), name_of(element)
        if name_of(parent).lower() != "eventparameters":
            continue
        if not document.attributes and parent.tag.startswith(BED):
            document.attributes = dict(parent.attrib)
            document.prefixes = {prefix: uri for prefix, uri in parent.nsmap.items() if prefix}
        if element.tag == BED + "event" and not listing:
            yield element, None
        elif kind in LISTED or (kind == "event" and (listing or _refers(element) or is_seiscomp)):
            listing.add(element)
        elif kind == "event":
            yield nested(element), [pick.sourceline for pick in element.iterchildren("{*}pick")]
        else:
            document.children.append(tostring(element, encoding="utf-8", with_tail=False))
    yield from listing.events()
    document.n_left_over = listing.n_left_over


def _refers(event: Element) -> bool:
    return event.find("{*}originReference") is not None
