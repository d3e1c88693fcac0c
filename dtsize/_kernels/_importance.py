"""Adaptive importance sampling of many studies, trying one transform after another."""

import math

from dtsize._helpers import Floats, Ints
from dtsize._kernels import _layout as layout
from dtsize._kernels._elementary import Random
from dtsize._kernels._jit import bare_helper, bare_kernel, keep_apart, keep_small
from dtsize._kernels._layout import COORDINATES, DENSITY, LANES, LIKELIHOOD, TARGET, Machine
from dtsize._kernels._machine import execute, run, take_study
from dtsize._kernels._mode import find_mode
from dtsize._kernels._proposal import copy, dot, draw, largest, pick, refit, to_weights, total_of
from dtsize._kernels._tables import tabulate
from dtsize._kernels._vectors import WIDTH, load, store

MOST_BOOST = 16
MOST_REGIONS = 4
_MOST_ROUNDS = 8
_CLEAN = 0.5  # A proposal with this share of effective draws needs no extra ones.
_NEGLIGIBLE = 10.0  # A region this far below the best in log evidence is left out.
_MINOR = 3.0  # One this far below gets few draws.


@bare_helper
def _weigh(
    machine: Machine, region: int, proposal: Floats, bank: Floats, start: int, variant: int, out: Floats
) -> None:
    """Draw one row of lanes, and give their log weights less the proposal's log determinant."""
    keep_small()
    keep_apart()
    rows = machine.rows
    draw(proposal, bank, start, variant, rows, LANES)
    run(machine, region, LANES, layout.POSTERIOR)
    density, likelihood, proposed = rows[DENSITY], rows[LIKELIHOOD], bank[machine.size][start:]
    for lane in range(0, LANES, WIDTH):
        store(out, lane, load(density, lane) + load(likelihood, lane) - load(proposed, lane))


