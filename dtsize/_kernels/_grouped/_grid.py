"""The likelihood of a population's large groups, by quadrature at prevalences that they all share.

The logs of the patterns' chances and of the prior are then taken once, and a group costs a weighted sum at
each node. Its integrand is a sum, with positive terms, of Beta densities whose shapes add up to the group's
size plus the prior's. So one grid serves any data, if it serves every such Beta. Nodes that are even in
arcsin √p do, to 1e-6, when they thin out faster than exponentially towards 0 and 1.
"""

import math

import numpy as np

from dtsize._helpers import Floats
from dtsize._kernels._elementary import exp, log
from dtsize._kernels._grouped import _layout as layout
from dtsize._kernels._grouped._layout import DEGREE, HOME, PATTERNS, POOL, POPULATIONS, STEPS
from dtsize._kernels._jit import bare_helper, inline_helper, keep_apart, keep_small
from dtsize._kernels._vectors import WIDTH, Vector, anywhere, filled, load, store, where

_SPACING = 1.15  # In standard deviations of the narrowest Beta.
_TAIL_STEP = 0.4
_SHOULDER = 6  # Nodes at each end that are beyond the even ones.
_TAIL = 60  # Nodes beyond those, so near to 0 or 1 that only the prior tells them apart.
_STRIDE = 4  # Each group is first tried at every so many nodes, to find those that matter.
_NEGLIGIBLE = 16.0
_NODES_A_GROUP = 80  # For which a group costs as much as with nodes of its own.
_LEAST_SHAPE = 1e-9


