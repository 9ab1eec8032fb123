"""The patterns of a catalogue's residuals in plain words, each with what mends it."""

import math

from hypocentre.errors import listed
from hypocentre.location.advice.coverage import CONFIDENCE, Coverage, expected_coverage
from hypocentre.location.advice.findings import (
    Delay,
    Speeds,
    Stretch,
    outlying_waves,
    station_delays,
    wrong_distances,
    wrong_speeds,
)
from hypocentre.location.advice.patterns import FEWEST_EVENTS, Patterns
from hypocentre.location.batch import Job
from hypocentre.location.settings import Settings
from hypocentre.traveltime.model import Model, travel_times

_MOST_NAMED = 5
_UPPER_CRUST_KM = 10.0  # where most local rays run
_LOCAL_PART = 0.9  # of the picks, in a local network
_RELOCATE = "`hypocentre relocate PICKS -o sharp.csv`"
_FOR_LATER = (
    " To locate later events in the Earth that it learns, add `--model3d-out earth.csv --terms-out "
    "terms.csv`, and give `locate` `-m earth.csv --station-terms terms.csv`."
)
_FIT_TERMS = (
    "`hypocentre calibrate PICKS --terms-out terms.csv`, then locate with "
    "`--station-terms terms.csv`"
)


def advice(patterns: Patterns, job: Job) -> tuple[str, ...]:
    """A remark for each pattern that noise does not explain; none for a few events."""
    if patterns.n_events < FEWEST_EVENTS or not patterns.stations:
        return ()
    model, (codes, sums, bands) = job.model, patterns.tables()
    speeds = wrong_speeds(sums)
    stretches, delays = wrong_distances(bands, speeds), station_delays(codes, sums, speeds)
    steady = {(delay.station, delay.wave) for delay in delays}
    erratic = [each for each in outlying_waves(codes, sums) if each not in steady]
    aside = {delay.station for delay in delays if delay.set_aside}
    # A clock cannot be wrong for S alone, where P is sound.
    aside &= {delay.station for delay in delays if delay.wave == "P"} | {s for s, _ in erratic}
    kept = [delay for delay in delays if delay.station not in aside]
    local = sums["n_local"].sum() >= _LOCAL_PART * sums["n_picks"].sum()
    # A global model without a table is a built-in one, which was fitted to no region.
    built_in = model.kind == "spherical" and model.table is None
    # `relocate` does not learn a global model's speeds, but station terms take up their error.
    command = _RELOCATE if local or model.kind in ("layered", "gridded") else _FIT_TERMS
    remarks = [_small_bars(*expected_coverage(patterns.sample))]
    if built_in and local and (any(speeds.slower) or stretches or kept):
        remarks += [_global_model(model, speeds)]
    else:
        trend = _trend(job.settings, speeds, stretches, command)
        remarks += [_ratio(model, speeds, command), trend, _delays(kept, command)]
    clocks = [delay for delay in delays if delay.station in aside]
    remarks += [_clocks(clocks, command), _outliers(erratic)]
    if naming := [index for index, remark in enumerate(remarks) if _RELOCATE in remark]:
        remarks[naming[-1]] += _FOR_LATER
    return tuple(remark for remark in remarks if remark)


def _small_bars(ellipses: Coverage, intervals: Coverage) -> str:
    both = [(ellipses, "ellipses", "across"), (intervals, "depth intervals", "in depth")]
    if not (poor := [each for each in both if each[0].is_poor]):
        return ""
    factor = max(own.factor for own, _, _ in poor)
    shifts = " and ".join(f"{_length(own.shift_km)} {way}" for own, _, way in poor)
    # To the nearest 5%, as it is known to no better.
    held = " and ".join(
        f"{max(round(20 * own.held), 1) / 20:.0%} of the {bars}" for own, bars, _ in poor
    )
    return (
        f"The error bars are about {_size(factor)} times too small for this Earth: the model "
        f"moves a typical focus by {shifts}, and at {CONFIDENCE:.0%} confidence only about {held} "
        f"hold the true one. To mend it: {_RELOCATE}."
    )


def _global_model(model: Model, speeds: Speeds) -> str:
    p_s, s_s = travel_times(model, _UPPER_CRUST_KM, 0.0)["travel_time_s"]
    ratio_factor = speeds.ratio_factor if speeds.s_factor == 1 else speeds.s_factor
    vp_km_s, vp_vs = _UPPER_CRUST_KM / p_s / speeds.time_factor, s_s / p_s * ratio_factor
    return (
        f"This is a local network, and the crust of {model.name}, a world average, does not fit "
        f"it. Give the region's model with `-m FILE`, or try `--vp {vp_km_s:.1f} --vp-vs "
        f"{vp_vs:.2f}`. Better, and with no model: {_RELOCATE}."
    )


