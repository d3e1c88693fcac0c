"""The multinomial log likelihood of a row of draws.

A logarithm costs as much as a dozen products. So where cells are many and counts small, the likelihood
itself is built by repeated squaring, for all the cells at once, and takes one logarithm. Its exponent is kept
apart from its mantissa, since it would underflow.
"""

import math

from dtsize._helpers import Floats, Ints
from dtsize._kernels._elementary import LN2, log, log_near_one, split
from dtsize._kernels._jit import bare_kernel, keep_apart, keep_small
from dtsize._kernels._vectors import WIDTH, filled, load, store, where

# A plan is a list of cells to multiply by, and of these steps.
_SQUARE, _RESCALE, _END = -1, -2, -3
_FACTORS = 8  # Between rescalings. So many chances have a product under 1e-300 only if one is absurd.
_STEPS_A_LOG = 11


def plan_length(cells: int) -> int:
    """The room that a plan needs, whatever the counts."""
    return 80 * (cells + 2)


@bare_kernel
def plan_product(counts: Floats, plan: Ints) -> None:
    """Plan the product for these counts. The plan is empty if a logarithm for each cell is quicker."""
    keep_small()
    keep_apart()
    every, seen, bit, steps, depth = 0, 0, 0, 0, 0
    for count in counts:
        every, seen = every | int(count), seen + (count > 0)
    while every >> bit:
        bit += 1
    while bit:
        bit -= 1
        for cell in range(len(counts)):
            if int(counts[cell]) >> bit & 1:
                if depth >= _FACTORS:
                    plan[steps] = _RESCALE
                    steps, depth = steps + 1, 0
                plan[steps] = cell
                steps, depth = steps + 1, depth + 1
        if 2 * depth > _FACTORS or not bit:
            plan[steps] = _RESCALE
            steps, depth = steps + 1, 0
        if bit:
            plan[steps] = _SQUARE
            steps, depth = steps + 1, 2 * depth
    plan[steps if steps < _STEPS_A_LOG * (seen - 0.5) else 0] = _END


@bare_kernel
def weigh_cells(chances: Floats, counts: Floats, plan: Ints, out: Floats, lanes: int) -> None:
    """Put Σ count × log chance in `out`. The chances are a row for each cell."""
    keep_small()
    keep_apart()
    for i in range(0, lanes, WIDTH):
        total = filled(0.0)
        if plan[0] == _END:
            for cell in range(len(counts)):
                if counts[cell] > 0:
                    chance = load(chances[cell], i)
                    total = where(chance > 0, total + counts[cell] * log(chance), -math.inf)
        else:
            mantissa, exponent = filled(1.0), total
            for step in plan:
                if step >= 0:
                    mantissa *= load(chances[step], i)
                elif step == _SQUARE:
                    mantissa, exponent = mantissa * mantissa, exponent + exponent
                elif step == _RESCALE:
                    positive = mantissa > 1e-300
                    mantissa, more = split(mantissa)
                    exponent = where(positive, exponent + more, -math.inf)
                else:
                    break
            total = LN2 * exponent + log_near_one(mantissa)
        store(out, i, total)
