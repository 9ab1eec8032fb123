"""A list of the ids that differential times use, each beside the catalogue's id of that event."""

import csv

from hypocentre.errors import InputError
from hypocentre.formats.sources.read_options import ReadOptions
from hypocentre.formats.sources.source import Source, SourceLike


def read_id_map(source: SourceLike) -> dict[str, str]:
    """From two columns, parted by commas, semicolons or blanks. A header is one more unused id."""
    found: dict[str, str] = {}
    with Source(source, ReadOptions()) as opened:
        for number, line in opened.lines():
            if not line.strip(" \t,;") or line.lstrip().startswith("#"):
                continue
            delimiter = next((each for each in "\t;," if each in line), " ")
            cells = next(csv.reader([line.strip()], delimiter=delimiter, skipinitialspace=True))
            cells = [cell.strip() for cell in cells if cell.strip()]
            if len(cells) != 2:
                message = (
                    "a row needs two ids: that in the differential times, then the catalogue's"
                )
                raise InputError(message, opened.name, number)
            if found.setdefault(cells[0], cells[1]) != cells[1]:
                raise InputError(f"the id {cells[0]} is given to two events", opened.name, number)
    if not found:
        raise InputError("the file holds no ids", opened.name)
    return found
