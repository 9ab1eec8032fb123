"""The options that say how to read files."""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING, cast

import click

from hypocentre.cli.shared.options.declaring import Option, Options, choice, flag, number, text

if TYPE_CHECKING:
    from hypocentre.formats.sources.read_options import ReadKeywords


class Placing(Options, heading="Stations in x and y"):
    """Named as the keywords of `read_stations`."""

    coordinate_unit = choice(
        "--coordinate-unit",
        ["m", "km", "mm", "ft"],
        "Of x and y, if their names have none. Results, and options of place, depth and distance "
        "(LAT,LON and KM), are then in that frame and unit.",
    )
    z_direction = choice("--z-direction", ["up", "down"], "Which way a column z points.")
    crs = text(
        "--crs",
        "EPSG:N",
        "Where x and y lie on the Earth; or LAT,LON[,X_AZ,Y_AZ] of their origin.  "
        "[default: nowhere]",
    )


class ReadingFiles(Options, heading="Reading files"):
    """For a command that reads neither picks nor stations. Named as the keywords of `read_*`."""

    input_format = Option[tuple[str, ...]](
        "--input-format",
        multiple=True,
        metavar="[KIND=]NAME",
        help="The format, if it is not recognised: of the picks, or as stations=NAME, model=NAME, "
        "origins=NAME or differential=NAME; repeatable.",
    )
    skip_bad_rows = flag("--skip-bad-rows", "Leave out unreadable rows, and warn.")
    encoding = text("--encoding", "NAME", "Code page of files that are not Unicode.")
    columns = Option[tuple[str, ...]](
        "--columns",
        multiple=True,
        metavar="[KIND=]A,B,C",
        help="The columns of a table without a header, - to skip one; repeat for another table.",
    )


class Reading(ReadingFiles, Placing, heading="Reading files"):
    """Named as the keywords of `read_*`."""

    date_order = choice("--date-order", ["dmy", "mdy", "ymd"], "How to read 03/04/2020.")
    date = Option[date | None](
        "--date",
        type=click.DateTime(["%Y-%m-%d"]),
        callback=lambda _, __, moment: moment and moment.date(),
        metavar="YYYY-MM-DD",
        help="The day of times that have no date.",
    )
    whole_minutes = flag("--whole-minutes", "Accept times that all lack seconds.")
    elevation_unit = choice("--elevation-unit", ["m", "km"], "Unit of a table's elevations.")
    sampling_rate_hz = number(
        "--sampling-rate", "HZ", "For picks given as sample numbers.  [default: 100]"
    )
    weights = choice("--weights", ["codes", "factors"], "A table's weights: in codes, 0 is best.")
    score_error_s = number("--score-error", "S", "Make pickers' scores errors: S / sqrt(score).")


def reading_options(*, main_input: bool = False) -> ReadKeywords:
    """The keywords of `read_*`. An --input-format without KIND= is for the main input alone."""
    reading = Reading.current()
    bare = [name for name in reading.input_format if "=" not in name]
    if bare and "picks_files" not in click.get_current_context().params:
        raise click.UsageError(f"Say which input is in that format: --input-format model={bare[0]}")
    formats = tuple(name for name in reading.input_format if main_input or "=" in name)
    return cast("ReadKeywords", reading.keywords(Reading)) | {"input_format": formats or None}
