"""`hypocentre times`: a model's travel times."""

from typing import TextIO

import click

from hypocentre.cli.shared import inputs, options, runtime
from hypocentre.cli.shared.parameters import names, number, numbers
from hypocentre.errors import listed, warn

_DEFAULT_DISTANCES_KM = (0, 5, 10, 20, 50, 100, 150, 200, 300)
_DEFAULT_DISTANCES_DEG = (1, 2, 5, 10, 15, 20, 30, 60, 90)


class Times(options.ModelChoice, options.Output):
    depths_km = numbers("--depth", "KM[,KM]", "Of the source.  [default: 10]")
    distances_km = numbers("--distance", "KM[,KM]", "Epicentral distances.")
    distances_deg = numbers("--distance-deg", "DEG[,DEG]", "The same in degrees.")
    elevation_m = number("--elevation", "M", "Of the sensor.", 0.0)
    phases = names("--phases", "Pg,Pn", "The phases.  [default: P,S, or a curve model's own]")


@runtime.command("times", Times)
def command(settings: Times) -> None:
    """Print the travel times of a model.

    \b
    Examples:
      hypocentre times --depth 100 --distance-deg 30,60 --phases P,pP,S
      hypocentre times -m model.csv --depth 8 --distance 150 --phases Pg,Pn -f csv
    """
    import numpy as np

    from hypocentre.geodesy import KM_PER_DEG
    from hypocentre.traveltime.model import travel_times

    distance, distance_deg = settings.distances_km, settings.distances_deg
    if distance and distance_deg:
        raise click.UsageError("Give --distance or --distance-deg, not both.")
    model = inputs.load_model()
    if not distance and not distance_deg and model.kind == "layered":
        distance = _DEFAULT_DISTANCES_KM
    distance_km = distance or np.multiply(distance_deg or _DEFAULT_DISTANCES_DEG, KM_PER_DEG)
    depth_km = np.array(settings.depths_km or [10.0])[:, None]
    times = travel_times(
        model, depth_km, distance_km, settings.phases, elevation_m=settings.elevation_m
    )
    absent = times[times["travel_time_s"].isna()]
    for phase, rows in absent.groupby("phase", sort=False):
        places = listed(dict.fromkeys(f"{km:g}" for km in rows["distance_km"]))
        warn(f"{model.name} has no {phase} at {places} km: out of its range at this depth")

    def report(stream: TextIO) -> None:
        from hypocentre.report.terminal.console import make_console
        from hypocentre.report.terminal.times import print_times

        print_times(make_console(stream), model.name, times)

    runtime.emit(times, settings.output_format, settings.output, report)
    runtime.finish(len(absent) < len(times))
