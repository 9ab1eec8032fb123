"""The QuakeML of our origins and magnitudes: depths and axes in metres, distances in degrees."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from hypocentre.arrays import Floats
from hypocentre.formats.catalogues.chunk import Chunk, Columns
from hypocentre.formats.catalogues.columns import (
    Text,
    by_event,
    decimal,
    equals,
    gathered,
    glued,
    mapped,
    matches,
    where,
    whole,
)
from hypocentre.formats.parsing.identifiers import own_resource_id, without_folders
from hypocentre.formats.quakeml.markup import (
    attribute,
    comment,
    iso_times,
    number,
    quantity,
    tag,
    words,
)
from hypocentre.formats.saving.event_writer import method_of
from hypocentre.geodesy import KM_PER_DEG

_ONE_SIGMA_PCT = 68.27
_AUTHOR = "<creationInfo><author>hypocentre</author></creationInfo>"
# Attributes of ours, with the column of each and the factor to QuakeML's unit. The errors are at
# the confidence level of the origin's ellipse.
_OF_RELOCATIONS = {
    "relativeMaxHorizontalUncertainty": ("relative_semi_major_km", 1000),
    "relativeMinHorizontalUncertainty": ("relative_semi_minor_km", 1000),
    "relativeAzimuthMaxHorizontalUncertainty": ("relative_major_azimuth_deg", 1),
    "relativeDepthUncertainty": ("relative_depth_error_km", 1000),
    "cluster": ("cluster", 1),
    "linkCount": ("n_links", 1),
    "differentialTimeCount": ("n_differential", 1),
}
_UNKNOWN_TIME = (
    "<comment><text>The origin time is unknown, as no station's clock is trusted. "
    "QuakeML needs a time, so this one is on those clocks.</text></comment>"
)


def origins_text(chunk: Chunk, origin_ids: Text, pick_ids: Text, positions: Text) -> Text:
    """Each located event's origin with its arrivals, and why any other was not located."""
    events, located = chunk.events, chunk.located
    failed = equals(events.text("status"), "failed")
    reason = where(failed, glued("Not located: ", events.text("reason")), "")
    if not located.any():
        return gathered(glued("  ", comment(reason), "\n"))
    flags = events.text("flags")
    time_us, known = chunk.origin_time_us()
    error_s = np.where(known & (events["time_error_s"] > 0), events["time_error_s"], np.nan)
    held = matches(flags, "(^|;)depth_(fixed|unresolved)")
    model = mapped(
        events.text("model"), lambda name: own_resource_id("model", without_folders(name))
    )
    remark = gathered(
        "Quality ", events.text("quality"), where(~equals(flags, ""), glued("; flags ", flags))
    )
    arrivals = _arrivals(chunk, origin_ids.take(chunk.owner), pick_ids, positions)
    origin = gathered(
        glued('  <origin publicID="', origin_ids, '"'),
        where(~known, ' h:timeUnknown="true"'),
        *(
            attribute(f"h:{name}", decimal(factor * events[column]))
            for name, (column, factor) in _OF_RELOCATIONS.items()
        ),
        ">\n    ",
        quantity("time", iso_times(time_us), **_at_level(error_s, events["confidence_pct"])),
        *_place(events),
        "\n    ",
        tag("depthType", where(held, "operator assigned", "from location")),
        where(matches(flags, "epicentre_fixed"), "<epicenterFixed>true</epicenterFixed>"),
        tag("methodID", where(located, own_resource_id("method", method_of(events.table)))),
        tag("earthModelID", model),
        "\n    ",
        _quality(chunk),
        _ellipse(events),
        comment(remark),
        where(~known, _UNKNOWN_TIME),
        _AUTHOR,
        "\n",
        by_event(arrivals, chunk.offsets),
        "  </origin>\n",
    )
    return gathered(where(located, origin, glued("  ", comment(reason), "\n")))


def magnitudes_text(chunk: Chunk, origin_ids: Text, amplitude_ids: Text, streams: Text) -> Text:
    """Each event's magnitude, and that of each of its stations."""
    events, picks = chunk.events, chunk.picks
    if not np.isfinite(events["magnitude"]).any():
        return gathered(decimal(events["magnitude"]))
    kind = words("type", events.text("magnitude_type"))
    of_origin = glued(kind, "<originID>", origin_ids, "</originID>")
    values = picks["station_magnitude"]
    sites = pd.DataFrame({"event": chunk.owner, "station": _station_numbers(picks), "m": values})
    values = np.where(sites.duplicated(), np.nan, values)
    position = np.arange(len(picks)) - chunk.offsets[chunk.owner] + 1
    ids = glued(origin_ids.take(chunk.owner), "/station-magnitude/", whole(position))
    stations = glued(
        glued('  <stationMagnitude publicID="', ids, '">'),
        quantity("mag", decimal(values, 3)),
        gathered(of_origin.take(chunk.owner), tag("amplitudeID", amplitude_ids), streams),
        "</stationMagnitude>\n",
    )
    residual = number("residual", values - events["magnitude"][chunk.owner], 3)
    shares = tag("stationMagnitudeContribution", glued(tag("stationMagnitudeID", ids), residual))
    magnitude = glued(
        glued('  <magnitude publicID="', origin_ids, '/magnitude">'),
        quantity(
            "mag", decimal(events["magnitude"], 3), uncertainty=events["magnitude_spread"].round(3)
        ),
        gathered(of_origin, tag("stationCount", whole(events["magnitude_count"]))),
        by_event(shares, chunk.offsets),
        _AUTHOR + "</magnitude>\n",
    )
    return gathered(magnitude, by_event(stations, chunk.offsets))


