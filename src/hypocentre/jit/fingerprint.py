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
_IMPORT = re.compile(r"\nfrom (hypocentre[\w.]*) import (\([^)]*\)|.*)")
_NO_EFFECT = ("NUMBA_CACHE_DIR", "NUMBA_NUM_THREADS")


def fingerprint(function: Callable[..., Any]) -> str:
    """A digest of the function's file, all of ours that it imports, and the compiler."""
    settings = [each for each in sorted(os.environ.items()) if each[0].startswith("NUMBA_")]
    settings = [each for each in settings if each[0] not in _NO_EFFECT]
    compiler = (sys.version, numba_version(), np.__version__, settings)
    enclosed = [_identity(cell.cell_contents) for cell in function.__closure__ or ()]
    digest = hashlib.sha256(repr((compiler, function.__qualname__, enclosed)).encode())
    paths = [Path(function.__code__.co_filename), *_compiler_files()]
    seen = set(paths)
    for path in paths:
        source, imported = _read(path)
        digest.update(source)
        paths += [each for each in imported if each not in seen]
        seen.update(imported)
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
    modules = []
    for module, names in _IMPORT.findall("\n" + source.decode()):
        modules.append(module)
        if not (file := _file_of(_SOURCES, module)) or file.name == "__init__.py":
            modules += [f"{module}.{name}" for name in re.findall(r"\w+", names)]
    files = (_file_of(_SOURCES, module) for module in modules)
    return source, list(dict.fromkeys(filter(None, files)))


@cache
def _file_of(sources: Path, module: str) -> Path | None:
    """None for a name that is no module. Every run asks this of the same few, many times."""
    place = sources.joinpath(*module.split("."))
    return next(filter(Path.is_file, [place.with_suffix(".py"), place / "__init__.py"]), None)
