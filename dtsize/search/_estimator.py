"""A criterion's value at a given n, with its error."""

import collections
import dataclasses
import functools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from dtsize._helpers import Floats, Ints, in_parallel, percent
from dtsize.criteria import Criterion
from dtsize.model import DataSets
from dtsize.posteriors import (
    SAMPLING_ERROR,
    Judge,
    Outcomes,
    Posteriors,
    as_beta,
    driver_for,
    prior_of,
    record_of,
    widened,
)
from dtsize.search._screening import Screen
from dtsize.search._simulator import BLOCK, REPLICATES, Simulator, cost_of
from dtsize.search._value import Value, deviations

_SECOND_LOOK_EFFORT = 4
_SECOND_LOOK_SHARE = 0.12
SECOND_LOOK_FROM = 1024  # With fewer studies than this, the outer noise dwarfs what it would gain.
_SECOND_LOOK_CHUNK = 16
_SCREENED_RUN = SECOND_LOOK_FROM // BLOCK  # Blocks.
_SIMULATING = 20.0  # Microseconds to simulate and screen a study.
_TOLERATED_DOUBT = 0.01
# The standard errors allowed for what is left of the bias from few draws, and for tails that draws miss, as
# shares of their estimates.
_UNREMOVED, _UNSEEN = 0.2, 0.33


class _Scored(NamedTuple):
    scores: Floats  # From all the draws, one half and the other; one column a study.
    widened: Floats | None  # The scores if the sampler's expected shortfall were made up.
    doubtful: float
    doubt: str
    cost: float
    sources: Ints | None = None  # The study whose fit each column holds, if they were screened.


def doubt_warning(doubtful: float, studies: int, doubt: str, n: str) -> str:
    """What to say if too many studies could not be vouched for."""
    if doubtful <= _TOLERATED_DOUBT * studies:
        return ""
    return f"At n = {n}, {percent(doubtful / studies, 2)} of the simulated studies {doubt}."