def _ratio(model: Model, speeds: Speeds, command: str) -> str:
    """The ratio that helps by itself. Where P is wrong as well, `_trend` gives the true one."""
    if speeds.s_factor == 1:
        return ""
    when, fault, pace = (
        ("late", "low", "fast") if speeds.s_factor > 1 else ("early", "high", "slow")
    )
    better = f"{speeds.vp_vs * speeds.s_factor:.2f}"
    remedy = f"Try `--vp-vs {better}`."
    if model.kind not in ("layered", "gridded"):
        remedy = f"Try a model (`-m FILE`) whose ratio is {better}."
    finding = f"S comes {when} across the network: the model's Vp/Vs of {speeds.vp_vs:.2f}"
    doubt = "" if speeds.ratio_factor != 1 else f", or both waves are too {pace}"
    return f"{finding} is too {fault}{doubt}. {remedy} To mend more than the ratio: {command}."


def _trend(settings: Settings, speeds: Speeds, stretches: list[Stretch], command: str) -> str:
    faults = []
    if speeds.time_factor != 1:
        when, pace = ("later", "fast") if speeds.time_factor > 1 else ("earlier", "slow")
        finding = f"Picks come {when} the farther the station"
        faults.append(f"is about {abs(speeds.time_factor - 1):.0%} too {pace}")
    elif stretches:
        each = [
            f"{_duration(delay_s)} {_side(delay_s)} at {_span(from_km, to_km)}"
            for from_km, to_km, delay_s in stretches
        ]
        finding = f"The residuals change with distance, with P {listed(each, _MOST_NAMED)}"
        faults.append("has the wrong speeds at some depths")
    elif speeds.ratio_factor != 1 and speeds.s_factor == 1:
        finding = "P and S differ in their trend with distance"
    else:
        return ""
    if speeds.ratio_factor != 1 and speeds.s_factor == 1:
        better = speeds.vp_vs * speeds.ratio_factor
        faults.append(f"needs a Vp/Vs of about {better:.2f}, not {speeds.vp_vs:.2f}")
    doubt = "" if settings.fix_depth_km is None else ", unless the fixed depth is wrong"
    return f"{finding}: the model {' and '.join(faults)}{doubt}. To mend it: {command}."


def _delays(delays: list[Delay], command: str) -> str:
    if not delays:
        return ""
    return f"Picks are nearly always {_described(delays)}. To fit the delays: {command}."


def _clocks(delays: list[Delay], command: str) -> str:
    if not delays:
        return ""
    codes = _codes([delay.station for delay in delays])
    return (
        f"Picks are nearly always {_described(delays)}, and many are set aside. Check the "
        f"coordinates and the clock. A wrong clock needs `--sp-only {codes}`; a steady delay "
        f"needs {command}."
    )


def _outliers(waves: list[tuple[str, str]]) -> str:
    if not waves:
        return ""
    codes = _codes([station for station, _ in waves])
    return (
        f"Picks are nearly always outliers at {_by_station(waves)}. Check the coordinates, the "
        f"clock and the phase names: a drifting clock needs `--sp-only {codes}`, and "
        f"`--skip-stations {codes}` leaves the picks out."
    )


def _described(delays: list[Delay]) -> str:
    """'late at A (P by 0.31 s, S by 0.52 s), and early at B (S by 0.4 s)'."""
    sides: dict[str, list[tuple[str, str]]] = {}
    for station, wave, delay_s, _ in delays:
        sides.setdefault(_side(delay_s), []).append((station, f"{wave} by {_duration(delay_s)}"))
    return ", and ".join(f"{side} at {_by_station(notes)}" for side, notes in sides.items())


def _side(delay_s: float) -> str:
    return "late" if delay_s > 0 else "early"


def _size(value: float) -> str:
    """Two figures or more, without sign or exponent."""
    size = abs(value)
    return f"{size:,.{max(1 - math.floor(math.log10(size)), 0)}f}"


def _duration(time_s: float) -> str:
    """In seconds, or in the ms of a mine or the µs of a rock sample."""
    unit, factor = ("s", 1) if abs(time_s) >= 0.01 else ("ms", 1e3)
    unit, factor = ("µs", 1e6) if abs(time_s) < 1e-4 else (unit, factor)
    return f"{_size(time_s * factor)} {unit}"


def _unit(length_km: float) -> tuple[str, float]:
    return ("km", 1) if length_km >= 1 else ("m", 1e3) if length_km >= 1e-3 else ("mm", 1e6)


def _length(length_km: float) -> str:
    unit, factor = _unit(length_km)
    return f"{_size(float(f'{length_km * factor + 1e-9:.2g}'))} {unit}"


def _span(from_km: float, to_km: float) -> str:
    unit, factor = _unit(to_km)
    return f"{_size(from_km * factor)} to {_size(to_km * factor)} {unit}"


def _by_station(notes: list[tuple[str, str]]) -> str:
    stations: dict[str, list[str]] = {}
    for station, note in notes:
        stations.setdefault(station, []).append(note)
    named = (f"{station} ({', '.join(sorted(own))})" for station, own in stations.items())
    return listed(named, _MOST_NAMED)


def _codes(stations: list[str]) -> str:
    """The value of an option: the stations, if all of them have been named."""
    codes = list(dict.fromkeys(stations))
    return ",".join(codes) if len(codes) <= _MOST_NAMED else "A,B"
