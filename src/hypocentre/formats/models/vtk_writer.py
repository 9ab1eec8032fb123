"""A 3-D model as a structured grid in VTK's simple binary format, which ParaView opens.

The points are x, y and height in one unit of length, so that the model has its true shape.
"""

from typing import IO

import numpy as np

from hypocentre.coordinates.frames import frame_of
from hypocentre.tables.grids import NodeArrays
from hypocentre.tables.planes import PER_KM


def write(nodes: NodeArrays, stream: IO[bytes]) -> None:
    places = dict(zip(nodes.axes, np.meshgrid(*nodes.axes.values(), indexing="ij"), strict=True))
    title = f"x, y and height in {nodes.unit}"
    if (plane := nodes.plane()) is None:
        longitude, latitude = places["longitude"][..., 0], places["latitude"][..., 0]
        middle = f"{latitude[0, [0, -1]].mean():f},{longitude[[0, -1], 0].mean():f}"
        x_km, y_km = frame_of(middle).from_geographic(latitude, longitude)
        plane = x_km * PER_KM[nodes.unit], y_km * PER_KM[nodes.unit]
        title = f"East, north and height in {nodes.unit}; azimuthal equidistant about {middle}"
    height = -places[f"depth_{nodes.unit}"]
    points = np.stack(np.broadcast_arrays(plane[0][..., None], plane[1][..., None], height))

    arrays = nodes.values | places
    if "vs_km_s" in arrays:
        arrays["vp_vs"] = arrays["vp_km_s"] / arrays["vs_km_s"]
    stream.write(f"# vtk DataFile Version 3.0\n{title}\nBINARY\nDATASET STRUCTURED_GRID\n".encode())
    stream.write("DIMENSIONS {} {} {}\n".format(*nodes.shape).encode())

    def add(heading: str, values: np.ndarray) -> None:
        # VTK has x changing fastest, and the high byte first. Height must rise with the last
        # index, or its cells are inside out.
        kind, dtype = ("float", ">f4") if values.dtype == np.float32 else ("double", ">f8")
        stream.write(f"{heading} {kind}\n".encode())
        stream.write(values[..., ::-1].T.astype(dtype).tobytes() + b"\n")

    add(f"POINTS {height.size}", points)
    stream.write(f"POINT_DATA {height.size}\nFIELD model {len(arrays)}\n".encode())
    for name, values in arrays.items():
        add(f"{name} 1 {height.size}", values)
