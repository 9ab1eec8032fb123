"""A stream of picks as whole events: all at once, or chunk by chunk."""

from collections.abc import Iterator

import pandas as pd

from hypocentre.errors import InputError
from hypocentre.formats.loading import pick_chunks
from hypocentre.formats.loading.checked_tables import joined
from hypocentre.formats.loading.pick_stream import PickStream, check_sizes
from hypocentre.formats.loading.separation import separated

CHUNK_PICKS = 100_000


def all_picks(stream: PickStream) -> pd.DataFrame:
    """The work of `read_picks`."""
    picks = joined(list(stream))
    check_sizes(picks)
    picks = separated(picks)
    if stream.empty_events:
        picks.attrs["empty_events"] = stream.empty_events
    return picks


def chunks_of(
    stream: PickStream, chunk_picks: int = CHUNK_PICKS, grouped: bool = False
) -> Iterator[pd.DataFrame]:
    """The work of `iter_picks`."""
    if chunk_picks < 1:
        raise InputError("chunk_picks must be 1 or more")
    for chunk in (pick_chunks.as_grouped if grouped else pick_chunks.regrouped)(
        stream, chunk_picks
    ):
        check_sizes(chunk)
        chunk = separated(chunk)
        chunk.attrs.setdefault("progress", stream.progress)
        if waiting := stream.empty_events:
            here = {"", *chunk["event"].unique()}
            empty = [event for event, previous in waiting.items() if previous in here]
            chunk.attrs["empty_events"] = {event: waiting.pop(event) for event in empty}
        yield chunk
