"""Random problems from a mine to the globe, to find confident misses and lost minima.

Usage: python benchmarks/sweep.py [PROBLEMS [SEED]]

A confident miss has the truth outside three times its error bars, and no flag. The stricter count
excuses only the flags that warn of such a miss, and none that merely describes the depth.
A lost minimum is a solution twenty times less likely than another that is reached from the truth.

In the first half the model is exact and is said to be, so that wide bars hide nothing. In the
second the settings are the defaults, and the model is wrong by up to 20%. The tests use this too.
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
    picks, stated = with_blunders(rng, picks, sigma_s)
    about = {"seed": seed, "family": family, "aperture_km": aperture_km, "stated": stated}
    return about, picks, stations, model, truth


def draw_field(seed):
    """As `draw_network`, with a wrong model. Two networks in eight are `draw_spread`'s."""
    rng, turn = np.random.default_rng([seed, 1]), seed % 8
    if turn >= len(FAMILIES):
        about, picks, stations, earth, truth = draw_spread(rng, on_a_line=turn == 7)
        about["seed"] = seed
    else:
        about, picks, stations, earth, truth = draw_network(seed // 8 * len(FAMILIES) + turn)
    wrong = np.exp(rng.uniform(np.log(0.02), np.log(0.2)))
    about["wrong"] = wrong = min(wrong, 0.02) if isinstance(earth, str) else wrong

    # Rock that is slower to one side, and under some stations, stretches the travel times.
    picks = picks.merge(truth[["event", "time"]], on="event", suffixes=("", "_origin"))
    travel_s = (picks["time"] - picks.pop("time_origin")).dt.total_seconds() - picks["shift_s"]
    side = unit_vector(stations["latitude"], stations["longitude"]) @ rng.normal(size=3)
    stretch = (side - side.mean()) / (side.std() + 1e-12) + rng.normal(size=len(stations)) / 2
    stretch = picks["station"].map(dict(zip(stations["station"], stretch, strict=True)))
    picks["time"] += pd.to_timedelta(travel_s * stretch * wrong / 4, unit="s").dt.round("us")
    if isinstance(earth, str):
        return about, picks, stations, earth, truth

    # The model has other speeds and depths, and often layers where the Earth has gradients.
    speeds = np.exp(wrong * rng.normal(size=len(earth)) / 2)
    model = earth.assign(
        depth_km=earth["depth_km"] * np.exp(2 * wrong * rng.normal()),
        **{name: earth[name] * speeds for name in ("vp_km_s", "vs_km_s")},
    )
    if "interpolation" in model and rng.random() < 0.7:
        below = model.drop(columns="interpolation").shift(-1).ffill()
        model = (model[below.columns] + below) / 2
        model["depth_km"] = earth["depth_km"]
    return about, picks, stations, model, truth


def draw_spread(rng, on_a_line):
    """Shots among geophones, over soil whose speed rises up to twentyfold within a few metres."""
    count, length_km = EVENTS_PER_NETWORK, np.exp(rng.uniform(np.log(0.02), np.log(1)))
    n_sensors = rng.integers(12, 97)
    sensors_km = length_km * rng.uniform(-0.5, 0.5, (2, n_sensors))
    if on_a_line:
        sensors_km = length_km * np.outer([1, 0], np.linspace(-0.5, 0.5, n_sensors))
    # Half of the shots are beside a sensor, some are past the end, and most are at the surface.
    shots_km = length_km * rng.uniform(-0.6, 0.6, (2, count)) * [[1], [0.02 if on_a_line else 1]]
    beside_km = sensors_km[:, rng.integers(n_sensors, size=count)]
    beside_km += length_km * rng.normal(size=(2, count)) * rng.choice([0, 0.002], count)
    shots_km = np.where(rng.random(count) < 0.5, beside_km, shots_km)
    depth_km = length_km * rng.uniform(0, 0.1, count) * (rng.random(count) < 0.25)

    centre = np.degrees(np.arcsin(rng.uniform(-1, 1))), rng.uniform(-180, 180)
    cos, sin = np.cos(turn := rng.uniform(0, 2 * np.pi)), np.sin(turn)
    stations, origins = (
        pd.DataFrame(
            np.transpose(displaced(*centre, *np.array([[cos, -sin], [sin, cos]]) @ places_km)),
            columns=["latitude", "longitude"],
        )
        for places_km in (sensors_km, shots_km)
    )
    stations["station"], origins["depth_km"] = "G" + stations.index.astype(str), depth_km
    vp_km_s = np.geomspace(rng.uniform(0.2, 0.8), rng.uniform(2, 4.5), 4)
    earth = pd.DataFrame({"vp_km_s": vp_km_s, "vs_km_s": vp_km_s / 2})
    earth["depth_km"] = length_km * rng.uniform(0.05, 0.25) * np.array([0, 0.1, 0.35, 1])
    earth = earth.assign(interpolation="linear") if rng.random() < 0.7 else earth
    sigma_s = 0.01 * length_km * rng.uniform(0.3, 1.5)
    picks, truth = hc.simulate(
        stations,
        earth,
        origins=origins,
        phases=["P"],
        picks_range=(n_sensors // 2, n_sensors),
        noise_s=(sigma_s, 2 * sigma_s),
        seed=rng.integers(2**31),
    )
    picks, stated = with_blunders(rng, picks, sigma_s)
    about = {"family": "dense line" if on_a_line else "dense patch", "stated": stated}
    return about | {"aperture_km": length_km}, picks, stations, earth, truth


def with_blunders(rng, picks, sigma_s):
    """Half of the networks have a blunder in one pick of ten, and half state their errors."""
    stated, blunders = rng.random(2) < 0.5
    shift_s = sigma_s * rng.uniform(15, 100, len(picks)) * rng.choice([-1, 1], len(picks))
    picks["shift_s"] = shift_s * (rng.random(len(picks)) < 0.1 * blunders)
    picks["time"] += pd.to_timedelta(picks["shift_s"], unit="s").dt.round("us")
    return picks if stated else picks.drop(columns="uncertainty_s"), stated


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


def compared(picks, stations, model, truth, **options):
    """The origins, and the truth in their order.

    `shortfall` is the log of how much likelier the solution is that a start at the truth gives.
    """
    job = make_job(stations, model, Settings(**options), None)
    batch = make_batch(as_picks(picks), job)
    truth = truth.set_index("event").loc[batch.events].rename_axis("event").reset_index()
    solved = solve_fully(batch, job)
    starts = Place.zeros(len(truth))
    starts["x"], starts["y"], starts["z"] = unit_vector(truth["latitude"], truth["longitude"]).T
    starts["depth_km"] = truth["depth_km"]
    helped = solve_batch(batch, job, starts=starts).origins
    shortfall = np.where(helped["status"] == 0, helped["evidence"] - solved.origins["evidence"], 0)
    return origins_table(batch, solved, job).assign(shortfall=shortfall), truth


def judge(seed, wrong=False):
    """A row for each event of one random network."""
    about, picks, stations, model, truth = draw_field(seed) if wrong else draw_network(seed)
    origins, truth = compared(picks, stations, model, truth, model_error_pct=None if wrong else 0)
    table = origins[["event", "status", "n_picks", "n_outliers", "flags", "shortfall"]]
    table = table.assign(**about, bars_off=bars_off(origins, truth))
    table["warned"] = origins["flags"].str.contains(WARNINGS) | (origins["status"] != "located")
    table["confident_miss"] = (table["bars_off"] > 3) & (origins["flags"] == "")
    table["strict_miss"] = (table["bars_off"] > 3) & ~table["warned"]
    table["lost_minimum"] = table["shortfall"] > np.log(20)
    return table


def sweep(problems, seed, wrong=False):
    """Seeds a million apart share no network."""
    seeds = range(1_000_000 * seed, 1_000_000 * seed + problems // EVENTS_PER_NETWORK)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hc.HypocentreWarning)
        return pd.concat([judge(each, wrong) for each in seeds], ignore_index=True)


def report(title, table):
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
    print_table(title, "Array", rows)


if __name__ == "__main__":
    given = [int(word) for word in sys.argv[1:]]
    problems, seed = *given, *(20_000, 1)[len(given) :]
    report("Exact models", sweep(problems, seed))
    report("Wrong models", sweep(problems, seed, wrong=True))
