"""JSON tables: an array of flat objects, or one object a line."""

import json
import re
from collections.abc import Iterator
from typing import Any

from hypocentre.errors import InputError
from hypocentre.formats.sources.source import Source
from hypocentre.formats.tabular.cells import Cells
from hypocentre.formats.tabular.header import Header

_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
_STRING = r'"((?:[^"\\]|\\.)*+)"'
_FIRST_OBJECT = re.compile(rf'\s*+\[?\s*+\{{((?:{_STRING}|[^"{{}}])*+)\}}')


def first_header(head: str) -> Header | None:
    """The keys of the first object, if the text starts with a flat one."""
    first = _FIRST_OBJECT.match(head)
    if not first:
        return None
    return Header([key for key, colon in re.findall(rf"{_STRING}\s*(:?)", first[1]) if colon])


def blocks(source: Source) -> Iterator[Cells]:
    """The objects as rows; a key that one of them lacks is an empty cell."""
    if source.head.lstrip().startswith("["):
        yield _cells(source, parsed(source.text(), source), None)
        return
    last_line = 0
    for block in source.blocks(last_pass=True):
        objects, lines = [], []
        for line, text in enumerate(block.decode().split("\n")[:-1], last_line + 1):
            if text.strip():
                with source.row(line):
                    objects.append(parsed(text, source))
                    lines.append(line)
        last_line = line
        if objects:
            yield _cells(source, objects, lines)


def parsed(text: str, source: Source) -> Any:
    """A JSON value with its numbers as text, so that an id stays as typed."""
    try:
        return _DECODER.decode(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"this is not valid JSON: {error.msg}", source.name, error.lineno
        ) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply", source.name) from None


def cell(value: object) -> str:
    """A JSON value as the text of a cell."""
    return "" if value is None else str(value).encode(errors="replace").decode()


def _cells(source: Source, objects: list[Any], lines: list[int] | None) -> Cells:
    if not all(isinstance(item, dict) for item in objects):
        raise InputError("each row of a JSON table must be an object", source.name)
    first = first_header(source.head)
    keys = dict.fromkeys([*(first.labels if first else ()), *(k for item in objects for k in item)])
    rows = [[cell(item.get(key)) for key in keys] for item in objects]
    return Cells.from_rows(source, Header([*map(cell, keys)]), rows, lines)
