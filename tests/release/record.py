"""Write a release's `files/` and `interface.json`, with that release on the path.

PYTHONPATH=<the release>/src python tests/release/record.py <its commit>

The folder of that name needs a `script.txt` of commands, which run in the release's `examples/`.
In them @NAME is a file to write into `files/`, and %NAME is one to read from there.
"""

import inspect
import json
import os
import shlex
import subprocess
import sys
import typing
from pathlib import Path

import click

import hypocentre as hc
from hypocentre.cli import main

HERE = Path(__file__).resolve().parent


def script(release):
    return (HERE / release / "script.txt").read_text().splitlines()


def words_of(line, release, written):
    """The arguments of a line that writes its files into the folder `written`."""
    folders = {"@": written, "%": HERE / release / "files"}
    return [str(folders[w[0]] / w[1:]) if w[0] in folders else w for w in shlex.split(line)]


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


def keywords(function, name):
    """What `**name: Unpack[...]` accepts."""
    (declared,) = typing.get_args(typing.get_type_hints(function)[name])
    return list(declared.__annotations__)


def parameters(function):
    """Names in order: `name=` has a default, and what follows `*` is passed by keyword."""
    listed = []
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.KEYWORD_ONLY and "*" not in listed:
            listed.append("*")
        if each.kind is each.VAR_KEYWORD:
            listed += ["*"] * ("*" not in listed)
            listed += [f"{name}=" for name in keywords(function, each.name)]
        else:
            listed.append(each.name + "=" * (each.default is not each.empty))
    return listed


def names():
    """The parameters of each public function and method; None for a class or an attribute."""
    found = {}
    for name in sorted(set(hc.__all__) - {"__version__"}):
        thing = getattr(hc, name)
        found[name] = parameters(thing) if inspect.isfunction(thing) else None
        if name in ("Selection", "Crust", "LinearLaw", "PowerLaw", "MagnitudeScale"):
            found[name] = parameters(thing)
        if inspect.isclass(thing) and not issubclass(thing, BaseException):
            for member in sorted({*vars(thing), *getattr(thing, "__annotations__", ())}):
                value = getattr(thing, member, None)
                if not member.startswith("_"):
                    is_method = inspect.isfunction(value) or inspect.ismethod(value)
                    found[f"{name}.{member}"] = parameters(value) if is_method else None
    return found


if __name__ == "__main__":
    release = sys.argv[1]
    files = HERE / release / "files"
    files.mkdir(exist_ok=True)
    os.chdir(Path(hc.__file__).parents[2] / "examples")
    for line in script(release):
        words = [sys.executable, "-m", "hypocentre", *words_of(line, release, files)]
        subprocess.run(words, check=True, stdout=subprocess.DEVNULL)
    sections = {"commands": commands(), "names": names()}
    rows = {
        title: ",\n".join(
            f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in each.items()
        )
        for title, each in sections.items()
    }
    text = ",\n".join(f' "{title}": {{\n{lines}\n }}' for title, lines in rows.items())
    (HERE / release / "interface.json").write_text(f"{{\n{text}\n}}\n")
