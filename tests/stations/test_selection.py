import numpy as np
import pandas as pd

from hypocentre.stations.selection import OUTSIDE_DISTANCES, Selection

PICKS = pd.DataFrame({"station": ["IV.AQU.00", "AK_RC01_--", "RMP"], "phase": ["P*", "Pb", "S"]})


def test_stations_go_by_their_short_names():
    reasons = Selection(skip_stations="IV.AQU,rc01").reasons(PICKS)
    assert reasons.tolist() == ["station skipped", "station skipped", ""]


def test_phases_and_distances():
    reasons = Selection(phases=["Pb"], max_distance_km=50).reasons(PICKS, np.array([10, 60, 60]))
    assert reasons.tolist() == ["", OUTSIDE_DISTANCES, "phase not selected"]


def test_names_that_match_nothing():
    selection = Selection(use_stations="AQU,XYZ", phases="P*,Sn")
    assert selection.unmatched(PICKS) == {"station XYZ", "phase Sn"}
