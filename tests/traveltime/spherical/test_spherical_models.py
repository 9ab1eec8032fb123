import sys

import numpy as np
import pandas as pd
import pytest

from hypocentre.errors import HypocentreWarning, InputError
from hypocentre.geodesy import MEAN_RADIUS_KM
from hypocentre.traveltime.model import load_model, travel_times
from hypocentre.traveltime.spherical.models import load_tables, tables_for
from hypocentre.traveltime.spherical.nodes import whole_earth

pytest.importorskip("obspy")
spherical_build = pytest.importorskip("hypocentre.traveltime.spherical.build")

# Uniform shells, in which rays are straight: a crust, a fast lid, a slow zone and a mantle.
SHELLS = [(0, 30, 6.0), (30, 80, 8.0), (80, 200, 7.5), (200, 2900, 9.0)]


@pytest.fixture(scope="module")
def earth():
    rows = [(depth, vp, vp / 1.8) for top, bottom, vp in SHELLS for depth in (top, bottom)]
    rows += [(2900, 8.0, 0.0), (5150, 10.0, 0.0), (5150, 11.0, 3.5), (6371, 11.0, 3.5)]
    table = pd.DataFrame(rows, columns=["depth_km", "vp_km_s", "vs_km_s"], dtype=float)
    return table.assign(boundary="")


@pytest.fixture(scope="module")
def built(earth, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HYPOCENTRE_CACHE", str(tmp_path_factory.mktemp("cache")))
        return load_model(earth)


@pytest.fixture
def builds(monkeypatch, tmp_path):
    """An empty cache, and a builder that only counts its calls."""
    calls = []
    monkeypatch.setenv("HYPOCENTRE_CACHE", str(tmp_path))
    monkeypatch.setattr(
        spherical_build, "build_tables", lambda *_: calls.append(1) or load_tables("jb")
    )
    return calls


def straight_rays(depth_km, turning_km):
    """Distance (km) and time of the down-going P ray that turns at a depth."""
    speed = next(vp for top, bottom, vp in SHELLS if top < turning_km <= bottom)
    ray_s = (MEAN_RADIUS_KM - turning_km) / speed
    angle = time_s = 0.0
    for start_km in (0, depth_km):
        for top, bottom, vp in SHELLS:
            if max(top, start_km) < min(bottom, turning_km):
                radii = MEAN_RADIUS_KM - np.array([min(bottom, turning_km), max(top, start_km)])
                lengths_km = np.sqrt(np.maximum(radii**2 - (ray_s * vp) ** 2, 0))
                angle += np.diff(np.arctan2(lengths_km, ray_s * vp))[0]
                time_s += np.diff(lengths_km)[0] / vp
    return angle * MEAN_RADIUS_KM, time_s


@pytest.mark.parametrize(
    ("phase", "depth_km", "turning_km"),
    [("Pg", 7, 12), ("Pn", 7, 35), ("Pn", 42, 45), ("P", 130, 300), ("P", 555, 1700)],
)
def test_a_users_model_gives_the_closed_form(built, phase, depth_km, turning_km):
    distance_km, time_s = straight_rays(depth_km, turning_km)
    found = travel_times(built, depth_km, distance_km, phase)
    assert found["travel_time_s"][0] == pytest.approx(time_s, abs=0.005)


def test_a_slow_zone_casts_a_shadow(built):
    # From inside the zone, the flattest ray that passes the lid is the last to come straight up.
    ray_s = (MEAN_RADIUS_KM - 80) / 8.0
    legs = [(0, 30, 6.0), (30, 80, 8.0), (80, 130, 7.5)]
    edge_km = MEAN_RADIUS_KM * sum(
        np.diff(np.arcsin(ray_s * vp / (MEAN_RADIUS_KM - np.array([top, bottom]))))[0]
        for top, bottom, vp in legs
    )
    found = travel_times(built, 130, [edge_km - 5, edge_km + 5], "Pn")
    assert found["travel_time_s"].notna().tolist() == [True, False]


def test_a_model_is_built_once_and_again_when_it_changes(earth, builds):
    tables_for(earth)
    assert np.array_equal(tables_for(earth.copy()).nodes, load_tables("jb").nodes)
    assert len(builds) == 1
    tables_for(earth.replace(6.0, 6.1))
    assert len(builds) == 2


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda b: b[:-999], lambda b: b[:500_000] + bytes(9) + b[500_009:]]
)
def test_a_damaged_cache_is_rebuilt(earth, builds, tmp_path, damage):
    tables_for(earth)
    (path,) = tmp_path.glob("models/*")
    path.write_bytes(damage(path.read_bytes()))
    tables_for(earth)
    tables_for(earth)
    assert len(builds) == 2


def test_an_unwritable_cache_is_only_a_warning(earth, builds, tmp_path):
    (tmp_path / "models").touch()
    with pytest.warns(HypocentreWarning, match="HYPOCENTRE_CACHE"):
        tables_for(earth)


def test_without_obspy_the_error_names_the_extra(earth, builds, monkeypatch):
    monkeypatch.delitem(sys.modules, spherical_build.__name__)
    monkeypatch.setitem(sys.modules, "obspy.taup.helper_classes", None)
    with pytest.raises(InputError, match=r"hypocentre\[obspy\]"):
        tables_for(earth)


def test_unnamed_boundaries_are_found(earth):
    named = whole_earth(earth).query("boundary != ''")
    assert named[["boundary", "depth_km", "vp_km_s"]].to_numpy().tolist() == [
        ["mantle", 30, 8],
        ["outer-core", 2900, 8],
        ["inner-core", 5150, 11],
    ]


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda t: t[:4], "to the centre"),
        (lambda t: t[::-1], "out of order"),
        (lambda t: t.drop(columns="vs_km_s"), "vs_km_s"),
        (lambda t: t.replace(6.0, np.nan), "needs numbers"),
        (lambda t: t.replace(6.0, 6000.0), "give km/s"),
        (lambda t: t.replace(6.0 / 1.8, 0.0), "ocean"),
        (lambda t: t.replace({"vs_km_s": {0.0: 1.0}}), "liquid outer core"),
    ],
)
def test_what_is_not_a_whole_earth_is_refused(earth, spoil, words):
    with pytest.raises(InputError, match=words):
        tables_for(spoil(earth))
