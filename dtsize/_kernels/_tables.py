"""Quantile tables: building them from weighted draws, and reading them both ways.

A table holds a distribution's quantiles at evenly spaced normal scores, where most are nearly a straight
line. Between them it is a monotone cubic.
"""

import math

import numpy as np

from dtsize._helpers import Floats
from dtsize._kernels._jit import bare_kernel, inline_helper, keep_apart, keep_small
from dtsize._kernels._vectors import WIDTH, filled, load, store, where

_EDGE = 36.0  # Beyond this logit a proportion is 0 or 1 as far as a float near 1 can tell.
_COARSE = 512
#: The columns of the histogram that `tabulate` works in.
FINE_BINS = 2**14


@bare_kernel
def tabulate(samples: Floats, count: int, histogram: Floats, probabilities: Floats, out: Floats) -> None:
    """Quantiles of all the draws (row 0 of `out`) and of each half (rows 1 and 2).

    Rows 0 and 1 of `samples` hold the halves' logits, and rows 2 and 3 their weights. Bins are even in
    the logit and span the draws, so that rare diseases and huge studies are resolved alike. `count` is a
    whole number of vectors.
    """
    keep_small()
    keep_apart()
    lows, highs = filled(_EDGE), filled(-_EDGE)
    for side in range(2):
        for i in range(0, count, WIDTH):
            x, counted = load(samples[side], i), load(samples[2 + side], i) > 1e-7
            lows, highs = where(counted & (x < lows), x, lows), where(counted & (x > highs), x, highs)
    store(histogram[0], 0, lows)
    store(histogram[1], 0, highs)
    low, high = _EDGE, -_EDGE
    for i in range(WIDTH):
        low, high = min(low, histogram[0, i]), max(high, histogram[1, i])
    low = max(low, -_EDGE)
    high = max(min(high, _EDGE), low) + 1e-9

    bins, totals = _COARSE, (0.0, 0.0)
    while True:
        scale = bins / (high - low)
        for side in range(2):
            values, weights, mass = samples[side], samples[2 + side], histogram[side]
            for b in range(bins):
                mass[b] = 0.0
            for i in range(0, count, WIDTH):
                x = (load(values, i) - low) * scale
                store(histogram[2], 0, where(x > 0, where(x < bins - 1, x, bins - 1), 0.0))
                for lane in range(WIDTH):
                    mass[np.uint32(histogram[2, lane])] += weights[np.uint64(i + lane)]
        first, second, crowded = 0.0, 0.0, 0.0
        for b in range(bins):
            both = histogram[0, b] + histogram[1, b]
            crowded = (
                both
                if both > crowded and (b > 0 or low > -_EDGE) and (b < bins - 1 or high < _EDGE)
                else crowded
            )
            first += histogram[0, b]
            second += histogram[1, b]
            histogram[0, b], histogram[1, b], histogram[2, b] = first, second, first + second
        totals = (first, second)
        if bins == histogram.shape[1] or (crowded < 0.05 * (first + second) and count < 32 * _COARSE):
            break
        bins = histogram.shape[1]  # A narrow mode far from the rest, or draws enough for finer bins.

    for table in range(3):
        below = histogram[table - 1] if table > 0 and totals[table - 1] > 0 else histogram[2]
        b = 0
        for node in range(len(probabilities)):
            wanted = probabilities[node] * below[bins - 1]
            while below[b] < wanted and b < bins - 1:
                b += 1
            before = below[b - 1] if b > 0 else 0.0
            logit = low + (b + (wanted - before) / (below[b] - before)) / scale
            value = 1 / (1 + math.exp(-logit))
            out[table, node] = 0.0 if logit < 1 - _EDGE else 1.0 if logit > _EDGE - 1 else value


@inline_helper
def _cubic(row: Floats, node: int) -> tuple[float, float, float]:
    """The coefficients of t, t² and t³ between a node and the next."""
    rise = row[node + 1] - row[node]
    before = row[node] - row[node - 1] if node > 0 else rise
    after = row[node + 2] - row[node + 1] if node + 2 < len(row) else rise
    start = min(0.5 * (before + rise), 3 * min(before, rise))
    end = min(0.5 * (rise + after), 3 * min(rise, after))
    return start, 3 * rise - 2 * start - end, start + end - 2 * rise


@bare_kernel
def values_at(tables: Floats, positions: Floats, out: Floats) -> None:
    """Read each table at fractional node positions: its own row of them, or one row for all."""
    last = tables.shape[1] - 1
    for i in range(len(tables)):
        row, wanted = tables[i], positions[i % len(positions)]
        for j in range(len(wanted)):
            position = min(wanted[j] if wanted[j] > 0 else 0.0, last)
            node = min(int(position), last - 1)
            t = position - node
            a, b, c = _cubic(row, node)
            out[i, j] = row[node] + t * (a + t * (b + t * c))


@bare_kernel
def positions_of(tables: Floats, values: Floats, out: Floats) -> None:
    """The inverse of `values_at`; infinite for values outside a table."""
    last = tables.shape[1] - 1
    for i in range(len(tables)):
        row, wanted = tables[i], values[i % len(values)]
        node = 0
        for j in range(len(wanted)):
            x = wanted[j]
            if not row[0] <= x < row[last]:
                out[i, j] = -math.inf if x < row[0] else math.inf
                continue
            while row[node] > x:
                node -= 1
            while row[node + 1] <= x:
                node += 1
            a, b, c = _cubic(row, node)
            rise, rest = row[node + 1] - row[node], x - row[node]
            t = rest / rise
            for _ in range(12):
                step = (t * (a + t * (b + t * c)) - rest) / (a + t * (2 * b + 3 * t * c) + 1e-9 * rise)
                t = min(max(t - step, 0.5 * t), 0.5 * (t + 1))
                if abs(step) < 1e-3:
                    break
            out[i, j] = node + t
