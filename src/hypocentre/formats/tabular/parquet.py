"""Parquet files. Their values go the way of any table's cells, so the same rules hold."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.errors import InputError
from hypocentre.formats.sources.byte_streams import check_unpacked
from hypocentre.formats.sources.source import Source
from hypocentre.formats.tabular.cells import TEXT, Cells, Text
from hypocentre.formats.tabular.header import Header

MAGIC = "PAR1\x15"
_BATCH_ROWS = 2**16
_UNITS = {"ms": 1e3, "us": 1e6, "ns": 1e9, "s": 1.0}


def sheet(source: Source) -> tuple[str, Header, Iterator[Cells]]:
    """The header and the cells. Rows are numbered from 1, in place of lines."""
    import pyarrow.parquet

    if "parquet" not in source.memo:
        source.memo["parquet"] = source.open().read()
    data = source.memo["parquet"]
    with _damage_reported(source):
        names = pyarrow.parquet.read_schema(pa.BufferReader(data)).names
        # Text stays encoded until its size is known.
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(data), read_dictionary=None)
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        unpacked_bytes = sum(group.total_byte_size + 8 * group.num_rows for group in groups)
        texts = [f.name for f in file.schema_arrow if f.type in (pa.string(), TEXT)]
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(data), read_dictionary=texts)
    check_unpacked(len(data), unpacked_bytes, source.name)
    header = Header(names)
    return "", header, _blocks(source, header, file, len(data))


def _blocks(source: Source, header: Header, file: Any, packed_bytes: int) -> Iterator[Cells]:
    batches, first = file.iter_batches(_BATCH_ROWS, use_threads=False), 1
    while True:
        with _damage_reported(source):
            if (batch := next(batches, None)) is None:
                return
            batch.validate(full=True)
            check_unpacked(packed_bytes, sum(map(_text_bytes, batch.columns)), source.name)
            columns = [_text(column) for column in batch.columns]
        if len(batch):
            lines = pd.RangeIndex(first, first + len(batch), name="line")
            yield Cells(source, header, columns, lines)
        first += len(batch)


def _text_bytes(column: pa.Array) -> int:
    if not pa.types.is_dictionary(column.type) or column.type.value_type not in (pa.string(), TEXT):
        return 0
    return int(pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0)


def _text(column: pa.Array) -> Text:
    kind = column.type
    if pa.types.is_dictionary(kind):
        return _text(column.dictionary).take(column.indices).fill_null("")
    if pa.types.is_nested(kind):
        return pa.nulls(len(column), TEXT).fill_null("")
    if pa.types.is_timestamp(kind):
        # The values are UTC, whatever zone they are shown in.
        column = column.cast(pa.timestamp(kind.unit))
    elif pa.types.is_duration(kind):
        column = pc.divide(column.cast(pa.int64()).cast(pa.float64()), _UNITS[kind.unit])
    return column.cast(TEXT).fill_null("")


@contextmanager
def _damage_reported(source: Source) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, OverflowError):
        raise InputError(
            "the Parquet file is damaged or cut short; copy it again", source.name
        ) from None
