"""How long whole answers take, and how much memory."""

import functools
import math
import os
import re
import statistics
import time
from pathlib import Path

import dtsize as dt
from dtsize import Beta, Dependence, DiagnosticTest, Study
from dtsize.search import clear_caches
from tests import reference
from tests.benchmarks.machine import in_new_process
from tests.features import FEATURES, FLAT, A, B, C
from tests.tables import table

_IMPORTS = "import json; from tests.benchmarks.answers import *"


def peak_megabytes():
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1000


def timed(call):
    """The wall time of a call that finds nothing cached about its design."""
    clear_caches()
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def warm_up():
    dt.examples.tuberculosis().sample_size(dt.ALC(0.5), "MIRU.sensitivity", precision=0.3)


def time_reference_rows():
    """Each row's time on two threads; and, straight after it, that of every fifth on one."""
    warm_up()

    def answer(row, threads):
        os.environ["DTSIZE_THREADS"] = threads
        assert reference.agrees(reference.answer_to(row), row["n_reference"], row["tolerance"] or 0), row

    two, one = [], []
    for index, row in enumerate(reference.SIZES):
        two.append(timed(functools.partial(answer, row, "2")))
        one += [] if index % 5 else [timed(functools.partial(answer, row, "1"))]
    return two, one


def reference_rows():
    warm_up()  # So that the new process is not charged for compiling.
    code = f"{_IMPORTS}; print(json.dumps([*time_reference_rows(), peak_megabytes()]))"
    two, one, memory = in_new_process(code)[1]
    slowest = reference.SIZES[two.index(max(two))]
    rows = [
        ["Median answer", f"{statistics.median(two):.2f} s", "0.5 s"],
        [
            f"Slowest ({slowest['design']}, {slowest['criterion']} {slowest['width']})",
            f"{max(two):.1f} s",
            "10 s",
        ],
        ["All rows", f"{sum(two):.0f} s", ""],
        ["Two threads against one, on every fifth row", f"{sum(one) / sum(two[::5]):.2f} times", "1.7 times"],
        ["Peak memory", f"{memory:.0f} MB", "600 MB"],
    ]
    return table([f"The {len(two)} reference rows", "Result", "Target"], rows)


def field_questions():
    warm_up()
    rows, total = [], 0.0
    for line in reference.lines("field_answers"):
        clear_caches()
        start = time.process_time()
        answer = reference.field_answer(line)
        seconds, (low, high) = time.process_time() - start, answer.n_interval
        precision = f"±{(high - low) / 2 / answer.n:.1%}" if answer.studies else "exact"
        rows.append([line["name"], line["criterion"], f"{answer.n:,}", precision, f"{seconds:.1f} s"])
        total += seconds
    return table(
        ["Question", "Criterion", "n", "Precision", "CPU"], [*rows, ["All", "", "", "", f"{total:.0f} s"]]
    )


def features():
    warm_up()

    def cost(study, target):
        return timed(lambda: study.curve(dt.ALC(0.1), [100, 3000, math.inf], target, studies=1024))

    plain = {size: cost(Study(Beta(6, 10), [A, B, C][:size]), "prevalence") for size in (1, 2, 3)}
    rows = []
    for name, (study, target) in FEATURES.items():
        seconds = cost(study, target)
        rows.append([name, len(study.tests), f"{seconds:.2f} s", f"{seconds / plain[len(study.tests)]:.1f}"])
    return table(["Design", "Tests", "Time", "Times an independent design's (aim: 5)"], rows)


def scaling():
    def measure(tests, n, studies):
        code = f"""
{_IMPORTS}
warm_up()
study = Study(Beta(6, 10), [DiagnosticTest(name, Beta(20, 5), Beta(30, 3)) for name in "abcdef"[:{tests}]])
call = lambda: study.evaluate(dt.ALC(0.1), {n}, studies={studies}, posterior=dt.ImportanceSampling())
print(json.dumps([timed(call), peak_megabytes()]))
"""
        seconds, memory = in_new_process(code)[1]
        return [tests, f"{n:,}", f"{studies:,}", f"{seconds:.2f} s", f"{memory:.0f} MB"]

    warm_up()
    cases = [(2, 10**power, 4096) for power in (1, 2, 4, 6, 8)]
    cases += [(tests, 1000, 4096) for tests in range(1, 7)] + [(2, 1000, 40960), (6, 1000, 40960)]
    return table(
        ["Tests", "n", "Simulated studies", "Time", "Peak memory"], [measure(*case) for case in cases]
    )


def analysis():
    def flat(names):
        return [DiagnosticTest(name, FLAT, FLAT) for name in names]

    survey, counts = dt.examples.strongyloides_results()
    (hui_walter,) = reference.peers("posterior_hui_walter")
    fits = {
        "Strongyloides": (survey, counts),
        "Strongyloides, dependent": (
            survey.replace(dependence=[Dependence("serology", "microscopy")]),
            counts,
        ),
        "Strongyloides, counts × 10⁶": (survey, {pattern: 10**6 * n for pattern, n in counts.items()}),
        "Mantoux and Tine, two populations": (
            Study({"1": FLAT, "2": FLAT}, flat("ab")),
            dict(zip("12", map(reference.patterns, hui_walter["inputs"]["counts"]), strict=True)),
        ),
    }
    for case in reference.peers("dataset_only") + reference.peers("latent_class_mle"):
        data = reference.patterns(case["inputs"]["counts"])
        fits[case["inputs"]["data"]] = Study(FLAT, flat("abcd"[: len(next(iter(data)))])), data
    survey.analyze(counts)
    rows = [
        [name, f"{timed(lambda s=study, d=data: s.analyze(d)):.2f} s", f"{study.analyze(data).ess:,.0f}"]
        for name, (study, data) in fits.items()
    ]
    return table(["Data", "Time (target: 1 s)", "Smallest effective sample size"], rows)
