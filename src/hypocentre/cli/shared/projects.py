"""Following another program's control file: its project fills in what the user did not type."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeVar

import click

from hypocentre.cli.shared.options import ModelChoice, Picks, Stations
from hypocentre.cli.shared.options.declaring import Options
from hypocentre.cli.shared.options.reading import reading_options
from hypocentre.cli.shared.overwriting import files
from hypocentre.errors import InputError, listed, warn

if TYPE_CHECKING:
    from hypocentre.formats.parsing.projects import Named, Project

Settings = TypeVar("Settings", bound=Options)

_FLAGS = {
    "station_files": "-s",
    "model": "-m",
    "origin": "--origin",
    "differential": "--differential",
}


def followed(settings: Settings) -> Settings:
    """The settings, with a control file among the picks replaced by the files that it names.

    Whatever the user typed prevails over the control file.
    """
    from hypocentre.formats.projects import read_project
    from hypocentre.formats.sources.read_options import ReadOptions

    options, values = ReadOptions(**reading_options()), click.get_current_context().params
    given = Picks.current().picks_files
    projects = {path: found for path in given if (found := read_project(path, options))}
    if len(projects) > 1:
        raise InputError(f"{listed(projects)} are control files; give one of them")
    for control, project in projects.items():
        _fill_in(values, tuple(path for path in given if path != control), project, control)
    return type(settings)(values)


def _fill_in(
    values: dict[str, Any], picks: tuple[str, ...], project: Project, control: str
) -> None:
    taken = {"picks_files": picks or _paths(project.picks, "name the picks as well", control)}
    if not taken["picks_files"] and not (project.differential and "differential" in values):
        remedy = "use `hypocentre relocate`, or " * bool(project.differential)
        raise InputError(f"it names no file of picks; {remedy}name the picks as well", control)
    wanted = {
        "station_files": [] if Stations.current().station_files else project.stations,
        "model": [] if ModelChoice.current().model or values.get("vp") else project.model,
        **{
            name: [] if values.get(name, True) else named
            for name, named in (("origin", project.origins), ("differential", project.differential))
        },
    }
    for name, named in wanted.items():
        # The origins and the catalogue's differential times are made from the picks.
        if taken["picks_files"] and name in ("origin", "differential"):
            if absent := [each.name for each in named if not each.paths]:
                warn(f"it names {listed(absent)}, which is not there and is left out", control)
            named = [each for each in named if each.paths]
        if named:
            taken[name] = _paths(named, f"give it with {_FLAGS[name]}", control)
    inputs = dict.fromkeys(path for paths in taken.values() for path in paths)
    for path in [*inputs, *project.also_read]:
        files().add_input(path)
    values |= taken | {"origin": taken["origin"][0]} if "origin" in taken else taken
    for name, chosen in (("phases", project.phases), ("event", project.events)):
        if chosen and name in values and not values[name]:
            values[name] = chosen
    _report(project, [path for path in inputs if path not in (control, *picks)], control)


def _paths(named: list[Named], remedy: str, control: str) -> tuple[str, ...]:
    for each in named:
        if not each.paths:
            raise InputError(
                f"it names {each.name or 'no file'}, which is not there; {remedy}", control
            )
    return tuple(path for each in named for path in each.paths)


def _report(project: Project, read: list[str], control: str) -> None:
    parts = [f"followed to {listed(read, 6)}"] * bool(read)
    parts += [f"only {project.phases[0]} is used, as it asks"] if project.phases else []
    parts += [f"only the events {listed(project.events, 3)} are used"] * bool(project.events)
    parts += ["the outputs that it names are not written (use -o)"]
    warn("; ".join(parts), control)
    if project.not_needed:
        warn(f"these settings are not needed: {'; '.join(project.not_needed)}", control)
