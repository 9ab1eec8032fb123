import runpy

import numpy as np
import pytest

from hypocentre import geodesy
from hypocentre.geodesy import KM_PER_DEG, MEAN_RADIUS_KM
from hypocentre.phases import NAMES
from hypocentre.traveltime.model import arrivals as model_arrivals
from hypocentre.traveltime.model import load_model, travel_times
from hypocentre.traveltime.spherical.lookup import NO_TABLES
from hypocentre.traveltime.spherical.models import BUILT_IN, DATA, load_tables


def arrivals(phase, distance_deg, depth_km, elevation_m=0.0, model="ak135"):
    distance_km = np.multiply(distance_deg, KM_PER_DEG)
    return travel_times(model, depth_km, distance_km, phase, elevation_m=elevation_m)


def times(*arguments, **options):
    return arrivals(*arguments, **options)["travel_time_s"].to_numpy()


def correction_s(branch, distance_deg, depth_km, geocentric_deg, azimuth_deg):
    place = np.array([[depth_km] * 2, [distance_deg * KM_PER_DEG] * 2, [0, 0]], float)
    latitudes = [np.nan, geocentric_deg]
    rays = model_arrivals(load_model(), [branch], np.zeros(2, int), *place, latitudes, azimuth_deg)
    return np.diff(rays["travel_time_s"])[0]


@pytest.fixture(scope="module")
def benchmark(root):
    pytest.importorskip("obspy")
    return runpy.run_path(root / "benchmarks/global_tables.py")


@pytest.mark.parametrize(("model", "points"), [("ak135", 20), ("iasp91", 10)])
def test_every_phase_agrees_with_taup(benchmark, model, points):
    compared = benchmark["compare"](model, points, seed=2)
    assert compared["error_s"].count() > 7 * points
    assert compared["error_s"].max() < 0.05
    uncrustal = compared[~compared["phase"].isin(["Pg", "Pb", "Sg", "Sb"])]
    assert uncrustal["travel_time_s"].isna().equals(uncrustal["taup_s"].isna())


def test_jb_follows_the_times_that_federico_and_girlanda_read_from_the_tables(benchmark):
    differences_s = benchmark["jb_differences_s"]()
    assert len(differences_s) == 65
    assert differences_s.abs().max() < 0.6


@pytest.mark.parametrize(("wave", "speed_km_s"), [("P", 5.8), ("S", 3.46)])
def test_local_times_are_those_of_straight_rays_to_the_true_sensor(wave, speed_km_s):
    rng = np.random.default_rng(1)
    distance_km = np.append(np.zeros(200), rng.uniform(0, 30, 2000))
    depth_km, elevation_km = rng.uniform([-1, -2], [19, 3], (len(distance_km), 2)).T
    source_km, sensor_km = MEAN_RADIUS_KM - depth_km, MEAN_RADIUS_KM + elevation_km
    across_km = 2 * np.sqrt(source_km * sensor_km) * np.sin(distance_km / MEAN_RADIUS_KM / 2)
    chord_km = np.hypot(source_km - sensor_km, across_km)
    found_s = times(wave, distance_km / KM_PER_DEG, depth_km, 1000 * elevation_km)
    assert found_s == pytest.approx(chord_km / speed_km_s, abs=0.005)


@pytest.mark.parametrize(("phase", "speed_km_s"), [("P", 5.8), ("ScP", 5.8), ("PcS", 3.46)])
def test_a_distant_ray_is_delayed_by_its_vertical_slowness(phase, speed_km_s):
    rays = arrivals(phase, 50, 100, np.array([0, 2000]))
    vertical_s_km = np.sqrt(speed_km_s**-2 - rays["slowness_s_km"][0] ** 2)
    assert np.diff(rays["travel_time_s"]) == pytest.approx(2 * vertical_s_km, abs=1e-3)


@pytest.mark.parametrize("phase", NAMES)
def test_derivatives_are_those_of_the_times(phase):
    rng = np.random.default_rng(3)
    distance_deg, depth_km = 180 * rng.random(2000) ** 2, 700 * rng.random(2000) ** 3 - 2
    rays = arrivals(phase, distance_deg, depth_km, 1500).dropna()
    step_km = 1e-5
    for column, (out_km, down_km) in {
        "slowness_s_km": (1, 0),
        "depth_slowness_s_km": (0, 1),
    }.items():
        moved_deg = rays["distance_deg"] + out_km * step_km / KM_PER_DEG
        moved_s = times(phase, moved_deg, rays["depth_km"] + down_km * step_km, 1500)
        assert len(moved_s) > 10
        slopes = (moved_s - rays["travel_time_s"]) / step_km
        assert slopes.to_numpy() == pytest.approx(rays[column].to_numpy(), abs=1e-4)


