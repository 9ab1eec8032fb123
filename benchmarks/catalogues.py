"""`relocate` on six real catalogues as their owners keep them, against the owners' solutions.

python benchmarks/catalogues.py [NAME ...]
"""

import subprocess
import sys
import tempfile

import pandas as pd
from relocation_scores import errors_km, held_absolute
from scores import DATA

RUNS = {
    "el_cerrito": "El16.pha -s station.dat -m model.csv --differential dt.cc.gz",
    "alaska_interior": "events.nor.gz -s station_metadata.csv",
    "japan_teleseismic": "riset.pha -s stasiun.dat",
    "chuandian": "phase.dat -s station.dat",
    "qiaojia": "hypoDD.pha.gz -s stations_hypoDD.dat -m vel_model_P.crh -m vel_model_S.crh",
    "ridgecrest": "picks.csv.gz",
}


def main():
    for name in sys.argv[1:] or RUNS:
        print(f"\n{name}", flush=True)
        folder = DATA / "catalogues" / name
        with tempfile.TemporaryDirectory() as scratch:
            words = [*RUNS[name].split(), "-o", f"{scratch}/out.csv"]
            subprocess.run(
                [sys.executable, "-m", "hypocentre", "relocate", *words], cwd=folder, check=True
            )
            origins = pd.read_csv(f"{scratch}/out.csv")
        for path in sorted(folder.glob("peer_*.csv")):
            peer = pd.read_csv(path)
            figures = *errors_km(origins, peer)[:2], *held_absolute(origins, peer).mean(axis=0)
            print(
                "From {}: {:.2f} / {:.2f} km; inside our bars {:.0%} / {:.0%}".format(
                    path.stem, *figures
                ),
                flush=True,
            )


if __name__ == "__main__":
    main()
