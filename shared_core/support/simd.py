"""Vector building blocks for kernels, where numba alone would emit scalar code."""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from shared_core.support.arrays import Ints
from shared_core.support.jit import inline_kernel
from shared_core.support.lanes import LANES, nearest_whole
from shared_core.support.uncompiled import intrinsic

MASK_BITS = 64

_LINE_BYTES = 64
_FEW_BITS = 4  # of a word, which are quicker to list one by one

# π in two parts, the first with enough trailing zero bits for its multiples to be exact.
_PI_HIGH = 3.1415926218032837
_PI_LOW = 3.178650954705639e-08
_SINE = tuple((-1.0) ** k / math.factorial(2 * k + 1) for k in range(8, -1, -1))
_COSINE = tuple((-1.0) ** k / math.factorial(2 * k) for k in range(9, -1, -1))


@inline_kernel
def sin_cos(angle: Any) -> tuple[Any, Any]:
    """Sine and cosine to 1e-13, with no branch or library call, for angles within ±1e8 radians."""
    half_turns = nearest_whole(angle * (1.0 / math.pi))
    rest = (angle - half_turns * _PI_HIGH) - half_turns * _PI_LOW
    sign = 1.0 - 2.0 * abs(half_turns - 2.0 * nearest_whole(0.5 * half_turns))
    square = rest * rest
    return sign * rest * _horner(_SINE, square), sign * _horner(_COSINE, square)


@inline_kernel
def _horner(coefficients: tuple[float, ...], x: Any) -> Any:
    total = coefficients[0] * x + coefficients[1]
    for k in range(2, len(coefficients)):
        total = total * x + coefficients[k]
    return total


def aligned_empty(size: int, dtype: Any = np.float64) -> Any:
    """An array that starts on a cache line, so that no vector of it straddles two."""
    room = np.empty(size + _LINE_BYTES, dtype)
    start = -room.ctypes.data % _LINE_BYTES // room.itemsize
    return room[start : start + size]


def _vector_at(context: Any, builder: Any, array: Any, start: Any, width: int) -> Any:
    data = context.make_array(types.float64[::1])(context, builder, array).data
    return builder.bitcast(builder.gep(data, [start]), ir.VectorType(ir.DoubleType(), width).as_pointer())


def _repeated(builder: Any, value: Any, width: int) -> Any:
    lane = ir.IntType(32)
    first = builder.insert_element(
        ir.Constant(ir.VectorType(value.type, width), ir.Undefined), value, lane(0)
    )
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(lane, width), None))


@intrinsic
def exceeds_mask(_typing: Any, values: Any, start: Any, level: Any) -> Any:
    """A uint64 whose bit k says that values[start + k] > level. All 64 values must exist."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        vector = builder.load(_vector_at(context, builder, arguments[0], arguments[1], MASK_BITS), align=8)
        flags = builder.fcmp_ordered(">", vector, _repeated(builder, arguments[2], MASK_BITS))
        return builder.bitcast(flags, ir.IntType(MASK_BITS))

    return types.uint64(types.float64[::1], types.intp, types.float64), generate


@intrinsic
def dots_exceed(_typing: Any, rows: Any, at: Any, stride: Any, other: Any, level: Any) -> Any:
    """A word whose bit k says that the vector `at` + k in three int16 `rows`, dot `other`, is over `level`.

    Each of the three products is divided by 2¹⁶ and rounded down. All else must fit in an int16.
    """

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        short, long = (ir.VectorType(ir.IntType(width), MASK_BITS) for width in (16, 32))
        data, total = context.make_array(rows)(context, builder, arguments[0]).data, ir.Constant(short, None)

        def repeated(value: Any) -> Any:
            return _repeated(builder, builder.trunc(value, short.element), MASK_BITS)

        for axis in range(3):
            start = builder.add(arguments[1], builder.mul(arguments[2], arguments[2].type(axis)))
            row = builder.load(builder.bitcast(builder.gep(data, [start]), short.as_pointer()), align=2)
            factor = repeated(builder.extract_value(arguments[3], axis))
            product = builder.mul(builder.sext(row, long), builder.sext(factor, long))
            total = builder.add(total, builder.trunc(builder.ashr(product, ir.Constant(long, 16)), short))
        return builder.bitcast(builder.icmp_signed(">", total, repeated(arguments[4])), ir.IntType(MASK_BITS))

    whole = types.int64
    return whole(types.int16[::1], whole, whole, types.UniTuple(whole, 3), whole), generate


@intrinsic
def _list_byte(_typing: Any, byte: Any, first: Any, places: Any, count: Any) -> Any:
    """Write `first` + each set bit's position into `places` from `count` on, and return how many."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        whole, pattern = ir.IntType(32), arguments[0]
        row = ir.VectorType(whole, LANES)
        listed = [sorted(range(LANES), key=lambda lane: ~case >> lane & 1) for case in range(1 << LANES)]
        rows = ir.Constant(ir.ArrayType(row, len(listed)), [ir.Constant(row, lanes) for lanes in listed])
        table = builder.module.globals.get("lanes") or cgutils.global_constant(builder, "lanes", rows)
        found = builder.load(builder.gep(table, [pattern.type(0), pattern]), align=4)
        found = builder.add(found, _repeated(builder, builder.trunc(arguments[1], whole), LANES))
        data = context.make_array(types.int32[::1])(context, builder, arguments[2]).data
        builder.store(found, builder.bitcast(builder.gep(data, [arguments[3]]), row.as_pointer()), align=4)
        return builder.ctpop(pattern)

    return types.int64(types.int64, types.intp, types.int32[::1], types.intp), generate


