"""TauP's spherical models, .nd and .tvel (Crotwell, Owens and Ritsema 1999).

Both list nodes of depth, Vp, Vs and density, between which the values change linearly. A .tvel
file starts with two lines of comment; a .nd file may name its main discontinuities.
"""

import math
import re
from operator import lt

import pandas as pd

from hypocentre.formats.parsing.fields import NUMBER, head_lines, number, words
from hypocentre.formats.sources.source import HEAD_BYTES, Source

_COLUMNS = ["line", "depth_km", "vp_km_s", "vs_km_s", "density_g_cm3", "boundary"]
_BOUNDARIES = {"moho": "mantle", "cmb": "outer-core", "icocb": "inner-core", "iocb": "inner-core"}
_BOUNDARIES |= {name: name for name in _BOUNDARIES.values()}
_COMMENT = re.compile(r"(?:#|//).*")
_NODE = re.compile(rf"\s*{NUMBER}(?:\s+{NUMBER}){{2,5}}(?:\s+nan)*\s*", re.I)
# Bare numbers that end above this depth are a local model.
_DEEP_KM = 1000


def recognise(head: str) -> bool:
    lines = head_lines(_COMMENT.sub("", head))
    names = [line for line in lines if line.strip().lower() in _BOUNDARIES]
    depths_km = [float(line.split()[0]) for line in lines if _NODE.fullmatch(line)]
    if len(depths_km) < 2 or not all(_NODE.fullmatch(x) or x in names for x in lines[2:12]):
        return False
    # Unlike the first column of a 3-D model, depths start at 0, rise, and come twice at most.
    goes_down = 0 in depths_km[:3] and all(map(lt, depths_km[2:], depths_km[4:]))
    # The first lines of a finely sampled Earth are all in the crust.
    last = _NODE.fullmatch(head.rstrip().rpartition("\n")[2][:200])
    ends_deep = _goes_on(head) or (last is not None and float(last[0].split()[0]) > _DEEP_KM)
    return bool(names) or max(depths_km) > _DEEP_KM or (goes_down and ends_deep)


def _goes_on(head: str) -> bool:
    """A finely sampled Earth may not reach the deep mantle within the head."""
    return len(head) > HEAD_BYTES / 2


def read_model(source: Source) -> pd.DataFrame:
    nodes: list[tuple[int, float, float, float, float, str]] = []
    boundary = ""
    for line, text in source.lines():
        text = _COMMENT.sub("", text).strip()
        if not text or (line <= 2 and not nodes and not _NODE.fullmatch(text[:200])):
            continue
        with source.row(line):
            if re.fullmatch(r"[A-Za-z][\w-]*", text):
                # Other names, such as conrad, mark nothing that the nodes do not show.
                boundary = _BOUNDARIES.get(text.lower(), boundary)
            else:
                nodes.append((line, *_node(text, nodes[-1][1] if nodes else None), boundary))
                boundary = ""
    table = pd.DataFrame(nodes, columns=_COLUMNS).set_index("line")
    table.attrs["kind"] = "spherical"
    return table


def _node(text: str, above_km: float | None) -> tuple[float, float, float, float]:
    found = words(text, "DEPTH VP VS")
    depth_km, vp_km_s, vs_km_s = map(number, found, ("depth", "Vp", "Vs"))
    if above_km is None and depth_km != 0:
        raise ValueError("the first node must be at depth 0")
    if above_km is not None and depth_km < above_km:
        raise ValueError(f"the depth {depth_km:g} km is above the node before it")
    if not 0 <= vs_km_s < vp_km_s <= 20:
        raise ValueError("velocities must be in km/s, with Vs from 0 to less than Vp")
    has_density = len(found) > 3 and found[3].lower() != "nan"
    return depth_km, vp_km_s, vs_km_s, number(found[3], "density") if has_density else math.nan