@pytest.mark.parametrize("model", BUILT_IN)
@pytest.mark.parametrize(("wave", "most_s_km"), [("P", 1 / 5.5), ("S", 1 / 3.3)])
def test_first_arrivals_have_no_hole_or_step(model, wave, most_s_km):
    for depth_km in (0, 19.99, 20, 35, 35.01, 119, 211, 410, 659, 680, 700):
        steps_s = np.diff(times(wave, np.arange(0, 16_000, 2) / KM_PER_DEG, depth_km, model=model))
        assert np.all((steps_s > 0) & (steps_s < 2 * most_s_km))
    for distance_deg in (0, 0.5, 1.4, 5, 14, 19, 24, 60, 99, 120):
        steps_s = np.diff(times(wave, distance_deg, np.linspace(0, 700, 7001), model=model))
        assert np.all(np.abs(steps_s) < 0.1 * most_s_km)


@pytest.mark.parametrize(
    ("phase", "distance_deg", "depth_km", "branch"),
    [
        *[("P", 0.5, 10, "Pg"), ("P", 0.1, 25, "Pb"), ("P", 5, 10, "Pn"), ("P", 0, 150, "Pn")],
        *[("P", 0, 500, "P"), ("P", 50, 10, "P"), ("P", 110, 690, "Pdiff"), ("P", 180, 0, "PKPdf")],
        *[("S", 90, 10, "S"), ("S", 110, 10, "Sdiff"), ("PKP", 150, 10, "PKPdf")],
        *[("Pg", 9.9, 18, "Pg"), ("Sb", 9.9, 30, "Sb"), ("Pn", 18, 200, "Pn")],
    ],
)
def test_branches_have_their_iaspei_names(phase, distance_deg, depth_km, branch):
    assert arrivals(phase, distance_deg, depth_km)["phase_used"][0] == branch


@pytest.mark.parametrize(
    ("phase", "distance_deg", "depth_km"),
    [
        *[("Pg", 1, 21), ("Pb", 1, 36), ("Pn", 0.3, 10), ("Pn", 25, 10), ("Pn", 5, 450)],
        *[("Pg", 11, 10), ("Lg", 5, 100), ("pP", 10, 600), ("pP", 110, 100), ("Pdiff", 90, 10)],
        *[("PKPdf", 100, 10), ("PKPbc", 140, 10), ("PKPbc", 160, 10), ("SKS", 50, 10)],
        *[("PmP", 1, 36), ("SmS", 15, 10), ("Rg", 1, 100), ("SKP", 120, 10), ("PKKP", 60, 10)],
    ],
)
def test_a_branch_is_absent_past_its_ends(phase, distance_deg, depth_km):
    assert np.isnan(times(phase, distance_deg, depth_km)[0])


def test_the_antipode_is_reached():
    assert times("PKPdf", 180, 0) == pytest.approx(1212.48, abs=0.05)  # TauP


def test_pn_is_continuous_as_the_source_crosses_the_moho():
    distance_deg = np.arange(1.0, 19)
    above_s, below_s = times("Pn", distance_deg, 34.999), times("Pn", distance_deg, 35.001)
    assert above_s == pytest.approx(below_s, abs=0.002)


def test_depth_phases_of_a_surface_source_are_the_direct_waves():
    distance_deg = np.linspace(0.5, 95, 100)
    for echo, direct in [("pP", "P"), ("sP", "P"), ("sS", "S")]:
        assert times(echo, distance_deg, 0) == pytest.approx(
            times(direct, distance_deg, 0), abs=0.002
        )


def test_guided_waves_travel_at_their_group_velocities():
    assert times("Lg", 700 / KM_PER_DEG, 0) == pytest.approx(700 / 3.5)
    assert times("Rg", 30 / KM_PER_DEG, [-1, 0, 3], 1500) == pytest.approx(30 / 3.0)


def test_a_branch_starts_where_it_does_in_taup():
    # This SS branch starts at 28.884°, 15 s ahead of the next, and farther out from either row.
    assert times("SS", [28.87, 28.979388], 243.192182) == pytest.approx([741.62, 729.056], abs=0.05)


def test_moho_reflections_straight_down_take_the_two_way_time():
    assert times("PmP", 0, 10) == pytest.approx(30 / 5.8 + 30 / 6.5, abs=0.002)
    assert times("SmS", 0, 30) == pytest.approx(20 / 3.46 + 20 / 3.85, abs=0.002)


