"""Compiling sooner, and faster code, through numba's private parts; see `compiler.TESTED`."""

import hashlib
import pickle
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numba
from numba.core import caching, codegen, compiler, serialize

from hypocentre import cache
from hypocentre.jit import stock

# No reference counts, whose atomic operations on shared model arrays would make threads queue.
_OPTIONS = stock.OPTIONS | {"_nrt": False, "no_cfunc_wrapper": True}
# These serve language that kernels do not use (closures, `with`, array expressions), at a tenth
# of the first run's wait.
_IDLE_PASSES = {
    *("WithLifting", "InlineClosureLikes", "MakeFunctionToJitFunction", "NopythonRewrites"),
    *("InlineInlinables", "InlineOverloads", "FindLiterallyCalls", "LiteralUnroll"),
    *("LiteralPropagationSubPipelinePass", "RewriteSemanticConstants", "DeadBranchPrune"),
}


def inner(function: Callable[..., Any], inline: bool) -> Any:
    """A kernel for other kernels."""
    options = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": inline}
    dispatcher = numba.njit(pipeline_class=_PartCompiler, **options)(function)
    typed = dispatcher.get_call_template

    # Numba would compile the function again for each constant that it is called with.
    def by_plain_types(arguments: Any, keywords: Any) -> Any:
        return typed(tuple(map(numba.types.unliteral, arguments)), keywords)

    dispatcher.get_call_template = by_plain_types
    return dispatcher


def outer(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    """A kernel for Python, kept in our cache."""
    dispatcher: Any = numba.njit(pipeline_class=_EntryCompiler, **_OPTIONS)(function)
    dispatcher._cache = _Cache(name)
    return dispatcher  # type: ignore[no-any-return]


class _Cache(caching.NullCache):  # type: ignore[misc]
    """Numba's own would import its whole compiler, and SciPy's LAPACK, even to load."""

    def __init__(self, name: str) -> None:
        self._name = name

    def load_overload(self, signature: Any, context: Any) -> Any:
        name = self._file(signature, context)
        parts = cache.load(name, lambda path: pickle.loads(path.read_bytes()))
        return parts and compiler.CompileResult._rebuild(context, *parts)

    def save_overload(self, signature: Any, result: Any) -> None:
        # Addresses of large global arrays would not hold in another process.
        if not result.library.has_dynamic_globals:
            name = self._file(signature, result.target_context)
            cache.store(name, lambda file: file.write(serialize.dumps(result._reduce())))

    def _file(self, signature: Any, context: Any) -> str:
        key = repr((list(map(str, signature)), context.codegen().magic_tuple()))
        return f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.bin"


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Numba would optimise each function and generate its machine code together with all that it
    calls, so the innermost loops would be compiled ten times over. Here each is done once.
    """

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _Part(_Library):
    """An inner kernel, left as LLVM text until its entry is put together."""

    codegen = SimpleNamespace(set_env=lambda *_: None)

    def finalize(self) -> None:
        self._finalized = True


class _Whole(_Library):
    """An entry with all that it calls."""

    _linking_libraries: list[Any]

    def finalize(self) -> None:
        needed = list(dict.fromkeys(self._linking_libraries))
        names = []
        for library in needed:
            if isinstance(library, _Part):
                needed += [e for e in dict.fromkeys(library._linking_libraries) if e not in needed]
                module = library._final_module
                names += [each.name for each in module.functions if not each.is_declaration]
                self._final_module.link_in(module, preserve=True)
        # What is inlined everywhere may then be dropped.
        for function in self._final_module.functions:
            if function.name in names and function.linkage.name == "external":
                function.linkage = "linkonce_odr"
        self._linking_libraries = [each for each in needed if not isinstance(each, _Part)]
        super().finalize()


class _PartCompiler(compiler.Compiler):  # type: ignore[misc]
    library: type[_Library] = _Part

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = self.library(self.state.targetctx.codegen(), "kernel")

    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [each for each in pipeline.passes if each[0].__name__ not in _IDLE_PASSES]
        pipeline.finalize()
        # Without the timers and events, which spell out every record's type for each pass.
        pipeline._runPass = lambda _, step, state: step.run_pass(state)
        return [pipeline]


class _EntryCompiler(_PartCompiler):
    library = _Whole

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library.enable_object_caching()
