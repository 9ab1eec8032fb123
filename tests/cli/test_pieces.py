import numpy as np
import pandas as pd

from hypocentre.cli.shared.pieces import pieces
from hypocentre.tables import event_ids


def catalogue():
    """Events that overlap in threes, among unassociated picks and events without picks."""
    events = np.tile([0, 1, 0, 2, 1, 2], 10_000) + np.repeat(np.arange(10_000) * 3, 6)
    events[::7] = -1
    picks = pd.DataFrame({"event": events.astype(str)})
    picks.attrs["empty_events"] = {"first": "", "early": "4", "middle": "15001", "late": "29998"}
    return picks


def test_pieces_hold_whole_events_in_order_and_shrink():
    picks = catalogue()
    parts = pieces(picks, n_later=0, jobs=2)
    assert [event for part in parts for event in event_ids(part)] == event_ids(picks)
    assert [row for part in parts for row in part.index] == list(picks.index)
    assert abs(len(parts[0]) - len(picks) / 4) < 10
    assert len(parts[-1]) < len(picks) / 10


def test_a_chunk_stays_whole_if_cutting_gains_nothing_or_would_reorder():
    picks = catalogue()
    assert len(pieces(picks, n_later=0, jobs=1)) == len(pieces(picks, 10**6, jobs=2)) == 1
    assert len(pieces(picks.sample(frac=1, random_state=0), n_later=0, jobs=2)) == 1
