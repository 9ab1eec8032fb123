"""Finding and loading what a command reads.

These functions take the shared groups of options from the running command.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hypocentre.cli.shared.options import (
    Events,
    ModelChoice,
    PickChoice,
    Picks,
    Stations,
)
from hypocentre.cli.shared.options.declaring import (
    OUTPUT_FILE,
)
from hypocentre.cli.shared.options.reading import Reading as Reading
from hypocentre.cli.shared.options.reading import reading_options as reading_options
from hypocentre.cli.shared.overwriting import files
from hypocentre.cli.shared.read_so_far import (
    loaded,
    warn_of_unused_model,
    warn_of_unused_station_lines,
)
from hypocentre.errors import InputError, listed, warn

if TYPE_CHECKING:
    import pandas as pd

    from hypocentre.formats.loading.pick_stream import PickStream
    from hypocentre.stations.selection import Selection
    from hypocentre.traveltime.model import Model


def has_picks() -> bool:
    """Whether pick files are named, or input is piped and no other option reads it."""
    if Picks.current().picks_files:
        return True
    context = click.get_current_context()
    names = [each.name or "" for each in context.command.params if each.type is not OUTPUT_FILE]
    taken = any(_is_stdin(context.params.get(name)) for name in names)
    return not taken and sys.stdin is not None and not sys.stdin.isatty()


def picks_sources() -> tuple[str, ...]:
    """The pick files, or standard input where it is piped."""
    if not has_picks():
        raise click.UsageError("No picks: name a file, or pipe one in.")
    sources = Picks.current().picks_files or ("-",)
    for source in sources:
        files().add_input(source)
    return sources


def load_picks() -> pd.DataFrame:
    """All the picks of the events that --event asks for, without the unassociated ones."""
    from hypocentre.formats.loading.events import all_picks

    (wanted,) = chosen(iter([all_picks(_pick_stream(live=False))]))
    return wanted


def iter_picks(*, keep_unassociated: bool = False, **chunking: Any) -> Iterator[pd.DataFrame]:
    """As `load_picks`, in the chunks of `formats.iter_picks`, which takes `chunking`.

    With `keep_unassociated`, such picks are warned of but stay, and a chunk may hold no others.
    """
    from hypocentre.formats.loading.events import chunks_of

    stream = _pick_stream(live=chunking.get("grouped", False))
    return chosen(chunks_of(stream, **chunking), keep_unassociated)


def _pick_stream(live: bool) -> PickStream:
    from hypocentre.formats.loading.pick_stream import PickStream
    from hypocentre.formats.sources.read_options import ReadOptions

    stream = PickStream(picks_sources(), ReadOptions(**reading_options(main_input=True)), live)
    loaded().also_held = stream.also_held
    return stream


def _per_km() -> float:
    return coordinates.per_km() if (coordinates := loaded().coordinates) else 1.0


def in_km(keywords: dict[str, Any]) -> dict[str, Any]:
    """Options of length are typed in the unit of the stations, so load those first."""

    def scaled(value: Any) -> Any:
        return (
            tuple(map(scaled, value)) if isinstance(value, tuple) else value and value / _per_km()
        )

    return {name: scaled(x) if name.endswith("_km") else x for name, x in keywords.items()}


def selection() -> Selection:
    """The `Selection` that the options ask for."""
    from hypocentre.stations.selection import Selection

    asked, per_km = PickChoice.current(), _per_km()
    return Selection(
        use_stations=asked.use_stations,
        skip_stations=asked.skip_stations,
        phases=asked.phases,
        min_distance_km=(asked.min_distance or 0.0) / per_km,
        max_distance_km=float("inf") if asked.max_distance is None else asked.max_distance / per_km,
    )


def load_stations(picks: pd.DataFrame | None, *, required: bool = True) -> pd.DataFrame | None:
    """The stations of -s, else those in the pick files, else stations.csv beside the picks or here.

    `attrs["source"]` names where they came from. A faulty row stops the run only if some of
    `picks`, or of the chunks that follow, need it.
    """
    from hypocentre.stations.matching import stations_in_picks

    sources: Sequence[str] = Stations.current().station_files
    if not sources and picks is not None and (own := stations_in_picks(picks)) is not None:
        if Reading.current().crs:
            raise InputError("--crs needs a station file (-s); the picks carry their own degrees")
        return own
    if (
        not sources
        and (own := loaded().own_stations(picks, selection(), reading_options())) is not None
    ):
        return own
    sources = sources or _found("stations.csv") or _found("stations.csv", [Path()])
    if sources:
        return loaded().read_stations(sources, picks, selection(), reading_options())
    if required:
        raise InputError(
            "no stations: there is no stations.csv beside the picks or in this folder; "
            "name a station file with -s"
        )
    return None


def model_source() -> str | tuple[str, ...] | None:
    """The `model` of `load_model`: -m, else (without --vp) model.csv beside the picks, or None."""
    given = ModelChoice.current().model
    if given or ModelChoice.current().vp is not None:
        return given[0] if len(given) == 1 else given or None
    found = _found("model.csv")
    if len({Path(path).read_bytes() for path in found}) > 1:
        raise InputError(f"the picks have different models beside them ({listed(found)}); give -m")
    return found[0] if found else None


def load_model() -> Model:
    """The model that the options of `ModelChoice` ask for; by default the pick file's own."""
    from hypocentre.formats.models.read import read_speeds
    from hypocentre.traveltime import model

    wanted, coordinates = ModelChoice.current(), loaded().coordinates
    options = reading_options() | {"crs": None, "coordinate_unit": None}
    if coordinates and coordinates.z_direction:
        options["z_direction"] = coordinates.z_direction
    own = None if wanted.model or wanted.vp is not None else loaded().own_model(options)
    source = model_source() if own is None else own
    if source is None and wanted.vp is None:
        warn_of_unused_model(Stations.current().station_files)
    warn_of_unused_station_lines(wanted.model or (), Stations.current().station_files)
    if wanted.beyond:
        files().add_input(wanted.beyond[1])
    # `load_model` reads a file as it stands, and knows the built-in names.
    sources = [
        read_speeds(each, **options)
        if any(options.values()) and isinstance(each, str) and (each == "-" or Path(each).is_file())
        else each
        for each in (source if isinstance(source, tuple) else [source])
        if each is not None
    ]
    return model.load_model(
        sources or None,
        vp_km_s=wanted.vp,
        vp_vs=wanted.vp_vs,
        beyond=wanted.beyond,
        interpolation=wanted.interpolation,
        datum=wanted.datum,
        frame=wanted.frame or (coordinates.frame if coordinates else None),
        spacing_km=wanted.spacing_km,
    )


