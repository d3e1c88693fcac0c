"""Calling the kernels: importance sampling for many studies, and tempering for one."""

from typing import NamedTuple

import numpy as np
from scipy import special

from dtsize._helpers import Floats, Ints
from dtsize._kernels import FINE_BINS, LANES, MOST_BOOST, MOST_REGIONS, layout, sample_studies, temper
from dtsize.posteriors._sampling._compiled import BANK_SIZE, CompiledModel


class Weighed(NamedTuple):
    """What importance sampling gave for each study; see `sample_studies`.

    The quantile tables are studies by (all draws, one half, the other) by nodes. The proposals, and
    their log evidence and log determinant, are those of the last study, one for each region.
    """

    quantiles: Floats
    ess: Floats
    shares: Floats
    boosts: Floats
    cost: float
    proposals: Floats
    states: Floats


class Particles(NamedTuple):
    """The logits from one run of tempering, one parameter a row."""

    logits: Floats
    ess: float
    log_evidence: float
    cost: float


def _stream(rng: np.random.Generator) -> np.ndarray:
    return rng.integers(2**64, size=1, dtype=np.uint64)


def weigh(
    compiled: CompiledModel,
    transforms: Ints,
    target: Floats,
    data: Floats,
    draws: int,
    least_share: float,
    enough: float,
    scores: Floats,
    rng: np.random.Generator,
) -> Weighed:
    """Importance sampling of each study, in the first of these transforms that serves it."""
    studies, size, half = len(data), compiled.size, min(draws // 2, BANK_SIZE)
    quantiles, outcomes = np.zeros((studies, 3, len(scores))), np.zeros((3, studies))
    proposals, states = np.zeros((MOST_REGIONS + 2, size + 4, size)), np.zeros((MOST_REGIONS, 3))
    spent = sample_studies(
        compiled.machine(data),
        target,
        compiled.transforms[transforms],
        compiled.starts(transforms, data),
        compiled.masses,
        compiled.shapes,
        compiled.bank,
        data,
        compiled.totals(data),
        half,
        float(least_share),
        float(enough),
        _stream(rng),
        proposals,
        states,
        np.empty((5, LANES + MOST_REGIONS * min(MOST_BOOST * half, BANK_SIZE))),
        np.empty((3, FINE_BINS if half else 1)),
        special.ndtr(scores),
        quantiles,
        outcomes,
    )
    ess, shares, boosts = outcomes
    return Weighed(
        quantiles, ess, shares, boosts, spent * compiled.cost(data), proposals[:, : size + 1], states
    )


def adapt(compiled: CompiledModel, transform: int, data: Floats, rng: np.random.Generator) -> Weighed:
    """Fit each study's proposal in one transform, and stop there."""
    return weigh(
        compiled, np.array([transform]), np.zeros((0, layout.FIELDS)), data, 0, 0, 0, np.zeros(1), rng
    )


def run_tempering(
    compiled: CompiledModel,
    skill: Floats,
    study: Floats,
    start: Floats,
    mixing: float,
    most_visits: int,
    rng: np.random.Generator,
) -> Particles:
    """Temper one data set from these prior logits. `skill` is updated with what the run learns."""
    machine, (size, count) = compiled.machine(study[None]), start.shape
    particles = np.zeros((2 * size + 2, count))
    particles[:size] = start
    kept = np.empty((size, most_visits * count))
    used, ess, log_evidence, visits = temper(
        machine,
        study,
        compiled.transforms,
        skill,
        compiled.mirror,
        compiled.bank,
        float(mixing),
        _stream(rng),
        particles,
        np.empty_like(particles),
        np.empty((size, count // 2)),
        np.zeros((size + 1, size)),
        np.empty((5, count)),
        kept,
    )
    return Particles(
        kept[:, :used], ess, log_evidence, 9 * visits * count / LANES * compiled.cost(study[None])
    )
