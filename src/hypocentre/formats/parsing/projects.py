"""What another program's control file says of its project: the files that it names.

Those files are only ever read. The outputs that a control file names are never touched, and none
of its commands is run.
"""

import glob
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from hypocentre.errors import InputError
from hypocentre.formats.sources.source import Source


class Named(NamedTuple):
    """A file as a control file names it, and the files that were found under that name."""

    name: str
    paths: tuple[str, ...]


@dataclass
class Project:
    """The inputs of a run of another program.

    Attributes
    ----------
    picks, stations, model, origins, differential
        What to read for each. Where a control file holds one itself, it names itself.
    also_read
        The files that are read by way of the control file.
    phases, events
        The only ones to use; empty for all.
    not_needed
        The control file's settings that have no effect here, by its program's names for them.
    """

    picks: list[Named] = field(default_factory=list)
    stations: list[Named] = field(default_factory=list)
    model: list[Named] = field(default_factory=list)
    origins: list[Named] = field(default_factory=list)
    differential: list[Named] = field(default_factory=list)
    also_read: list[str] = field(default_factory=list)
    phases: tuple[str, ...] = ()
    events: tuple[str, ...] = ()
    not_needed: list[str] = field(default_factory=list)


def itself(control: Source) -> Named:
    """A control file as the holder of some table."""
    return Named(control.name, (control.name,))


def named(name: str, control: Source, *, wildcards: bool = False) -> Named:
    """Look for a file that a control file names.

    A program finds its files from the folder in which it runs. That is usually the control file's
    own, else the present one or the one above. A project that was moved has them by their bare
    names beside the control file. A file may have been gzipped since.
    """
    folder = control.path.parent if control.path else Path()
    given = Path(name.replace("\\", "/").replace("\0", ""))
    places = [(each, given) for each in (folder, Path(), folder / os.pardir)]
    for start, rest in [*places, (folder, Path(given.name))]:
        for ending in ("", ".gz"):
            paths = [f"{start / rest}{ending}"]
            if wildcards:
                paths = sorted(glob.glob(f"{Path(glob.escape(str(start))) / rest}{ending}"))  # noqa: PTH207
            # Only plain files: "-" must not mean standard input, nor a name a device or a pipe.
            if found := [path for path in paths if os.path.isfile(path)]:  # noqa: PTH113
                return Named(name, tuple(f"./{path}" if path == "-" else path for path in found))
    return Named(name, ())


def opened(name: str, control: Source) -> Source:
    """A file that a control file names, which must be there."""
    if not (paths := named(name, control).paths):
        raise InputError(f"it names {name}, which is not there", control.name)
    return Source(paths[0], control.options)
