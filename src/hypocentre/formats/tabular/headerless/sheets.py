"""The tables of a text or workbook, as they read without a header."""

from collections.abc import Iterable, Iterator

from hypocentre.errors import warn
from hypocentre.formats.sources.source import Source
from hypocentre.formats.tabular import delimited, parquet, workbook
from hypocentre.formats.tabular.cells import Cells
from hypocentre.formats.tabular.headerless.layout import (
    SAMPLE_ROWS,
    Naming,
    named,
    sample_of,
    stated_header,
)


def bare_blocks(source: Source, kind: str) -> Iterable[Cells] | None:
    """The cells of a kind of table, if `--columns` or their values name them; not yet read."""
    stated = stated_header(source.options, kind)
    if source.head.startswith(workbook.MAGIC):
        for rows in workbook.rows_by_sheet(source).values():
            if naming := named(rows[:SAMPLE_ROWS], (), kind, stated):
                below = [row for row in rows if row[0] > naming.line]
                return _announced(naming, workbook.blocks(source, naming.header, below), source)
        return None
    if not is_plain_text(source.head):
        return None
    sample = sample_of(source.head, bool(stated and stated.has("date", "time")))
    if not (naming := named(sample.rows, sample.comment, kind, stated)):
        return None
    layout = delimited.Layout(naming.header, sample.delimiter, naming.line, "", is_first=True)
    return _announced(naming, delimited.blocks(source, layout), source)


def is_binary(head: str) -> bool:
    """Whether a file's start is no text."""
    return head.count("\0", 0, 1000) > 3


def is_plain_text(head: str) -> bool:
    """Whether a file is neither binary, XML nor JSON."""
    return not is_binary(head) and not head.lstrip().startswith(("<", "[", "{", parquet.MAGIC))


def _announced(naming: Naming, blocks: Iterable[Cells], source: Source) -> Iterator[Cells]:
    for note in naming.notes:
        warn(note, source.name)
    yield from blocks
