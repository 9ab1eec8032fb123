"""The output formats. Nothing heavy is imported, so that `--help` can list them.

A format is one module, which defines a `saving.event_writer.Writer`, and one line in `WRITERS`.
"""

import os
from pathlib import PurePath
from typing import NamedTuple


class Output(NamedTuple):
    """Where a format's writer is, the extensions that imply it, and what it takes but origins."""

    writer: str
    extensions: tuple[str, ...] = ()
    holds_picks: bool = False
    holds_stations: bool = False


TABLE_FORMATS = ("csv", "json", "jsonl", "parquet")
WRITERS = {
    "quakeml": Output("quakeml.writer.QuakeMLWriter", ("xml", "qml"), holds_picks=True),
    "nordic": Output("nordic.writer.NordicWriter", ("nor", "sfile"), holds_picks=True),
    "seiscomp": Output("seiscomp.writer.SeisCompWriter", ("scml", "sc3ml")),
    "geojson": Output("geojson.GeoJSONWriter"),
    "hypodd": Output("hypodd.writer.HypoDDWriter", ("pha",), holds_stations=True),
    "nlloc": Output(
        "nonlinloc.writer.NonLinLocWriter", ("hyp", "obs"), holds_picks=True, holds_stations=True
    ),
    "hypo71": Output("hypo71.writer.Hypo71Writer", ("sum",)),
}
PICK_WRITERS = tuple(name for name, output in WRITERS.items() if output.holds_picks)
ORIGIN_FORMATS = (*TABLE_FORMATS, *WRITERS)
STATION_WRITERS = tuple(name for name, output in WRITERS.items() if output.holds_stations)
PICK_FORMATS = (*TABLE_FORMATS, *PICK_WRITERS)


def format_of(path: str | os.PathLike[str]) -> str | None:
    """The format that a file's extension stands for."""
    extension = PurePath(path).suffix[1:].lower()
    if extension in ORIGIN_FORMATS:
        return extension
    return next((name for name, each in WRITERS.items() if extension in each.extensions), None)
