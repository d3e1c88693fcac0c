"""What sampling schemes cost, in CPU time beside the same design without them."""

import functools
import tempfile
import time
from pathlib import Path

import numpy as np

import dtsize as dt
from dtsize import Beta, Clusters, DiagnosticTest, Study
from dtsize.search import clear_caches
from tests import field, reference
from tests.benchmarks.answers import peak_megabytes, warm_up
from tests.benchmarks.machine import in_new_process
from tests.benchmarks.samplers import effective_size, run_jags
from tests.features import FLAT, A, B, C
from tests.tables import table

_LINES = {line["name"]: line for line in reference.lines("field_designs")}
_SEEDS = 8
_HERDS = Clusters(20, 0.1)


def _cpu(call, repeats=3):
    """The least of some times, each with nothing cached about the design."""
    times = []
    for _ in range(repeats):
        clear_caches()
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times)


def _questions():
    """Each design with its feature, the same without, the width and the target's multiple allowed."""
    for name, without, aim in [
        ("confirm positives", {"confirmation": None}, 2),
        ("verify a tenth of negatives", {"confirmation": None}, 2),
        ("pools of 10", {"pool_size": 1}, 2),
        ("cattle, 30 herds of 20", {"clusters": None}, 5),
        ("villages, uncertain ICC", {"clusters": None}, 5),
        ("households, two tests", {"clusters": None}, 20),
    ]:
        line = _LINES[name]
        study = reference.field_study(line)
        yield name, (study, line["target"]), (study.replace(**without), line["target"]), line["width"], aim
    for name in ("paired, gold standard", "two districts"):
        study, target = reference.field_study(_LINES[name]), _LINES[name]["target"]
        yield (
            f"{name}: a difference",
            (study, target),
            (study, target.split(" - ")[0]),
            _LINES[name]["width"],
            2,
        )
    for name, tests, clusters, dropout, width, aim in [
        ("one test, herds of 20, a tenth lost", [A], _HERDS, 0.1, 0.26, 5),
        ("one test, schools of 100", [A], Clusters(100, 0.05), 0, 0.26, 5),
        ("two tests, herds of 20", [A, B], _HERDS, 0, 0.18, 20),
        ("three tests, herds of 20, uncertain ICC", [A, B, C], Clusters(20, Beta(2, 14)), 0, 0.12, 20),
    ]:
        plain = Study(Beta(6, 14), tests)
        yield (
            name,
            (plain.replace(clusters=clusters, dropout=dropout), "prevalence"),
            (plain, "prevalence"),
            width,
            aim,
        )


def _answering(study, target, width, method):
    """The mean time over some seeds, since luck decides how many studies a search needs."""
    answer = functools.partial(study.sample_size, dt.ALC(width), target, posterior=method)
    return np.mean([_cpu(functools.partial(answer, seed=seed), 1) for seed in range(_SEEDS)])


def planning():
    warm_up()
    rows = []
    for name, ours, plain, width, aim in _questions():
        ours[0].sample_size(dt.ALC(width), ours[1])  # So that loading kernels is not charged for.
        # The plain design may have exact sums, whose cost is of another kind: so both are timed.
        seconds = [
            _answering(*question, width, method)
            for question, method in ((ours, None), (plain, dt.ImportanceSampling()), (plain, None))
        ]
        ratios = (f"{seconds[0] / other:.1f}" for other in seconds[1:])
        rows.append([name, f"{seconds[0]:.2f} s", *ratios, aim])
    return table(
        ["A sample size (ALC)", "CPU", "Times the plain design, sampled", "… by default", "Target"], rows
    )


def growth():
    study, sizes = Study(Beta(6, 14), [A, B], clusters=_HERDS), (10, 40, 160, 400, 10**4, 10**6)
    seconds = [_cpu(lambda c=c: study.evaluate(dt.ALC(0.1), 20 * c, studies=512)) for c in sizes]
    return table(
        ["Clusters of 20, two tests", *(f"{c:,}" for c in sizes)],
        [["CPU for 512 studies", *(f"{s:.2f} s" for s in seconds)]],
    )


