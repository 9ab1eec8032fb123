"""The `hypocentre thickness` command."""

from functools import partial
from typing import Any

import click

from hypocentre.cli.shared import classical, inputs, options, runtime
from hypocentre.cli.shared.options import NUMBER


@runtime.command("thickness")
@options.picks_argument
@click.option(
    "--vp", "vp_km_s", type=NUMBER, metavar="KM_S", required=True, help="P speed in the layer."
)
@click.option(
    "--v-refractor",
    "v_refractor_km_s",
    type=NUMBER,
    metavar="KM_S",
    required=True,
    help="P speed below it.",
)
@click.option(
    "--depth", "depth_km", type=NUMBER, metavar="KM", help="Focal depth.  [default: of --origin]"
)
@classical.place_options
@classical.error_options
@classical.error_option("--v-refractor-error", "KM_S", "--v-refractor")
@classical.error_option("--depth-error", "KM", "the focal depth")
@classical.residuals_option
@options.selection_options
@inputs.input_options
@options.output_options()
def command(**_: Any) -> None:
    """Thickness of the layer that holds the focus, from Pg and P* or Pn.

    If the picks hold both head waves, a refractor of 7.4 km/s or more means Pn; --phases Pg,Pn
    settles it. Errors are one sigma.

    \b
    Example:
      hypocentre example gran-sasso-1950
      hypocentre thickness gran-sasso-1950/picks.csv \\
          --vp 5.46 --v-refractor 6.38 --depth 5
    """
    from hypocentre.classical.depth.thickness import layer_thickness
    from hypocentre.report.terminal.thickness import print_thicknesses

    placed, sources = classical.load_placed_picks()
    errors = (*classical.ERRORS, "v_refractor_error_km_s", "depth_error_km")
    result = layer_thickness(
        **placed, **classical.given("vp_km_s", "v_refractor_km_s", "depth_km", *errors)
    )
    report = partial(print_thicknesses, result=result, sources=sources)
    classical.conclude(result.thicknesses, result.residuals, report)
