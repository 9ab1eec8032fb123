import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import brentq

from hypocentre import HypocentreWarning, InputError, load_model, travel_times
from hypocentre.location.paths import trace


def layers(tops_km, speeds_km_s):
    return pd.DataFrame({"depth_km": tops_km, "vp_km_s": speeds_km_s})


CRUST = layers([0, 15, 35], [5.8, 6.6, 8.0])
SLOW_ZONE = layers([0, 4, 9, 14, 30], [5.0, 6.2, 5.4, 6.6, 8.0])
# On each interface, a metre either side of it, in the slow layer, and above the sensor.
DEPTHS_KM = [-1.0, 0.0, 2.0, 3.999, 4.0, 4.001, 9.0, 11.0, 14.0, 22.0, 30.0, 30.001, 45.0]


def time_s(model, depth_km, distance_km, phase="P", elevation_m=0.0):
    times = travel_times(model, depth_km, distance_km, [phase], elevation_m=elevation_m)
    return times["travel_time_s"].to_numpy()


def by_snell(model, depth_km, distance_km, sensor_km):
    """The first arrival, from the textbook sums over layers."""
    tops, slowness = np.r_[-np.inf, model["depth_km"][1:], np.inf], 1 / model["vp_km_s"].to_numpy()

    def crossed(a_km, b_km):
        return np.diff(np.clip(tops, min(a_km, b_km), max(a_km, b_km)))

    def ray(p, thickness_km):
        vertical = np.sqrt(slowness[thickness_km > 0] ** 2 - p**2)
        used = thickness_km[thickness_km > 0]
        return p * np.sum(used / vertical), p * distance_km + np.sum(used * vertical)

    direct = crossed(depth_km, sensor_km)
    most = slowness[direct > 0].min() * (1 - 1e-15)
    times = [ray(brentq(lambda p: ray(p, direct)[0] - distance_km, 0, most, xtol=1e-16), direct)[1]]
    for layer, p in enumerate(slowness):
        level_km = np.clip((depth_km + sensor_km) / 2, tops[layer], tops[layer + 1])
        legs = crossed(depth_km, level_km) + crossed(sensor_km, level_km)
        if (slowness[legs > 0] > p).all() and ray(p, legs)[0] <= distance_km:
            times.append(ray(p, legs)[1])
    return min(times)


def test_a_half_space_has_straight_rays_to_the_true_sensor():
    times = travel_times(load_model(vp_km_s=6, vp_vs=1.5), 3, 3, elevation_m=1000)
    assert list(times["travel_time_s"]) == approx([5 / 6, 5 / 4])
    assert list(times["takeoff_deg"]) == approx([180 - np.degrees(np.arctan(3 / 4))] * 2)


def test_head_waves_have_the_closed_form():
    def delay_s(thickness_km, speed_km_s, refractor_km_s):
        return thickness_km * np.sqrt(speed_km_s**-2 - refractor_km_s**-2)

    times = travel_times(CRUST, 5, 200, ["Pg", "P*", "Pn", "P"])
    pn_s = 200 / 8 + delay_s(25, 5.8, 8) + delay_s(40, 6.6, 8)
    expected_s = [np.hypot(200, 5) / 5.8, 200 / 6.6 + delay_s(25, 5.8, 6.6), pn_s, pn_s]
    assert list(times["travel_time_s"]) == approx(expected_s)
    assert list(times["phase_used"]) == ["Pg", "Pb", "Pn", "Pn"]
    assert times["takeoff_deg"][2] == approx(np.degrees(np.arcsin(5.8 / 8)))


def test_a_head_wave_begins_at_its_critical_distance():
    critical_km = 25 * np.tan(np.arcsin(5.8 / 6.6))
    before, after = time_s(CRUST, 5, critical_km + np.array([-0.01, 0.01]), "Pb")
    assert np.isnan(before)
    assert np.isfinite(after)


@pytest.mark.parametrize("sensor_km", [-1.5, 0.5, 10.0])
def test_first_arrivals_are_those_of_snells_law(sensor_km):
    depth_km, distance_km = map(np.ravel, np.meshgrid(DEPTHS_KM, [0, 0.3, 5, 20, 60, 140, 280]))
    expected_s = [
        by_snell(SLOW_ZONE, *at, sensor_km) for at in zip(depth_km, distance_km, strict=True)
    ]
    ours_s = time_s(SLOW_ZONE, depth_km, distance_km, elevation_m=-1000 * sensor_km)
    assert ours_s == approx(expected_s, abs=1e-5)


