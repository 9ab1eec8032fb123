"""What a table of picks gives beside the times: polarities, amplitudes, directions and marks."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.arrays import Floats
from hypocentre.errors import listed, warn
from hypocentre.formats.parsing.marks import WOOD_ANDERSON_NM_PER_MM
from hypocentre.formats.tabular.cells import TEXT, Cells, Text, as_mask, blanked
from hypocentre.formats.tabular.numbers import numbers, readable

_NUMBERS = ("amplitude_nm", "amplitude", "period_s", "duration_s")
_TEXTS = ("amplitude_type", "amplitude_unit", "event_type")
_FOR_ML = r"(?i)^(ML[vh]?|I?AML|WA|Wood.?Anderson)$"
# Millimetres are read off the trace, which is magnified. The other units are of the ground.
_GROUND_NM = {"mm": WOOD_ANDERSON_NM_PER_MM, "nm": 1.0, "um": 1e3, "µm": 1e3, "μm": 1e3, "m": 1e9}
_POLARITIES = {
    "up": "up u c + positive compression compressional",
    "down": "down d - negative dilatation dilatational",
    "": "undecidable unknown none n x ? .",
}
_ONSETS = {"impulsive": "impulsive i", "emergent": "emergent e", "questionable": "questionable q"}
_MARKS = {"yes": "true t yes y 1 1.0 x", "": "false f no n 0 0.0"}
# A picker's polarity runs from -1 to 1. Beyond this, one sign is three times as likely.
_SURE_POLARITY = 0.5


def side_readings(cells: Cells) -> dict[str, Any]:
    """The optional columns of the native table. An unreadable reading is lost with a warning."""
    columns: dict[str, Any] = {role: lenient(cells, role) for role in cells.present(*_NUMBERS)}
    columns |= {role: cells.text(role) for role in cells.present(*_TEXTS)}
    if "amplitude" in columns and (unit := cells.header.roles["amplitude"].unit):
        columns.setdefault("amplitude_unit", unit.replace("_", "/"))
    if "amplitude" in columns and "amplitude_type" in columns and "amplitude_unit" in columns:
        columns |= _wood_anderson(columns, len(cells.lines))
    if cells.header.has("polarity"):
        columns["polarity"] = polarities(cells, "polarity")
    if cells.header.has("onset"):
        columns["onset"] = _words(cells, "onset", _ONSETS)
    if cells.header.has("sp_only"):
        marks = _spelt(blanked(cells.raw("sp_only")).fill_null("0"), _MARKS)
        cells.fault(as_mask(marks.is_null()), "sp_only", "is not true or false")
        columns["sp_only"] = as_mask(pc.equal(marks, "yes"))
    return columns | _directions(cells) | _magnitude(cells) | _term(cells)


def _wood_anderson(columns: dict[str, Any], n_rows: int) -> dict[str, Floats]:
    """`amplitude_nm` from the amplitudes whose type and unit say that they are for ML."""
    unit = columns["amplitude_unit"]
    units = pa.repeat(unit, n_rows).cast(TEXT) if isinstance(unit, str) else pc.ascii_lower(unit)
    known = pc.index_in(units, pa.array(list(_GROUND_NM), TEXT))
    factors = pa.array(_GROUND_NM.values()).take(known).to_numpy(zero_copy_only=False)
    is_local = as_mask(pc.match_substring_regex(columns["amplitude_type"], _FOR_ML))
    ground_nm = np.where(
        is_local & (columns["amplitude"] > 0), columns["amplitude"] * factors, np.nan
    )
    if np.isnan(ground_nm).all():
        return {}
    stated = columns.get("amplitude_nm", ground_nm)
    return {"amplitude_nm": np.where(np.isnan(stated), ground_nm, stated)}


def polarities(cells: Cells, role: str) -> Text:
    """First motions, from letters, words, signs or a picker's signed score."""
    text = cells.raw(role)
    # A lone dash is no value, unless others have a plus.
    text = text if pc.any(pc.equal(text, "+")).as_py() else blanked(text).fill_null("")
    scores = readable(text)
    sure = pc.greater_equal(pc.abs(scores), _SURE_POLARITY)
    signs = pc.if_else(sure, pc.if_else(pc.greater(scores, 0), "up", "down"), "")
    return _words(cells, role, _POLARITIES, pc.coalesce(signs.cast(TEXT), text))


