"""What a kernel's machine code depends on. Numba alone notices edits only in the entry's file."""

import hashlib
import os
import pickle
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from hypocentre.jit.deferred import Kernel
from hypocentre.jit.mode import numba_version

_SOURCES = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (hypocentre[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_NO_EFFECT = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS")


def fingerprint(function: Callable[..., Any]) -> str:
    """A digest of the function's file, all of ours that it imports, and the compiler."""
    settings = [each for each in sorted(os.environ.items()) if each[0].startswith("NUMBA_")]
    settings = [each for each in settings if each[0] not in _NO_EFFECT]
    compiler = (sys.version, numba_version(), np.__version__, settings)
    enclosed = [_identity(cell.cell_contents) for cell in function.__closure__ or ()]
    digest = hashlib.sha256(repr((compiler, function.__qualname__, enclosed)).encode())
    paths = [Path(function.__code__.co_filename), *_compiler_files()]
    for path in paths:
        source, imported = _read(path)
        digest.update(source)
        paths.extend(each for each in imported if each not in paths)
    return digest.hexdigest()[:16]


@cache
def _compiler_files() -> list[Path]:
    """Most of them are imported only to compile."""
    return sorted(Path(__file__).parent.rglob("*.py"))


def _identity(value: Any) -> str | bytes:
    """Of what a kernel's factory gave it: another kernel, or a constant."""
    return fingerprint(value.function) if isinstance(value, Kernel) else pickle.dumps(value)


@cache
def _read(path: Path) -> tuple[bytes, list[Path]]:
    """A module's source, and the files of this package that it imports as it loads."""
    source = path.read_bytes()
    imported: list[Path] = []
    for module, names in _IMPORT.findall(source.decode()):
        place = _SOURCES.joinpath(*module.split("."))
        inside = [place / name for name in re.findall(r"\w+", names)] if place.is_dir() else []
        for each in (place, *inside):
            imported += filter(Path.is_file, [each.with_suffix(".py"), each / "__init__.py"])
    return source, imported
