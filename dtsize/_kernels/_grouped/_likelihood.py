"""The likelihood of one study's groups."""

import functools
import math
from typing import Any

import numba
import numpy as np

from dtsize._helpers import Floats
from dtsize._kernels._elementary import Random, exp, log
from dtsize._kernels._grouped import _layout as layout
from dtsize._kernels._grouped._grid import grid_for, weigh_on_grid
from dtsize._kernels._grouped._layout import (
    HOME,
    LARGE,
    LISTED,
    LOG_WEIGHT,
    PATTERNS,
    POPULATIONS,
    SPARE_ROWS,
    STEPS,
)
from dtsize._kernels._grouped._quadrature import integrate, subjects_of
from dtsize._kernels._grouped._sum import sum_groups
from dtsize._kernels._jit import NoCallback, bare_helper, bare_kernel, callback, keep_apart, keep_small
from dtsize._kernels._layout import COORDINATES, DENSITY, LANES, LIKELIHOOD
from dtsize._kernels._vectors import WIDTH, padded


@bare_helper
def _add(out: Floats, factor: float, row: Floats, constant: float, lanes: int) -> None:
    keep_apart()
    for lane in range(lanes):
        out[lane] += factor * row[lane] + constant


@bare_helper
def _normalise(logs: Floats, first: int, stop: int, top: Floats, total: Floats, lanes: int) -> None:
    """Make some rows of logs those of chances that add up to 1."""
    keep_apart()
    for lane in range(lanes):
        top[lane], total[lane] = -math.inf, 0.0
    for kind in range(first, stop):
        row = logs[kind]
        for lane in range(lanes):
            top[lane] = row[lane] if row[lane] > top[lane] else top[lane]
    for kind in range(first, stop):
        row = logs[kind]
        for lane in range(lanes):
            total[lane] += exp(row[lane] - top[lane])
    for lane in range(lanes):
        total[lane] = top[lane] + log(total[lane])
    for kind in range(first, stop):
        _add(logs[kind], -1.0, total, 0.0, lanes)


@bare_kernel
def weigh_groups(
    study: Floats, inputs: Floats, lanes: int, random: Random, work: Floats, logs: Floats, out: Floats
) -> None:
    """Put the log likelihood in `out`, and the log chance of each kind in its row of `logs`.

    Given a random stream that is not empty, put a draw of each kind's prevalence in its row instead.
    """
    keep_small()
    keep_apart()
    kinds, fields, drawing = len(logs) - SPARE_ROWS, int(study[PATTERNS]) + STEPS + 1, len(random) > 0
    spare, used = logs[kinds:], 0
    for start in range(0, 0 if drawing else lanes, WIDTH):
        sum_groups(study, kinds, inputs, start, work, logs)
    while used < kinds and study[kinds + used * fields + HOME] >= 0:
        if not (drawing or study[kinds + used * fields + LARGE]):
            used += 1
            continue
        # A population's large groups come together, after its small ones.
        first, home, largest = used, study[kinds + used * fields + HOME], 0.0
        while used < kinds and study[kinds + used * fields + HOME] == home:
            used, largest = used + 1, max(largest, subjects_of(study, kinds + used * fields))
        means = 2 * int(study[PATTERNS]) + int(home)
        iccs = inputs[means + int(study[POPULATIONS])]
        grid = -1 if drawing else grid_for(largest, used - first, inputs[means], iccs, lanes)
        if grid >= 0:
            weigh_on_grid(grid, study, kinds, first, used, inputs, lanes, work, logs)
            continue
        for kind in range(first, used):
            integrate(study, kinds + kind * fields, inputs, kind == first, random, spare, lanes, logs[kind])

    first = 0
    for kind in range(used if study[LISTED] else 0):
        record = kinds + kind * fields
        _add(logs[kind], 0.0, inputs[0], study[record + LOG_WEIGHT], lanes)
        if kind + 1 == used or study[record + fields + HOME] != study[record + HOME]:
            _normalise(logs, first, kind + 1, spare[0], spare[1], lanes)
            first = kind + 1
    for lane in range(lanes):
        out[lane] = 0.0
    for kind in range(used):
        if study[kind]:
            _add(out, study[kind], logs[kind], 0.0, lanes)


@bare_helper
def _replace_strays(study: Floats, density: Floats, inputs: Floats, lanes: int) -> None:
    """Give a proper lane's inputs to the lanes that have no density, and to the rest of the last vector.

    Quadrature waits for its slowest lane.
    """
    keep_small()
    proper = 0
    while proper < lanes - 1 and not density[proper] > -math.inf:
        proper += 1
    for lane in range(lanes + -lanes % WIDTH):
        if lane >= lanes or not density[lane] > -math.inf:
            for row in range(2 * int(study[PATTERNS] + study[POPULATIONS])):
                inputs[row, lane] = inputs[row, proper]


@bare_helper
def _to_cells(study: Floats, logs: Floats, lanes: int) -> None:
    """Turn the kinds' logs into chances. Unless kinds are listed, only the ratio to lane 0 is of use."""
    keep_small()
    kinds, fields = len(logs) - SPARE_ROWS, int(study[PATTERNS]) + STEPS + 1
    for kind in range(kinds):
        base, used = 0.0 if study[LISTED] else logs[kind, 0], study[kinds + kind * fields + HOME] >= 0
        for lane in range(lanes):
            logs[kind, lane] = exp(min(logs[kind, lane] - base, 600.0)) if used else 0.0


def _for_machine(
    study: Floats, rows: Floats, size: int, lanes: int, work: Floats, logs: Floats, to_cells: bool
) -> None:
    if to_cells:
        _to_cells(study, logs, lanes)
        return
    inputs = rows[COORDINATES + 3 * size :]
    _replace_strays(study, rows[DENSITY], inputs, lanes)
    weigh_groups(study, inputs, lanes, study[:0].view(np.uint64), work, logs, rows[LIKELIHOOD])


@functools.cache
def weigher(grouped: bool) -> Any:
    """What a machine calls to fill its row of likelihoods, or then to turn the kinds' logs into cells.

    Called through a pointer, it is compiled only for those who have groups, and only once.
    """
    row, rows, whole = numba.float64[::1], numba.float64[:, ::1], numba.int64
    signature = numba.void(row, rows, whole, whole, rows, rows, numba.boolean)
    return callback(_for_machine, signature) if grouped else NoCallback(signature)


def groups_at(study: Floats, inputs: Floats, random: Random | None) -> tuple[Floats, Floats]:
    """`weigh_groups` for any number of draws: the log likelihood, and the row of each kind."""
    kinds, draws, work = (
        layout.kinds_in(study),
        inputs.shape[1],
        np.zeros((layout.work_rows(study[None]), WIDTH)),
    )
    logs, rows, out = np.zeros((kinds + SPARE_ROWS, LANES + 8)), np.empty((kinds, draws)), np.empty(draws)
    stream = np.zeros(0, dtype=np.uint64) if random is None else random
    for start in range(0, draws, LANES):
        lanes = min(draws - start, LANES)
        part = inputs.take(np.arange(start, start + padded(lanes)), axis=1, mode="clip")
        weigh_groups(study, part, lanes, stream, work, logs, out[start:])
        rows[:, start : start + LANES] = logs[:kinds, :lanes]
    return out, rows
