"""The `hypocentre thickness` command."""

from functools import partial

from hypocentre.cli.shared import classical, commands, inputs, options
from hypocentre.cli.shared.options.declaring import number, required_number


class Errors(classical.Errors, heading=options.ERRORS):
    """Named as the keywords of `layer_thickness`."""

    v_refractor_error_km_s = classical.error("--v-refractor-error", "KM_S", "--v-refractor")
    depth_error_km = classical.error("--depth-error", "KM", "the focal depth")


class Thickness(classical.Place, Errors, classical.Outcome):
    vp_km_s = required_number("--vp", "KM_S", "P speed in the layer.")
    v_refractor_km_s = required_number("--v-refractor", "KM_S", "P speed below it.")
    depth_km = number("--depth", "KM", "Focal depth.  [default: of --origin]")


@commands.command("thickness", Thickness)
def command(settings: Thickness) -> None:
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

    placed, sources = classical.load_placed_picks(settings)
    result = layer_thickness(
        **placed,
        vp_km_s=settings.vp_km_s,
        v_refractor_km_s=settings.v_refractor_km_s,
        **inputs.in_km(settings.keywords(Errors) | {"depth_km": settings.depth_km}),
    )
    report = partial(
        print_thicknesses, result=result, sources=sources, scale=classical.report_scale()
    )
    classical.conclude(settings, result.thicknesses, result.residuals, report)
