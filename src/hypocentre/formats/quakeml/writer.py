"""Writing QuakeML 1.2: an event that came as QuakeML is added to, and any other is built."""

from html import escape
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.formats.catalogues.chunk import CatalogueWriter, Chunk
from hypocentre.formats.catalogues.columns import (
    Text,
    as_text,
    by_event,
    decimal,
    equals,
    gathered,
    glued,
    mapped,
    where,
    whole,
)
from hypocentre.formats.parsing.xml_stream import Element, from_text
from hypocentre.formats.quakeml import given_text, solution_text
from hypocentre.formats.quakeml.kept import Catalogue, add_to, unused_id
from hypocentre.formats.quakeml.markup import ids_of, quantity, tag, words
from hypocentre.formats.quakeml.picks import picks_table
from hypocentre.formats.quakeml.record import QuakeMLRecord
from hypocentre.formats.quakeml.scan import Scan


class QuakeMLWriter(CatalogueWriter):
    """Events with all that they came with and, where they were located, our origin preferred."""

    own_record = QuakeMLRecord

    def __init__(self, stream: IO[bytes]) -> None:
        super().__init__(stream)
        self._catalogue = Catalogue()

    def chunk_bytes(self, chunk: Chunk) -> bytes:
        names = chunk.events.text("event")
        # Every id that we make for an event has its stem after the kind.
        stems = ids_of("origin", names, own=True).to_pylist()
        kept: dict[int, Element] = {}
        for at, record in enumerate(chunk.records):
            if isinstance(record, QuakeMLRecord):
                self._catalogue.meet(record.document)
                kept[at] = from_text(text := record.text())
                stems[at] = unused_id(stems[at], text)
        origin_ids = pa.array(stems, pa.string())
        added = self._added(chunk, origin_ids, kept)
        is_new = ~np.isin(np.arange(len(names)), list(kept))
        event_type, own_type = given_text.type_text(chunk.events.text("event_type"))
        start = gathered('<event publicID="', ids_of("event", names), '"', own_type, ">\n")
        head = gathered(event_type, self._given(chunk, origin_ids, is_new))
        texts = gathered(start, where(is_new, head), added, "</event>\n")
        if not kept:
            _, offsets, data = texts.buffers()
            end = np.frombuffer(offsets, np.int32)[len(texts)]
            return b"".join([self._catalogue.opening(), memoryview(data)[:end]])
        opening, events = self._catalogue.opening(), texts.cast(pa.binary()).to_pylist()
        for at, event in kept.items():
            add_to(event, self._catalogue.parsed(events[at]), names[at].as_py())
            events[at] = self._catalogue.text_of(event)
        return opening + b"".join(events)

    def finish(self) -> None:
        self._stream.write(self._catalogue.opening() + self._catalogue.closing())
        self.lose("origins, amplitudes and mechanisms of no event", self._catalogue.n_left_over())
        super().finish()

    def _added(self, chunk: Chunk, origin_ids: Text, kept: dict[int, Element]) -> Text:
        """Each event's new picks and amplitudes, and our solution."""
        picks, owner = chunk.picks, chunk.owner
        positions = whole(np.arange(len(picks)) - chunk.offsets[owner] + 1)

        def numbered(kind: str) -> Text:
            return glued(_of_kind(kind, origin_ids).take(owner), "/", positions)

        pick_ids = ids_of("pick", picks.text("pick_id"))
        old_ids = old_amplitude_ids = replaced = pa.nulls(len(picks), pa.string())
        if kept:
            old_ids, old_amplitude_ids = _ids_in(chunk, kept)
            # A pick that was changed in the table is added beside the one that it was.
            changed = np.isin(owner, list(kept)) & np.asarray(old_ids.is_null())
            replaced, pick_ids = where(changed, pick_ids), where(~changed, pick_ids)
        pick_ids = pc.coalesce(old_ids, pick_ids, numbered("reading"))
        is_new = np.asarray(old_ids.is_null())
        streams, stems = given_text.stream_ids(picks), numbered("amplitude")
        readings = gathered(
            given_text.picks_text(picks, pick_ids, streams, replaced),
            given_text.amplitudes_text(picks, stems, pick_ids, streams),
        )
        scale = chunk.events.text("magnitude_type").take(owner)
        amplitude_ids = where(is_new, glued(stems, "/", scale), old_amplitude_ids)
        return gathered(
            where(chunk.located, glued("  ", tag("preferredOriginID", origin_ids), "\n")),
            solution_text.origins_text(chunk, origin_ids, pick_ids, positions),
            solution_text.magnitudes_text(chunk, origin_ids, amplitude_ids, streams),
            by_event(where(is_new, readings), chunk.offsets),
        )

    def _given(self, chunk: Chunk, origin_ids: Text, is_new: np.ndarray) -> Text:
        """What events from other formats came with. A given magnitude stays the preferred one."""
        events, stems = chunk.events, _of_kind("given", origin_ids)
        summaries: list[str | None] = [None] * len(events)
        has_given = np.isfinite(events["given_magnitude"])
        for at, record in enumerate(chunk.records):
            if record and is_new[at]:
                summary = record.summary()
                summaries[at] = given_text.summary_text(
                    summary, stems[at].as_py(), chunk.located[at]
                )
                has_given[at] = bool(summary.magnitudes)
                for what, count in summary.others.items():
                    self.lose(what, count)
        kind = words("type", mapped(events.text("given_magnitude_type"), lambda text: text[:32]))
        ids = glued(stems, "/magnitude/1")
        magnitude = glued(
            glued('  <magnitude publicID="', ids, '">'),
            quantity("mag", decimal(events["given_magnitude"])),
            gathered(kind, "</magnitude>\n  ", tag("preferredMagnitudeID", ids), "\n"),
        )
        ours = glued("  ", tag("preferredMagnitudeID", glued(origin_ids, "/magnitude")), "\n")
        return gathered(
            pc.coalesce(pa.array(summaries, pa.string()), magnitude),
            where(~has_given & np.isfinite(events["magnitude"]), ours),
        )


def _of_kind(kind: str, origin_ids: Text) -> Text:
    return pc.replace_substring(origin_ids, "/origin/", f"/{kind}/", max_replacements=1)


def _ids_in(chunk: Chunk, kept: dict[int, Element]) -> tuple[Text, Text]:
    """The ids of each pick and of its amplitude in the events that are kept; null if not there."""
    scan = Scan()
    for event in kept.values():
        scan.add(event)
    table, _ = picks_table(scan)
    table = table.assign(event=np.array(list(kept))[table["event"].to_numpy()])
    rows = chunk.rows_in(table, ["station", "pick_id"])
    index = pa.array(rows, mask=rows < 0)
    picks, amplitudes = (
        mapped(as_text(table[name]), escape).take(index) for name in ("public_id", "amplitude_id")
    )
    return picks, where(~equals(amplitudes, ""), amplitudes)
