import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from hypocentre import InputError, travel_times
from hypocentre.geodesy import KM_PER_DEG
from hypocentre.traveltime.curves.models import BUILT_IN, built_in_curves, curve_depths, pack_curves


def curves(*rows):
    columns = ["phase", "depth_km", "min_deg", "max_deg", "c0", "c1", "c2", "c3"]
    return pd.DataFrame(rows, columns=columns[: len(rows[0])])


def arrival(model, phase, distance_deg, depth_km=0.0):
    return travel_times(model, depth_km, distance_deg * KM_PER_DEG, [phase]).iloc[0]


def test_valles_law():
    assert travel_times("valle-pn", 10, 800, ["Pn"])["travel_time_s"][0] == approx(800 / 8 + 11)


def test_a_cubic_and_its_slope():
    found = arrival(curves(("P", np.nan, 0, 10, 1, 14, -0.1, 0.01)), "P", 2)
    assert found["travel_time_s"] == approx(1 + 28 - 0.4 + 0.08)
    assert found["slowness_s_km"] * KM_PER_DEG == approx(14 - 0.4 + 0.12)
    assert found["depth_slowness_s_km"] == 0


@pytest.mark.parametrize(
    ("phase", "distance_deg", "time_s", "used"),
    [
        ("P", 1, 20, "Pg"),
        ("P", 2, 36, "Pn"),
        ("Pg", 2, 40, "Pg"),
        ("Pg", 4, np.nan, ""),
        ("Pn", 0.5, np.nan, ""),
        ("S", 1, 35, "Sb"),
        ("P", 12, np.nan, ""),
        ("PcP", 12, 524, "PcP"),
    ],
)
def test_first_arrivals_and_ranges(phase, distance_deg, time_s, used):
    model = curves(
        ("Pg", np.nan, 0, 3, 0, 20),
        ("Pn", np.nan, 0.9, 10, 8, 14),
        ("S*", np.nan, 0, 3, 5, 30),
        ("PcP", np.nan, 0, 40, 500, 2),
    )
    found = arrival(model, phase, distance_deg)
    assert found["travel_time_s"] == approx(time_s, nan_ok=True)
    assert found["phase_used"] == used


@pytest.mark.parametrize(
    ("distance_deg", "depth_km", "time_s", "slope_s_km"),
    [
        (1, 15, 21.5, 0.3),  # Both depths on their first branch.
        (3, 15, 55.5, -0.1),  # Only the deeper one is on its second.
        (1, 0, 20, 0),
        (1, 50, 23, 0),
        (1, 10, 20, 0.3),
        (9, 15, np.nan, np.nan),  # The deeper curve has ended.
        (9, 10, 140, 0),
    ],
)
def test_interpolation_in_depth(distance_deg, depth_km, time_s, slope_s_km):
    model = curves(
        ("P", 10, 0, 10, 2, 18),
        ("P", 10, 0, 10, 14, 14),
        ("P", 20, 0, 8, 5, 18),
        ("P", 20, 0, 8, 13, 14),
    )
    found = arrival(model, "P", distance_deg, depth_km)
    assert found["travel_time_s"] == approx(time_s, nan_ok=True)
    assert found["depth_slowness_s_km"] == approx(slope_s_km, nan_ok=True)


def test_only_central_italy_resolves_depth():
    resolving = [name for name in BUILT_IN if curve_depths(built_in_curves(name))[2]]
    assert resolving == ["central-italy"]
    assert curve_depths(built_in_curves("sicily-1974"))[:2] == (5, 60)
    assert np.isnan(curve_depths(built_in_curves("valle-pn"))[:2]).all()


@pytest.mark.parametrize("depth_km", [0.4, 2.7, 6, 14, 24])
@pytest.mark.parametrize("takeoff_deg", [85, 95, 120, 175])
def test_gradient_pg_against_a_traced_ray(depth_km, takeoff_deg):
    def slowness(position):
        return np.sqrt(1 - 14.6531 * (1 - position @ position / 6371**2)) / 5.46

    def step(_, state):
        position, direction = state[:2], state[2:4]
        gradient = 14.6531 * position / (6371 * 5.46) ** 2 / slowness(position)
        return [*direction / slowness(position), *gradient, slowness(position)]

    def surface(_, state):
        return np.hypot(*state[:2]) - 6371

    surface.terminal = True
    focus, angle = np.array([0, 6371 - depth_km]), np.radians(takeoff_deg)
    start = [*focus, *slowness(focus) * np.array([np.sin(angle), -np.cos(angle)]), 0]
    x, y, _, _, time_s = solve_ivp(step, (0, 400), start, events=surface, rtol=1e-10).y[:, -1]
    found = arrival("central-italy", "Pg", np.degrees(np.arctan2(x, y)), depth_km)
    assert found["travel_time_s"] == approx(time_s, abs=0.03)


def test_gradient_pg_ends_at_the_published_limit():
    times = travel_times("central-italy", 5, [279.6, 279.8], ["Pg"])
    assert list(times["travel_time_s"].isna()) == [False, True]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("Px", 1, 0, 9, 1, 14)], "'Px' is not known"),
        ([("Pn", 1, 0, 9, 1, 14), ("PN", np.nan, 0, 9, 1, 14)], "row 2.*give all or none"),
    ],
)
def test_bad_tables(rows, message):
    with pytest.raises(InputError, match=message):
        pack_curves(curves(*rows))
