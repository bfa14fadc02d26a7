"""`arguments` as Numba's types for CUDA, and how each is read and written.

Numba's own array is seven parameters, and says nothing of what it may overlap.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba.cuda import cgutils, types
from numba.cuda.extending import (
    intrinsic,
    lower_builtin,
    lower_cast,
    models,
    register_model,
    type_callable,
)
from numba.cuda.np.numpy_support import from_dtype

from quakeida.kernels import arguments
from quakeida.kernels.arguments import WARP, Sharing
from quakeida.kernels.lanes import Kinds

I32, I64 = ir.IntType(32), ir.IntType(64)
WHOLE_WARP = I32(2**WARP - 1)
_FLOATS = types.CPointer(types.float64)


class Table(types.Type):
    def __init__(self, label: str | None, sharing: Sharing) -> None:
        super().__init__(f"{sharing.value}_{label}")
        self.label, self.sharing = label, sharing

    def unify(self, _: Any, other: Any) -> Any:
        """What may be either of two tables may overlap any."""
        if isinstance(other, Table) and other.sharing == self.sharing:
            return Table(None, self.sharing)
        return None


class ReadOnly(types.Type):
    def __init__(self, item: Any) -> None:
        super().__init__(f"read_only({item})")
        self.item = item


class Rounds(types.Type):
    def __init__(self, item: Any) -> None:
        super().__init__(f"rounds({item})")
        self.item = item


class Output(types.Type):
    def __init__(self) -> None:
        super().__init__("output")


def declare(kind: Any, **members: Any) -> None:
    """As an argument of a kernel, it is one parameter for each member."""

    @register_model(kind)
    class Model(models.StructModel):
        def __init__(self, manager: Any, own: Any) -> None:
            super().__init__(manager, own, list(members.items()))


declare(Table, memory=_FLOATS, first=types.int32, size=types.int32)
declare(ReadOnly, memory=types.voidptr, size=types.int32)
declare(Rounds, memory=types.voidptr, size=types.int32)
declare(Output, memory=_FLOATS)


def type_of(value: Any) -> Any:
    match value:
        case tuple():
            return types.BaseTuple.from_types([type_of(item) for item in value], type(value))
        case Kinds():
            return type_of(tuple(kind.records for kind in value))
        case arguments.Place():
            return Table(value.name, value.sharing)
        case arguments.Rounds():
            return Rounds(from_dtype(arguments.aligned(value.records.dtype)))
        case arguments.Output():
            return Output()
        case np.ndarray():
            return ReadOnly(from_dtype(arguments.aligned(value.dtype)))
    return from_dtype(np.asarray(value).dtype)


def call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)


def thread(builder: Any) -> Any:
    """A block is one warp."""
    return call(builder, "llvm.nvvm.read.ptx.sreg.tid.x", I32)


def barrier(builder: Any) -> None:
    call(builder, "llvm.nvvm.bar.warp.sync", ir.VoidType(), WHOLE_WARP)


def _cell(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    """The address of a row, or of an item. Indices are of 32 bits, to spare registers."""
    kind, fields = kinds[0], context.make_helper(builder, kinds[0], values[0])
    if isinstance(kind, Output):
        return builder.gep(fields.memory, [context.cast(builder, values[1], kinds[1], types.int64)])
    index = context.cast(builder, values[1], kinds[1], types.int32)
    if isinstance(kind, ReadOnly):
        items = builder.bitcast(fields.memory, context.get_data_type(kind.item).as_pointer())
        return builder.gep(items, [index], inbounds=True)
    if kind.sharing == Sharing.PRIVATE:
        index = builder.add(builder.mul(index, I32(WARP)), thread(builder))
    return builder.gep(fields.memory, [builder.add(fields.first, index)], inbounds=True)


def _kept_apart(instruction: Any, kind: Any) -> Any:
    """Tells LLVM that no other table overlaps this one.

    `noalias` on a pointer would also let it carry a value past a barrier, and these tags do not.
    """
    if label := getattr(kind, "label", None):
        node = instruction.module.add_metadata
        table = node([label, node(["tables"]), I64(0)])
        instruction.set_metadata("tbaa", node([table, table, I64(0)]))
    return instruction


@type_callable(len)
def _type_len(_: Any) -> Any:
    return lambda value: types.int64 if isinstance(value, Table | ReadOnly) else None


@lower_builtin(len, Table)
@lower_builtin(len, ReadOnly)
def _len(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.sext(context.make_helper(builder, signature.args[0], values[0]).size, I64)


@type_callable(operator.getitem)
def _type_get(_: Any) -> Any:
    def typer(value: Any, index: Any) -> Any:
        if isinstance(value, Table | ReadOnly) and isinstance(index, types.Integer):
            return getattr(value, "item", types.float64)
        return None

    return typer


@lower_builtin(operator.getitem, Table, types.Integer)
def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    cell = _cell(context, builder, signature.args, values)
    return _kept_apart(builder.load(cell, align=8), signature.args[0])


@lower_builtin(operator.getitem, ReadOnly, types.Integer)
def _item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    cell = _cell(context, builder, signature.args, values)
    return context.unpack_value(builder, signature.return_type, cell)


@type_callable(operator.setitem)
def _type_set(_: Any) -> Any:
    def typer(value: Any, index: Any, number: Any) -> Any:
        return types.void if isinstance(value, Table | Output) else None

    return typer


@lower_builtin(operator.setitem, Table, types.Integer, types.Number)
@lower_builtin(operator.setitem, Output, types.Integer, types.Number)
def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind, cell = signature.args[0], _cell(context, builder, signature.args, values)
    value = context.cast(builder, values[2], signature.args[2], types.float64)
    if getattr(kind, "sharing", None) != Sharing.UNIFORM:
        _kept_apart(builder.store(value, cell, align=8), kind)
        return context.get_dummy_value()
    barrier(builder)  # no thread may still be reading the old value
    with builder.if_then(builder.icmp_signed("==", thread(builder), I32(0))):
        _kept_apart(builder.store(value, cell, align=8), kind)
    barrier(builder)
    return context.get_dummy_value()


@lower_cast(Table, Table)
def _either(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return value


def _moved(context: Any, builder: Any, kind: Any, value: Any, memory: Any) -> Any:
    if isinstance(kind, Table):
        return builder.insert_value(value, memory, 0)
    parts = zip(kind, cgutils.unpack_tuple(builder, value), strict=True)
    moved = [_moved(context, builder, *part, memory) for part in parts]
    return context.make_tuple(builder, kind, moved)


@intrinsic
def within(_: Any, tables: Any, block: Any) -> Any:
    """The same tables, or tuples of them, in that block's memory."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        memory = context.make_helper(builder, block, values[1]).memory
        return _moved(context, builder, tables, values[0], memory)

    return tables(tables, block), emit


@intrinsic
def own_block(_: Any, first_block: Any) -> Any:
    """This warp's, among the blocks that follow the first."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        fields = context.make_helper(builder, first_block, values[0])
        number = builder.sext(call(builder, "llvm.nvvm.read.ptx.sreg.ctaid.x", I32), I64)
        memory = builder.gep(fields.memory, [builder.mul(number, builder.sext(fields.size, I64))])
        return _moved(context, builder, first_block, values[0], memory)

    return first_block(first_block), emit


@intrinsic
def in_shared_memory(_: Any, block: Any) -> Any:
    """A block like it, in the shared memory that the launch asked for."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        shared = ir.GlobalVariable(builder.module, ir.ArrayType(ir.DoubleType(), 0), "block", 3)
        shared.linkage, shared.align = "external", 8
        memory = builder.addrspacecast(shared, ir.DoubleType().as_pointer())
        return _moved(context, builder, block, values[0], memory)

    return block(block), emit


@intrinsic
def mark_read_only(_: Any) -> Any:
    """Called by the kernel itself, so that its arrays are read through the read-only cache."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        for parameter in builder.function.args:
            if parameter.type == cgutils.voidptr_t:
                parameter.add_attribute("noalias")
        return context.get_dummy_value()

    return types.void(), emit
