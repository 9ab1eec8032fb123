"""`hypocentre relocate`: a catalogue's events located together."""

from __future__ import annotations

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from hypocentre.cli.shared import cluster, commands, inputs, options, outputs
from hypocentre.cli.shared.learning import Learning
from hypocentre.cli.shared.magnitudes import Magnitudes
from hypocentre.cli.shared.options.declaring import flag, read, read_many, written
from hypocentre.cli.shared.projects import followed
from hypocentre.errors import InputError, counted, warn

if TYPE_CHECKING:
    import pandas as pd

    from hypocentre.formats.saving.table_writer import TableWriter
    from hypocentre.relocation.result import Relocation

_PAIRS_AT_ONCE = 200_000


class _Pairs(options.Stations, heading=options.INPUT):
    differential = read_many(
        "--differential", "Differential times: dt.cc, dt.ct, GrowClust or a table; repeatable."
    )
    origin = read(
        "--origin", "The origins to which they refer.  [default: those in the picks' file]"
    )
    id_map = read(
        "--id-map", "Two columns: the ids in the differential times, and the catalogue's."
    )


class _Solution(options.DepthLimits, heading=options.SOLUTION):
    """Named as the keywords of `relocate`."""

    sp_only = options.Solution.sp_only
    model_error_pct = options.ModelError.model_error_pct
    confidence_pct = options.ErrorBars.confidence_pct


class _Learnt(options.Catalogue, heading=options.OUTPUT):
    residuals = written("--residuals", "Write a row per pick and per differential time.")
    model_out = written(
        "--model-out", "Write the 1-D model, learnt if none is given, for locate -m."
    )


class _Running(options.Cluster, heading=options.RUNNING):
    strict = flag("--strict", "Exit 1 if any event is not relocated, or a check fails.")


class Relocate(
    options.Picks,
    _Pairs,
    options.StationTerms,
    options.ModelChoice,
    _Solution,
    Magnitudes,
    options.Selecting,
    _Learnt,
    Learning,
    inputs.Reading,
    _Running,
):
    """The settings of the command."""


@commands.command("relocate", Relocate)
def command(settings: Relocate) -> None:
    """Locate a catalogue's events together, from picks and correlation times.

    There is nothing to tune. The model is only a start, and a local network needs none.

    \b
    Examples:
      hypocentre relocate picks.csv -o sharp.csv --terms-out terms.csv --plot sharp.png
      hypocentre relocate picks.csv -o sharp.csv --model3d-out earth.nc --terms-out terms.csv
      hypocentre relocate picks.csv --differential dt.cc --origin origins.csv -o sharp.csv
    """
    from hypocentre.cli.shared import results

    settings = followed(settings)
    relocation = _relocate(settings)
    with ExitStack() as stack:
        if residuals := results.table_writer(settings.residuals, stack):
            _write_residuals(relocation, residuals)
        _write_learnt(settings, relocation)
        _write_origins(settings, relocation, stack)
    _draw(settings, relocation)
    origins = relocation.origins
    solved = (
        ((origins["cluster"] > 0) | origins["flags"].str.contains(r"\bknown")).all()
        and not relocation.doubts
        if settings.strict
        else (origins["status"] == "located").any()
    )
    commands.finish(bool(solved))


def _relocate(settings: Relocate) -> Relocation:
    from hypocentre.formats.differential.id_map import read_id_map
    from hypocentre.formats.differential.read import read_differential
    from hypocentre.relocation.relocate import relocate
    from hypocentre.report.terminal.console import progress

    # Differential times and origins are a whole input, so an idle standard input is left alone.
    alone = settings.differential and settings.origin and not settings.picks_files
    picks = None if alone else inputs.load_picks()
    stations = inputs.load_stations(picks)
    chosen = inputs.model_source() or settings.keywords(options.ModelChoice)
    model = inputs.load_model() if chosen else None
    if settings.model_out and model is not None and model.kind != "layered":
        raise InputError(f"--model-out writes flat layers, and {model.name} has none")
    terms_file = settings.station_terms
    with cluster.workers(settings) as (executor, jobs), progress("Relocating, step") as advance:
        return relocate(
            picks,
            stations,
            model,
            differential=[
                read_differential(path, **inputs.reading_options())
                for path in settings.differential
            ],
            origins=_origins(settings),
            station_terms=inputs.load_station_terms(terms_file) if terms_file else None,
            selection=inputs.selection(),
            magnitudes=settings.magnitude_scale(),
            id_map=read_id_map(settings.id_map) if settings.id_map else None,
            **settings.learning_keywords(model),
            jobs=jobs,
            executor=executor,
            progress=lambda: advance(1),
            **inputs.in_km(settings.keywords(_Solution)),
        )


