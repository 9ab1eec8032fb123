import gzip
import io

import pytest

from hypocentre.errors import InputError
from hypocentre.formats.read import read_picks
from hypocentre.formats.sources import limits
from hypocentre.formats.sources.source import Source


class Trickle(io.RawIOBase):
    """A pipe that delivers a byte at a time and cannot go back."""

    def __init__(self, data):
        self.bytes = iter(data)

    def read(self, size=-1):
        return bytes([byte]) if (byte := next(self.bytes, None)) is not None else b""


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_pipe_can_be_read_twice(pack):
    with Source(Trickle(pack("a\r\n\fé\rc".encode("utf-16")))) as source:
        assert list(source.lines()) == [(1, "a"), (2, "\fé"), (3, "c")]
        assert source.text() == "a\n\fé\nc\n"


def test_missing_files_and_folders(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_picks(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="folder"):
        read_picks(tmp_path)


def test_a_cut_gzip_file():
    with pytest.raises(InputError, match="cut short"):
        read_picks(io.BytesIO(gzip.compress(b"station,phase,time\nA,P,1\n")[:-6]))


def test_the_limit_on_a_line():
    with pytest.raises(InputError, match="line is longer"):
        read_picks(io.BytesIO(b"station,phase,time\nA,P," + b"1" * (limits.LINE_BYTES + 1) + b"\n"))


def test_the_limit_on_unpacking():
    packed = gzip.compress(b"#" * 2**19 + b"\n") * 100
    with pytest.raises(InputError, match="unpacks to more"), Source(io.BytesIO(packed)) as source:
        source.text()


def test_the_limit_on_picks_per_event():
    rows = b"7,A,P,2020-01-01T00:00:01Z\n" * (limits.PICKS_PER_EVENT + 1)
    with pytest.raises(InputError, match="event 7 has more picks"):
        read_picks(io.BytesIO(b"event,station,phase,time\n" + rows))


@pytest.mark.parametrize("filler", [b"\n", b",,\n", b"#\n"])
def test_endless_empty_rows_are_refused_before_any_is_parsed(filler):
    member = gzip.compress(filler * (2**23 // len(filler)), 6)
    with (
        Source(io.BytesIO(gzip.compress(b"station,phase,time\n") + member * 75)) as source,
        pytest.raises(InputError, match="unpacks to more"),
    ):
        next(source.blocks())


def test_endless_empty_lines_that_are_not_packed():
    with (
        Source(io.BytesIO(b"station,phase,time\n" + b"\n" * 2**23)) as source,
        pytest.raises(InputError, match="empty lines in a row"),
    ):
        next(source.blocks())