def _jags(study, data):
    """Seconds for 1,000 effective draws of the slowest of the tests' accuracies, burn-in not charged."""
    prior = "dbeta(mean * size, (1 - mean) * size) T(1e-9, 1 - 1e-9)" if study.clusters else "dbeta(1, 1)"
    model = f"""model {{
mean ~ dbeta(1, 1)
icc ~ dbeta(1, 1)
size <- (1 - icc) / icc
for (t in 1:2) {{
  t0[t] ~ dbeta(1, 1)
  t0[t + 2] ~ dbeta(1, 1)
  one[t] ~ dbern(step(t0[t] + t0[t + 2] - 1))
}}
for (g in 1:{len(data)}) {{
  p[g] ~ {prior}
  for (k in 1:4) {{
    cell[g, k] <- p[g] * ill[k] + (1 - p[g]) * well[k]
  }}
  y[g, ] ~ dmulti(cell[g, ], n[g])
}}
for (k in 1:4) {{
  ill[k] <- ifelse(k <= 2, t0[1], 1 - t0[1]) * ifelse(k == 1 || k == 3, t0[2], 1 - t0[2])
  well[k] <- ifelse(k <= 2, 1 - t0[3], t0[3]) * ifelse(k == 1 || k == 3, 1 - t0[4], t0[4])
}}
}}"""
    counts = np.array([[table.get(p, 0) for p in ("++", "+-", "-+", "--")] for table in data.values()])
    cells, sizes = (", ".join(map(str, values)) for values in (counts.T.ravel(), counts.sum(axis=1)))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model").write_text(model)
        (folder / "data").write_text(
            f'"y" <- structure(c({cells}), .Dim = c({len(data)}, 4))\n"n" <- c({sizes})\n"one" <- c(1, 1)\n'
        )
        for chain in (1, 2):
            (folder / f"start{chain}").write_text(
                f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {chain}\n'
                '"t0" <- c(0.8, 0.8, 0.9, 0.9)\n'
            )
        seconds = -run_jags(folder, 1, 1) + run_jags(folder, 3000, 1)
        chains = np.array([np.loadtxt(folder / f"CODAchain{c}.txt")[:, 1].reshape(4, -1) for c in (1, 2)])
    return 1000 * seconds / min(map(effective_size, chains.swapaxes(0, 1)))


def _fits():
    data = reference.lines("many_populations")[2]["data"]
    tests = [DiagnosticTest(name, FLAT, FLAT, better_than_chance=True) for name in ("t0", "t1")]
    large = field.simulate(
        Study(Beta(6, 14), [A, B], clusters=Clusters(300, 0.15)), 45_000, np.random.default_rng(0)
    )
    for name, herds in (("5 to 40", data), ("up to 600", large)):
        two = dict(list(herds.items())[2:4])
        yield f"populations of {name}", *((Study(dict.fromkeys(d, FLAT), tests), d) for d in (herds, two))
        yield (
            f"clusters of {name}",
            *((Study(FLAT, tests, clusters=Clusters(20, FLAT)), d) for d in (herds, two)),
        )


def peak_after_everything():
    for _, (study, data), _ in _fits():
        study.analyze(data).to_dict()
    for _, (study, target), _, width, _ in _questions():
        study.sample_size(dt.ALC(width), target)
    return peak_megabytes()


def fits():
    rows = []
    for name, (study, data), (smaller, two) in _fits():
        fit = study.analyze(data)
        many, few = _cpu(lambda s=study, d=data: s.analyze(d), 1), _cpu(lambda s=smaller, d=two: s.analyze(d))
        ours = 1000 * many / min(fit[name].ess for name in fit if name.endswith("ity"))
        rows.append(
            [name, f"{many:.1f} s", f"{many / few:.1f}", f"{ours:.2f} s", f"{_jags(study, data):.1f} s"]
        )
    code = "from tests.benchmarks.schemes import *; print(peak_after_everything())"
    header = [
        "A fit of 150, two tests",
        "CPU",
        "Times a fit of two (target 10)",
        "1,000 effective draws",
        "… in JAGS",
    ]
    peak = f"All these fits and sizes in one process peak at {in_new_process(code)[1]:.0f} MB (target 600)."
    return f"{table(header, rows)}\n\n{peak}"
