"""Origins as a GeoJSON feature collection (RFC 7946)."""

import io
import json

import pandas as pd

from hypocentre.formats.saving.event_writer import Writer
from hypocentre.formats.saving.table_writer import write_table


class GeoJSONWriter(Writer):
    """A feature per event, with the origins' columns as properties; no geometry if it failed."""

    opening = '{"type": "FeatureCollection", "features": ['
    closing = "\n]}\n"
    _separator = "\n"

    def write(self, origins: pd.DataFrame, residuals: pd.DataFrame) -> None:
        rows = io.BytesIO()
        write_table(origins, rows, "jsonl")
        features = []
        for row in map(json.loads, rows.getvalue().splitlines()):
            point = None
            if row["status"] == "located":
                # The third coordinate is height in metres.
                position = [row["longitude"], row["latitude"], round(-1000 * row["depth_km"], 1)]
                point = {"type": "Point", "coordinates": position}
            feature = {"type": "Feature", "id": row["event"], "geometry": point, "properties": row}
            features.append(self._separator + json.dumps(feature))
            self._separator = ",\n"
        self.put("".join(features))
