"""The vocabulary of `lanes` as LLVM vector instructions. Importing this teaches it to Numba."""

import operator
from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.typing import templates
from numba.extending import lower_builtin, models, register_model, type_callable

from quakeida.kernels import lanes
from quakeida.kernels.lanes import UNROLL
from quakeida.kernels.tables import HAS_MASK_REGISTERS, WIDTH

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)


class _Vector(types.Type):
    def __init__(self, name: str, element: ir.Type, count: int) -> None:
        super().__init__(f"{name}{count}")
        self.element, self.count = element, count


def _values(count: int) -> _Vector:
    return _Vector("lanes", ir.DoubleType(), count)


def _masks(count: int) -> _Vector:
    return _Vector("mask", ir.IntType(1) if HAS_MASK_REGISTERS else ir.DoubleType(), count)


VALUE, MASK = _values(WIDTH), _masks(WIDTH)


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Vector) -> None:
        super().__init__(manager, kind, ir.VectorType(kind.element, kind.count))


def _pick(builder: Any, first: Any, second: Any, places: Iterable[int]) -> Any:
    chosen = list(places)
    return builder.shuffle_vector(first, second, ir.VectorType(_INDEX, len(chosen))(chosen))


def _count(kinds: Iterable[Any]) -> int:
    (count,) = {kind.count for kind in kinds if isinstance(kind, _Vector)} or {WIDTH}
    return count


def _to_mask(builder: Any, bits: Any) -> Any:
    """With no registers for masks, each lane of one is as wide as a double, and has its sign set.

    Without the fence LLVM would pack it before every branch, and unpack it after.
    """
    if HAS_MASK_REGISTERS:
        return bits
    count = bits.type.count
    wide = builder.sext(bits, ir.VectorType(ir.IntType(64), count))
    return _fenced(builder, builder.bitcast(wide, ir.VectorType(ir.DoubleType(), count)))


def _to_bits(builder: Any, mask: Any) -> Any:
    if HAS_MASK_REGISTERS:
        return mask
    integers = ir.VectorType(ir.IntType(64), mask.type.count)
    return builder.icmp_signed("<", builder.bitcast(mask, integers), integers(0))


def _logical(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *masks: Any) -> Any:
        if HAS_MASK_REGISTERS:
            return getattr(builder, name)(*masks)
        integers = ir.VectorType(ir.IntType(64), masks[0].type.count)
        wide = getattr(builder, name)(*(builder.bitcast(mask, integers) for mask in masks))
        return builder.bitcast(wide, masks[0].type)

    return emit


def _where(builder: Any, condition: Any, chosen: Any, other: Any) -> Any:
    return builder.select(_to_bits(builder, condition), chosen, other)


def _define(word: Any, arguments: tuple[Any, ...], result: Any, emit: Callable[..., Any]) -> None:
    """Teaches Numba one instruction. Where it takes a `_VALUE`, a plain number is broadcast.

    The `result` is a type, or `_values` or `_masks` for one as long as the arguments.
    """
    patterns = [(_Vector, types.Number) if kind is _VALUE else (kind,) for kind in arguments]
    is_numbas_own = getattr(word, "__module__", None) != lanes.__name__
    # Python's operators keep their usual meaning on plain numbers.
    forms = [form for form in product(*patterns) if _Vector in form or not is_numbas_own]

    def generic(_: Any, given: tuple[Any, ...], __: Any) -> Any:
        if not any(len(form) == len(given) and all(map(isinstance, given, form)) for form in forms):
            return None
        kind = result if isinstance(result, types.Type) else result(_count(given))
        return kind(*map(types.unliteral, given))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def lower(wanted: Any, value: Any, kind: Any) -> Any:
            if wanted is types.Array:
                return context.make_array(kind)(context, builder, value).data
            if wanted is types.Integer:
                return context.cast(builder, value, kind, types.intp)
            if isinstance(kind, _Vector):
                return value
            scalar = context.cast(builder, value, kind, types.float64)
            first = builder.insert_element(_DOUBLES(None), scalar, _INDEX(0))
            return _pick(builder, first, first, [0] * _count(signature.args))

        emitted = emit(builder, *map(lower, arguments, values, signature.args))
        return context.get_dummy_value() if result == types.void else emitted

    template = type("Template", (templates.AbstractTemplate,), {"key": word, "generic": generic})
    templates.infer_global(word)(template)
    for form in forms:
        lower_builtin(word, *form)(generate)


def _row(builder: Any, table: Any, row: Any) -> Any:
    rows = builder.bitcast(table, _DOUBLES.as_pointer())
    return builder.gep(rows, [row], source_etype=_DOUBLES)


def _load(builder: Any, table: Any, row: Any) -> Any:
    return builder.load(_row(builder, table, row), align=8, typ=_DOUBLES)


def _store(builder: Any, table: Any, row: Any, value: Any) -> None:
    builder.store(value, _row(builder, table, row), align=8)


def _unrolled(builder: Any, row: Any, stride: Any) -> list[Any]:
    return [builder.add(row, builder.mul(stride, stride.type(n))) for n in range(UNROLL)]


