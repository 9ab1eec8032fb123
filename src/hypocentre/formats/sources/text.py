"""Bytes as text: encodings and line ends."""

import codecs
import re

_STRAY = re.compile("[\udc80-\udcff]")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def encoding_of(head: bytes, stated: str | None) -> str | None:
    """The marked or stated encoding; None for UTF-8 or, failing that, Windows-1252."""
    start = head[:64]
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > 0.75 * len(zeros) > start.count(0) - zeros.count(0):
            return encoding
    return None if start.startswith(codecs.BOM_UTF8) else stated


def decoded(data: bytes) -> str:
    """As UTF-8, with any byte that does not fit taken for Windows-1252."""
    text = data.decode(errors="surrogateescape")
    return _STRAY.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), text)


def plain_lines(block: bytes) -> bytes:
    """Without byte-order marks, which joined files have inside them, and with one line end."""
    if b"\xef" in block:
        block = block.replace(codecs.BOM_UTF8, b"")
    if b"\r" in block:
        block = block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return block
