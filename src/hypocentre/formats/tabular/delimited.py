"""Text tables: finding the header and the delimiter, and splitting the rows into cells."""

import csv
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain, islice, pairwise

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from hypocentre.errors import warn
from hypocentre.formats.sources import limits
from hypocentre.formats.sources.source import Source
from hypocentre.formats.tabular import spaced
from hypocentre.formats.tabular.cells import TEXT, Cells, Text
from hypocentre.formats.tabular.header import Header

SPACES = " "
TITLE_ROWS = 50
_DELIMITERS = (",", ";", "\t", "|", SPACES)
_LONGEST_HEADER = 20_000
# A spreadsheet's error values start with # too.
_COMMENT = re.compile(r"\s*(```|#(?!N/A|NAME\?|[A-Z/0]+!|#+[,;\t]))")
_CLOCK = re.compile(rb" \d\d?:")


@dataclass(frozen=True)
class Layout:
    """Where a table's header is, and how its cells are separated."""

    header: Header
    delimiter: str
    line: int
    text: str
    is_first: bool

    @property
    def commented(self) -> bool:
        return is_comment(self.text)


@lru_cache(maxsize=1)
def find_layout(head: str) -> Layout | None:
    """The likeliest header among the first lines, if any of them names a known column."""
    found: list[Layout] = []
    n_plain = 0
    texts = head.split("\n", 20 * TITLE_ROWS)
    for number, text in enumerate(texts[:-1] or [head], 1):
        if text.strip() and len(text) < _LONGEST_HEADER:
            for delimiter in _DELIMITERS:
                if delimiter in text or (delimiter == SPACES and "\t" in text):
                    header = Header(_labels(text.lstrip("#"), delimiter))
                    found.append(Layout(header, delimiter, number, text, n_plain == 0))
            n_plain += not is_comment(text)
        if n_plain > TITLE_ROWS or any(map(_is_surely_header, found[-len(_DELIMITERS) :])):
            break
    best = max((layout for layout in found if layout.header.roles), key=_merit, default=None)
    return best and _with_units(best, texts)


def _with_units(layout: Layout, texts: list[str]) -> Layout:
    """Take in a row of units, if one follows the header."""
    below = enumerate(texts[layout.line : layout.line + 3], layout.line + 1)
    line, text = next(((n, t[:_LONGEST_HEADER]) for n, t in below if t.strip(" \t,;")), (0, ""))
    text = text.replace("#", " ", 1)
    if layout.delimiter == SPACES:
        units = spaced.unit_cells(text, layout.header, layout.text)
    else:
        units = _labels(text, layout.delimiter)
    header = layout.header.with_units(units)
    return replace(layout, header=header, line=line) if header else layout


def blocks(source: Source, layout: Layout) -> Iterator[Cells]:
    """The rows below the header, a block at a time."""
    first_line = layout.line + 1
    for block, columns in _split_ahead(source, layout):
        cells = _regular(source, layout, block, columns, first_line) if columns else None
        n_lines = len(cells.lines) if cells else block.count(b"\n")
        if cells := cells or _irregular(source, layout, block, first_line):
            yield cells
        first_line += n_lines


def _whole_rows(source: Source, layout: Layout) -> Iterator[bytes]:
    """The text below the header, in blocks that do not end inside a cell."""
    n_above, rest = layout.line, b""
    for block in source.blocks(last_pass=True):
        block, rest = rest + block, b""
        if n_above:
            *above, block = block.split(b"\n", n_above)
            n_above -= len(above)
        if _ends_inside_quotes(block, layout) and len(block) < 4 * limits.LINE_BYTES:
            rest = block
        elif block:
            yield block
    if rest:
        yield rest


def _split_ahead(source: Source, layout: Layout) -> Iterator[tuple[bytes, list[Text] | None]]:
    """Each block with its columns. Another thread splits the next while this one is converted."""
    texts = _whole_rows(source, layout)
    # What an open pipe has delivered must not wait for more.
    if source.live:
        yield from ((block, _columns(layout, block)) for block in texts)
        return
    with ThreadPoolExecutor(1) as helper:
        begun = ((block, helper.submit(_columns, layout, block)) for block in texts)
        for due, _ in pairwise(chain(begun, [None])):
            assert due
            yield due[0], due[1].result()


def is_comment(text: str) -> bool:
    return bool(_COMMENT.match(text))


def _is_surely_header(layout: Layout) -> bool:
    return not layout.commented and layout.delimiter != SPACES and bool(layout.header.kinds())