@inline_kernel
def list_lowest_bits(word: int, count: int, first: int, places: Ints, at: int) -> int:
    """Write `first` + the positions of the lowest `count` set bits from `at` on, and return the other bits.

    It has no branch, so it writes that many places even if fewer bits are set.
    """
    for place in range(count):
        places[np.uint64(at + place)] = first + lowest_bit(np.uint64(word | -1 << 63))
        word &= word - 1
    return word


@inline_kernel
def list_bits(words: Ints, count: int, first: int, places: Ints) -> int:
    """Write `first` + the position of each set bit of `count` words into the int32 `places`; return how many.

    It may write LANES more. Flags are best gathered into words first: where a store's address has to wait
    for a long calculation, some processors make every later load wait too.
    """
    listed = 0
    for k in range(count):
        word = words[k]
        if count_bits(word) <= _FEW_BITS:
            list_lowest_bits(word, _FEW_BITS, first + k * MASK_BITS, places, listed)
            listed += count_bits(word)
            continue
        for shift in range(0, MASK_BITS, LANES):
            listed += _list_byte(word >> shift & 255, first + k * MASK_BITS + shift, places, listed)
    return listed


@intrinsic
def transpose_lanes(_typing: Any, source: Any, start: Any, target: Any, place: Any, stride: Any) -> Any:
    """Copy a square of LANES × LANES values, so that its column k starts at target[place + k · stride]."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        square = builder.load(
            _vector_at(context, builder, arguments[0], arguments[1], LANES * LANES), align=8
        )
        into, place, stride = arguments[2:]
        for k in range(LANES):
            picks = ir.Constant(ir.VectorType(ir.IntType(32), LANES), list(range(k, LANES * LANES, LANES)))
            at = builder.add(place, builder.mul(stride, stride.type(k)))
            column = builder.shuffle_vector(square, square, picks)
            builder.store(column, _vector_at(context, builder, into, at, LANES), align=8)
        return context.get_dummy_value()

    place_in = types.float64[::1], types.intp
    return types.void(*place_in, *place_in, types.intp), generate


@intrinsic(prefer_literal=True)
def stack_floats(_typing: Any, count: Any) -> Any:
    """An empty array of a constant length, which lasts only until the calling kernel returns."""

    def generate(context: Any, builder: Any, signature: Any, _arguments: Any) -> Any:
        memory = cgutils.alloca_once(builder, ir.DoubleType(), count.literal_value)
        memory.align = 8 * LANES
        array = context.make_array(signature.return_type)(context, builder)
        length, stride = (context.get_constant(types.intp, value) for value in (count.literal_value, 8))
        context.populate_array(array, data=memory, shape=[length], strides=[stride], itemsize=8, meminfo=None)
        return array._getvalue()

    return types.float64[::1](count), generate


@intrinsic
def lowest_bit(_typing: Any, bits: Any) -> Any:
    """The position of the lowest set bit of a uint64 that is not zero."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(types.uint64), generate


@intrinsic
def count_bits(_typing: Any, bits: Any) -> Any:
    """How many bits of an int64 are set."""
    return types.int64(types.int64), lambda _context, builder, _signature, given: builder.ctpop(given[0])
