"""Makes machine code of a kernel and its helpers as one program.

Left to itself, Numba optimises each helper twice and makes machine code of it, together with all
that the helper calls, and anew for each constant argument. That takes three times as long.
"""

import pickle
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from llvmlite import binding
from numba.core import compiler, serialize
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.imputils import lower_builtin
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global, signature

from fjsp_parallel.kernels.tuples import Pipeline, passing_tuples_whole

Function = Callable[..., Any]

_cold_names: set[str] = set()


class _HelperLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Only holds the code, until a kernel takes it in."""

    def finalize(self) -> None:
        self._finalized = True

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    def finalize(self) -> None:
        linked = self._linking_libraries
        for library in linked:
            if isinstance(library, _HelperLibrary):
                linked += [own for own in library._linking_libraries if own not in linked]
        super().finalize()

    def _optimize_final_module(self) -> None:
        """What nothing else can call loses its unused arguments, and goes once it is inlined."""
        for function in self._final_module.functions:
            if function.linkage == binding.Linkage.linkonce_odr and not function.is_declaration:
                function.linkage = "internal"
            if function.name in _cold_names:
                function.add_function_attribute("cold")
                function.add_function_attribute("noinline")
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


def is_switched_off() -> bool:
    return bool(numba.config.DISABLE_JIT)


def compile_kernel(function: Function, arguments: tuple[Any, ...]) -> tuple[Function, bytes]:
    """Ready to call, and as `load_compiled` takes it. Its helpers must have been registered."""
    flags = _flags()
    flags.release_gil = True
    with global_compiler_lock:
        library = _KernelLibrary(cpu_target.target_context.codegen(), function.__qualname__)
        library.enable_object_caching()
        result = _translated(function, tuple(map(numba.typeof, arguments)), flags, library)
        return result.entry_point, serialize.dumps(result._reduce())


def load_compiled(code: bytes) -> Function:
    with global_compiler_lock:
        result = compiler.CompileResult._rebuild(cpu_target.target_context, *pickle.loads(code))
    entry: Function = result.entry_point
    return entry


@cache
def register_helper(function: Function, is_inlined: bool, is_cold: bool) -> None:
    """Lets compiled code call the function."""

    @cache
    def translated(types: tuple[Any, ...]) -> Any:
        flags = _flags()
        flags.no_compile, flags.no_cpython_wrapper, flags.forceinline = True, True, is_inlined
        library = _HelperLibrary(cpu_target.target_context.codegen(), function.__qualname__)
        return _translated(function, types, flags, library)

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, types: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            assert not keywords, "compiled code passes arguments by place"
            plain = tuple(map(numba.types.unliteral, types))
            return signature(translated(plain).signature.return_type, *plain)

    def call(context: Any, builder: Any, typed: Any, values: Any) -> Any:
        helper = translated(typed.args)
        if is_cold:
            _cold_names.add(helper.fndesc.llvm_func_name)
        context.add_linking_libs([helper.library])
        return helper.target_context.call_internal(builder, helper.fndesc, typed, values)

    infer_global(function, numba.types.Function(Typing))
    lower_builtin(function, numba.types.VarArg(numba.types.Any))(call)


def _flags() -> Any:
    """Kernels allocate nothing. Without reference counts, passing tuples of arrays is free."""
    flags = compiler.Flags()
    flags.nrt, flags.no_cfunc_wrapper, flags.error_model = False, True, "numpy"
    return flags


def _translated(function: Function, types: tuple[Any, ...], flags: Any, library: Any) -> Any:
    target = cpu_target.target_context
    contexts = (
        cpu_target.typing_context,
        passing_tuples_whole(target) if flags.forceinline else target,
    )
    return compiler.compile_extra(*contexts, function, types, None, flags, {}, library, Pipeline)
