"""Where a sampled curve crosses its goal.

Sizes come from one fixed ladder, four rungs to a doubling, so that a new goal reuses old simulations.
Between two rungs, the distance to the limit is taken to be nearly a power of n.
"""

import math
from typing import NamedTuple

import numpy as np

from dtsize.search._estimator import Estimator
from dtsize.search._value import Value

#: Student's t for a 95% interval from 16 replicates.
T95 = 2.131
#: Rungs from one power of four to the next.
WIDEST_STRIDE = 8


class Ladder:
    """The sizes 0, 1, …, 8, 10, 11, 13, 16, 19, … up to the largest allowed."""

    def __init__(self, max_n: int) -> None:
        self.sizes = list(range(min(max_n, 9)))
        while (size := round(2 ** (len(self.sizes) / 4 + 1))) < max_n and len(self.sizes) > 8:
            self.sizes.append(size)
        self.sizes.append(max_n)
        self.top = len(self.sizes) - 1

    def clip(self, rung: int) -> int:
        """The nearest rung that exists."""
        return min(max(rung, 0), self.top)

    def around(self, n: float, stride: int) -> tuple[int, int]:
        """The two rungs, `stride` apart and aligned with the powers of two, that enclose n."""
        rung = min(int(np.searchsorted(self.sizes, n, side="right")) - 1, self.top - 1)
        low = rung - (rung + 4) % stride
        return self.clip(low), self.clip(low + stride)

    def nearest(self, n: float) -> int:
        """The rung nearest to n, other than 0."""
        return 1 + int(np.abs(np.log(self.sizes[1:]) - math.log(max(n, 1))).argmin())

    def coarse(self) -> list[int]:
        """The powers of four, and both ends."""
        return sorted({0, *range(4, self.top, WIDEST_STRIDE), self.top})


def _is_power(margins: tuple[float, float], limit: float) -> bool:
    """Whether both margins are clear enough of the limit to take logs of the distance."""
    return limit > max(margins[1], 0) + 0.05 * (margins[1] - margins[0])


def interpolate(
    sizes: tuple[float, float], margins: tuple[float, float], limit: float
) -> tuple[float, float]:
    """The n where the margin is 0, and how far that lies from the first size to the second.

    `limit` is the margin at n = ∞.
    """
    first, second = margins
    if second <= first:
        return (math.inf, math.inf) if second < 0 else (0.0, -math.inf)
    low, gap, bend = math.log1p(sizes[0]), math.log1p(sizes[1]) - math.log1p(sizes[0]), 0.0
    if _is_power(margins, limit):
        fall = math.log((limit - first) / (limit - second))
        part = math.log((limit - first) / limit) / fall
        # A width falls as n to the power of a half. Where the prior holds it back, and for a probability,
        # which falls faster, the log of the distance is nearer to a line in n itself.
        bend = min(max(1 - 2 * fall / gap, (fall / gap - 0.5) / 2), 0.9)
    else:
        part = first / (first - second)
    straight = bend < 1e-6 or not -0.5 <= part <= 2 or gap > 0.8
    along = part * gap if straight else math.log1p(part * math.expm1(bend * gap)) / bend
    return max(math.expm1(min(low + along, 60)), 0.0), part


class Crossing(NamedTuple):
    """A crossing at n (0 if the whole curve is above, inf if it is below at the top rung).

    `error` is the curve's standard error there, `spread` the 95% half-width of log n that it implies,
    and `bend` what interpolation may add to that. `values` are at two sizes whose logs are `gap` apart.
    """

    n: float
    error: float
    spread: float
    bend: float
    values: tuple[Value, ...]
    gap: float = 0.0

    @property
    def half_width(self) -> float:
        """That of the 95% interval for log n."""
        return math.hypot(self.spread, self.bend)


class Anchor(NamedTuple):
    """An estimate at one rung from more studies than the rest of the curve has."""

    rung: int
    value: Value


