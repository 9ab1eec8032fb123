"""The control file of GrowClust, and of GrowClust3D.

Its lines are known by their order alone, not counting those that start with *: the format and the
name of the events, of the stations and of the differential times; then the model and the settings.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import pandas as pd

from hypocentre.errors import InputError
from hypocentre.formats.differential import pair_lists
from hypocentre.formats.parsing.fields import NUMBER, number, words
from hypocentre.formats.parsing.projects import Project, itself, named, opened
from hypocentre.formats.sources.source import Source

_START = re.compile(r"[0-3]\b.*\n\S.*\n[0-2]\b.*\n\S.*\n([01])[\s,]+(12|21)\b.*\n\S")
_NUMBERS = re.compile(rf"{NUMBER}(?:[\s,]+{NUMBER})*")
_NOT_NEEDED = (
    "the tables of travel times",
    "rmin, rmincut, rpsavgmin, ngoodmin and rmsmax",
    "delmax (to leave far stations out, give --max-distance)",
    "nboot and nbranch_min",
)


class _Control(NamedTuple):
    events: str
    stations: str
    pairs: str
    is_text: bool
    is_reversed: bool
    # None where GrowClust3D takes its times from NonLinLoc's grids.
    model: str | None
    vp_vs: float
    has_only_p: bool


def recognise(head: str) -> bool:
    return bool(_START.match("\n".join(_entries(head.split("\n", 200)[:200])[:6])))


def _entries(lines: Iterable[str]) -> list[str]:
    return [text.strip()[:1000] for text in lines if text.strip()[:1] not in ("", "*")]


def _control(source: Source) -> _Control:
    entries = _entries(text for _, text in source.lines())
    start = _START.match("\n".join(entries[:6]))
    numbers = [re.split(r"[\s,]+", text) for text in entries[6:] if _NUMBERS.fullmatch(text)]
    if not start or not numbers or len(entries) < 8:
        raise InputError("this is not all of a GrowClust control file", source.name)
    model = {"trace": entries[7], "nllgrid": None}.get(entries[6], entries[6])
    # The only line of four numbers is rpsavgmin, rmincut, ngoodmin and iponly.
    has_only_p = any(row[3:] == ["1"] for row in numbers)
    events, stations, pairs = entries[1:6:2]
    is_text, is_reversed, vp_vs = start[1] == "1", start[2] == "21", float(numbers[0][0])
    return _Control(events, stations, pairs, is_text, is_reversed, model, vp_vs, has_only_p)


def project(source: Source) -> Project:
    control = _control(source)
    pairs, model = named(control.pairs, source), named(control.model or "", source)
    as_it_stands = control.is_text and not control.is_reversed
    return Project(
        stations=[named(control.stations, source)],
        model=[itself(source)],
        origins=[named(control.events, source)],
        differential=[pairs if as_it_stands else itself(source)],
        also_read=[*pairs.paths, *model.paths],
        phases=("P",) * control.has_only_p,
        not_needed=list(_NOT_NEEDED),
    )


def stream_differential(source: Source) -> Iterator[pd.DataFrame]:
    """With tdif_fmt 21 the file has the second event's time less the first's, so it is turned."""
    control = _control(source)
    if not control.is_text:
        message = f"{control.pairs} is binary; give the text file with --differential"
        raise InputError(message, source.name)
    sign = -1 if control.is_reversed else 1
    with opened(control.pairs, source) as pairs:
        for part in pair_lists.stream_differential(pairs):
            turned = part.assign(dt_s=sign * part["dt_s"], otc_s=sign * part["otc_s"])
            yield turned.reset_index(drop=True)


def read_model(source: Source) -> pd.DataFrame:
    """Nodes of depth, Vp and Vs with gradients between them. A Vs of 0 is Vp over the ratio."""
    control = _control(source)
    if control.model is None:
        raise InputError(
            "its times are in NonLinLoc's grids; give their model with -m", source.name
        )
    nodes = []
    with opened(control.model, source) as model:
        for line, text in model.lines():
            if text.strip() and not text.lstrip().startswith(("#", "*")):
                with model.row(line):
                    found = [*words(text, "DEPTH VP"), "0"]
                    depth_km, vp_km_s, vs_km_s = map(number, found, ("depth", "Vp", "Vs"))
                    if not vs_km_s and control.vp_vs <= 1:
                        raise ValueError("Vs is 0, and the control file has no Vp/Vs above 1")
                    nodes.append((depth_km, vp_km_s, vs_km_s or vp_km_s / control.vp_vs))
    table = pd.DataFrame(nodes, columns=["depth_km", "vp_km_s", "vs_km_s"])
    return table.assign(interpolation="linear")
