"""Vector instructions that numba has no name for.

They are written in LLVM's own language, which it turns into AVX, NEON or plain instructions,
whichever the computer has. A mask is a uint64 whose bit k stands for element `start + k`.
Arrays are contiguous, and nothing here checks their bounds.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

_WORD, _SHORT = ir.IntType(64), ir.IntType(16)
_EIGHT, _PLACES = ir.VectorType(ir.DoubleType(), 8), ir.VectorType(_SHORT, 8)

# For each byte, the places of its set bits, followed by those of the others.
_BYTES = np.arange(256)[:, None] >> np.arange(8) & 1
_SET_BITS = np.argsort(-_BYTES, kind="stable").astype(np.uint16)


def _address(context: Any, builder: Any, array: tuple[Any, Any], index: Any, kind: Any) -> Any:
    data = context.make_array(array[0])(context, builder, array[1]).data
    return builder.bitcast(builder.gep(data, [index]), kind.as_pointer())


def _load(context: Any, builder: Any, array: tuple[Any, Any], index: Any, kind: Any) -> Any:
    return builder.load(_address(context, builder, array, index, kind), align=2, typ=kind)


def _compare(typing: Any, values: Any, start: Any, lag: Any) -> Any:
    """Masks of where `values[i + lag]` is above `values[i]`, and where below. NaN sets both."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, masks = (values, arguments[0]), [_WORD(0), _WORD(0)]
        for lane in range(0, 64, 8):
            here = builder.add(arguments[1], _WORD(lane))
            earlier = _load(context, builder, array, here, _EIGHT)
            later = _load(context, builder, array, builder.add(here, arguments[2]), _EIGHT)
            for k, operator in enumerate("><"):
                flags = builder.fcmp_unordered(operator, later, earlier)
                bits = builder.zext(builder.bitcast(flags, ir.IntType(8)), _WORD)
                masks[k] = builder.or_(masks[k], builder.shl(bits, _WORD(lane)))
        return context.make_tuple(builder, signature.return_type, masks)

    return types.UniTuple(types.uint64, 2)(values, types.int64, types.int64), build


def _list_bits(typing: Any, places: Any, size: Any, start: Any, mask: Any) -> Any:
    """Append the places of a mask's set bits to the uint16 `places[:size]`; return the new size.

    Up to eight elements after that are overwritten too.
    """

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, size, start, mask = arguments
        kind = types.Array(types.uint16, 2, "C", readonly=True)
        table = kind, context.make_constant_array(builder, kind, _SET_BITS)
        base = _PLACES(ir.Undefined)
        for lane in range(8):
            base = builder.insert_element(base, builder.trunc(start, _SHORT), _SHORT(lane))
        for shift in range(0, 64, 8):
            byte = builder.and_(builder.lshr(mask, _WORD(shift)), _WORD(255))
            row = _load(context, builder, table, builder.mul(byte, _WORD(8)), _PLACES)
            address = _address(context, builder, (places, array), size, _PLACES)
            builder.store(builder.add(row, base), address, align=2)
            base = builder.add(base, _PLACES([8] * 8))
            size = builder.add(size, builder.ctpop(byte))
        return size

    return types.int64(places, types.int64, types.int64, types.uint64), build


compare = intrinsic(_compare)
list_bits = intrinsic(_list_bits)
