"""The built-in global models, and the cached tables of a user's own spherical model."""

import hashlib
import zipfile
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hypocentre.arrays import Floats
from hypocentre.cache import cached
from hypocentre.errors import InputError, listed, shows_progress
from hypocentre.tables import source_of
from hypocentre.traveltime.spherical.nodes import whole_earth
from hypocentre.traveltime.spherical.tables import MAX_DEPTH_KM, MAX_DISTANCE_DEG, SphericalTables

DATA = Path(__file__).parent / "data"

_BIAS = np.uint32(0x80808080)  # gives small differences of either sign the same high bytes


class GlobalModel(NamedTuple):
    """What `hypocentre models` says of a built-in spherical model."""

    description: str
    citation: str
    phases: str = "P, S, crustal, depth, reflected and core phases"
    ranges: str = f"0-{MAX_DISTANCE_DEG:g}°, depth 0-{MAX_DEPTH_KM:g} km"


BUILT_IN = {
    "ak135": GlobalModel(
        "The standard Earth of the ISC and NEIC; the default",
        "Kennett, Engdahl and Buland (1995), Geophys. J. Int. 122, 108-124",
    ),
    "iasp91": GlobalModel(
        "The Earth of the IASPEI 1991 tables",
        "Kennett and Engdahl (1991), Geophys. J. Int. 105, 429-465",
    ),
    "jb": GlobalModel(
        "An Earth that follows the Jeffreys-Bullen tables, for older bulletins",
        "Jeffreys and Bullen (1940), Seismological Tables",
    ),
}


@cache
def load_tables(name: str) -> SphericalTables:
    """The shipped tables of a built-in model."""
    if name not in BUILT_IN:
        raise InputError(f"there is no global model named {name!r}; choose from {listed(BUILT_IN)}")
    return _read_tables(DATA / f"{name}.npz")


def tables_for(table: pd.DataFrame) -> SphericalTables:
    """The tables of a spherical model from `read_model`: built once with ObsPy, then cached."""
    nodes = whole_earth(table)
    name = f"models/{_digest(nodes)}.npz"
    return cached(name, lambda: _build(nodes, source_of(table)), write_tables, _read_tables)


def write_tables(tables: SphericalTables, stream: IO[bytes]) -> None:
    """Save tables as a zip of arrays."""
    arrays: dict[str, Any] = tables._asdict() | {"nodes": _squeezed(tables.nodes)}
    np.savez_compressed(stream, **arrays)


def _read_tables(path: Path) -> SphericalTables:
    with zipfile.ZipFile(path) as archive:
        tables = SphericalTables(
            *(np.lib.format.read_array(archive.open(f"{n}.npy")) for n in SphericalTables._fields)
        )
    return tables._replace(nodes=_restored(tables.nodes))


def _squeezed(nodes: NDArray[np.float32]) -> NDArray[np.uint8]:
    """Second differences of the bits, by byte: smooth curves then compress well, exactly."""
    bits = np.diff(np.pad(nodes.view(np.uint32), [(2, 0), (0, 0)]), 2, axis=0) + _BIAS
    return np.ascontiguousarray(bits.astype("<u4").view(np.uint8).T)


def _restored(planes: NDArray[Any]) -> NDArray[np.float32]:
    bits: NDArray[np.uint32] = np.ascontiguousarray(planes.T).view("<u4") - _BIAS
    for _ in range(2):
        np.cumsum(bits, axis=0, out=bits)
    return bits.view(np.float32)


def _digest(nodes: pd.DataFrame) -> str:
    """Depends on the model and on the code that builds from it, so a cache is never stale."""
    here = Path(__file__).parent
    digest = hashlib.sha256(nodes.to_csv(index=False).encode())
    for path in [*sorted(here.glob("*.py")), here.parents[1] / "phases.py"]:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:24]


def _build(nodes: pd.DataFrame, source: str | None) -> SphericalTables:
    from rich.console import Console
    from rich.progress import track

    try:
        from hypocentre.traveltime.spherical.build import UNTRACEABLE, build_tables
    except ImportError as error:
        raise InputError(
            f"building the tables of a spherical model needs ObsPy ({error}); "
            "install it with: pip install 'hypocentre[obspy]'",
            source,
        ) from None

    def progress(depths_km: Floats, stage: str) -> Iterable[float]:
        return track(
            depths_km,
            f"Tabulating the model, once: {stage}",
            console=Console(stderr=True),
            transient=True,
            disable=not shows_progress(),
        )

    try:
        return build_tables(nodes, progress)
    except UNTRACEABLE as error:
        raise InputError(
            f"TauP cannot trace rays through this model ({error}); "
            "look for a mistyped speed, or smooth its sharpest low-velocity zone",
            source,
        ) from error
