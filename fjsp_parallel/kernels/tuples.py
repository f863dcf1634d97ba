"""Keeps Numba from taking named tuples apart.

A kernel's tuples of arrays have hundreds of fields. Numba would spell out each of them for every
call and every variable, and LLVM would spend most of its time on folding that away again.
"""

from functools import cached_property, partial
from typing import Any

from numba import types
from numba.core import compiler, datamodel, ir, lowering
from numba.core.compiler_machinery import register_pass
from numba.core.registry import cpu_target
from numba.core.typed_passes import NativeLowering


def passing_tuples_whole(target: Any) -> Any:
    """The context for a function that is inlined. In a real call, single fields are faster."""
    return target.subtarget(get_arg_packer=partial(datamodel.ArgPacker, _ArgumentModels()))


class _ArgumentModels:
    def lookup(self, kind: Any) -> Any:
        model = cpu_target.target_context.data_model_manager.lookup(kind)
        return _Whole(model) if isinstance(kind, types.BaseNamedTuple) else model


class _Whole:
    def __init__(self, model: Any) -> None:
        self.get_argument_type = model.get_value_type
        self.as_argument = self.from_argument = lambda _builder, value: value


class _Lowering(lowering.Lower):  # type: ignore[misc]
    """A tuple that is assigned once, in the first block, needs no place on the stack."""

    @cached_property
    def _tuples(self) -> dict[str, Any]:
        names = (own.target.name for own in self.blocks[min(self.blocks)].find_insts(ir.Assign))
        return dict.fromkeys(
            name
            for name in names
            if isinstance(self.typeof(name), types.BaseNamedTuple)
            and len(self.func_ir._definitions[name]) == 1
        )

    def loadvar(self, name: str) -> Any:
        return self._tuples[name] if name in self._tuples else super().loadvar(name)

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if name in self._tuples:
            self._tuples[name] = value
        else:
            super().storevar(value, name, argidx)

    def delvar(self, name: str) -> None:
        if name not in self._tuples:
            super().delvar(name)


class _LoweringPass(NativeLowering):  # type: ignore[misc]
    _name = "fjsp_lowering"
    lowering_class = _Lowering


register_pass(mutates_CFG=True, analysis_only=False)(_LoweringPass)


class Pipeline(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        (manager,) = super().define_pipelines()
        manager.passes = [
            (_LoweringPass if step is NativeLowering else step, text)
            for step, text in manager.passes
        ]
        return [manager]
