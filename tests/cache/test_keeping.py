import numpy as np
import pytest

from hypocentre import HypocentreWarning
from hypocentre.cache import cached

TIMES = np.arange(200_000.0)


@pytest.fixture
def fetch(tmp_path, monkeypatch):
    """Gets the cached times, and tells whether they had to be built."""
    monkeypatch.setenv("HYPOCENTRE_CACHE", str(tmp_path / "cache"))

    def was_built():
        built = []
        times = cached(
            "grids/times.npy",
            lambda: built.append(1) or TIMES,
            lambda times, stream: np.save(stream, times),
            lambda path: np.load(path, mmap_mode="r"),
        )
        assert np.array_equal(times, TIMES)
        return bool(built)

    return was_built


@pytest.mark.parametrize(
    "damage",
    [
        lambda whole: b"",
        lambda whole: bytes(4),
        lambda whole: whole[:-1],
        lambda whole: whole[: len(whole) // 2],
        lambda whole: whole[:-9] + bytes([whole[-9] ^ 1]) + whole[-8:],
    ],
    ids=["empty", "zeros", "a byte short", "half", "one bit"],
)
def test_a_damaged_thing_is_built_again_once(fetch, tmp_path, damage):
    assert [fetch(), fetch()] == [True, False]
    (path,) = (tmp_path / "cache/grids").iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert [fetch(), fetch()] == [True, False]


def test_a_cache_that_cannot_be_written_costs_a_warning(fetch, tmp_path):
    (tmp_path / "cache").touch()
    with pytest.warns(HypocentreWarning, match="set HYPOCENTRE_CACHE"):
        assert fetch()
