"""Running machine code from the cache. Importing numba would take as long as 5,000 events."""

import ctypes
import hashlib
import os
import pickle
import struct
from collections.abc import Callable, Hashable
from functools import cache as once
from threading import Lock
from typing import Any, NamedTuple

import llvmlite.binding as llvm
import numpy as np

from hypocentre import cache
from hypocentre.cache.contents import make_room
from hypocentre.cache.folder import cache_folder

DOOR = "hypocentre_door"

_Door = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p)
_LOADING = Lock()


class MachineCode(NamedTuple):
    """An object file, and the functions outside it that it calls."""

    image: bytes
    called: list[str]
    returns: bool
    portable: bool


class _Loaded(NamedTuple):
    door: Callable[[Any], int]
    returns: bool
    engine: Any  # owns the code


class Native:
    """An entry, compiled by `build` for each kind of arguments that the cache has no code for."""

    def __init__(self, name: str, build: Callable[[tuple[Any, ...]], MachineCode]) -> None:
        self._name, self._build = name, build
        self._loaded: dict[Hashable, _Loaded] = {}

    def __call__(self, *arguments: Any) -> int | None:
        kinds = _kind_of(arguments)
        if kinds not in self._loaded:
            with _LOADING:
                if kinds not in self._loaded:
                    self._loaded[kinds] = _load(self._code(kinds, arguments))
        door, returns, _ = self._loaded[kinds]
        words = np.array([*words_of(arguments), 0, 0], np.int64)
        # Numba's status is 0 after a value, and -2 after none.
        if door(words.ctypes.data) not in (0, -2):
            raise RuntimeError(f"the compiled code {self._name} failed")
        return int(words[-2]) if returns else None

    def _code(self, kinds: Hashable, arguments: tuple[Any, ...]) -> MachineCode:
        key = hashlib.sha256(repr((kinds, _processor())).encode()).hexdigest()
        name = f"{self._name}-{key[:16]}.bin"
        code: MachineCode | None = cache.load(name, lambda path: pickle.loads(path.read_bytes()))
        if code is None:
            code = self._build(arguments)
            if code.portable:
                cache.store(name, lambda file: pickle.dump(code, file))
                make_room("kernels", keep=cache_folder() / name)
        return code


def words_of(value: Any) -> list[int]:
    """A value as numba passes it, in 64 bits for each of its parts."""
    if isinstance(value, np.ndarray):
        # The first two are for reference counting, which kernels do without.
        return [0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides]
    if isinstance(value, tuple):
        return [word for part in value for word in words_of(part)]
    if isinstance(value, np.generic):
        return list(struct.unpack("q", value.tobytes().ljust(8, b"\0")))
    return words_of(np.float64(value)) if isinstance(value, float) else [int(value)]


def _kind_of(value: Any) -> Hashable:
    """All that numba tells arguments apart by."""
    if isinstance(value, np.ndarray):
        flags = value.flags
        layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return value.dtype, value.ndim, layout, flags.writeable
    if isinstance(value, tuple):
        return type(value), *map(_kind_of, value)
    if not isinstance(value, int | float | np.number | np.bool_):
        raise TypeError(f"a kernel takes numbers, arrays and tuples, not {type(value).__name__}")
    return np.dtype(type(value))


@once
def _processor() -> tuple[str, str, str]:
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def _load(code: MachineCode) -> _Loaded:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    # The C library has all that kernels call; but on Windows LLVM finds it only through numba.
    if os.name != "posix" or not all(map(llvm.address_of_symbol, code.called)):
        from numba.core.registry import cpu_target

        cpu_target.target_context.refresh()
    engine.add_object_file(llvm.ObjectFileRef.from_data(code.image))
    engine.finalize_object()
    return _Loaded(_Door(engine.get_function_address(DOOR)), code.returns, engine)
