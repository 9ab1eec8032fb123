"""The project that another program's control file describes."""

import os
from contextlib import suppress

from hypocentre.errors import InputError
from hypocentre.formats.parsing.projects import Project
from hypocentre.formats.readers import READERS, reader_named
from hypocentre.formats.sources.read_options import ReadOptions
from hypocentre.formats.sources.source import Source

# A control file with ten thousand stations in it is still smaller.
_LARGEST_BYTES = 4 * 2**20


def read_project(path: str, options: ReadOptions) -> Project | None:
    """What a control file names; None for any other file, and for one that cannot be opened."""
    if not (name := _control_format(path, options)):
        return None
    with Source(path, options) as source:
        project: Project = reader_named(name).project(source)
    return project


def _control_format(path: str, options: ReadOptions) -> str | None:
    # A pipe can be read only once, and has no folder in which to look for other files.
    if path == "-" or not os.path.isfile(path) or os.path.getsize(path) > _LARGEST_BYTES:  # noqa: PTH113, PTH202
        return None
    with suppress(InputError), Source(path, options) as source:
        # NonLinLoc's picks may have its statements among them.
        if not any(reader_named(name).recognise(source.head) for name in ("csv", "nlloc")):
            controls = (name for name in READERS if name.endswith("-control"))
            return next((n for n in controls if reader_named(n).recognise(source.head)), None)
    return None
