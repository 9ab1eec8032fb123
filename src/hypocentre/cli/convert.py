"""`hypocentre convert`: any known input as a native table."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from hypocentre.cli.shared import inputs, options, runtime
from hypocentre.errors import InputError, counted, listed, warn
from hypocentre.formats.writers import PICK_WRITERS

if TYPE_CHECKING:
    import pandas as pd


@runtime.command("convert")
@click.argument("picks_files", metavar="[FILE]...", nargs=-1, type=options.INPUT_FILE)
@click.option(
    "--as",
    "kind",
    type=click.Choice(["picks", "stations", "model", "origins"]),
    help="What to take from the file.  [default: the main thing that it holds]",
)
@options.event_option
@inputs.input_options
@options.output_options(*PICK_WRITERS, text=False)
def command(
    kind: str | None,
    event: tuple[str, ...],
    output_format: str | None,
    output: str | None,
    **_: object,
) -> None:
    """Write picks, stations or a model as a native table, or picks as QuakeML or NonLinLoc.

    The format is recognised by content. No station file and no event column is needed; picks
    that belong to no event come out with the event -1.

    \b
    Examples:
      hypocentre convert bulletin.isf -o picks.csv
      hypocentre convert STATION0.HYP --as model
    """
    if not inputs.has_picks():
        raise click.UsageError("Nothing to convert: name a file, or pipe one in.")
    kind, table = _read(inputs.picks_sources(), kind)
    chosen = runtime.chosen_format(output_format, output, "csv")
    if kind == "picks":
        from hypocentre.formats.write import pick_writer

        picks = _passed_on(table, event)
        with runtime.open_output(output) as stream, pick_writer(stream, chosen) as write:
            write(picks)
    elif event or chosen not in options.TABLE_FORMATS:
        raise InputError(f"{'--event' if event else chosen} is for picks, not for {kind}")
    else:
        runtime.emit(table, chosen, output, exact=True)


def _read(sources: tuple[str, ...], kind: str | None) -> tuple[str, pd.DataFrame]:
    from hypocentre.formats import read

    reading = inputs.reading_options(main_input=True)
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
    read_one = read.read_model if kind == "model" else read.read_origins
    return kind, read_one(sources[0], **reading)


def _passed_on(picks: pd.DataFrame, events: tuple[str, ...]) -> pd.DataFrame:
    from hypocentre.tables import UNASSOCIATED

    if events:
        (picks,) = inputs.chosen(iter([picks]))
    if n_loose := int((picks["event"] == UNASSOCIATED).sum()):
        warn(f"{counted(n_loose, 'unassociated pick')} passed on, under the event {UNASSOCIATED}")
    if empty := picks.attrs.get("empty_events"):
        warn(f"{counted(len(empty), 'event')} without picks left out: {listed(empty)}")
    return picks
