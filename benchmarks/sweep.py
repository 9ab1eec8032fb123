"""Random problems from a mine to the globe, to find confident misses and lost minima.

Usage: python benchmarks/sweep.py [PROBLEMS [SEED]]

A confident miss has the truth outside three times its error bars, and no flag. The stricter count
excuses only the flags that warn of such a miss, and none that merely describes the depth.
A lost minimum is a solution twenty times less likely than another that is reached from the truth.
The model is exact and is said to be, so that wide bars hide nothing. The tests use this too.
"""

import sys
import warnings

import numpy as np
import pandas as pd
from scores import print_table
from trials import LAYERS

import hypocentre as hc
from hypocentre.geodesy import displaced, distance_azimuth, unit_vector
from hypocentre.location.batch import make_batch
from hypocentre.location.locate import make_job
from hypocentre.location.origins import origins_table
from hypocentre.location.passes import solve_fully
from hypocentre.location.settings import Settings
from hypocentre.location.solver.records import Place
from hypocentre.location.solving import solve_batch
from hypocentre.tables import as_picks

FAMILIES = ("flat", "tilted", "linear", "borehole", "ring", "one-sided")
EVENTS_PER_NETWORK = 20
WARNINGS = "ambiguous|fragile|no_redundancy|poor_fit|not_converged|epicentre_unresolved"
DEEPEST_SENSOR_KM = 5.0


def draw_sensors(rng, family, count):
    """East, north and down of each sensor, for an aperture of about 1."""
    east, north, down = rng.uniform(-0.5, 0.5, (3, count)) * [[1], [1], [0.01]]
    if family == "tilted":
        down += east * np.tan(np.radians(rng.uniform(10, 40)))
    elif family == "linear":
        north *= rng.choice([0, 0.01, 0.1])
    elif family == "borehole":
        east, north, down = (
            east * rng.choice([0, 0.02, 0.2]),
            north * 0.02,
            rng.uniform(-0.5, 0.5, count),
        )
    elif family == "ring":
        turn = rng.uniform(0, 2 * np.pi, count)
        east, north = np.sin(turn) / 2, np.cos(turn) / 2
    elif family == "one-sided":
        east = 0.75 + east / 2
    cos, sin = np.cos(turn := rng.uniform(0, 2 * np.pi)), np.sin(turn)
    return np.array([east * cos - north * sin, east * sin + north * cos, down])


