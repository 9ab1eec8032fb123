"""Time `locate` against HYPOINVERSE on real and simulated catalogues, and print Markdown tables."""

import argparse
import platform
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import hypoinverse
import pandas as pd
from processes import in_turn, measure
from scores import DATA, accuracy, print_table

import hypocentre as hc
from hypocentre.formats.saving.atomic import atomic_file
from hypocentre.formats.saving.table_writer import TableWriter
from hypocentre.location.chunks import worker_count

HERE = Path(__file__).resolve().parent
NETWORK = DATA / "synthetic_clean"
STATIONS, MODEL = NETWORK / "stations.csv", NETWORK / "model.csv"
LOCATE = (sys.executable, "-m", "hypocentre", "locate")
LAYERED = (*LOCATE, "picks.csv", "-s", STATIONS, "-m", MODEL)
TO_CSV = (*LAYERED, "-o", "origins.csv")
PIECE_EVENTS = 20_000
PARTS = ("real", "simulated", "global", "scaling", "start-up")
# Each with the solutions that it is scored against, which for Italy are no truth.
REAL = {
    "italy_2016": "peer_nonlinloc_edt",
    "faults_3d": "truth",
    "rough_earths/01": "truth",
    "rough_earths/02": "truth",
}
REAL_EVENTS = 40_800


def catalogue(work, n_events, outliers):
    """The folder with picks.csv and truth.csv, which are simulated unless they are there."""
    folder = work / f"events-{n_events}-outliers-{outliers:g}"
    if (folder / "picks.csv").exists():
        return folder
    folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        files = [stack.enter_context(atomic_file(folder / f"{n}.csv")) for n in ("picks", "truth")]
        writers = [stack.enter_context(TableWriter(file)) for file in files]
        for first in range(0, n_events, PIECE_EVENTS):
            picks, truth = hc.simulate(
                hc.read_stations(STATIONS),
                MODEL,
                n_events=min(PIECE_EVENTS, n_events - first),
                outside_fraction=0.25,
                picks_range=(10, 40),
                outlier_fraction=outliers,
                seed=first,
            )
            for writer, table in zip(writers, (picks.drop(columns="shift_s"), truth), strict=True):
                writer.write(table.assign(event=table["event"].astype(int) + first))
    return folder


def repeated(work, name):
    """The folder with a public set's events, repeated under new ids; each is solved afresh."""
    folder = work / name.replace("/", "-")
    if not (folder / "picks.csv").exists():
        folder.mkdir(parents=True, exist_ok=True)
        truth = pd.read_csv(DATA / name / f"{REAL[name]}.csv")
        copies, step = REAL_EVENTS // len(truth), truth["event"].max()
        for file, table in (("truth", truth), ("picks", pd.read_csv(DATA / name / "picks.csv"))):
            parts = (table.assign(event=table["event"] + step * copy) for copy in range(copies))
            pd.concat(parts).to_csv(folder / f"{file}.csv", index=False)
    return folder


def hypoinverse_input(binary, folder, stations, model):
    hypoinverse.write_setup(folder, hc.read_stations(stations), hc.read_model(model))
    if not (folder / hypoinverse.PHASES).exists():
        hypoinverse.write_phases(
            binary, folder, hypoinverse.archive(hc.read_picks(folder / "picks.csv"))
        )


def cost_cells(cost):
    return {
        "Wall, s": f"{cost.wall_s:.2f}",
        "CPU, s": f"{cost.cpu_s:.2f}",
        "Peak, MB": f"{cost.peak_mb:.0f}",
    }


def against_peer(options, title, folder, network):
    stations, model = network / "stations.csv", network / "model.csv"
    ours = (*LOCATE, "picks.csv", "-s", stations, "-m", model, "-o", "origins.csv")
    if options.hypoinverse:
        hypoinverse_input(options.hypoinverse.resolve(), folder, stations, model)
        peer, command = "HYPOINVERSE 1.40", [options.hypoinverse.resolve()]
        result, read = hypoinverse.SUMMARY, hypoinverse.read_summary
    else:
        peer, result, read = "SciPy loop", "scipy.csv", pd.read_csv
        command = [sys.executable, HERE / "scipy_baseline.py", "picks.csv", stations, model, result]
    costs = in_turn({"`locate`": ours, peer: command}, folder, options.rounds)
    results = [pd.read_csv(folder / "origins.csv"), read(folder / result)]
    truth, slow = pd.read_csv(folder / "truth.csv"), costs[peer]
    rows = {
        name: cost_cells(cost)
        | {"Speed, wall / CPU": f"{slow.wall_s / cost.wall_s:.1f} / {slow.cpu_s / cost.cpu_s:.1f}"}
        | accuracy(origins, truth)
        for (name, cost), origins in zip(costs.items(), results, strict=True)
    }
    print_table(f"{title}, {len(truth):,} events (errors: median / 90%)", "Program", rows)