class Climber:
    """Finds crossings of one estimator's curve.

    With an `anchor`, the curve keeps its shape but is shifted to pass through that better estimate.
    """

    def __init__(self, estimator: Estimator, ladder: Ladder, limit: float) -> None:
        self.estimator, self.ladder, self.limit = estimator, ladder, limit
        self.anchor: Anchor | None = None

    def values(self, rungs: list[int], studies: int) -> list[Value]:
        """Estimates at some rungs."""
        sizes = self.ladder.sizes
        values = self.estimator.sampled([sizes[rung] for rung in rungs], studies)
        if self.anchor is None:
            return values
        (there,) = self.estimator.sampled([sizes[self.anchor.rung]], studies)
        return [self.anchor.value.plus(v.minus(there)) if v.studies else v for v in values]

    def margin(self, value: Value) -> float:
        """How far an estimate is on the right side of the goal."""
        return self.estimator.criterion.margin(value.value)

    def first_pair(self, rung: int | None, guess: float, studies: int, stride: int) -> tuple[int, int]:
        """Two rungs near the guess: the anchor's if it is near, and if possible one that was simulated."""
        ladder = self.ladder
        if rung is None or abs(ladder.nearest(guess) - rung) > stride:
            return ladder.around(guess, stride)
        offset = 4 * math.log2((guess + 1) / (ladder.sizes[rung] + 1))  # In rungs.
        side = stride if offset >= 0 and rung < ladder.top else -stride
        ahead, behind = (
            self.estimator.studies_at(ladder.sizes[ladder.clip(rung + s)]) for s in (side, -side)
        )
        if ahead < studies <= behind and abs(offset) < 0.3 * stride and 0 < rung - side <= ladder.top:
            side = -side
        return min(rung, ladder.clip(rung + side)), max(rung, ladder.clip(rung + side))

    def cross(
        self, guess: float, studies: int, stride: int, *, raised: float = 0.0, reach: float = 0.35
    ) -> Crossing:
        """The crossing, near a guess, of the goal `raised` by so much.

        It may lie outside the two rungs that were evaluated, by `reach` times the gap between them.
        """
        ladder, leap = self.ladder, stride
        low, high = self.first_pair(self.anchor.rung if self.anchor else None, guess, studies, stride)
        failing, passing = -1, ladder.top + 1  # Rungs known to enclose a crossing.
        while True:
            pair = self.values([low, high], studies)
            sizes = ladder.sizes[low], ladder.sizes[high]
            margins = self.margin(pair[0]) - raised, self.margin(pair[1]) - raised
            n, part = interpolate(sizes, margins, self.limit - raised)
            if margins[1] < 0 and high == ladder.top:
                return Crossing(math.inf, pair[1].error, _doubt(margins[1], pair[1]), 0.0, (pair[1],))
            if min(margins) >= 0 and low == 0:
                return Crossing(0.0, pair[1].error, _doubt(margins[1], pair[1]), 0.0, (pair[1],))
            if high - low <= stride and -reach <= part <= 1 + reach and n <= ladder.sizes[-1]:
                return _measured(n, part, sizes, margins, pair, self.limit - raised)

            for rung, margin in zip((low, high), margins, strict=True):
                if margin < 0:
                    failing = max(failing, rung)
            passing = min(
                [r for r, m in zip((low, high), margins, strict=True) if m >= 0 and r > failing] + [passing]
            )
            leap = stride if -1.5 < part < 2.5 else leap  # The crossing seems to be near.
            if failing < 0:
                low, high, leap = ladder.clip(passing - leap), passing, 2 * leap
            elif passing > ladder.top:
                low, high, leap = failing, ladder.clip(failing + leap), 2 * leap
            elif passing - failing <= stride:
                low, high = failing, passing
            else:
                low, high = failing, failing + max((passing - failing) // (2 * stride), 1) * stride


def _doubt(margin: float, value: Value) -> float:
    """The spread of a crossing off the end of the ladder: none if that is clear, otherwise unbounded."""
    return 0.0 if abs(margin) > 1.5 * T95 * value.error else math.inf


def _measured(
    n: float,
    part: float,
    sizes: tuple[int, int],
    margins: tuple[float, float],
    pair: list[Value],
    limit: float,
) -> Crossing:
    gap, rise = math.log1p(sizes[1]) - math.log1p(sizes[0]), margins[1] - margins[0]
    scales = [1.0, 1.0]
    if _is_power(margins, limit):  # Errors then matter in proportion to the distance from the limit.
        scales = [limit / (limit - margin) for margin in margins]
        rise = limit * math.log(scales[1] / scales[0])
    first, second = (value.times(scale) for value, scale in zip(pair, scales, strict=True))
    there = first.times(1 - part).plus(second.times(part))._replace(slack=max(v.slack for v in pair))
    # The curve between the two sizes is not quite a power.
    bend = 0.0 if sizes[1] - sizes[0] == 1 else 0.2 * gap**2 * abs(part * (1 - part))
    return Crossing(n, there.error, T95 * there.error * gap / rise, bend, tuple(pair), gap)
