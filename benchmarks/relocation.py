"""`relocate` against hypoDD and the truth, and what it costs.

    python benchmarks/relocation.py [accuracy] [bars] [speed] [size] [million]

The first three read ../shared/data. `size` simulates 100,000 events with correlation times, and
`million` a million with 15 picks each; `--events` changes either. `speed --release SRC` also times
the source of another version.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from relocation_cases import MODEL, faults, network, on_faults, placed, write_case
from relocation_scores import compared, errors_km, held_absolute, held_relative, medians_km

import hypocentre as hc

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def relocated(folder, pairs=False, model="model.csv"):
    options = {}
    if pairs:
        options["differential"] = hc.read_differential(folder / "dt.cc.gz")
        options["origins"] = hc.read_origins(folder / "origins.csv")
    stations = hc.read_stations(sorted(folder.glob("stations*.csv")))
    model = model and folder / model
    return hc.relocate(hc.read_picks(folder / "picks.csv"), stations, model, **options).origins


def accuracy():
    line = "{:44}{:6.3f} /{:6.3f}   {:6.3f} /{:6.3f}   {}"
    print(f"{'faults_3d, events that hypoDD kept':44}{'absolute, km':17}{'relative, km':17}held")
    folder = DATA / "faults_3d"
    for name, pairs, model in (
        ("picks", False, "model.csv"),
        ("picks, no model given", False, None),
        ("picks and dt.cc", True, "model.csv"),
        ("picks and dt.cc, true 3-D model", True, "model3d.csv.gz"),
    ):
        peer = pd.read_csv(folder / f"peer_hypodd_{'cc' if pairs else 'ct'}.csv")
        truth = pd.read_csv(folder / "truth.csv")
        truth = truth[truth["event"].isin(peer["event"])]
        origins = relocated(folder, pairs, model)
        held = [*held_absolute(origins, truth).mean(0), *held_relative(origins, truth).mean(0)]
        bars = "absolute {:.0%} / {:.0%}, relative {:.0%} / {:.0%}".format(*held)
        print(line.format(f"  {name}", *errors_km(origins, truth), bars), flush=True)
        if model == "model.csv":
            print(line.format("    hypoDD", *errors_km(peer, truth), ""))
    peer = pd.read_csv(DATA / "calaveras" / "peer_hypodd.csv")
    origins = relocated(DATA / "calaveras", pairs=True)
    print(line.format("calaveras, from hypoDD", *errors_km(origins, peer), ""))


def bars():
    errors, held = {"calibrate": [], "relocate": []}, {"calibrate": [], "relocate": []}
    for folder in sorted((DATA / "rough_earths").glob("[0-9]*")):
        inputs = hc.read_picks(folder / "picks.csv"), hc.read_stations(folder / "stations.csv")
        truth = pd.read_csv(folder / "truth.csv")
        for name, origins in (
            ("calibrate", hc.calibrate(*inputs, folder / "model.csv").locations.origins),
            ("relocate", relocated(folder)),
        ):
            errors[name].append(compared(origins, truth)[1])
            held[name].append(held_absolute(origins, truth))
    for name in errors:
        figures = *medians_km(np.vstack(errors[name])), *np.vstack(held[name]).mean(axis=0)
        print("rough_earths, {:10} {:.3f} / {:.3f} km, held {:.0%} / {:.0%}".format(name, *figures))


def cost(*words, source=None):
    """Wall and CPU seconds, and peak megabytes, of a command in a process of its own."""
    began = time.perf_counter()
    environment = os.environ | ({"PYTHONPATH": str(source)} if source else {})
    process = subprocess.Popen(
        [sys.executable, "-m", "hypocentre", *map(str, words), "-q"], env=environment
    )
    _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode:
        sys.exit(f"hypocentre {words[0]} failed")
    return np.array([time.perf_counter() - began, sum(usage[:2]), usage.ru_maxrss / 1024])


def show_cost(name, own, base):
    ratios = own / base
    print(
        f"{name:44}{own[0]:6.1f} s ({ratios[0]:.1f} x), CPU {own[1]:.1f} s ({ratios[1]:.1f} x), "
        f"{own[2]:,.0f} MB",
        flush=True,
    )


def speed(scratch, release):
    folder = DATA / "faults_3d"
    pairs = "--differential", folder / "dt.cc.gz", "--origin", folder / "origins.csv"

    def best(*words, source=None):
        # The first run may compile.
        files = folder / "picks.csv", "-o", scratch / "o.csv"
        return np.min([cost(*words, *files, source=source) for _ in "12"], axis=0)

    base = best("relocate")
    show_cost("faults_3d, relocate", base, base)
    show_cost("  on one core", best("relocate", "-j", "1"), base)
    if release:
        show_cost("  the other version", best("relocate", source=release), base)
    show_cost("  locate", best("locate"), base)
    show_cost("  with dt.cc", best("relocate", *pairs), base)


def million(scratch, n_events):
    base, stations = None, network(8)
    stations.to_csv(scratch / "stations.csv", index=False)
    MODEL.to_csv(scratch / "model.csv", index=False)
    for count in (n_events // 10, n_events):
        subprocess.run(
            [sys.executable, __file__, "--write-picks", scratch, f"--events={count}"], check=True
        )
        own = cost("relocate", scratch / "picks.parquet", "-o", scratch / "o.parquet")
        base = own if base is None else base
        show_cost(f"{count:,} events, {15 * count:,} picks", own, base)
        tables = (pd.read_parquet(scratch / name)[:2000] for name in ("o.parquet", "truth.parquet"))
        print(
            "    absolute {:.3f} / {:.3f} km, relative {:.3f} / {:.3f}".format(*errors_km(*tables))
        )


def write_picks(folder, n_events):
    """Fifteen of the sixteen picks at eight stations."""
    origins = placed(on_faults(n_events, np.random.default_rng(0)))
    picks, truth = hc.simulate(network(8), MODEL, origins=origins, model_error_pct=2.0)
    kept = np.arange(len(picks)) % 16 != np.arange(len(picks)) // 16 % 16
    picks[kept][["event", "station", "phase", "time"]].to_parquet(
        folder / "picks.parquet", index=False
    )
    truth.to_parquet(folder / "truth.parquet")


def size(scratch, n_events):
    base = None
    for count in (n_events // 10, n_events):
        folder = scratch / str(count)
        # Simulated in another process, whose memory the command then does not start with.
        subprocess.run(
            [sys.executable, __file__, "--write", folder, f"--events={count}"], check=True
        )
        pairs = "--differential", folder / "dt.cc", "--origin", folder / "origins.csv"
        own = cost("relocate", folder / "picks.csv", *pairs, "-o", folder / "o.csv")
        base = own if base is None else base
        with (folder / "dt.cc").open() as file:
            n_times = sum(line[0] != "#" for line in file)
        show_cost(f"{count:,} events, {n_times:,} differential times", own, base)
        tables = (pd.read_csv(folder / name)[:2000] for name in ("o.csv", "truth.csv"))
        print(
            "    absolute {:.3f} / {:.3f} km, relative {:.3f} / {:.3f}".format(*errors_km(*tables))
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("parts", nargs="*", default=["accuracy", "bars", "speed"])
    parser.add_argument("--events", type=int, help="for size or million")
    parser.add_argument("--release", type=Path, help="for speed")
    parser.add_argument("--write-picks", type=Path, help="only write the picks of million")
    parser.add_argument("--write", type=Path, help="only write the files of size, into this folder")
    given = parser.parse_args()
    warnings.simplefilter("ignore", hc.HypocentreWarning)
    if given.write:
        write_case(faults(given.events, n_stations=13, partners=5), given.write)
        return
    if given.write_picks:
        write_picks(given.write_picks, given.events)
        return
    with tempfile.TemporaryDirectory() as name:
        parts = {
            "accuracy": accuracy,
            "bars": bars,
            "speed": lambda: speed(Path(name), given.release),
        }
        parts["size"] = lambda: size(Path(name), given.events or 100_000)
        parts["million"] = lambda: million(Path(name), given.events or 1_000_000)
        for part in given.parts:
            parts[part]()


if __name__ == "__main__":
    main()
