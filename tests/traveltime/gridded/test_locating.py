import io
import pickle
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from grids import FAULTS, FRAME, TILT, as_grid, first_events, placed, tilted_model, tilted_time_s
from pytest import approx
from scores import misses

import hypocentre as hc

SENSORS_KM = [[0, 0, -0.5], [14, 3, 0], [-12, 9, 0], [-6, -15, 0], [8, -13, -1], [3, 18, 0.3]]
START = pd.Timestamp("2022-01-01", tz="UTC")


@pytest.fixture
def model():
    return hc.load_model(tilted_model(), frame=FRAME, spacing_km=3)


def exact_picks(focus_km, sensors_km=SENSORS_KM):
    p_s = tilted_time_s(pd.DataFrame(sensors_km).to_numpy(), pd.Series(focus_km).to_numpy())
    rows = [(str(n), w, r * s) for n, s in enumerate(p_s) for w, r in (("P", 1), ("S", 1.73))]
    picks = pd.DataFrame(rows, columns=["station", "phase", "time"])
    return picks.assign(time=START + pd.to_timedelta(picks["time"], "s"), uncertainty_s=0.01)


def test_the_command_finds_a_focus_and_says_what_it_left_out(run, tmp_path):
    sensors_km = [*SENSORS_KM, [35, 0, 0]]
    exact_picks([4, -3, 9], sensors_km).to_csv(tmp_path / "picks.csv", index=False)
    placed(sensors_km).drop(columns="depth_km").to_csv(tmp_path / "stations.csv", index=False)
    tilted_model().to_csv(tmp_path / "m.csv.gz", index=False)
    words = ["locate", tmp_path / "picks.csv", "-m", tmp_path / "m.csv.gz", "--model-frame", FRAME]
    words += ["--grid-spacing", 3]
    result = run(*words, "-f", "csv", "--residuals", tmp_path / "r.csv")
    found = pd.read_csv(io.StringIO(result.stdout), dtype={"event": str})
    assert misses(found, placed([[4, -3, 9]]).assign(event="1"))["focus_km"].item() < 0.005
    reasons = pd.read_csv(tmp_path / "r.csv").dropna(subset="reason")
    assert reasons[["station", "reason"]].drop_duplicates().to_numpy().tolist() == [
        [6, "station outside the 3-D model"]
    ]


@pytest.mark.parametrize("focus_km", [[33, 0, 9], [0, 0, 34]])
def test_a_focus_beyond_the_edge_is_flagged(model, focus_km):
    picks = pd.concat([exact_picks(focus_km).assign(event="a"), exact_picks([25, 0, 9])])
    origins = hc.locate(picks.fillna({"event": "b"}), placed(SENSORS_KM), model).origins
    assert list(origins["flags"].str.contains("outside_grid")) == [True, False]


def test_a_worker_needs_only_what_it_is_sent(model):
    class Elsewhere(ThreadPoolExecutor):
        def submit(self, task):
            return super().submit(pickle.loads(pickle.dumps(task)))

    with Elsewhere(1) as executor:
        found = hc.locate(exact_picks([4, -3, 9]), placed(SENSORS_KM), model, executor=executor)
    assert found.origins["depth_km"].item() == approx(9, abs=0.005)


def test_simulated_picks_have_the_closed_form(model):
    origins = placed([[4, -3, 9]]).assign(time=START)
    picks = hc.simulate(placed(SENSORS_KM), model, origins=origins, noise_s=(0, 0)).picks
    both = picks.merge(exact_picks([4, -3, 9]), on=["station", "phase"])
    assert (both["time_x"] - both["time_y"]).dt.total_seconds().to_numpy() == approx(
        [0] * 12, abs=0.002
    )


@pytest.mark.xfail(reason="under six stations the learnt speeds take up the central one's delay")
def test_calibration_finds_a_stations_delay(model):
    picks = hc.simulate(placed(SENSORS_KM), model, n_events=60, noise_s=(0.005, 0.005)).picks
    picks["time"] += pd.to_timedelta(0.1 * (picks["station"] == "0"), "s")
    terms = hc.calibrate(picks, placed(SENSORS_KM), model).terms.query("phase == 'P'")
    terms_s = terms.set_index("station")["term_s"]
    assert terms_s["0"] - terms_s.drop("0").mean() == approx(0.1, abs=0.02)


def test_the_section_shows_the_speeds_around_the_focus(model):
    found = hc.locate(exact_picks([4, -3, 9]), placed(SENSORS_KM), model)
    (section,) = (a for a in hc.plot_event(found).axes if "section" in a.get_title("left"))
    labels = [text for text in section.texts if text.get_text().startswith("Vp")]
    assert len(labels) > 2
    for label in labels:
        east_km, depth_km = label.get_position()
        assert float(label.get_text()[3:]) == approx(4.5 + TILT @ [4 + east_km, -3, depth_km], 0.01)


# Tables at twice the default spacing are quicker to build, and no more accurate.
def test_faults_are_found_as_well_as_by_nonlinloc(shared):
    picks, stations, _, truth = first_events(300)
    model = hc.load_model(FAULTS / "model3d.csv.gz", spacing_km=1.8)
    off = misses(hc.locate(picks, stations, model, model_error_pct=0).origins, truth)
    assert off["epicentre_km"].median() <= 0.093
    assert off["depth_km"].median() <= 0.112
    assert off[["in_ellipse", "in_interval"]].mean().between(0.85, 0.95).all()


def test_layers_written_as_a_grid_give_the_layers_solutions(shared):
    picks, stations, layers, _ = first_events(100)
    grid = hc.load_model(as_grid(layers), spacing_km=2.5)
    found = (hc.locate(picks, stations, model).origins for model in (grid, layers))
    assert misses(*found)["focus_km"].median() < 0.030
