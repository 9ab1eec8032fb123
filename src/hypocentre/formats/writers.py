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
    # Whether it takes origins that were read, and so have no errors or residuals.
    holds_given_origins: bool = False


TABLE_FORMATS = ("csv", "json", "jsonl", "parquet")
WRITERS = {
    "seiscomp": Output("seiscomp.writer.SeisCompWriter", ("scml", "sc3ml")),
    "quakeml": Output(
        "quakeml.writer.QuakeMLWriter", ("xml", "qml"), holds_picks=True, holds_given_origins=True
    ),
    "nordic": Output(
        "nordic.writer.NordicWriter", ("nor", "sfile"), holds_picks=True, holds_given_origins=True
    ),
    "geojson": Output("geojson.GeoJSONWriter"),
    "hypodd": Output("hypodd.writer.HypoDDWriter", ("pha",), holds_stations=True),
    "nlloc": Output(
        "nonlinloc.writer.NonLinLocWriter", ("hyp", "obs"), holds_picks=True, holds_stations=True
    ),
    "reloc": Output("hypodd.reloc.RelocWriter", holds_given_origins=True),
    "growclust": Output(
        "growclust.writer.GrowClustWriter", ("growclust_cat",), holds_given_origins=True
    ),
    "hypo71": Output("hypo71.writer.Hypo71Writer", ("sum",)),
}
PICK_WRITERS = tuple(name for name, output in WRITERS.items() if output.holds_picks)
ORIGIN_FORMATS = (*TABLE_FORMATS, *WRITERS)
STATION_WRITERS = tuple(name for name, output in WRITERS.items() if output.holds_stations)
GIVEN_ORIGIN_WRITERS = tuple(name for name, each in WRITERS.items() if each.holds_given_origins)
PICK_FORMATS = (*TABLE_FORMATS, *PICK_WRITERS)


def format_of(path: str | os.PathLike[str]) -> str | None:
    """The format that a file's extension stands for."""
    extension = PurePath(path).suffix[1:].lower()
    if extension in ORIGIN_FORMATS:
        return extension
    return next((name for name, each in WRITERS.items() if extension in each.extensions), None)
