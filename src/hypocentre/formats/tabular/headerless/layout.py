"""A header for a table that has none: from `--columns`, or from its first rows."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import takewhile, zip_longest
from typing import NamedTuple

from hypocentre.errors import InputError, listed
from hypocentre.formats.sources.read_options import ReadOptions
from hypocentre.formats.tabular.delimited import SPACES, is_comment
from hypocentre.formats.tabular.header import Header
from hypocentre.formats.tabular.headerless.inference import inferred
from hypocentre.formats.tabular.roles import meanings
from hypocentre.formats.tabular.spaced import spaced_cells

SAMPLE_ROWS = 200
_USUAL_KINDS = "picks", "stations", "model"
_LONGEST_ROW = 2000
_NUMERIC = re.compile(r"[-+−]?\.?\d")
_OTHER_ORDER = re.compile(r"(?i)\blon.*\blat|\b(x|easting|utm)\b|thick")

Rows = Sequence[tuple[int, Sequence[str]]]


class Naming(NamedTuple):
    """The header found, the last line above the rows, and what the user should be told."""

    header: Header
    line: int
    notes: list[str]


class Sample(NamedTuple):
    """The first rows of a text with their lines, and the cells of the comment just above."""

    delimiter: str
    rows: Rows
    comment: Sequence[str]


def stated_header(options: ReadOptions, kind: str | None = None) -> Header | None:
    """The header that `--columns` gives for a kind of table, or for any."""
    headers = []
    for own, names in options.column_lists():
        labels = ["" if name.strip() in ("-", "_") else name.strip() for name in names]
        if unknown := [label for label in labels if label and not meanings(label)]:
            raise InputError(f"--columns: {listed(unknown)} is not known; write - to skip a column")
        header = Header(labels)
        if header.missing(own) if own else not header.kinds():
            lacks = min(map(header.missing, [own] if own else _USUAL_KINDS), key=len)
            raise InputError(f"--columns {','.join(names)} makes no table: add {listed(lacks)}")
        headers.append((own or header.kinds()[0], header))
    return next((header for own, header in headers if kind in (None, own)), None)


@lru_cache(maxsize=2)
def sample_of(head: str, has_date: bool = False) -> Sample:
    """The first rows, split by the delimiter that most of them have."""
    lines = head.split("\n", 5 * SAMPLE_ROWS)
    lines = lines[:-1] if len(lines) > 5 * SAMPLE_ROWS or len(head) > 30_000 else lines
    filled = [(n, t[:_LONGEST_ROW]) for n, t in enumerate(lines, 1) if t.strip(" \t,;\x1a")]
    plain = [(n, t.partition(" # ")[0]) for n, t in filled if not is_comment(t)][:SAMPLE_ROWS]
    delimiter = _delimiter([text for _, text in plain])

    def cells(text: str) -> list[str]:
        if delimiter == SPACES:
            return spaced_cells(text, has_date)
        return [c.strip() for c in next(csv.reader([text], delimiter=delimiter), [])]

    above = [text for _, text in takewhile(lambda row: is_comment(row[1]), filled)]
    comment = cells(above[-1].lstrip(" #")) if above else []
    return Sample(delimiter, [(line, cells(text)) for line, text in plain], comment)


def named(rows: Rows, comment: Sequence[str], kind: str, stated: Header | None) -> Naming | None:
    """The header of rows as a table of some kind; None if they are not plainly such a table."""
    width = max((len(row) for _, row in rows), default=0)
    headings = list(takewhile(lambda row: not any(map(_NUMERIC.match, row[1])), rows))
    if stated:
        # Columns that are meant for another file of the run do not fit this one.
        if width < len(stated.labels):
            return None
        line = headings[-1][0] if headings else 0
        notes = [f"line {line} and any above it are passed over as headings"] * (len(headings) > 1)
        if headings and _contradicts(stated, Header(headings[-1][1])):
            notes.append("--columns overrules the file's own header, which has another order")
        return Naming(
            Header(stated.labels + [""] * (width - len(stated.labels)), False), line, notes
        )
    # Names that we do not know, above the columns, may say anything of them.
    above = [[cell for cell in row if cell] for row in (comment, *(row for _, row in headings))]
    rows = rows[len(headings) :]
    width = max((len(row) for _, row in rows), default=0)
    is_header = any(len(row) >= min(width, 3) for row in above[1:]) or len(above[0]) == width
    if not rows or is_header or any(_OTHER_ORDER.search(" ".join(row)) for row in above):
        return None
    columns = list(zip_longest(*(row for _, row in rows), fillvalue=""))
    if not (labels := inferred(columns, kind)):
        return None
    shown = ",".join(label or "-" for label in labels)
    note = f"there is no header, so the columns are taken for {shown}; if not, give --columns"
    return Naming(Header(labels, given=False), rows[0][0] - 1, [note])


def _contradicts(stated: Header, own: Header) -> bool:
    shared = stated.roles.keys() & own.roles.keys()
    return any(stated.roles[role].position != own.roles[role].position for role in shared)


def _delimiter(texts: list[str]) -> str:
    for delimiter in ";|\t,":
        having = [text for text in texts if delimiter in text]
        if 2 * len(having) <= len(texts):
            continue
        if delimiter == "\t":
            # Tabs that only line the columns up come in varying numbers, or among spaces.
            counts = Counter(text.count("\t") for text in having)
            if max(counts.values()) < 0.9 * len(having) or re.search(r"\d +[-\d]+\.", having[-1]):
                return SPACES
        decimal_commas = not any(re.search(r"\D,|,\D|^\S*$", text.strip()) for text in having)
        if delimiter != "," or not decimal_commas:
            return delimiter
    return SPACES
