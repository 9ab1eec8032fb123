"""Writing HYPO71's summary line of 80 columns (Lee and Lahr 1975)."""

import math

from hypocentre.errors import InputError
from hypocentre.formats.parsing.fields import FIRST_SHORT_YEAR
from hypocentre.formats.saving.event_writer import Row, Writer, sigma_km


class Hypo71Writer(Writer):
    """A line per event. An event with a number too wide for its columns is left out."""

    _any_fits = False
    _misfit = ""

    def event_text(self, origin: Row, picks: list[Row]) -> str:
        try:
            text = _summary(origin)
        except ValueError as error:
            self.leave_out(str(origin.event), f"{error} does not fit HYPO71's columns")
            self._misfit = f"{error} of event {origin.event}"
            return ""
        self._any_fits = True
        return text

    def finish(self) -> None:
        if self._misfit and not self._any_fits:
            raise InputError(
                f"{self._misfit} does not fit HYPO71's columns; use --format csv or quakeml"
            )
        super().finish()


def _summary(origin: Row) -> str:
    time = origin.time.round("10ms")
    if not FIRST_SHORT_YEAR <= time.year < FIRST_SHORT_YEAR + 100:
        raise ValueError(f"the year, outside {FIRST_SHORT_YEAR}-{FIRST_SHORT_YEAR + 99},")
    fields = (
        f"{time:%y%m%d %H%M}{time.second + time.microsecond / 1e6:6.2f}",
        _angle(origin.latitude, 3, "NS"),
        _angle(origin.longitude, 4, "EW"),
        _field(origin.depth_km, 7, 2, "depth"),
        " " * 7,
        _field(origin.n_used, 3, 0, "number of picks"),
        _field(origin.gap_deg, 4, 0, "gap"),
        _field(origin.nearest_km, 5, 1, "distance to the nearest station"),
        _field(origin.rms_s, 5, 2, "rms"),
        _field(sigma_km(origin.cov_ee, origin.cov_nn), 5, 1, "horizontal error"),
        _field(sigma_km(origin.cov_zz) or math.nan, 5, 1, "depth error"),
    )
    return f"{''.join(fields)} {origin.quality:1.1} \n"


def _angle(angle_deg: float, width: int, hemispheres: str) -> str:
    degrees, hundredths = divmod(round(abs(angle_deg) * 6000), 6000)
    return f"{degrees:{width}d}{hemispheres[int(angle_deg < 0)]}{hundredths / 100:5.2f}"


def _field(value: float, width: int, decimals: int, what: str) -> str:
    text = "" if math.isnan(value) else f"{value:.{decimals}f}"
    if len(text) > width or math.isinf(value):
        raise ValueError(f"the {what}")
    return text.rjust(width)