def test_pwp_crosses_the_mean_ocean_twice_in_the_place_of_rock():
    dry = arrivals("pP", [35, 60, 90], [15, 100, 600])
    water_s_km, rock_s_km = (np.sqrt(v**-2 - dry["slowness_s_km"] ** 2) for v in (1.5, 5.8))
    wet_s = dry["travel_time_s"] + 2 * 3.7 * (water_s_km - rock_s_km)
    assert times("pwP", [35, 60, 90], [15, 100, 600]) == pytest.approx(wet_s.to_numpy(), abs=0.005)


@pytest.mark.parametrize("phase", ["PKKPdf", "P'P'df"])
def test_a_ray_that_comes_the_long_way_round_is_earlier_farther_out(phase):
    assert (arrivals(phase, [20, 60, 100], 50)["slowness_s_km"] < 0).all()


# τ0, τ1 and τ2 in ak135 from EllipticiPy 1.0.1, whose surface flattening is 0.5% less than WGS84's.
# Its azimuth is the ray's and ours the station's, so τ1 changes sign for PKKP and P'P'.
@pytest.mark.parametrize(
    ("branch", "distance_deg", "depth_km", "expected_s"),
    [
        ("P", 65, 124, (-0.444, -0.311, -0.604)),
        ("Pn", 3, 150, (-0.113, -0.072, -0.002)),
        ("S", 50, 300, (-0.880, -0.835, -0.724)),
        ("pP", 45, 200, (-0.726, -0.463, -0.317)),
        ("ScP", 40, 500, (-1.205, -0.581, -0.375)),
        ("PP", 110, 50, (-0.507, -0.515, -1.287)),
        ("PKPdf", 150, 600, (-1.944, 1.007, -0.267)),
        ("PKPbc", 150, 10, (-2.142, 0.992, -0.282)),
        ("SKS", 100, 200, (-0.887, 0.984, -1.469)),
        ("SKPbc", 135, 300, (-1.986, 1.262, -0.562)),
        ("PPP", 80, 20, (-0.805, -1.187, -0.997)),
        ("sPKPdf", 140, 100, (-1.940, 1.157, -0.435)),
        ("PKKPbc", 100, 50, (-0.816, -0.493, -1.636)),
        ("P'P'df", 70, 200, (-2.149, -2.965, -1.739)),
    ],
)
def test_ellipticity_agrees_with_an_independent_program(branch, distance_deg, depth_km, expected_s):
    for latitude_deg, azimuth_deg in [(90, 0), (0, 90), (45, 0), (-30, 200)]:
        colatitude, azimuth = np.radians([90 - latitude_deg, azimuth_deg])
        weights = [
            (1 + 3 * np.cos(2 * colatitude)) / 4,
            np.sqrt(3) / 2 * np.sin(2 * colatitude) * np.cos(azimuth),
            np.sqrt(3) / 2 * np.sin(colatitude) ** 2 * np.cos(2 * azimuth),
        ]
        found_s = correction_s(branch, distance_deg, depth_km, latitude_deg, azimuth_deg)
        assert found_s == pytest.approx(np.dot(weights, expected_s), abs=0.015, rel=0.01)


def test_ellipticity_turns_geocentric_angles_into_wgs84_distances():
    rng = np.random.default_rng(4)
    for latitude, east_km, north_km in rng.uniform(-89, 89, (100, 3)):
        station = geodesy.displaced(latitude, 0, east_km, north_km)
        angle_deg, azimuth_deg = geodesy.angle_azimuth(latitude, 0, *station)
        geocentric_deg = geodesy.geocentric_latitude(latitude)
        found_s = times("Pg", angle_deg, 0)[0]
        found_s += correction_s("Pg", angle_deg, 0, geocentric_deg, azimuth_deg)
        true_km, _ = geodesy.distance_azimuth(latitude, 0, *station)
        assert found_s == pytest.approx(true_km / 5.8, abs=0.002)


@pytest.mark.parametrize("model", BUILT_IN)
def test_shipped_tables_are_finite_and_share_one_compiled_type(model):
    from numba import typeof

    tables = load_tables(model)
    assert typeof(tables) == typeof(NO_TABLES)
    assert np.isfinite(tables.nodes).all()
    assert np.isfinite(tables.ellipticity_s).all()


def test_shipped_tables_stay_small():
    assert sum(path.stat().st_size for path in DATA.iterdir()) < 8e6
