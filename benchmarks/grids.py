"""The accuracy and cost of 3-D models, as Markdown tables. The tests use its functions too.

Usage: python benchmarks/grids.py [times] [solutions] [speed] [library]
"""

import os
import sys
import tempfile
import time
import warnings

import numpy as np
import pandas as pd
from scores import DATA, accuracy, misses, print_table, read_set, read_solutions

import hypocentre as hc
from hypocentre import phases
from hypocentre.coordinates.frames import frame_of
from hypocentre.location.paths import station_times, trace

FAULTS, PARKFIELD = DATA / "faults_3d", DATA / "parkfield_3d"
PARKFIELD_FRAME = "35.96,-120.504667,47.2,317.2"
FRAME = "45,10"
TILTED_KM_S, TILT = 4.5, np.array([0.02, -0.015, 0.08])
# NonLinLoc located 300 events of faults_3d in 186 s on one core of the same machine.
NONLINLOC_EVENTS_S = 300 / 186


def times_s(model, stations, origins, rays):
    """For rays with event, station and phase."""
    row = pd.Index(stations["station"]).get_indexer(rays["station"])
    focus = pd.Index(origins["event"]).get_indexer(rays["event"])
    codes = rays["phase"].map(phases.CODES).to_numpy()
    foci = origins["latitude"], origins["longitude"], origins["depth_km"]
    packed = model.serve(stations, row, codes).packed
    return trace(packed, stations, foci, focus, row, codes).paths["travel_time_s"]


def placed(points_km, frame=FRAME):
    """Points of x, y and depth, as a table that serves for origins or for stations."""
    latitude, longitude = frame_of(frame).to_geographic(*np.transpose(points_km)[:2])
    depth_km = np.transpose(points_km)[2]
    table = pd.DataFrame({"latitude": latitude, "longitude": longitude, "depth_km": depth_km})
    return table.assign(station=table.index.astype(str), elevation_m=-1000 * depth_km)


def tilted_model():
    x, y, z = map(np.ravel, np.meshgrid([-30.0, 30.0], [-30.0, 30.0], [-2.0, 30.0]))
    speeds = TILTED_KM_S + TILT @ [x, y, z]
    return pd.DataFrame({"x_km": x, "y_km": y, "depth_km": z, "vp_km_s": speeds})


def tilted_time_s(one_km, other_km):
    """The closed form for a speed that is linear in position."""
    speeds = (TILTED_KM_S + one_km @ TILT) * (TILTED_KM_S + other_km @ TILT)
    squared = TILT @ TILT * np.sum((one_km - other_km) ** 2, axis=-1)
    return np.arccosh(1 + squared / (2 * speeds)) / np.linalg.norm(TILT)


def tilted_errors_s(n_sensors, spacing_km=None):
    """A row for each focus; the last hundred for each sensor are within 100 m or so of it."""
    rng = np.random.default_rng(0)
    sensors_km = rng.uniform([-20, -20, -1.5], [20, 20, 2], (n_sensors, 3))
    close_km = np.repeat(sensors_km, 100, axis=0) + rng.uniform(-0.1, 0.1, (100 * n_sensors, 3))
    foci_km = np.vstack([rng.uniform([-22, -22, 0], [22, 22, 20], (2000, 3)), close_km])
    model = hc.load_model(tilted_model(), frame=FRAME, spacing_km=spacing_km)
    ours = station_times(model, placed(sensors_km), placed(foci_km), ["P"])["travel_time_s"]
    return ours.to_numpy().reshape(-1, n_sensors) - tilted_time_s(foci_km[:, None], sensors_km)


def faults_errors_s(file, n_stations=None, spacing_km=None):
    stations = hc.read_stations(FAULTS / "stations.csv").iloc[:n_stations]
    rays = pd.read_csv(FAULTS / "true_times.csv.gz", dtype={"event": str})
    rays = rays[rays["station"].isin(stations["station"])]
    model = hc.load_model(FAULTS / file, spacing_km=spacing_km)
    truth = read_solutions("faults_3d", "truth")
    return times_s(model, stations, truth, rays) - rays["travel_time_s"].to_numpy()


