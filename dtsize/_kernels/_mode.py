"""A first proposal for one study: the posterior mode and curvature, by Fisher scoring."""

import math

from dtsize._helpers import Floats
from dtsize._kernels import _layout as layout
from dtsize._kernels._jit import bare_helper, keep_apart, keep_small
from dtsize._kernels._layout import COORDINATES, DENSITY, LIKELIHOOD, LOGIT_DENSITY, TARGET, Machine
from dtsize._kernels._machine import run
from dtsize._kernels._proposal import factor, short_dot

_MOST_STEPS = 70
_SHORTER = 10  # Halvings of a move that failed.
_FIRST_SUBJECTS = 300.0  # The likelihood starts out as weak as this many subjects', and is then raised.


@bare_helper
def _score(
    machine: Machine, shapes: Floats, totals: Floats, power: float, steps: Floats, out: Floats
) -> None:
    """Put the information matrix in `out` and the gradient in its last row, by finite differences.

    Lane 0 holds the point, and lane 1 + i the point moved along coordinate i. The prior is that of the
    logits, whose mode is never on a boundary. The matrix is stored back to front, which makes the
    inverse of its Cholesky factor a lower-triangular scale.
    """
    keep_small()
    rows, size = machine.rows, machine.size
    slope = out[size + 1]
    if len(machine.work):
        machine.weigh(machine.counts, rows, size, size + 1, machine.work, machine.cells, True)
    for i in range(size + 1):
        for j in range(size):
            out[i, j] = 0.0
    for term in range(size + len(totals)):
        row = rows[COORDINATES + 2 * size + term] if term < size else machine.cells[term - size]
        if term < size:
            theta = rows[COORDINATES + size + term, 0]
            a, b = shapes[0, term], shapes[1, term]
            first, second = a - (a + b) * theta, 0.5 * ((a + b) * theta * (1 - theta) + a * b / (a + b))
        elif row[0] > 0:
            count, expected = machine.counts[term - size], totals[term - size] * row[0]
            first = power * (count - expected) / row[0]
            second = power * (count if count > expected else expected) / (row[0] * row[0])
        else:
            continue
        for i in range(size):
            slope[i] = (row[size - i] - row[0]) / steps[size - 1 - i]
            out[size, i] += first * slope[i]
            for j in range(i + 1):
                out[i, j] += second * slope[i] * slope[j]


