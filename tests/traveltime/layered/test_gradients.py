import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar

from hypocentre import load_model, travel_times


def nodes(depths_km, speeds_km_s):
    return pd.DataFrame({"depth_km": depths_km, "vp_km_s": speeds_km_s, "interpolation": "linear"})


CRUST = nodes([0, 3, 15, 15, 30, 30, 80], [4.0, 5.7, 6.1, 6.5, 6.9, 7.9, 8.2])


def time_s(model, depth_km, distance_km, phase="P", sensor_km=0.0):
    times = travel_times(model, depth_km, distance_km, [phase], elevation_m=-1000 * sensor_km)
    return times["travel_time_s"].to_numpy()


def by_fermat(model, depth_km, distance_km, sensor_km):
    """The least time over paths that reach each depth: max of pX + τ(p), by quadrature."""
    ends = np.sort([depth_km, sensor_km]).round(9)
    fine = np.arange(-2, model["depth_km"].max() + 1, 0.01)
    edges = np.unique(
        np.r_[fine, np.add.outer([*model["depth_km"], *ends], [-1e-6, 0, 1e-6]).ravel()].round(9)
    )
    middle, thickness = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    slowness = 1 / np.interp(middle, model["depth_km"], model["vp_km_s"])
    between = (middle > ends[0]) & (middle < ends[1])

    def total_s(p, crossings):
        vertical = np.sqrt(np.maximum(slowness**2 - p**2, 0))
        return p * distance_km + np.sum(crossings * thickness * vertical)

    most = slowness[between].min()
    best = minimize_scalar(
        lambda p: -total_s(p, between), bounds=(0, most), options={"xatol": 1e-10}
    )
    times = [-best.fun, *([total_s(most, between)] * int(best.x > most - 1e-7))]
    for side in (np.flatnonzero(middle > ends[1]), np.flatnonzero(middle < ends[0])[::-1]):
        least = np.minimum.accumulate(np.r_[most, slowness[side]])
        for step in np.flatnonzero(np.diff(least) < 0):
            p, crossed = least[step + 1], np.r_[np.flatnonzero(between), side[:step], side[:step]]
            vertical = np.sqrt(slowness[crossed] ** 2 - p**2)
            # At the apex, the last step of the staircase would be crossed almost level.
            if np.sum(thickness[crossed] * p / vertical) <= distance_km:
                times.append(p * distance_km + np.sum(thickness[crossed] * vertical))
    return min(times)


@pytest.mark.parametrize("scale", [1e-3, 1.0])
def test_one_gradient_has_the_closed_form(scale):
    depth, sensor, distance = np.random.default_rng(0).uniform(0, [20, 5, 120], (500, 3)).T
    distance[:5], sensor[5:10] = 0, depth[5:10]
    speeds = (4 + 0.1 * depth) * (4 + 0.1 * sensor)
    expected_s = np.arccosh(1 + 0.01 * (distance**2 + (depth - sensor) ** 2) / (2 * speeds)) / 0.1
    model = nodes(scale * np.array([0, 1, 7, 12, 100]), [4, 4.1, 4.7, 5.2, 14])
    ours_s = time_s(model, scale * depth, scale * distance, "P", scale * sensor)
    assert ours_s == approx(scale * expected_s, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_first_arrivals_in_rough_models_obey_fermats_principle(seed):
    """With jumps, slow zones, lids and triplications."""
    rng = np.random.default_rng(seed)
    depths_km = np.r_[0, np.sort(rng.choice(np.arange(1, 14.0), 7))]
    model = nodes(depths_km, 4 + 0.2 * depths_km + rng.uniform(-0.7, 0.7, 8))
    rays = rng.uniform([-1, 0, -1], [14, 70, 6], (15, 3))
    expected_s = [by_fermat(model, *ray) for ray in rays]
    assert time_s(model, *rays.T[:2], "P", rays[:, 2]) == approx(expected_s, abs=1e-3)


def test_derivatives_are_finite_differences():
    depth_km, distance_km = np.random.default_rng(1).uniform([-1, 1], [40, 250], (300, 2)).T
    ours, step_km = travel_times(CRUST, depth_km, distance_km, ["P"], elevation_m=700), 0.002
    for name, down, away in (("slowness_s_km", 0, step_km), ("depth_slowness_s_km", step_km, 0)):
        more_s = time_s(CRUST, depth_km + down, distance_km + away, "P", -0.7)
        less_s = time_s(CRUST, depth_km - down, distance_km - away, "P", -0.7)
        sides = np.diff([less_s, ours["travel_time_s"], more_s], axis=0) / step_km
        assert np.abs(sides - ours[name].to_numpy()).min(axis=0).max() < 5e-4


def test_the_first_arrival_is_the_earliest_named_branch():
    distance_km = np.arange(5.0, 290, 5)
    first = travel_times(CRUST, 8, distance_km, ["S"])
    named_s = [time_s(CRUST, 8, distance_km, phase) for phase in ("Sg", "Sb", "Sn")]
    assert first["travel_time_s"].to_numpy() == approx(np.nanmin(named_s, axis=0))
    assert list(first["phase_used"].unique()) == ["Sg", "Sb", "Sn"]
    assert np.isfinite(named_s[0]).all()


def test_a_gradient_deep_down_leaves_the_layers_times_alone():
    layers = pd.DataFrame({"depth_km": [0, 4, 9, 14, 30], "vp_km_s": [5, 6.2, 5.4, 6.6, 8]})
    deep = pd.concat([layers, nodes([600, 700], [8, 8.001])])
    depth, sensor, distance = np.meshgrid([-1, 0, 4, 7, 9, 11, 30, 40], [0, 10], [0, 5, 60, 250])
    for phase in ("P", "Pg", "Pb", "Sn"):
        expected_s = time_s(layers, depth, distance, phase, sensor)
        ours_s = time_s(deep, depth, distance, phase, sensor)
        assert ours_s == approx(expected_s, abs=1e-5, nan_ok=True)


def test_the_reflection_from_the_moho_comes_from_the_sources_image():
    model = pd.DataFrame({"depth_km": [0, 30], "vp_km_s": [6, 8], "vs_km_s": [3.5, 4.6]})
    times = travel_times(model, 10, [0, 120], ["PmP", "SmS"], elevation_m=1000)
    lengths_km = np.hypot([0, 120], 51)
    assert list(times["travel_time_s"]) == approx([*lengths_km / 6, *lengths_km / 3.5])
    assert times["takeoff_deg"][1] == approx(np.degrees(np.arctan(120 / 51)))
    assert list(times["phase_used"]) == ["PmP", "PmP", "SmS", "SmS"]
    assert np.isnan(time_s(model, 31, 100, "PmP"))
    assert np.isnan(time_s(load_model(vp_km_s=6), 10, 100, "PmP"))


def test_rg_is_a_rayleigh_wave_of_the_shallow_crust():
    assert time_s(load_model(vp_km_s=4, vp_vs=2), 1, 46, "Rg") == approx(46 / (0.92 * 2))
    assert time_s(load_model(vp_km_s=6.5), 1, 45, "Rg") == approx(45 / 3)
    assert np.isnan(time_s(CRUST, 35, 100, "Rg"))
