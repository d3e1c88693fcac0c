"""Sequential Monte Carlo: carry a sample of the prior to the posterior by raising the likelihood's power.

It needs no starting point and follows every mode, so it takes the studies that importance sampling cannot.
"""

import math

from dtsize._helpers import Floats, Ints
from dtsize._kernels import _layout as layout
from dtsize._kernels import _moves as moves
from dtsize._kernels._elementary import Random, uniform
from dtsize._kernels._jit import bare_helper, bare_kernel, keep_small
from dtsize._kernels._layout import COORDINATES, LANES, LIKELIHOOD, Machine
from dtsize._kernels._machine import run, take_study
from dtsize._kernels._moves import enter, move
from dtsize._kernels._proposal import centred_sum, copy, largest, pick, to_weights, total_of

_MOST_STAGES = 400
_WALK = 1 << moves.FRESH | 1 << moves.STRIDE | 1 << moves.NUDGE


@bare_helper
def _reweigh(
    particles: Floats, spare: Floats, weights: Floats, room: float, random: Random
) -> tuple[float, float]:
    """Raise the power as far as leaves half the particles effective, at most by `room`, and resample.

    Returns the rise and the log of the evidence gained.
    """
    keep_small()
    count, likelihood = particles.shape[1], particles[-1]
    top = largest(likelihood, count)
    wanted = 0.5 * to_weights(likelihood, top, 1e-300, weights, count)
    rise = room
    if to_weights(likelihood, top, rise, weights, count) < wanted:
        rise, stride = room * math.exp(-18.0), 9.0
        for _ in range(9):
            enough = to_weights(likelihood, top, rise, weights, count) >= wanted
            rise *= math.exp(stride if enough else -stride)
            stride *= 0.5
        to_weights(likelihood, top, rise, weights, count)
    total = total_of(weights, count)
    for row in range(len(particles)):
        copy(particles[row], spare[row], count)
    source, position = 0, uniform(random) * total / count - weights[0]
    for particle in range(count):
        while position > 0 and source < count - 1:
            source += 1
            position -= weights[source]
        for row in range(len(particles)):
            particles[row, particle] = spare[row, source]
        position += total / count
    return rise, rise * top + math.log(total / count + 1e-300)


@bare_helper
def _choose(skill: Floats, slowest: int, random: Random) -> int:
    """A transform, favouring those that have lately moved the slowest parameter."""
    keep_small()
    chosen, total = 0, 0.0
    for transform in range(len(skill)):
        weight = skill[transform, slowest] ** 2 + 0.002 / len(skill)
        total += weight
        if uniform(random) * total < weight:
            chosen = transform
    return chosen


@bare_kernel
def temper(
    machine: Machine,
    study: Floats,
    transforms: Ints,
    skill: Floats,
    mirror: Ints,
    bank: Floats,
    mixing: float,
    random: Random,
    particles: Floats,
    spare: Floats,
    guides: Floats,
    proposal: Floats,
    scratch: Floats,
    kept: Floats,
) -> tuple[int, float, float, int]:
    """Temper the particles, whose first rows hold prior logits, and collect posterior logits in `kept`.

    Region 0 must be the plain logits. `skill` (transforms by parameters) is how far a visit to one moves
    a parameter, as a share of an independent draw's jump; it is learnt along the way. Collecting stops
    when each particle is worth `mixing` independent draws, or `kept` is full.

    Returns the draws kept (0 if the data are impossible), their effective number, the log evidence and
    the number of visits.
    """
    keep_small()
    take_study(machine, study)
    rows, size, count = machine.rows, machine.size, particles.shape[1]
    weights, travelled = scratch[3], scratch[4]
    for start in range(0, count, LANES):
        for i in range(size):
            copy(particles[i][start:], rows[COORDINATES + i], LANES)
        run(machine, 0, LANES, layout.POSTERIOR)
        copy(rows[LIKELIHOOD], particles[-1][start:], LANES)
    if largest(particles[-1], count) == -math.inf:
        return 0, 0.0, -math.inf, 0

    power, evidence, visits, used, slowest = 0.0, 0.0, 0, 0, 0
    for _ in range(_MOST_STAGES):
        collecting = power == 1
        if not collecting:
            rise, gain = _reweigh(particles, spare, weights, 1 - power, random)
            power, evidence = 1.0 if rise == 1 - power else power + rise, evidence + gain
        for i in range(size):
            travelled[i] = 0.0
        for visit in range(kept.shape[1] // count if collecting else 4 + int(mixing) // 2):
            for i in range(size):
                copy(particles[i], spare[i], count)
            transform = _choose(skill, slowest if uniform(random) < 0.8 else pick(random, size), random)
            first, swap = transforms[transform, 0], int(mirror[1, 0] != 0 and (collecting or visit == 0))
            for turn in range(first - swap, transforms[transform, 1]):
                region, kinds = (turn, _WALK) if turn >= first else (0, 1 << moves.MIRROR)
                enter(machine, region, particles)
                move(
                    machine, region, power, kinds, mirror, bank, random, particles, guides, proposal, scratch
                )
                if turn < first:  # A swap of labels is no credit to the transform.
                    for i in range(size):
                        copy(particles[i], spare[i], count)
                visits += turn >= first
            for particle in range(count):
                weights[particle] = 1 / count
            for i in range(size):
                before, after = spare[i], particles[i]
                mean, new_mean = total_of(before, count) / count, total_of(after, count) / count
                spread = centred_sum(weights, before, before, mean, mean, count)
                spread += centred_sum(weights, after, after, new_mean, new_mean, count)
                jump = min(
                    1.0,
                    1 - 2 * centred_sum(weights, before, after, mean, new_mean, count) / (spread + 1e-300),
                )
                skill[transform, i] = 0.3 * skill[transform, i] + 0.7 * jump
                travelled[i] += jump / (2 - jump)
                if collecting:
                    copy(after, kept[i][used:], count)
            used += count if collecting else 0
            for i in range(size):
                slowest = i if travelled[i] < travelled[slowest] else slowest
            if travelled[slowest] >= (mixing if collecting else 0.25):
                break
        if collecting:
            return used, count * travelled[slowest], evidence, visits
    return 0, 0.0, evidence, visits
