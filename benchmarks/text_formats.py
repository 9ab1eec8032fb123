"""Time reading and writing the field's text formats against CSV, and print Markdown tables."""

import argparse
import os
import sys
import tempfile
import time
import warnings
from pathlib import Path

import pandas as pd
from processes import measure
from scores import DATA

import hypocentre as hc
from hypocentre.formats.write import origin_writer, pick_writer

NETWORK = DATA / "italy_2016"
WRITTEN = {"hypodd": "picks.pha", "nlloc": "picks.hyp", "hypo71": None, "geojson": None}
CHUNK_REPEATS = 33
READ = """
import sys, time, warnings
from hypocentre.formats.read import iter_picks
warnings.simplefilter("ignore")
start = time.process_time()
count = sum(map(len, iter_picks(sys.argv[1], grouped=True)))
open("cost", "w").write(f"{count} {time.process_time() - start}")
"""


def cards(located):
    """The picks in the formats that we read and do not write."""
    picks = located.residuals.merge(
        located.origins[["event", "time"]], on="event", suffixes=("", "_0")
    )
    files = {"picks.arc": [], "picks.cnv": []}
    for _, own in picks.dropna(subset="time_0").groupby("event", sort=False):
        start = own["time_0"].iloc[0].floor("min")
        seconds = (own["time"] - start).dt.total_seconds()
        rows = list(zip(own["station"].str[-4:], own["phase"].str[0], seconds, strict=True))
        minute = f"{start:%Y%m%d%H%M}"
        files["picks.arc"] += [f"{minute}   042 4800 13E1200  800\n"] + [
            f"{code:<4} XX  HHZ IPU0{minute}{100 * s:5.0f}\n"
            if wave == "P"
            else f"{code:<4} XX  HHE    4{minute}    0       {100 * s:5.0f}ES 1\n"
            for code, wave, s in rows
        ] + ["\n"]  # fmt: skip
        packed = [f"{code:<4}{wave}0{s:6.2f}" for code, wave, s in rows]
        files["picks.cnv"] += [
            f"{start:%y%m%d %H%M}  0.00 42.8000N  13.2000E   8.00   1.00\n",
            *("".join(packed[at : at + 6]) + "\n" for at in range(0, len(packed), 6)),
            "\n",
        ]
    return {name: "".join(lines) for name, lines in files.items()}


def renamed(table, repeats):
    """Copies of a table under new ids."""
    return pd.concat(
        [table.assign(event=f"{n + 1}" + table["event"].str.zfill(4)) for n in repeats],
        ignore_index=True,
    )


def write(located, repeats, format, path):
    """CPU seconds to write the events again and again, in chunks as `locate` does."""
    spent_s = 0.0
    with Path(path).open("wb") as stream, origin_writer(stream, format) as writer:
        for first in range(0, repeats, CHUNK_REPEATS):
            own = range(repeats)[first : first + CHUNK_REPEATS]
            chunk = renamed(located.origins, own), renamed(located.residuals, own)
            start = time.process_time()
            writer(*chunk)
            spent_s += time.process_time() - start
    return spent_s


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=400, help="of the Italian picks")
    repeats = parser.parse_args().repeats
    warnings.simplefilter("ignore")
    picks = hc.read_picks(NETWORK / "picks.csv")
    picks["event"] = (pd.factorize(picks["event"])[0] + 1).astype(str)
    located = hc.locate(picks, hc.read_stations(NETWORK / "stations.csv"), NETWORK / "model.csv")
    print(f"{repeats * len(located.origins):,} events, {repeats * len(picks):,} picks\n")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        table = renamed(picks, range(repeats))
        start = time.process_time()
        with (folder / "picks.csv").open("wb") as stream, pick_writer(stream, "csv") as writer:
            writer(table)
        csv_s = time.process_time() - start
        print("| Written | CPU, s | Against the picks as CSV |\n|---|--:|--:|")
        for format, file in WRITTEN.items():
            cpu_s = write(located, repeats, format, folder / file if file else os.devnull)
            print(f"| {format} | {cpu_s:.2f} | {cpu_s / csv_s:.1f} |")
        for file, text in cards(located).items():
            (folder / file).write_text(text * repeats)
        print(
            "\n| Read | MB | CPU, s | Against CSV, by the pick | Peak, MB |\n|---|--:|--:|--:|--:|"
        )
        per_pick_s = {}
        for suffix in ("csv", "pha", "hyp", "arc", "cnv"):
            path = folder / f"picks.{suffix}"
            peak_mb = measure([sys.executable, "-c", READ, path], folder).peak_mb
            count, cpu_s = map(float, (folder / "cost").read_text().split())
            per_pick_s[suffix] = cpu_s / count
            ratio, size_mb = per_pick_s[suffix] / per_pick_s["csv"], path.stat().st_size / 1e6
            print(f"| {suffix} | {size_mb:.0f} | {cpu_s:.2f} | {ratio:.1f} | {peak_mb:.0f} |")


if __name__ == "__main__":
    main()
