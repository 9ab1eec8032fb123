"""`hypocentre convert`: any known input as a native table."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hypocentre.cli.shared import commands, inputs, options, outputs
from hypocentre.cli.shared.options.declaring import INPUT_FILE, Option, choice, read_many
from hypocentre.errors import InputError, counted, listed, warn
from hypocentre.formats.writers import (
    GIVEN_ORIGIN_WRITERS,
    PICK_FORMATS,
    STATION_WRITERS,
    TABLE_FORMATS,
)

if TYPE_CHECKING:
    import pandas as pd

    from hypocentre.formats.sources.read_options import ReadKeywords

# Picks are converted chunk by chunk from this size on.
_LARGE_BYTES = 2**20
_KEEP_EMPTY_EVENTS = "quakeml", "nordic"


class Convert(options.Events, options.Output, inputs.Reading, heading=options.OUTPUT):
    picks_files = Option[tuple[str, ...]](metavar="[FILE]...", nargs=-1, type=INPUT_FILE)
    kind = choice(
        "--as",
        ["picks", "stations", "model", "origins", "differential"],
        "What to take from the file.  [default: the main thing that it holds]",
    )
    station_files = read_many(
        "-s --stations", "Write these stations, under the codes that the picks in FILE use."
    )
    output_format = options.format_option(
        *dict.fromkeys((*PICK_FORMATS, *STATION_WRITERS, *GIVEN_ORIGIN_WRITERS))
    )


@commands.command("convert", Convert)
def command(settings: Convert) -> None:
    """Write picks, stations or a model as a native table, or for another program.

    Picks are also written as QuakeML, Nordic or NonLinLoc, stations for hypoDD or NonLinLoc, and
    origins as QuakeML, Nordic, hypoDD.reloc or GrowClust's catalogue.
    The format is recognised by content. No station file and no event column is needed; picks
    that belong to no event come out with the event -1.

    \b
    Examples:
      hypocentre convert bulletin.isf -o picks.csv
      hypocentre convert STATION0.HYP --as model
      hypocentre convert picks.csv -s stations.xml -f hypodd -o station.dat
    """
    if not inputs.has_picks():
        raise click.UsageError("Nothing to convert: name a file, or pipe one in.")
    sources, output = inputs.picks_sources(), settings.output
    chosen = outputs.chosen_format(settings.output_format, output, "csv")
    if settings.station_files:
        if settings.kind not in (None, "stations"):
            raise click.UsageError("-s is for writing the stations of some picks: --as stations.")
        kind, chunks = "stations", iter([_stations_of_picks()])
    else:
        kind, chunks = _chunks(sources, settings.kind)
    if kind == "picks":
        _write_picks(inputs.chosen(chunks) if settings.event else chunks, chosen, output)
    elif settings.event and not settings.station_files:
        raise InputError(f"--event is for picks, not for {kind}")
    elif chosen in TABLE_FORMATS:
        table = next(chunks)
        # What a model's depths are from would be lost with its attributes.
        if kind == "model" and "datum" in table.attrs and "datum" not in table:
            table = table.assign(datum=table.attrs["datum"])
        outputs.emit(table, chosen, output, exact=True)
    elif kind == "stations" and chosen in STATION_WRITERS:
        from hypocentre.formats.write import write_stations

        with outputs.open_output(output) as stream:
            write_stations(next(chunks), stream, chosen)
    elif kind == "origins" and chosen in GIVEN_ORIGIN_WRITERS:
        from hypocentre.formats.write import write_given_origins

        with outputs.open_output(output) as stream:
            write_given_origins(next(chunks), stream, chosen)
    else:
        raise InputError(f"{chosen} is not written for {kind}; choose a table format")


def _reading() -> ReadKeywords:
    return inputs.reading_options(main_input=True) | {"keep_origins": True}


def _chunks(sources: tuple[str, ...], kind: str | None) -> tuple[str, Iterator[pd.DataFrame]]:
    """What the files hold: picks in chunks, or anything else as one table."""
    from hypocentre.formats import read
    from hypocentre.formats.loading.recognition import kinds_held
    from hypocentre.formats.sources.read_options import ReadOptions
    from hypocentre.formats.sources.source import Source

    reading = _reading()
    path = Path(sources[0])
    if kind is None and path.is_file() and path.stat().st_size > _LARGE_BYTES:
        with Source(path, ReadOptions(**reading)) as source:
            held = kinds_held(source)
        kind = "picks" if held[:1] == ["picks"] else None
    if kind == "picks":
        return kind, read.iter_picks(sources, **reading)
    kind, table = _read(sources, kind)
    return kind, iter([table])


def _read(sources: tuple[str, ...], kind: str | None) -> tuple[str, pd.DataFrame]:
    from hypocentre.formats import read
    from hypocentre.formats.differential.read import read_differential

    reading = _reading()
    if kind is None and Path(sources[0]).is_dir():
        kind = "stations"
    if kind is None:
        kind, table = read.read_main_table(sources[0], **reading)
        if len(sources) == 1:
            return kind, table
        if sources[0] == "-":
            raise InputError("give --as to convert standard input together with files")
    if kind in ("picks", "stations"):
        read_all = read.read_picks if kind == "picks" else read.read_stations
        return kind, read_all(sources, **reading)
    if len(sources) > 1:
        raise InputError("only picks and stations can be joined; convert one file at a time")
    read_one = {"model": read.read_model, "origins": read.read_origins}.get(kind, read_differential)
    return kind, read_one(sources[0], **reading)


def _write_picks(chunks: Iterator[pd.DataFrame], chosen: str, output: str | None) -> None:
    from hypocentre.formats.write import pick_writer
    from hypocentre.tables import UNASSOCIATED

    if chosen not in PICK_FORMATS:
        raise InputError(f"{chosen} needs origins: `locate -f {chosen}` writes picks with theirs")
    n_loose, empty, has_records = 0, list[str](), False
    with outputs.open_output(output) as stream, pick_writer(stream, chosen) as write:
        for picks in chunks:
            n_loose += int((picks["event"] == UNASSOCIATED).sum())
            empty += picks.attrs.get("empty_events", ())
            has_records |= "source_record" in picks
            write(picks)
    if has_records and chosen in TABLE_FORMATS:
        warn(
            "a table of picks has no room for the origins, comments and the rest of the bulletin; "
            "--as origins writes the origins"
        )
    if n_loose:
        warn(f"{counted(n_loose, 'unassociated pick')} passed on, under the event {UNASSOCIATED}")
    if empty and chosen not in _KEEP_EMPTY_EVENTS:
        warn(f"{counted(len(empty), 'event')} without picks left out: {listed(empty)}")


def _stations_of_picks() -> pd.DataFrame:
    """The row of each station that has a pick, under the pick's code, in the order of the picks."""
    import pandas as pd

    from hypocentre.formats.read import read_stations
    from hypocentre.stations.matching import match_stations

    stations = read_stations(Convert.current().station_files, **inputs.reading_options())
    pairs: dict[tuple[str, int], None] = {}
    unplaced: dict[str, str] = {}
    for picks in inputs.iter_picks():
        rows, reasons = match_stations(picks, stations)
        found = pd.DataFrame({"code": picks["station"].array, "row": rows})[rows >= 0]
        pairs |= dict.fromkeys(found.drop_duplicates().itertuples(index=False, name=None))
        unplaced |= reasons
    for reason in dict.fromkeys(unplaced.values()):
        warn(f"{listed(code for code in unplaced if unplaced[code] == reason)} left out: {reason}")
    if not pairs:
        raise InputError("no pick is at any of the stations")
    return stations.iloc[[row for _, row in pairs]].assign(station=[code for code, _ in pairs])
