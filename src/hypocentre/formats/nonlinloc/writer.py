"""Writing NonLinLoc's hypocenter-phase (.hyp), NLLOC_OBS and station files."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hypocentre.errors import counted, listed, warn
from hypocentre.formats.nonlinloc.hypocentres import hypocentre_lines
from hypocentre.formats.parsing.identifiers import word
from hypocentre.formats.saving.column_writer import ColumnWriter
from hypocentre.formats.saving.event_writer import RELATIVE_ERROR, completed_picks
from hypocentre.formats.saving.text_columns import (
    Texts,
    clock,
    decimals,
    filled,
    interleaved,
    significant,
    texts,
)
from hypocentre.phases import arriving_wave, standard_name
from hypocentre.tables import UNASSOCIATED, microseconds

# NonLinLoc takes an error of 0 as exact, so a pick without one gets what is usual for its wave.
_USUAL_ERROR_S = {"P": 0.1, "S": 0.2}
_ONSETS = {"impulsive": "i", "emergent": "e", "questionable": "q"}
_POLARITIES = {"up": "U", "down": "D"}
_OPTIONAL = dict.fromkeys(("elevation_m", "burial_m", "p_term_s", "s_term_s"), 0.0) | {
    "p_weight": 1.0,
    "s_weight": 1.0,
}
_READINGS = "polarity", "onset", "amplitude", "amplitude_nm", "period_s", "duration_s", "sp_only"


class NonLinLocWriter(ColumnWriter):
    """A block per event, in a frame of km east, north and down whose origin is the epicentre."""

    holds = (*_READINGS, RELATIVE_ERROR)
    _n_assumed = 0

    def note_losses(self, picks: pd.DataFrame, origins: pd.DataFrame | None = None) -> None:
        # Those of its magnitudes that a .hyp file has no field for are counted with them.
        sizes = ["magnitude", "given_magnitude"]
        super().note_losses(picks, None if origins is None else origins.drop(columns=sizes))

    def events(self, origins: pd.DataFrame, picks: pd.DataFrame) -> memoryview:
        lines = filled("{a} > {b}\n", a=self._readings(picks), b=_results(picks))
        openings = hypocentre_lines(origins, picks, *self._magnitudes(origins))
        closings = pa.repeat("END_PHASE\nEND_NLLOC\n\n", len(origins))
        every = np.arange(len(origins))
        return interleaved((openings, every), (lines, picks["owner"]), (closings, every))

    def _magnitudes(self, origins: pd.DataFrame) -> list[np.ndarray]:
        """A local and a duration magnitude: ours, else the one given."""
        fields = [np.full(len(origins), np.nan) for _ in range(2)]
        for column, what in (("magnitude", "computed"), ("given_magnitude", "given")):
            values = origins[column].to_numpy(float)
            kinds, left = origins[f"{column}_type"].str.lower(), np.isfinite(values)
            for field, names in zip(fields, (["ml", "mlv"], ["md", "mc"]), strict=True):
                taken = left & kinds.isin(names).to_numpy() & np.isnan(field)
                field[taken], left = values[taken], left & ~taken
            self.lose(f"{what} magnitudes", int(left.sum()))
        return fields

    def write_picks(self, picks: pd.DataFrame) -> None:
        """Write a chunk of events as NLLOC_OBS."""
        if (loose := picks["event"] == UNASSOCIATED).any():
            self.leave_out(UNASSOCIATED, "NonLinLoc would locate these unassociated picks as one")
        picks = picks[~loose]
        self.note_losses(picks)
        if "term_s" in picks:
            self.lose("delays", int((picks["term_s"].fillna(0) != 0).sum()))
        owner, events = pd.factorize(picks["event"])
        every = np.arange(len(events))
        openings = filled("PUBLIC_ID {event}\n", event=texts(pd.Series(events), word))
        lines = filled("{reading}\n", reading=self._readings(completed_picks(picks)))
        closings = pa.repeat("\n", len(events))
        self.put(interleaved((openings, every), (lines, owner), (closings, every)))

    def _readings(self, picks: pd.DataFrame) -> Texts:
        sizes = picks.reindex(columns=["duration_s", "amplitude_nm", "amplitude", "period_s"])
        named = picks.reindex(columns=["amplitude_type", "amplitude_unit"])
        described = sizes["amplitude_nm"].notna() | (named.notna() & (named != "")).any(axis=1)
        self.lose("kinds and units of amplitudes", int(described.sum()))
        self.lose("amplitudes", int(sizes[["amplitude_nm", "amplitude"]].notna().all(axis=1).sum()))
        time = clock(microseconds(picks["time"]))
        return filled(
            "{station:6} {instrument:4} {channel:4} {onset} {phase:6} {polarity} "
            "{year}{month}{day} {hour}{minute} {second} GAU {error} "
            "{duration} {amplitude} {period} {weight}",
            station=texts(picks["station"], word),
            instrument=pc.if_else(picks["sp_only"].to_numpy(), "*", "?"),
            **{
                name: texts(picks[name], lambda text: word(text) or "?")
                for name in ("channel", "phase")
            },
            onset=texts(picks["onset"], lambda name: _ONSETS.get(name, "?")),
            polarity=texts(picks["polarity"], lambda name: _POLARITIES.get(name, "?")),
            **{part: time(part) for part in ("year", "month", "day", "hour", "minute", "second")},
            error=pc.ascii_lpad(significant(self._errors_s(picks)), 9),
            duration=significant(sizes["duration_s"]),
            amplitude=significant(sizes["amplitude_nm"].fillna(sizes["amplitude"])),
            period=significant(sizes["period_s"]),
            weight=significant(picks["stated_weight"]),
        )

    def _errors_s(self, picks: pd.DataFrame) -> np.ndarray:
        """The stated error, else the one that the location used, else the usual one."""
        errors_s = picks["stated_uncertainty_s"].fillna(picks["uncertainty_s"]).to_numpy(float)
        index, phases = pd.factorize(picks["phase"])
        usual_s = np.array([_USUAL_ERROR_S[arriving_wave(standard_name(p) or "P")] for p in phases])
        self._n_assumed += int((np.isnan(errors_s) & (picks["status"] == "").to_numpy()).sum())
        return np.where(errors_s > 0, errors_s, usual_s[index])

    def write_stations(self, stations: pd.DataFrame) -> None:
        """Write GTSRCE statements, with LOCDELAY and LOCEXCLUDE for delays and weights of 0."""
        self.note_station_losses(stations, holds=("delays", "exclusions"))
        table = stations.reindex(columns=["station", "latitude", "longitude", *_OPTIONAL])
        table = table.fillna(_OPTIONAL).drop_duplicates()
        if (again := table["station"].duplicated()).any():
            moved = listed(table["station"][again].unique(), 4)
            warn(f"NonLinLoc has one place for a label; wrote only the first of {moved}")
        lines = []
        for row in table[~again].to_dict("records"):
            label, longitude = word(row["station"]), (row["longitude"] + 180) % 360 - 180
            heights = f"{row['burial_m'] / 1000:.4f} {row['elevation_m'] / 1000:.4f}"
            lines.append(
                f"GTSRCE {label:<6} LATLON {row['latitude']:.6f} {longitude:.6f} {heights}\n"
            )
            for wave in "PS":
                if delay_s := row[f"{wave.lower()}_term_s"]:
                    lines.append(f"LOCDELAY {label} {wave} 1 {delay_s:.6g}\n")
                if not row[f"{wave.lower()}_weight"]:
                    lines.append(f"LOCEXCLUDE {label} {wave}\n")
        self.put("".join(lines))

    def finish(self) -> None:
        super().finish()
        if self._n_assumed:
            warn(
                f"NonLinLoc needs an error for every pick; wrote {_USUAL_ERROR_S['P']} s for P and "
                f"{_USUAL_ERROR_S['S']} s for S where {counted(self._n_assumed, 'pick')} had none"
            )


def _results(picks: pd.DataFrame) -> Texts:
    """NonLinLoc keeps the station correction out of the predicted time."""
    distance_km, azimuth_deg, term_s = (
        picks[name].fillna(0).to_numpy()
        for name in ("distance_km", "azimuth_deg", "station_term_s")
    )
    numbers = (
        picks["travel_time_s"] - term_s,
        picks["residual_s"],
        picks["weight"],
        distance_km * np.sin(np.radians(azimuth_deg)),
        distance_km * np.cos(np.radians(azimuth_deg)),
        -picks["station_elevation_m"] / 1000,
        distance_km,
    )
    return pc.binary_join_element_wise(
        *(decimals(values, 4, 9, "0.0000") for values in numbers),
        decimals(azimuth_deg, 2, 6),
        decimals(azimuth_deg, 1, 5),
        decimals(picks["takeoff_deg"], 1, 5, "-1.0"),
        pc.if_else(picks["takeoff_deg"].notna().to_numpy(), "10", " 0"),
        decimals(term_s, 4, 9),
        " ",
    )
