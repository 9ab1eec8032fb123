"""Writing HYPO71's summary line of 80 columns (Lee and Lahr 1975)."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from hypocentre.errors import InputError
from hypocentre.formats.parsing.fields import FIRST_SHORT_YEAR
from hypocentre.formats.saving.column_writer import ColumnWriter
from hypocentre.formats.saving.text_columns import (
    Texts,
    clock,
    decimals,
    filled,
    interleaved,
    texts,
)
from hypocentre.tables import microseconds


class Hypo71Writer(ColumnWriter):
    """A line per event. An event with a number too wide for its columns is left out."""

    holds = ("magnitude", "given_magnitude")
    has_picks = False
    _any_fits = False
    _misfit = ""

    def events(self, origins: pd.DataFrame, picks: pd.DataFrame) -> memoryview:
        origin_us = (microseconds(origins["time"]) + 5000) // 10_000 * 10_000
        time = clock(origin_us)
        down_km = np.sqrt(origins["cov_zz"].abs())
        numbers = {
            "depth": (origins["depth_km"], 2, 7),
            "magnitude": (self.one_magnitude(origins), 2, 7),
            "number of picks": (origins["n_used"], 0, 3),
            "gap": (origins["gap_deg"], 0, 4),
            "distance to the nearest station": (origins["nearest_km"], 1, 5),
            "rms": (origins["rms_s"], 2, 5),
            "horizontal error": (np.sqrt((origins["cov_ee"] + origins["cov_nn"]).abs()), 1, 5),
            "depth error": (np.where(down_km > 0, down_km, np.nan), 1, 5),
        }
        fields = {what: decimals(*form) for what, form in numbers.items()}
        years = origin_us.view("datetime64[us]").astype("datetime64[Y]").astype(int) + 1970
        century = f"year, outside {FIRST_SHORT_YEAR}-{FIRST_SHORT_YEAR + 99},"
        misfits = {century: (years < FIRST_SHORT_YEAR) | (years >= FIRST_SHORT_YEAR + 100)} | {
            what: (pc.binary_length(fields[what]).to_numpy() > width) | np.isinf(np.asarray(values))
            for what, (values, _, width) in numbers.items()
        }
        fits = np.ones(len(origins), bool)
        for what, rows in misfits.items():
            for event in origins["event"][rows & fits]:
                self.leave_out(str(event), f"the {what} does not fit HYPO71's columns")
                self._misfit = f"the {what} of event {event}"
            fits &= ~rows
        self._any_fits |= bool(fits.any())
        lines = filled(
            "{yy}{month}{day} {hour}{minute}{second}{latitude}{longitude}{numbers} {quality:1} \n",
            **{part: time(part) for part in ("yy", "month", "day", "hour", "minute")},
            second=decimals(origin_us % 60_000_000 / 1e6, 2, 6),
            latitude=_angle(origins["latitude"].to_numpy(), 3, "NS"),
            longitude=_angle(origins["longitude"].to_numpy(), 4, "EW"),
            numbers=pc.binary_join_element_wise(*fields.values(), ""),
            quality=texts(origins["quality"], lambda letter: letter[:1]),
        )
        return interleaved((lines.filter(fits), np.flatnonzero(fits)))

    def finish(self) -> None:
        if self._misfit and not self._any_fits:
            raise InputError(
                f"{self._misfit} does not fit HYPO71's columns; use --format csv or quakeml"
            )
        super().finish()


def _angle(angles_deg: np.ndarray, width: int, hemispheres: str) -> Texts:
    degrees, hundredths = np.divmod(np.rint(np.abs(angles_deg) * 6000), 6000)
    return filled(
        "{degrees}{side}{minutes}",
        degrees=decimals(degrees, 0, width),
        side=pc.if_else(angles_deg < 0, hemispheres[1], hemispheres[0]),
        minutes=decimals(hundredths / 100, 2, 5),
    )
