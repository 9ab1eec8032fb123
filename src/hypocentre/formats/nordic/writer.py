"""Writing Nordic: an event that came as Nordic keeps its lines; any other is built as Nordic2."""

from itertools import count
from typing import IO

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from hypocentre.arrays import Integers, Mask
from hypocentre.errors import counted, listed, printable, warn
from hypocentre.formats.catalogues.chunk import CatalogueWriter, Chunk, Columns
from hypocentre.formats.catalogues.columns import by_event, equals, mapped, matches, where
from hypocentre.formats.catalogues.record import GivenMagnitude, Summary
from hypocentre.formats.nordic import header_text
from hypocentre.formats.nordic.header import AGENCY, EVENT_TYPES, NordicRecord, minute_of
from hypocentre.formats.nordic.kept import Updated, in_old_layout, update
from hypocentre.formats.nordic.layout import hours_after, rounded_us
from hypocentre.formats.nordic.reading_text import reading_lines
from hypocentre.formats.parsing.fields import DAY_US
from hypocentre.formats.parsing.identifiers import code_parts
from hypocentre.formats.saving.relative_errors import remarks

_CODE_LETTERS, _LAST_HOUR = 5, 48


class NordicWriter(CatalogueWriter):
    """Events with all that they came with and, where they were located, our origin first."""

    own_record = NordicRecord

    def __init__(self, stream: IO[bytes]) -> None:
        super().__init__(stream)
        self._codes: dict[str, str] = {}
        self._owners: dict[str, str] = {}
        self._n_added = 0

    def chunk_bytes(self, chunk: Chunk) -> bytes:
        time_us, known = chunk.origin_time_us()
        # An event without picks is dated by its origin.
        first_us = np.where(np.diff(chunk.offsets) > 0, _first_us(chunk), time_us)
        kept = {
            at: record.cards()
            for at, record in enumerate(chunk.records)
            if isinstance(record, NordicRecord)
        }
        # Readings have no date of their own, so none can be before the first line's day.
        day_us = header_text.first_line_us(time_us) // DAY_US * DAY_US
        too_late = chunk.located & (first_us < day_us) & np.isin(np.arange(len(day_us)), list(kept))
        self.lose("origins on the day after one of their picks", int(too_late.sum()))
        located = chunk.located & ~too_late
        headers = [
            kept.get(at) or self._header(chunk, at, *each)
            for at, each in enumerate(_descriptions(chunk, first_us))
        ]
        given_us = [minute_of(cards[0]) if cards else 0 for cards in headers]
        origin_us = np.where(located, day_us, given_us)
        updated = Updated(np.ones(len(chunk.picks), bool), set(), 0)
        if kept:
            updated = update(chunk, kept, located, origin_us)
            self.lose("residuals of earlier origins", updated.n_residuals)
            self._n_added += int(np.isin(chunk.owner[updated.is_new], list(kept)).sum())
        added = self._new_lines(chunk, updated.is_new, origin_us)
        for at in updated.in_old_layout:
            added[at] = "".join(f"{in_old_layout(card)}\n" for card in added[at].split("\n")[:-1])
        ours = header_text.solution_lines(chunk, time_us, known).to_pylist()
        texts, comments = [], remarks(chunk.events.table)
        for at, record in enumerate(chunk.records):
            if not (cards := kept.get(at) or headers[at]):
                continue
            if located[at]:
                is_bare = at not in kept and cards[0][23:45].isspace() and cards[1][79] != "1"
                comment = [f" {AGENCY} {comments[at]}".ljust(79)[:79] + "3"] * bool(comments[at])
                cards = header_text.superseded(cards, ours[at].split("\n"), is_bare, comment)
            text = "\n".join(cards) + "\n" + added[at] + " " * 80 + "\n"
            encoding = record.encoding if isinstance(record, NordicRecord) else "latin-1"
            texts.append(data := text.encode(encoding, "replace"))
            self.lose("letters outside Latin-1", data.count(b"?") - text.count("?"))
        return b"".join(texts)

    def finish(self) -> None:
        super().finish()
        if self._n_added:
            picks = counted(self._n_added, "new or changed pick")
            warn(f"the output has {picks} after the Nordic input's own lines, which all stay")
        changed = [f"{code} as {own}" for code, own in self._codes.items() if code != own]
        if changed:
            warn(f"Nordic's station codes have five letters, so it has {listed(changed, 50)}")

    def _header(
        self, chunk: Chunk, at: int, event: str, summary: Summary, codes: str, first_us: int
    ) -> list[str]:
        if record := chunk.records[at]:
            summary = record.summary()
            for what, number in summary.others.items():
                self.lose(what, number)
        if chunk.offsets[at] == chunk.offsets[at + 1] and not chunk.located[at]:
            if not (times_us := [each.time_us for each in summary.origins if each.time_us]):
                self.leave_out(event, "neither a pick nor an origin gives it a date")
                return []
            first_us = times_us[0]
            codes = codes[0] + header_text.type_code(summary.event_type)
        if summary.event_type not in ("", EVENT_TYPES.get(codes[1])):
            self.lose("event types, but as the nearest of Nordic's")
        if summary.suspected and codes[1] == "E":
            codes = codes[0] + "P"
        cards = header_text.given_lines(summary, printable(event), codes, first_us)
        if not chunk.located[at] and first_us < minute_of(cards[0]) // DAY_US * DAY_US:
            # An origin on the day after a pick cannot be the line that dates it.
            cards.insert(0, header_text.given_lines(Summary(), event, codes, first_us)[0])
        return cards

    def _new_lines(self, chunk: Chunk, is_new: Mask, origin_us: Integers) -> list[str]:
        if not is_new.any():
            return [""] * len(chunk.events)
        picks = chunk.picks
        hours = hours_after(rounded_us(picks.time_us()[0], 1000), origin_us[chunk.owner])
        fits = (hours >= 0) & (hours <= _LAST_HOUR)
        lost = _without_room(picks) | {"picks before their event's day or two days after": ~fits}
        for what, rows in lost.items():
            self.lose(what, int((rows & is_new).sum()))
        # Codes that fit are given out first, so that none of them is taken by one that was cut.
        names = (code_parts(code)[1] for code in picks.text("station").unique().to_pylist())
        for name in sorted(names, key=len):
            self._short_code(name)
        stations = mapped(picks.text("station"), lambda code: self._codes[code_parts(code)[1]])
        lines = where(is_new & fits, reading_lines(chunk, stations, origin_us))
        return list(by_event(lines, chunk.offsets).to_pylist())

    def _short_code(self, name: str) -> None:
        """Cut and number a station's name if need be, so that no two are alike."""
        if name not in self._codes:
            plain = "".join(c if "!" <= c <= "~" or "¡" <= c <= "ÿ" else "_" for c in name)
            numbered = (f"{plain[: _CODE_LETTERS - len(str(n))]}{n}" for n in count(1))
            own = plain[:_CODE_LETTERS]
            while own in self._owners:
                own = next(numbered)
            self._codes[name], self._owners[own] = own, name


