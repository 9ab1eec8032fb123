"""A Parquet file that grows chunk by chunk."""

from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.errors import InputError, warn

# Small groups of rows pack badly and read slowly.
_GROUP_ROWS = 100_000


class ParquetTable:
    """Has the columns and types of the first chunk."""

    def __init__(self, stream: IO[bytes]) -> None:
        if stream.isatty():
            raise InputError("Parquet is not for a terminal; name a file with -o")
        self._stream = stream
        self._writer: Any = None
        self._waiting: list[pa.Table] = []
        self._n_waiting = 0

    def add(self, chunk: pa.Table) -> None:
        import pyarrow.parquet

        if self._writer is None:
            self._writer = pyarrow.parquet.ParquetWriter(self._stream, chunk.schema)
        schema = self._writer.schema
        # A column that this chunk lacks has come as floats.
        columns = [
            pa.nulls(len(column), kind) if column.null_count == len(column) else _cast(column, kind)
            for column, kind in zip(chunk.columns, schema.types, strict=True)
        ]
        self._waiting.append(pa.table(columns, schema=schema))
        self._n_waiting += len(chunk)
        if self._n_waiting >= _GROUP_ROWS:
            self._write_group()

    def close(self) -> None:
        """Write what waits and the footer; the stream stays open."""
        if self._writer is not None:
            self._write_group()
            self._writer.close()

    def _write_group(self) -> None:
        if self._n_waiting:
            self._writer.write_table(pa.concat_tables(self._waiting).combine_chunks())
        self._waiting, self._n_waiting = [], 0


def _cast(column: pa.ChunkedArray, kind: pa.DataType) -> pa.ChunkedArray:
    if kind == pa.timestamp("us", "UTC") and column.type == pa.timestamp("ns", "UTC"):
        warn("the first times had no nanoseconds, so Parquet rounds the later ones; CSV keeps them")
        column = pc.round_temporal(column, unit="microsecond")
    return column.cast(kind)
