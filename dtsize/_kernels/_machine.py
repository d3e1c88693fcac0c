"""An interpreter whose every instruction is one vectorised loop over a row of draws.

Models and transforms are traced into its programs, so one compiled kernel serves every design.
"""

import math
from typing import Any

from numba.extending import typeof_impl

from dtsize._helpers import Floats
from dtsize._kernels import _layout as op
from dtsize._kernels._cells import plan_product, weigh_cells
from dtsize._kernels._elementary import exp, log, log_of_major
from dtsize._kernels._jit import bare_helper, bare_kernel, keep_apart, keep_small
from dtsize._kernels._layout import Machine
from dtsize._kernels._proposal import copy
from dtsize._kernels._vectors import WIDTH, load, root, store, where

_machine_type: list[Any] = []


@typeof_impl.register(Machine)
def _type_of(machine: Machine, context: Any) -> Any:
    """Every machine has one type, and to work it out afresh would take longer than a small call does."""
    if not _machine_type:
        _machine_type.append(typeof_impl.dispatch(tuple)(machine, context))
    return _machine_type[0]


@bare_kernel
def execute(code: Floats, start: int, stop: int, rows: Floats, lanes: int) -> None:
    """Run some instructions on the first `lanes` lanes, and on the rest of their last vector."""
    keep_small()
    keep_apart()
    for step in range(start, stop):
        line = code[step]
        kind, out = int(line[0]), rows[int(line[1])]
        a, sa, oa = rows[int(line[2])], line[3], line[4]
        b, sb, ob = rows[int(line[5])], line[6], line[7]
        c, sc, oc = rows[int(line[8])], line[9], line[10]
        j, k, starts = line[11], line[12], range(0, lanes, WIDTH)
        if kind == op.MULTIPLY:
            for i in starts:
                store(out, i, (sa * load(a, i) + oa) * (sb * load(b, i) + ob))
        elif kind == op.MIX:
            for i in starts:
                x = sa * load(a, i) + oa
                store(out, i, x * load(b, i) + (1 - x) * load(c, i))
        elif kind == op.MULTIPLY_ADD:
            for i in starts:
                store(out, i, (sa * load(a, i) + oa) * (sb * load(b, i) + ob) + (sc * load(c, i) + oc))
        elif kind == op.ADD:
            for i in starts:
                store(out, i, sa * load(a, i) + (sb * load(b, i) + (oa + ob)))
        elif kind == op.ADD_LOG:
            for i in starts:
                x = sb * load(b, i) + ob
                store(out, i, where(x > 0, load(a, i) + j * log(x), -math.inf))
        elif kind == op.DIVIDE:
            for i in starts:
                store(out, i, (sa * load(a, i) + oa) / (sb * load(b, i) + ob))
        elif kind == op.LOGISTIC:
            for i in starts:
                x = sa * load(a, i) + oa
                y = exp(-abs(x))
                store(out, i, where(x > 0, 1.0, y) / (1 + y))
        elif kind == op.ADD_LOGIT:
            for i in starts:  # The smaller of c and 1 − c may have rounded to 0, so b gives its log.
                x, y = sb * load(b, i) + ob, load(c, i)
                larger = log_of_major(where(x > 0, y, 1 - y))
                store(out, i, load(a, i) + where(x > 0, -k, j) * x + (j + k) * larger)
        elif kind == op.MINIMUM:
            for i in starts:
                x, y = sa * load(a, i) + oa, sb * load(b, i) + ob
                store(out, i, where(x < y, x, y))
        elif kind == op.REQUIRE:
            for i in starts:
                met = (sb * load(b, i) + ob > 0) & (sc * load(c, i) + oc > 0)
                store(out, i, where(met, load(a, i), -math.inf))
        elif kind == op.ROOT:
            for i in starts:
                store(out, i, root(sa * load(a, i) + oa))
        else:
            for i in starts:
                store(out, i, exp(-abs(sa * load(a, i) + oa)))


@bare_helper
def run(machine: Machine, region: int, lanes: int, stages: int) -> None:
    """Run a region's programs whose bits are set in `stages`, then the likelihood if its bit is."""
    keep_apart()
    for stage in range(4):
        if (stages >> stage) & 1:
            program = 1 + 3 * region + stage if stage < 3 else 0
            start, stop = machine.spans[program], machine.spans[program + 1]
            execute(machine.code, start, stop, machine.rows, lanes)
    if stages & op.CELLS and len(machine.work):
        machine.weigh(machine.counts, machine.rows, machine.size, lanes, machine.work, machine.cells, False)
    elif stages & op.CELLS:
        weigh_cells(machine.cells, machine.counts, machine.plan, machine.rows[op.LIKELIHOOD], lanes)


@bare_helper
def take_study(machine: Machine, study: Floats) -> None:
    """Give a machine the data set that it is to work on."""
    keep_small()
    copy(study, machine.counts, len(study))
    if not len(machine.work):
        plan_product(study, machine.plan)
