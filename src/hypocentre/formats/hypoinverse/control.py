"""HYPOINVERSE's files of commands (Klein 2014).

A command is three letters and its values, with names of files in apostrophes. A / starts a remark,
* a comment, and @ reads the commands of another file.
"""

import re
from typing import NamedTuple

import pandas as pd

from hypocentre.errors import InputError, listed, warn
from hypocentre.formats.hypoinverse import model as crust
from hypocentre.formats.parsing.fields import optional
from hypocentre.formats.parsing.layer_lists import Layer, layer_table, merged
from hypocentre.formats.parsing.projects import Project, itself, named, opened
from hypocentre.formats.sources.source import Source

_NAMING = re.compile(r"^[ \t]*(?:(?:STA|PHS)[ \t]+|CR[HET][ \t]+\d+[ \t,]+)'", re.I | re.M)
_COMMAND = re.compile(r"\s*([A-Za-z\d]{3})(?:\s+|$)((?:'[^']*'|[^/'])*)")
_MODELS = "CRH", "CRE", "CRT", "CRV", "CRL"
_FOLLOWED = (*_MODELS, "STA", "PHS", "SAL", "POS", "MUL", "FIL", "LOC", "STO", "TYP")
# HYPOINVERSE itself lets files of commands call each other this deep.
_MOST_NESTED = 4
# What these commands bring would change the result, so the user is told how to bring it.
_NOT_APPLIED = {
    "DEL": "the delays of DEL are not applied; give them with --station-terms",
    "NOD": "the models of single regions (NOD) are not used; the default model serves everywhere",
}


class _Command(NamedTuple):
    name: str
    values: list[str]


def recognise(head: str) -> bool:
    return bool(_NAMING.search(head))


def _commands(source: Source, also_read: list[str], depth: int = 1) -> list[_Command]:
    commands = []
    for _, text in source.lines():
        if text.lstrip().startswith("@"):
            name = "".join(text.strip()[1:].split()[:1]).strip("'")
            if depth == _MOST_NESTED or len(also_read) > 100:
                raise InputError("the files of commands call each other too often", source.name)
            with opened(name, source) as called:
                also_read.append(called.name)
                commands += _commands(called, also_read, depth + 1)
        elif command := _COMMAND.match(text[:2000]):
            values = re.findall(r"'[^']*'|[^\s,']+", command[2])
            commands.append(_Command(command[1].upper(), [each.strip("' ") for each in values]))
    return commands


def _given(commands: list[_Command], *names: str, least: int = 1) -> list[_Command]:
    """The commands with some names that have enough values; without any, one only asks."""
    return [each for each in commands if each.name in names and len(each.values) >= least]


def project(source: Source) -> Project:
    found = Project(model=[itself(source)])
    commands = _commands(source, found.also_read)
    picks = dict.fromkeys(each.values[0] for each in _given(commands, "PHS"))
    found.picks = [named(name, source) for name in picks]
    found.stations = [named(each.values[0], source) for each in _given(commands, "STA")[-1:]]
    for each in _given(commands, *_MODELS, least=2):
        found.also_read += named(each.values[1], source).paths
    names = dict.fromkeys(each.name for each in commands)
    for name in names.keys() & _NOT_APPLIED:
        warn(_NOT_APPLIED[name], source.name)
    if others := [name for name in names if name not in (*_FOLLOWED, *_NOT_APPLIED)]:
        found.not_needed = [listed(others, 40)]
    return found


def read_model(source: Source) -> pd.DataFrame:
    """The default model. Its S speeds are those that SAL pairs with it, else Vp over POS."""
    commands = _commands(source, [])
    models = {each.values[0]: each for each in _given(commands, *_MODELS, least=2)}
    defaults = [
        each.values[1] for each in _given(commands, "MUL", least=2) if _is_true(each.values[0])
    ]
    if (first := defaults[-1] if defaults else "1") not in models:
        raise InputError(f"no CRH or CRE command names model {first}; give -m", source.name)
    layers = _layers(models[first], source)
    partner = dict(each.values[:2] for each in _given(commands, "SAL", least=2)).get(first)
    ratios = [optional(each.values[0]) for each in _given(commands, "POS")]
    if partner in models:
        layers = merged(layers, _layers(models[partner], source))
    elif ratios and ratios[-1] > 1:
        layers = [layer._replace(vs_km_s=layer.vp_km_s / ratios[-1]) for layer in layers]
    table = layer_table(layers).reset_index(drop=True)
    if _top_km(models[first]) is None:
        table.attrs["datum"] = "stations"
    return table


def _layers(command: _Command, source: Source) -> list[Layer]:
    name = command.values[1]
    if command.name not in ("CRH", "CRE"):
        message = f"{name} is a table of travel times ({command.name}); give its model with -m"
        raise InputError(message, source.name)
    with opened(name, source) as file:
        table = crust.read_model(file)
    top_km = _top_km(command) or 0.0
    rows = zip(table["depth_km"], table["vp_km_s"], strict=True)
    return [Layer(0, round(depth_km + top_km, 6), speed) for depth_km, speed in rows]


def _top_km(command: _Command) -> float | None:
    """The depth below sea level of a model's top; None where the stations stand on it.

    CRE N FILE ELEVATION T puts the top at a reference elevation, and uses those of the stations.
    """
    elevation, uses_elevations = [*command.values[2:], "", ""][:2]
    if command.name == "CRE" and _is_true(uses_elevations):
        return 0.0 - optional(elevation)
    return None


def _is_true(word: str) -> bool:
    return word.upper().lstrip(".").startswith("T")