def in_global_model(options):
    """The same local events in their layers and in ak135, which fits them worse."""
    sets = {"Italy": (repeated(options.work, "italy_2016"), DATA / "italy_2016")}
    sets["Simulated in layers"] = catalogue(options.work, options.events // 10, 0), NETWORK
    for title, (folder, network) in sets.items():
        words = (*LOCATE, "picks.csv", "-s", network / "stations.csv", "-o", "origins.csv", "-m")
        commands = {"Layers": (*words, network / "model.csv"), "ak135": (*words, "ak135")}
        print_ratios(title, "Model", in_turn(commands, folder, options.rounds))


def scaling(options):
    commands = {}
    for n_events in (options.events, 10 * options.events):
        picks = catalogue(options.work, n_events, 0) / "picks.csv"
        commands[f"{n_events:,}"] = [picks if word == "picks.csv" else word for word in TO_CSV]
    print_ratios("Scaling", "Events", in_turn(commands, options.work, options.rounds))


def start_up(options):
    folder = catalogue(options.work, 1, 0)
    spherical = (*LOCATE, "picks.csv", "-s", STATIONS, "-m", "ak135")
    measure((*LAYERED, "-o", "event.scml"), folder)
    plugin = (sys.executable, "-m", "hypocentre", "seiscomp", "event.scml", "-s", STATIONS)
    commands = {
        '`python -c "import pandas"`': (sys.executable, "-c", "import pandas"),
        "One event, layers, CSV": (*LAYERED, "-f", "csv"),
        "One event, layers, report": LAYERED,
        "One event, ak135, CSV": (*spherical, "-f", "csv"),
        "One event, ak135, report": spherical,
        "One event, for SeisComP": (*plugin, "-m", MODEL),
        "`locate --help`": (*LOCATE, "--help"),
    }
    costs = in_turn(commands, folder, 3 * options.rounds)
    with tempfile.TemporaryDirectory() as empty:
        costs["First run ever"] = measure(LAYERED, folder, HYPOCENTRE_CACHE=empty)
    print_ratios("Start-up", "Command", costs)


def print_ratios(title, heading, costs):
    first = next(iter(costs.values()))
    rows = {
        name: cost_cells(cost) | {"Wall / first row": f"{cost.wall_s / first.wall_s:.2f}"}
        for name, cost in costs.items()
    }
    print_table(title, heading, rows)


def processor():
    listing = Path("/proc/cpuinfo")
    lines = listing.read_text().splitlines() if listing.exists() else []
    names = (line.partition(": ")[2] for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--hypoinverse", type=Path, metavar="BINARY", help="without it, the peer is a SciPy loop")
    add("--events", type=int, default=100_000, help="default: %(default)s")
    add("--outliers", type=float, nargs="+", default=[0.0], metavar="FRACTION", help="a table each")
    add("--parts", nargs="+", choices=PARTS, default=["real"], help="scaling adds 10 x the events")
    add("--rounds", type=int, default=3, help="runs of each command; default: %(default)s")
    add("--work", type=Path, metavar="FOLDER", help="keep the catalogues here, and reuse them")
    options = parser.parse_args()
    if not NETWORK.is_dir():
        parser.error(f"the network and model are read from {NETWORK}, which is absent")
    if options.hypoinverse and not options.hypoinverse.is_file():
        parser.error(f"there is no program {options.hypoinverse}")

    print(f"{processor()}, {worker_count(None)} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as scratch:
        options.work = (options.work or Path(scratch)).resolve()
        # Fills the cache of compiled code.
        measure(LAYERED, catalogue(options.work, 1, 0))
        for name in REAL if "real" in options.parts else ():
            against_peer(options, name, repeated(options.work, name), DATA / name)
        for outliers in options.outliers if "simulated" in options.parts else ():
            folder = catalogue(options.work, options.events, outliers)
            against_peer(options, f"Simulated, {outliers:.0%} outliers", folder, NETWORK)
        if "global" in options.parts:
            in_global_model(options)
        if "scaling" in options.parts:
            scaling(options)
        if "start-up" in options.parts:
            start_up(options)


if __name__ == "__main__":
    main()
