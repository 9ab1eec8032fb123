"""Faults under a local network in an imperfect Earth, with picks and correlation times."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

import hypocentre as hc
from hypocentre.geodesy import displaced

CENTRE = (42.0, 13.0)
MODEL = pd.DataFrame({"depth_km": [0.0, 3, 7, 14], "vp_km_s": [5.0, 5.6, 6.0, 6.4]})
# Each fault's middle (east, north and down), length and width in km; strike and dip; share.
FAULTS = [((0, 0, 8), 10, 5, 30, 80, 0.6), ((4, -2, 6), 6, 3, 30, 50, 0.4)]


class Case(NamedTuple):
    """`origins` are those to which the `differential` times refer, as a routine catalogue's are."""

    picks: pd.DataFrame
    stations: pd.DataFrame
    differential: pd.DataFrame
    origins: pd.DataFrame
    truth: pd.DataFrame


def placed(points_km):
    """latitude, longitude and depth_km of points east, north and down of the centre."""
    east_km, north_km, depth_km = np.transpose(points_km)
    latitude, longitude = displaced(*CENTRE, east_km, north_km)
    return pd.DataFrame({"latitude": latitude, "longitude": longitude, "depth_km": depth_km})


def network(count=14, radius_km=25.0):
    """Stations on a spiral."""
    turn, away_km = 2.4 * np.arange(count), radius_km * np.sqrt((np.arange(count) + 0.5) / count)
    table = placed(np.c_[away_km * np.sin(turn), away_km * np.cos(turn), 0 * turn]).round(5)
    table.insert(0, "station", [f"S{n:02}" for n in range(1, count + 1)])
    return table.drop(columns="depth_km").assign(elevation_m=0.0)


def on_faults(count, rng):
    """Points on the `FAULTS`, in km."""
    which = rng.choice(len(FAULTS), count, p=[fault[-1] for fault in FAULTS])
    points_km = np.zeros((count, 3))
    for n, (middle_km, length_km, width_km, strike_deg, dip_deg, _) in enumerate(FAULTS):
        strike, dip = np.radians([strike_deg, dip_deg])
        along = np.array([np.sin(strike), np.cos(strike), 0])
        down = np.array([np.cos(strike) * np.cos(dip), -np.sin(strike) * np.cos(dip), np.sin(dip)])
        spots_km = rng.uniform(-0.5, 0.5, ((which == n).sum(), 2)) * [length_km, width_km]
        points_km[which == n] = middle_km + spots_km @ [along, down]
    return points_km


def faults(n_events, *, n_stations=14, partners=4, model=MODEL, model_error_pct=2.0, seed=0):
    """Picks have errors of 0.04 and 0.08 s and 3% of blunders; pairs 5 and 10 ms, and 2% of skips.

    Nine picks in ten are made. Each event is paired with some near it, on 45% of the paths.
    """
    rng, stations = np.random.default_rng(seed), network(n_stations)
    points_km = on_faults(n_events, rng)
    exact, truth = hc.simulate(
        stations,
        model,
        origins=placed(points_km).round(6),
        noise_s=(0, 0),
        model_error_pct=model_error_pct,
        seed=seed,
    )
    event = pd.Index(truth["event"]).get_indexer(exact["event"])
    site, is_s = pd.Index(stations["station"]).get_indexer(exact["station"]), exact["phase"] == "S"
    travel_s = np.zeros((n_events, n_stations, 2))
    travel_s[event, site, is_s.to_numpy(int)] = (
        exact["time"].array - truth["time"].array[event]
    ).total_seconds()

    errors_s = rng.normal(0, 0.04 * (1 + is_s)) + _slips(rng, len(exact), 0.03, 0.5, 3.0)
    times = (exact["time"] + pd.to_timedelta(errors_s, "s")).dt.round("ms")
    picks = exact[["event", "station", "phase"]].assign(time=times)[rng.random(len(exact)) < 0.9]

    late_s = rng.normal(0, 0.1, n_events).round(3)
    origins = placed(points_km + rng.normal(0, [0.4, 0.4, 0.7], points_km.shape)).round(4)
    origins.insert(0, "time", truth["time"] + pd.to_timedelta(late_s, "s").round("ms"))
    origins.insert(0, "event", truth["event"])

    near = KDTree(points_km).query(points_km, min(4 * partners + 1, n_events))[1][:, 1:]
    chosen = rng.permuted(near, axis=1)[:, :partners]
    ends = np.c_[np.arange(n_events).repeat(chosen.shape[1]), chosen.ravel()]
    ends = np.unique(np.sort(ends, axis=1), axis=0)
    pair, site, wave = np.nonzero(rng.random((len(ends), n_stations, 2), np.float32) < 0.45)
    (first, second), counted_s = ends[pair].T, travel_s - late_s[:, None, None]
    dt_s = counted_s[first, site, wave] - counted_s[second, site, wave]
    skips_s = _slips(rng, len(pair), 0.02, 0.08, 0.25)
    differential = pd.DataFrame(
        {
            "event1": pd.Categorical.from_codes(first, truth["event"]),
            "event2": pd.Categorical.from_codes(second, truth["event"]),
            "station": pd.Categorical.from_codes(site, stations["station"]),
            "phase": pd.Categorical.from_codes(wave, ["P", "S"]),
            "dt_s": (dt_s + rng.normal(0, 0.005 * (1 + wave)) + skips_s).round(4),
            "skip_s": skips_s,
        }
    )
    return Case(picks.reset_index(drop=True), stations, differential, origins, truth)


def _slips(rng, count, share, least_s, most_s):
    sizes_s = rng.uniform(least_s, most_s, count) * rng.choice([-1, 1], count)
    return np.where(rng.random(count) < share, sizes_s, 0.0)


def write_case(case, folder):
    """As files, with the differential times in hypoDD's dt.cc."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in ("picks", "stations", "origins", "truth"):
        table = getattr(case, name)
        if "time" in table:
            table = table.assign(time=table["time"].to_numpy("datetime64[ms]").astype(str))
        table.to_csv(folder / f"{name}.csv", index=False)
    MODEL.to_csv(folder / "model.csv", index=False)
    with (folder / "dt.cc").open("w") as file:
        last = None
        for *pair, station, phase, dt_s in case.differential.iloc[:, :5].itertuples(index=False):
            if pair != last:
                file.write("# {} {} 0.0\n".format(*pair))
            file.write(f"{station} {dt_s:.4f} 1 {phase}\n")
            last = pair