def _words(cells: Cells, role: str, spellings: dict[str, str], text: Text | None = None) -> Text:
    text = blanked(cells.raw(role)).fill_null("") if text is None else text
    words = _spelt(text, spellings)
    _warn_of_lost(cells, role, text.filter(pc.and_(words.is_null(), pc.not_equal(text, ""))))
    return words.fill_null("")


def _spelt(text: Text, spellings: dict[str, str]) -> Text:
    """The word that each cell spells; null if none."""
    words = {each: word for word, several in spellings.items() for each in several.split()}
    found = pc.index_in(pc.ascii_lower(text), pa.array(list(words), TEXT))
    return pa.array(list(words.values()), TEXT).take(found)


def lenient(cells: Cells, role: str) -> Floats:
    """The numbers of a role; what is no number is lost with a warning, and costs no row."""
    with cells.forgiving() as lost:
        values = numbers(cells, role)
    _warn_of_lost(cells, role, cells.raw(role).take(pa.array(list(lost), pa.int64())))
    return values


def _warn_of_lost(cells: Cells, role: str, lost: Text) -> None:
    if len(lost):
        examples = listed((repr(cell[:30]) for cell in lost.unique()[:4].to_pylist()), 3)
        label = cells.header.roles[role].label
        warn(f"{label} cannot be {examples}; taken as unknown", cells.source.name)


def _directions(cells: Cells) -> dict[str, Floats]:
    roles = cells.present("backazimuth_deg", "backazimuth_error_deg")
    for role in cells.present("slowness_s_deg", "slowness_error_s_deg"):
        if (column := cells.header.roles[role]).unit:
            roles.append(role)
        else:
            warn(
                f"the column {column.label!r} has no unit and is not used; "
                f"name it {role} or {role.removesuffix('deg')}km",
                cells.source.name,
            )
    if roles[:1] == ["backazimuth_deg"] and cells.present("distance_km", "distance_deg"):
        label = cells.header.roles["backazimuth_deg"].label
        if label != "backazimuth_deg":
            warn(
                f"{label} is used as a measured direction; if it was computed from an epicentre, "
                "like the distance, remove it",
                cells.source.name,
            )
    return {role: lenient(cells, role) for role in roles}


def _magnitude(cells: Cells) -> dict[str, Any]:
    """The event's magnitude; a column that varies within an event is the stations'."""
    if not cells.header.has("given_magnitude"):
        return {}
    text = cells.raw("given_magnitude")
    changes = as_mask(pc.not_equal(text[1:], text[:-1]))
    if cells.header.has("event"):
        events = cells.raw("event")
        changes = changes & as_mask(pc.equal(events[1:], events[:-1]))
    if changes.any() and cells.header.roles["given_magnitude"].label != "given_magnitude":
        return {}
    kinds = {role: cells.text(role) for role in cells.present("given_magnitude_type")}
    return {"given_magnitude": lenient(cells, "given_magnitude"), **kinds}


def _term(cells: Cells) -> dict[str, Floats]:
    """Only `term_s` has a known sign: a correction may be added to the pick or taken off."""
    column = cells.header.roles.get("term_s")
    if column and column.label.lower().startswith("term"):
        return {"term_s": numbers(cells, "term_s")}
    if column and column.label != "station_term_s":
        with cells.forgiving():
            if np.nan_to_num(numbers(cells, "term_s")).any():
                warn(
                    f"the column {column.label!r} is not applied; if it is a delay to add to the "
                    "predicted time, name it term_s",
                    cells.source.name,
                )
    return {}
