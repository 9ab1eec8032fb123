"""Compare the tables of spherical models with ObsPy's TauP at seeded points off their nodes.

Usage: python benchmarks/global_tables.py [--points N] [--phases P,pP] [NAME|FILE]...
"""

import argparse
import runpy
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from obspy.taup import TauPyModel
from obspy.taup.seismic_phase import SeismicPhase

from hypocentre.formats.read import read_model
from hypocentre.geodesy import KM_PER_DEG, MEAN_RADIUS_KM
from hypocentre.phases import NAMES
from hypocentre.traveltime.model import travel_times
from hypocentre.traveltime.spherical.models import BUILT_IN
from hypocentre.traveltime.spherical.nodes import whole_earth
from hypocentre.traveltime.spherical.rays import RayModel

ROOT = Path(__file__).resolve().parents[1]
POINTS_PER_DEPTH = 10
NOT_IN_TAUP = ("Lg", "Rg", "pwP")
CORE = {name: name for name in ("PKP", "pPKP", "sPKP", "SKP", "PKKP")} | {"P'P'": "PKPPKP"}

# TauP's phases among which ours is the earliest, where the names differ.
TAUP_NAMES = {
    "P": ("p", "P", "Pdiff", "PKIKP"),
    "S": ("s", "S", "Sdiff"),
    "PKP": ("PKP", "PKIKP"),
    "P'P'": ("PKPPKP", "PKIKPPKIKP"),
    "PmP": ("PvmP",),
    "SmS": ("SvmS",),
    **{name + "df": (taup.replace("K", "KIK"),) for name, taup in CORE.items()},
    **{name + branch: (taup,) for name, taup in CORE.items() for branch in ("ab", "bc")},
    **{wave + suffix: (wave.lower(), wave) for wave in "PS" for suffix in "gbn"},
}
# The surface, Conrad, Moho and base of the upper mantle, between which g, b and n rays bottom.
LEVELS_KM = {"ak135": (0, 20, 35, 410), "iasp91": (0, 20, 35, 410), "jb": (0, 15, 33, 413.29)}


def taup_model(model):
    """ObsPy's own prepared model, where it has this one."""
    if model == "jb":
        return RayModel(runpy.run_path(ROOT / "tools/global_tables.py")["source_model"]("jb")).taup
    return (
        TauPyModel(model).model
        if model in BUILT_IN
        else RayModel(whole_earth(read_model(model))).taup
    )


def on_branch(name, arrival, levels_km):
    """Whether one of TauP's arrivals is on the branch, and goes the usual way round the Earth."""
    phase = arrival.phase
    if (arrival.purist_distance > 180) != name.startswith(("PKKP", "P'P'")):
        return False
    if name.endswith(("ab", "bc")):
        turns = (np.diff(phase.dist) > 0) & (phase.dist[:-1] <= 1.01 * phase.dist.min())
        return (arrival.ray_param > phase.ray_param[turns.argmax()]) == name.endswith("ab")
    if name[1:] not in ("g", "b", "n"):
        return True
    top_km, base_km = levels_km["gbn".index(name[1]) :][:2]
    if phase.name.islower():
        return top_km <= phase.source_depth < base_km
    speeds = phase.tau_model.s_mod.v_mod
    most = (MEAN_RADIUS_KM - top_km) / speeds.evaluate_below(top_km, name[0])[0]
    least = (MEAN_RADIUS_KM - base_km) / speeds.evaluate_above(base_km, name[0])[0]
    return least <= arrival.ray_param <= most


def taup_times(source, names, distances_deg, levels_km):
    """TauP's earliest time for each phase and distance; NaN if it has none."""

    @cache
    def arrivals(taup_name):
        if "vm" in taup_name and source.source_depth >= source.moho_depth:
            return [[] for _ in distances_deg]
        phase = SeismicPhase(taup_name, source)
        return [phase.calc_time(distance_deg) for distance_deg in distances_deg]

    def earliest_s(name, point):
        found = [a for each in TAUP_NAMES.get(name, (name,)) for a in arrivals(each)[point]]
        kept = [a.time for a in found if on_branch(name, a, levels_km)]
        return min(kept, default=np.nan)

    return [earliest_s(name, point) for name in names for point in range(len(distances_deg))]


def compare(model, points, seed=1, phases=NAMES):
    """Our times and TauP's. Half the depths are above 50 km and half the distances within 30°."""
    rng = np.random.default_rng(seed)
    taup, levels_km = taup_model(model), LEVELS_KM.get(model)
    names = [
        name
        for name in phases
        if name not in NOT_IN_TAUP and (levels_km or name[1:] not in set("gbn"))
    ]
    parts = []
    for index in range(points // POINTS_PER_DEPTH):
        depth_km = rng.uniform(0, 700 if index % 2 else 50)
        distances_deg = rng.uniform(0, np.resize([180, 30], POINTS_PER_DEPTH))
        source = taup.depth_correct(depth_km)
        part = travel_times(model, depth_km, distances_deg * KM_PER_DEG, names)
        part["taup_s"] = taup_times(source, names, distances_deg, levels_km)
        parts.append(part)
    times = pd.concat(parts, ignore_index=True)
    times["error_s"] = (times["travel_time_s"] - times["taup_s"]).abs()
    return times


def summary(times):
    """Errors where both have an arrival, and how often only one has."""
    errors_s = times["error_s"].dropna()
    ours, taup = times["travel_time_s"].notna(), times["taup_s"].notna()
    return {
        "points": len(times),
        "both": len(errors_s),
        "only_ours": (ours & ~taup).sum(),
        "only_taup": (taup & ~ours).sum(),
        "within_0.05_s_pct": 100 * (errors_s <= 0.05).mean(),
        "within_0.1_s_pct": 100 * (errors_s <= 0.1).mean(),
        "p99_s": errors_s.quantile(0.99),
        "max_s": errors_s.max(),
    }


def jb_differences_s():
    """Shipped jb minus the J-B times of Federico and Girlanda (1965), beyond 4°."""
    paper = pd.read_csv(ROOT / "tests/papers/federico_travel_times.csv", index_col="station")
    paper = paper[paper["distance_deg"] > 4].drop(["PRU", "KHE"])
    ours = travel_times("jb", 77.13, paper["distance_deg"] * KM_PER_DEG, ["P"])
    return ours["travel_time_s"].to_numpy() - paper["jb_s"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", default=list(BUILT_IN))
    parser.add_argument("--points", type=int, default=300)
    parser.add_argument("--phases", type=lambda text: text.split(","), default=NAMES)
    options = parser.parse_args()
    for model in options.models:
        times = compare(model, options.points, phases=options.phases)
        groups = dict(list(times.groupby("phase", sort=False)))
        groups["all but P"] = times[times["phase"] != "P"]
        table = pd.DataFrame.from_dict({k: summary(v) for k, v in groups.items()}, orient="index")
        print(f"{model}\n{table.round(4).to_string()}\n", flush=True)
    differences_s = jb_differences_s()
    print(
        f"jb minus the published J-B times at {len(differences_s)} stations: "
        f"{differences_s.min():+.2f} to {differences_s.max():+.2f} s"
    )


if __name__ == "__main__":
    main()
