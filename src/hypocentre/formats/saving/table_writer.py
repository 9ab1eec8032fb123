"""Tables written as CSV, JSON, JSON Lines or Parquet."""

import json
import math
from typing import IO, Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.errors import InputError, listed
from hypocentre.formats.saving.parquet_table import ParquetTable
from hypocentre.formats.writers import TABLE_FORMATS
from hypocentre.tables import in_nanoseconds
from hypocentre.tables.planes import network_size_km

# A spreadsheet runs a cell that starts like this, so it is written after an apostrophe. So is
# one that already starts with such apostrophes, which lets the reader take exactly one off.
FORMULA = r"'*[=+\-@\t\r]"
_PLAIN_NUMBER = r"^[+-]?\d+(\.\d+)?$"

# Decimals by the end of a result column's name. Others keep `_DIGITS` significant digits.
_DECIMALS = {
    "latitude": 6,
    "longitude": 6,
    "magnitude": 2,
    "magnitude_spread": 2,
    "azimuth_deg": 2,
    "gap_deg": 2,
    "takeoff_deg": 2,
    "_deg": 6,
    "_s_km": 8,
    "_km_s": 6,
    "_km": 4,
    "_m": 2,
    "_ft": 2,
    "_mm": 0,
    "_s": 6,
}
_DIGITS = 7
# Places, lengths and times get more decimals in a network that is under a km wide.
_SCALED = ("latitude", "longitude", "_km", "_m", "_ft", "_mm", "_s")
_EXACT = ("c0", "c1", "c2", "c3", "min_deg", "max_deg")
_ROWS_AT_ONCE = 100_000


def write_table(
    table: pd.DataFrame,
    stream: IO[bytes],
    format: str = "csv",
    *,
    exact: bool = False,
    finer: int = 0,
) -> None:
    """Write a table. In text, which is UTF-8, numbers are rounded by column unless `exact`."""
    with TableWriter(stream, format, exact=exact) as writer:
        writer.write(table, finer)


def finer_digits(stations: pd.DataFrame) -> int:
    """How many more decimals keep a ten-thousandth of the size of a small network."""
    size_km = network_size_km(stations) if len(stations) else 0.0
    return min(math.ceil(-math.log10(size_km)), 8) if 0 < size_km < 1 else 0


class TableWriter:
    """Writes one table chunk by chunk, with the columns of the first. Use it in a `with`."""

    def __init__(self, stream: IO[bytes], format: str = "csv", *, exact: bool = False) -> None:
        if format not in TABLE_FORMATS:
            raise InputError(f"a table is written as {listed(TABLE_FORMATS)}, not {format!r}")
        self._parquet = ParquetTable(stream) if format == "parquet" else None
        self._stream, self._format, self._exact = stream, format, exact
        self._columns: list[str] | None = None
        self._has_rows = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        if self._parquet:
            self._parquet.close()
        if self._format == "json" and error_type is None:
            self._stream.write(b"\n]\n" if self._has_rows else b"[]\n")

    def write(self, table: pd.DataFrame, finer: int = 0) -> None:
        """Write the rows of a chunk, and flush them. `finer` is from `finer_digits`."""
        if self._columns is None:
            self._columns = [column for column in table.columns if column != "source_record"]
            if self._format == "csv":
                header = _csv_text(pa.array(map(str, self._columns), pa.string()))
                self._stream.write(",".join(header.to_pylist()).encode() + b"\n")
        if table.columns.tolist() != self._columns:
            table = table.reindex(columns=self._columns)
        if self._parquet:
            self._parquet.add(pa.table({str(k): _typed(column) for k, column in table.items()}))
        else:
            for start in range(0, len(table), _ROWS_AT_ONCE):
                self._write_rows(table.iloc[start : start + _ROWS_AT_ONCE], finer)
        self._stream.flush()

    def _write_rows(self, table: pd.DataFrame, finer: int) -> None:
        as_json = self._format != "csv"
        cells = [
            _cells(str(name), column, as_json, self._exact, finer) for name, column in table.items()
        ]
        if not as_json:
            cells[-1] = _concatenated([cells[-1], "\n"])
            self._stream.write(_bytes_of(_concatenated(cells, ",")))
            return
        pieces: list[Any] = [",\n{" if self._format == "json" else "{"]
        for position, (name, column) in enumerate(zip(table.columns, cells, strict=True)):
            pieces += [f"{', ' if position else ''}{json.dumps(str(name))}: ", column]
        pieces.append("}" if self._format == "json" else "}\n")
        data = _bytes_of(_concatenated(pieces, missing="null"))
        if self._format == "json" and not self._has_rows:
            self._stream.write(b"[")
            data = data[1:]
        self._stream.write(data)
        self._has_rows = True


