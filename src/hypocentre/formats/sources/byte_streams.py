"""Byte streams under a source: going back in a pipe, and unpacking within limits."""

import gzip
import io
import select
import tempfile
import zlib
from typing import IO, Any

from hypocentre.errors import InputError
from hypocentre.formats.sources import limits

GZIP_MAGIC = b"\x1f\x8b"
_READ_AHEAD_BYTES = 2**17


class Rewindable(io.RawIOBase):
    """A pipe or file object that can be read again, because what it delivers is kept."""

    def __init__(self, stream: IO[Any]) -> None:
        self.keep = True
        self._stream = stream
        self._n_passed = 0
        self._kept = tempfile.SpooledTemporaryFile(2**24)  # noqa: SIM115

    def read(self, size: int = -1, /) -> bytes:
        """At most `size` bytes, without waiting for more than have arrived."""
        if data := self._kept.read(size):
            return data
        arrived: bytes | str = getattr(self._stream, "read1", self._stream.read)(size)
        data = arrived.encode(errors="replace") if isinstance(arrived, str) else arrived
        if self.keep:
            self._kept.write(data)
        else:
            self._n_passed += len(data)
        return data

    def seek(self, offset: int, whence: int = 0, /) -> int:
        return self._kept.seek(offset, whence)

    def tell(self) -> int:
        return self._kept.tell() + self._n_passed

    def ready(self) -> bool:
        """Whether more input is there, or comes within a moment."""
        try:
            return bool(select.select([self._stream], [], [], 0.02)[0])
        except (OSError, ValueError, TypeError):
            return False

    def close(self) -> None:
        self._kept.close()
        super().close()


class Content(io.RawIOBase):
    """The bytes of a file from its start, unpacked if it is gzip. Closing leaves the file open."""

    def __init__(self, file: IO[bytes] | Rewindable, name: str) -> None:
        file.seek(0)
        magic = file.read(2)
        magic += file.read(1) if len(magic) == 1 else b""
        file.seek(0)
        self._file, self._name = file, name
        self._unpacked_bytes = 0
        # How much had been read, packed and unpacked, when the present dense stretch began.
        self._before = (0, 0)
        self._gzip = gzip.GzipFile(mode="rb", fileobj=file) if magic == GZIP_MAGIC else None

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1, /) -> bytes:
        if size < 0:
            return self.readall()
        if self._gzip is None:
            return self._file.read(size)
        try:
            data = self._gzip.read1(size)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise InputError(
                f"the gzip file is damaged or cut short ({error}); copy it again", self._name
            ) from None
        self._unpacked_bytes += len(data)
        check_unpacked(self._file.tell(), self._unpacked_bytes, self._name)
        return data

    def is_dense(self) -> bool:
        """Whether the latest stretch unpacks to more than real files do; refuses a long one."""
        now = self._file.tell(), self._unpacked_bytes
        packed, unpacked = now[0] - self._before[0], now[1] - self._before[1]
        # gzip reads ahead, so the position may be this far beyond what it has unpacked.
        if unpacked <= limits.UNPACKED_RATIO * (packed - _READ_AHEAD_BYTES) or not self._gzip:
            self._before = now
            return False
        check_unpacked(min(packed, 2 * _READ_AHEAD_BYTES), unpacked, self._name)
        return True

    def readinto(self, buffer: Any, /) -> int:
        data = self.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def check_not_blank(block: bytes, name: str) -> None:
    """Refuse text that ends in more empty lines than any program leaves."""
    if block[-limits.BLANK_BYTES :].isspace():
        raise InputError(
            f"there are more than {limits.BLANK_BYTES >> 20} MiB of empty lines in a row; "
            "is this the right file?",
            name,
        )


def check_unpacked(packed_bytes: int, unpacked_bytes: int, name: str) -> None:
    """Refuse a compressed file that unpacks to more than any real one does."""
    allowed = limits.FREE_BYTES + limits.UNPACKED_RATIO * packed_bytes
    if unpacked_bytes > min(allowed, limits.UNPACKED_BYTES):
        raise InputError(
            f"the file unpacks to more than the limit of {limits.UNPACKED_RATIO} times its size "
            f"or {limits.UNPACKED_BYTES >> 30} GiB; if it is sound, unpack it first",
            name,
        )
