"""Events with a closed-form truth: straight rays in a half-space, under a ring of stations."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hypocentre.geodesy import displaced
from hypocentre.location.locate import locate
from hypocentre.traveltime.model import load_model

ORIGIN_TIME = pd.Timestamp("2020-05-01T12:00:00Z")
DEPTH_KM, VP_KM_S, VS_KM_S = 8.0, 6.0, 3.5
DISTANCES_KM = np.array([6.0, 12, 15, 20, 24, 30, 36, 42])
# The largest gap is the 80° from 170° to 250°.
AZIMUTHS_DEG = np.array([10.0, 170, 290, 90, 250, 50, 330, 130])


class Ring:
    """Stations S0 to S7, nearest first, and picks of events at their centre."""

    def __init__(self, latitude=42.0, longitude=13.0, names=None):
        angles = np.radians(AZIMUTHS_DEG)
        self.east_km, self.north_km = DISTANCES_KM * np.sin(angles), DISTANCES_KM * np.cos(angles)
        latitudes, longitudes = displaced(latitude, longitude, self.east_km, self.north_km)
        names = names or [f"S{number}" for number in range(8)]
        self.stations = pd.DataFrame(
            {"station": names, "latitude": latitudes, "longitude": longitudes}
        )

    def picks(self, event="1", depth_km=DEPTH_KM, late_s=()):
        """P at every station, then S; `late_s` delays picks by their position."""
        path_km = np.hypot(DISTANCES_KM, depth_km)
        times_s = np.concatenate([path_km / VP_KM_S, path_km / VS_KM_S])
        for position, delay_s in dict(late_s).items():
            times_s[position] += delay_s
        return pd.DataFrame(
            {
                "event": event,
                "station": np.tile(self.stations["station"], 2),
                "phase": np.repeat(["P", "S"], 8),
                "time": ORIGIN_TIME + pd.to_timedelta(times_s, unit="s"),
                "uncertainty_s": 0.05,
            }
        )

    def locate(self, *picks, **options):
        model = load_model(vp_km_s=VP_KM_S, vp_vs=VP_KM_S / VS_KM_S)
        table = pd.concat(picks or [self.picks()], ignore_index=True)
        return locate(table, self.stations, model, **options)


@pytest.fixture(scope="session")
def ring():
    return Ring


@pytest.fixture(scope="session")
def event():
    """One event whose P at S3 is a minute late."""
    return Ring().locate(Ring().picks(late_s={3: 60}))


@pytest.fixture(scope="session")
def catalogue():
    """Events e1 to e4 at 9, 3, 12 and 6 km; e3 has a late P at S3, and `few` cannot be located."""
    ring = Ring()
    return ring.locate(
        ring.picks("e1", 9),
        ring.picks("e2", 3),
        ring.picks("few").head(2),
        ring.picks("e3", 12, late_s={3: 4}),
        ring.picks("e4", 6),
    )


@pytest.fixture(scope="session")
def with_origin():
    """A result with some of its origins' columns set by hand."""
    return lambda locations, **values: replace(
        locations, origins=locations.origins.assign(**values)
    )


@pytest.fixture(scope="session")
def tomography():
    """A model under the ring, 10% slow 10 km east of its centre at 6 km; the west is unresolved."""
    axes = {
        "longitude": 13 + 0.03 * np.arange(-12, 13),
        "latitude": 42 + 0.03 * np.arange(-8, 9),
        "depth_km": np.arange(0, 19, 1.5),
    }
    nodes = pd.MultiIndex.from_product(axes.values(), names=axes).to_frame(index=False)
    east_km, north_km = 82.85 * (nodes["longitude"] - 13), 111.07 * (nodes["latitude"] - 42)
    body = np.exp(-((east_km - 10) ** 2 + north_km**2 + (nodes["depth_km"] - 6) ** 2) / 16)
    vp, resolution = (5 + nodes["depth_km"] / 10) * (1 - 0.1 * body), 0.9 * (east_km > -16)
    return nodes.assign(
        vp_km_s=vp, vs_km_s=vp / 1.75, vp_resolution=resolution, vs_resolution=resolution
    )
