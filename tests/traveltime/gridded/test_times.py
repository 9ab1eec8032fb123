import numpy as np
import pandas as pd
import pytest
from grids import (
    FRAME,
    TILT,
    TILTED_KM_S,
    faults_errors_s,
    parkfield_rays,
    placed,
    tilted_errors_s,
    tilted_model,
    tilted_time_s,
    times_s,
)
from pytest import approx

from hypocentre import load_model, travel_times
from hypocentre.geodesy import displaced, distance_azimuth
from hypocentre.location.paths import station_times, trace
from hypocentre.phases import P
from hypocentre.traveltime.gridded.marching import march

SENSOR_KM = np.array([[7.3, -11.1, -0.4]])


def test_a_tilted_gradient_is_within_2_ms_even_beside_the_sensor():
    assert np.abs(tilted_errors_s(1)).max() < 0.002


def test_marching_on_uneven_steps_is_of_second_order():
    errors_s = []
    for count in (17, 33):
        axis_km = 10 * np.sinh(np.linspace(-1, 1, count))
        points_km = np.stack(np.meshgrid(*[axis_km] * 3, indexing="ij"), axis=-1)
        tau = march([axis_km] * 3, (1 / (TILTED_KM_S + points_km @ TILT)).astype("f4"))
        error_s = tau * np.linalg.norm(points_km, axis=-1) - tilted_time_s(points_km, np.zeros(3))
        errors_s.append(np.median(np.abs(error_s)))
    assert errors_s[0] > 3.5 * errors_s[1]


def test_the_gradient_is_that_of_the_closed_form():
    model = load_model(tilted_model(), frame=FRAME, spacing_km=1.5)
    foci_km = np.random.default_rng(2).uniform([-20, -20, 0], [20, 20, 20], (200, 3))
    foci, stations = placed(foci_km), placed(SENSOR_KM)
    where = foci["latitude"], foci["longitude"], foci["depth_km"]
    paths = trace(model.serve(stations, 0, P).packed, stations, where, range(200), 0, P).paths
    for name, step_km in zip(("by_east", "by_north", "by_depth"), 1e-4 * np.eye(3), strict=True):
        rise_s = tilted_time_s(foci_km + step_km, SENSOR_KM) - tilted_time_s(foci_km, SENSOR_KM)
        # North turns from y by up to 0.2° within the model.
        assert paths[name] == approx(rise_s / 1e-4, abs=2e-3)


def test_times_go_on_smoothly_outside_the_grid():
    model, stations = load_model(tilted_model(), frame=FRAME, spacing_km=4), placed(SENSOR_KM)
    x_km = np.arange(0, 3000, 0.5)
    foci = placed(np.column_stack([x_km, 0 * x_km, 5 + x_km / 5]))
    where = foci["latitude"], foci["longitude"], foci["depth_km"]
    packed = model.serve(stations, 0, P).packed
    paths, outside_km = trace(packed, stations, where, range(len(foci)), 0, P)
    assert np.abs(np.diff(paths["travel_time_s"])).max() < 0.5 / 3.5
    assert outside_km[50:80] == approx(x_km[50:80] - 30, abs=0.01)


@pytest.mark.parametrize(("latitude", "longitude"), [(-17, 180), (78, 0)])
def test_a_grid_in_degrees_has_true_distances_anywhere(latitude, longitude):
    east, north, depth = map(np.ravel, np.meshgrid([-3, 0.5, 3], [-1, 1], [0, 30]))
    wrapped = (longitude + east + 180) % 360 - 180
    nodes = {"longitude": wrapped, "latitude": latitude + north, "depth_km": depth, "vp_km_s": 6}
    places = displaced(latitude, longitude, [-40, 45, 0], [10, -70, 90])
    points = pd.DataFrame({"latitude": places[0], "longitude": places[1], "station": list("ABC")})
    model = load_model(pd.DataFrame(nodes), spacing_km=30)
    times = station_times(model, points[:1], points.assign(depth_km=12))
    length_km = np.hypot(distance_azimuth(places[0][0], places[1][0], *places)[0], 12)
    assert times["travel_time_s"].to_numpy() == approx(np.outer(length_km / 6, [1, 1.73]).ravel())


def test_a_sharp_interface_carries_a_head_wave():
    column = pd.DataFrame({"depth_km": [0, 4.999, 5, 12], "vp_km_s": [4, 4, 6, 6]})
    corners = pd.DataFrame({"x_km": [-1, -1, 40, 40], "y_km": [-2, 2, -2, 2]})
    model = load_model(column.merge(corners, how="cross"), frame=FRAME, spacing_km=0.5)
    foci = placed([[30, 0, 1.0], [36, 0, 4.0]])
    times = station_times(model, placed([[0, 0, 0.0]]), foci, ["P"])["travel_time_s"]
    expected_s = np.array([30, 36]) / 6 + np.array([9, 6]) * np.sqrt(4**-2 - 6**-2)
    assert times.to_numpy() == approx(expected_s, abs=0.005)


def test_the_column_under_a_point_has_its_speeds():
    under = load_model(tilted_model(), frame=FRAME).under(*placed([[10, 20, 0]]).iloc[0, :2])
    top_km_s = 4.5 + 0.2 - 0.3
    upward_s = np.log((top_km_s + 0.8) / top_km_s) / 0.08
    assert travel_times(under, 10, 0, ["P"])["travel_time_s"][0] == approx(upward_s)


@pytest.mark.parametrize("file", ["model3d.csv.gz", "nonlinloc/model.P.mod.hdr"])
def test_faults_are_within_10_ms_of_their_true_times(shared, file):
    assert np.percentile(np.abs(faults_errors_s(file, n_stations=1)), 95) < 0.010


def test_parkfield_is_within_10_ms_of_hypodd(shared):
    stations, origins, rays = parkfield_rays(15)
    rays = rays[rays["station"].isin(["NCPMM", "NCPHF"]) & (rays["phase"] == "P")]
    file = shared / "data/parkfield_3d/model3d.vel"
    model = load_model(file, frame="35.96,-120.504667,47.2,317.2")
    errors_s = times_s(model, stations, origins, rays) - rays["travel_time_s"]
    assert len(rays) > 500
    assert np.percentile(np.abs(errors_s), 95) < 0.010
