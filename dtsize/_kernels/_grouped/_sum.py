"""The likelihood of small groups, summed exactly.

At prevalence p a group's likelihood is a product of factors d p + h (1 − p), one for each specimen. Start
from the Beta's moments E[pʲ (1 − p)ᵐ⁻ʲ], j = 0 … m. Taking in a factor blends each with its neighbour and
leaves one fewer, and the last one left is the mean of the product. Every term is positive, so nothing
cancels, whatever the Beta's shapes. Sorted groups share their first factors, which are the costly ones.
"""

import math

from dtsize._helpers import Floats
from dtsize._kernels._elementary import log
from dtsize._kernels._grouped._layout import DEGREE, HOME, LARGE, PATTERNS, POOL, POPULATIONS, STEPS
from dtsize._kernels._jit import bare_helper, inline_helper, keep_apart, keep_small
from dtsize._kernels._vectors import Vector, filled, load, store, where

#: What the sum is multiplied by, since the chance of a long run of results could underflow.
_HEADROOM = 2.0**100


@inline_helper
def _moments(mean: Vector, step: Vector, degree: int, rows: Floats) -> None:
    """Put the moments in the first rows. `step` is the ICC."""
    ill, well = mean * (1 - step), (1 - mean) * (1 - step)
    product, scale = filled(1.0), filled(1.0)
    for j in range(degree):
        store(rows[j], 0, product)
        product, scale = product * (ill + j * step), scale * (1 + (j - 1) * step)
    store(rows[degree], 0, product)
    product = _HEADROOM / scale
    for j in range(degree + 1):
        store(rows[degree - j], 0, load(rows[degree - j], 0) * product)
        product *= well + j * step


@inline_helper
def _pooled_moments(mean: Vector, step: Vector, pool: int, degree: int, rows: Floats) -> None:
    """The same for the chance that a pool is diseased, by differences of the chances that all are healthy.

    Each difference doubles the rounding error, so the degree must be small.
    """
    well, chance = (1 - mean) * (1 - step), filled(_HEADROOM)
    for pools in range(degree + 1):
        store(rows[degree - pools], 0, chance)
        for subject in range(pools * pool, (pools + 1) * pool if pools < degree else 0):
            chance *= (well + subject * step) / (1 + (subject - 1) * step)
    for done in range(degree):
        for row in range(degree, done, -1):
            difference = load(rows[row], 0) - load(rows[row - 1], 0)
            store(rows[row], 0, where(difference > 0, difference, 0.0))


@inline_helper
def _blend(ill: Vector, well: Vector, source: Floats, out: Floats, left: int, twice: bool) -> None:
    """Take in one factor, or two, where `left` are still to come. The rows of `out` may be the source's."""
    lower = load(source[0], 0)
    if twice:
        upper = load(source[1], 0)
        once, lower = ill * upper + well * lower, upper
        for row in range(left - 1):
            upper = load(source[row + 2], 0)
            following = ill * upper + well * lower
            store(out[row], 0, ill * following + well * once)
            once, lower = following, upper
    else:
        for row in range(left):
            upper = load(source[row + 1], 0)
            store(out[row], 0, ill * upper + well * lower)
            lower = upper


@bare_helper
def sum_groups(study: Floats, kinds: int, inputs: Floats, start: int, work: Floats, out: Floats) -> None:
    """Put each small kind's log likelihood in its row of `out`, for the vector of lanes from `start`.

    `work` holds the moments, and then what is left of them after each level of steps.
    """
    keep_small()
    keep_apart()
    patterns, degree = int(study[PATTERNS]), int(study[DEGREE])
    fields, home = patterns + STEPS + 1, -1
    for kind in range(kinds):
        record = kinds + kind * fields
        if study[record + LARGE] != 0:
            continue
        shared = home == study[record + HOME]
        if not shared:
            home = int(study[record + HOME])
            mean = load(inputs[2 * patterns + home], start)
            icc = load(inputs[2 * patterns + int(study[POPULATIONS]) + home], start)
            icc = where(icc < 1 - 1e-12, icc, 1 - 1e-12)
            if study[POOL] == 1:
                _moments(mean, icc, degree, work)
            else:
                _pooled_moments(mean, icc, int(study[POOL]), degree, work)
        state, left = 0, degree
        for level in range(patterns + 1):
            if left == 0:
                break
            steps, own = int(study[record + STEPS + level]), (level + 1) * (degree + 1)
            done = int(study[record - fields + STEPS + level]) if shared else 0
            shared = shared and done == steps
            if done:
                state, left = own, left - done
            pattern = int(study[DEGREE - patterns + max(level - 1, 0)])
            ill, well = load(inputs[pattern], start), load(inputs[patterns + pattern], start)
            if level == 1:  # A specimen that is not there.
                ill = well = filled(1.0)
            for step in range(done, steps, 2):
                twice = step + 1 < steps
                _blend(ill, well, work[state:], work[own:], left, twice)
                state, left = own, left - 1 - twice
        total = load(work[state], 0)
        store(out[kind], start, log(where(total > 1e-300, total, 1e-300)) - math.log(_HEADROOM))
