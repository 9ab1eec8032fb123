"""The input tables and their checks: every table passes through here before it is used.

A table read from a file has its line numbers as an index named `line` and the file's name in
`attrs["source"]`, so that a message can point at the row.
"""

from hypocentre.tables.columns import (
    TIME_DTYPE,
    RowError,
    check_choice,
    check_number,
    check_text,
    check_time,
    in_nanoseconds,
    line_of,
    microseconds,
    refuse,
    source_of,
    spare_nanoseconds,
    split_microseconds,
    utc_times,
    with_columns,
)
from hypocentre.tables.picks import (
    DEFAULT_EVENT,
    LONGEST_EVENT_S,
    NEUTRAL,
    ONSETS,
    POLARITIES,
    TEXTS,
    UNASSOCIATED,
    as_picks,
    associated,
    event_ids,
    report_unassociated,
    stated_distance_km,
)
from hypocentre.tables.places import (
    as_origin_list,
    as_origins,
    as_station_list,
    as_station_terms,
    as_stations,
)

DEFAULT_VP_VS = 1.73

__all__ = [
    "DEFAULT_EVENT",
    "DEFAULT_VP_VS",
    "LONGEST_EVENT_S",
    "NEUTRAL",
    "ONSETS",
    "POLARITIES",
    "TEXTS",
    "TIME_DTYPE",
    "UNASSOCIATED",
    "RowError",
    "as_origin_list",
    "as_origins",
    "as_picks",
    "as_station_list",
    "as_station_terms",
    "as_stations",
    "associated",
    "check_choice",
    "check_number",
    "check_text",
    "check_time",
    "event_ids",
    "in_nanoseconds",
    "line_of",
    "microseconds",
    "refuse",
    "report_unassociated",
    "source_of",
    "spare_nanoseconds",
    "split_microseconds",
    "stated_distance_km",
    "utc_times",
    "with_columns",
]
