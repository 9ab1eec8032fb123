"""Real shots and laboratory sources at known places. The tests use this too.

Usage: python benchmarks/known_sources.py

A lost minimum is a solution twenty times less likely than another that is reached from the truth.
"""

import warnings

import numpy as np
from scores import DATA, misses, print_table, read_set, read_solutions
from sweep import compared

import hypocentre as hc
from hypocentre.coordinates.boundary import boundary_of

LINES = ("flinchum_cef", "flinchum_scp", "flinchum_tlv", "garchy", "koenigsee", "pyrefra")
SAMPLES = ("berkeley_granite", "nied_balldrop")


def judge(site, **options):
    """A row for each source of a site: its solution in km, its misses and `shortfall`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hc.HypocentreWarning)
        picks, stations, model = read_set(f"known_sources/{site}")
    truth = read_solutions(f"known_sources/{site}", "truth")
    placed = boundary_of({"stations": stations, "origins": truth}).keywords
    origins, truth = compared(picks, placed["stations"], model, placed["origins"], **options)
    off = misses(origins, truth).rename(columns={"depth_km": "depth_miss_km"})
    return origins.join(off, on="event").assign(true_depth_km=truth["depth_km"])


def cells(table):
    def metres(values_km):
        return " / ".join(f"{1000 * each:.3g}" for each in np.atleast_1d(values_km))

    medians = table[["semi_major_km", "semi_minor_km", "epicentre_km"]].median()
    return {
        "Sources": str(len(table)),
        "Across, m": metres(table["epicentre_km"].quantile([0.5, 0.9])),
        "Median semi-axes, m": metres(medians[:2]),
        "Semi-minor / error": f"{medians['semi_minor_km'] / medians['epicentre_km']:.1f}",
        "In the ellipse / interval": "{:.0%} / {:.0%}".format(
            *table[["in_ellipse", "in_interval"]].mean()
        ),
        "Lost minima": str((table["shortfall"] > np.log(20)).sum()),
        "Ambiguous": str(table["flags"].str.contains("ambiguous").sum()),
        "Failed": str((table["status"] != "located").sum()),
    }


if __name__ == "__main__" and DATA.is_dir():
    for misfit in ("robust", "l2"):
        rows = {site: cells(judge(site, misfit=misfit)) for site in (*LINES, *SAMPLES)}
        print_table(f"Known sources, --misfit {misfit}", "Site", rows)
