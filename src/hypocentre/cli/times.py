"""`hypocentre times`: a model's travel times."""

from typing import Any

import click

from hypocentre.cli.shared import inputs, options, runtime
from hypocentre.cli.shared.options import NUMBER, Numbers
from hypocentre.errors import listed, warn

_DEFAULT_DISTANCES_KM = (0, 5, 10, 20, 50, 100, 150, 200, 300)
_DEFAULT_DISTANCES_DEG = (1, 2, 5, 10, 15, 20, 30, 60, 90)


@runtime.command("times")
@options.model_options
@options.beyond_option
@click.option("--depth", type=Numbers(), default="10", metavar="KM[,KM]", help="Of the source; 10.")
@click.option("--distance", type=Numbers(), metavar="KM[,KM]", help="Epicentral distances.")
@click.option("--distance-deg", type=Numbers(), metavar="DEG[,DEG]", help="The same in degrees.")
@click.option("--elevation", type=NUMBER, default=0.0, metavar="M", help="Of the sensor; 0.")
@options.names_option("--phases", "Pg,Pn", "The phases.  [default: P,S, or a curve model's own]")
@options.output_options()
def command(
    depth: tuple[float, ...],
    distance: tuple[float, ...] | None,
    distance_deg: tuple[float, ...] | None,
    elevation: float,
    phases: tuple[str, ...],
    output_format: str | None,
    output: str | None,
    **_: Any,
) -> None:
    """Print the travel times of a model.

    \b
    Examples:
      hypocentre times --depth 100 --distance-deg 30,60 --phases P,pP,S
      hypocentre times -m model.csv --depth 8 --distance 150 --phases Pg,Pn -f csv
    """
    import numpy as np

    from hypocentre.geodesy import KM_PER_DEG
    from hypocentre.traveltime.model import travel_times

    if distance and distance_deg:
        raise click.UsageError("Give --distance or --distance-deg, not both.")
    model = inputs.load_model()
    if not distance and not distance_deg and model.kind == "layered":
        distance = _DEFAULT_DISTANCES_KM
    distance_km = distance or np.multiply(distance_deg or _DEFAULT_DISTANCES_DEG, KM_PER_DEG)
    times = travel_times(
        model, np.array(depth)[:, None], distance_km, phases, elevation_m=elevation
    )
    absent = times[times["travel_time_s"].isna()]
    for phase, rows in absent.groupby("phase", sort=False):
        places = listed(dict.fromkeys(f"{km:g}" for km in rows["distance_km"]))
        warn(f"{model.name} has no {phase} at {places} km: out of its range at this depth")

    def report(stream: Any) -> None:
        from hypocentre.report.terminal.console import make_console
        from hypocentre.report.terminal.times import print_times

        print_times(make_console(stream), model.name, times)

    runtime.emit(times, output_format, output, report)
    runtime.finish(len(absent) < len(times))