@bare_helper
def _adapt(
    machine: Machine, region: int, proposal: Floats, bank: Floats, random: Random, work: Floats, state: Floats
) -> int:
    """Refit the proposal to its own weighted draws, and return the number of rounds.

    `state` holds the log evidence, the proposal's log determinant and the share of effective draws.
    """
    keep_small()
    size, logs, weights = machine.size, work[0], work[1]
    previous, learnt, rounds = 0.0, 0.0, 0
    while rounds < max(_MOST_ROUNDS, size):
        rounds += 1
        start = LANES * pick(random, bank.shape[1] // LANES)
        _weigh(machine, region, proposal, bank, start, pick(random, 1 << 50), logs)
        top = largest(logs, LANES)
        effective = to_weights(logs, top, 1.0, weights, LANES)
        state[0] = state[1] + top + math.log(total_of(weights, LANES) / LANES + 1e-300)
        state[2] = effective / LANES
        if effective == 0:
            break
        usable, power = effective, 1.0
        while usable < 2 * size + 6 and power > 0.1:  # Flatten the weights until enough draws count.
            power *= 0.5
            usable = to_weights(logs, top, power, weights, LANES)
        # One round is too few draws for a large covariance, so the old one keeps a say, and once the fit
        # is fair, rounds are pooled.
        old = max(size, size * size / 4) + learnt
        state[1] = refit(machine.rows, COORDINATES, weights, LANES, old / (old + usable), proposal)
        learnt = 0.7 * (learnt + effective) if state[2] > 0.15 else 0.0
        settled = (
            state[2] > 0.25 and effective < 1.3 * previous and learnt > min(size * size, 1.6 * effective)
        )
        if state[2] > 0.55 or settled:
            break
        previous = effective
    return rounds


@bare_helper
def _fits(counts: Floats, totals: Floats, likelihood: float) -> bool:
    """Whether a log likelihood is about as high as the data allow, as it is not at a false mode."""
    keep_small()
    deviance = -2 * likelihood
    for cell in range(len(totals)):
        if counts[cell] > totals[cell]:  # Groups taken one by one have no totals, and so no best fit.
            return True
        if counts[cell] > 0:
            deviance += 2 * counts[cell] * math.log(counts[cell] / totals[cell])
    return deviance < len(totals) + 8 * math.sqrt(len(totals)) + 20


@bare_kernel
def sample_studies(
    machine: Machine,
    target: Floats,
    transforms: Ints,
    starts: Floats,
    masses: Floats,
    shapes: Floats,
    bank: Floats,
    counts: Floats,
    totals: Floats,
    half: int,
    least_share: float,
    enough: float,
    random: Random,
    proposals: Floats,
    states: Floats,
    samples: Floats,
    histogram: Floats,
    probabilities: Floats,
    tables: Floats,
    outcomes: Floats,
) -> int:
    """Fill each study's quantile tables and outcome, and return the rows of draws spent.

    Each row of `transforms` is the span of one transform's regions. The first is used if adaptation ends
    with `least_share` of the draws effective; a later one needs several times that. Two halves of `half`
    draws follow, boosted if the fit is mediocre. The boost is settled before they are drawn: to stop on
    seeing a good effective sample size would favour the samples that missed a tail.

    The rows of `outcomes` are the effective sample size (under `enough` if no transform served), the share of
    effective draws in adaptation, and the boost. With a `half` of 0, only adaptation is run.
    """
    keep_small()
    spent, later = 0, min(2.5 * least_share, _CLEAN)
    for study in range(len(counts)):
        take_study(machine, counts[study])
        for transform in range(len(transforms)):
            first, regions = transforms[transform, 0], transforms[transform, 1] - transforms[transform, 0]
            best, likelihood = -math.inf, -math.inf
            for r in range(regions):
                evidence, states[r, 1], height = find_mode(
                    machine,
                    first + r,
                    starts[first + r],
                    shapes,
                    totals[study],
                    proposals[-1],
                    proposals[-2],
                    proposals[r],
                )
                spent += 2
                states[r, 0] = evidence
                if evidence > best:
                    best, likelihood = evidence, height
                elif math.isnan(evidence) and masses[first + r] > 0.01:
                    best = math.inf
            if abs(best) == math.inf or not _fits(counts[study], totals[study], likelihood):
                continue

            top, share = -math.inf, 1.0
            for r in range(regions):
                evidence, states[r, 0] = states[r, 0], -math.inf
                if evidence > best - _NEGLIGIBLE:
                    spent += _adapt(machine, first + r, proposals[r], bank, random, samples, states[r])
                    top = max(top, states[r, 0])
                    if evidence > best - _MINOR:
                        share = min(share, states[r, 2])
            outcomes[1, study] = share
            if share < (least_share if transform == 0 else later):
                continue
            boost = 1 if share > _CLEAN else 2 if share > max(1.75 * least_share, 0.25) else 4
            while boost * share < max(4 * least_share, 0.6) and 4 <= boost < MOST_BOOST:
                boost *= 2
            outcomes[2, study] = boost
            if half == 0:
                break

            used, full = 0, min(half * boost, bank.shape[1])
            for r in range(regions):
                if states[r, 0] < top - _NEGLIGIBLE:
                    continue
                draws = full if states[r, 0] > top - _MINOR else max(LANES, full // 4)
                typical = top - states[r, 1] + math.log(draws / full)
                for side in range(2):
                    start, variant = draws * pick(random, bank.shape[1] // draws), pick(random, 1 << 50)
                    for done in range(0, draws, LANES):
                        _weigh(machine, first + r, proposals[r], bank, start + done, variant, samples[4])
                        to_weights(samples[4], typical, 1.0, samples[2 + side][used + done :], LANES)
                        execute(target, 0, len(target), machine.rows, LANES)
                        copy(machine.rows[TARGET], samples[side][used + done :], LANES)
                        spent += 1
                used += draws
            total, squares = 0.0, 0.0
            for side in range(2, 4):
                total += total_of(samples[side], used)
                squares += dot(samples[side], samples[side], used)
            if enough <= total * total / squares <= 2 * used:
                outcomes[0, study] = total * total / squares
                tabulate(samples, used, histogram, probabilities, tables[study])
                break
    return spent
