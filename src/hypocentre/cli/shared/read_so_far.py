"""What a run has learnt from the files read so far, for those that it reads next."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hypocentre.errors import InputError, listed, warn

if TYPE_CHECKING:
    import pandas as pd

    from hypocentre.coordinates.system import Coordinates
    from hypocentre.formats.sources.read_options import ReadKeywords
    from hypocentre.formats.sources.source import SourceLike
    from hypocentre.stations.faults import Fault
    from hypocentre.stations.selection import Selection


@dataclass
class Loaded:
    """`also_held` is that of the `PickStream`; `faults` are the rows left out of `stations`."""

    also_held: dict[str, list[SourceLike]] = field(default_factory=dict)
    stations: pd.DataFrame | None = None
    faults: list[Fault] = field(default_factory=list)
    coordinates: Coordinates | None = None

    def read_stations(
        self,
        sources: Sequence[SourceLike],
        picks: pd.DataFrame | None,
        selection: Selection,
        options: ReadKeywords,
    ) -> pd.DataFrame:
        """Read stations. For picks, faulty rows that they do not need are left out."""
        from hypocentre.coordinates.system import Coordinates
        from hypocentre.formats.loading.station_files import read_station_files
        from hypocentre.formats.sources.read_options import ReadOptions
        from hypocentre.stations.faults import report_faults

        self.faults = []
        faults = None if picks is None else self.faults
        self.stations = read_station_files(sources, ReadOptions(**options), faults)
        self.coordinates = Coordinates.of(self.stations)
        if picks is not None:
            self.check(picks, selection)
        report_faults(self.faults)
        return self.stations

    def check(self, picks: pd.DataFrame, selection: Selection) -> None:
        """Stop if some picks need a station row that was left out."""
        if self.faults and self.stations is not None:
            from hypocentre.stations.faults import refuse_needed

            refuse_needed(self.faults, self.stations, picks, selection)

    def own_stations(
        self, picks: pd.DataFrame | None, selection: Selection, options: ReadKeywords
    ) -> pd.DataFrame | None:
        """The stations that the pick files hold as well, if any do."""
        from hypocentre.formats.sources.source import NothingHeldError

        if sources := self.also_held.get("stations"):
            with suppress(NothingHeldError):
                return self.read_stations(sources, picks, selection, options)
        return None

    def own_model(self, options: ReadKeywords) -> pd.DataFrame | None:
        """The model that the pick files hold as well, if any do."""
        from hypocentre.formats.read import read_model
        from hypocentre.formats.sources.source import NothingHeldError

        models = []
        for source in self.also_held.get("model", ()):
            with suppress(NothingHeldError):
                models.append(read_model(source, **options))
        if len({model.to_csv(index=False) for model in models}) > 1:
            names = listed(model.attrs["source"] for model in models)
            raise InputError(f"the pick files hold different models ({names}); give -m")
        return models[0] if models else None


def loaded() -> Loaded:
    """That of the running command."""
    known: Loaded = click.get_current_context().meta.setdefault("hypocentre.loaded", Loaded())
    return known


def warn_of_unused_model(station_files: Sequence[str]) -> None:
    """Say so if a station file holds a model, when none was chosen."""
    for path in station_files:
        if _holds(path, "model"):
            warn(f"the file holds a model too, which is not used; to use it, add -m {path}", path)


def warn_of_unused_station_lines(model_files: Sequence[str], station_files: Sequence[str]) -> None:
    """Say so if a model's file has delays or exclusions, and is not read for stations."""
    from hypocentre.formats.read import read_model

    read = {Path(path).resolve() for path in station_files}
    for path in model_files:
        if Path(path).resolve() not in read and _holds(path, "stations"):
            with suppress(InputError):
                if lines := read_model(path).attrs.get("for_stations"):
                    warn(f"{lines} are not applied; to apply them, add -s {path}", path)


def _holds(path: str, kind: str) -> bool:
    from hypocentre.formats.loading.recognition import kinds_held
    from hypocentre.formats.sources.source import Source

    with suppress(InputError):
        if Path(path).is_file():
            with Source(path) as source:
                return kind in kinds_held(source)
    return False