def _load_unrolled(builder: Any, table: Any, row: Any, stride: Any) -> Any:
    pieces = [_load(builder, table, one) for one in _unrolled(builder, row, stride)]
    while len(pieces) > 1:
        pairs = zip(pieces[::2], pieces[1::2], strict=True)
        pieces = [_pick(builder, a, b, range(2 * a.type.count)) for a, b in pairs]
    return pieces[0]


def _store_unrolled(builder: Any, table: Any, row: Any, stride: Any, value: Any) -> None:
    for n, one in enumerate(_unrolled(builder, row, stride)):
        _store(builder, table, one, _pick(builder, value, value, range(n * WIDTH, (n + 1) * WIDTH)))


def _cells(builder: Any, array: Any, positions: Any) -> Any:
    for lane in map(_INDEX, range(WIDTH)):
        position = builder.fptosi(builder.extract_element(positions, lane), ir.IntType(64))
        yield lane, builder.gep(array, [position], source_etype=ir.DoubleType())


def _gather(builder: Any, array: Any, positions: Any) -> Any:
    values = ir.Constant(_DOUBLES, None)
    for lane, cell in _cells(builder, array, positions):
        values = builder.insert_element(values, builder.load(cell, typ=ir.DoubleType()), lane)
    return values


def _scatter(builder: Any, array: Any, positions: Any, values: Any, condition: Any) -> None:
    bits = _to_bits(builder, condition)
    for lane, cell in _cells(builder, array, positions):
        with builder.if_then(builder.extract_element(bits, lane)):
            builder.store(builder.extract_element(values, lane), cell)


def _store_if(builder: Any, condition: Any, table: Any, row: Any, value: Any) -> None:
    address = _row(builder, table, row)
    blend = _where(builder, condition, value, builder.load(address, align=8, typ=_DOUBLES))
    # LLVM would make a masked store of this, which is slow on AMD. It cannot see through a fence.
    builder.store(_fenced(builder, blend), address, align=8)


def _prefetch(builder: Any, table: Any, row: Any) -> None:
    address = builder.bitcast(_row(builder, table, row), cgutils.voidptr_t)
    kind = ir.FunctionType(ir.VoidType(), [address.type, _INDEX, _INDEX, _INDEX])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(function, [address, _INDEX(0), _INDEX(2), _INDEX(1)])  # read, second level, data


def _any(builder: Any, condition: Any) -> Any:
    bits = ir.IntType(WIDTH)
    return builder.icmp_unsigned("!=", builder.bitcast(_to_bits(builder, condition), bits), bits(0))


def _lane_count(builder: Any, condition: Any) -> Any:
    bits = builder.bitcast(_to_bits(builder, condition), ir.IntType(WIDTH))
    return builder.ctpop(builder.zext(bits, ir.IntType(64)))


# Adding 2^52 to a whole number leaves it in the low bits of the double, on any processor.
_SHIFTER_BITS, _BIASED_SHIFTER, _MANTISSA_BITS = 0x433 << 52, 2.0**52 + 1023, 52


def _on_bits(builder: Any, name: str, value: Any, operand: int) -> Any:
    integers = ir.VectorType(ir.IntType(64), value.type.count)
    bits = getattr(builder, name)(builder.bitcast(value, integers), integers(operand))
    return builder.bitcast(bits, value.type)


def _binary_exponent(builder: Any, value: Any) -> Any:
    biased = _on_bits(builder, "lshr", value, _MANTISSA_BITS)
    shifted = _on_bits(builder, "or_", biased, _SHIFTER_BITS)
    return builder.fsub(shifted, value.type(_BIASED_SHIFTER))


def _leading_power(builder: Any, value: Any) -> Any:
    return _on_bits(builder, "and_", value, 0x7FF << _MANTISSA_BITS)


def _two_to_the(builder: Any, shifted: Any) -> Any:
    return _on_bits(builder, "shl", shifted, _MANTISSA_BITS)


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        kind, typed = (
            ir.FunctionType(value.type, [value.type]),
            f"llvm.{name}.v{value.type.count}f64",
        )
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, typed), [value])

    return emit


_fenced = _llvm("arithmetic.fence")


def _arithmetic(name: str) -> Callable[..., Any]:
    # "contract" allows fused multiply-adds and no reordering, so every lane rounds alike.
    return lambda builder, *values: getattr(builder, name)(*values, flags=["contract"])


def _comparison(symbol: str) -> Callable[..., Any]:
    # NaN is unequal to everything, and neither less nor greater.
    compare = ir.IRBuilder.fcmp_unordered if symbol == "!=" else ir.IRBuilder.fcmp_ordered
    return lambda builder, left, right: _to_mask(builder, compare(builder, symbol, left, right))


def _extreme(symbol: str) -> Callable[..., Any]:
    return lambda builder, x, y: builder.select(builder.fcmp_ordered(symbol, x, y), x, y)


