"""Many lines of a text file at once, so that their fields are parsed without a loop over them."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.formats.parsing.fields import LONGEST_OFFSET_S, SECOND_US, after, number
from hypocentre.formats.sources.source import Source

# An Arrow array of strings.
Texts = Any

# The columns made of packed picks take some thirty times the room of their text.
_BYTES_AT_ONCE = 2 * 2**20


def flags(values: Any) -> Mask:
    """Arrow's booleans as NumPy's."""
    return np.asarray(values.to_numpy(zero_copy_only=False), bool)


def among(values: Texts, *choices: str) -> Mask:
    """Which texts are one of the choices."""
    return flags(pc.is_in(values, pa.array(choices, pa.string())))


def is_blank(values: Texts) -> Mask:
    """Which texts hold nothing but blanks."""
    return flags(pc.equal(pc.ascii_trim_whitespace(values), ""))


class Lines:
    """Lines and their numbers. A field that cannot be read marks its line in `faults`."""

    def __init__(self, numbers: Integers, text: Texts, faults: dict[int, str] | None = None):
        self.numbers, self.text = numbers, text
        self.faults = {} if faults is None else faults
        self._ascii: bool | None = None

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, chosen: Mask) -> "Lines":
        return Lines(self.numbers[chosen], self.text.filter(chosen), self.faults)

    def __iter__(self) -> Iterator[tuple[int, str]]:
        return zip(self.numbers.tolist(), self.text.to_pylist(), strict=True)

    @classmethod
    def joined(cls, parts: Sequence["Lines"]) -> "Lines":
        """Lines in the order given, sharing the faults of the last part."""
        numbers = np.concatenate([part.numbers for part in parts])
        return cls(numbers, pa.concat_arrays([part.text for part in parts]), parts[-1].faults)

    def matching(self, pattern: str) -> Mask:
        """Which lines start with a pattern, in RE2's syntax."""
        return flags(pc.match_substring_regex(self.text, f"^(?:{pattern})"))

    def columns(self, first: int, last: int) -> Texts:
        """The text in some columns, blanks included."""
        if self._ascii is None:
            self._ascii = bool(flags(pc.string_is_ascii(self.text)).all())
        if self._ascii:
            return pc.binary_slice(self.text.view(pa.binary()), first - 1, last).view(pa.string())
        return pc.utf8_slice_codeunits(self.text, first - 1, last)

    def words(self, layout: str, delimiter: str = "") -> Callable[[int], Texts]:
        """Give each line's word at a position, or "". Those in `layout` must be there."""
        text = pc.ascii_trim_whitespace(self.text)
        lists = pc.split_pattern(text, delimiter) if delimiter else pc.ascii_split_whitespace(text)
        found = pc.ascii_trim_whitespace(lists.values) if delimiter else lists.values
        every = pa.concat_arrays([found, pa.array([""])])
        offsets = lists.offsets.to_numpy()
        counts = np.diff(offsets)
        self.refuse(counts <= layout.count(" "), f"expected {layout}")
        return lambda at: every.take(np.where(counts > at, offsets[:-1] + at, len(every) - 1))

    def refuse(self, bad: Mask, message: str) -> None:
        """Mark lines as unreadable; the first fault of a line is the one reported."""
        for line in self.numbers[bad].tolist():
            self.faults.setdefault(line, message)

    def parsed(self, values: Texts, parse: Callable[[str], Any], missing: Any) -> Any:
        """Parse each distinct value once: Arrow's array for text, else NumPy's."""
        encoded = values.dictionary_encode()
        index = encoded.indices.to_numpy()
        results, messages = [], {}
        for position, text in enumerate(encoded.dictionary.to_pylist()):
            try:
                results.append(parse(text))
            except (ValueError, OverflowError) as error:
                results.append(missing)
                messages[position] = str(error)
        for row in np.flatnonzero(np.isin(index, list(messages))) if messages else ():
            self.faults.setdefault(int(self.numbers[row]), messages[index[row]])
        if isinstance(missing, str):
            return pa.array(results, pa.string()).take(index)
        return np.array([missing, *results])[index + 1]

    def floats(self, values: Texts, what: str, unknown: Sequence[str] = ()) -> Floats:
        """Finite numbers; NaN for the texts in `unknown`."""
        absent = among(values, *unknown)
        try:
            known = pc.if_else(absent, "nan", values) if absent.any() else values
            numbers: Floats = known.cast(pa.float64()).to_numpy()
            if (np.isfinite(numbers) | absent).all():
                return numbers
        except pa.ArrowInvalid:
            pass
        parsed: Floats = self.parsed(
            values, lambda text: math.nan if text in unknown else number(text, what), math.nan
        )
        return parsed

    def fixed(self, first: int, last: int, what: str, decimals: int = 0) -> Floats:
        """Numbers as Fortran reads them: blank is zero; without a point `decimals` are implied."""
        text = pc.ascii_trim_whitespace(self.columns(first, last))
        values = np.nan_to_num(self.floats(text, f"{what} (columns {first}-{last})", [""]))
        return np.where(flags(pc.match_substring(text, ".")), values, values / 10.0**decimals)

    def later(self, times_us: Integers, seconds: Floats) -> Integers:
        """Times some seconds later."""
        if (far := np.abs(seconds) > LONGEST_OFFSET_S).any():
            texts = pa.array(seconds[far]).cast(pa.string())
            self[far].parsed(texts, lambda text: after(0, float(text)), 0)
        known = np.where(far, 0, np.nan_to_num(seconds))
        return np.asarray(times_us + np.rint(known * SECOND_US).astype(np.int64))

    def report(self, source: Source) -> Integers:
        """Make the faults the source's bad rows, and give the numbers of their lines."""
        bad = sorted(self.faults)
        for line in bad:
            source.bad_row(self.faults.pop(line), line)
        return np.array(bad, np.int64)


def line_blocks(source: Source) -> Iterator[Lines]:
    """The lines of a source, a few megabytes at a time."""
    done = 0
    for block in source.blocks():
        start = 0
        while start < len(block):
            end = block.find(b"\n", start + _BYTES_AT_ONCE) + 1 or len(block)
            text = pc.split_pattern(pa.array([block[start:end]], pa.binary()), "\n").values[:-1]
            yield Lines(np.arange(done + 1, done + len(text) + 1), text.view(pa.string()))
            done, start = done + len(text), end


def joined_by_bars(*parts: Texts) -> Texts:
    """Several fields as one, so that each distinct combination is parsed once."""
    return pc.binary_join_element_wise(*parts, "|")
