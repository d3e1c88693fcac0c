"""Checks that need no published figure."""

import math

import numpy as np

import dtsize as dt
from dtsize import Beta, DiagnosticTest, Study
from tests import alarms, reference
from tests.designs import check_answer, random_design, random_field_design
from tests.features import AWKWARD, FEATURES
from tests.field import SCHEMES
from tests.tables import table

SIZES = (10, 1000, 10**6)
SEEDS, DESIGNS, SWEEP_STUDIES = 30, 200, 512


def calibration():
    designs = {name: (study, "prevalence") for name, study in AWKWARD.items()} | FEATURES
    del designs["analysis priors"]  # Its intervals are not meant to be calibrated under the design prior.
    rows = []
    for seed, (name, (study, target)) in enumerate(designs.items()):
        checks = [study.calibration(n, target, seed=seed) for n in SIZES]
        rows.append([name, target, *(f"{100 * check.value:.1f}%" for check in checks)])
    return table(["Design", "Target", *(f"n = {n:,}" for n in SIZES)], rows)


def _honesty_cases():
    """Each question, and whether its size can be had exactly."""
    one = Study(Beta(6, 14), [DiagnosticTest("t", Beta(130, 6), Beta(90, 3))])
    rare = Study(Beta(0.5, 20), [DiagnosticTest("t", Beta(20, 3), Beta(200, 0.5))])
    gold, three = Study(Beta(6, 14), [DiagnosticTest("t", 1, 1)]), dt.examples.strongyloides(3)
    lines = {line["name"]: line for line in reference.lines("field_answers")}
    for kind in (dt.ACC, dt.ALC, dt.MWOC):
        yield "one test", one, kind(0.11), "prevalence", True
    yield "one test, rare, unbounded priors", rare, dt.ALC(0.03), "prevalence", True
    yield "one test, near the limit", dt.examples.strongyloides(1), dt.ALC(0.27), "prevalence", True
    yield "a gold standard, large n", gold, dt.ALC(0.01), "prevalence", True
    yield "two tests, near the limit", dt.examples.strongyloides(), dt.ALC(0.21), "prevalence", False
    yield "three tests, large n", three, dt.ACC(0.05), "prevalence", False
    yield "chlamydia", dt.examples.chlamydia(), dt.ACC(0.2), "new.sensitivity", False
    yield "chlamydia, specificity", dt.examples.chlamydia(), dt.ACC(0.4), "new.specificity", False
    yield "chlamydia, specificity", dt.examples.chlamydia(), dt.ALC(0.2, 0.9), "new.specificity", False
    yield "tuberculosis", dt.examples.tuberculosis(), dt.ALC(0.3), "MIRU.sensitivity", False
    for name in (
        "Hui-Walter, flat analysis",
        "three tests, a pair, two populations",
        "assurance for a new test",
    ):
        line = lines[name]
        yield (
            name,
            reference.field_study(line),
            getattr(dt, line["criterion"])(**line["goal"]),
            line["target"],
            False,
        )


def honesty():
    rows, total = [], 0
    for name, study, criterion, target, exact in _honesty_cases():
        long_run = (
            {} if exact else {"posterior": dt.ImportanceSampling(8192), "precision": 0.008, "seed": 999}
        )
        truth = study.sample_size(criterion, target, **long_run)
        assert exact == (truth.studies == 0), name
        answers = [
            study.sample_size(criterion, target, posterior=dt.ImportanceSampling(), seed=seed)
            for seed in range(SEEDS)
        ]
        held = sum(answer.n_interval[0] <= truth.n <= answer.n_interval[1] for answer in answers)
        low, high = np.median([answer.n_interval for answer in answers], axis=0)
        known = "exact" if exact else "{:,} to {:,}".format(*truth.n_interval)
        figures = f"{np.mean([answer.n for answer in answers]):,.0f}", f"{low:,.0f} to {high:,.0f}"
        rows.append(
            [name, type(criterion).__name__, f"{truth.n:,} ({known})", *figures, f"{held} of {SEEDS}"]
        )
        total += held
    header = ["Design", "Criterion", "Exact or long run", "Mean answer", "Typical interval", "Holding it"]
    return (
        f"{table(header, rows)}\n\nIn all, {total} of {SEEDS * len(rows)}: {total / SEEDS / len(rows):.1%}."
    )


def sweep(design=random_design, designs=DESIGNS, studies=SWEEP_STUDIES):
    values, faults, doubted, statuses = [], [], 0, {}
    for seed in range(designs):
        study, target, n = design(seed)
        try:
            check = study.calibration(n, target, studies=studies, seed=seed)
            status = check_answer(study, target, seed).status
        except Exception as error:
            faults.append(f"design {seed}: {error!r}")
            continue
        values.append(check.value)
        statuses[status] = statuses.get(status, 0) + 1
        doubted += any("effective draws" in warning for warning in check.warnings)
    error = math.sqrt(0.95 * 0.05 / studies)
    rows = [
        ["Designs", designs],
        ["Crashes, NaN or inconsistent answers", "; ".join(faults) or 0],
        ["Answers", ", ".join(f"{count} {status}" for status, count in sorted(statuses.items()))],
        ["Mean coverage of 95% intervals", f"{100 * np.mean(values):.2f}%"],
        ["Lowest and highest", f"{100 * min(values):.1f}% and {100 * max(values):.1f}%"],
        [
            "Standard deviation between designs",
            f"{100 * np.std(values):.2f}% (chance alone: up to {100 * error:.2f}%)",
        ],
        [
            "Designs over 3.5 standard errors from 95%",
            sum(abs(value - 0.95) > 3.5 * error for value in values),
        ],
        ["Designs that warned of too few effective draws", doubted],
    ]
    return table(["", "Result"], rows)


def schemes():
    rows, sizes = [], (40, 1000, 10**6)
    for seed, (name, (study, target, _)) in enumerate(SCHEMES.items()):
        checks = [study.calibration(n, target, seed=seed) for n in sizes]
        rows.append([name, target, *(f"{100 * check.value:.1f}%" for check in checks)])
    return table(["Design", "Target", *(f"n = {n:,}" for n in sizes)], rows)


def field_sweep():
    return sweep(random_field_design, 40, 256)


def warnings():
    sound = [[name, f"{alarms.false_alarms(name, 100)} of 100"] for name in alarms.SOUND]
    faulty = [[name, f"{alarms.caught(name, 40)} of 40"] for name in alarms.FAULTY]
    tables = (
        table(["Data from the model", "Fits that warned"], sound),
        table(["Fault", "Fits that warned"], faulty),
    )
    return "\n\n".join(tables)
