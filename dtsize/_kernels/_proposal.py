"""Student-t proposals: fitting one to weighted points, and drawing from it.

A proposal is a square array with extra rows: a lower-triangular scale, then the centre, then any scratch.
"""

import math

from dtsize._helpers import Floats
from dtsize._kernels._elementary import Random, exp, uniform
from dtsize._kernels._jit import bare_helper, keep_apart, keep_small, summing_helper
from dtsize._kernels._layout import COORDINATES
from dtsize._kernels._vectors import WIDTH, filled, load, store


@summing_helper
def centred_sum(w: Floats, a: Floats, b: Floats, mean_a: float, mean_b: float, count: int) -> float:
    """Σ w (a − mean_a)(b − mean_b)."""
    keep_apart()
    total = 0.0
    for i in range(count):
        total += w[i] * (a[i] - mean_a) * (b[i] - mean_b)
    return total


@summing_helper
def dot(a: Floats, b: Floats, count: int) -> float:
    """Σ a b."""
    keep_apart()
    total = 0.0
    for i in range(count):
        total += a[i] * b[i]
    return total


@summing_helper
def total_of(a: Floats, count: int) -> float:
    """Σ a."""
    keep_apart()
    total = 0.0
    for i in range(count):
        total += a[i]
    return total


@bare_helper
def short_dot(a: Floats, b: Floats, count: int) -> float:
    """`dot` for a few terms, where vector code would only be slow to compile."""
    keep_small()
    total = 0.0
    for i in range(count):
        total += a[i] * b[i]
    return total


@bare_helper
def copy(source: Floats, out: Floats, count: int) -> None:
    """Copy the start of one row to another."""
    keep_apart()
    for i in range(count):
        out[i] = source[i]


@bare_helper
def largest(a: Floats, count: int) -> float:
    """The largest value that is not NaN."""
    keep_small()
    top = -math.inf
    for i in range(count):
        top = a[i] if a[i] > top else top
    return top


@bare_helper
def to_weights(logs: Floats, top: float, power: float, weights: Floats, count: int) -> float:
    """Set weights to exp(power (logs − top)), and return their effective number."""
    keep_small()
    keep_apart()
    for i in range(0, count, WIDTH):
        store(weights, i, exp(power * (load(logs, i) - top)))
    total = total_of(weights, count)
    return total * total / dot(weights, weights, count) if total > 0 else 0.0


@bare_helper
def factor(matrix: Floats, size: int) -> float:
    """Replace a covariance's lower triangle by its Cholesky factor, and return its log determinant."""
    keep_small()
    keep_apart()
    log_determinant = 0.0
    for j in range(size):
        for i in range(j, size):
            rest = matrix[i, j] - short_dot(matrix[i], matrix[j], j)
            if i > j:
                matrix[i, j] = rest / matrix[j, j]
            else:
                floor = 1e-14 * matrix[j, j] + 1e-280
                matrix[j, j] = math.sqrt(rest if rest > floor else floor)
                log_determinant += math.log(matrix[j, j])
    return log_determinant


@bare_helper
def refit(points: Floats, first: int, weights: Floats, count: int, keep: float, proposal: Floats) -> float:
    """Move a proposal to the moments of weighted points (rows from `first`), keeping a share of the old.

    Returns the log determinant of the new scale.
    """
    keep_small()
    keep_apart()
    size = proposal.shape[1]
    scale = (1 - keep) / total_of(weights, count)
    centre = proposal[size]
    for i in range(size):
        centre[i] = keep * centre[i] + scale * dot(weights, points[first + i], count)
    for up in range(size):  # Bottom up and right to left, so that the old factor is read before it is lost.
        i = size - 1 - up
        for left in range(i + 1):
            j = i - left
            spread = centred_sum(weights, points[first + i], points[first + j], centre[i], centre[j], count)
            proposal[i, j] = keep * short_dot(proposal[i], proposal[j], j + 1) + scale * spread
    return factor(proposal, size)


@bare_helper
def draw(proposal: Floats, bank: Floats, start: int, variant: int, rows: Floats, lanes: int) -> None:
    """Fill the coordinate rows from consecutive standard draws in the bank.

    `variant` flips and rotates the bank's axes, so that studies do not share one sampling error.
    """
    keep_small()
    keep_apart()
    size = proposal.shape[1]
    turn = (variant >> 40) % size
    for lane in range(0, lanes, WIDTH):
        for j in range(size):
            source = bank[j + turn - (size if j + turn >= size else 0)]
            store(rows[COORDINATES + j], lane, (2.0 * (variant >> j & 1) - 1) * load(source, start + lane))
        for i in range(size - 1, -1, -1):  # Upwards, so that each row is read before it is replaced.
            total = filled(proposal[size, i])
            for j in range(i + 1):
                total += proposal[i, j] * load(rows[COORDINATES + j], lane)
            store(rows[COORDINATES + i], lane, total)


@bare_helper
def pick(random: Random, options: int) -> int:
    """A random whole number below `options`."""
    return int(uniform(random) * options)
