"""Writing SeisComP XML: each event is made as QuakeML, and then translated."""

from typing import IO

from lxml import etree

from hypocentre.formats.catalogues.chunk import CatalogueWriter, Chunk
from hypocentre.formats.parsing.identifiers import own_resource_id
from hypocentre.formats.parsing.xml_stream import Element
from hypocentre.formats.quakeml.record import id_of
from hypocentre.formats.quakeml.writer import QuakeMLWriter
from hypocentre.formats.seiscomp.schema import NAMESPACE, VERSION
from hypocentre.formats.seiscomp.translation import listed
from hypocentre.tables import UNASSOCIATED


class SeisCompWriter(QuakeMLWriter):
    """Events with all that they came with, as `scdispatch` and `scolv` read them."""

    opening = (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<seiscomp xmlns="{NAMESPACE}" version="{VERSION}">\n<EventParameters>\n'
    )
    closing = "</EventParameters>\n</seiscomp>\n"

    def __init__(self, stream: IO[bytes]) -> None:
        super().__init__(stream)
        self._catalogue.opening()  # QuakeML's own, which is given only once
        # By id, a digest of each pick so far: ids must be unique in the whole document.
        self._picks: dict[str, int] = {}

    def chunk_bytes(self, chunk: Chunk) -> bytes:
        self.put("")
        texts = []
        for event in list(self._catalogue.parsed(b"<all>%s</all>" % super().chunk_bytes(chunk))):
            is_loose = id_of(event) == own_resource_id("event", UNASSOCIATED)
            parts = listed(event, self.lose)
            if is_loose:
                parts.pop()  # SeisComP needs no event to hold picks
            else:
                self._note_ungrouped(parts)
            for part in self._with_unique_picks(parts):
                texts.append(etree.tostring(part, encoding="utf-8") + b"\n")
        return b"".join(texts)

    def finish(self) -> None:
        self.lose("origins, amplitudes and mechanisms of no event", self._catalogue.n_left_over())
        self.lose("remarks on the whole catalogue", self._catalogue.n_remarks())
        CatalogueWriter.finish(self)

    def _note_ungrouped(self, parts: list[Element]) -> None:
        """Only an origin ties a pick to its event."""
        tied = {pointer.text for part in parts for pointer in part.iter("pickID")}
        n_loose = sum(part.tag == "pick" and id_of(part) not in tied for part in parts)
        self.lose("the event of a pick that no origin has", n_loose)

    def _with_unique_picks(self, parts: list[Element]) -> list[Element]:
        """A pick that an earlier event shares is not repeated; one with only its id is renamed."""
        kept, renamed = [], {}
        for part in parts:
            if part.tag == "pick" and not id_of(part).startswith("smi:hypocentre/reading/"):
                name, digest = id_of(part), hash(etree.tostring(part))
                if self._picks.get(name) == digest:
                    continue
                if self._picks.setdefault(name, digest) != digest:
                    renamed[name] = f"{name}/{id_of(parts[-1])}"
                    part.set("publicID", renamed[name])
            kept.append(part)
        for part in kept if renamed else ():
            for pointer in part.iter("pickID"):
                pointer.text = renamed.get(pointer.text, pointer.text)
        return kept
