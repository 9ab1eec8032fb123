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
from scores import DATA, misses, print_table, read_set, read_solutions

import hypocentre as hc
from hypocentre.cli import main
from hypocentre.location.advice.coverage import expected_coverage
from hypocentre.location.advice.patterns import Patterns
from hypocentre.location.batch import make_batch
from hypocentre.location.chunks import locate_chunk
from hypocentre.location.locate import make_job
from hypocentre.location.passes import solve_fully
from hypocentre.location.settings import Settings
from hypocentre.tables import as_picks

BARS = "The error bars"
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
        remarks = hc.locate(picks, stations, model, jobs=1).advice
        return " ".join(each for each in remarks if model is TRUE or not each.startswith(BARS))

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
        "a station 0.4 s late: nothing else": set(re.findall(r"S\d\d|the model", late))
        <= {station},
    }


def bars(picks, stations, model, truth):
    """The true coverage of ellipses and intervals, that which is expected, and the warning."""
    job = make_job(stations, model, Settings(), None)
    chunk = locate_chunk(as_picks(picks), job, with_residuals=False)
    ellipses, intervals = expected_coverage(chunk.tally.patterns.sample)
    held = misses(chunk.locations.origins, truth)[["in_ellipse", "in_interval"]].mean()
    expected = {"of_ellipse": ellipses.held, "of_interval": intervals.held}
    return {**held, **expected, "warned": ellipses.is_poor or intervals.is_poor}


def bars_of_set(name):
    return bars(*read_set(name), read_solutions(name, "truth"))


def bars_of_earth(seed):
    """40 to 200 events in a random Earth, 0 to 8% off the model, under 8 to 30 stations."""
    rng = np.random.default_rng(seed)
    radius_km = rng.uniform(12, 70)
    stations = trials.network(count=rng.integers(8, 31), radius_km=radius_km, seed=seed)
    options = {"n_events": rng.integers(40, 201), "picks_range": (10, 30), "seed": seed}
    options |= {"outside_fraction": 0.2, "outlier_fraction": 0.05, "model_error_pct": seed % 5 * 2}
    picks, truth = hc.simulate(stations, TRUE, depth_range_km=(1, radius_km / 3), **options)
    return bars(picks, stations, TRUE, truth)


def print_bars(count):
    earths = pd.DataFrame(map(bars_of_earth, range(1000, 1000 + 2 * count)))
    worse = earths[["in_ellipse", "in_interval"]].min(axis=1)
    groups = {
        f"Random Earths whose worse bars hold {low:.0%} to {high:.0%}": earths[
            worse.between(low, high, "both" if high == 1 else "left")
        ]
        for low, high in ((0, 0.7), (0.7, 0.85), (0.85, 1))
    }
    if DATA.exists():
        names = [f"terrains/{each.parent.name}" for each in sorted(DATA.glob("terrains/*/picks*"))]
        for name in (*names, "faults_3d", "synthetic_clean", "synthetic_outliers"):
            groups[f"`{name}`"] = pd.DataFrame([bars_of_set(name)])
        names = [f"rough_earths/{each.name}" for each in sorted(DATA.glob("rough_earths/[0-9]*"))]
        rough = pd.DataFrame(map(bars_of_set, names))
        groups["`rough_earths` whose ellipses hold 85% or more"] = rough.query("in_ellipse >= 0.85")
        groups["The other `rough_earths`"] = rough.query("in_ellipse < 0.85")
    rows = {
        name: {
            "In ellipse / interval": "{in_ellipse:.0%} / {in_interval:.0%}".format(**own.mean()),
            "Expected": "{of_ellipse:.0%} / {of_interval:.0%}".format(**own.mean()).replace(
                "nan%", "-"
            ),
            "Warned": f"{own['warned'].sum()} of {len(own)}",
        }
        for name, own in groups.items()
    }
    print_table("Error bars", "", rows)


def cost():
    """The CPU times of the sums and the inversion, over that of a started run from CSV to CSV."""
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
    sample = Patterns.of(batch, solved, job).sample
    sums_s = cpu_s(lambda: Patterns.of(batch, solved, job))
    return sums_s / whole_s, cpu_s(lambda: expected_coverage(sample)) / whole_s


def cpu_s(work):
    return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=3))


if __name__ == "__main__":
    warnings.simplefilter("ignore", hc.HypocentreWarning)
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 40
    for case, right in pd.DataFrame(map(trial, range(count))).sum().items():
        print(f"{case:45}{right:4} of {count}")
    print_bars(count)
    print("\nCost of the sums and the sample: {:.1%}; of the inversion: {:.1%}".format(*cost()))
