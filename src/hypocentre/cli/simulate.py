"""`hypocentre simulate`: picks with a known truth."""

from __future__ import annotations

from typing import TYPE_CHECKING

from hypocentre.cli.shared import commands, inputs, options, outputs
from hypocentre.cli.shared.options.declaring import (
    Option,
    names,
    number,
    numbers,
    pair,
    read,
    written,
)
from hypocentre.cli.shared.options.reading import Reading

if TYPE_CHECKING:
    import pandas as pd


class Simulate(options.Stations, options.ModelChoice, Reading, options.Output, options.Seed):
    n_events = Option[int]("-n --events", type=int, default=10, metavar="N", help="How many; 10.")
    origin = read("--origin", "Simulate these origins instead.")
    depths_km = pair("--depths", "KM,KM", "Range.  [default: 1,20; or that of sensors in x and y]")
    outside = number("--outside", "FRACTION", "Of the events, to lie outside the network.", 0.0)
    phases = names("--phases", "P,S", "The phases.  [default: P,S]")
    picks = pair("--picks", "N,N", "Range per event.  [default: all]")
    noise_s = numbers(
        "--noise", "S[,S]", "One sigma of P, and of S if that is not twice as much; 0.05.", 1, 2
    )
    outliers = number("--outliers", "FRACTION", "Of the picks, to be 1 to 5 s off.", 0.0)
    model_error_pct = number("--model-error", "PCT", "Make the Earth differ from the model.", 0.0)
    backazimuth_deg = number("--backazimuths", "DEG", "Give each P one, with this noise.")
    truth = written("--truth", "Write the true origins.")


@commands.command("simulate", Simulate)
def command(settings: Simulate) -> None:
    """Simulate picks with noise and blunders, and keep the truth.

    \b
    Example:
      hypocentre simulate -s stations.csv --vp 6 --outliers 0.1 --truth truth.csv -o picks.csv
    """
    from hypocentre.formats.saving.table_writer import finer_digits
    from hypocentre.simulation.simulate import simulate

    stations, noise_s, picks = (
        inputs.load_stations(None),
        settings.noise_s or (0.05,),
        settings.picks,
    )
    assert stations is not None
    simulation = simulate(
        stations,
        inputs.load_model(),
        n_events=settings.n_events,
        origins=inputs.load_origins(settings.origin) if settings.origin else None,
        depth_range_km=inputs.in_km({"depths_km": settings.depths_km})["depths_km"]
        or _usual_depths_km(stations),
        outside_fraction=settings.outside,
        phases=settings.phases or ("P", "S"),
        picks_range=picks and (int(picks[0]), int(picks[1])),
        noise_s=(noise_s[0], noise_s[1] if len(noise_s) == 2 else 2 * noise_s[0]),
        outlier_fraction=settings.outliers,
        seed=settings.seed,
        model_error_pct=settings.model_error_pct,
        backazimuth_noise_deg=settings.backazimuth_deg,
    )
    if settings.truth:
        outputs.emit(simulation.truth, None, settings.truth, finer=finer_digits(stations))
    outputs.emit(simulation.picks, settings.output_format, settings.output)


def _usual_depths_km(stations: pd.DataFrame) -> tuple[float, float]:
    """In x and y, from the highest sensor to the lowest, or to a third of the network's size."""
    from hypocentre.tables.planes import is_planar, network_size_km, sensor_points_km

    if not is_planar(stations):
        return 1.0, 20.0
    depths_km = -sensor_points_km(stations)[:, -1]
    return depths_km.min(), max(depths_km.max(), depths_km.min() + network_size_km(stations) / 3)
