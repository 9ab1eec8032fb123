"""A mine with a closed-form truth: straight rays, in a grid whose z is far from 0."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

START = pd.Timestamp("2021-03-04T12:00:00Z")


def straight_picks(names, sensors_m, foci_m, noise_s=0.0):
    """P at 6 km/s and S at 6 / 1.73, for events a minute apart."""
    paths_m = np.linalg.norm(foci_m[:, None] - sensors_m, axis=-1)
    times_s = paths_m[..., None] / 6000 * [1, 1.73] + 60 * np.arange(len(foci_m))[:, None, None]
    times_s += np.random.default_rng(1).normal(0, noise_s, times_s.shape)
    event, station, wave = np.indices(times_s.shape).reshape(3, -1)
    return pd.DataFrame(
        {
            "event": (event + 1).astype(str),
            "station": np.asarray(names)[station],
            "phase": np.array(["P", "S"])[wave],
            "time": (START + pd.to_timedelta(times_s.ravel(), unit="s")).round("us"),
        }
    )


@pytest.fixture(scope="session")
def straight():
    return straight_picks


@pytest.fixture
def mine(root, tmp_path, monkeypatch):
    """picks.csv and stations.csv in the working folder, with the foci as x, y and z."""
    sensors = pd.read_csv(root / "examples/mine/sensors.csv")
    # Some grids add 10,000 m.
    sensors["z"] += 7000
    foci_m = np.random.default_rng(0).uniform([10300, 5250, 11050], [10500, 5400, 11300], (12, 3))
    picks = straight_picks(sensors["station"], sensors[["x", "y", "z"]].to_numpy(), foci_m)
    stations = sensors.rename(columns={axis: f"{axis}_m" for axis in "xyz"}).assign(
        z_direction="up"
    )
    monkeypatch.chdir(tmp_path)
    picks.to_csv("picks.csv", index=False)
    stations.to_csv("stations.csv", index=False)
    return SimpleNamespace(picks=picks, stations=stations, foci_m=foci_m)
