"""`hypocentre turning`: turning depths of rays, and Herglotz-Wiechert inversion."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from hypocentre.cli.shared import commands, options, outputs
from hypocentre.cli.shared.options.declaring import (
    Option,
    Options,
    choice,
    flag,
    number,
    numbers,
    pair,
    read,
    text,
    written,
)
from hypocentre.cli.shared.options.reading import ReadingFiles, reading_options
from hypocentre.errors import InputError, listed, printable

if TYPE_CHECKING:
    import pandas as pd

    from hypocentre.classical.curves.herglotz import Inversion
    from hypocentre.classical.curves.turning import Turning
    from hypocentre.classical.curves.velocity_laws import Law


class Rays(Options, heading="Rays"):
    model = read("-m --model", "A curve model.", "FILE|NAME")
    phase = text("--phase", "NAME", "Which curve, if the model has several phases.")
    depth_km = number("--depth", "KM", "The focal depth, or which of the curves.")
    ray_parameter = numbers("--ray-parameter", "S_PER_RAD", "In place of a curve.")
    ray_parameter_error = number("--ray-parameter-error", "S_PER_RAD", "Its one sigma.")
    invert = flag("--invert", "Find velocity against depth (Herglotz-Wiechert).")


class Along(Options, heading="Along a curve"):
    distance_km = numbers("--distance", "KM,...", "[default: all along the curve]")
    distance_deg = numbers("--distance-deg", "DEG,...", "The same, in degrees.")
    branch = Option[int | None](
        "--branch", type=int, metavar="N", help="Follow this branch, not the first arrival."
    )
    model_out = written("--model-out", "Write the stripped, refitted curve.")


class Earth(Options, heading="Earth"):
    law = choice(
        "--law", ["power", "linear"], "Mantle velocity: V0 (r/r0)^B, or V0 + B h.  [default: power]"
    )
    law_constants = pair(
        "--law-constants", "V0,B", "[default: 7.75,-2.25 for power; 7.0594,0.00486905 for linear]"
    )
    velocities = read(
        "--velocities",
        "Velocities at depths, linear between; with --law linear, the line through them.",
    )
    crust_km = number("--crust", "KM", "Thickness of the crust; 0 strips nothing.", 33.0)
    crust_km_s = number("--crust-velocity", "KM_S", "Velocity in the crust.", 6.34)
    radius_km = number("--radius", "KM", "The Earth's radius.", 6371.0)


class Turn(Rays, Along, Earth, options.Output, options.Plot, ReadingFiles):
    """All the settings of a run."""


# The options that each option rules out.
_CONFLICTS: dict[Option[object], list[Option[object]]] = {
    Turn.ray_parameter: [Turn.model, Turn.phase, Turn.depth_km, Turn.invert, *Along.declared()],
    Turn.invert: Along.declared(),
    Turn.model: [Turn.ray_parameter_error],
    Turn.distance_km: [Turn.distance_deg],
    Turn.velocities: [Turn.law_constants],
}


@commands.command("turning", Turn)
def command(settings: Turn) -> None:
    """Find how deep rays turn, or invert a curve into velocity against depth.

    \b
    Examples:
      hypocentre turning --ray-parameter 709.302 --law power
      hypocentre turning -m sicily-1959 --distance-deg 20 --law linear
      hypocentre turning -m sicily-1959 --invert
    """
    _check_usage(settings)
    from hypocentre.classical.curves.herglotz import Inversion, NotInvertibleError
    from hypocentre.report.terminal.console import make_console
    from hypocentre.report.terminal.turning import print_turning

    try:
        found = _solve(settings)
    except NotInvertibleError as refusal:
        click.echo(f"Not inverted: {printable(refusal)}", err=True)
        commands.finish(solved=False)
        return
    if isinstance(found, Inversion):
        table, solved = found.profile, True
    else:
        table, solved = found.rays, bool(found.rays["depth_km"].notna().any())
        if settings.model_out and found.reduced is not None:
            outputs.emit(found.reduced, None, settings.model_out, exact=True)
    if settings.plot:
        from hypocentre.report.figures import save_figure
        from hypocentre.report.figures.turning import plot_turning

        save_figure(plot_turning(found), settings.plot)
    outputs.emit(
        table,
        settings.output_format,
        settings.output,
        lambda stream: print_turning(make_console(stream), found),
    )
    commands.finish(solved)


def _check_usage(settings: Turn) -> None:
    if settings.model is None and settings.ray_parameter is None:
        raise click.UsageError("Give a curve (-m FILE, or -m sicily-1959) or --ray-parameter.")
    for option, others in _CONFLICTS.items():
        if settings.is_set(option) and (clash := next(filter(settings.is_set, others), None)):
            raise click.UsageError(f"{option.flags[-1]} cannot be combined with {clash.flags[-1]}.")
    if settings.velocities is not None and settings.law == "power":
        raise click.UsageError("--velocities is used as it stands, or with --law linear.")


def _solve(settings: Turn) -> Turning | Inversion:
    from hypocentre.classical.curves.herglotz import herglotz_wiechert
    from hypocentre.classical.curves.rays import Crust
    from hypocentre.classical.curves.turning import turning_depth, turning_points
    from hypocentre.geodesy import KM_PER_DEG

    crust = Crust(
        thickness_km=settings.crust_km,
        velocity_km_s=settings.crust_km_s,
        radius_km=settings.radius_km,
    )
    law = _law(settings)
    if settings.model is None:
        assert settings.ray_parameter is not None
        error = settings.ray_parameter_error
        return turning_depth(
            settings.ray_parameter, ray_parameter_error_s_rad=error, law=law, crust=crust
        )
    model, phase, depth_km = _curve_model(settings.model), settings.phase, settings.depth_km
    if settings.invert:
        return herglotz_wiechert(model, phase=phase, depth_km=depth_km, law=law, crust=crust)
    distance_deg = settings.distance_deg
    if settings.distance_km:
        distance_deg = tuple(km / KM_PER_DEG for km in settings.distance_km)
    return turning_points(
        model,
        distance_deg,
        branch=settings.branch,
        phase=phase,
        depth_km=depth_km,
        law=law,
        crust=crust,
    )


def _law(earth: Earth) -> Law:
    from hypocentre.classical.curves.velocity_laws import LinearLaw, PowerLaw
    from hypocentre.formats.read import read_model

    if earth.velocities is not None:
        table = read_model(earth.velocities, **reading_options())
        return LinearLaw.fit(table, top_km=earth.crust_km) if earth.law == "linear" else table
    if earth.law_constants is None:
        return earth.law or "power"
    velocity_km_s, rate = earth.law_constants
    if earth.law == "linear":
        return LinearLaw(velocity_km_s=velocity_km_s, gradient_per_s=rate, top_km=earth.crust_km)
    return PowerLaw(velocity_km_s=velocity_km_s, exponent=rate, top_km=earth.crust_km)


def _curve_model(model: str) -> str | pd.DataFrame:
    from hypocentre.formats.read import read_model
    from hypocentre.traveltime.curves.models import BUILT_IN

    # `hypocentre example` makes a folder of a built-in curve's name.
    if model != "-" and (Path(model).is_dir() or not Path(model).exists()):
        if model.lower() in BUILT_IN:
            return model.lower()
        raise InputError(f"the curve {model!r} is neither a file nor one of {listed(BUILT_IN)}")
    table = read_model(model, **reading_options())
    if table.attrs["kind"] != "curves":
        raise InputError("-m needs travel-time curves; give velocities with --velocities", model)
    return table