@bare_helper
def _use_curvature(machine: Machine, region: int, out: Floats, spare: Floats) -> None:
    """Replace `_score`'s matrix by the observed information, with as little of the old as keeps it definite.

    Groups taken one by one have no expected counts, so that matrix is their gradients' outer product. It is
    far too large away from the mode, and noisy if the groups are few. `spare` has the shape of `out`.
    """
    keep_small()
    rows, size = machine.rows, machine.size
    steps, lanes = spare[size], (size + 1) * (size + 2) // 2
    if lanes > layout.LANES:
        return
    for i in range(size):
        steps[i] = 0.05 / math.sqrt(out[i, i])
        for lane in range((lanes + 7) // 8 * 8):
            rows[COORDINATES + size - 1 - i, lane] = rows[COORDINATES + size - 1 - i, 0]
    lane = 1 + size  # Lane 1 + i moves along i, and the later lanes along each pair.
    for i in range(size):
        rows[COORDINATES + size - 1 - i, 1 + i] += steps[i]
        for j in range(i + 1):
            rows[COORDINATES + size - 1 - i, lane] += steps[i]
            rows[COORDINATES + size - 1 - j, lane] += steps[j]
            lane += 1
    run(machine, region, (lanes + 7) // 8 * 8, layout.POSTERIOR | layout.LOGITS)
    height = rows[TARGET]
    for lane in range(lanes):
        height[lane] = rows[LOGIT_DENSITY, lane] + rows[LIKELIHOOD, lane] + rows[DENSITY, lane] * 0

    old = 1e-6
    while old < 1.5:
        for final in range(2):
            lane, matrix = 1 + size, out if final else spare
            for i in range(size):
                for j in range(i + 1):
                    bend = height[1 + i] + height[1 + j] - height[lane] - height[0]
                    matrix[i, j] = bend / (steps[i] * steps[j]) + (1 + final) * old * out[i, j]
                    lane += 1
            if final:
                return
            factor(spare, size)
            definite = True
            for i in range(size):
                definite &= spare[i, i] ** 2 > 1e-9 * out[i, i]
            if not definite:
                break
        old *= 10


@bare_helper
def _highest(machine: Machine, region: int, power: float, lanes: int) -> tuple[int, float]:
    """The lane whose point is highest, and its height."""
    keep_small()
    keep_apart()
    rows, best, top = machine.rows, 0, -math.inf
    run(machine, region, lanes, layout.POSTERIOR | layout.LOGITS)
    for lane in range(lanes):
        height = rows[DENSITY, lane] * 0 + rows[LOGIT_DENSITY, lane] + power * rows[LIKELIHOOD, lane]
        if height > top:
            best, top = lane, height
    return best, top


@bare_helper
def _detour(machine: Machine, region: int, power: float, proposal: Floats, move: Floats) -> float:
    """Replace a move that failed by the best of some others, and return the height that it reaches.

    They are shorter moves, and those that are best with one coordinate held. A region's edge is mostly a
    coordinate's zero, and a climb that could not slide along it would stop far too low.
    """
    keep_small()
    rows, size = machine.rows, machine.size
    for i in range(size):
        row, length = rows[COORDINATES + i], 1.0
        for lane in range(_SHORTER):
            length *= 0.5
            row[lane] = proposal[size, i] + length * move[i]
        for held in range(size):
            covariance = short_dot(proposal[i], proposal[held], min(i, held) + 1)
            slide = move[i] - move[held] * covariance / short_dot(proposal[held], proposal[held], held + 1)
            row[_SHORTER + 2 * held] = proposal[size, i] + slide
            row[_SHORTER + 2 * held + 1] = proposal[size, i] + 0.3 * slide
    best, top = _highest(machine, region, power, _SHORTER + 2 * size)
    for i in range(size):
        move[i] = rows[COORDINATES + i, best] - proposal[size, i]
    return top


@bare_helper
def find_mode(
    machine: Machine,
    region: int,
    starts: Floats,
    shapes: Floats,
    totals: Floats,
    work: Floats,
    spare: Floats,
    proposal: Floats,
) -> tuple[float, float, float]:
    """Set the proposal, climbing from the best of some prior draws.

    Returns Laplace's log evidence (NaN if the climb did not finish), the proposal's log determinant,
    and the log likelihood at the mode.
    """
    keep_small()
    keep_apart()
    rows, size = machine.rows, machine.size
    centre, move, steps = proposal[size], work[size + 2], work[size + 3]
    power = min(1.0, _FIRST_SUBJECTS / (totals[0] + 1e-9))
    choices = starts.shape[1] - 1
    for i in range(size):
        for lane in range(choices):
            rows[COORDINATES + i, lane] = starts[i, lane]
    best, top = _highest(machine, region, power, choices)
    if top == -math.inf:
        return -math.inf, 0.0, -math.inf
    for i in range(size):
        centre[i], move[i], steps[i] = starts[i, best], 0.0, 1e-7 * starts[i, choices]

    top, length = -math.inf, 1.0
    evidence, log_determinant, likelihood = math.nan, 0.0, -math.inf
    for _ in range(_MOST_STEPS):
        for i in range(size):
            for lane in range(size + 1):
                rows[COORDINATES + i, lane] = centre[i] + length * move[i]
            rows[COORDINATES + i, i + 1] += steps[i]
        run(machine, region, (size + 8) // 8 * 8, layout.POSTERIOR | layout.LOGITS)
        height = rows[LOGIT_DENSITY, 0] + power * rows[LIKELIHOOD, 0]
        for lane in range(size + 1):
            height += rows[DENSITY, lane] * 0  # NaN outside the region.
        if not height > top - 1e-3:
            if top == -math.inf:
                break
            gain = _detour(machine, region, power, proposal, move) - top
            if not gain > 0.02 + (power < 1):  # Against a wall: this is as high as it gets.
                length = 0.0
            top = -math.inf
            continue

        _score(machine, shapes, totals, power, steps, work)
        if len(machine.work) and totals[0] == 0 and power == 1:
            _use_curvature(machine, region, work, spare)
        for i in range(size):
            centre[i] += length * move[i]
            steps[i] = 1e-5 / math.sqrt(work[size - 1 - i, size - 1 - i])
        log_determinant = -factor(work, size)
        gradient = work[size]
        for i in range(size):
            gradient[i] = (gradient[i] - short_dot(work[i], gradient, i)) / work[i, i]
        decrement = short_dot(gradient, gradient, size)
        for i in range(size):
            move[i] = 0.0
            for j in range(i + 1):
                rest = 1.0 if i == j else 0.0
                for k in range(j, i):
                    rest -= work[size - 1 - k, size - 1 - i] * proposal[k, j]
                proposal[i, j] = rest / work[size - 1 - i, size - 1 - i]
                move[i] += proposal[i, j] * gradient[size - 1 - j]
        likelihood = rows[LIKELIHOOD, 0]
        arrived = length == 0 or decrement < (0.5 if power == 1 else 4.0)
        if arrived and power == 1:
            evidence = rows[DENSITY, 0] + likelihood + log_determinant
            break
        if arrived:
            power = min(1.0, 50 * power)
            for i in range(size):
                move[i] = 0.0
            top = -math.inf
        else:
            top = height
        length = 1.0
    return evidence, log_determinant, likelihood
