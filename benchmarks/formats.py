"""What QuakeML, Nordic and ISF cost, as ratios within one run.

    python benchmarks/formats.py [--events 100000]

Writing is `locate` from CSV picks to each format, against the same command to CSV, each as a
process of its own. Reading is all chunks of `iter_picks`, against a bare `lxml.etree.iterparse`
pass that only frees old events (medians of five, in turn), or
for the text formats against the picks as CSV.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from hypocentre.geodesy import displaced

_STATIONS, _VP_KM_S, _VP_VS = 9, 6.0, 1.73
# Each prints the seconds that its work took, without the imports.
_TIMED = """
import sys, time
{imports}
wall, cpu = time.perf_counter(), time.process_time()
{work}
print(time.perf_counter() - wall, time.process_time() - cpu)
"""
_BARE = _TIMED.format(
    imports="from lxml import etree",
    work="for n, (_, e) in enumerate(etree.iterparse(sys.argv[1])):\n"
    "    if not n % 4096: del e.getroottree().getroot()[0][:-50]",
)
_READ = _TIMED.format(
    imports="from hypocentre.formats.read import iter_picks\n"
    "import hypocentre.formats.quakeml.reader, hypocentre.formats.nordic.reader",
    work="for _ in iter_picks(sys.argv[1]): pass",
)


def write_inputs(folder: Path, n_events: int) -> None:
    """Stations, and a P and an S at each for every event, as CSV and as ISF."""
    rng = np.random.default_rng(0)
    sites_km = rng.uniform(-40, 40, (_STATIONS, 2))
    codes = [f"S{number:02}" for number in range(_STATIONS)]
    latitude, longitude = displaced(45, 10, *sites_km.T)
    stations = {"station": codes, "latitude": latitude, "longitude": longitude}
    pd.DataFrame(stations).to_csv(folder / "stations.csv", index=False)
    foci_km = rng.uniform([-20, -20, 3], [20, 20, 15], (n_events, 3))
    paths_km = np.linalg.norm(foci_km[:, None] - np.pad(sites_km, [(0, 0), (0, 1)]), axis=2)
    seconds = (
        paths_km[..., None] / _VP_KM_S * [1, _VP_VS] + 120 * np.arange(n_events)[:, None, None]
    )
    seconds += rng.normal(0, 0.03, seconds.shape)
    start = np.datetime64("2020-01-01", "ms")
    picks = pd.DataFrame(
        {
            "event": np.repeat(np.arange(n_events), 2 * _STATIONS),
            "station": np.tile(np.repeat(codes, 2), n_events),
            "phase": np.tile(["P", "S"], n_events * _STATIONS),
            "time": (start + np.rint(seconds.ravel() * 1000).astype(int)).astype(str),
        }
    )
    picks.to_csv(folder / "picks.csv", index=False)
    cards = picks["station"].str.ljust(19) + picks["phase"].str.ljust(9) + picks["time"].str[11:]
    with (folder / "picks.isf").open("w") as isf:
        isf.write("DATA_TYPE BULLETIN IMS1.0:short\n")
        of_events = cards.str.ljust(122).to_numpy().reshape(n_events, -1)
        for event, (own, first) in enumerate(
            zip(of_events, picks["time"][:: 2 * _STATIONS], strict=True)
        ):
            origin = f"{first[:22].replace('T', ' '):36} 45.0000   10.0000"
            isf.write("\n".join([f"Event {event}", origin, "", "Sta     Dist  EvAz", *own, "\n"]))


def measured(folder: Path, *arguments: str) -> tuple[float, float, float]:
    """Wall and CPU seconds and peak MB of a Python process; its own times if it prints them."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], cwd=folder, stdout=subprocess.PIPE) as run:
        printed = run.stdout.read().split()
        _, status, usage = os.wait4(run.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(arguments)}")
    whole = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    wall_s, cpu_s = map(float, printed or whole)
    return wall_s, cpu_s, usage.ru_maxrss / 1024


def show(name: str, own: tuple[float, ...], base: tuple[float, ...]) -> None:
    ratios = f"{own[0] / base[0]:8.2f} {own[1] / base[1]:8.2f}"
    print(f"{name:44} {own[0]:8.2f} {own[1]:8.2f} {ratios} {own[2]:8.0f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--events", type=int, default=100_000)
    n_events = parser.parse_args().events
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A child's peak memory starts from its parent's, so this process stays small.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(write_inputs, folder, n_events).result()

        def locate(source: str, output: str) -> tuple[float, ...]:
            words = "locate", source, "--vp", str(_VP_KM_S), "-q", "-o", output
            return measured(folder, "-m", "hypocentre", *words)

        locate("picks.csv", "warm.csv")  # fills the cache of compiled code
        measured(folder, "-m", "hypocentre", "convert", "picks.csv", "-o", "picks.xml")
        print(f"{n_events:,} events of {2 * _STATIONS} picks".ljust(44), end=" ")
        print(*(f"{word:>8}" for word in ("wall s", "CPU s", "x wall", "x CPU", "peak MB")))
        show("locate, CSV to CSV", base := locate("picks.csv", "out.csv"), base)
        show("locate, CSV to QuakeML", locate("picks.csv", "out.xml"), base)
        show("locate, CSV to Nordic", locate("picks.csv", "out.nor"), base)
        show("locate, QuakeML to QuakeML", locate("picks.xml", "again.xml"), base)
        show("locate, Nordic to Nordic", locate("out.nor", "again.nor"), base)
        for file, what in (("out.xml", "with origins"), ("picks.xml", "of picks alone")):
            turns = [
                [measured(folder, "-c", code, file) for code in (_BARE, _READ)] for _ in range(5)
            ]
            base, ours = np.median(turns, axis=0)
            show(f"iterparse, QuakeML {what}", base, base)
            show(f"read, QuakeML {what}", ours, base)
        show("read, CSV", base := measured(folder, "-c", _READ, "picks.csv"), base)
        show("read, Nordic", measured(folder, "-c", _READ, "out.nor"), base)
        show("read, ISF", measured(folder, "-c", _READ, "picks.isf"), base)


if __name__ == "__main__":
    main()