def _nodes(even: int) -> Floats:
    """Half a grid: the logs of p, of 1 − p and of the weight for logit p; then p and 1 − p themselves."""
    span, steps = even * _TAIL_STEP, _TAIL_STEP * np.arange(-_SHOULDER - _TAIL, even // 2 + 1)
    left, right = np.exp(-steps - 1), np.exp(steps - span - 1)
    x = steps - left + right
    # The angle is x, scaled, and bent smoothly to stay between 0 and a right angle.
    near = np.maximum(x, -40)
    bent = np.logaddexp(0, near) - np.logaddexp(0, near - span)
    log_angle = np.log(math.pi / 2 / span * bent) + (x - near)
    angle = np.exp(log_angle)
    log_sine, log_cosine = log_angle + np.log(np.sinc(angle / math.pi)), np.log(np.cos(angle))
    slope = np.log1p(left + right) - np.logaddexp(0, -x) - np.logaddexp(0, x - span)
    logs = np.column_stack([2 * log_sine, 2 * log_cosine])
    return np.column_stack([logs, slope - log_sine - log_cosine, np.exp(logs)])


_EVEN = np.array([24, 28, 32, 36, 44, 52, 64, 76, 92, 112, 136, 168, 208, 256, 320, 400])
_HALVES = np.concatenate([_nodes(even) for even in _EVEN])
_FIRSTS = np.cumsum([0, *(_SHOULDER + _TAIL + even // 2 + 1 for even in _EVEN)])
assert _EVEN[-1] + 2 * _SHOULDER + 3 == layout.MOST_NODES


@bare_helper
def grid_for(subjects: float, groups: int, mean: Floats, icc: Floats, lanes: int) -> int:
    """The coarsest grid for groups of up to so many subjects; −1 if they are better off without one."""
    keep_small()
    least = 1.0
    for lane in range(lanes):
        least = min(least, icc[lane] if 0 < mean[lane] < 1 else 0.0)
    needed = math.pi / _SPACING * math.sqrt(subjects + 1 / least) if least > 0 else math.inf
    for grid in range(len(_EVEN)):
        if needed <= _EVEN[grid] <= _NODES_A_GROUP * groups:
            return grid
    return -1


@bare_helper
def _prepare(grid: int, study: Floats, home: int, inputs: Floats, start: int, work: Floats) -> int:
    """Give each node a row of work for its log prior weight, then one for each pattern's log chance.

    The first node and the last stand for the tails, at prevalences of 0 and 1. Returns the number of nodes.
    """
    keep_small()
    keep_apart()
    patterns, pool, half = int(study[PATTERNS]), study[POOL], _HALVES[_FIRSTS[grid] : _FIRSTS[grid + 1]]
    mean = load(inputs[2 * patterns + home], start)
    size = 1 / load(inputs[2 * patterns + int(study[POPULATIONS]) + home], start) - 1
    a, b = mean * size, (1 - mean) * size
    a, b = where(a > _LEAST_SHAPE, a, _LEAST_SHAPE), where(b > _LEAST_SHAPE, b, _LEAST_SHAPE)
    top, total = a * log(a / (a + b)) + b * log(b / (a + b)), filled(0.0)
    nodes = 2 * (len(half) - _TAIL) + 1
    for node in range(nodes):
        side = int(2 * node > nodes)
        place = _TAIL - 1 + (nodes - 1 - node if side else node)
        is_tail, weight = place < _TAIL, filled(0.0)
        ill, well = half[place, 3 + side], half[place, 4 - side]
        if is_tail:
            ill, well = 1.0 * side, 1.0 - side
        elif pool > 1:
            ill, well = -math.expm1(pool * half[place, 1 - side]), math.exp(pool * half[place, 1 - side])
        while True:
            logs = a * half[place, side] + b * half[place, 1 - side] + (half[place, 2] - top)
            term = exp(logs)
            weight, place = weight + term, place - 1
            if not is_tail or place < 0 or not anywhere(term > 1e-8 * weight):
                break
        total += weight
        row = node * (patterns + 1)
        store(work[row], 0, where(weight > 0, log(weight), -1e300) if is_tail else logs)
        for level in range(patterns):
            pattern = int(study[DEGREE - patterns + level])
            chance = ill * load(inputs[pattern], start) + well * load(inputs[patterns + pattern], start)
            store(work[row + 1 + level], 0, log(where(chance > 1e-300, chance, 1e-300)))
    store(work[nodes * (patterns + 1)], 0, total)
    return nodes


@inline_helper
def _height(counts: Floats, patterns: int, work: Floats, node: int) -> Vector:
    """The log of a group's term at one node."""
    row = node * (patterns + 1)
    height = load(work[row], 0)
    for level in range(patterns):
        count = counts[level + (level > 0)]
        if count > 0:
            height += count * load(work[row + 1 + level], 0)
    return height


@bare_helper
def weigh_on_grid(
    grid: int,
    study: Floats,
    kinds: int,
    first: int,
    stop: int,
    inputs: Floats,
    lanes: int,
    work: Floats,
    out: Floats,
) -> None:
    """Put the log likelihood of each kind from `first` to `stop`, all of one population, in its row."""
    keep_small()
    keep_apart()
    patterns = int(study[PATTERNS])
    fields = patterns + STEPS + 1
    for start in range(0, lanes, WIDTH):
        nodes = _prepare(grid, study, int(study[kinds + first * fields + HOME]), inputs, start, work)
        prior, heights = load(work[nodes * (patterns + 1)], 0), work[nodes * (patterns + 1) + 1 :]
        for kind in range(first, stop):
            counts, top = study[kinds + kind * fields + STEPS :], filled(-math.inf)
            for coarse in range(1 - _STRIDE, nodes + _STRIDE - 1, _STRIDE):
                node = min(max(coarse, 0), nodes - 1)
                height = _height(counts, patterns, work, node)
                store(heights[node], 0, height)
                top = where(height > top, height, top)
            total, before = exp(load(heights[0], 0) - top) + exp(load(heights[nodes - 1], 0) - top), False
            for coarse in range(1, nodes, _STRIDE):
                height = load(heights[coarse], 0) - top
                matters = anywhere(height > -_NEGLIGIBLE)
                if matters:
                    total += exp(height)
                for node in range(max(coarse - _STRIDE + 1, 1), coarse if matters or before else 0):
                    total += exp(_height(counts, patterns, work, node) - top)
                before = matters
            store(out[kind], start, top + log(total / prior))
