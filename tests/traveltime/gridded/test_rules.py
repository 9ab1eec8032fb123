import pickle
import re
import shutil
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from grids import FRAME, placed
from pytest import approx

from hypocentre import HypocentreWarning, InputError, load_model, travel_times
from hypocentre.location.paths import station_times
from hypocentre.phases import LG, PN, P, S
from hypocentre.traveltime.gridded import store

STATIONS = placed([[0, 0, 0.0], [8, 3, 0.5], [-5, -8, 0.0]])
FOCUS = placed([[3, 4, 12.0]])


def nodes(**columns):
    x, y, z = map(np.ravel, np.meshgrid([-10, -6, 0, 4, 10], [-10, -5, 0, 10], [0, 4, 9, 20]))
    return pd.DataFrame({"x_km": x, "y_km": y, "depth_km": z, "vp_km_s": 6.5}).assign(**columns)


def loaded(table, **options):
    return load_model(table, **{"frame": FRAME, "spacing_km": 3} | options)


def files(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("*/*")}


def test_rows_may_come_in_any_order_and_share_one_cache(tables_folder):
    table = nodes(vp_km_s=lambda t: 5 + 0.1 * t["depth_km"] + 0.02 * t["x_km"])
    times = station_times(loaded(table), STATIONS, FOCUS)
    built = files(tables_folder)
    store._held.cache_clear()
    shuffled = pd.concat([table, table[:3]]).sample(frac=1, random_state=0)
    pd.testing.assert_frame_equal(station_times(loaded(shuffled), STATIONS, FOCUS), times)
    assert files(tables_folder) == built


def test_only_the_tables_needed_are_built(tables_folder):
    model = loaded(nodes(vs_km_s=lambda t: 3.5 + 0.01 * t["depth_km"]))
    model.serve(STATIONS, [0, 0, 1, -1, 2], [P, S, P, P, -1])
    before = files(tables_folder)
    assert len(before) == 3
    model.serve(STATIONS[::-1], [0, 1, 2], P)
    assert len(files(tables_folder)) == 4
    assert before.items() <= files(tables_folder).items()


def test_one_ratio_lets_s_use_the_p_table(tables_folder):
    times = station_times(loaded(nodes(), vp_vs=2), STATIONS[:1], FOCUS)
    assert list(times["travel_time_s"]) == approx([2, 4])
    assert len(files(tables_folder)) == 1


def test_a_changed_speed_or_a_damaged_file_is_built_again(tables_folder):
    station_times(loaded(nodes()), STATIONS[:1], FOCUS)
    (path,) = files(tables_folder)
    store._held.cache_clear()
    path.write_bytes(bytes(path.stat().st_size))
    for speed in (6.5, 5.2):
        times = station_times(loaded(nodes(vp_km_s=speed)), STATIONS[:1], FOCUS, ["P"])
        assert times["travel_time_s"][0] == approx(13 / speed)


def test_a_model_travels_without_its_tables_or_any_file(tables_folder):
    model = loaded(nodes())
    model.serve(STATIONS, [0, 1, 2], P)
    sent = pickle.dumps(model)
    shutil.rmtree(tables_folder)
    tables_folder.write_text("not a folder")
    store._held.cache_clear()
    with pytest.warns(HypocentreWarning, match="build them in memory"):
        times = station_times(pickle.loads(sent), STATIONS[:1], FOCUS, ["P"])
    assert times["travel_time_s"][0] == approx(2)
    assert len(sent) < 20_000


def test_tables_that_cannot_fit_are_refused_beforehand(tables_folder, monkeypatch):
    with pytest.raises(InputError, match=r"GB of memory.*--grid-spacing"):
        loaded(nodes(), spacing_km=1e-4).serve(STATIONS, 0, P)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1e6))
    monkeypatch.setattr(store, "memory_bytes", lambda: 1e8)
    many = placed([[x / 10, 0, 0.0] for x in range(40)])
    with pytest.raises(InputError, match=r"40 time tables .* has room for 1 MB"):
        loaded(nodes(), spacing_km=0.3).serve(many, range(40), P)
    assert not files(tables_folder)


def test_what_it_cannot_time_has_a_reason():
    stations = placed([[0, 0, 0.0], [10.1, 0, 0.0], [0, 0, 12.5]])
    shallow = nodes().query("depth_km < 10")
    with pytest.warns(HypocentreWarning, match="timed as the first arrival"):
        reasons = loaded(shallow).serve(stations, [0, 0, 0, 1, 2], [P, PN, LG, P, P]).reasons
    assert {reason: list(np.flatnonzero(rays)) for reason, rays in reasons.items()} == {
        "station outside the 3-D model": [3, 4],
        "a 3-D model has only the first P and S": [2],
    }


def test_speeds_go_on_up_to_a_high_sensor_with_a_warning():
    with pytest.warns(HypocentreWarning, match="above the 3-D model's top"):
        times = station_times(loaded(nodes()), placed([[3, 4, -1.0]]), FOCUS, ["P"])
    assert times["travel_time_s"][0] == approx(2)