def _cells(name: str, column: pd.Series, as_json: bool, exact: bool, finer: int) -> pa.Array:
    """A column as the text of its cells; null where there is no value."""
    if column.dtype == object:
        column = column.infer_objects()
    if column.dtype.kind == "f":
        values = column.to_numpy(np.float64, na_value=np.nan)
        values = values if exact or name in _EXACT else _rounded(name, values, finer)
        return pa.array(values, mask=~np.isfinite(values)).cast(pa.string())
    if column.dtype.kind in "iub":
        return _one_array(column).cast(pa.string())
    if column.dtype.kind == "M":
        times = _iso_times(column)
        return pc.binary_join_element_wise('"', times, '"', "") if as_json else times
    encoded = _texts(column).dictionary_encode()
    distinct = encoded.dictionary.cast(pa.string())
    return (_json_text(distinct) if as_json else _csv_text(distinct)).take(encoded.indices)


def _typed(column: pd.Series) -> pa.Array:
    """A column for Parquet, in a type that does not depend on the chunk's values."""
    if column.dtype == object:
        column = column.infer_objects()
    if column.dtype.kind == "M":
        unit = "ns" if in_nanoseconds(column) else "us"
        times = pa.array(column.to_numpy(f"datetime64[{unit}]"), from_pandas=True)
        return times.cast(pa.timestamp(unit, "UTC"))
    return _one_array(column) if column.dtype.kind in "fiub" else _texts(column).cast(pa.string())


def _texts(column: pd.Series) -> pa.Array:
    if isinstance(column.dtype, pd.StringDtype):
        return _one_array(column).cast(pa.large_string())
    texts = _one_array(column.astype("str")).cast(pa.large_string())
    return pc.if_else(column.isna().to_numpy(), None, texts) if column.hasnans else texts


def _one_array(column: pd.Series) -> pa.Array:
    array = pa.array(column)
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def _rounded(name: str, values: Any, finer: int) -> Any:
    decimals = next((n for ending, n in _DECIMALS.items() if name.endswith(ending)), None)
    with np.errstate(all="ignore"):
        if decimals is None:
            scale = 10.0 ** np.clip(_DIGITS - 1 - np.floor(np.log10(np.abs(values))), 0, 22)
        else:
            scale = 10.0 ** (decimals + finer * name.endswith(_SCALED))
        # Adding zero turns -0 into 0.
        return np.rint(values * scale) / scale + 0.0


def _iso_times(column: pd.Series) -> pa.Array:
    """ISO 8601 to the millisecond, or to the microsecond or nanosecond where a time needs it."""
    unit, length = ("ns", 29) if in_nanoseconds(column) else ("us", 26)
    times = pa.array(column.to_numpy(f"datetime64[{unit}]"), from_pandas=True).cast(pa.string())
    times = pc.binary_replace_slice(times, 10, 11, "T")
    times = pc.binary_replace_slice(times, length, length, "Z")
    for _ in range(23, length, 3):
        shorter = pc.binary_replace_slice(times, -4, -1, "")
        times = pc.if_else(pc.ends_with(times, "000Z"), shorter, times)
    return times


def _csv_text(text: pa.Array) -> pa.Array:
    formula = pc.match_substring_regex(text, f"^{FORMULA}")
    if pc.any(formula).as_py():
        formula = pc.and_not(formula, pc.match_substring_regex(text, _PLAIN_NUMBER))
        text = pc.if_else(formula, _concatenated(["'", text]), text)
    # An unquoted # may start a comment.
    special = pc.match_substring_regex(text, r'[",\r\n#]')
    if not pc.any(special).as_py():
        return text
    return pc.if_else(
        special, _concatenated(['"', pc.replace_substring(text, '"', '""'), '"']), text
    )


def _json_text(text: pa.Array) -> pa.Array:
    return pa.array(map(json.dumps, text.to_pylist()), pa.string())


def _concatenated(pieces: list[Any], separator: str = "", missing: str = "") -> pa.Array:
    return pc.binary_join_element_wise(
        *pieces, separator, null_handling="replace", null_replacement=missing
    )


def _bytes_of(rows: pa.Array) -> memoryview:
    _, offsets, data = rows.buffers()
    return memoryview(data)[: np.frombuffer(offsets, np.int32)[len(rows)]]
