"""Do the absolute bars of `relocate` hold on real data? A test that needs no truth.

    python benchmarks/halves.py [--splits N] [RUN ...]

Each catalogue is relocated from a random half of its station codes, and from the rest. Events with
six used picks in each should agree within their combined 90% bars nine times in ten.
"""

import argparse
import warnings

import numpy as np
from relocation_scores import compared, ellipse_matrices, inside
from scores import DATA, print_table

import hypocentre as hc

RUNS = {
    "calaveras": ("calaveras", "picks.csv", "model.csv", False),
    "calaveras+cc": ("calaveras", "picks.csv", "model.csv", True),
    "italy": ("italy_2016", "picks.csv", "model.csv", False),
    "ridgecrest": ("catalogues/ridgecrest", "picks.csv.gz", "learnt_model.csv", False),
}


def agreement(first, second):
    """Agreement across and in depth, the distances apart, and the combined bars over those."""
    first, second = (each[each["n_used"] >= 6] for each in (first, second))
    first, apart_km, _ = compared(first, second, near_km=0)
    second = second.set_index("event").loc[first.index]
    matrices = ellipse_matrices(first) + ellipse_matrices(second)
    deeper = apart_km[:, 2] > 0
    facing_km = [
        np.where(
            side, each["depth_km"] - each["depth_min_km"], each["depth_max_km"] - each["depth_km"]
        )
        for each, side in ((first, deeper), (second, ~deeper))
    ]
    bars_km = np.sqrt(np.linalg.eigvalsh(matrices)[:, 1]), np.hypot(*facing_km)
    misses_km = np.hypot(*apart_km[:, :2].T), np.abs(apart_km[:, 2])
    held = inside(matrices, apart_km).mean(), (misses_km[1] <= bars_km[1] + 1e-9).mean()
    return [*held, *np.median(misses_km, axis=1), *np.median(bars_km, axis=1)]


def splits(name, seeds):
    folder, picks, model, pairs = RUNS[name]
    folder = DATA / folder
    picks, stations = (
        hc.read_picks(folder / picks),
        hc.read_stations(sorted(folder.glob("stations*.csv"))),
    )
    options, codes = {}, stations["station"].unique()
    if pairs:
        options["differential"] = hc.read_differential(folder / "dt.cc.gz")
        options["origins"] = hc.read_origins(folder / "origins.csv")
    for seed in seeds:
        halves = np.array_split(np.random.default_rng(seed).permutation(list(codes)), 2)
        selections = (hc.Selection(use_stations=tuple(half)) for half in halves)
        found = agreement(
            *(
                hc.relocate(picks, stations, folder / model, selection=each, **options).origins
                for each in selections
            )
        )
        print(f"{name}, split {seed}:", *np.round(found, 2), flush=True)
        yield found


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("runs", nargs="*", default=list(RUNS))
    parser.add_argument("--splits", type=int, default=10)
    parser.add_argument("--seed", type=int, default=0, help="of the first split")
    given = parser.parse_args()
    warnings.simplefilter("ignore", hc.HypocentreWarning)
    rows = {}
    for name in given.runs:
        found = np.array(list(splits(name, range(given.seed, given.seed + given.splits))))
        apart_km, bars_km = np.median(found[:, 2:4], axis=0), np.median(found[:, 4:], axis=0)
        rows[name] = {
            "Agree: ellipse / depth": "{:.0%} / {:.0%}".format(*found[:, :2].mean(axis=0)),
            "Apart, km": "{:.2f} / {:.2f}".format(*apart_km),
            "Bars over that": "{:.1f} / {:.1f}".format(*bars_km / apart_km),
        }
    print_table("Halves of the stations", "Run", rows)


if __name__ == "__main__":
    main()