def test_a_far_model_serves_stations_outside():
    model, far = loaded(nodes(), beyond=(100, "ak135")), placed([[900, 0, 0.0]])
    expected = station_times("ak135", far, FOCUS)
    pd.testing.assert_frame_equal(station_times(model, far, FOCUS), expected)


@pytest.mark.parametrize("mark", [np.nan, 0.0, "absent"])
def test_holes_take_the_speed_of_their_depth_and_hold_no_focus(mark):
    table = nodes(vp_km_s=lambda t: 5 + 0.1 * t["depth_km"])
    hole = (table["x_km"] >= 4) & (table["depth_km"] <= 4) | (table["x_km"] == -10)
    holed = (
        table[~hole] if mark == "absent" else table.assign(vp_km_s=table.vp_km_s.mask(hole, mark))
    )
    with pytest.warns(HypocentreWarning, match="had no speed"):
        model = loaded(holed)
    foci = placed([[3, 4, 12.0], [7, 0, 2.0]])
    stations = placed([[8, 3, 0.0], [-9, 0, 0.0]])
    with pytest.warns(HypocentreWarning, match="1 origin outside|station outside"):
        times = station_times(model, stations, foci, ["P"])["travel_time_s"]
    whole = station_times(load_model(table[:4].iloc[:, 2:], interpolation="linear"), stations, foci)
    assert times[0] == approx(whole["travel_time_s"][0], abs=1e-3)
    assert times[1:].isna().all()


def test_a_p_and_an_s_grid_make_one_model():
    pair = [nodes(vp_km_s=3.25).sample(frac=1, random_state=1), nodes()]
    assert list(station_times(loaded(pair), STATIONS[:1], FOCUS)["travel_time_s"]) == approx([2, 4])


@pytest.mark.parametrize(
    ("table", "options", "words"),
    [
        (nodes(), {"frame": None}, "--model-frame"),
        (nodes().query("depth_km == 0"), {}, "two nodes or more"),
        (nodes(x_km=lambda t: t.x_km + t.index / 99, y_km=lambda t: t.index), {}, "not on a grid"),
        (pd.concat([nodes(), nodes(vp_km_s=7)[:1]]), {}, "listed again"),
        (nodes(vp_km_s=6500), {}, "km/s"),
        (nodes(vp_km_s=np.nan), {}, "no node"),
        (nodes(vs_km_s=7), {}, "swapped"),
        (nodes(x_km=lambda t: 20 * t.x_km), {"frame": "degrees"}, "cut out the region"),
        (nodes(), {"interpolation": "linear"}, "for flat 1-D models"),
        (nodes(), {"spacing_km": 0}, "positive"),
        ([nodes(), nodes(vp_km_s=3, depth_km=lambda t: t.depth_km + 1)], {}, "same nodes"),
    ],
)
def test_a_bad_grid_is_refused_with_its_cause(table, options, words):
    with pytest.raises(InputError, match=words):
        loaded(table, **options)


def test_times_by_distance_alone_are_refused():
    with pytest.raises(InputError, match="station_times"):
        travel_times(loaded(nodes()), 5, 10)


def test_the_times_command_needs_an_epicentre(run, tmp_path):
    nodes().to_csv(tmp_path / "m.csv", index=False)
    STATIONS[:1].drop(columns="depth_km").to_csv(tmp_path / "s.csv", index=False)
    words = ["times", "-m", tmp_path / "m.csv", "--model-frame", FRAME, "--grid-spacing", 3]
    assert "--epicentre" in run(*words).stderr
    epicentre = "{latitude},{longitude}".format_map(FOCUS.iloc[0])
    words += ["-s", tmp_path / "s.csv", "--epicentre", epicentre, "--depth", 12]
    assert "5 × 4 × 4 nodes, trilinear" in run(*words).stdout
    assert re.search(r"\n0 +P +P +12\.00 +5\.00 .* 2\.000 ", run(*words).stdout)


@pytest.mark.parametrize("scale", [1e-3, 1.0])
def test_sensors_may_be_on_corners_and_a_mine_is_like_a_province(scale):
    table = nodes(depth_km=lambda t: t["depth_km"].replace(20, 12.5))
    table[["x_km", "y_km", "depth_km"]] *= scale
    sensors_km = scale * np.array([[-10, -10, 0], [10, 10, 12.5], [0, 10, 4 + 1e-9], [4, -5, 9]])
    times = station_times(
        loaded(table, spacing_km=3 * scale),
        placed(sensors_km),
        placed(scale * np.array([[3, 4, 12]])),
    )
    expected_s = np.linalg.norm(sensors_km - scale * np.array([3, 4, 12]), axis=1) / 6.5
    assert times["travel_time_s"][::2].to_numpy() == approx(expected_s, rel=1e-5)
