"""Sharing the last chunks among the workers, who would else watch one of them finish alone.

A file of up to several thousand events is a single chunk, and so all last.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from hypocentre.location.chunks import Chunk, joined
from hypocentre.location.residuals import Tally
from hypocentre.tables import UNASSOCIATED

# Solving this many picks takes about as long as building their tables.
_FEWEST_PICKS = 4000


def pieces(picks: pd.DataFrame, n_later: int, jobs: int) -> list[pd.DataFrame]:
    """A chunk in pieces, the smaller the less work is left: `n_later` picks follow the chunk.

    This is the guided self-scheduling of Polychronopoulos and Kuck (1987).
    """
    n_picks = len(picks)

    def size(start: int) -> int:
        return max((n_picks - start + n_later) // (2 * jobs), _FEWEST_PICKS)

    if jobs == 1 or size(0) + _FEWEST_PICKS > n_picks:
        return [picks]
    allowed, cuts = _between_events(picks["event"]), [0]
    allowed = allowed[allowed <= n_picks - _FEWEST_PICKS // 2]
    while (cut := allowed[allowed >= cuts[-1] + size(cuts[-1])].min(initial=n_picks)) < n_picks:
        cuts.append(int(cut))
    parts = [picks.iloc[start:end] for start, end in pairwise([*cuts, n_picks])]
    # An event without picks goes with the one that it follows.
    empty = dict(picks.attrs.get("empty_events", {}))
    for part in reversed(parts[1:] if empty else []):
        held = set(part["event"].unique())
        own = [event for event, previous in empty.items() if previous in held]
        part.attrs["empty_events"] = {event: empty.pop(event) for event in own}
    parts[0].attrs["empty_events"] = empty
    return parts


def _between_events(events: pd.Series) -> np.ndarray:
    """The rows at which an event begins while no other is under way: cuts that keep the order."""
    rows = np.flatnonzero((events != UNASSOCIATED).to_numpy())
    index = pd.factorize(events)[0][rows]
    earliest_to_come = np.minimum.accumulate(index[::-1])[::-1]
    return rows[1:][np.maximum.accumulate(index)[:-1] < earliest_to_come[1:]]


def rejoined(results: Iterable[Chunk], counts: Iterator[int]) -> Iterator[Chunk]:
    """Whole chunks from so many pieces each, so that no output depends on the number of workers."""
    rest = iter(results)
    for first in rest:
        parts = [first, *(next(rest) for _ in range(next(counts) - 1))]
        if len(parts) == 1:
            yield first
            continue
        tally = Tally()
        for part in parts:
            tally.add(part.tally)
        yield Chunk(joined([part.locations for part in parts]), tally, first.progress)
