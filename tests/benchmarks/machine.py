"""The machine, start-up, and whether the hot loops use its vector instructions."""

import functools
import json
import os
import platform
import re
import subprocess
import sys
import tempfile
import time
import timeit
from importlib.metadata import version
from pathlib import Path

from dtsize._helpers._threads import thread_count
from tests.tables import table

_FIRST_ANSWER = "import dtsize as dt; dt.examples.strongyloides().sample_size(dt.ACC(0.3))"


def in_new_process(code, **environment):
    """The wall time of some Python in a process of its own, and the JSON that it prints."""
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True, check=True
    )
    return time.perf_counter() - start, json.loads(done.stdout or "null")


def hardware():
    from llvmlite import binding

    cpuinfo = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba"))
    return (
        f"{found[1] if found else platform.processor()} ({binding.get_host_cpu_name()}), "
        f"{thread_count()} cores, {platform.system()}, Python {platform.python_version()}, {packages}."
    )


def startup():
    def typical(code, **environment):
        return sorted(in_new_process(code, **environment)[0] for _ in range(5))[2]

    with tempfile.TemporaryDirectory() as cache:
        cold = in_new_process(_FIRST_ANSWER, NUMBA_CACHE_DIR=cache)[0]
        warm = typical(_FIRST_ANSWER, NUMBA_CACHE_DIR=cache)
    rows = [
        ["`import dtsize`", f"{typical('import dtsize'):.2f} s", "0.5 s"],
        [
            "… and building a `Study`",
            f"{typical('import dtsize; dtsize.examples.strongyloides()'):.2f} s",
            "",
        ],
        ["First answer (two-test Strongyloides), cache warm", f"{warm:.2f} s", "2 s"],
        ["First answer ever, compiling", f"{cold:.1f} s", "20 s"],
    ]
    return table(["In a new process, Python's start included", "Time", "Target"], rows)


def vectors():
    import numpy as np

    from dtsize._kernels import WIDTH, execute, layout
    from dtsize.posteriors._sampling._compiled import _aligned

    def nanoseconds(call, draws):
        return f"{min(timeit.repeat(call, number=1, repeat=30)) / draws * 1e9:.2f} ns"

    rows, results = _aligned(8, layout.LANES + 8), []
    rows += np.random.default_rng(0).random(rows.shape)
    x, y, out = np.random.default_rng(0).random((3, 2**14))
    for label, operation, peer in [
        ("multiply", layout.MULTIPLY, lambda: np.multiply(x, y, out)),
        ("divide", layout.DIVIDE, lambda: np.divide(x, y, out)),
        ("exp", layout.DECAY, lambda: np.exp(x, out)),
        ("log", layout.ADD_LOG, lambda: np.log(x, out)),
    ]:
        code = np.array(
            [[operation, 1 + i % 3, 5, 1, 0, 6, 1, 0, 0, 0, 0, 0.5, 0] for i in range(2000)], float
        )
        ours = functools.partial(execute, code, 0, len(code), rows, layout.LANES)
        results.append([label, nanoseconds(ours, len(code) * layout.LANES), nanoseconds(peer, len(x))])
    return f"{table(['Per draw', 'The interpreter', 'NumPy'], results)}\n\nA vector is {WIDTH} draws here."
