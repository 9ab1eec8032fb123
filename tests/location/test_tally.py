import pandas as pd
import pytest

import hypocentre as hc


def test_many_unknown_stations_make_one_warning(root):
    folder = root / "examples/sequence"
    picks, stations = hc.read_picks(folder / "picks.csv"), hc.read_stations(folder / "stations.csv")
    misspelt = picks.assign(station=picks["station"] + "X")
    with pytest.warns(hc.HypocentreWarning) as caught:
        hc.locate(pd.concat([picks, misspelt]), stations, folder / "model.csv")
    (said,) = [str(each.message) for each in caught if "unknown station" in str(each.message)]
    assert f"{len(picks):,} picks at" in said
