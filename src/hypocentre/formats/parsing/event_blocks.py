"""Text formats in which an event is a run of lines, read in blocks of whole events.

A format says what each line is, reads an event's own lines one by one, and reads all the
readings of a block at once.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.formats.parsing.lines import Lines, line_blocks
from hypocentre.formats.parsing.marks import Remarks, is_placeholder
from hypocentre.formats.parsing.origin_lists import origin_table
from hypocentre.formats.parsing.pick_lists import Event, Part, check_size, named_tables
from hypocentre.formats.sources.source import Source

# A HEADER begins an event and an END closes it; a GAP closes it only after a reading.
SKIP, HEADER, NOTE, READING, END, GAP = range(6)

Roles = NDArray[Any]


class Block(NamedTuple):
    """Whole events, their readings' lines, and each line's position among the events."""

    events: list[Event]
    lines: Lines
    owner: Integers
    remarks: Remarks

    def after_origin(self, travel_times_s: Floats) -> tuple[Integers, Mask]:
        """Times from travel times, and which of them are readings and no placeholders."""
        origins = [event.origin for event in self.events]
        orphans = np.array([origin is None for origin in origins])[self.owner]
        self.lines.refuse(orphans, "the pick has no event line before it")
        origins_us = np.array([(origin and origin.time_us) or 0 for origin in origins], np.int64)
        unread = is_placeholder(travel_times_s) | (travel_times_s == -1)
        self.remarks.note(
            "a travel time such as -1 or 999 is taken for no reading", self.lines.numbers[unread]
        )
        return self.lines.later(origins_us[self.owner], travel_times_s), ~unread


class Grammar(NamedTuple):
    """How a format is read.

    Attributes
    ----------
    roles
        What each line is.
    describe
        Notes in an event what one of its lines, other than a reading, says.
    readings
        A block's picks, as tables with any of the fields of `Pick`.
    """

    roles: Callable[[Lines], Roles]
    describe: Callable[[Event, int, str, Remarks], None]
    readings: Callable[[Block], Iterable[pa.Table]]

    def picks(self, source: Source) -> Iterator[pd.DataFrame]:
        """The picks of a source, in parts."""
        remarks = Remarks()
        parts = (self._part(block, source) for block in self._blocks(source, remarks))
        yield from named_tables(parts, source)
        remarks.warn(source)

    def origins(self, source: Source) -> pd.DataFrame:
        """The origins of a source, under the ids that its picks get."""

        def events() -> Iterator[Event]:
            remarks = Remarks()
            for block in self._blocks(source, remarks):
                block.lines.report(source)
                yield from block.events
            remarks.warn(source)

        return origin_table(events(), source)

    def _part(self, block: Block, source: Source) -> Part:
        picks = pa.concat_tables(self.readings(block), promote_options="default")
        lines = picks["line"].to_numpy()
        bad = block.lines.report(source)
        if len(bad) or (np.diff(lines) < 0).any():
            rows = np.flatnonzero(~np.isin(lines, bad))
            rows = rows[np.argsort(lines[rows], kind="stable")]
            picks, lines = picks.take(rows), lines[rows]
        return Part(block.events, block.owner[np.searchsorted(block.lines.numbers, lines)], picks)

    def _blocks(self, source: Source, remarks: Remarks) -> Iterator[Block]:
        waiting, roles = None, np.zeros(0, int)
        for lines in line_blocks(source):
            roles = np.concatenate([roles, self.roles(lines)])
            lines, roles = _telling(Lines.joined([waiting, lines]) if waiting else lines, roles)
            if not len(lines):
                continue
            owner = np.cumsum((roles == HEADER) | (_before(roles) == END)) - 1
            check_size(int(np.bincount(owner).max()), source)
            done = (owner < owner[-1]) | (roles[-1] == END)
            if done.any():
                yield self._block(lines[done], roles[done], owner[done], remarks)
            waiting, roles = lines[~done], roles[~done]
        if waiting:
            yield self._block(waiting, roles, np.zeros(len(roles), int), remarks)

    def _block(self, lines: Lines, roles: Roles, owner: Integers, remarks: Remarks) -> Block:
        events = [Event() for _ in range(owner[-1] + 1)]
        own = roles != READING
        for position, (line, text) in zip(owner[own].tolist(), lines[own], strict=True):
            try:
                self.describe(events[position], line, text, remarks)
            except (ValueError, OverflowError) as error:
                lines.faults[line] = str(error)
        return Block(events, lines[~own], owner[~own], remarks)


def _before(roles: Roles) -> Roles:
    return np.concatenate([[END], roles])[:-1]


def _telling(lines: Lines, roles: Roles) -> tuple[Lines, Roles]:
    """Without the lines that are skipped or that close nothing."""
    rows = np.flatnonzero(roles != SKIP)
    rows = rows[(roles[rows] != GAP) | (_before(roles[rows]) == READING)]
    roles = np.where(roles == GAP, END, roles)
    rows = rows[(roles[rows] != END) | (_before(roles[rows]) != END)]
    kept = np.zeros(len(roles), bool)
    kept[rows] = True
    return lines[kept], roles[kept]
