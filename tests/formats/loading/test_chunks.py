import io
import os

import numpy as np
import pandas as pd
import pytest

from hypocentre.errors import InputError
from hypocentre.formats.loading import pick_chunks as chunks
from hypocentre.formats.read import iter_picks
from hypocentre.formats.sources import source

HEADER = "event,station,phase,time\n"


def rows(events):
    return "".join(f"{event},S{n},P,2020-01-01T00:00:01.5Z\n" for n, event in enumerate(events))


@pytest.mark.parametrize("held", [chunks.HELD_PICKS, 50])
@pytest.mark.parametrize("order", ["scattered", "together", "promised"])
def test_chunks_hold_whole_events_in_order_of_first_appearance(order, held, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", 2000)
    monkeypatch.setattr(chunks, "HELD_PICKS", held)
    numbers = np.random.default_rng(1).integers(0, 30, 400)
    events = [f"e{n}" for n in (numbers if order == "scattered" else np.sort(numbers))]
    text = io.StringIO(HEADER + rows(events))
    parts = list(iter_picks(text, chunk_picks=60, grouped=order == "promised"))
    assert len(parts) > 3
    assert [e for part in parts for e in part["event"].unique()] == list(dict.fromkeys(events))
    assert all(part.index.is_monotonic_increasing for part in parts)
    assert pd.concat(parts).sort_index()["event"].tolist() == events


def test_progress_is_the_fraction_of_picks():
    parts = iter_picks(io.StringIO(HEADER + rows("a" * 30 + "b" * 90)), chunk_picks=1)
    assert [part.attrs["progress"] for part in parts] == [0.25, 1]


def test_a_finished_event_comes_while_the_pipe_is_open():
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb") as pipe, os.fdopen(writing, "wb", buffering=0) as feed:
        parts = iter_picks(pipe, grouped=True)
        feed.write((HEADER + rows("aab")).encode())
        assert next(parts)["event"].tolist() == ["a", "a"]
        feed.write(rows("bc").encode())
        assert next(parts)["event"].tolist() == ["b", "b"]
        feed.close()
        assert [part["event"].tolist() for part in parts] == [["c"]]


def test_a_broken_promise():
    with pytest.raises(InputError, match=r"line 4: event a comes again.*--grouped"):
        list(iter_picks(io.StringIO(HEADER + rows("aba")), grouped=True))


def test_unassociated_picks_do_not_break_the_promise():
    events = ["-1", "a", "-1", "a", "b", "-1"]
    parts = iter_picks(io.StringIO(HEADER + rows(events)), grouped=True)
    assert pd.concat(parts)["event"].tolist() == events
