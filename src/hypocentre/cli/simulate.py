"""`hypocentre simulate`: picks with a known truth."""

from typing import Any

import click

from hypocentre.cli.shared import inputs, options, runtime
from hypocentre.cli.shared.options import NUMBER, Numbers


def _fraction(flag: str, help: str) -> options.Decorator[Any]:
    return click.option(flag, type=NUMBER, default=0.0, metavar="FRACTION", help=help)


@runtime.command("simulate")
@options.stations_option
@options.model_options
@options.beyond_option
@click.option("-n", "--events", type=int, default=10, metavar="N", help="How many; 10.")
@click.option("--origin", type=options.INPUT_FILE, help="Simulate these origins instead.")
@click.option("--depths", type=Numbers(2), default="1,20", metavar="KM,KM", help="Range; 1,20.")
@_fraction("--outside", "Of the events, to lie outside the network.")
@options.names_option("--phases", "P,S", "The phases.  [default: P,S]")
@click.option("--picks", type=Numbers(2), metavar="N,N", help="Range per event.  [default: all]")
@click.option(
    "--noise",
    type=Numbers(1, 2),
    default="0.05,0.1",
    metavar="S[,S]",
    help="One sigma of P, and of S if that is not twice as much; 0.05.",
)
@_fraction("--outliers", "Of the picks, to be 1 to 5 s off.")
@options.seed_option
@options.written_option("--truth", help="Write the true origins.")
@options.output_options()
def command(**given: Any) -> None:
    """Simulate picks with noise and blunders, and keep the truth.

    \b
    Example:
      hypocentre simulate -s stations.csv --vp 6 --outliers 0.1 --truth truth.csv -o picks.csv
    """
    from hypocentre.simulation.simulate import simulate

    stations, noise_s, picks = inputs.load_stations(None), given["noise"], given["picks"]
    assert stations is not None
    simulation = simulate(
        stations,
        inputs.load_model(),
        n_events=given["events"],
        origins=given["origin"] and inputs.load_origins(given["origin"]),
        depth_range_km=given["depths"],
        outside_fraction=given["outside"],
        phases=given["phases"] or ("P", "S"),
        picks_range=picks and (int(picks[0]), int(picks[1])),
        noise_s=noise_s if len(noise_s) == 2 else (noise_s[0], 2 * noise_s[0]),
        outlier_fraction=given["outliers"],
        seed=given["seed"],
    )
    if given["truth"]:
        runtime.emit(simulation.truth, None, given["truth"])
    runtime.emit(simulation.picks, given["output_format"], given["output"])
