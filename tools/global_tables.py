"""Regenerate the shipped tables of ak135, iasp91 and jb from ObsPy's model files.

Usage: python tools/global_tables.py [NAME]...
"""

import sys
from pathlib import Path

import obspy.taup

from hypocentre.formats.read import read_model
from hypocentre.traveltime.spherical.build import build_tables
from hypocentre.traveltime.spherical.models import BUILT_IN, DATA, write_tables
from hypocentre.traveltime.spherical.nodes import whole_earth

OBSPY_MODELS = Path(obspy.taup.__file__).parent / "data"

# ObsPy's jb repeats the speeds of 160 km at 96 km, which makes P up to 2.6 s early at 6-15°.
# These are Jeffreys' Vp and Vs at the top of the mantle and at the next node.
JEFFREYS_KM_S = {33.0: (7.75, 4.353), 96.38: (7.94, 4.444)}
# That leaves P 0.7 s behind the J-B table for a surface focus at 30-90°. Raising Vp in the mantle
# below the 20° discontinuity by this factor, about one unit of its last digit, removes the mean.
DEEP_VP_FACTOR = 1.0013
DEEP_KM = 420.0


def source_model(name):
    """The depth nodes from which a built-in model is made."""
    if name != "jb":
        return whole_earth(read_model(OBSPY_MODELS / f"{name}.tvel"))
    nodes = whole_earth(read_model(OBSPY_MODELS / "jb.nd"))
    for depth_km, speeds_km_s in JEFFREYS_KM_S.items():
        below = nodes.index[nodes["depth_km"] == depth_km][-1]
        nodes.loc[below, ["vp_km_s", "vs_km_s"]] = speeds_km_s
    in_core = (nodes["boundary"] == "outer-core").cummax()
    nodes.loc[(nodes["depth_km"] > DEEP_KM) & ~in_core, "vp_km_s"] *= DEEP_VP_FACTOR
    return nodes


if __name__ == "__main__":
    for name in sys.argv[1:] or BUILT_IN:
        tables = build_tables(source_model(name))
        path = DATA / f"{name}.npz"
        with path.open("wb") as stream:
            write_tables(tables, stream)
        print(f"{path.name}: {path.stat().st_size / 1e6:.2f} MB")
