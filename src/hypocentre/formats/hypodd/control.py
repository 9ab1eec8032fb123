"""hypoDD's control file, hypoDD.inp, in the layouts of versions 1 and 2 (Waldhauser 2001, 2012).

Its lines are known by their order alone, not counting comments, which have a * in column 1 or 2:
nine names of files, of which any may be blank; three lines of settings; the sets of iterations; the
model; the cluster; and the ids of the events.
"""

import re
from collections.abc import Iterable
from itertools import takewhile
from typing import NamedTuple

import pandas as pd

from hypocentre.errors import InputError
from hypocentre.formats.parsing.fields import NUMBER
from hypocentre.formats.parsing.layer_lists import Layer, layer_table
from hypocentre.formats.parsing.projects import Project, itself, named
from hypocentre.formats.sources.source import Source

_VERSION_2 = "hypodd_2"
_N_NAMES = 9
_DATA_LINE = re.compile(rf"\s*[0-3][\s,]+[1-3][\s,]+{NUMBER}(?:\s|$)")
_ONLY_CORRELATION, _ONLY_CATALOGUE = 1, 2
_PHASES = {1: ("P",), 2: ("S",)}
# IMOD, the kind of model: layers with one Vp/Vs, layers with one each, and a half-space.
_ONE_RATIO, _RATIOS, _HALF_SPACE = 0, 1, 5
_END_OF_LIST = -9
_NOT_NEEDED = (
    "OBSCC and OBSCT",
    "ISTART and ISOLV",
    "the sets of iterations (NITER, the weights, the cut-offs and DAMP)",
)


class _Line(NamedTuple):
    number: int
    text: str

    @property
    def values(self) -> list[float]:
        """The numbers that open the line; Fortran ignores what follows them."""
        found = re.split(r"[\s,]+", self.text.strip())
        return [float(word) for word in takewhile(re.compile(NUMBER).fullmatch, found)]


class _Control(NamedTuple):
    names: list[str]
    data: _Line
    model_kind: int
    model: list[_Line]
    selection: list[_Line]


def recognise(head: str) -> bool:
    names, settings, _ = _sections(enumerate(head.split("\n", 500)[:500], 1))
    counts = [len(line.values) for line in settings[:3]]
    is_plain = all(len(name.split()) <= 3 for name in names)
    return 4 <= len(names) <= 25 and is_plain and len(counts) == 3 and min(counts) >= 2


def _sections(lines: Iterable[tuple[int, str]]) -> tuple[list[str], list[_Line], bool]:
    """The names of files, the lines after them, and whether the layout is that of version 2."""
    kept = [_Line(number, text[:2000]) for number, text in lines if "*" not in text[:2]]
    is_new = any(line.text.strip().lower().startswith(_VERSION_2) for line in kept[:1])
    kept = kept[is_new:]
    names = [line.text.strip() for line in takewhile(lambda x: not _DATA_LINE.match(x.text), kept)]
    return names, [line for line in kept[len(names) :] if line.text.strip()], is_new


def _control(source: Source) -> _Control:
    names, settings, is_new = _sections(source.lines())
    if len(names) != _N_NAMES:
        raise InputError(
            f"hypoDD's control file starts with {_N_NAMES} names of files, and this has "
            f"{len(names)} lines before IDAT IPHA DIST; if it is tomoDD's, name its absolute.dat, "
            "stations and model to the command",
            source.name,
        )
    wanted = "ISTART ISOLV IAQ NSET" if is_new else "ISTART ISOLV NSET"
    n_sets = int(_values(settings, 2, wanted, source)[is_new + 2])
    rest = settings[3 + max(n_sets, 0) :]
    model_kind = int(_values(rest, 0, "IMOD", source)[0]) if is_new else _ONE_RATIO
    rest = rest[is_new:]
    return _Control(names, settings[0], model_kind, rest[:3], rest[3:])


def _values(lines: list[_Line], at: int, layout: str, source: Source) -> list[float]:
    """The numbers on one of some lines, which must be at least as many as `layout` names."""
    if at >= len(lines):
        raise InputError(f"the file ends where {layout} should follow", source.name)
    values = lines[at].values
    if len(values) < len(layout.split()) or not all(abs(value) < 1e10 for value in values):
        raise InputError(f"expected {layout}", source.name, lines[at].number)
    return values


def project(source: Source) -> Project:
    """The project, with the picks that ph2dt.inp names if ph2dt has not been run yet."""
    control = _control(source)
    correlation, catalogue, events, stations = (named(name, source) for name in control.names[:4])
    data, phases, distance_km = control.data.values[:3]
    pairs = [correlation] * (data != _ONLY_CATALOGUE) + [catalogue] * (data != _ONLY_CORRELATION)
    found = Project(
        stations=[stations],
        model=[itself(source)],
        origins=[events],
        differential=[each for each in pairs if each.name],
        phases=_PHASES.get(int(phases), ()),
        events=tuple(f"{id:.0f}" for line in control.selection[1:] for id in line.values if id),
        not_needed=[
            *_NOT_NEEDED,
            "CID (every cluster is relocated)",
            f"DIST (to leave far stations out, give --max-distance {distance_km:g})",
        ],
    )
    if not all(each.paths for each in (events, stations, *found.differential)):
        _add_inputs_of_ph2dt(found, source)
    return found


def _add_inputs_of_ph2dt(found: Project, source: Source) -> None:
    beside = source.path.with_name("ph2dt.inp") if source.path else None
    if beside is None or not beside.is_file():
        return
    with Source(beside) as ph2dt:
        names = [text.strip() for _, text in ph2dt.lines() if "*" not in text[:2] and text.strip()]
        stations, picks = (named(name, ph2dt) for name in [*names, "", ""][:2])
    found.also_read.append(str(beside))
    found.picks = [picks] if picks.paths else []
    if stations.paths and not found.stations[0].paths:
        found.stations = [stations]


def read_model(source: Source) -> pd.DataFrame:
    control = _control(source)
    lines = control.model
    if control.model_kind == _ONE_RATIO:
        count, ratio = _values(lines, 0, "NLAY RATIO", source)[:2]
        tops, speeds = _values(lines, 1, "TOP", source), _values(lines, 2, "VEL", source)
        ratios = [ratio] * len(tops)
    elif control.model_kind in (_RATIOS, _HALF_SPACE):
        tops, speeds, ratios = (
            _values(lines, at, name, source) for at, name in enumerate(("TOP", "VEL", "RATIO"))
        )
        count = 1 if control.model_kind == _HALF_SPACE else len(tops) - (tops[-1] == _END_OF_LIST)
    else:
        raise InputError(
            f"IMOD {control.model_kind} is no single layered model; give a model with -m, and for "
            "a 3-D one its place with --model-frame",
            source.name,
        )
    rows = list(zip(tops, speeds, ratios, strict=False))[: max(int(count), 0)]
    if len(rows) < count or not all(ratio > 1 for *_, ratio in rows):
        message = f"each of the {count:g} layers needs a top, a speed and a Vp/Vs above 1"
        raise InputError(message, source.name, lines[0].number)
    return layer_table([Layer(lines[1].number, top, vp, vp / ratio) for top, vp, ratio in rows])
