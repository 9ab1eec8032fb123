"""Fixed-column lines, read a field at a time for many events together."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.errors import printable
from hypocentre.formats.catalogues.columns import Text, equals, parsed
from hypocentre.formats.parsing.lines import Lines, is_blank, line_blocks
from hypocentre.formats.parsing.pick_lists import check_size
from hypocentre.formats.sources.source import Source


class Cards(Lines):
    """Lines of fixed columns, which count from 1 and include both ends.

    Attributes
    ----------
    unread
        The numbers of lines with a side reading, such as an amplitude, that is no number.
        Like `faults`, it is shared with the cards selected from these.
    """

    def __init__(self, numbers: Integers, text: Text) -> None:
        super().__init__(numbers, text)
        self.unread: list[int] = []

    def __getitem__(self, rows: Mask | slice) -> "Cards":
        text = self.text[rows] if isinstance(rows, slice) else self.text.filter(rows)
        chosen = Cards(self.numbers[rows], text)
        chosen.faults, chosen.unread = self.faults, self.unread
        return chosen

    def word(self, first: int, last: int) -> Text:
        return pc.ascii_trim_whitespace(self.columns(first, last))

    def has(self, column: int, letters: str) -> Mask:
        """Which lines have one of some letters in a column; a short line has a blank there."""
        return equals(self.columns(column, column), *letters, *[""] * (" " in letters))

    def side_number(self, first: int, last: int, rows: Mask) -> Floats:
        """A field of some rows that a location can do without; NaN if it is blank or unreadable."""
        values, bad = parsed(self.word(first, last))
        self.unread += self.numbers[bad & rows].tolist()
        return np.where(rows, values, np.nan)

    def fault(self, bad: Mask, message: str, shown: Text | None = None) -> None:
        """Note rows that cannot be read; their text in `shown` goes in the message's `{}`."""
        for row in np.flatnonzero(bad).tolist():
            cell = "" if shown is None else printable(shown[row].as_py())
            self.faults.setdefault(int(self.numbers[row]), message.format(cell))

    def sound(self) -> Mask:
        return ~np.isin(self.numbers, list(self.faults))


def event_cards(
    source: Source, find_starts: Callable[[Cards], Integers]
) -> Iterator[tuple[Cards, Integers]]:
    """Blocks of whole events, each with the rows at which its events start and the last ends."""
    held = Cards(np.zeros(0, np.int64), pa.array([], pa.string()))
    for block in line_blocks(source):
        blank = is_blank(block.text)
        # Of several blank lines one says it all.
        lines = Lines.joined([held, block[~(blank & np.append(False, blank[:-1]))]])
        cards = Cards(lines.numbers, lines.text)
        starts = find_starts(cards)
        check_size(np.diff(starts, append=len(cards)).max(initial=0), source)
        if len(starts) > 1:
            yield cards[starts[0] : starts[-1]], starts - starts[0]
        held = cards[starts[-1] if len(starts) else len(cards) :]
    if len(held):
        yield Cards(held.numbers, held.text), np.array([0, len(held)])


def owners(edges: Integers) -> Integers:
    """For each row, the position of its event."""
    return np.repeat(np.arange(len(edges) - 1), np.diff(edges))


def first_alike(table: pd.DataFrame, among: Mask, keys: list[str]) -> Integers:
    """For each row, the first of some rows that has the same keys, or -1."""
    group = table.groupby(keys, sort=False, dropna=False).ngroup().to_numpy()
    first = np.full(len(table), -1)
    rows = np.flatnonzero(among)[::-1]
    first[group[rows]] = rows
    return np.asarray(first[group])


def fold(table: pd.DataFrame, target: Integers, groups: list[list[str]]) -> Mask:
    """Give rows' values to their target rows, in place, and tell the rows that found no room.

    Columns go in groups, such as an amplitude with its period. A group is given if the giver
    has one of its numbers and the target none.
    """
    homeless = np.zeros(len(table), bool)
    giving = target != np.arange(len(table))
    for columns in groups if giving.any() else ():
        filled = table[columns].select_dtypes(float).notna().any(axis=1).to_numpy()
        givers = np.flatnonzero(giving & filled)
        homeless[givers] = True
        givers = givers[(target[givers] >= 0) & ~filled[target[givers]]]
        takers, first = np.unique(target[givers], return_index=True)
        homeless[givers[first]] = False
        rows = np.arange(len(table))
        rows[takers] = givers[first]
        for column in columns:
            table[column] = table[column].array.take(rows)
    return homeless
