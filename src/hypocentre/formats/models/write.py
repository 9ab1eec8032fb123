"""A 3-D model, written in the format that a file's extension names."""

from __future__ import annotations

import gzip
import os
import re
from importlib.util import find_spec
from typing import IO, TYPE_CHECKING

from hypocentre.errors import InputError, warn

if TYPE_CHECKING:
    import pandas as pd

_ENDINGS = (".csv", ".csv.gz", ".parquet", ".nc", ".hdr", ".vtk")
_NONLINLOC_ENDING = re.compile(r"(\.[PS])?(\.mod)?\.(?i:hdr)$")


def model3d_files(path: str | os.PathLike[str]) -> list[str]:
    """The files that `write_model3d` would write; an error if it could not. Nothing heavy loads."""
    name = os.fspath(path)
    if (ending := _ending(name)) == ".nc" and not find_spec("netCDF4"):
        raise InputError(
            "writing netCDF needs netCDF4; install it with: pip install 'hypocentre[netcdf]'", name
        )
    if ending != ".hdr":
        return [name]
    root = _NONLINLOC_ENDING.sub("", name)
    return [f"{root}.{wave}.mod.{part}" for wave in "PS" for part in ("hdr", "buf")]


def write_model3d(table: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write a 3-D model to a file, whole or not at all.

    Parameters
    ----------
    table
        A row per node, as in the `model3d` of `relocate` and `calibrate`, or from `read_model`.
    path
        Its extension chooses the format: .csv, .csv.gz or .parquet for the table; .nc for
        EarthScope's netCDF; .vtk for ParaView; or .hdr for NonLinLoc, for which NAME.hdr stands
        for NAME.P.mod.hdr, NAME.S.mod.hdr and their .buf files. `load_model` reads all but VTK.
        NonLinLoc's grids hold only the speeds, in cubic cells.
    """
    from hypocentre.formats.models import netcdf_writer, nonlinloc_writer, vtk_writer
    from hypocentre.formats.saving.atomic import atomic_file
    from hypocentre.tables.grids import result_arrays

    name = os.fspath(path)
    files, ending, nodes = model3d_files(name), _ending(name), result_arrays(table)
    if ending == ".hdr":
        nonlinloc_writer.write(nodes, files)
        return
    with atomic_file(name) as stream:
        if ending == ".nc":
            netcdf_writer.write(nodes, stream, name)
        elif ending == ".vtk":
            vtk_writer.write(nodes, stream)
        else:
            _write_table(table, stream, ending)
            if frame := table.attrs.get("frame"):
                warn(f"a table holds no projection; read it with --model-frame {frame!r}", name)


def _ending(name: str) -> str:
    if ending := next((each for each in _ENDINGS if name.lower().endswith(each)), None):
        return ending
    raise InputError(
        "the extension names no format of 3-D models; use .csv, .csv.gz or .parquet for a table, "
        ".nc for netCDF, .hdr for NonLinLoc or .vtk for ParaView",
        name,
    )


def _write_table(table: pd.DataFrame, stream: IO[bytes], ending: str) -> None:
    """With the digits that a loaded model keeps, so that the file loads as the table does."""
    import pyarrow as pa

    from hypocentre.formats.saving.table_writer import write_table
    from hypocentre.tables.grids import QUANTITIES

    # Through text, so that a 32-bit 5.1 is 5.1.
    short = {
        name: pa.array(table[name].to_numpy("f4")).cast(pa.string()).cast(pa.float64()).to_numpy()
        for name in QUANTITIES
        if name in table
    }
    table = table.round(9).assign(**short)
    if ending == ".csv.gz":
        with gzip.GzipFile("", "wb", 6, stream, mtime=0) as packed:
            write_table(table, packed, exact=True)  # type: ignore[arg-type]
    else:
        write_table(table, stream, ending[1:], exact=True)
