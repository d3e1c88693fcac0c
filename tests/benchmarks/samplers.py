"""CPU time for 1,000 effective draws of the prevalence: the fast path, our Gibbs sampler, and JAGS."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

import dtsize as dt
from dtsize.posteriors._gibbs import _Chains
from dtsize.search import Simulator, clear_caches
from tests.features import TWO_PLACES
from tests.tables import table

_JAGS_STUDIES, _GIBBS_STUDIES, _BLOCKS = 8, 32, 32
_TWO = dt.examples.strongyloides()
CASES = [
    ("Strongyloides, two tests", _TWO, 400, 300),
    ("Strongyloides, two tests", _TWO, 32_000, 20_000),
    ("Strongyloides, three tests", dt.examples.strongyloides(3), 6000, None),
    ("Two dependent tests", _TWO.replace(dependence=[dt.Dependence("serology", "microscopy")]), 400, None),
    ("Two tests, two populations", _TWO.replace(prevalence=TWO_PLACES), 400, None),
]


def effective_size(chains):
    """From several chains' autocorrelation and spread, summed while pairs of lags are positive."""
    count, length = chains.shape
    spectrum = np.fft.rfft(chains - chains.mean(axis=1, keepdims=True), 2 * length)
    covariance = np.fft.irfft(np.abs(spectrum) ** 2)[:, :length].mean(axis=0) / length
    correlation = 1 - (covariance[0] - covariance) / (covariance[0] + chains.mean(axis=1).var(ddof=1))
    pairs = correlation[: length // 2 * 2].reshape(-1, 2).sum(axis=1)
    return count * length / (2 * pairs[np.cumprod(pairs > 0, dtype=bool)].sum() - 1)


def _jags_model(model):
    """The multinomial likelihood, which is much quicker in JAGS than one latent status a subject."""
    lines = [f"t{i} ~ dbeta({prior.a}, {prior.b})" for i, prior in enumerate(model.priors)]

    def given(pattern, diseased):
        positive = [f"t{model.se(t)}" if diseased else f"(1 - t{model.sp(t)})" for t in range(len(pattern))]
        product = " * ".join(
            p if result == "+" else f"(1 - {p})" for p, result in zip(positive, pattern, strict=True)
        )
        if not model.pairs:
            return product
        p, q = positive
        covariance = f"t{model.share(0, diseased)} * (min({p}, {q}) - {p} * {q})"
        return f"({product} {'+' if pattern[0] == pattern[1] else '-'} {covariance})"

    for place in range(len(model.allocation)):
        lines.append(f"y{place} ~ dmulti(p{place}, n{place})")
        for cell, pattern in enumerate(model.patterns, 1):
            ill, well = given(pattern, True), given(pattern, False)
            lines.append(f"p{place}[{cell}] <- t{place} * {ill} + (1 - t{place}) * {well}")
    return "model {\n" + "\n".join(lines) + "\n}\n"


def run_jags(folder, sweeps, thin):
    script = f"""model in "model"
data in "data"
compile, nchains(2)
parameters in "start1", chain(1)
parameters in "start2", chain(2)
initialize
update 4000
monitor t0, thin({thin})
update {sweeps}
coda *
exit
"""
    (folder / "script").write_text(script)
    before = os.times()
    subprocess.run(["jags", "script"], cwd=folder, check=True, capture_output=True)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def _jags(model, counts, n):
    """JAGS is not charged for starting, compiling or burning in."""
    thin, seconds, effective = max(2, n // 800), 0.0, 0.0
    for study in counts[:_JAGS_STUDIES]:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "model").write_text(_jags_model(model))
            data = [
                f'"y{p}" <- c({", ".join(map(str, row))})\n"n{p}" <- {row.sum()}\n'
                for p, row in enumerate(study)
            ]
            (folder / "data").write_text("".join(data))
            for chain in (1, 2):
                (folder / f"start{chain}").write_text(
                    f'".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- {chain}\n'
                )
            seconds -= run_jags(folder, thin, thin)
            seconds += run_jags(folder, 4000 * thin, thin)
            effective += effective_size(
                np.array([np.loadtxt(folder / f"CODAchain{c}.txt")[:, 1] for c in (1, 2)])
            )
    return 1000 * seconds / effective


def _gibbs(model, target, counts, n):
    chains = _Chains(
        dt.Batch(counts[:_GIBBS_STUDIES], model.patterns, np.random.default_rng(0), 1, model, target)
    )
    sweeps = max(6000, 2 * n)
    draws, start = np.empty((sweeps, 2 * _GIBBS_STUDIES)), time.process_time()
    for sweep in range(sweeps):
        chains.sweep()
        draws[sweep] = chains.theta[0]
    seconds, kept = 0.8 * (time.process_time() - start), draws[sweeps // 5 :].T
    return 1000 * seconds / sum(map(effective_size, kept.reshape(_GIBBS_STUDIES, 2, -1)))


def _ours(simulator, n):
    """Everything is charged: tracing the model, the tuning, simulating the data, adapting and escalating."""
    simulator.block(n, 0)
    clear_caches()
    start = time.process_time()
    blocks = [simulator.block(n, index) for index in range(_BLOCKS)]
    seconds, draws = time.process_time() - start, sum(block.posteriors.ess.sum() for block in blocks)
    return 1000 * seconds / draws, simulator.data(n, 0)[1].counts


def against_peers():
    rows = []
    for name, study, n, aim in CASES:
        model, target = study._design.analysis, study._design.estimable(study.targets[0])
        ours, counts = _ours(Simulator(study._design, target, dt.ImportanceSampling(), 0), n)
        gibbs, jags = _gibbs(model, target, counts, n), _jags(model, counts, n)
        times = [f"{1000 * ours:.3f} ms", f"{1000 * gibbs:,.0f} ms", f"{1000 * jags:,.0f} ms"]
        rows.append(
            [name, f"{n:,}", *times, f"{float(f'{jags / ours:.2g}'):,.0f}", f"{aim:,}" if aim else ""]
        )
    return table(["Design", "n", "dtsize", "`Gibbs`", "JAGS", "Times JAGS", "Target"], rows)
