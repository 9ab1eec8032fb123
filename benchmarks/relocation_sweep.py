"""Random small catalogues, to find where `relocate` is worse than `locate` or its bars fail.

    python benchmarks/relocation_sweep.py [--count N] [--seed FIRST]

A catalogue has 5 to 300 events under 3 to 30 stations, from repeaters to scattered ones, from the
surface down, on land or under the sea, and from a mine to a region. It may have a wrong model,
correlation times with errors that belong to the waveforms, a clock that steps, and poor origins.
"""

import argparse
import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd
from relocation_cases import MODEL, placed
from relocation_scores import compared, held_absolute, held_relative
from scipy.spatial import KDTree

import hypocentre as hc

WORSE = 1.5


class Drawn(NamedTuple):
    inputs: tuple
    pairs: dict
    truth: pd.DataFrame
    near_km: float
    words: str


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def draw(seed, most_events=300):
    rng = np.random.default_rng(seed)
    n_events, n_stations = round(log_uniform(rng, 5, most_events)), int(rng.integers(3, 31))
    radius_km, spread = log_uniform(rng, 0.3, 100), log_uniform(rng, 0.002, 0.7)
    scale, sea, shallow = radius_km / 25, rng.random() < 0.2, rng.random() < 0.25
    floor_km, slope = (0.1 * radius_km * min(1, 1 / scale), 0.05) if sea else (0.0, 0.0)

    def ground_km(east_km):
        return floor_km * (1 + slope * east_km / (0.1 * radius_km))

    sites_km = rng.uniform(-radius_km, radius_km, (n_stations, 2))
    stations = placed(np.c_[sites_km, ground_km(sites_km[:, 0])])
    stations = stations.assign(
        station=[f"S{n}" for n in range(n_stations)], elevation_m=-1000 * stations.pop("depth_km")
    )
    middle = np.append(
        rng.uniform(-0.5, 0.5, 2),
        0.02 if shallow else rng.uniform(0.15, 0.5) / max(scale, 1) ** 0.5,
    )
    foci_km = radius_km * (middle + spread * rng.uniform(-1, 1, (n_events, 3)) * [1, 1, 0.4])
    foci_km[:, 2] = np.abs(foci_km[:, 2]) + ground_km(foci_km[:, 0])

    # The Earth is smooth or layered; the user's model has layers, and may be several percent off.
    true = MODEL.assign(
        depth_km=floor_km + MODEL["depth_km"] * scale, vs_km_s=MODEL["vp_km_s"] / 1.73
    )
    wrong = rng.choice([0.0, 0.02, 0.06])
    model = true * np.append(1, 1 + wrong * (rng.normal() + rng.normal(0, 0.3, 2)))
    if smooth := rng.random() < 0.6:
        true = true.assign(
            depth_km=true["depth_km"] + np.array([0, 2, 3.5, 5]) * scale, interpolation="linear"
        )
        true.loc[0, ["vp_km_s", "vs_km_s"]] *= 0.94
    rough_pct = rng.choice([0.5, 2.0, 3.0])
    exact, truth = hc.simulate(
        stations,
        true,
        origins=placed(foci_km),
        noise_s=(0, 0),
        model_error_pct=rough_pct,
        seed=seed,
    )
    exact = exact[["event", "station", "phase", "time"]]
    event, is_s = (
        pd.Index(truth["event"]).get_indexer(exact["event"]),
        (exact["phase"] == "S").to_numpy(),
    )
    sigma_s = log_uniform(rng, 0.015, 0.08) * min(scale, 2) * (1 + is_s)
    stepped = rng.random() < 0.2
    clock_s = (
        stepped
        * log_uniform(rng, 0.01, 0.5)
        * min(scale, 1)
        * ((exact["station"] == "S0") & (event >= n_events // 2))
    )
    blunders_s = (rng.random(len(exact)) < 0.03) * rng.normal(0, 25 * sigma_s)
    late = pd.to_timedelta(sigma_s * rng.standard_t(5, len(exact)) + blunders_s + clock_s, "s")
    picks = exact.assign(time=(exact["time"] + late).dt.round("us"))[
        rng.random(len(exact)) < rng.uniform(0.6, 1)
    ]

    pairs, shared = {}, rng.choice([0.0, 0.1])
    if rng.random() < 0.5:
        off_s = rng.normal(0, 0.1 * scale, n_events)
        origins = placed(
            foci_km + rng.choice([0.02, 0.2]) * radius_km * rng.normal(size=foci_km.shape)
        )
        origins = origins.assign(
            event=truth["event"], time=truth["time"] + pd.to_timedelta(off_s, "s").round("us")
        )
        travel_s = (exact["time"].array - origins["time"].array[event]).total_seconds()
        times = exact.assign(
            at=event, sigma_s=sigma_s / 10, s=travel_s + clock_s + shared * rng.normal(0, sigma_s)
        )
        near = KDTree(foci_km).query(foci_km, min(7, n_events))[1][:, 1:]
        ends = np.unique(
            np.sort(np.c_[np.arange(n_events).repeat(near.shape[1]), near.ravel()]), axis=0
        )
        both = pd.DataFrame(ends, columns=["at", "other"]).merge(times, on="at")
        both = both.merge(
            times,
            left_on=["other", "station", "phase"],
            right_on=["at", "station", "phase"],
            suffixes=("1", "2"),
        )
        both = both[rng.random(len(both)) < 0.6]
        dt_s = both["s1"] - both["s2"] + rng.normal(0, both["sigma_s1"])
        pairs = {
            "differential": both[["event1", "event2", "station", "phase"]].assign(dt_s=dt_s),
            "origins": origins,
        }
    traits = {
        "sea": sea,
        "shallow": shallow,
        "smooth": smooth,
        "clock": stepped,
        "pairs": pairs,
        "shared": pairs and shared,
    }
    words = f"{n_events} events, {n_stations} stations, {radius_km:.2g} km, spread {spread:.2g}"
    words += f", wrong {wrong:.0%}, rough {rough_pct}%"
    return Drawn(
        (picks, stations, model),
        pairs,
        truth,
        2 * scale,
        " ".join([words, *filter(traits.get, traits)]),
    )


def trial(seed, most_events=300):
    """How many times worse than `locate`; whether anything was said; the four coverages; words."""
    drawn = draw(seed, most_events)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hc.HypocentreWarning)
        found = hc.relocate(*drawn.inputs, **drawn.pairs, jobs=1)
    moved = found.origins[
        (found.origins["cluster"] > 0) & ~found.origins["flags"].str.contains("from_origin")
    ]
    if len(moved) < 2:
        return 1.0, bool(found.doubts), *[np.nan] * 4, drawn.words
    before_km, after_km = (
        np.median(np.linalg.norm(compared(each.loc[moved.index], drawn.truth)[1], axis=1))
        for each in (found.start, found.origins)
    )
    relative = held_relative(moved, drawn.truth, drawn.near_km)
    held = (
        *held_absolute(moved, drawn.truth).mean(0),
        *(relative.mean(0) if len(relative) else [np.nan] * 2),
    )
    return after_km / before_km, bool(found.doubts), *held, drawn.words


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0, help="of the first catalogue")
    given, rows = parser.parse_args(), []
    for seed in range(given.seed, given.seed + given.count):
        rows.append(row := trial(seed))
        print(seed, *np.round(np.array(row[:-1], float), 2), row[-1], flush=True)
    ratio, doubted, *held = np.array([row[:-1] for row in rows], float).T
    print(
        f"Median error over that of locate: {np.median(ratio):.2f}; doubted: {doubted.mean():.1%}"
    )
    print(
        f"Over {WORSE} times worse with no warning: {((ratio > WORSE) & (doubted == 0)).mean():.1%}"
    )
    print(
        "Held: absolute {:.0%} / {:.0%}, relative {:.0%} / {:.0%}".format(*np.nanmean(held, axis=1))
    )


if __name__ == "__main__":
    main()
