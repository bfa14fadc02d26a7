"""The vocabulary of `lanes` as CUDA instructions, in which a warp holds one analysis.

A loop that its threads share out has a barrier at each end, and one between any two rounds.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import cuda
from numba.cuda import cgutils, types
from numba.cuda.core.imputils import RefType, iternext_impl
from numba.cuda.extending import intrinsic, lower_builtin

from quakeida.kernels import lanes
from quakeida.kernels.arguments import NO_ROW, WARP
from quakeida.kernels.lanes import Mask, Table, Value, kernel, maximum
from quakeida.kernels.warp_types import I32, I64, Rounds, barrier, call, declare, thread

_WHOLE_WARP = 2**WARP - 1
_MANTISSA_BITS, _BIAS = 52, 1023
_WIDEST_LOAD = 16  # bytes
_DOUBLE = ir.DoubleType()


class _Turns(types.SimpleIteratorType):
    def __init__(self) -> None:
        super().__init__("turns", types.int64)


class _Records(types.SimpleIteratorType):
    def __init__(self, record: Any) -> None:
        super().__init__(f"records({record})", record)


_COUNTER = types.EphemeralPointer(types.int32)
declare(_Turns, next=_COUNTER, size=types.int32)
# `held` has this round's record and the next's, which is loaded while this one is in use.
declare(_Records, next=_COUNTER, size=types.int32, memory=types.voidptr, held=types.voidptr)


def _start(context: Any, builder: Any, kind: Any, size: Any) -> Any:
    loop = context.make_helper(builder, kind)
    loop.next, loop.size = cgutils.alloca_once_value(builder, thread(builder)), size
    return loop


def _take_turn(builder: Any, loop: Any) -> tuple[Any, Any]:
    """This thread's next number, and whether the loop reaches it."""
    number = builder.load(loop.next)
    builder.store(builder.add(number, I32(WARP), flags=["nsw"]), loop.next)
    return number, builder.icmp_signed("<", number, loop.size)


@intrinsic
def _prange(_: Any, count: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        barrier(builder)
        size = context.cast(builder, values[0], count, types.int32)
        return _start(context, builder, signature.return_type, size)._getvalue()

    return _Turns()(count), emit


@lower_builtin("iternext", _Turns)
@iternext_impl(RefType.UNTRACKED)
def _next_turn(context: Any, builder: Any, signature: Any, values: Any, result: Any) -> None:
    number, goes_on = _take_turn(builder, context.make_helper(builder, _Turns(), values[0]))
    result.set_valid(goes_on)
    result.yield_(builder.sext(number, I64))
    with builder.if_then(builder.not_(goes_on)):
        barrier(builder)


def _words(record: Any) -> Any:
    return ir.ArrayType(I32, record.size // 4)


def _copy(builder: Any, record: Any, source: Any, at: Any, target: Any, to: Any) -> None:
    """Word by word. Those that are aligned together are joined into one load."""
    source, target = (builder.bitcast(m, _words(record).as_pointer()) for m in (source, target))
    for word in range(record.size // 4):
        cell = builder.gep(source, [at, I32(word)], inbounds=True)
        value = builder.load(cell, align=math.gcd(record.size, 4 * word, _WIDEST_LOAD))
        builder.store(value, builder.gep(target, [to, I32(word)], inbounds=True))


@intrinsic
def _in_rounds(_: Any, terms: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        fields = context.make_helper(builder, terms, values[0])
        loop = _start(context, builder, signature.return_type, builder.sub(fields.size, I32(WARP)))
        held = cgutils.alloca_once(builder, ir.ArrayType(_words(terms.item), 2))
        held.align = _WIDEST_LOAD
        loop.memory, loop.held = fields.memory, builder.bitcast(held, cgutils.voidptr_t)
        _copy(builder, terms.item, loop.memory, thread(builder), loop.held, I32(1))
        return loop._getvalue()

    return (_Records(terms.item)(terms), emit) if isinstance(terms, Rounds) else None


@lower_builtin("iternext", _Records)
@iternext_impl(RefType.UNTRACKED)
def _next_record(context: Any, builder: Any, signature: Any, values: Any, result: Any) -> None:
    loop = context.make_helper(builder, signature.args[0], values[0])
    record = signature.args[0].yield_type
    start, take, done = map(builder.append_basic_block, ("round", "take", "taken"))
    builder.branch(start)
    with builder.goto_block(start):
        number, goes_on = _take_turn(builder, loop)
        _copy(builder, record, loop.held, I32(1), loop.held, I32(0))
        ahead = builder.select(goes_on, builder.add(number, I32(WARP)), number)
        _copy(builder, record, loop.memory, ahead, loop.held, I32(1))
        barrier(builder)
        builder.cbranch(goes_on, take, done)
    with builder.goto_block(take):
        row = builder.gep(loop.held, [I32(record.offset("row"))])
        row = builder.load(builder.bitcast(row, I32.as_pointer()))
        builder.cbranch(builder.icmp_unsigned("==", row, I32(NO_ROW)), start, done)
    builder.position_at_end(done)
    result.set_valid(goes_on)
    result.yield_(builder.bitcast(loop.held, context.get_value_type(record)))


def _reduction(combine: Callable[[Value, Value], Value]) -> Any:
    def reduce(value: Value) -> Value:
        for distance in (16, 8, 4, 2, 1):
            value = combine(value, cuda.shfl_down_sync(_WHOLE_WARP, value, distance))
        # All take the first thread's, since they must branch alike whatever the rounding.
        return cuda.shfl_sync(_WHOLE_WARP, value, 0)

    return kernel(reduce)


@kernel
def _reduce_any(condition: Mask) -> Mask:
    return cuda.any_sync(_WHOLE_WARP, condition)


@kernel
def _store_if(condition: Mask, table: Table, row: int, value: Value) -> None:
    if condition:
        table[row] = value


def _on_bits(change: Callable[[Any, Any], Any]) -> Any:
    """A function of a float's bits. CUDA's `frexp` and `ldexp` branch for cases that never come."""

    @intrinsic
    def word(_: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return change(builder, builder.bitcast(values[0], I64))

        return types.float64(types.float64), emit

    return word


def _binary_exponent(builder: Any, bits: Any) -> Any:
    biased = builder.trunc(builder.lshr(bits, I64(_MANTISSA_BITS)), I32)
    return builder.sitofp(builder.sub(biased, I32(_BIAS)), _DOUBLE)


def _leading_power(builder: Any, bits: Any) -> Any:
    return builder.bitcast(builder.and_(bits, I64(0x7FF << _MANTISSA_BITS)), _DOUBLE)


def _two_to_the(builder: Any, bits: Any) -> Any:
    return builder.bitcast(builder.shl(bits, I64(_MANTISSA_BITS)), _DOUBLE)


@intrinsic
def _lowest_bit(_: Any, bits: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return call(builder, "llvm.cttz.i64", I64, values[0], cgutils.true_bit)

    return types.int64(types.int64), emit


# The other words are compiled from their own source.
WORDS = {
    lanes.load: operator.getitem,
    lanes.store: operator.setitem,
    lanes.store_if: _store_if,
    lanes.prange: _prange,
    lanes.in_rounds: _in_rounds,
    lanes.reduce_sum: _reduction(operator.add),
    lanes.reduce_max: _reduction(maximum),
    lanes.reduce_any: _reduce_any,
    lanes.binary_exponent: _on_bits(_binary_exponent),
    lanes.leading_power: _on_bits(_leading_power),
    lanes.two_to_the: _on_bits(_two_to_the),
    lanes.lowest_bit: _lowest_bit,
}