def load_origins(source: str) -> pd.DataFrame:
    """The origins of an --origin file."""
    from hypocentre.formats.read import read_origins

    files().add_input(source)
    return read_origins(source, **reading_options())


def load_station_terms(source: str) -> pd.DataFrame:
    """The terms of a --station-terms file."""
    from hypocentre.formats.read import read_station_terms

    files().add_input(source)
    return read_station_terms(source, **reading_options())


def _is_stdin(value: object) -> bool:
    return "-" in value if isinstance(value, tuple) else value == "-"


def _found(name: str, folders: list[Path] | None = None) -> list[str]:
    """The files of a name in some folders: by default, those of the picks."""
    if folders is None:
        folders = [Path(path).parent for path in Picks.current().picks_files if path != "-"]
    paths = {os.path.realpath(folder): folder / name for folder in folders}.values()
    found = [str(path) for path in paths if path.is_file()]
    for path in found:
        files().add_input(path)
    return found


def chosen(
    chunks: Iterator[pd.DataFrame], keep_unassociated: bool = False
) -> Iterator[pd.DataFrame]:
    """Apply --event, and say at the end what was set aside or matched nothing."""
    from hypocentre import tables

    events, wanted = set(Events.current().event), selection()
    missing, unmatched = set(events), wanted.unmatched()
    examples: list[str] = []
    n_picks = n_loose = 0
    source, state = None, loaded()
    for picks in chunks:
        source = tables.source_of(picks)
        loose = (picks["event"] == tables.UNASSOCIATED).to_numpy()
        n_picks, n_loose = n_picks + len(picks), n_loose + int(loose.sum())
        if loose.any() and (events or not keep_unassociated):
            picks = picks[~loose]
        if events:
            examples = examples or tables.event_ids(picks)[:5]
            picks = _only_events(picks, events)
            missing -= set(tables.event_ids(picks))
        if len(picks):
            unmatched = unmatched and unmatched & wanted.unmatched(picks)
            state.check(picks, wanted)
            yield picks
    if not events or n_loose == n_picks:
        tables.report_unassociated(n_loose, n_picks, source)
    if missing:
        raise InputError(
            f"there is no event {listed(sorted(missing))} with picks; "
            f"the ids begin {listed(examples)}",
            source,
        )
    if unmatched:
        warn(f"no pick matches {listed(sorted(unmatched))}")


def _only_events(picks: pd.DataFrame, events: set[str]) -> pd.DataFrame:
    picks = picks[picks["event"].isin(events)]
    empty = picks.attrs.pop("empty_events", {})
    if len(picks) and (kept := {event: empty[event] for event in empty if event in events}):
        picks.attrs["empty_events"] = kept
    return picks