def _at_level(error: Floats, level_pct: Floats | float) -> dict[str, Floats]:
    known = error > 0
    return {
        "uncertainty": np.where(known, error, np.nan),
        "confidenceLevel": np.where(known, level_pct, np.nan),
    }


def _place(events: Columns) -> list[Text]:
    north_km, east_km = (np.sqrt(np.abs(events[name])) for name in ("cov_nn", "cov_ee"))
    east_km_per_deg = KM_PER_DEG * np.cos(np.radians(events["latitude"]))
    depth_km = events["depth_km"]
    up_m, down_m = (
        1000 * (depth_km - events["depth_min_km"]),
        1000 * (events["depth_max_km"] - depth_km),
    )
    sides = {"lowerUncertainty": up_m, "upperUncertainty": down_m}
    depth_errors = _at_level((up_m + down_m) / 2, events["confidence_pct"]) | {
        name: np.where(up_m + down_m > 0, side_m, np.nan) for name, side_m in sides.items()
    }
    return [
        *(
            quantity(name, decimal(events[name], 10), **_at_level(error_deg, _ONE_SIGMA_PCT))
            for name, error_deg in (
                ("latitude", north_km / KM_PER_DEG),
                ("longitude", east_km / east_km_per_deg),
            )
        ),
        quantity("depth", decimal(1000 * depth_km), **depth_errors),
    ]


def _station_numbers(picks: Columns) -> np.ndarray:
    return np.asarray(picks.text("station").dictionary_encode().indices)


def _quality(chunk: Chunk) -> Text:
    events, picks = chunk.events, chunk.picks
    sites = pd.DataFrame({"event": chunk.owner, "station": _station_numbers(picks)})
    counts = np.bincount(sites[chunk.is_onset].drop_duplicates()["event"], minlength=len(events))
    is_used = equals(picks.text("status"), "used")
    used = sites.assign(deg=picks["distance_km"] / KM_PER_DEG)[is_used]
    by_origin = used.drop_duplicates(["event", "station"]).groupby("event")["deg"]
    spread = by_origin.agg(["max", "median"]).reindex(range(len(events)))
    n_amplitudes = np.bincount(chunk.owner[~chunk.is_onset], minlength=len(events))
    parts = gathered(
        tag("associatedPhaseCount", whole(events["n_picks"] - n_amplitudes)),
        tag("usedPhaseCount", whole(events["n_used"])),
        tag("associatedStationCount", whole(counts)),
        tag("usedStationCount", whole(events["n_stations"])),
        number("standardError", events["rms_s"]),
        number("azimuthalGap", events["gap_deg"], 3),
        number("secondaryAzimuthalGap", events["secondary_gap_deg"], 3),
        number("minimumDistance", events["nearest_km"] / KM_PER_DEG),
        number("maximumDistance", spread["max"]),
        number("medianDistance", spread["median"]),
    )
    return tag("quality", parts)


def _ellipse(events: Columns) -> Text:
    parts = gathered(
        "<preferredDescription>uncertainty ellipse</preferredDescription>",
        number("minHorizontalUncertainty", 1000 * events["semi_minor_km"]),
        number("maxHorizontalUncertainty", 1000 * events["semi_major_km"]),
        number("azimuthMaxHorizontalUncertainty", events["major_azimuth_deg"], 3),
        number("confidenceLevel", events["confidence_pct"]),
    )
    return where(events["semi_major_km"] > 0, tag("originUncertainty", parts))


def _arrivals(chunk: Chunk, origin_ids: Text, pick_ids: Text, positions: Text) -> Text:
    picks = chunk.picks
    phase, status = picks.text("phase_used"), picks.text("status")
    phase = where(equals(phase, ""), picks.text("phase"), phase)
    remark = where(equals(status, "used"), "", glued(status, ": ", picks.text("reason")))
    term_s = picks["station_term_s"]
    text = gathered(
        '    <arrival publicID="',
        origin_ids,
        "/arrival/",
        positions,
        '"><pickID>',
        pick_ids,
        "</pickID>",
        words("phase", pc.if_else(equals(phase, ""), "?", phase)),
        number("timeCorrection", np.where(term_s == 0, np.nan, term_s), 7),
        number("azimuth", picks["azimuth_deg"], 3),
        number("distance", picks["distance_km"] / KM_PER_DEG, 9),
        number("timeResidual", picks["residual_s"], 7),
        number("timeWeight", picks["weight"]),
        number("backazimuthResidual", picks["backazimuth_residual_deg"], 3),
        number("backazimuthWeight", picks["backazimuth_weight"]),
        number("horizontalSlownessResidual", picks["slowness_residual_s_deg"], 4),
        number("horizontalSlownessWeight", picks["slowness_weight"]),
        quantity("takeoffAngle", decimal(picks["takeoff_deg"], 3)),
        comment(remark),
        "</arrival>\n",
    )
    return where(chunk.is_onset, text)
