"""`hypocentre turning`: turning depths of rays, and Herglotz-Wiechert inversion."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hypocentre.cli.shared import options, runtime
from hypocentre.cli.shared.options import INPUT_FILE, NUMBER, Numbers
from hypocentre.errors import InputError, listed, printable

if TYPE_CHECKING:
    import pandas as pd

    from hypocentre.classical.curves.herglotz import Inversion
    from hypocentre.classical.curves.turning import Turning
    from hypocentre.classical.curves.velocity_laws import Law

_ALONG_THE_CURVE = ("distance", "distance_deg", "branch", "model_out")
# The options that each option rules out.
_CONFLICTS = {
    "ray_parameter": ("model", "phase", "depth", "invert", *_ALONG_THE_CURVE),
    "invert": _ALONG_THE_CURVE,
    "model": ("ray_parameter_error",),
    "distance": ("distance_deg",),
    "velocities": ("law_constants",),
}


def _constant(flag: str, default: float, metavar: str, help: str) -> options.Decorator[Any]:
    return click.option(
        flag, type=NUMBER, default=default, show_default=True, metavar=metavar, help=help
    )


@runtime.command("turning")
@click.option("-m", "--model", type=INPUT_FILE, metavar="FILE|NAME", help="A curve model.")
@click.option("--phase", metavar="NAME", help="Which curve, if the model has several phases.")
@click.option("--depth", type=NUMBER, metavar="KM", help="The focal depth, or which of the curves.")
@click.option("--branch", type=int, metavar="N", help="Follow this branch, not the first arrival.")
@click.option("--distance", type=Numbers(), metavar="KM,...", help="[default: all along the curve]")
@click.option("--distance-deg", type=Numbers(), metavar="DEG,...", help="The same, in degrees.")
@click.option("--ray-parameter", type=Numbers(), metavar="S_PER_RAD", help="In place of a curve.")
@click.option("--ray-parameter-error", type=NUMBER, metavar="S_PER_RAD", help="Its one sigma.")
@click.option("--invert", is_flag=True, help="Find velocity against depth (Herglotz-Wiechert).")
@click.option(
    "--law",
    type=click.Choice(["power", "linear"]),
    help="Mantle velocity: V0 (r/r0)^B, or V0 + B h.  [default: power]",
)
@click.option(
    "--law-constants",
    type=Numbers(2),
    metavar="V0,B",
    help="[default: 7.75,-2.25 for power; 7.0594,0.00486905 for linear]",
)
@click.option(
    "--velocities",
    type=INPUT_FILE,
    metavar="FILE",
    help="Velocities at depths, linear between; with --law linear, the line through them.",
)
@_constant("--crust", 33.0, "KM", "Thickness of the crust; 0 strips nothing.")
@_constant("--crust-velocity", 6.34, "KM_S", "Velocity in the crust.")
@_constant("--radius", 6371.0, "KM", "The Earth's radius.")
@options.written_option("--model-out", help="Write the stripped, refitted curve.")
@options.plot_option
@options.output_options()
def command(output_format: str | None, output: str | None, plot: str | None, **given: Any) -> None:
    """Find how deep rays turn, or invert a curve into velocity against depth.

    \b
    Examples:
      hypocentre turning --ray-parameter 709.302 --law power
      hypocentre turning -m sicily-1959 --distance-deg 20 --law linear
      hypocentre turning -m sicily-1959 --invert
    """
    _check_usage(given)
    from hypocentre.classical.curves.herglotz import Inversion, NotInvertibleError
    from hypocentre.report import figures
    from hypocentre.report.terminal.console import make_console
    from hypocentre.report.terminal.turning import print_turning

    if plot:
        figures.figure_format(plot)
    try:
        found = _solve(**given)
    except NotInvertibleError as refusal:
        click.echo(f"Not inverted: {printable(refusal)}", err=True)
        runtime.finish(solved=False)
        return
    if isinstance(found, Inversion):
        table, solved = found.profile, True
    else:
        table, solved = found.rays, bool(found.rays["depth_km"].notna().any())
        if given["model_out"] and found.reduced is not None:
            runtime.emit(found.reduced, None, given["model_out"], exact=True)
    if plot:
        from hypocentre.report.figures.turning import plot_turning

        figures.save_figure(plot_turning(found), plot)
    runtime.emit(table, output_format, output, lambda out: print_turning(make_console(out), found))
    runtime.finish(solved)


def _check_usage(given: dict[str, Any]) -> None:
    used = {name for name, value in given.items() if value is not None and value is not False}
    if not used & {"model", "ray_parameter"}:
        raise click.UsageError("Give a curve (-m FILE, or -m sicily-1959) or --ray-parameter.")
    for name, others in _CONFLICTS.items():
        if name in used and (clash := [other for other in others if other in used]):
            first, second = (word.replace("_", "-") for word in (name, clash[0]))
            raise click.UsageError(f"--{first} cannot be combined with --{second}.")
    if "velocities" in used and given["law"] == "power":
        raise click.UsageError("--velocities is used as it stands, or with --law linear.")


def _solve(**given: Any) -> Turning | Inversion:
    from hypocentre.classical.curves.herglotz import herglotz_wiechert
    from hypocentre.classical.curves.rays import Crust
    from hypocentre.classical.curves.turning import turning_depth, turning_points
    from hypocentre.geodesy import KM_PER_DEG

    crust = Crust(
        thickness_km=given["crust"],
        velocity_km_s=given["crust_velocity"],
        radius_km=given["radius"],
    )
    law = _law(given["law"], given["law_constants"], given["velocities"], crust.thickness_km)
    if given["model"] is None:
        error = given["ray_parameter_error"]
        return turning_depth(
            given["ray_parameter"], ray_parameter_error_s_rad=error, law=law, crust=crust
        )
    model = _curve_model(given["model"])
    common = {"phase": given["phase"], "depth_km": given["depth"], "law": law, "crust": crust}
    if given["invert"]:
        return herglotz_wiechert(model, **common)
    distance_deg = given["distance_deg"]
    if given["distance"]:
        distance_deg = [km / KM_PER_DEG for km in given["distance"]]
    return turning_points(model, distance_deg, branch=given["branch"], **common)


def _law(
    name: str | None, constants: tuple[float, float] | None, velocities: str | None, top_km: float
) -> Law:
    from hypocentre.classical.curves.velocity_laws import LinearLaw, PowerLaw
    from hypocentre.formats.read import read_model

    if velocities is not None:
        table = read_model(velocities)
        return LinearLaw.fit(table, top_km=top_km) if name == "linear" else table
    if constants is None:
        return name or "power"
    if name == "linear":
        return LinearLaw(velocity_km_s=constants[0], gradient_per_s=constants[1], top_km=top_km)
    return PowerLaw(velocity_km_s=constants[0], exponent=constants[1], top_km=top_km)


def _curve_model(model: str) -> str | pd.DataFrame:
    from hypocentre.formats.read import read_model
    from hypocentre.traveltime.curves.models import BUILT_IN

    if model != "-" and not Path(model).exists():
        if model.lower() in BUILT_IN:
            return model.lower()
        raise InputError(f"the curve {model!r} is neither a file nor one of {listed(BUILT_IN)}")
    table = read_model(model)
    if table.attrs["kind"] != "curves":
        raise InputError("-m needs travel-time curves; give velocities with --velocities", model)
    return table
