"""Excel workbooks (.xlsx): the sheets as rows of text."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from hypocentre.errors import InputError
from hypocentre.formats.sources.byte_streams import check_unpacked
from hypocentre.formats.sources.source import Source
from hypocentre.formats.tabular.cells import Cells
from hypocentre.formats.tabular.delimited import TITLE_ROWS
from hypocentre.formats.tabular.header import Header

MAGIC = "PK\x03\x04"
_MOST_ROWS, _MOST_COLUMNS = 2**20, 256

Rows = list[tuple[int, list[str]]]


def sheets(source: Source) -> Iterator[tuple[str, Header, list[Cells]]]:
    """The name, header and cells of each sheet that names a known column."""
    for name, rows in rows_by_sheet(source).items():
        headers = [Header(row) for _, row in rows[:TITLE_ROWS]]
        header = max(headers, key=lambda h: (bool(h.kinds()), h.n_known()), default=None)
        if header and header.roles:
            below = rows[headers.index(header) + 1 :]
            if below and (with_units := header.with_units(below[0][1])):
                header, below = with_units, below[1:]
            yield name, header, blocks(source, header, below)


def rows_by_sheet(source: Source) -> dict[str, Rows]:
    """The rows that are not empty, with their numbers."""
    if "workbook" not in source.memo:
        source.memo["workbook"] = _load(source)
    book: dict[str, Rows] = source.memo["workbook"]
    return book


def blocks(source: Source, header: Header, rows: Rows) -> list[Cells]:
    """Rows as the cells under a header."""
    width = len(header.labels)
    cells = [(row + [""] * width)[:width] for _, row in rows]
    return [Cells.from_rows(source, header, cells, [line for line, _ in rows])] if rows else []


def _load(source: Source) -> dict[str, Rows]:
    import openpyxl

    data = source.open().read()
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_unpacked(
                len(data), sum(part.file_size for part in archive.infolist()), source.name
            )
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return {sheet.title: _rows(sheet) for sheet in book.worksheets}
    except InputError:
        raise
    except Exception as error:  # A damaged workbook raises errors of many unrelated classes.
        raise InputError(
            f"this is not a readable .xlsx workbook ({type(error).__name__}); "
            "unpack it if it is a zip archive, or save it as CSV",
            source.name,
        ) from None


def _rows(sheet: Any) -> Rows:
    sheet.reset_dimensions()
    values = islice(sheet.iter_rows(values_only=True), _MOST_ROWS)
    rows = ((line, [*map(_text, row[:_MOST_COLUMNS])]) for line, row in enumerate(values, 1))
    return [(line, row) for line, row in rows if "".join(row).strip() and row[0][:2] != "# "]


def _text(value: object) -> str:
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)
