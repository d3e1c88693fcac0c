"""From a criterion to a sample size: the limit first, then a rough search, then an exact or a careful one."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from dtsize._helpers import Report, percent
from dtsize.criteria import Criterion
from dtsize.search import _sawtooth
from dtsize.search._crossing import T95, WIDEST_STRIDE, Climber, Ladder
from dtsize.search._estimator import SECOND_LOOK_FROM, Estimator
from dtsize.search._exact_search import ExactSearch, TooManyDataSets
from dtsize.search._refinement import ROUGH, Refinement
from dtsize.search._simulator import BLOCK, Simulator
from dtsize.search._value import Value

#: A precision this loose asks for speed.
PROVISIONAL = 0.2
_BUDGET = 6e6  # Microseconds of one core, at the default precision.
_TEETH_SHARE = 0.08
_QUICK_ENUMERATION = 1e4
_MOST_FOR_A_LIMIT = 16384
_FAR = 15  # With the goal so many standard errors within reach, the limit is only an aside.
_ASIDE = 4  # It may then have so many times the usual error.
_COSTLY = 100.0  # Microseconds for a rough fit, beyond which such a limit stays rough.
_JAGGED = "The criterion is jagged in n, so a larger study can do worse than a smaller one."


@dataclass
class Found:
    """What a search found. `studies` is 0 if the size is exact."""

    limit: Value
    status: Literal["found", "unreachable", "above_max_n"] = "found"
    n: int | None = None
    interval: tuple[int, float] | None = None
    best_width: float | None = None
    studies: int = 0
    warnings: list[str] = field(default_factory=list)


def find_size(
    simulator: Simulator, criterion: Criterion, max_n: int, precision: float, report: Report
) -> Found:
    """0 if the prior meets the goal, and otherwise the size from which the criterion holds for good."""
    return _Search(simulator, criterion, max_n, precision, report).run()


def _quotable(limit: Value) -> float:
    """The standard error that is small enough for a limit."""
    return max(abs(limit.value) * 0.004, 0.0005)


class _Search:
    def __init__(
        self, simulator: Simulator, criterion: Criterion, max_n: int, precision: float, report: Report
    ):
        self.criterion, self.precision, self.max_n, self._report = criterion, precision, max_n, report
        self.provisional, self._done = precision >= PROVISIONAL, 0.0
        self.budget, self.spent = _BUDGET * min(max((0.03 / precision) ** 2, 1), 100), 0.0
        self.thresholded = criterion.pivot(np.linspace(0, 1, 8), np.full(8, 1 / 8)) is not None
        self.ladder = Ladder(max_n)
        self.estimator = Estimator(simulator, criterion, self._charge, screening=self.thresholded)
        self.rough = Estimator(simulator.rough(), criterion, self._charge)
        self._first_guess = max(300 // max(simulator.design.truth.cluster, 1), 1)
        self._n = simulator.enrolled
        # An average, under the priors that made the data, crosses its goal once. Anything else may dip.
        self.may_dip = self.thresholded or simulator.design.truth != simulator.design.analysis

    def _charge(self, cost: float) -> None:
        self.spent += cost
        # Tuning is not charged for and can take seconds, so waiting moves the bar a little too.
        creeping = self._done + 0.003 * (0.9 - self._done)
        charged = min(1.2 * self.spent / (self.spent + 0.3 * self.budget), 0.99)
        self._done = float(max(self._done, creeping, charged))
        self._report(self._done)

    def _left(self) -> float:
        return self.budget - self.spent

    def run(self) -> Found:
        limit, prior = self._limit(), self.estimator.exact(0)
        assert prior is not None
        self.spent = min(self.spent, 0.3 * self.budget)  # A costly limit must not starve the search.
        if self.criterion.margin(prior.value) < 0:
            return self._for_good(limit)
        found = Found(limit, n=0, interval=(0, 0))
        if self.criterion.margin(prior.value) < prior.error:
            found.warnings.append("The prior meets the goal by less than the numerical error.")
        self.provisional = self.may_dip = True
        try:
            safe = self._for_good(limit).n if self.criterion.margin(limit.value) >= 0 else None
        except ValueError:  # The sizes in question cannot be enumerated.
            safe = None
        if safe != 0:
            size = "any size" if safe is None else f"fewer than about {self._n(safe)} subjects"
            found.warnings.append(
                f"The prior alone meets the goal, but data can cast doubt on it: a study of {size} may not."
            )
        return found

    def _for_good(self, limit: Value) -> Found:
        found, spare = Found(limit), self.criterion.margin(limit.value)
        undecided = abs(spare) < T95 * limit.error
        if undecided:
            found.warnings.append(
                f"The goal is within Monte Carlo error of the limit at n = ∞ ({limit.value:.4g} ± "
                f"{T95 * limit.error:.1g}), so it is not certain whether any sample size is enough."
            )
        if spare < 0:
            found.status, found.studies, found.best_width = (
                "unreachable",
                limit.studies,
                self._best_width(limit),
            )
        else:
            guess, spread = (0.0, 0.0) if self.criterion.needs_every_data_set else self._rough(spare)
            if not self._enumerate(found, guess, spare):
                self._sample(found, guess, spread, spare, undecided)
        if limit.warning and (found.n is None or undecided):
            found.warnings.append(limit.warning)
        return found

    def _limit(self) -> Value:
        """The value at n = ∞, precise enough to quote and to decide whether the goal can be reached."""
        studies = ROUGH if self.thresholded else BLOCK
        if not self.criterion.needs_every_data_set:
            limit = self.rough.value(math.inf, studies)
            settled = limit.error <= _ASIDE * _quotable(limit) or self.rough.cost_at(math.inf) > _COSTLY
            if settled and self.criterion.margin(limit.value) > _FAR * limit.error:
                return limit
        limit = self.estimator.value(math.inf, studies)
        while limit.studies and limit.error and not self.provisional:
            spare = self.criterion.margin(limit.value) / limit.error
            allowed = _quotable(limit) * (_ASIDE if spare > _FAR else 1)
            if abs(spare) > 5 and limit.error <= allowed and (spare > _FAR or limit.studies >= 2 * ROUGH):
                break
            more, share = 2 * limit.studies, 0.02 if spare > _FAR else 0.1 if abs(spare) > 5 else 0.5
            if more > _MOST_FOR_A_LIMIT or 2 * self.spent > self.budget * share:
                break
            limit = self.estimator.value(math.inf, more)
        return limit

    def _best_width(self, limit: Value) -> float | None:
        def limit_of(criterion: Criterion) -> float:
            if criterion == self.criterion:
                return limit.value
            estimator = Estimator(self.estimator.simulator, criterion, lambda _: self._charge(0.0))
            # A second look at each trial width would be slow.
            return estimator.value(math.inf, min(limit.studies, SECOND_LOOK_FROM - BLOCK)).value

        width = self.criterion._best_width(limit_of)
        # No width above 1 can be asked for, though a difference may need one.
        return None if width == 1 and self.estimator.simulator.target.scale == "difference" else width

    def _rough(self, spare: float) -> tuple[float, float]:
        """About where the curve last crosses the goal (0 if it never falls short), and the spread of that."""
        climber, guess = Climber(self.rough, self.ladder, spare), min(self._first_guess, self.max_n)
        if self.may_dip:
            guess = self._last_failure(climber)
            if guess < 0:
                return 0.0, 0.0
        crossing = climber.cross(guess, ROUGH if self.thresholded else BLOCK, WIDEST_STRIDE, reach=0)
        return min(crossing.n, self.max_n) or max(guess, 1), crossing.spread

    def _last_failure(self, climber: Climber) -> int:
        """The largest power of four that falls short, or −1."""
        rungs, sizes = self.ladder.coarse(), self.ladder.sizes
        first = sum(sizes[rung] <= self._first_guess for rung in rungs) - 1
        failing, passing = -1, 0
        climber.values(rungs[first:] if self.thresholded else rungs[first : first + 2], BLOCK)  # In parallel.
        for rung in [*rungs[first:], *reversed(rungs[:first])]:
            if rung < failing:
                break
            margin = climber.margin(climber.values([rung], BLOCK)[0])
            failing, passing = (rung, 0) if margin < 0 else (failing, passing + 1)
            # An average that has risen this far towards its limit does not fall back below the goal.
            if not self.thresholded and failing >= 0 and passing >= 2 and margin > 0.5 * climber.limit:
                break
        return sizes[failing] if failing >= 0 else -1

    def _enumerate(self, found: Found, guess: float, spare: float) -> bool:
        """Find the size exactly, if that can be done."""
        enumeration = self.estimator.enumeration
        if enumeration is None:
            return False
        allowance = _QUICK_ENUMERATION / (10 if self.thresholded else 1)
        if (
            self.provisional
            and not enumeration.patient
            and (not guess or enumeration.cost(int(guess)) > allowance)
        ):
            return False
        try:
            size = ExactSearch(self.estimator, spare, self.max_n, self.thresholded).run(guess)
        except TooManyDataSets as error:
            if self.criterion.needs_every_data_set:
                raise self.estimator.refusal(f"for n = {self._n(error.n)}") from None
            return False
        if size is None:
            found.status = "above_max_n"
            return True
        found.n, found.interval = size.n, (size.least, size.n)
        if size.least < size.n:
            found.warnings.append(
                f"{_JAGGED} It holds from {self._n(size.n)} on, and perhaps from {self._n(size.least)}: "
                "there were too many sizes between them to check."
            )
        return True

    def _sample(self, found: Found, guess: float, spread: float, spare: float, undecided: bool) -> None:
        if not guess:
            found.n, found.interval = 0, (0, 0)
            return
        refinement = Refinement(
            Climber(self.estimator, self.ladder, spare), self.rough, self.thresholded, self._left
        )
        crossing, low, high, found.studies = (
            refinement.provisional(guess, spread)
            if self.provisional
            else refinement.run(guess, spread, self.precision)
        )
        found.warnings += [value.warning for value in crossing.values if value.warning][-1:]
        if math.isinf(crossing.n):
            found.status = "above_max_n"
            if crossing.spread:
                found.warnings.append("The goal is within Monte Carlo error of being met at max_n.")
            return
        high = math.inf if undecided else high
        found.n = max(math.ceil(crossing.n), 1)
        found.interval = max(math.ceil(low), 1), high if math.isinf(high) else max(math.ceil(high), 1)
        if self.thresholded and not self.provisional and self._clear_teeth(found, crossing.values):
            return
        if (high - low) / 2 > max(1.15 * self.precision * crossing.n, 1):
            near = " The goal is near the limit, so a slight change in it or in a prior would change n a lot."
            found.warnings.append(
                f"The precision of ±{percent(self.precision)} was not reached with bounded effort: n lies "
                f"between {' and '.join(map(self._n, found.interval))}."
                + (near if high > 1.3 * low and not self.provisional else "")
            )

    def _clear_teeth(self, found: Found, pair: tuple[Value, ...]) -> bool:
        """If the curve is jagged, replace the answer that assumed it smooth."""
        assert found.n is not None
        assert found.interval is not None
        suspect = _sawtooth.suspect_until(self.rough, self.estimator, found.n, pair, _TEETH_SHARE * _BUDGET)
        if suspect is None:
            return False
        n, low, high = _sawtooth.scan(self.estimator, max(int(0.8 * found.n), 1), suspect)
        if n > self.max_n:
            found.status, found.n, found.interval = "above_max_n", None, None
        else:
            found.n, found.interval = n, (low, high if math.isfinite(found.interval[1]) else math.inf)
        found.warnings.append(
            f"{_JAGGED} Only some sizes were tried, and the top of the range is the safest."
        )
        return True
