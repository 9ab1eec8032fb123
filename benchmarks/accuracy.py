"""Score `locate` against known truths and the peers' stored solutions, as Markdown tables.

Usage: python benchmarks/accuracy.py [synthetic] [fresh] [real] [distant]
"""

import sys
import time
import warnings

import pandas as pd
import trials
from scores import DATA, accuracy, misses, print_table, read_set, read_solutions

import hypocentre as hc

PEERS = {
    "HYPOINVERSE": "peer_hypoinverse_default",
    "NonLinLoc EDT": "peer_nonlinloc_edt",
    "NonLinLoc L2": "peer_nonlinloc_l2",
    "ADLoc": "peer_adloc",
}
FRESH_EVENTS = 2000


def synthetic():
    for name in ("synthetic_clean", "synthetic_outliers"):
        picks, stations, model = read_set(name)
        results = {
            "`locate`": hc.locate(picks, stations, model).origins,
            "`--model-error 0`": _exact(picks, stations, model),
            "and without `uncertainty_s`": _exact(_unstated(picks), stations, model),
            "`--misfit l2`": hc.locate(picks, stations, model, misfit="l2").origins,
            **{peer: read_solutions(name, file) for peer, file in PEERS.items()},
        }
        truth = read_solutions(name, "truth")
        rows = {label: accuracy(origins, truth) for label, origins in results.items()}
        print_table(f"{name} (median / 90th percentile)", "Program", rows)


def fresh():
    rows = {}
    for case in trials.CASES:
        picks, stations, truth = trials.trial(case, FRESH_EVENTS)
        rows[case] = accuracy(_exact(picks, stations, trials.LAYERS), truth)
    picks, stations, truth = trials.trial("second network, 10% outliers", FRESH_EVENTS)
    for label, changed in (
        ("10% outliers, no `uncertainty_s`", _unstated(picks)),
        ("10% outliers, errors understated 3 times", picks.eval("uncertainty_s = uncertainty_s/3")),
    ):
        rows[label] = accuracy(_exact(changed, stations, trials.LAYERS), truth)
    by_default = hc.locate(picks, stations, trials.LAYERS).origins
    rows["10% outliers, default model error"] = accuracy(by_default, truth)
    print_table(f"{FRESH_EVENTS:,} simulated events each, `--model-error 0`", "Case", rows)


def real():
    rows = {}
    for name in ("italy_2016", "calaveras", "alaska"):
        data = read_set(name)
        robust, plain = hc.locate(*data), hc.locate(*data, misfit="l2")
        hypoinverse, edt, l2 = (read_solutions(name, file) for file in list(PEERS.values())[:3])
        off_km = [misses(robust.origins, peer)["epicentre_km"] for peer in (hypoinverse, edt)]
        apart = pd.concat(off_km, axis=1).min(axis=1) > 2
        cells = accuracy(plain.origins, l2)
        rows[name] = {
            "Located": f"{(robust.origins['status'] == 'located').sum()} of {len(robust.origins)}",
            "Outliers": f"{(robust.residuals['status'] == 'outlier').mean():.1%}",
            "L2 epicentre, km": cells["Epicentre, km"],
            "L2 depth, km": cells["Depth, km"],
            "> 2 km from both robust peers": ", ".join(apart.index[apart]) or "none",
        }
    print_table("Real picks; `--misfit l2` against NonLinLoc's L2", "Set", rows)


def distant():
    folder = DATA / "global"
    picks, stations = hc.read_picks(folder / "picks.csv"), hc.read_stations(folder / "stations.csv")
    reference = read_solutions("global", "reference").drop_duplicates("event")
    origins = hc.locate(picks, stations).origins
    table = misses(origins, reference).join(reference.set_index("event")[["kind", "source"]])
    reviewed = table[table["kind"] == "reviewed"]
    groups = {
        "Reviewed bulletins": reviewed,
        "of which depth was free": reviewed[~reviewed["source"].str.contains("fixed")],
        **{site: table[table.index.str.startswith(site)] for site in ("spitak", "dprk", "hukka")},
        "All": table,
    }
    rows = {
        label: {
            "Events": str(len(own)),
            "Epicentre, km": "{:.2f} / {:.2f}".format(*own["epicentre_km"].quantile([0.5, 1])),
            "Depth, km": f"{own['depth_km'].median():.1f}",
            "In 90% ellipse": str(own["in_ellipse"].sum()),
        }
        for label, own in groups.items()
    }
    print_table("Regional and teleseismic events (median / largest)", "Reference", rows)

    largest = picks[picks["event"] == picks["event"].mode()[0]]
    began = time.perf_counter()
    hc.locate(largest, stations)
    print(f"\n{len(largest)} picks are located in {time.perf_counter() - began:.2f} s")


def _exact(*data):
    return hc.locate(*data, model_error_pct=0).origins


def _unstated(picks):
    return picks.drop(columns="uncertainty_s")


if __name__ == "__main__":
    warnings.simplefilter("ignore", hc.HypocentreWarning)
    parts = {each.__name__: each for each in (synthetic, fresh, real, distant)}
    for part in sys.argv[1:] or parts:
        parts[part]()
