"""`relocate` against `locate` on regional and distant events whose places are known.

    python benchmarks/known_places.py

Each semi-axis is widened by the reference's accuracy, and each depth interval by 2 km.
"""

import warnings

import numpy as np
import pandas as pd
from scores import DATA, misses, print_table

import hypocentre as hc

# Whether the reference's depth counts.
SITES = {"wells": True, "wells_far": True, "dprk": False, "mangyshlak": True, "hukkakero": False}


def site(name):
    folder = DATA / "ground_truth" / name
    truth = pd.read_csv(folder / "truth.csv", dtype={"event": str})
    return hc.read_picks(folder / "picks.csv"), hc.read_stations(folder / "stations.csv"), truth


def scores(origins, truth):
    """The median errors across and in depth, and how often the ellipse and the interval hold."""
    accuracy_km = origins["event"].map(truth.set_index("event")["accuracy_km"])
    wider = origins.assign(
        semi_major_km=np.hypot(origins["semi_major_km"], accuracy_km),
        semi_minor_km=np.hypot(origins["semi_minor_km"], accuracy_km),
        depth_min_km=origins["depth_min_km"] - 2,
        depth_max_km=origins["depth_max_km"] + 2,
    )
    off = misses(wider, truth)
    return *off[["epicentre_km", "depth_km"]].median(), *off[["in_ellipse", "in_interval"]].mean()


def cell(figures, depths):
    return ("{:.2f} / {:.2f} km; {:.0%} / {:.0%}" if depths else "{0:.2f} km; {2:.0%}").format(
        *figures
    )


def with_five_known():
    """The scores of the other events of `wells_far`, when the five most accurate are given."""
    picks, stations, truth = site("wells_far")
    known = truth.nsmallest(5, "accuracy_km")
    return scores(hc.relocate(picks, stations, known=known).origins, truth.drop(known.index))


def main():
    warnings.simplefilter("ignore", hc.HypocentreWarning)
    rows = {}
    for name, depths in SITES.items():
        picks, stations, truth = site(name)
        rows[name] = {
            each.__name__: cell(scores(each(picks, stations).origins, truth), depths)
            for each in (hc.locate, hc.relocate)
        }
    rows["wells_far, five known"] = {"locate": "", "relocate": cell(with_five_known(), True)}
    print_table("Median error across / in depth; held", "Site", rows)


if __name__ == "__main__":
    main()