def _origins(settings: Relocate) -> pd.DataFrame | None:
    """Those of --origin, else any that the files of picks hold."""
    import pandas as pd

    from hypocentre.formats.sources.source import NothingHeldError

    if settings.origin:
        origins = inputs.load_origins(settings.origin)
        if settings.event and "event" in origins:
            origins = origins[origins["event"].isin(settings.event)]
        return origins
    found = []
    for path in settings.picks_files if settings.differential else ():
        try:
            # A pipe cannot be read twice.
            held = inputs.load_origins(path) if Path(path).is_file() else pd.DataFrame()
        except NothingHeldError:
            continue
        # A table of picks with its stations' coordinates looks like origins too.
        if "event" in held and "station" not in held and held["event"].is_unique:
            found.append(held)
    return pd.concat(found, ignore_index=True) if found else None


def _write_origins(settings: Relocate, relocation: Relocation, stack: ExitStack) -> None:
    from hypocentre.cli.shared import results
    from hypocentre.report.relocation import relocation_facts
    from hypocentre.report.terminal.console import make_console, make_facts, show

    if outputs.chosen_format(settings.output_format, settings.output) == "text":
        from hypocentre.report.terminal.locations import print_locations

        console = make_console(stack.enter_context(outputs.open_text(settings.output)))
        print_locations(console, [relocation], given=results.given_options())
        console.line()
    else:
        results.write_origins(settings, iter([relocation]), stack)
        failed = relocation.origins[relocation.origins["status"] == "failed"]
        if len(failed):
            first = "event {event}: {reason}".format(**failed.iloc[0])
            warn(f"{counted(len(failed), 'event')} not located; {first}")
        if settings.quiet:
            return
        console = make_console(sys.stderr)
    show(console, make_facts(relocation_facts(relocation)))


def _write_residuals(relocation: Relocation, writer: TableWriter) -> None:
    """The picks, and then the pairs, whose first event is in the column `event`."""
    from hypocentre.formats.saving.table_writer import finer_digits

    finer = finer_digits(relocation.stations)
    picks, pairs = relocation.residuals, relocation.pairs.rename(columns={"event1": "event"})
    if len(pairs):
        own = [name for name in pairs if str(name).startswith(("dt_s", "separation_"))]
        picks = picks.assign(kind="pick", event2="", **dict.fromkeys(map(str, own), float("nan")))
    if len(picks):
        writer.write(picks, finer)
    names = dict.fromkeys(["event", "event2", "station", "phase", "status", "reason"], "str")
    for first in range(0, len(pairs), _PAIRS_AT_ONCE):
        writer.write(
            pairs.iloc[first : first + _PAIRS_AT_ONCE].astype(names).assign(kind="pair"), finer
        )


def _write_learnt(settings: Relocate, relocation: Relocation) -> None:
    with_3d_model = settings.write_model3d(relocation.model3d, relocation.terms3d)
    if settings.terms_out and relocation.terms.empty:
        warn("no terms were learnt, so none are written", settings.terms_out)
    elif settings.terms_out and not with_3d_model:
        outputs.emit(relocation.terms, None, settings.terms_out, exact=True)
        if relocation.learnt_model and not settings.model_out:
            warn("these terms belong to the 1-D model that was learnt; save that with --model-out")
    if settings.model_out and relocation.model.kind != "layered":
        warn(f"no layers were learnt; {relocation.model.name} was used", settings.model_out)
    elif settings.model_out and relocation.model.table is not None:
        outputs.emit(relocation.model.table, None, settings.model_out)


def _draw(settings: Relocate, relocation: Relocation) -> None:
    if settings.plot and (relocation.origins["status"] == "failed").all():
        warn("no figure was drawn, since no event was located")
    elif settings.plot:
        from hypocentre.report.figures import save_figure
        from hypocentre.report.figures.relocation import plot_relocation

        save_figure(plot_relocation(relocation), settings.plot)
    if settings.html:
        from hypocentre.cli.shared.overwriting import files
        from hypocentre.cli.shared.results import command_line
        from hypocentre.report.page.html import write_html

        write_html(relocation, settings.html, command=command_line(), inputs=files().inputs())