class Estimator:
    """Estimates one criterion for one simulator, remembering what it has scored and what that cost."""

    def __init__(
        self,
        simulator: Simulator,
        criterion: Criterion,
        tick: Callable[[float], object],
        screening: bool = False,
    ) -> None:
        """`tick` is called often, with the microseconds of work done since the last call.

        With `screening`, which needs a criterion with a pivot, most studies far from it are not fitted.
        """
        self._screening = screening
        self.simulator, self.criterion, self._tick = simulator, criterion, tick
        judge = Judge(self._scores, criterion.pivot, criterion.needs_every_data_set)
        self.enumeration = driver_for(simulator.posterior).enumeration(
            simulator.design, simulator.target, judge
        )
        self.spent, self.simulated = 0.0, 0
        self._spent_at: dict[float, float] = collections.defaultdict(float)
        self._blocks: dict[tuple[float, int], _Scored] = {}
        self._second_looks: dict[tuple[float, int], Floats] = {}
        self._values: dict[tuple[float, int], Value] = {}
        if criterion.needs_every_data_set and self.enumeration is None:
            schemes = " and ".join(scheme.keyword for scheme in simulator.design.truth.schemes)
            raise self.refusal(f"in a design with {schemes}," if schemes else "in this design")

    def deeper(self, factor: int) -> "Estimator":
        """A fresh estimator whose posteriors have so many times the draws."""
        simulator = dataclasses.replace(self.simulator, effort=factor * self.simulator.effort)
        return Estimator(simulator, self.criterion, self._tick, self._screening)

    def refusal(self, where: str) -> ValueError:
        """The error for a criterion that needs every data set, when they cannot be listed."""
        return ValueError(
            f"{type(self.criterion).__name__} needs the exact posterior of every possible data set, and "
            f"these cannot be enumerated {where} with {type(self.simulator.posterior).__name__}(). That "
            "takes a gold standard, or one test and up to about 2,000 subjects. Use MWOC instead, with a "
            "high share such as 0.99."
        )

    def value(self, n: float, studies: int) -> Value:
        """The exact value if that is affordable, and otherwise an estimate from so many studies."""
        exact = self.exact(n)
        if exact is not None:
            return exact
        if self.criterion.needs_every_data_set:
            raise self.refusal(f"for n = {self.simulator.enrolled(n)}")
        return self.sampled([n], studies)[0]

    def outcomes(self, n: float) -> Outcomes | None:
        """Every data set of n subjects, scored, if there is a way to list them."""
        if n == 0:
            model, target = self.simulator.design.analysis, self.simulator.target
            error = 0.0 if as_beta(model, target) else SAMPLING_ERROR
            return Outcomes(self._scores(prior_of(model, target)), np.ones(1), error=error)
        if self.enumeration is None:
            return None
        if math.isfinite(n):
            self._waiting()
            return self.enumeration.outcomes(int(n), self._waiting)
        return self.enumeration.extremes() if self.criterion.needs_every_data_set else None

    def _value_over(self, outcomes: Outcomes) -> float:
        return self._summary(outcomes.scores, outcomes.weights / outcomes.weights.sum())

    def margin_over(self, outcomes: Outcomes) -> float:
        """How far the criterion, over these data sets, is on the right side of its goal."""
        self._tick(outcomes.cost / 4)
        return self.criterion.margin(self._value_over(outcomes))

    def exact(self, n: float) -> Value | None:
        """The value over every data set, if there is a way to it."""
        outcomes = self.outcomes(n)
        if outcomes is None:
            return None
        value = self._value_over(outcomes)
        return Value(value, np.full(REPLICATES, value), outcomes.error)

    def sampled(self, sizes: Sequence[float], studies: int) -> list[Value]:
        """Estimates at several sizes, each from `studies` studies, a multiple of the block size."""
        blocks = range(studies // BLOCK)
        if self._screening and studies > SECOND_LOOK_FROM:
            self.sampled(sizes, SECOND_LOOK_FROM)
            for n in filter(None, sizes):
                self._screen(n, len(blocks))
        new = [
            (n, block)
            for n in dict.fromkeys(sizes)
            if n
            for block in blocks
            if (n, block) not in self._blocks
        ]
        for key, scored in zip(new, in_parallel(self._score_block, new, self._waiting), strict=True):
            self._keep(*key, scored)
        for n in sizes:
            if (n, studies) not in self._values:
                prior = self.exact(0) if n == 0 else None
                self._values[n, studies] = prior or self._combine(
                    n, [self._blocks[n, block] for block in blocks]
                )
        return [self._values[n, studies] for n in sizes]

    def studies_at(self, n: float) -> int:
        """How many studies of this size have been scored."""
        return BLOCK * sum(size == n for size, _ in self._blocks)

    def cost_at(self, n: float) -> float:
        """The microseconds that each of them took."""
        return self._spent_at[n] / max(self.studies_at(n), 1)

    def usual_cost(self) -> float:
        """The same over every size but n = ∞, where often nothing need be fitted."""
        return (self.spent - self._spent_at[math.inf]) / max(self.simulated - self.studies_at(math.inf), 1)

    def _waiting(self) -> None:
        self._tick(0.0)

    def _charge(self, n: float, cost: float) -> None:
        self.spent += cost
        self._spent_at[n] += cost
        self._tick(cost)

    def _scores(self, posteriors: Posteriors) -> Floats:
        scores = np.asarray(self.criterion.score(posteriors), dtype=float)
        if scores.shape != (len(posteriors),):
            raise ValueError(
                f"{type(self.criterion).__name__}.score must return one number for each posterior."
            )
        return scores

    def _summary(self, scores: Floats, weights: Floats | None = None) -> float:
        if not np.isfinite(scores).all():
            raise ValueError(f"{type(self.criterion).__name__}.score gave a number that is not finite.")
        weights = np.full(len(scores), 1 / len(scores)) if weights is None else weights
        return float(self.criterion.summarize(scores, weights))

    def _with_halves(self, posteriors: Posteriors) -> Floats:
        halves = record_of(posteriors).halves
        return (
            np.tile(self._scores(posteriors), (3, 1))
            if halves is None
            else self._scores(halves).reshape(3, -1)
        )

    def _score_block(self, key: tuple[float, int]) -> _Scored:
        posteriors = self.simulator.block(*key).posteriors
        record = record_of(posteriors)
        stretched = self._scores(widened(posteriors)) if record.shortfall and key[1] < 4 else None
        scores = self._with_halves(posteriors)
        return _Scored(scores, stretched, record.doubtful, record.doubt, cost_of(posteriors))

    def _screen(self, n: float, blocks: int) -> None:
        """Score the blocks after the first few, a run of them at a time."""
        starts = [start for start in range(0, blocks, _SCREENED_RUN) if (n, start) not in self._blocks]
        if not starts:
            return

        def data(start: int) -> DataSets:
            return DataSets.joined([self.simulator.data(n, start + i)[1] for i in range(_SCREENED_RUN)])

        first = np.concatenate([self._blocks[n, i].scores[0] for i in range(_SCREENED_RUN)])
        pivot = self.criterion.pivot(first, np.full(len(first), 1 / len(first)))
        screen = Screen(data(0).counts, first, pivot or 0.0)

        def score(start: int) -> list[_Scored]:
            studies = data(start)
            sources = screen.sources(studies.counts)
            fitted, places = np.unique(sources, return_inverse=True)
            posteriors = self.simulator.fit(n, studies.take(fitted), self.simulator.effort, start)
            scores, record = self._with_halves(posteriors)[:, places], record_of(posteriors)
            doubtful = record.doubtful * BLOCK / len(fitted)
            cost = cost_of(posteriors) / _SCREENED_RUN + _SIMULATING * BLOCK
            return [
                _Scored(scores[:, part], None, doubtful, record.doubt, cost, start * BLOCK + sources[part])
                for part in np.split(np.arange(len(sources)), _SCREENED_RUN)
            ]

        for start, run in zip(starts, in_parallel(score, starts, self._waiting), strict=True):
            for block, scored in enumerate(run, start):
                self._keep(n, block, scored)

    def _keep(self, n: float, block: int, scored: _Scored) -> None:
        self._blocks[n, block] = scored
        self.simulated += BLOCK
        self._charge(n, scored.cost)

    def _combine(self, n: float, blocks: list[_Scored]) -> Value:
        scores = np.concatenate([block.scores for block in blocks], axis=1)
        studies = scores.shape[1]
        if studies >= SECOND_LOOK_FROM:
            self._look_again(n, scores)

        full, first, second = map(self._summary, scores)
        least, most = min(scores.min(), full, 0), max(scores.max(), full, 1)

        def corrected(part: Floats) -> float:
            # Noise biases a score in proportion to 1/draws, so halving the draws shows by how much.
            weights = np.full(part.shape[1], 1 / part.shape[1])
            full, first, second = (float(self.criterion.summarize(row, weights)) for row in part)
            return min(max(2 * full - (first + second) / 2, least), most)

        value, bias = corrected(scores), (first + second) / 2 - full
        replicates = value + deviations(corrected, scores)
        if np.ptp(replicates) < 1e-8 and abs(value - round(value)) < 1e-8:
            value, replicates, bias = round(value) + 0.0, np.round(replicates), 0.0
        warning = doubt_warning(
            sum(block.doubtful for block in blocks), studies, blocks[0].doubt, self.simulator.enrolled(n)
        )
        slack = math.hypot(_UNREMOVED * bias, _UNSEEN * self._unseen(blocks))
        if math.isfinite(n) and not slack and not np.ptp(replicates):
            slack = 0.5 / studies  # That no study differs does not show that none would.
        return Value(value, replicates, slack, studies, warning)

    def _unseen(self, blocks: list[_Scored]) -> float:
        """How much the value would move if the tails that the sampler rarely reaches were made up for."""
        pairs = [(block.scores[0], block.widened) for block in blocks if block.widened is not None]
        if not pairs:
            return 0.0
        plain, stretched = np.concatenate(pairs, axis=1)
        return self._summary(stretched) - self._summary(plain)

    def _look_again(self, n: float, scores: Floats) -> None:
        """Rescore, with more draws, the studies that noise could put on the wrong side of the pivot."""
        studies = scores.shape[1]
        pivot = self.criterion.pivot(scores[0], np.full(studies, 1 / studies))
        if pivot is None:
            return
        nearest = np.argsort(np.abs(scores[0] - pivot), kind="stable")[: int(_SECOND_LOOK_SHARE * studies)]
        noise = np.sqrt(np.mean(np.diff(scores[1:, nearest[: len(nearest) // 6]], axis=0) ** 2)) / 2
        close = {}
        for study in nearest[np.abs(scores[0, nearest] - pivot) < 2.5 * noise].tolist():
            sources = self._blocks[n, study // BLOCK].sources
            close[study] = study if sources is None else int(sources[study % BLOCK])
        new = sorted({source for source in close.values() if (n, source) not in self._second_looks})
        chunks = [new[i : i + _SECOND_LOOK_CHUNK] for i in range(0, len(new), _SECOND_LOOK_CHUNK)]

        # Simulated again, since keeping every block's clusters would take far more memory.
        block = functools.lru_cache(maxsize=8)(lambda index: self.simulator.data(n, index)[1])

        def rescore(chunk: list[int]) -> tuple[Floats, float]:
            data = DataSets.joined([block(study // BLOCK).take([study % BLOCK]) for study in chunk])
            effort = _SECOND_LOOK_EFFORT * max(self.simulator.effort, 1)
            posteriors = self.simulator.fit(n, data, effort, chunk[0])
            return self._with_halves(posteriors), cost_of(posteriors)

        for chunk, (better, cost) in zip(chunks, in_parallel(rescore, chunks, self._waiting), strict=True):
            self._second_looks.update(zip([(n, study) for study in chunk], better.T, strict=True))
            self._charge(n, cost)
        for study, source in close.items():
            scores[:, study] = self._second_looks[n, source]
