"""Logarithm, exponential and random numbers that LLVM can inline and vectorise.

numba's own `log` and `exp` are library calls, which stop a loop from being vectorised.
"""

import numpy as np
from numpy.typing import NDArray

from dtsize._kernels._jit import inline_helper
from dtsize._kernels._vectors import Vector, add_bits, keep_bits, shift_down, shift_up, where

Random = NDArray[np.uint64]  # One word of state.

LN2 = 0.6931471805599453
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_SQRT_HALF, _ONE, _TWO_TO_52 = 0x3FE6A09E667F3BCD, 0x3FF0000000000000, 0x4330000000000000  # As bits.
_MANTISSA_BITS = 52
_ROUNDER = 1.5 * 2.0**52 + 1023  # Adding it leaves the biased, rounded exponent in the low bits.


@inline_helper
def split(x: Vector) -> tuple[Vector, Vector]:
    """m and e such that a positive x is m × 2ᵉ, with m from √½ to √2."""
    bits = add_bits(x, _ONE - _SQRT_HALF)
    exponent = add_bits(shift_down(bits, _MANTISSA_BITS), _TWO_TO_52) - (2.0**52 + 1023)
    return add_bits(keep_bits(bits, (1 << _MANTISSA_BITS) - 1), _SQRT_HALF), exponent


@inline_helper
def _twice_atanh(s: Vector) -> Vector:
    """For s up to 0.172 in size, to 1e-15. The coefficients are Chebyshev's, not Taylor's."""
    z = s * s
    tail = 0.22222862476849542 + z * (0.18140185202493248 + z * 0.166219470901774)
    return s * (2 + z * (0.6666666666666208 + z * (0.400000000112122 + z * (0.2857142413651635 + z * tail))))


@inline_helper
def log_near_one(x: Vector) -> Vector:
    """The logarithm of x from √½ to √2."""
    return _twice_atanh((x - 1.0) / (x + 1.0))


@inline_helper
def log_of_major(x: Vector) -> Vector:
    """The logarithm of x from ½ to 1."""
    return _twice_atanh((x - 0.5**0.5) / (x + 0.5**0.5)) - 0.5 * LN2


@inline_helper
def log(x: Vector) -> Vector:
    """The logarithm of a positive x, to about 1e-15."""
    mantissa, exponent = split(x)
    return exponent * LN2 + log_near_one(mantissa)


@inline_helper
def exp(x: Vector) -> Vector:
    """The exponential of x up to 700, to about 1e-14; 0 for NaN and for anything below −700."""
    shifted = x * (1 / LN2) + _ROUNDER
    k = shifted - _ROUNDER
    r = x - k * _LN2_HIGH - k * _LN2_LOW
    w = r * r
    even = 1 + w * (1 / 2 + w * (1 / 24 + w * (1 / 720 + w * (1 / 40320 + w * (1 / 3628800)))))
    odd = 1 + w * (1 / 6 + w * (1 / 120 + w * (1 / 5040 + w * (1 / 362880 + w * (1 / 39916800)))))
    return where(x > -700.0, (even + r * odd) * shift_up(shifted, _MANTISSA_BITS), 0.0)


@inline_helper
def uniform(random: Random) -> float:
    """The next number of a SplitMix64 stream, strictly between 0 and 1."""
    z = random[0] + np.uint64(0x9E3779B97F4A7C15)
    random[0] = z
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(12)) + 0.5) * 2.0**-52
