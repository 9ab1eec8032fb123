"""Compiling sooner, and faster code, through numba's private parts; see `mode.TESTED`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from types import SimpleNamespace
from typing import Any

import numba
from llvmlite import ir
from numba.core import codegen, compiler, registry
from numba.core.compiler_lock import global_compiler_lock
from numba.core.ir import Assign

from hypocentre.jit import stock
from hypocentre.jit.native import DOOR, MachineCode, words_of
from hypocentre.jit.notice import compiling

# No reference counts, whose atomic operations on shared model arrays would make threads queue.
_OPTIONS = stock.OPTIONS | {"_nrt": False, "no_cfunc_wrapper": True}
# The first serve language that kernels do not use (closures, `with`, array expressions). The last
# two tidy up after single assignment, and free what names hold.
_IDLE_PASSES = {
    *("WithLifting", "InlineClosureLikes", "MakeFunctionToJitFunction", "NopythonRewrites"),
    *("InlineInlinables", "InlineOverloads", "FindLiterallyCalls", "LiteralUnroll"),
    *("LiteralPropagationSubPipelinePass", "RewriteSemanticConstants", "DeadBranchPrune"),
    *("PreLowerStripPhis", "IRLegalization"),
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


def machine_code(function: Callable[..., Any], arguments: tuple[Any, ...]) -> MachineCode:
    """An entry with all that it calls, behind the door by which `native` comes in."""
    with compiling(), global_compiler_lock, _remembering():
        dispatcher, kinds = inner(function, False), tuple(map(numba.typeof, arguments))
        dispatcher.compile(kinds)
        result = dispatcher.overloads[kinds]
        returned = result.signature.return_type
        if returned not in (numba.void, numba.int64):
            raise TypeError(f"{function.__name__} must return an integer or nothing")
        library = _Whole(result.target_context.codegen(), "entry")
        library.enable_object_caching()
        library.add_ir_module(_door(library, result, len(words_of(arguments))))
        library.add_linking_library(result.library)
        library.finalize()
        called = [each.name for each in library._final_module.functions if each.is_declaration]
        return MachineCode(
            library._get_compiled_object(),
            [name for name in called if not name.startswith("llvm.")],
            returns=returned != numba.void,
            # Addresses of large global arrays would not hold in another process.
            portable=not library.has_dynamic_globals,
        )


@contextmanager
def _remembering() -> Iterator[None]:
    """Numba would try every meaning of `+` anew at each sum, and again in each round of typing.

    It would also parse a module to learn the size of each variable.
    """
    typing, target = registry.cpu_target.typing_context, registry.cpu_target.target_context
    resolve, known = typing.resolve_function_type, {}

    def remembered(function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or not isinstance(function, numba.types.Function):
            return resolve(function, arguments, keywords)
        if (key := (function, *arguments)) not in known:
            known[key] = resolve(function, arguments, keywords)
        return known[key]

    typing.resolve_function_type, target.get_abi_sizeof = remembered, cache(target.get_abi_sizeof)
    try:
        yield
    finally:
        del typing.resolve_function_type, target.get_abi_sizeof


def _door(library: Any, result: Any, n_words: int) -> Any:
    """`int door(int64 *words)`: calls the entry with the words, and leaves its value after them."""
    module, word = library.create_ir_module("door"), ir.IntType(64)
    entry = result.target_context.declare_function(module, result.fndesc)
    door = ir.Function(module, ir.FunctionType(ir.IntType(32), [word.as_pointer()]), DOOR)
    builder = ir.IRBuilder(door.append_basic_block())
    value, error, *parameters = (each.type for each in entry.args)
    assert len(parameters) == n_words

    def place(index: int, kind: Any) -> Any:
        return builder.bitcast(builder.gep(door.args[0], [word(index)]), kind)

    given = [builder.load(place(at, kind.as_pointer())) for at, kind in enumerate(parameters)]
    builder.ret(builder.call(entry, [place(n_words, value), place(n_words + 1, error), *given]))
    return module


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Numba would optimise each function and generate its machine code together with all that it
    calls, so the innermost loops would be compiled ten times over. Here each is done once.
    """

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _Part(_Library):
    """An inner kernel, left as LLVM text until its entry is put together."""

    codegen = SimpleNamespace(set_env=lambda *_: None)

    def add_ir_module(self, module: Any) -> None:
        # Or a caller would be optimised anew with each kernel that it swallows.
        for function in module.functions:
            if function.blocks and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def finalize(self) -> None:
        self._finalized = True


class _Whole(_Library):
    """An entry with all that it calls."""

    _linking_libraries: list[Any]

    def finalize(self) -> None:
        needed = list(dict.fromkeys(self._linking_libraries))
        names, modules = [], []
        for library in needed:
            if isinstance(library, _Part):
                needed += [e for e in dict.fromkeys(library._linking_libraries) if e not in needed]
                modules.append(module := library._final_module.clone())
                names += [each.name for each in module.functions if not each.is_declaration]
        # In pairs, since each link takes as long as its target is large.
        while len(modules) > 1:
            first, second, *modules = modules
            first.link_in(second)
            modules.append(first)
        self._final_module.link_in(modules[0])
        # What is inlined everywhere may then be dropped, and the rest need not keep its form.
        for function in self._final_module.functions:
            if function.name in names and function.linkage.name == "external":
                function.linkage = "internal"
        self._linking_libraries = [each for each in needed if not isinstance(each, _Part)]
        super().finalize()


def _run_pass(step: Any, state: Any) -> None:
    if type(step).__name__ == "ReconstructSSA":
        _assign_by_copy(state.func_ir)
    else:
        step.run_pass(state)


def _assign_by_copy(function: Any) -> None:
    """In place of single assignment, which is slow to find: a name has one type throughout.

    What is assigned to it in several places gets there by a copy, since only that converts it.
    """
    for block in function.blocks.values():
        statements, block.body = block.body, []
        for each in statements:
            if isinstance(each, Assign) and len(function._definitions[each.target.name]) > 1:
                value = block.scope.redefine("$value", each.loc)
                function._definitions[value.name] = [each.value]
                block.body += [
                    Assign(each.value, value, each.loc),
                    Assign(value, each.target, each.loc),
                ]
            else:
                block.body.append(each)


class _PartCompiler(compiler.Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _Part(self.state.targetctx.codegen(), "kernel")

    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [each for each in pipeline.passes if each[0].__name__ not in _IDLE_PASSES]
        pipeline.finalize()
        # Without the timers and events, which spell out every record's type for each pass.
        pipeline._runPass = lambda _, step, state: _run_pass(step, state)
        return [pipeline]
