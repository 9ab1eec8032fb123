"""Some rows of a table as text, with their line numbers and the faults found in them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.arrays import Mask
from hypocentre.errors import InputError, warn
from hypocentre.formats.saving.table_writer import FORMULA
from hypocentre.formats.sources.source import Source
from hypocentre.formats.tabular.header import Header

Text: TypeAlias = pa.Array

# pandas keeps its text in this type, so nothing is copied on the way there.
TEXT = pa.large_string()
_NO_VALUE = [
    "",
    "NA",
    "N/A",
    "n/a",
    "#N/A",
    "NaN",
    "nan",
    "NAN",
    "NaT",
    "NULL",
    "null",
    "None",
    "-",
]


class Cells:
    """A block of rows, by column.

    Parameters
    ----------
    delimiter
        Of a text table; None for cells that came typed, from a workbook or JSON.
    tidy
        A promise that no cell has blanks around it or starts with an apostrophe.
    """

    def __init__(
        self,
        source: Source,
        header: Header,
        columns: Sequence[Text],
        lines: pd.Index,
        delimiter: str | None = None,
        tidy: bool = False,
    ) -> None:
        self.source, self.header, self.lines = source, header, lines
        self.delimiter, self._tidy = delimiter, tidy
        self.columns = columns if tidy else [pc.utf8_trim_whitespace(text) for text in columns]
        self._faults: dict[int, str] = {}

    @classmethod
    def from_rows(
        cls,
        source: Source,
        header: Header,
        rows: Sequence[Sequence[str]],
        lines: Iterable[int] | None,
        delimiter: str | None = None,
    ) -> "Cells":
        """From one or more rows, each as long as the header."""
        columns = [pa.array(column, TEXT) for column in zip(*rows, strict=True)]
        index = pd.RangeIndex(len(rows)) if lines is None else pd.Index(list(lines), name="line")
        return cls(source, header, columns, index, delimiter)

    def only(self, wanted: Mask) -> "Cells":
        """Some of the rows; to be taken before any is read."""
        columns = [text.filter(wanted) for text in self.columns]
        part = Cells(self.source, self.header, columns, self.lines[wanted], self.delimiter, True)
        part._tidy = self._tidy
        return part

    def present(self, *roles: str) -> list[str]:
        """Those of some roles that have a column."""
        return [role for role in roles if role in self.header.roles]

    def raw(self, role: str) -> Text:
        """The cells of a role as they stand."""
        column, twin = self.header.roles[role], self.header.twins.get(role)
        if role in self.header.odd_units:
            raise InputError(
                f"{column.label} cannot be in {self.header.odd_units[role][:30]!r}, as the row "
                "under the header says; convert the column, or correct its name or unit",
                self.source.name,
            )
        if twin and not self.columns[twin.position].equals(self.columns[column.position]):
            raise InputError(
                f"two columns, {column.label!r} and {twin.label!r}, give the {role}; "
                "rename or remove one",
                self.source.name,
            )
        return self.columns[column.position]

    def text(self, role: str) -> Text:
        """The cells of a role as names."""
        return self.unescaped(self.raw(role))

    def unescaped(self, text: Text) -> Text:
        """Without the apostrophe that keeps a spreadsheet from running a cell."""
        if self.source.guessed_encoding and not pc.all(pc.string_is_ascii(text)).as_py():
            warn(
                "the text is not UTF-8, so Windows-1252 is assumed; see --encoding",
                self.source.name,
            )
        if self._tidy or not self.delimiter or not pc.any(pc.starts_with(text, "'")).as_py():
            return text
        return pc.replace_substring_regex(text, f"^'({FORMULA})", r"\1")

    def fault(self, bad: Mask, role: str, problem: str, text: Text | None = None) -> None:
        """Note that some cells of a role cannot be read."""
        rows = np.flatnonzero(bad)[: None if self.source.options.skip_bad_rows else 1]
        if len(rows):
            label = self.header.roles[role].label
            cells = (self.raw(role) if text is None else text).take(rows).to_pylist()
            for row, cell in zip(rows.tolist(), cells, strict=True):
                self._faults.setdefault(row, f"{label} {cell[:60]!r} {problem}")

    @contextmanager
    def forgiving(self) -> Iterator[dict[int, str]]:
        """Keep the faults noted meanwhile apart, by row, so that they cost no row."""
        kept, self._faults = self._faults, {}
        try:
            yield self._faults
        finally:
            self._faults = kept

    def frame(self, columns: Mapping[str, Any]) -> pd.DataFrame:
        """Values as a table. Rows with a fault are reported, and left out if that is allowed."""
        values = {
            name: pd.array(column, dtype="str") if isinstance(column, pa.Array) else column
            for name, column in columns.items()
        }
        table = pd.DataFrame(values, index=self.lines, copy=False)
        if not self._faults:
            return table
        for row, message in sorted(self._faults.items()):
            station = table["station"].iloc[row] if "station" in table else None
            self.source.bad_row(message, self.line(row), station)
        return table[~np.isin(np.arange(len(table)), list(self._faults))]

    def line(self, row: int) -> int | None:
        return int(self.lines[row]) if self.lines.name == "line" else None


def as_mask(flags: pa.Array) -> Mask:
    """Arrow's flags as NumPy's; null is False."""
    return np.asarray(flags.fill_null(False).to_numpy(zero_copy_only=False))


def blanked(text: Text) -> Text:
    """With null for each way of writing that there is no value."""
    return pc.if_else(pc.is_in(text, pa.array(_NO_VALUE, TEXT)), None, text)


def glued(*texts: Text, by: str) -> Text:
    """Several columns joined, cell by cell."""
    return pc.binary_join_element_wise(*(text.cast(TEXT) for text in texts), pa.scalar(by, TEXT))


def cast_or_none(text: Text, kind: pa.DataType) -> pa.Array | None:
    """The cells in a type, if all of them are plainly of it."""
    try:
        # Arrow words an error for every bad cell, so a few are tried first.
        text[:8].cast(kind)
        return text.cast(kind)
    except pa.ArrowInvalid:
        return None