def draw_network(seed):
    """A description, and the picks, stations, model and truth of some events."""
    rng = np.random.default_rng(seed)
    family, count = FAMILIES[seed % len(FAMILIES)], EVENTS_PER_NETWORK
    widest_km = DEEPEST_SENSOR_KM if family in ("tilted", "borehole") else 10_000
    aperture_km = np.exp(rng.uniform(np.log(0.01), np.log(widest_km)))
    phases = ["P", "S"][: rng.integers(1, 3)]
    sensors_km = aperture_km * draw_sensors(rng, family, rng.integers(5, 41) // len(phases) + 2)
    centre = np.degrees(np.arcsin(rng.uniform(-1, 1))), rng.uniform(-180, 180)
    latitude, longitude = displaced(*centre, *sensors_km[:2])
    stations = pd.DataFrame({"latitude": latitude, "longitude": longitude})
    stations["station"] = "S" + stations.index.astype(str)
    buried = aperture_km <= DEEPEST_SENSOR_KM and (widest_km < 10_000 or rng.random() < 0.5)
    level_km = aperture_km * rng.uniform(0.6, 1.5) * buried
    if buried:
        stations["burial_m"] = 1000 * (level_km + sensors_km[2])
    else:
        stations["elevation_m"] = np.minimum(
            1000 * np.abs(sensors_km[2]), rng.uniform(0, 2000, len(stations))
        )

    # Sources lie above, among and below the sensors, and a quarter of them beyond the network.
    away_km = aperture_km * np.where(
        rng.random(count) < 0.25, rng.uniform(0.6, 1.5, count), rng.uniform(0, 0.5, count)
    )
    turn = rng.uniform(0, 2 * np.pi, count)
    latitude, longitude = displaced(*centre, away_km * np.sin(turn), away_km * np.cos(turn))
    reach_km = min(aperture_km, 40.0) if aperture_km < 500 else rng.choice([40.0, 600.0], count)
    depth_km = level_km + reach_km * rng.uniform(-0.55 * buried, 1, count)
    origins = pd.DataFrame({"latitude": latitude, "longitude": longitude, "depth_km": depth_km})

    model = "ak135"
    if aperture_km < 10 or (aperture_km < 200 and rng.random() < 0.6):
        model = LAYERS.assign(
            depth_km=LAYERS["depth_km"] * min(1, aperture_km / 10) ** rng.integers(2)
        )
    sigma_s = min(0.002 * aperture_km, 0.05 * (1 + aperture_km / 200), 0.5) * rng.uniform(0.4, 1.5)
    picks, truth = hc.simulate(
        stations,
        model,
        origins=origins,
        phases=phases,
        picks_range=(5, 40),
        noise_s=(sigma_s, 2 * sigma_s),
        seed=seed,
    )
    stated, blunders = rng.random(2) < 0.5
    shift_s = sigma_s * rng.uniform(15, 100, len(picks)) * rng.choice([-1, 1], len(picks))
    picks["shift_s"] = shift_s * (rng.random(len(picks)) < 0.1 * blunders)
    picks["time"] += pd.to_timedelta(picks["shift_s"], unit="s").dt.round("us")
    about = {"seed": seed, "family": family, "aperture_km": aperture_km, "stated": stated}
    return about, picks if stated else picks.drop(columns="uncertainty_s"), stations, model, truth


def bars_off(origins, truth):
    """How many times its error bars each solution is from the truth."""
    ends = (
        each[name].to_numpy() for each in (origins, truth) for name in ("latitude", "longitude")
    )
    apart_km, azimuth_deg = distance_azimuth(*ends)
    turn = np.radians(azimuth_deg - origins["major_azimuth_deg"])
    axes = np.cos(turn) / origins["semi_major_km"], np.sin(turn) / origins["semi_minor_km"]
    deeper_km = truth["depth_km"].to_numpy() - origins["depth_km"]
    end_km = origins["depth_max_km"].where(deeper_km > 0, origins["depth_min_km"])
    return np.maximum(
        apart_km * np.hypot(*axes), (deeper_km / (end_km - origins["depth_km"])).abs()
    )


def judge(seed):
    """A row for each event of one random network."""
    about, picks, stations, model, truth = draw_network(seed)
    job = make_job(stations, model, Settings(model_error_pct=0), None)
    batch = make_batch(as_picks(picks), job)
    truth = truth.set_index("event").loc[batch.events].reset_index()
    solved = solve_fully(batch, job)
    starts = Place.zeros(len(truth))
    starts["x"], starts["y"], starts["z"] = unit_vector(truth["latitude"], truth["longitude"]).T
    starts["depth_km"] = truth["depth_km"]
    helped = solve_batch(batch, job, starts=starts)
    origins = origins_table(batch, solved, job)
    table = origins[["event", "status", "n_picks", "n_outliers", "flags"]].assign(**about)
    table["bars_off"] = bars_off(origins, truth)
    table["warned"] = origins["flags"].str.contains(WARNINGS) | (origins["status"] != "located")
    table["confident_miss"] = (table["bars_off"] > 3) & (origins["flags"] == "")
    table["strict_miss"] = (table["bars_off"] > 3) & ~table["warned"]
    table["shortfall"] = helped.origins["evidence"] - solved.origins["evidence"]
    table["lost_minimum"] = (table["shortfall"] > np.log(20)) & (helped.origins["status"] == 0)
    return table


def sweep(problems, seed):
    """Seeds a million apart share no network."""
    seeds = range(1_000_000 * seed, 1_000_000 * seed + problems // EVENTS_PER_NETWORK)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hc.HypocentreWarning)
        return pd.concat(map(judge, seeds), ignore_index=True)


def report(table):
    rows = {
        name: {
            "Problems": f"{len(own):,}",
            "Confident misses": f"{own['confident_miss'].mean():.2%}",
            "By the stricter count": f"{own['strict_miss'].mean():.2%}",
            "Lost minima": f"{own['lost_minimum'].mean():.2%}",
            "With a warning": f"{own['warned'].mean():.0%}",
            "Not located": f"{(own['status'] != 'located').mean():.2%}",
        }
        for name, own in [*table.groupby("family"), ("All", table)]
    }
    print_table("Random problems", "Array", rows)


if __name__ == "__main__":
    given = [int(word) for word in sys.argv[1:]]
    report(sweep(*given, *(20_000, 1)[len(given) :]))
