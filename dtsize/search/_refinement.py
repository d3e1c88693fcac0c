"""Spending effort on a sampled crossing until it is precise enough, or the budget is gone."""

import math
from collections.abc import Callable
from typing import NamedTuple

from dtsize.search._crossing import T95, WIDEST_STRIDE, Anchor, Climber, Crossing
from dtsize.search._effort import Effort, Forecast, efforts
from dtsize.search._estimator import SECOND_LOOK_FROM, Estimator
from dtsize.search._simulator import BLOCK

ROUGH = 2 * BLOCK
#: The fewest studies behind an answer that is not provisional, budget allowing: for an average, and for a
#: criterion with a threshold. Fewer would too often miss the rare studies that carry much of the variance.
_LEAST_AVERAGE = Effort(BLOCK, ROUGH, 2 * ROUGH)
_LEAST_THRESHOLD = Effort(*3 * [SECOND_LOOK_FROM])
_COSTLY = 400.0  # Microseconds a study, beyond which an average may rest on half as many.
_DEEPER, _DEEPEST = 4, 16
_AIM = 0.9  # Of the precision, since a forecast can be out.
_FARTHEST = 0.25  # How far, in log n, the crossing may be from the anchor.
_LEAP = 4  # The most by which one step multiplies the studies.
_WORTH_ROUGH_FITS = 2.5  # How many times cheaper they must be.
# Where the whole budget would still miss the precision by this factor, only this share of it is spent.
_HOPELESS, _IN_VAIN = 1.5, 0.5


class Refined(NamedTuple):
    """A crossing, the 95% Monte Carlo interval around it, and the studies simulated there."""

    crossing: Crossing
    low: float
    high: float
    studies: int


