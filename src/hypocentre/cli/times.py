"""`hypocentre times`: a model's travel times."""

from __future__ import annotations

from typing import TYPE_CHECKING, TextIO

import click

from hypocentre.cli.shared import commands, inputs, options, outputs
from hypocentre.cli.shared.options.declaring import names, number, numbers, pair
from hypocentre.cli.shared.options.reading import Reading
from hypocentre.cli.shared.read_so_far import loaded
from hypocentre.errors import listed, warn

if TYPE_CHECKING:
    import pandas as pd

    from hypocentre.traveltime.model import Model

_DEFAULT_DEPTHS_KM = (10.0,)
_DEFAULT_DISTANCES_KM = (0, 5, 10, 20, 50, 100, 150, 200, 300)
_DEFAULT_DISTANCES_DEG = (1, 2, 5, 10, 15, 20, 30, 60, 90)


class Times(options.ModelChoice, options.Stations, Reading, options.Output):
    depths_km = numbers("--depth", "KM[,KM]", "Of the source.  [default: 10]")
    distances_km = numbers("--distance", "KM[,KM]", "Epicentral distances.")
    distances_deg = numbers("--distance-deg", "DEG[,DEG]", "The same in degrees.")
    elevation_m = number("--elevation", "M", "Of the sensor.", 0.0)
    epicentre = pair("--epicentre", "LAT,LON", "Times from here to each station, as 3-D needs.")
    phases = names("--phases", "Pg,Pn", "The phases.  [default: P,S, or a curve model's own]")


@commands.command("times", Times)
def command(settings: Times) -> None:
    """Print the travel times of a model.

    \b
    Examples:
      hypocentre times --depth 100 --distance-deg 30,60 --phases P,pP,S
      hypocentre times -m model.csv --depth 8 --distance 150 --phases Pg,Pn -f csv
      hypocentre times -m model3d.csv -s stations.csv --epicentre 42.8,13.2 --depth 8
    """
    from hypocentre.coordinates.columns import in_km
    from hypocentre.formats.saving.table_writer import finer_digits

    if sum(map(bool, (settings.distances_km, settings.distances_deg, settings.epicentre))) > 1:
        raise click.UsageError("Give one of --distance, --distance-deg and --epicentre.")
    if settings.epicentre and settings.elevation_m:
        raise click.UsageError("With --epicentre, the elevations are those of the stations.")
    if settings.station_files and not settings.epicentre:
        raise click.UsageError("Times to stations need --epicentre LAT,LON.")
    stations = inputs.load_stations(None) if settings.epicentre else None
    model = inputs.load_model()
    if model.kind == "gridded" and not settings.epicentre:
        raise click.UsageError("Times in a 3-D model need --epicentre LAT,LON and stations (-s).")
    times = (
        _to_distances(model, settings)
        if stations is None
        else _to_stations(model, stations, settings)
    )
    coordinates = loaded().coordinates
    times_km = in_km(times, coordinates) if coordinates else times
    absent = times_km[times["travel_time_s"].isna()]
    # A 3-D model has given its own reasons.
    for phase, rows in absent.groupby("phase", sort=False) if model.kind != "gridded" else ():
        places = listed(dict.fromkeys(f"{km:g}" for km in rows["distance_km"]))
        warn(f"{model.name} has no {phase} at {places} km: out of its range at this depth")

    def report(stream: TextIO) -> None:
        from hypocentre.report.terminal.console import make_console
        from hypocentre.report.terminal.times import print_times

        print_times(make_console(stream), model, times_km, coordinates)

    outputs.emit(
        times,
        settings.output_format,
        settings.output,
        report,
        finer=0 if stations is None else finer_digits(stations),
    )
    commands.finish(len(absent) < len(times))


def _to_distances(model: Model, settings: Times) -> pd.DataFrame:
    import numpy as np

    from hypocentre.geodesy import KM_PER_DEG
    from hypocentre.traveltime.model import travel_times

    distance, distance_deg = settings.distances_km, settings.distances_deg
    if not distance and not distance_deg and model.kind == "layered":
        distance = _DEFAULT_DISTANCES_KM
    distance_km = distance or np.multiply(distance_deg or _DEFAULT_DISTANCES_DEG, KM_PER_DEG)
    depth_km = np.array(settings.depths_km or _DEFAULT_DEPTHS_KM)[:, None]
    return travel_times(
        model, depth_km, distance_km, settings.phases, elevation_m=settings.elevation_m
    )


def _to_stations(model: Model, stations: pd.DataFrame, settings: Times) -> pd.DataFrame:
    import pandas as pd

    from hypocentre.location.paths import station_times

    assert settings.epicentre is not None
    depths_km = inputs.in_km({"depths_km": settings.depths_km})["depths_km"]
    origins = pd.DataFrame({"depth_km": depths_km or _DEFAULT_DEPTHS_KM})
    first, second = ("x", "y") if loaded().coordinates else ("latitude", "longitude")
    origins[first], origins[second] = settings.epicentre
    return station_times(model, stations, origins, settings.phases)
