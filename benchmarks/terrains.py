"""`relocate` and `calibrate` in six strongly uneven Earths, and on `faults_3d`.

    python benchmarks/terrains.py [foci] [no-model] [later] [calibrate]

The limit is `locate` in the true model, as the data's README gives it.
"""

import argparse
import sys
import warnings

import numpy as np
import pandas as pd
from relocation_scores import errors_km, held_absolute, held_relative
from scipy.interpolate import RegularGridInterpolator
from scores import DATA, print_table

import hypocentre as hc

LIMITS_KM = {
    "basin": (0.12, 0.16),
    "borrowed": (0.11, 0.19),
    "contrast": (0.10, 0.13),
    "seafloor": (0.19, 0.29),
    "subduction": (0.48, 0.48),
    "volcano": (0.06, 0.05),
}
LEARNING = 450


def inputs(name):
    folder = DATA / name if name == "faults_3d" else DATA / "terrains" / name
    files = hc.read_picks(folder / "picks.csv"), hc.read_stations(folder / "stations.csv")
    return *files, folder / "model.csv", pd.read_csv(folder / "truth.csv")


def model_scores(folder, model3d):
    """Those of the data's own script; and at each well-sampled node, whether its error holds."""
    sys.path.insert(0, str(DATA))
    import score_model

    true, names = score_model.well_sampled(folder), score_model.AXES
    nodes = model3d.sort_values(names)
    axes = [np.unique(nodes[name]) for name in names]
    at = np.column_stack(
        [true[name].clip(*axis[[0, -1]]) for name, axis in zip(names, axes, strict=True)]
    )

    def found(name):
        return RegularGridInterpolator(axes, nodes[name].to_numpy().reshape(*map(len, axes)))(at)

    held = [
        abs(found(f"{v}_km_s") - true[f"{v}_km_s"]) < 1.645 * found(f"{v}_error_km_s")
        for v in ("vp", "vs")
    ]
    return list(score_model.score(true, model3d)), np.ravel(held)


def pair(values, form="{:.2f}"):
    return " / ".join(map(form.format, values))


def geometric_mean(ratios):
    return np.exp(np.log(ratios).mean(axis=0))


def foci(with_model, found_km):
    rows, ratios, bars, nodes_held = {}, [], [], []
    for name in (*LIMITS_KM, "faults_3d"):
        picks, stations, model, truth = inputs(name)
        found = hc.relocate(picks, stations, model if with_model else None)
        origins = found.origins
        off_km, scores = errors_km(origins, truth), model_scores(model.parent, found.model3d)
        held = [*held_absolute(origins, truth).mean(0), *held_relative(origins, truth).mean(0)]
        wide = origins["semi_major_km"].median() / off_km[0]
        if name in LIMITS_KM:
            ratios.append(np.divide(off_km[:2], LIMITS_KM[name]))
            bars.append([*held, wide])
            found_km[name] = errors_km(origins[LEARNING:], truth)[:2]
        nodes_held.append(scores[1])
        rows[name] = {
            "Error, km": pair(off_km[:2], "{:.3f}"),
            "Over the limit": pair(ratios[-1]) if name in LIMITS_KM else "",
            "Held": pair(held[:2], "{:.0%}"),
            "Relative, held": pair(held[2:], "{:.0%}"),
            "Semi-major / error": f"{wide:.1f}",
            "Vp: rms %, correlation": pair(scores[0][:2]),
            "Vs": pair(scores[0][2:]),
        }
    print_table(f"relocate, {'from model.csv' if with_model else 'with no model'}", "Earth", rows)
    print(
        "Terrains: over the limit",
        pair(geometric_mean(ratios)),
        "; held, relative, width",
        pair(np.mean(bars, 0)),
    )
    print(f"Nodes within 1.645 errors of the truth: {np.concatenate(nodes_held).mean():.0%}")


def later(found_km):
    rows, ratios, helds = {}, [], []
    for name in LIMITS_KM:
        picks, stations, model, truth = inputs(name)
        early = picks["event"].astype(int) <= LEARNING
        learnt = hc.relocate(picks[early], stations, model)
        origins = hc.locate(
            picks[~early], stations, learnt.model3d, station_terms=learnt.terms3d
        ).origins
        if name not in found_km:
            found_km[name] = errors_km(
                hc.relocate(picks, stations, model).origins[LEARNING:], truth
            )[:2]
        off_km = errors_km(origins, truth)[:2]
        ratios.append(np.divide(off_km, found_km[name]))
        helds.append(held_absolute(origins, truth).mean(0))
        rows[name] = {
            "Error, km": pair(off_km),
            "Over relocating all": pair(ratios[-1]),
            "Held": pair(helds[-1], "{:.0%}"),
        }
    print_table("Later events, in the saved 3-D model and terms", "Earth", rows)
    print("Over relocating all", pair(geometric_mean(ratios)), "; held", pair(np.mean(helds, 0)))


def calibrated():
    rows = {}
    for name in ("basin", "contrast"):
        picks, stations, model, truth = inputs(name)
        early = picks["event"].astype(int) <= LEARNING
        fit = hc.calibrate(picks[early], stations, model, fit_velocities=True)
        origins = hc.locate(picks[~early], stations, fit.model, station_terms=fit.terms).origins
        rows[name] = {
            "Error, km": pair(errors_km(origins, truth)[:2]),
            "Held": pair(held_absolute(origins, truth).mean(0), "{:.0%}"),
        }
    print_table("Later events, with the terms and layers of calibrate", "Earth", rows)


def main():
    found_km = {}
    parts = {
        "foci": lambda: foci(True, found_km),
        "no-model": lambda: foci(False, {}),
        "later": lambda: later(found_km),
        "calibrate": calibrated,
    }
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("parts", nargs="*", default=list(parts))
    warnings.simplefilter("ignore", hc.HypocentreWarning)
    for part in parser.parse_args().parts:
        parts[part]()


if __name__ == "__main__":
    main()
