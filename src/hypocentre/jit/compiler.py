"""How kernels are compiled and cached.

Kernels never allocate: callers hand them every array. That lets numba drop reference counting,
whose atomic operations on shared model arrays would make threads queue.
"""

import hashlib
import os
import re
import sys
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from threading import Lock
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import codegen, compiler, event
from numba.core.registry import cpu_target

Function = TypeVar("Function", bound=Callable[..., Any])

# NaN marks a missing arrival, so the fast-math flags that assume finite numbers stay off.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
# Modules without kernels whose constants are compiled into them.
_CONSTANTS = ("jit/*.py", "phases.py", "geodesy.py", "traveltime/spherical/tables.py")
_KERNEL_SOURCE = re.compile(rb"\nfrom hypocentre\.jit import .*\b(entry|inlined|kernel|Record)\b")
_FIRST_CALL = Lock()
# These serve language that kernels do not use (closures, `with`, array expressions), at a tenth
# of the first run's wait.
_IDLE_PASSES = {
    *("WithLifting", "InlineClosureLikes", "MakeFunctionToJitFunction", "NopythonRewrites"),
    *("InlineInlinables", "InlineOverloads", "FindLiterallyCalls", "LiteralUnroll"),
    *("LiteralPropagationSubPipelinePass", "RewriteSemanticConstants", "DeadBranchPrune"),
}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return _inner(function, forceinline=False)


def inlined(function: Function) -> Function:
    """Like `kernel`, for a function so small that a call costs as much as its work."""
    return _inner(function, forceinline=True)


def _inner(function: Function, forceinline: bool) -> Function:
    options = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": forceinline}
    dispatcher = numba.njit(pipeline_class=_PartCompiler, **options)(function)
    typed = dispatcher.get_call_template

    # Numba would compile the function again for each constant that it is called with.
    def by_plain_types(arguments: Any, keywords: Any) -> Any:
        return typed(tuple(map(numba.types.unliteral, arguments)), keywords)

    dispatcher.get_call_template = by_plain_types
    return cast(Function, dispatcher)


def entry(function: Function) -> Function:
    """Compile a kernel that Python calls, and keep the machine code on disk."""

    @cache
    def compiled() -> Any:
        return _cached(numba.njit(**_OPTIONS)(function))

    @wraps(function)
    def call(*arguments: Any) -> Any:
        with _FIRST_CALL:
            dispatcher = compiled()
            if not dispatcher.signatures:
                with event.install_listener("numba:compile", _Notice()):
                    dispatcher.compile(tuple(numba.typeof(each) for each in arguments))
        return dispatcher(*arguments)

    return cast(Function, call)


def prepare() -> None:
    """Do now the imports that numba would do at the first call, which take half a second."""
    cpu_target.target_context.refresh()


def cache_folder() -> Path:
    """Where compiled code and built models are kept, since the install may be read-only."""
    chosen = os.environ.get("HYPOCENTRE_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    return Path(chosen) if chosen else platformdirs.user_cache_path("hypocentre")


def _cached(dispatcher: Any) -> Any:
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(cache_folder() / f"kernels-{_fingerprint()}")
    try:
        dispatcher.enable_caching()
    except RuntimeError:
        print(
            "hypocentre: no writable cache folder, so every run compiles; set HYPOCENTRE_CACHE",
            file=sys.stderr,
        )
    finally:
        numba.config.CACHE_DIR = usual
    return dispatcher


@cache
def _fingerprint() -> str:
    """A digest of all kernel source: numba alone notices edits only in the entry's own file."""
    package = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        source = path.read_bytes()
        if _KERNEL_SOURCE.search(source) or any(map(path.match, _CONSTANTS)):
            digest.update(source)
    return digest.hexdigest()[:16]


class _Part(codegen.JITCodeLibrary):  # type: ignore[misc]
    """An inner kernel, left as LLVM text until its entry is optimised as a whole.

    Numba would optimise each function and generate its machine code together with all that it
    calls, so the innermost loops would be compiled ten times over: half of the first run's wait.
    """

    codegen = SimpleNamespace(set_env=lambda *_: None)

    def _optimize_final_module(self) -> None:
        """Left to the entry."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _PartCompiler(compiler.Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _Part(self.state.targetctx.codegen(), "part")

    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [each for each in pipeline.passes if each[0].__name__ not in _IDLE_PASSES]
        pipeline.finalize()
        return [pipeline]


class _Notice(event.Listener):  # type: ignore[misc]
    """Says once why the run is slow. Numba raises the event only when its cache has missed."""

    given = False

    def on_start(self, _: object) -> None:
        if not _Notice.given:
            _Notice.given = True
            print("hypocentre: compiling on first use; later runs start at once", file=sys.stderr)

    def on_end(self, _: object) -> None:
        """Nothing more to say."""