def parkfield_rays(within_km):
    """The stations, the origins, and hypoDD's P and S times."""
    stations = hc.read_stations(PARKFIELD / "stations.csv")
    origins = read_solutions("parkfield_3d", "origins")
    rays = pd.read_csv(PARKFIELD / "peer_hypodd_3d_times.csv.gz", dtype={"event": str})
    rays = rays.rename(columns={"p_s": "P", "s_s": "S"})
    rays = rays.melt(["event", "station"], var_name="phase", value_name="travel_time_s")
    distance_km = times_s(hc.load_model(vp_km_s=1), stations, origins.assign(depth_km=0), rays)
    near = distance_km / np.where(rays["phase"] == "S", 1.73, 1) <= within_km
    return stations, origins, rays[near]


def parkfield_errors_s(within_km):
    stations, origins, rays = parkfield_rays(within_km)
    model = hc.load_model(PARKFIELD / "model3d.vel", frame=PARKFIELD_FRAME)
    errors_s = times_s(model, stations, origins, rays) - rays["travel_time_s"]
    return errors_s[rays["phase"] == "P"], errors_s[rays["phase"] == "S"]


def as_grid(layers):
    """Constant layers as a 3-D model under the faults_3d network, with jumps a metre thick."""
    tops_km = layers["depth_km"].to_numpy()[1:]
    column = layers.iloc[np.repeat(range(len(layers)), 2)].reset_index(drop=True)
    column["depth_km"] = [-2, *np.column_stack([tops_km - 0.001, tops_km]).ravel(), 30]
    corners = pd.DataFrame({"longitude": [14.6, 14.6, 15.4, 15.4], "latitude": [30.7, 31.3] * 2})
    return column.merge(corners, how="cross")


def first_events(count):
    picks, stations, layers = read_set("faults_3d")
    truth = read_solutions("faults_3d", "truth").iloc[:count]
    return picks[picks["event"].isin(truth["event"])], stations, layers, truth


def _cells(errors_s):
    sizes_ms = 1000 * np.abs(np.ravel(errors_s))
    quantiles = {f"{pct}%, ms": f"{np.percentile(sizes_ms, pct):.2f}" for pct in (50, 95, 99)}
    return {"Rays": f"{sizes_ms.size:,}", "Mean, ms": f"{1000 * np.mean(errors_s):.2f}"} | quantiles


def times():
    tilted, (p, s) = tilted_errors_s(4), parkfield_errors_s(30)
    close = [tilted[2000 + 100 * sensor :, sensor][:100] for sensor in range(4)]
    rows = {
        "Tilted gradient": tilted,
        "The same, within a cell of the sensor": close,
        "`faults_3d`, table of nodes": faults_errors_s("model3d.csv.gz"),
        "`faults_3d`, NonLinLoc grids": faults_errors_s("nonlinloc/model.P.mod.hdr"),
        "`parkfield_3d` within 30 km, P": p,
        "The same, S": s,
    }
    print_table("Our time less the reference", "Model", {k: _cells(v) for k, v in rows.items()})


def solutions():
    picks, stations, layers, truth = first_events(300)
    found = {
        label: hc.locate(picks, stations, model, model_error_pct=0).origins
        for label, model in (
            ("True model", FAULTS / "model3d.csv.gz"),
            ("Layers", layers),
            ("Layers as a grid", as_grid(layers)),
        )
    }
    found["NonLinLoc, true model"] = read_solutions("faults_3d", "peer_nonlinloc_3d")
    rows = {label: accuracy(origins, truth) for label, origins in found.items()}
    print_table("faults_3d, first 300 events (median / 90th percentile)", "Model", rows)
    apart_m = 1000 * misses(found["Layers as a grid"], found["Layers"])["focus_km"]
    print(f"\nLayers as a grid, from layers: median {apart_m.median():.0f} m")


def _timed(work, repeats=1):
    """The least wall and CPU seconds."""
    costs = []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        work()
        costs.append((time.perf_counter() - wall, time.process_time() - cpu))
    return np.min(costs, axis=0)


