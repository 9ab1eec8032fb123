"""Errors and error bars where the model is not exact, as Markdown tables.

Usage: python benchmarks/real_earth.py [rough] [calibrated] [faults] [halves] [known] [directions]
"""

import sys
import warnings

import numpy as np
import pandas as pd
from scores import DATA, misses, print_table, read_set, read_solutions

import hypocentre as hc
from hypocentre.geodesy import distance_azimuth

FEWEST_IN_A_HALF = 8
POOLED = ("wells_far", "alaska_interior_far", "mangyshlak", "dprk", "spitak")
OTHER_SITES = ("wells", "hukkakero", "thin_wells", "thin_alaska_interior", "thin_tele")


def scored(origins, truth):
    """`misses`, with each event's semi-major axis."""
    return misses(origins, truth).join(origins.set_index("event")["semi_major_km"])


def cells(off):
    ratio = off["semi_major_km"].median() / off["epicentre_km"].median()
    return {
        "Events": str(len(off)),
        "Epicentre, km": "{:.2f} / {:.2f}".format(*off["epicentre_km"].quantile([0.5, 0.9])),
        "Depth, km": "{:.2f} / {:.2f}".format(*off["depth_km"].quantile([0.5, 0.9])),
        "Over 100 km off": str((~(off["epicentre_km"] <= 100)).sum()),
        "In ellipse / interval": "{:.1%} / {:.1%}".format(
            *off[["in_ellipse", "in_interval"]].mean()
        ),
        "Semi-major / error": f"{ratio:.2f}",
    }


def rough_misses(solve):
    """Of all the imperfect Earths together."""
    names = [f"rough_earths/{each.name}" for each in sorted(DATA.glob("rough_earths/[0-9]*"))]
    return pd.concat(
        scored(solve(*read_set(name)).origins, read_solutions(name, "truth")) for name in names
    )


def with_terms(*data):
    return hc.calibrate(*data).locations


def rough():
    print_table("Imperfect Earths", "", {"`locate`": cells(rough_misses(hc.locate))})


def calibrated():
    print_table("Imperfect Earths", "", {"After `calibrate`": cells(rough_misses(with_terms))})


def faults():
    data, truth = read_set("faults_3d"), read_solutions("faults_3d", "truth")
    solvers = {"`locate`": hc.locate, "After `calibrate`": with_terms}
    rows = {name: cells(scored(solve(*data).origins, truth)) for name, solve in solvers.items()}
    print_table("Faults in a 3-D Earth", "", rows)


def agreement(picks, stations, model, seed=0):
    """Whether two disjoint halves of the stations agree within their bars, a row per event."""
    codes = np.random.default_rng(seed).permutation(picks["station"].unique().tolist())
    first = picks["station"].isin(codes[::2])
    one, other = (
        hc.locate(picks[rows], stations, model).origins.set_index("event")
        for rows in (first, ~first)
    )
    both = one.index.intersection(other.index)
    enough = [(o.loc[both, "n_picks"] >= FEWEST_IN_A_HALF) for o in (one, other)]
    one, other = (each.loc[both[enough[0] & enough[1]]] for each in (one, other))
    ends = (each[name] for each in (one, other) for name in ("latitude", "longitude"))
    apart_km, azimuth_deg = distance_azimuth(*ends)
    step_km = apart_km[:, None] * _unit(azimuth_deg)
    solved = np.linalg.solve(_ellipse_km2(one) + _ellipse_km2(other), step_km[..., None])[..., 0]
    deeper_km = other["depth_km"] - one["depth_km"]
    reach_km = [
        np.where(towards > 0, o["depth_max_km"] - o["depth_km"], o["depth_km"] - o["depth_min_km"])
        for o, towards in ((one, deeper_km), (other, -deeper_km))
    ]
    held = {
        "ellipse": (solved * step_km).sum(1) <= 1,
        "depth": deeper_km.abs() <= np.hypot(*reach_km),
    }
    return pd.DataFrame(held).assign(apart_km=apart_km, deeper_km=deeper_km.abs())


def _unit(azimuth_deg):
    return np.column_stack([np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))])


def _ellipse_km2(origins):
    total = 0
    for name, turn_deg in (("semi_major_km", 0), ("semi_minor_km", 90)):
        axis = origins[[name]].to_numpy() * _unit(origins["major_azimuth_deg"] + turn_deg)
        total = total + axis[:, :, None] * axis[:, None, :]
    return total


def halves():
    rows = {}
    for name in ("italy_2016", "calaveras"):
        data = read_set(name)
        held = pd.concat(agreement(*data, seed=seed) for seed in range(10))
        rows[name] = {
            "Pairs": str(len(held)),
            "Apart, km": f"{held['apart_km'].median():.2f} / {held['deeper_km'].median():.2f}",
            "Agree: ellipse / depth": f"{held['ellipse'].mean():.1%} / {held['depth'].mean():.1%}",
        }
    print_table("Real picks, located from ten random splits of the stations", "Set", rows)


def site_misses(name, drop=("backazimuth_deg", "slowness_s_deg")):
    """The bars are widened by the reference's own accuracy, and by 2 km in depth."""
    folder = DATA / "ground_truth" / name
    picks = hc.read_picks(folder / "picks.csv").drop(columns=list(drop), errors="ignore")
    origins = hc.locate(picks, hc.read_stations(folder / "stations.csv")).origins
    truth = read_solutions(f"ground_truth/{name}", "truth")
    accuracy_km = origins["event"].map(truth.set_index("event")["accuracy_km"]).fillna(0)
    widened = origins.assign(
        **{
            axis: np.hypot(origins[axis], accuracy_km)
            for axis in ("semi_major_km", "semi_minor_km")
        },
        depth_min_km=origins["depth_min_km"] - 2,
        depth_max_km=origins["depth_max_km"] + 2,
    )
    return misses(widened, truth).join(origins.set_index("event")["semi_major_km"])


def known():
    off = {name: site_misses(name, drop=()) for name in (*POOLED, *OTHER_SITES)}
    off["The first five, pooled"] = pd.concat(off[name] for name in POOLED)
    print_table("Real events with known locations", "Site", {k: cells(v) for k, v in off.items()})


def directions():
    rows = {}
    for name in ("tunisia", "world"):
        rows[f"{name}, times alone"] = cells(site_misses(name))
        rows[f"{name}, with directions"] = cells(site_misses(name, drop=()))
    print_table("Against the ISC's solutions, which are not ground truth", "Set", rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", hc.HypocentreWarning)
    parts = {each.__name__: each for each in (rough, calibrated, faults, halves, known, directions)}
    for part in sys.argv[1:] or parts:
        parts[part]()
