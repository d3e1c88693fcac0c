"""Choosing transforms, and how many draws they need, from a few simulated studies.

A good effective sample size does not prove that importance sampling has seen the whole posterior: it can
miss a thin tail altogether, and report an interval 10% too narrow. So unless a transform fits every trial
study cleanly it is audited. Tempering gives draws from each posterior, and their importance weights show
which parts the proposal would rarely reach, and what losing them does to the target's spread.
"""

import functools
import math
import threading
from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from dtsize._helpers import Floats, Ints, checkpoint
from dtsize._kernels import FREEDOM, LANES
from dtsize.model import Model, Target, count_dimensions, draw_data, from_logits, prior_pool
from dtsize.posteriors._sampling._compiled import CompiledModel
from dtsize.posteriors._sampling._samplers import adapt, run_tempering, weigh

_STUDIES, _IN_HEATS, _FINALISTS = 16, 4, 5
# A few hard studies can cause most of the bias. So half of the audit is the hardest of more candidates, and
# the other half stands for the rest.
_CANDIDATES = 72
_PLACES = np.r_[np.arange(8), np.arange(11, _CANDIDATES, 8)]
_STANDS_FOR = np.repeat([1.0, 8.0], 8)
_TRANSFORMS_AUDITED = 3
_CLEAN, _MOST_UNEVEN = 0.55, 0.05
_TOLERATED_SHORTFALL = 0.005
_REACH = 0.015  # A draw whose weight would be this share of the total is as likely missed as not.
_AUDITED_DRAWS = 512
_TEMPERING_ROWS = 400  # What tempering a study costs, in rows of importance draws.

_Result = TypeVar("_Result")


class Route(NamedTuple):
    """The transforms to try, in order (none if only tempering will do), and the multiple of the usual draws.

    `shortfall` is the share by which intervals are still expected to be too narrow.
    """

    transforms: Ints
    multiple: int
    shortfall: float


class _Audit(NamedTuple):
    """Posterior draws of one study, and by transform their weights per draw spent and their boost."""

    theta: Floats
    weights: Floats
    boosts: Floats


class _SharedWork(Generic[_Result]):
    """Jobs done once, by whichever threads want their results."""

    def __init__(self, job: Callable[[int], _Result], count: int) -> None:
        self._job, self._locks = job, [threading.Lock() for _ in range(count)]
        self._results: dict[int, _Result] = {}

    def results(self) -> list[_Result]:
        for patient in (False, True):
            for index, lock in enumerate(self._locks):
                checkpoint()
                if index not in self._results and lock.acquire(blocking=patient):
                    try:
                        if index not in self._results:
                            self._results[index] = self._job(index)
                    finally:
                        lock.release()
        return [self._results[index] for index in range(len(self._locks))]


