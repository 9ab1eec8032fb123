"""The terminal report of `calibrate`."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from hypocentre.coordinates.boundary import in_km
from hypocentre.errors import counted, printable
from hypocentre.report.origins import Facts
from hypocentre.report.scale import Scale
from hypocentre.report.sources import source_facts
from hypocentre.report.terminal.console import HEADING, make_facts, make_table, show

if TYPE_CHECKING:
    import pandas as pd
    from rich.console import Console
    from rich.table import Table

    from hypocentre.calibration.result import Calibration

_LEFT_ALONE = "left alone"


def print_calibration(console: Console, calibration: Calibration) -> None:
    """The terms and the layers, and last, where the eye falls, what they are worth."""
    show(console, "Station terms, added to predicted times (errors are one sigma)", HEADING)
    show(console, _terms_table(calibration))
    if calibration.layers is not None:
        console.line()
        show(console, "Layers", HEADING)
        show(console, _layers_table(calibration.layers, Scale.of(in_km(calibration.locations))))
    console.line()
    show(console, make_facts(_facts(calibration)))


def gain_sentence(calibration: Calibration) -> str:
    """The median absolute residual of the withheld events, before and after."""
    if calibration.withheld.empty:
        return "Too few events to withhold any, so the gain is not known."
    overall, *waves = calibration.gain.itertuples()
    scale = Scale.of(in_km(calibration.locations))
    by_wave = ", ".join(f"{row.wave} {_change(row, scale)}" for row in waves)
    events = counted(calibration.withheld["event"].nunique(), "withheld event")
    return (
        f"The median absolute residual of {events} went from {_change(overall, scale)} "
        f"{scale.time_unit.symbol} ({by_wave})."
    )


def _change(gain: Any, scale: Scale) -> str:
    return " to ".join(scale.times([gain.before_s, gain.after_s], 3))


def _facts(calibration: Calibration) -> Facts:
    origins, phases = calibration.locations.origins, calibration.terms["phase"]
    located = f"{(origins['status'] == 'located').sum():,} of {len(origins):,} located"
    terms = ", ".join(
        f"{count:,} {phase}" for phase, count in phases.groupby(phases).size().items()
    )
    if len(calibration.left_alone):
        terms += f"; {len(calibration.left_alone):,} {_LEFT_ALONE} for want of picks"
    radius = Scale.of(in_km(calibration.locations)).length(calibration.cluster_km, 1)
    facts = [
        ("Events", f"{located}, with {counted(int(origins['n_used'].sum()), 'pick')} used"),
        ("Spread", f"90% of the epicentres within {radius} of their centre"),
        ("Terms", f"{terms}; the {phases.min()} terms average zero"),
        *source_facts(calibration.locations),
        ("Gain", gain_sentence(calibration)),
    ]
    if calibration.clustered:
        facts.append(("Warning", "The events are too clustered for the result to hold elsewhere."))
    return facts


def _terms_table(calibration: Calibration) -> Table:
    scale = Scale.of(in_km(calibration.locations))
    unit = scale.time_unit.symbol
    table = make_table("Station", f"P term\n{unit}", "Picks", f"S term\n{unit}", "Picks")
    cells: dict[str, dict[str, tuple[str, str]]] = {}
    for station, phase, term_s, error_s, count in calibration.terms.to_numpy():
        value = f"{scale.times([term_s], 3, signed=True)[0]} ± {scale.times([error_s], 3)[0]}"
        cells.setdefault(station, {})[phase] = value, f"{count:,}"
    for station, phase, count in calibration.left_alone.to_numpy():
        cells.setdefault(station, {})[phase] = _LEFT_ALONE, f"{count:,}"
    for station, own in sorted(cells.items()):
        table.add_row(printable(station), *own.get("P", ("", "")), *own.get("S", ("", "")))
    return table


def _layers_table(layers: pd.DataFrame, scale: Scale) -> Table:
    headers = [(f"{speed} start\nkm/s", f"{speed}\nkm/s", "Rays") for speed in ("Vp", "Vs")]
    table = make_table(f"Top\n{scale.length_unit.symbol}", *headers[0], *headers[1], left=())
    for layer in layers.to_dict("records"):
        cells = scale.lengths([layer["depth_km"]])
        for wave in "ps":
            error = layer[f"v{wave}_error_km_s"]
            fitted = f"{layer[f'v{wave}_km_s']:.3f} ± {error:.3f}"
            cells += [
                f"{layer[f'start_v{wave}_km_s']:.3f}",
                _LEFT_ALONE if math.isnan(error) else fitted,
                f"{layer[f'n_{wave}_rays']:,}",
            ]
        table.add_row(*cells)
    return table