def speed():
    picks, stations, layers, truth = first_events(1500)
    copies = [picks.assign(event=picks["event"] + f"-{copy}") for copy in range(8)]
    picks, n_events = pd.concat(copies, ignore_index=True), 8 * len(truth)
    models = {
        "Layers": hc.load_model(layers),
        "Gradients": hc.load_model(layers, interpolation="linear"),
        "3-D": hc.load_model(FAULTS / "model3d.csv.gz"),
    }
    # Compile, and then build in an empty cache.
    hc.locate(picks.iloc[:30], stations, layers)
    hc.load_model(FAULTS / "model3d.csv.gz", spacing_km=9).serve(stations, 0, 0)
    with tempfile.TemporaryDirectory() as os.environ["HYPOCENTRE_CACHE"]:
        rays = np.repeat(range(len(stations)), 2), [phases.P, phases.S] * len(stations)
        wall_s, cpu_s = _timed(lambda: models["3-D"].serve(stations, *rays))
        print(f"\n48 tables: {wall_s:.1f} s, and {cpu_s:.1f} s of CPU")
        costs = {
            label: _timed(lambda model=model: hc.locate(picks, stations, model), 3)
            for label, model in models.items()
        }
    del os.environ["HYPOCENTRE_CACHE"]
    rows = {
        label: {
            "Wall, s": f"{wall_s:.2f}",
            "CPU, s": f"{cpu_s:.2f}",
            "Speed beside layers": f"{costs['Layers'][1] / cpu_s:.2f}",
            "Times NonLinLoc": f"{n_events / cpu_s / NONLINLOC_EVENTS_S:,.0f}",
        }
        for label, (wall_s, cpu_s) in costs.items()
    }
    print_table(f"faults_3d repeated to {n_events:,} events; ratios by CPU", "Model", rows)


def _by_eikonalfm(grid, station, foci, ends_km, steps_km):
    import eikonalfm
    from scipy.interpolate import RegularGridInterpolator

    place = grid.from_geographic(station["latitude"], station["longitude"])
    sensor = np.array([*place, -station["elevation_m"] / 1000])
    first, last = np.floor((np.array(ends_km) - sensor) / steps_km).astype(int)
    x, y, z = (sensor[n] + steps_km[n] * np.arange(first[n], last[n] + 1) for n in range(3))
    speeds = grid.sampled(grid.speeds_km_s[0], *np.meshgrid(x, y, indexing="ij"), z)
    tau = eikonalfm.factored_fast_marching(speeds.astype(float), -first, steps_km, 2)
    at = np.column_stack([*grid.from_geographic(foci.latitude, foci.longitude), foci.depth_km])
    return RegularGridInterpolator((x, y, z), tau)(at) * np.linalg.norm(at - sensor, axis=1)


def library():
    """eikonalfm has even steps, so a million nodes buy either detail or reach."""
    stations, origins, rays = parkfield_rays(20)
    model = hc.load_model(PARKFIELD / "model3d.vel", frame=PARKFIELD_FRAME)
    rays = rays[(rays["phase"] == "P") & rays["station"].isin(rays["station"].unique()[:5])]
    rays = rays.sort_values("station")
    found = {"Ours, reaching 600 km": times_s(model, stations, origins, rays)}
    stations, origins = stations.set_index("station"), origins.set_index("event")
    for label, *box in (
        ("the model's middle", [[-41, -37, -2], [60, 51, 26]], [0.8, 0.8, 0.4]),
        ("the network's 150 km", [[-150, -150, -2], [150, 150, 30]], [2.3, 2.3, 0.5]),
    ):
        found[f"eikonalfm, {label}"] = np.concatenate(
            [
                _by_eikonalfm(model.volume.grid, stations.loc[name], origins.loc[own.event], *box)
                for name, own in rays.groupby("station")
            ]
        )
    rows = {label: _cells(times - rays["travel_time_s"]) for label, times in found.items()}
    print_table("parkfield_3d, P within 20 km at five stations, less hypoDD's", "Solver", rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", hc.HypocentreWarning)
    parts = {part.__name__: part for part in (times, solutions, speed, library)}
    for name in sys.argv[1:] or parts:
        parts[name]()
