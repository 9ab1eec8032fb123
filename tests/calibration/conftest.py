from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from hypocentre import simulate
from hypocentre.geodesy import displaced

LAYERS = pd.DataFrame(
    {"depth_km": [0.0, 6.0, 60.0], "vp_km_s": [5.2, 6.2, 8.0], "vs_km_s": [3.0, 3.5, 4.5]}
)


def _region(n_events=200, *, model=LAYERS, radius_km=30.0, delay_s=0.2, seed=1, **options):
    rng = np.random.default_rng(seed)
    latitude, longitude = displaced(42.0, 13.0, *rng.uniform(-radius_km, radius_km, (2, 16)))
    names = [f"S{index:02}" for index in range(16)]
    stations = pd.DataFrame({"station": names, "latitude": latitude, "longitude": longitude})
    picks, truth = simulate(stations, model, n_events=n_events, seed=seed, **options)
    index = pd.MultiIndex.from_product([names, ["P", "S"]], names=["station", "phase"])
    delays = pd.Series(rng.uniform(-delay_s, delay_s, len(index)), index, name="term_s")
    delays -= delays[:, "P"].mean()
    picks["time"] += pd.to_timedelta(
        picks.join(delays, on=index.names)["term_s"], unit="s"
    ).dt.round("us")

    def misses_s(calibration):
        return (calibration.terms.set_index(index.names)["term_s"] - delays).dropna()

    return SimpleNamespace(
        picks=picks, stations=stations, model=model, truth=truth, delays=delays, misses_s=misses_s
    )


@pytest.fixture(scope="session")
def region():
    """Simulates events under 16 stations, with delays whose P terms average zero."""
    return _region
