"""How often `locate`'s advice finds a known fault, and speaks without one; and what it costs.

python benchmarks/advice.py [NETWORKS]
"""

import re
import sys
import tempfile
import time
import timeit
import warnings

import numpy as np
import pandas as pd
import trials

import hypocentre as hc
from hypocentre.cli import main
from hypocentre.location.advice.patterns import Patterns
from hypocentre.location.batch import make_batch
from hypocentre.location.locate import make_job
from hypocentre.location.passes import solve_fully
from hypocentre.location.settings import Settings
from hypocentre.tables import as_picks

VP_VS = 1.76
TRUE = trials.LAYERS.assign(vs_km_s=trials.LAYERS["vp_km_s"] / VP_VS)


def scaled(p, s):
    return TRUE.assign(vp_km_s=p * TRUE["vp_km_s"], vs_km_s=s * TRUE["vs_km_s"])


def trial(seed):
    """For each case on one network of 8 to 30 stations: whether the right thing alone is said."""
    rng = np.random.default_rng(seed)
    stations = trials.network(count=rng.integers(8, 31), radius_km=rng.uniform(15, 70), seed=seed)
    options = {"n_events": 100, "picks_range": (10, 30), "outside_fraction": 0.2, "seed": seed}
    picks = hc.simulate(stations, TRUE, outlier_fraction=0.05, **options).picks
    noisy = hc.simulate(stations, TRUE, noise_s=(0.25, 0.5), **options).picks
    sign, station = rng.choice([-1, 1]), rng.choice(picks["station"].to_numpy())
    late_s = pd.to_timedelta(0.4 * (picks["station"] == station), "s")

    def said(picks=picks, model=TRUE):
        return " ".join(hc.locate(picks, stations, model, jobs=1).advice)

    ratio = said(model=scaled(1, 1 + 0.04 * sign))
    speeds = said(model=scaled(1 + 0.05 * sign, 1 + 0.05 * sign))
    late = said(picks.assign(time=picks["time"] + late_s))
    offered = re.search(r"--vp-vs ([\d.]+\d)", ratio)
    return {
        "exact model: silent": not said(),
        "five times the noise, not stated: silent": not said(noisy.drop(columns="uncertainty_s")),
        "Vs 4% off: Vp/Vs within 0.02": bool(offered) and abs(float(offered[1]) - VP_VS) < 0.021,
        "speeds 5% off: found": ("too fast" if sign > 0 else "too slow") in speeds,
        "speeds 5% off: Vp/Vs not blamed": "Vp/Vs" not in speeds,
        "a station 0.4 s late: named": f"late at {station}" in late,
        "a station 0.4 s late: nothing else": set(re.findall(r"S\d\d|model", late)) <= {station},
    }


def cost():
    """The CPU time of the sums, as a part of that of a run from CSV to CSV, once started."""
    picks, stations, _ = trials.trial("second network", 10_000)
    job = make_job(stations, trials.LAYERS, Settings(), None)
    batch = make_batch(as_picks(picks), job)
    solved = solve_fully(batch, job)
    with tempfile.TemporaryDirectory() as folder:
        tables = {
            "picks": picks.drop(columns="shift_s"),
            "stations": stations,
            "model": trials.LAYERS,
        }
        for name, table in tables.items():
            table.to_csv(f"{folder}/{name}.csv", index=False)
        words = ["locate", f"{folder}/picks.csv", "-j1", "-qo", f"{folder}/origins.csv"]
        whole_s = cpu_s(lambda: main(words, standalone_mode=False))
    return cpu_s(lambda: Patterns.of(batch, solved, job)) / whole_s


def cpu_s(work):
    return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=3))


if __name__ == "__main__":
    warnings.simplefilter("ignore", hc.HypocentreWarning)
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 40
    for case, right in pd.DataFrame(map(trial, range(count))).sum().items():
        print(f"{case:45}{right:4} of {count}")
    print(f"{'cost':45}{cost():7.1%}")
