"""Numbers and words in Nordic's fixed columns, for whole columns of a table at once."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from hypocentre.arrays import Integers
from hypocentre.formats.catalogues.columns import Text, gathered, glued, where, whole
from hypocentre.formats.parsing.fields import DAY_US
from hypocentre.formats.tabular.cells import as_mask


def fitted(values: ArrayLike, width: int, decimals: int) -> Text:
    """Numbers with as many of some decimals as fit; blank if unknown or too large.

    There is always a point, since Fortran would imply decimals without one.
    """
    numbers = np.asarray(values, np.float64)
    text = pa.nulls(len(numbers), pa.string())
    for places in range(decimals, -1, -1):
        if not (np.isfinite(numbers) & as_mask(text.is_null())).any():
            break
        digits = whole(np.abs(numbers) * 10.0**places, places + 1, "0")
        digits = (
            pc.binary_replace_slice(digits, -places, -places, ".") if places else glued(digits, ".")
        )
        digits = gathered(where(np.round(numbers, places) < 0, "-"), digits)
        fits = np.isfinite(numbers) & (np.abs(numbers) < 10.0**width)
        fits &= pc.binary_length(digits).to_numpy() <= width
        text = pc.coalesce(text, where(fits, digits))
    return pc.ascii_lpad(text.fill_null(""), width)


def sized(values: ArrayLike, width: int) -> Text:
    """Positive numbers of any size, to three digits or more where the width allows."""
    numbers = np.asarray(values, np.float64)
    odd = ((numbers > 0) & (numbers < 10.0 ** (4 - width))) | (numbers >= 10.0 ** (width - 1) - 1)
    texts = []
    for value in numbers[odd].tolist():
        mantissa, exponent = f"{value:.1E}".split("E")
        text = f"{mantissa}E{int(exponent)}".rjust(width)
        texts.append(text if len(text) == width else " " * width)
    plain = fitted(numbers, width, width - 2)
    plain = pc.ascii_lpad(pc.replace_substring_regex(plain, r"(\.\d+?)0+$", r"\1"), width)
    return pc.replace_with_mask(plain, pa.array(odd), pa.array(texts, pa.string()))


def counted(values: ArrayLike, width: int) -> Text:
    """Whole numbers; blank if unknown, and the most that fits if too large."""
    most = 10**width - 1
    return whole(np.clip(values, -(most // 10), most), width).fill_null(" " * width)


def word(text: Text, width: int) -> Text:
    """Text cut or padded to a width, on one line."""
    text = pc.replace_substring_regex(text.fill_null(""), r"[^ -~¡-ÿ]", "?")
    return pc.utf8_rpad(pc.utf8_slice_codeunits(text, 0, width), width)


def overwritten(cards: Text, first: int, width: int, text: Text) -> Text:
    """Lines of 80 columns with a field replaced, wherever its text is not null."""
    start = pc.utf8_slice_codeunits(cards, 0, first - 1)
    return pc.coalesce(glued(start, text, pc.utf8_slice_codeunits(cards, first - 1 + width)), cards)


def dated(time_us: Integers) -> Text:
    """Columns 1 to 16 of a type 1 or H line: the date, hour and minute."""
    text = pa.array(time_us, pa.timestamp("us")).cast(pa.string())
    return pc.replace_substring_regex(text, r"^(.{4})-(..)-(..) (..):(..).*", r" \1 \2\3 \4\5 ")


def rounded_us(time_us: Integers, unit_us: int) -> Integers:
    return (time_us + unit_us // 2) // unit_us * unit_us


def hours_after(time_us: Integers, origin_us: Integers) -> Integers:
    """The hour of a reading, which runs on from 24 on the day after its event's first line."""
    return (time_us - origin_us // DAY_US * DAY_US) // 3_600_000_000
