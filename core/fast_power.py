"""Raising many numbers to one power, which is most of the work of summing damage.

NumPy calls the C library for each number. These loops hold no call and no branch, so the compiler
runs them on several numbers at once. Measured on 100,000 numbers, that is about twice as fast as
NumPy for the exponent 5.3, and nine times for 5.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from rigbench.core.arrays import Floats
from rigbench.core.jit import kernel

# log2((1 + s) / (1 - s)) / s as a series in s^2, and 2^f as a series in f; highest term first.
_LOG2 = tuple(2 / math.log(2) / (2 * k + 1) for k in reversed(range(9)))
_EXP2 = tuple(math.log(2) ** k / math.factorial(k) for k in reversed(range(12)))
_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
_ROUNDER = 1.5 * 2.0**52  # a sum with it holds the nearest whole number in its lowest bits
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))
_SMALLEST = float(np.finfo(np.float64).tiny)


def power(values: Floats, exponent: float) -> Floats:
    """`values ** exponent`, to 13 digits.

    Args:
        values: Zero or more, in an array of any shape.
        exponent: Above zero.
    """
    flat = np.require(values, np.float64, ["C", "A", "W"]).reshape(-1)
    result = np.empty_like(flat)
    power_into(flat, float(exponent), result)
    return result.reshape(np.shape(values))


@kernel
def power_into(values: Floats, exponent: float, result: Floats) -> None:
    """As `power`. Whole exponents go by multiplication, so small whole numbers stay exact.

    Args:
        values: Zero or more, in one dimension.
        exponent: Above zero.
        result: Another array of the same length, which is overwritten.
    """
    whole = int(min(exponent, 15.0))
    if exponent == whole:
        for i in range(len(values)):
            x = values[i]
            x2 = x * x
            x4 = x2 * x2
            low = (x if whole & 1 else 1.0) * (x2 if whole & 2 else 1.0)
            result[i] = low * (x4 if whole & 4 else 1.0) * (x4 * x4 if whole & 8 else 1.0)
        return
    for i in range(len(values)):  # x = 2^e m, with m between sqrt(1/2) and sqrt(2)
        bits = np.float64(values[i]).view(np.int64)
        e = ((bits - _ROOT_HALF + (1024 << 52)) >> 52 & 4095) - 1024
        m = np.int64(bits - (e << 52)).view(np.float64)
        s = (m - 1) / (m + 1)
        series = _LOG2[0]
        for k in range(1, len(_LOG2)):
            series = _multiply_add(series, s * s, _LOG2[k])
        e_float = np.int64(e + _ROUNDER_BITS).view(np.float64) - _ROUNDER
        result[i] = exponent * _multiply_add(series, s, e_float)
    for i in range(len(values)):  # 2^y = 2^n 2^f, with f between -1/2 and 1/2
        x, y = values[i], result[i]
        y = y if y > -1023.0 else -1023.0  # there 2^n has the bits of zero
        y = y if y < 1024.0 else 1024.0  # and there of infinity
        n = y + _ROUNDER
        series = _EXP2[0]
        for k in range(1, len(_EXP2)):
            series = _multiply_add(series, y - (n - _ROUNDER), _EXP2[k])
        raised = series * np.int64((np.float64(n).view(np.int64) + 1023) << 52).view(np.float64)
        result[i] = raised if (x >= _SMALLEST) & (x < np.inf) else x


def _typed_multiply_add(context: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c, in one instruction where the processor has it."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        product = builder.fmul(arguments[0], arguments[1], flags=["contract"])
        return builder.fadd(product, arguments[2], flags=["contract"])

    return types.float64(types.float64, types.float64, types.float64), build


_multiply_add = intrinsic(_typed_multiply_add)