def _first_us(chunk: Chunk) -> Integers:
    """The time of each event's first pick; 1970 for an event without any."""
    first_us = pd.Series(chunk.picks.time_us()[0]).groupby(chunk.owner).min()
    return first_us.reindex(range(len(chunk.events)), fill_value=0).to_numpy(np.int64)


def _descriptions(chunk: Chunk, first_us: Integers) -> list[tuple[str, Summary, str, int]]:
    """What the tables say of each event: its id, magnitude, codes and first pick's time."""
    events = chunk.events
    kinds = events.text("given_magnitude_type").to_pylist()
    names = events.text("event_type").to_pylist()
    summaries = [
        Summary(magnitudes=[GivenMagnitude(value, kind)], event_type=name)
        for value, kind, name in zip(events["given_magnitude"].tolist(), kinds, names, strict=True)
    ]
    types = mapped(events.text("event_type"), header_text.type_code)
    codes = pc.binary_join_element_wise(header_text.distance_codes(chunk), types, "").to_pylist()
    return list(
        zip(events.text("event").to_pylist(), summaries, codes, first_us.tolist(), strict=True)
    )


def _without_room(picks: Columns) -> dict[str, Mask]:
    """The picks that have each thing that a Nordic2 line cannot hold."""
    direction_errors = np.fmax(picks["backazimuth_error_deg"], picks["slowness_error_s_deg"])
    has_slowness, long_codes = picks["slowness_s_deg"] > 0, r"^[^.]{3,8}\.|^[^.]*\.[^.]*\.[^.]{3}"
    return {
        "pick errors in seconds, but as weight codes": picks["stated_uncertainty_s"] > 0,
        "fractions of a millisecond": picks.time_us()[0] % 1000 != 0,
        "delays of single picks": np.abs(picks["term_s"]) > 0,
        "errors of directions": direction_errors > 0,
        "slownesses without a direction": has_slowness & np.isnan(picks["backazimuth_deg"]),
        "questionable onsets": equals(picks.text("onset"), "questionable"),
        "phase names of over eight letters": matches(picks.text("phase"), ".{9}"),
        "network or location codes of over two letters": matches(picks.text("station"), long_codes),
    }
