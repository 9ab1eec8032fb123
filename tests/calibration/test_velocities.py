import numpy as np
import pandas as pd

from hypocentre.calibration import velocities
from hypocentre.geodesy import displaced
from hypocentre.joint.problem import Paths
from hypocentre.location.locate import make_job
from hypocentre.location.settings import Settings
from hypocentre.phases import P


def test_times_in_layers_add_up_and_match_a_head_waves_legs():
    layers = pd.DataFrame({"depth_km": [0.0, 10.0], "vp_km_s": [5.0, 8.0]})
    latitude, longitude = displaced(42.0, 13.0, np.array([10.0, 60.0, 120.0]), 0.0)
    stations = pd.DataFrame({"station": [*"ABC"], "latitude": latitude, "longitude": longitude})
    rows = np.arange(3, dtype=np.int32)
    paths = Paths(0 * rows, rows, rows, np.full(3, P, np.int16), 2 * rows)
    job, focus = make_job(stations, layers, Settings(), None), np.array([[42.0, 13.0, 4.0]])
    times, spent_s = velocities.times_in_layers_s(job, np.zeros(4), paths, focus, 1)

    np.testing.assert_allclose(spent_s.sum(1), times[:, 0], rtol=2e-3)
    legs_s = (20 - 4) / (5 * np.sqrt(1 - (5 / 8) ** 2))
    np.testing.assert_allclose(spent_s[:, 0], [np.hypot(10, 4) / 5, legs_s, legs_s], rtol=2e-3)


def test_speeds_stay_those_of_a_rock():
    layers = pd.DataFrame({"depth_km": [0.0, 1, 2, 3], "vp_km_s": 6.0, "vs_km_s": 3.5})
    change = np.array([0.02, -0.03, 0.0, 0.6, -0.6, 0.0, 5.0, -5.0])
    kept = velocities.changed_layers(layers, velocities.kept_physical(layers, change))
    np.testing.assert_allclose(kept["vp_km_s"], [6 * np.exp(0.02), 6, 3.5 * 1.3, 12])
    np.testing.assert_allclose(kept["vs_km_s"], [3.5 * np.exp(-0.03), 6 / 1.3, 3.5, 1.75])
