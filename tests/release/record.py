"""Write `files/` and `interface.json` with the release that is on the path.

PYTHONPATH=<the release>/src python tests/release/record.py
"""

import dataclasses
import inspect
import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import click

import hypocentre as hc
from hypocentre.cli import main

HERE = Path(__file__).resolve().parent
SEQUENCE, SWABIA = "sequence/picks.csv", "swabia-1935/picks.csv"
FEW = f"{SEQUENCE} --event 1,2,3"
CALABRIA = "calabria-1947/picks.csv"
# Each command writes the files that it names as @NAME.
SCRIPT = [
    *(
        f"locate {FEW} -o @origins.{kind} --residuals @residuals.{kind}"
        for kind in ("csv", "json", "jsonl")
    ),
    *(f"locate {FEW} -o @origins.{kind}" for kind in ("xml", "geojson", "pha", "hyp", "sum")),
    f"locate {SEQUENCE} --event 1 --posterior @posterior.csv --samples 10",
    *(f"convert {FEW} -o @picks.{kind}" for kind in ("csv", "json", "jsonl", "xml", "obs")),
    "convert sequence/stations.csv -o @stations.csv",
    f"calibrate {SEQUENCE} --terms-out @terms.csv --model-out @model.csv -o @terms.json",
    f"curve {CALABRIA} --origin-time 1947-05-11T06:32:15.4Z --phases Pn,Sn -o @fits.csv"
    " --model-out @curves.csv --residuals @curve_readings.csv",
    "turning -m Sicily-1959 --distance-deg 10,20 -o @turning.csv --model-out @stripped.csv",
    "turning -m Sicily-1959 --invert -o @profile.csv",
    f"wadati {SEQUENCE} --event 1 -o @wadati.csv --residuals @wadati_stations.csv",
    f"depth --caloi --inglada {SWABIA} --vp 5.7 -o @depths.csv --residuals @depth_stations.csv",
    "depth --emergence --distance 217.346 --angle 20 -o @emergence.csv",
    "depth --emergence --table --distance 100 -o @angles.csv",
    "thickness gran-sasso-1950/picks.csv --vp 5.46 --v-refractor 6.38 --depth 5"
    " -o @thickness.csv --residuals @thickness_stations.csv",
    "simulate -s sequence/stations.csv --vp 6 -n 1 --truth @truth.csv -o @simulated.csv",
    "times --vp 6 --distance 10 -o @times.csv",
    "models -o @models.csv",
]


def words_of(line, folder):
    return [str(folder / w[1:]) if w[0] == "@" else w for w in shlex.split(line)]


def commands():
    """For each command, what each flag takes: nothing, some words, or a value."""

    def takes(option):
        return "nothing" if option.is_flag else list(getattr(option.type, "choices", [])) or "value"

    context = click.Context(main)
    return {
        name: {
            flag: takes(option)
            for option in main.get_command(context, name).params
            if isinstance(option, click.Option)
            for flag in option.opts
        }
        for name in main.list_commands(context)
    }


def parameters(function):
    """Names in order: `name=` has a default, and what follows `*` is passed by keyword."""
    listed = []
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.KEYWORD_ONLY and "*" not in listed:
            listed.append("*")
        if each.kind is each.VAR_KEYWORD and function is hc.locate:
            settings = function.__globals__["Settings"]
            listed += [f"{field.name}=" for field in dataclasses.fields(settings)]
        elif each.kind is each.VAR_KEYWORD and function.__name__.startswith("read_"):
            listed += ["*"] * ("*" not in listed)
            listed += [f"{name}=" for name in function.__globals__["ReadKeywords"].__annotations__]
        elif each.kind is not each.VAR_KEYWORD:
            listed.append(each.name + "=" * (each.default is not each.empty))
    return listed


def names():
    """The parameters of each public function and method; None for a class or an attribute."""
    found = {}
    for name in sorted(set(hc.__all__) - {"__version__"}):
        thing = getattr(hc, name)
        found[name] = parameters(thing) if inspect.isfunction(thing) else None
        if name in ("Selection", "Crust", "LinearLaw", "PowerLaw"):
            found[name] = parameters(thing)
        if inspect.isclass(thing) and not issubclass(thing, BaseException):
            for member in sorted({*vars(thing), *getattr(thing, "__annotations__", ())}):
                value = getattr(thing, member, None)
                if not member.startswith("_"):
                    is_method = inspect.isfunction(value) or inspect.ismethod(value)
                    found[f"{name}.{member}"] = parameters(value) if is_method else None
    return found


if __name__ == "__main__":
    (HERE / "files").mkdir(exist_ok=True)
    os.chdir(Path(hc.__file__).parents[2] / "examples")
    for line in SCRIPT:
        words = [sys.executable, "-m", "hypocentre", *words_of(line, HERE / "files")]
        subprocess.run(words, check=True, stdout=subprocess.DEVNULL)
    sections = {"commands": commands(), "names": names()}
    rows = {
        title: ",\n".join(
            f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in each.items()
        )
        for title, each in sections.items()
    }
    text = ",\n".join(f' "{title}": {{\n{lines}\n }}' for title, lines in rows.items())
    (HERE / "interface.json").write_text(f"{{\n{text}\n}}\n")