class Refinement:
    """Refines the crossing of a climber's curve. `left` says how much of the budget remains."""

    def __init__(
        self, climber: Climber, rough: Estimator, thresholded: bool, left: Callable[[], float]
    ) -> None:
        self._climber, self._rough, self._thresholded = climber, rough, thresholded
        self._left, self._budget = left, left()

    def provisional(self, guess: float, spread: float) -> Refined:
        """A quick answer, from sizes that nearby goals share."""
        stride = max(_stride(spread), 4)
        return self._bounded(self._climber.cross(guess, ROUGH, stride), Effort(ROUGH, ROUGH, ROUGH), stride)

    def run(self, guess: float, spread: float, precision: float) -> Refined:
        """Start from a guess of known spread, and go on until the crossing has this precision."""
        ladder, effort = self._climber.ladder, self._first_effort()
        # An average's guess came from the very studies that the first step uses.
        rungs, spread = [ladder.nearest(guess)], spread * self._thresholded
        while True:
            stride, rung = _stride(spread), rungs[-1]
            if self._climber.anchor is None:  # Both sizes at once, so that two threads have work.
                pair = self._climber.first_pair(rung, guess, effort.slope, stride)
                self._climber.values(list(pair), effort.slope)
            self._anchor(rung, effort)
            crossing = self._climber.cross(guess, effort.slope, stride)
            guess, least = min(crossing.n, ladder.sizes[-1]), Effort(*map(max, effort, self._least(rung)))
            wanted = max(precision - 0.5 / max(guess, 1), 0.5 / max(guess, 1))  # The ends are rounded.
            precise = crossing.half_width <= wanted or _rounds_well(crossing, precision)
            if (precise and effort == least) or _is_beyond_doubt(crossing):
                break
            # A crossing off the end of the ladder has no spread to go by.
            shrink = 0.5 if math.isinf(crossing.spread) else _AIM * wanted / max(crossing.spread, 1e-9)
            if deeper := self._deepened(rung, effort, shrink):
                effort = deeper
                continue
            step = self._step(crossing, rungs, effort, least, shrink)
            if step is None:
                break
            rung, effort, shrinkage = step
            rungs, spread = [*rungs, rung], crossing.spread * shrinkage**0.7
            spread *= math.sqrt(effort.height / effort.slope) if self._thresholded else 1
        return self._bounded(crossing, effort, stride)

    def _first_effort(self) -> Effort:
        rough, least = self._rough, _LEAST_THRESHOLD
        if not self._thresholded:
            return Effort(BLOCK, BLOCK, BLOCK)
        # The rough pass tells what our own sampler will cost. Any other starts small.
        ours = rough.simulator.posterior == self._climber.estimator.simulator.posterior
        cheap = ours and 16 * least.height * rough.usual_cost() < self._left()
        return least if cheap else Effort(ROUGH, ROUGH, ROUGH)

    def _least(self, rung: int) -> Effort:
        if self._thresholded:
            return _LEAST_THRESHOLD
        costly = self._climber.estimator.cost_at(self._climber.ladder.sizes[rung]) > _COSTLY
        return Effort(BLOCK, ROUGH, ROUGH) if costly else _LEAST_AVERAGE

    def _step(
        self, crossing: Crossing, rungs: list[int], effort: Effort, least: Effort, shrink: float
    ) -> tuple[int, Effort, float] | None:
        """The next anchor and effort, and what they should leave of the error. `rungs` were the anchors."""
        ladder, rung = self._climber.ladder, rungs[-1]
        guess = min(crossing.n, ladder.sizes[-1])
        distance = abs(math.log((guess + 1) / (ladder.sizes[rung] + 1)))
        nearer = ladder.nearest(guess) if distance > max(0.1, crossing.spread / 4) else rung
        # A new anchor starts afresh, which is worth it if far more studies are needed anyway.
        for following in dict.fromkeys([nearer, rung]):
            forecast = self._forecast(crossing, effort, rung, following)
            more = self._next(forecast, least, shrink)
            if distance > _FARTHEST or (more and more.height >= _LEAP * effort.height):
                break
        astray = distance > crossing.spread / 2 and following not in rungs
        if more is None and not (astray and forecast.cost(effort) <= self._left()):
            return None
        return following, more or effort, forecast.shrinkage(more or effort)

    def _anchor(self, rung: int, effort: Effort) -> None:
        n = [self._climber.ladder.sizes[rung]]
        (value,) = self._climber.estimator.sampled(n, effort.height)
        if effort.total > effort.height:
            (every,), (some,) = (self._rough.sampled(n, count) for count in (effort.total, effort.height))
            value = value.plus(every.minus(some))
        self._climber.anchor = Anchor(rung, value)

    def _forecast(self, crossing: Crossing, effort: Effort, rung: int, next_rung: int) -> Forecast:
        assert self._climber.anchor is not None
        estimator, rough, sizes = self._climber.estimator, self._rough, self._climber.ladder.sizes
        n, following = sizes[rung], sizes[next_rung]
        slope = 0.0
        if crossing.gap:
            distance = math.hypot(math.log((crossing.n + 1) / (following + 1)), min(crossing.spread, 1) / 4)
            slope = crossing.values[1].minus(crossing.values[0]).variance * (distance / crossing.gap) ** 2
        (careful,), difference, total = estimator.sampled([n], effort.height), math.inf, math.inf
        costly = estimator.cost_at(n) > _WORTH_ROUGH_FITS * rough.usual_cost()
        # Rough fits would put too many studies on the wrong side of a threshold.
        if effort.total > effort.height or (costly and not self._thresholded):
            (some,), (every,) = (rough.sampled([n], count) for count in (effort.height, effort.total))
            difference, total = careful.minus(some).variance, every.variance
        at_hand = (
            effort.slope * (n == following),
            estimator.studies_at(following),
            rough.studies_at(following),
        )
        variances = slope, careful.variance, difference, total, self._climber.anchor.value.slack**2
        return Forecast(effort, *variances, estimator.cost_at(n), rough.cost_at(n), Effort(*at_hand))

    def _next(self, forecast: Forecast, least: Effort, shrink: float) -> Effort | None:
        """The next step towards so much smaller an error, if any is worth its cost."""
        now, left = forecast.effort, self._left()

        def within(cost: float, least: Effort) -> list[Effort]:
            every = efforts(least, math.isfinite(forecast.total))
            return [effort for effort in every if effort != now and forecast.cost(effort) <= cost]

        options = within(left, least) or within(left, now)
        best = min((e for e in options if forecast.shrinkage(e) <= shrink), key=forecast.cost, default=None)
        if best is None:
            best = min(options, key=forecast.shrinkage, default=None)
            if best and forecast.shrinkage(best) > _HOPELESS * shrink:
                modest = within(left - (1 - _IN_VAIN) * self._budget, least)
                best = min(modest, key=forecast.shrinkage, default=None)
            if best is None or forecast.shrinkage(best) > 0.85:
                return None if now == least else min(options, key=forecast.cost, default=None)
        # A forecast from few studies is poor, and so is the guess at which to spend many more.
        steps = [e for e in options if best.covers(e) and Effort(*(_LEAP * x for x in least)).covers(e)]
        lowest = min(map(forecast.shrinkage, steps), default=0)
        good = [best] if best in steps else [e for e in steps if forecast.shrinkage(e) <= 1.2 * lowest]
        return min(good, key=forecast.cost, default=best)

    def _deepened(self, rung: int, effort: Effort, shrink: float) -> Effort | None:
        """Give each study more draws, if their fewness would leave too much error with any number of them.

        Returns the effort to go on with: many studies so far serve as the rough fits for a few new ones.
        """
        assert self._climber.anchor is not None
        estimator, value = self._climber.estimator, self._climber.anchor.value
        if value.slack <= max(0.85 * shrink, 0.72) * value.error or effort.height < ROUGH:
            return None
        reused = not self._thresholded and effort.total == effort.height > 2 * ROUGH
        fewer = max(ROUGH, effort.height // 8)
        effort = Effort(max(BLOCK, fewer // 8), fewer, effort.total) if reused else effort
        cost = _DEEPER * estimator.cost_at(self._climber.ladder.sizes[rung]) * (effort.slope + effort.height)
        if estimator.simulator.effort >= _DEEPEST or cost > self._left():
            return None
        self._rough, self._climber.estimator = estimator if reused else self._rough, estimator.deeper(_DEEPER)
        return effort

    def _bounded(self, crossing: Crossing, effort: Effort, stride: int) -> Refined:
        """The crossing, with those of the goal moved each way by the curve's error."""
        if math.isinf(crossing.n):
            return Refined(crossing, math.inf, math.inf, effort.total)
        climber, shift = self._climber, T95 * crossing.error
        low, high = (
            climber.cross(crossing.n, effort.slope, stride, raised=raised, reach=1.0).n
            if raised < climber.limit
            else math.inf
            for raised in (-shift, shift)
        )
        bend = math.exp(crossing.half_width - crossing.spread) if crossing.bend else 1.0
        return Refined(crossing, min(low, crossing.n) / bend, max(high, crossing.n) * bend, effort.total)


def _rounds_well(crossing: Crossing, precision: float) -> bool:
    """Whether the interval is precise enough in whole units, though it need not have been."""
    if not crossing.half_width < 2 * precision or not 0 < crossing.n < math.inf:
        return False
    low, high = (math.ceil((crossing.n + 1) * math.exp(side * crossing.half_width)) for side in (-1.1, 1.1))
    return high - low <= 2 * precision * crossing.n


def _is_beyond_doubt(crossing: Crossing) -> bool:
    """Whether the crossing would round up to the same size with twice the error, as a few herds often do."""
    if not (0 < crossing.n < math.inf and 0 < crossing.spread < 0.1):
        return False
    reach = crossing.spread + crossing.half_width
    return len({math.ceil((crossing.n + 1) * math.exp(side * reach)) for side in (-1, 1)}) == 1


def _stride(spread: float) -> int:
    """Rungs between the two sizes to simulate: far enough apart for their difference to be clear."""
    return 2 if spread < 0.12 else 4 if spread < 0.6 else WIDEST_STRIDE
