"""The type 4 lines that we write, and the results that we put on those that were read."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.arrays import Floats, Integers, Mask
from hypocentre.formats.catalogues.chunk import Chunk, Columns
from hypocentre.formats.catalogues.columns import (
    Text,
    equals,
    gathered,
    glued,
    holds,
    mapped,
    matches,
    where,
    whole,
)
from hypocentre.formats.nordic.layout import (
    counted,
    fitted,
    hours_after,
    overwritten,
    rounded_us,
    sized,
    word,
)
from hypocentre.formats.nordic.readings import DIFFERENCE_ONLY, ONSETS, UNUSED, WEIGHTS
from hypocentre.formats.parsing.identifiers import code_parts
from hypocentre.geodesy import KM_PER_DEG
from hypocentre.phases import is_amplitude

_NM_PER_UNIT = {"m": 1e9, "m/s": 1e9, "mm/s": 1e6, "um": 1e3, "um/s": 1e3, "nm": 1, "nm/s": 1}


def reading_lines(chunk: Chunk, stations: Text, origin_us: Integers) -> Text:
    """Each pick in Nordic2: a line for its onset, and one for each other thing that it measures."""
    picks = chunk.picks
    time_us = rounded_us(picks.time_us()[0], 1000)
    clock = glued(
        whole(hours_after(time_us, origin_us[chunk.owner]), 2, "0"),
        *(whole(time_us // 60_000_000 % 60, 2, "0"), " "),
        fitted(time_us % 60_000_000 / 1e6, 6, 3),
    )
    codes = picks.text("station")
    network, location, channel = (_code_part(codes, at) for at in (0, 2, 3))
    channel = where(equals(channel, ""), picks.text("channel"), channel)
    site = glued(" ", word(stations, 5), word(channel, 3), " ", word(network, 2), word(location, 2))
    phase, is_onset = picks.text("phase"), chunk.is_onset & ~equals(picks.text("phase"), "BAZ")
    code = _weight_codes(chunk)
    far = glued(_distances(picks), " \n")

    def line(
        name: Text | str, first: Floats, second: Floats, residual: Text | str = " " * 5
    ) -> Text:
        if not np.isfinite(first).any():
            return pa.nulls(len(picks), pa.string())
        name = word(where(np.isfinite(first), name), 8)
        values = glued(sized(first, 7), sized(second, 6), " " * 13, residual, "  ", far)
        return where(
            np.isfinite(first),
            glued(site, "  ", name, where(is_onset, " ", code), " ", clock, values),
        )

    unit = mapped(picks.text("amplitude_unit"), lambda unit: str(_NM_PER_UNIT.get(unit, 1)))
    kind = picks.text("amplitude_type")
    # AML would promise Wood-Anderson nanometres, and IA or IV nanometres.
    promises = equals(kind, "AML", "IAML")
    promises |= matches(kind, "^I") & ~equals(picks.text("amplitude_unit"), *_NM_PER_UNIT)
    others = [
        line(where(equals(phase, "AML"), phase, "IAML"), picks["amplitude_nm"], picks["period_s"]),
        line(
            where(holds(kind, is_amplitude) & ~promises, kind, "AMP"),
            picks["amplitude"] * unit.cast(pa.float64()).to_numpy(),
            picks["period_s"],
        ),
        line("END", picks["duration_s"], np.full(len(picks), np.nan)),
        line(
            where(is_onset, glued("BAZ-", phase), "BAZ"),
            np.round(picks["backazimuth_deg"] % 360, 2),
            np.round(KM_PER_DEG / picks["slowness_s_deg"], 3),
            fitted(picks["backazimuth_residual_deg"], 5, 1),
        ),
    ]
    letters = {name: letter for letter, name in ONSETS.items()}
    onset = glued(
        *(site, " ", mapped(picks.text("onset"), lambda name: letters.get(name, " "))),
        *(word(phase, 8), code, " ", clock, " " * 6),
        mapped(picks.text("polarity"), lambda name: {"up": "C", "down": "D"}.get(name, " ")),
        *(" " * 14, fitted(picks["takeoff_deg"], 5, 1), _fit(picks), far),
    )
    bare = np.logical_and.reduce([np.asarray(other.is_null()) for other in others])
    return gathered(where(is_onset | bare, onset), *others)


def with_results(cards: Text, is_new: Mask, picks: Columns, has_angle: Mask) -> Text:
    """Lines that were read, with the residuals and distances of the pick that each belongs to.

    An amplitude keeps its residual, which is from the magnitude of the agency on its own line.
    """
    phase = pc.utf8_trim_whitespace(pc.utf8_slice_codeunits(cards, 16, 24))
    is_direction = is_new & matches(phase, "^BAZ")
    is_onset = ~is_direction & ~(is_new & holds(phase, is_amplitude))
    turn_deg = picks["backazimuth_residual_deg"]
    cards = overwritten(cards, 71, 9, _distances(picks))
    cards = overwritten(cards, 64, 7, where(is_onset, _fit(picks)))
    cards = overwritten(cards, 64, 5, where(is_direction, fitted(turn_deg, 5, 1)))
    cards = overwritten(cards, 59, 5, where(is_new & is_onset, fitted(picks["takeoff_deg"], 5, 1)))
    cards = overwritten(cards, 61, 3, where(~is_new, counted(turn_deg, 3)))
    return overwritten(cards, 57, 4, where(~is_new & has_angle, counted(picks["takeoff_deg"], 4)))


def _code_part(codes: Text, at: int) -> Text:
    return mapped(codes, lambda code: code_parts(code)[at])


def _distances(picks: Columns) -> Text:
    """Columns 71-79."""
    km = picks["distance_km"]
    distance = where(km >= 999.5, counted(km, 5), fitted(km, 5, 2))
    return glued(distance, " ", counted(np.round(picks["azimuth_deg"]) % 360, 3))


def _fit(picks: Columns) -> Text:
    """Columns 64-70: the residual, and ten times the weight that the pick had."""
    residual_s = np.clip(picks["residual_s"], -999, 9999)
    weight = np.where(np.isnan(residual_s), np.nan, np.minimum(picks["weight"], 1))
    return glued(fitted(residual_s, 5, 2), counted(np.ceil(10 * weight - 1e-9), 2))


def _weight_codes(chunk: Chunk) -> Text:
    """Codes only rank picks, so each event's best has 0. Blank where nothing ranks them."""
    picks = chunk.picks
    weight, sigma_s = picks["stated_weight"], picks["stated_uncertainty_s"]
    usual_s = pd.Series(sigma_s).groupby(chunk.owner).transform("median").fillna(1.0)
    influence = np.sqrt(weight) / np.where(np.isnan(sigma_s), usual_s, sigma_s)
    best = pd.Series(influence).groupby(chunk.owner).transform("max").to_numpy()
    share = influence / np.where(best > 0, best, 1)
    code = np.abs(share[:, None] - WEIGHTS).argmin(axis=1).astype(float)
    code[(code == 0) & np.isnan(sigma_s)] = np.nan
    code[picks["sp_only"] == 1] = DIFFERENCE_ONLY
    code[weight == 0] = UNUSED
    return counted(code, 1)