class Tuning:
    """What a few studies of n units, simulated from `truth`, show about a compiled model's transforms."""

    def __init__(self, compiled: CompiledModel, truth: Model, n: int) -> None:
        self._compiled = compiled
        uniforms = np.random.default_rng(0).random((count_dimensions(truth), _CANDIDATES))
        theta = from_logits(truth, prior_pool(truth)[:, :_CANDIDATES])
        self._counts = compiled.studies(draw_data(truth, theta, n, uniforms))
        # Every transform is tried on a few of the studies, and the best on the rest.
        self._heats = _SharedWork(lambda t: self._try(t, slice(_IN_HEATS)), len(compiled.transforms))
        self._finals = _SharedWork(self._final, min(_FINALISTS, len(compiled.transforms) - 1))
        self._by_ease = _SharedWork(lambda _: np.argsort(self._try(self.ranking()[0], slice(None))), 1)
        self._audits = _SharedWork(self._audit, _STUDIES)
        self._routes: dict[tuple[Target, int], Route] = {}

    def _try(self, transform: int, studies: slice) -> Floats:
        counts, rng = self._counts[studies], np.random.default_rng([transform, studies.start or 0])
        if transform == 0:  # It is not split into regions, so it could miss a mode: it is for tempering only.
            return np.zeros(len(counts))
        return adapt(self._compiled, transform, counts, rng).shares

    def _final(self, place: int) -> tuple[int, Floats]:
        transform = int(self.promising()[place])
        rest = self._try(transform, slice(_IN_HEATS, _STUDIES))
        return transform, np.r_[self._heats.results()[transform], rest]

    def promising(self) -> Ints:
        """The transforms that did best in the heats, from the best down."""
        return 1 + np.argsort(-np.sqrt(self._heats.results()[1:]).sum(axis=1), kind="stable")[:_FINALISTS]

    def _shares(self) -> dict[int, Floats]:
        """Each study's share of effective draws, for the finalists from the best down."""
        return dict(sorted(self._finals.results(), key=lambda final: -np.sqrt(final[1]).sum()))

    def skill(self) -> Floats:
        """A first guess at how well each transform moves each parameter in tempering."""
        guess = 0.03 + np.mean(self._heats.results(), axis=1)
        guess[0] = max(guess[1], 0.15)
        return np.repeat(guess[:, None], self._compiled.size, axis=1)

    def ranking(self) -> Ints:
        """The most promising transforms, judged by effective sample size alone."""
        return np.array(list(self._shares())[:_TRANSFORMS_AUDITED])

    def route(self, target: Target, draws: int) -> Route:
        """The cheapest way to this target's posteriors that leaves little bias."""
        if (target, draws) not in self._routes:
            ranking = self.ranking()
            clean = np.sort(self._shares()[ranking[0]])[1] > _CLEAN and self._is_even(target)
            self._routes[target, draws] = Route(ranking, 1, 0.0) if clean else self._audited(target, draws)
        return self._routes[target, draws]

    def _is_even(self, target: Target) -> bool:
        """Whether the best transform serves nearly all the candidates alike."""
        compiled, rng = self._compiled, np.random.default_rng(2)
        given = compiled, self.ranking()[:1], compiled.target(target), self._counts
        fit = weigh(*given, 2048, compiled.least_share, 0, np.zeros(1), rng)
        # Uneven weights are the sign of a tail that is rarely reached.
        efficiency = fit.ess / np.maximum(fit.boosts, 1)
        return bool(np.mean(efficiency <= 0.8 * np.quantile(efficiency, 0.75)) <= _MOST_UNEVEN)

    def _audit(self, study: int) -> _Audit:
        compiled, rng = self._compiled, np.random.default_rng([1, study])
        counts = self._counts[self._by_ease.results()[0][_PLACES[study]]]
        start = compiled.pool[:, -LANES * (study % 8 + 1) :][:, :LANES]
        logits = run_tempering(compiled, self.skill(), counts, start, 1.0, 8, rng).logits[:, -_AUDITED_DRAWS:]
        logits = np.ascontiguousarray(logits if logits.size else start)
        weights, boosts = (
            np.full((_TRANSFORMS_AUDITED, logits.shape[1]), np.inf),
            np.zeros(_TRANSFORMS_AUDITED),
        )
        for row, transform in enumerate(self.ranking()):
            fitted = adapt(compiled, transform, counts[None], rng)
            if fitted.shares[0] < compiled.least_share:
                continue
            boosts[row], regions = fitted.boosts[0], range(*compiled.transforms[transform])
            evidence = np.logaddexp.reduce(fitted.states[: len(regions), 0])
            for region, proposal, state in zip(regions, fitted.proposals, fitted.states, strict=False):
                if np.isfinite(state[0]):
                    points, density = compiled.locate(region, logits, counts)
                    inside = np.isfinite(density)
                    scores = np.linalg.inv(np.tril(proposal[:-1])) @ (points[:, inside] - proposal[-1:].T)
                    proposed = -0.5 * (FREEDOM + compiled.size) * np.log1p((scores**2).sum(axis=0) / FREEDOM)
                    weights[row, inside] = np.exp(
                        np.minimum(density[inside] - proposed + state[1] - evidence, 50)
                    )
        return _Audit(from_logits(compiled.model, logits), weights, boosts)

    def _values(self, target: Target) -> list[Floats]:
        """The target at each audited study's draws, less their mean. Intervals ignore stray ones."""
        draws = (self._compiled.merged.proportion(audit.theta, target) for audit in self._audits.results())
        clipped = (np.clip(x, *np.sort(x)[[len(x) // 200, -1 - len(x) // 200]]) for x in draws)
        return [x - x.mean() for x in clipped]

    def _shortfall(self, values: list[Floats], row: int, draws: int) -> float:
        """The share of the target's standard deviation that a transform's misses would lose or add."""
        lost, spread = np.zeros(_STUDIES), 0.0
        for study, (x, (_, weights, boosts)) in enumerate(zip(values, self._audits.results(), strict=True)):
            sd = math.sqrt(x @ x / len(x))
            spread += _STANDS_FOR[study] * sd
            if boosts[row]:
                seen = 1e-12 + 1 / (1 + (weights[row] / (_REACH * draws * boosts[row])) ** 2)
                seen /= seen.sum()
                lost[study] = abs(sd - math.sqrt(seen @ (x - seen @ x) ** 2))
        lost *= _STANDS_FOR
        # Err on the side of caution by one standard error.
        error = math.sqrt(_STUDIES / 2 * lost.reshape(2, -1).var(axis=1).sum())
        return float(lost.sum() + error) / spread if spread else 0.0

    def _audited(self, target: Target, draws: int) -> Route:
        ranking, boosts = self.ranking(), np.array([audit.boosts for audit in self._audits.results()])
        best, least = Route(ranking[:0], 1, 0.0), _TEMPERING_ROWS * max(draws / 2048, 1)
        values = self._values(target)
        for multiple in (1, 2, 4):
            shortfalls = np.array(
                [self._shortfall(values, row, multiple * draws) for row in range(len(ranking))]
            )
            # Tempering every study is so slow that it would leave more error than a larger shortfall does.
            last_resort = (
                multiple == 4 and not best.transforms.size and shortfalls.min() > _TOLERATED_SHORTFALL
            )
            for row in np.flatnonzero(shortfalls <= _TOLERATED_SHORTFALL * (3 if last_resort else 1)):
                rows = np.where(
                    boosts[:, row], boosts[:, row] * multiple * draws / LANES, _TEMPERING_ROWS / 4
                )
                rows = np.average(rows, weights=_STANDS_FOR)
                if rows < least:
                    others = ranking[(shortfalls <= 3 * _TOLERATED_SHORTFALL) & (ranking != ranking[row])]
                    best, least = (
                        Route(np.r_[ranking[row], others], multiple, float(shortfalls[row])),
                        rows,
                    )
            if least < 2 * multiple * draws / LANES:  # More draws cannot be cheaper.
                break
        return best


_choosing = threading.Lock()
_cached = functools.lru_cache(maxsize=32)(Tuning)


def tuning_for(compiled: CompiledModel, truth: Model, n: int) -> Tuning:
    """The tuning at the nearest power of four."""
    with _choosing:
        return _cached(compiled, truth, 4 ** round(math.log(max(n, 4 if compiled.model.cluster else 16), 4)))