@pytest.mark.parametrize("model", [SLOW_ZONE, layers([0, 4, 9], [6.5, 2.0, 6.0])])
def test_a_block_of_rays_to_sensors_in_different_layers_obeys_it_too(model):
    rng = np.random.default_rng(0)
    sensor_km = rng.choice([-1.5, 0.5, 5.0, 10.0], 21)
    latitude = 10 ** rng.uniform(-4, 0.4, len(sensor_km))
    stations = pd.DataFrame(
        {"latitude": latitude, "longitude": 0.0, "elevation_m": -1e3 * sensor_km}
    )
    # Sums of decimals miss an interface by the last bit.
    depths_km = np.r_[DEPTHS_KM, np.nextafter([4.0, 9.0], 99), np.nextafter([4.0, 9.0], 0)]
    focus, site = np.divmod(np.arange(len(depths_km) * len(stations)), len(stations))
    rays = trace(load_model(model).packed, stations, (0.0, 0.0, depths_km), focus, site, 0).paths
    ends = zip(depths_km[focus].round(9), rays["distance_km"], sensor_km[site], strict=True)
    assert rays["travel_time_s"] == approx([by_snell(model, *at) for at in ends], abs=1e-5)


def test_source_and_sensor_can_change_places():
    one_km, other_km, distance_km = np.meshgrid(DEPTHS_KM, DEPTHS_KM, [0.0, 7.0, 55.0, 210.0])
    there_s = time_s(SLOW_ZONE, one_km, distance_km, "S", -1000 * other_km)
    assert there_s == approx(
        time_s(SLOW_ZONE, other_km, distance_km, "S", -1000 * one_km), abs=1e-5
    )


def test_derivatives_are_finite_differences():
    depth_km, distance_km = np.random.default_rng(1).uniform([-1, 1], [40, 250], (300, 2)).T
    ours, step_km = travel_times(SLOW_ZONE, depth_km, distance_km, ["P"], elevation_m=700), 0.002
    for name, down_km, away_km in (
        ("slowness_s_km", 0, step_km),
        ("depth_slowness_s_km", step_km, 0),
    ):
        more_s = time_s(SLOW_ZONE, depth_km + down_km, distance_km + away_km, "P", 700)
        less_s = time_s(SLOW_ZONE, depth_km - down_km, distance_km - away_km, "P", 700)
        # Where one branch overtakes another, the derivative is that of one side.
        sides = np.diff([less_s, ours["travel_time_s"], more_s], axis=0) / step_km
        assert np.abs(sides - ours[name].to_numpy()).min(axis=0).max() < 5e-4


@pytest.mark.parametrize("depth_km", [4.0, 9.0, 14.0, 30.0])
def test_on_an_interface_the_depth_derivative_is_that_from_above(depth_km):
    distance_km = np.array([3.0, 40.0, 200.0])
    on = travel_times(SLOW_ZONE, depth_km, distance_km, ["P"])
    above_s = time_s(SLOW_ZONE, depth_km - 0.01, distance_km)
    slopes = (on["travel_time_s"].to_numpy() - above_s) / 0.01
    assert on["depth_slowness_s_km"].to_numpy() == approx(slopes, abs=5e-4)


def test_a_thousand_equal_layers_are_a_half_space():
    assert time_s(layers(np.arange(1000) / 20, 6.0), 40, 30) == approx(50 / 6)


def test_a_flat_model_is_warned_of_beyond_300_km():
    with pytest.warns(HypocentreWarning, match="beyond 300 km"):
        travel_times(CRUST, 10, 400)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (layers([0, 20, 10], [5, 6, 7]), "depth"),
        (layers([0], [5]).assign(vs_km_s=5), "Vs"),
        (layers([0], [np.nan]), "vp_km_s"),
    ],
)
def test_impossible_layers_are_refused(table, words):
    with pytest.raises(InputError, match=words):
        load_model(table)
