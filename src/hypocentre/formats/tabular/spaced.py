"""Rows that have only spaces between their cells."""

import re

from hypocentre.formats.tabular.header import Header

_WORD = re.compile(r'"[^"]*"|\S+')
_LABEL = re.compile(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?')
_TIME_OR_WORD = re.compile(
    r'"[^"]*"|\d+[-/.]\w+[-/.]\d+ +\d+:\S+(?: (?:[AP]M|UTC|GMT)\b)?|\d+:\S+ [AP]M\b|\S+'
)


def spaced_labels(text: str) -> list[str]:
    """The labels of a header, each with the unit in brackets that follows it."""
    return [label.strip('"') for label in _LABEL.findall(text)]


def spaced_cells(text: str, has_date: bool) -> list[str]:
    """The words of a row; a date stays with its time unless it has a column of its own."""
    return [word.strip('"') for word in (_WORD if has_date else _TIME_OR_WORD).findall(text)]


def single_spaced(block: bytes) -> bytes:
    """With one space between cells, and none at the ends of lines."""
    block = block.replace(b"\t", b" ")
    while b"  " in block:
        block = block.replace(b"  ", b" ")
    return block.replace(b"\n ", b"\n").replace(b" \n", b"\n").lstrip(b" ")


def row_cells(text: str, header: Header, header_text: str) -> list[str]:
    """The cells of a row below a header."""
    width = len(header.labels)
    if len(cells := text.split()) == width and not re.search(r'"|\d +\d+:', text):
        return cells
    found = list((_WORD if header.has("date") else _TIME_OR_WORD).finditer(text))
    cells = [word[0].strip('"') for word in found]
    if len(cells) == width:
        return cells
    if len(wide := re.split(r"\s{2,}|\t", text.strip())) == width:
        return wide
    return _under_labels(found, text, header_text) or cells


def _under_labels(words: list[re.Match[str]], text: str, header_text: str) -> list[str] | None:
    """Cells by where they stand, in a table that is lined up and has empty cells."""
    spans = [label.span() for label in _LABEL.finditer(header_text.replace("#", " ", 1))]
    cells = [""] * len(spans)
    for word in words:
        under = [i for i, (a, b) in enumerate(spans) if word.start() < b and a < word.end()]
        # A word may follow a number under one label, as a magnitude's type does.
        if len(under) != 1 or (cells[under[0]] and not word[0].isalpha()) or "  " not in text:
            return None
        cells[under[0]] = (cells[under[0]] + " " + word[0].strip('"')).lstrip()
    return cells


def unit_cells(text: str, header: Header, header_text: str) -> list[str]:
    """The cells of a row of units, in which columns of text leave no gap that shows."""
    width, measured = len(header.labels), header.measured()
    if len(units := text.split()) == width:
        return units
    given = iter(units)
    in_turn = [next(given, "") if position in measured else "" for position in range(width)]
    lined_up = _under_labels(list(_WORD.finditer(text)), text, header_text)
    return in_turn if len(units) == len(measured) else lined_up or in_turn