def _merit(layout: Layout) -> tuple[bool, bool, bool, int]:
    header = layout.header
    return bool(header.kinds()), _is_surely_header(layout), not layout.commented, header.n_known()


def _labels(text: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return spaced.spaced_labels(text)
    return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])


def _ends_inside_quotes(block: bytes, layout: Layout) -> bool:
    """Whether the last quote opens a cell, which then goes on in the next block."""
    last = block.rfind(b'"')
    opens = last >= 0 and block[last - 1 : last] in (layout.delimiter.encode(), b"\n", b"")
    return opens and block.count(b'"') % 2 == 1


def _columns(layout: Layout, block: bytes) -> list[Text] | None:
    """Split by Arrow, if every line is one full row; that gives what `_irregular` would."""
    quoted = b'"' in block
    if b"#" in block or (quoted and (layout.delimiter == SPACES or b' "' in block)):
        return None
    if layout.delimiter == SPACES:
        if not block.isascii() or (not layout.header.has("date") and _CLOCK.search(block)):
            return None
        block = spaced.single_spaced(block)
    names = [str(position) for position in range(len(layout.header.labels))]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(block),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(block)),
            pyarrow.csv.ParseOptions(delimiter=layout.delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, TEXT), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    if quoted and (len(table) != block.count(b"\n") or block.count(b'"') % 2):
        return None
    return [c.chunk(0) if c.num_chunks == 1 else c.combine_chunks() for c in table.columns]


def _regular(
    source: Source, layout: Layout, block: bytes, columns: list[Text], first_line: int
) -> Cells | None:
    untidy = [b'"', b" ", b"'", *([] if layout.delimiter == "\t" else [b"\t"])]
    tidy = block.isascii() and not any(mark in block for mark in untidy)
    lines = pd.RangeIndex(first_line, first_line + len(columns[0]), name="line")
    cells = Cells(source, layout.header, columns, lines, layout.delimiter, tidy)
    return None if _may_have_other_rows(cells) else cells


def _may_have_other_rows(cells: Cells) -> bool:
    """Whether a row may be empty, or the header again."""
    roles = cells.header.roles
    key = roles.get("station") or next(iter(roles.values()))
    column = cells.columns[key.position]
    return any(pc.any(pc.equal(column, other)).as_py() for other in ("", key.label))


def _irregular(source: Source, layout: Layout, block: bytes, first_line: int) -> Cells | None:
    """Split row by row, passing over comments and empty rows."""
    labels, rows, lines = layout.header.labels, [], []
    width = len(labels)
    for line, row in _rows(source, layout, block.decode().split("\n")[:-1], first_line):
        if not "".join(row).strip():
            continue
        if row[0].strip() == labels[0] and [cell.strip() for cell in row] == labels:
            warn(
                "the header comes again; if files were joined, their event ids must differ",
                source.name,
            )
        elif len(row) > width and "".join(row[width:]).strip():
            hint = "; is there a decimal comma?" if layout.delimiter == "," else ""
            source.bad_row(f"the row has {len(row)} cells, but the header has {width}{hint}", line)
        else:
            if len(row) < width and any(labels[len(row) :]):
                warn(
                    "some rows are shorter than the header; their last cells count as empty",
                    source.name,
                )
            rows.append(row if len(row) == width else (row + [""] * width)[:width])
            lines.append(line)
    return Cells.from_rows(source, layout.header, rows, lines, layout.delimiter) if rows else None


def _rows(
    source: Source, layout: Layout, texts: list[str], first_line: int
) -> Iterator[tuple[int, list[str]]]:
    numbered = enumerate(texts)
    for position, text in numbered:
        line = first_line + position
        if "#" in text or "`" in text:
            if is_comment(text):
                continue
            text = text if '"' in text else re.split(r" # ", text, maxsplit=1)[0]
        if layout.delimiter == SPACES:
            yield line, spaced.row_cells(text, layout.header, layout.text)
        elif '"' not in text:
            yield line, text.split(layout.delimiter)
        elif quoted := _quoted_row(texts[position : position + TITLE_ROWS], layout.delimiter):
            row, n_more = quoted
            next(islice(numbered, n_more, n_more), None)
            yield line, row
        else:
            source.bad_row("a quotation mark is not closed", line)


def _quoted_row(texts: list[str], delimiter: str) -> tuple[list[str], int] | None:
    """The row that starts on the first line, and how many more lines its quotes take in."""
    lines = [*(text + "\n" for text in texts), "\n"]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        row = next(reader)
        if reader.line_num > 1:
            # A stray quote would run to the next one and swallow the rows between.
            next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return None
    return row, reader.line_num - 1