_VALUE = object()
_ONE, _TWO = (_VALUE,), (_VALUE, _VALUE)
for _name, _llvm_name in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    _define(getattr(operator, _name), _TWO, _values, _arithmetic(_llvm_name))
    _define(getattr(operator, "i" + _name), _TWO, _values, _arithmetic(_llvm_name))
for _name, _symbol in {
    "lt": "<",
    "le": "<=",
    "gt": ">",
    "ge": ">=",
    "eq": "==",
    "ne": "!=",
}.items():
    _define(getattr(operator, _name), _TWO, _masks, _comparison(_symbol))
_define(operator.neg, _ONE, _values, _arithmetic("fneg"))
_define(operator.and_, (_Vector, _Vector), _masks, _logical("and_"))
_define(operator.or_, (_Vector, _Vector), _masks, _logical("or_"))
_define(abs, _ONE, _values, _llvm("fabs"))
_define(lanes.minimum, _TWO, _values, _extreme("<"))
_define(lanes.maximum, _TWO, _values, _extreme(">"))
_define(lanes.floor, _ONE, _values, _llvm("floor"))
_define(lanes.sqrt, _ONE, _values, _llvm("sqrt"))
_define(lanes.binary_exponent, _ONE, _values, _binary_exponent)
_define(lanes.leading_power, _ONE, _values, _leading_power)
_define(lanes.two_to_the, _ONE, _values, _two_to_the)
_define(lanes.broadcast, _ONE, _values, lambda _, value: value)
_define(lanes.where, (_Vector, *_TWO), _values, _where)
_define(lanes.invert, (_Vector,), _masks, _logical("not_"))
_define(lanes.any_lane, (_Vector,), types.boolean, _any)
_define(lanes.lane_count, (_Vector,), types.int64, _lane_count)
_define(lanes.prefetch, (types.Array, types.Integer), types.void, _prefetch)
_define(lanes.gather, (types.Array, _VALUE), _values, _gather)
_define(lanes.scatter, (types.Array, *_TWO, _Vector), types.void, _scatter)
_ROW = (types.Array, types.Integer)
_define(lanes.load, _ROW, _values, _load)
_define(lanes.store, (*_ROW, _VALUE), types.void, _store)
_define(
    lanes.lowest_bit,
    (types.Integer,),
    types.intp,
    lambda builder, bits: builder.cttz(bits, cgutils.true_bit),
)
_define(lanes.unroll_count, (), types.int64, lambda _: ir.IntType(64)(UNROLL))
_define(lanes.load_unrolled, (*_ROW, types.Integer), _values(UNROLL * WIDTH), _load_unrolled)
_define(lanes.store_unrolled, (*_ROW, types.Integer, _VALUE), types.void, _store_unrolled)
_define(lanes.store_if, (_Vector, types.Array, types.Integer, _VALUE), types.void, _store_if)


@type_callable(lanes.prange)
def _type_prange(context: Any) -> Any:
    return lambda count: context.resolve_function_type(range, (count,), {})


@lower_builtin(lanes.prange, types.Integer)
def _prange(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Numba's own `range`. One that a kernel returns makes a step some 2 % slower."""
    return context.get_function(range, signature)(builder, values)


# A linked kind: where its compiled kernel and its records lie in memory.
_LINK_FIELDS = ("kernel", "records", "count", "record_size")
LINK = np.dtype([(name, "i8") for name in _LINK_FIELDS])
_RECORDS = types.Array(types.uint8, 1, "C")  # every 1D array is passed alike, whatever it holds


@type_callable(lanes.call)
def _type_call(_: Any) -> Any:
    return lambda kinds, number, arguments: types.void if kinds.dtype == from_dtype(LINK) else None


@lower_builtin(lanes.call, types.Array, types.Integer, types.BaseTuple)
def _call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Through an address, so that the caller is compiled once, whichever kinds a model uses."""
    kinds_type, number_type, argument_types = signature.args
    kinds, number, arguments = values
    integer = ir.IntType(64)
    words = builder.bitcast(
        context.make_array(kinds_type)(context, builder, kinds).data, integer.as_pointer()
    )
    first = builder.mul(
        context.cast(builder, number, number_type, types.int64), integer(len(_LINK_FIELDS))
    )
    address, data, count, size = (
        builder.load(
            builder.gep(words, [builder.add(first, integer(n))], source_etype=integer), typ=integer
        )
        for n in range(len(_LINK_FIELDS))
    )
    records = context.make_array(_RECORDS)(context, builder)
    data = builder.inttoptr(data, records.data.type)
    context.populate_array(
        records, data=data, shape=[count], strides=[size], itemsize=size, meminfo=None
    )
    all_types = (_RECORDS, *map(types.unliteral, argument_types))
    function_type = context.call_conv.get_function_type(types.void, all_types)
    context.call_conv.call_function(
        builder,
        builder.inttoptr(address, function_type.as_pointer()),
        types.void,
        all_types,
        [records._getvalue(), *cgutils.unpack_tuple(builder, arguments)],
    )
    return context.get_dummy_value()
