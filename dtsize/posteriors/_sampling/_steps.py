"""The changes of variable from which transforms are made.

With one or two tests, or dependent ones, the posterior is a thin curved ridge: the data fix some
moments of the results and leave the rest to the prior. A step trades parameters for moments, which
straightens the ridge. `measure` gives the moments from the parameters. `solve` puts the parameters back,
from the moments and the parameters solved before, and returns the Jacobian ∂(moments)/∂(parameters).

Below, J = Se + Sp − 1, and a test's rate is its chance of a positive result.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from dtsize.model import Model, largest_covariance

#: The parameters, and after them 1/n for the study's n specimens.
Theta = list[Any]
# By kind of lever, about the standard deviation of its moment in a study of one specimen.
_NOISE = {"test": 0.2, "population": 0.4, "spread": 0.5}


def _pooled(model: Model, theta: Theta, populations: tuple[int, ...] | None = None) -> Any:
    """The prevalence among the subjects of some populations, or of all."""
    places = populations or range(len(model.allocation))
    weight = sum(model.allocation[p] for p in places)
    return sum(theta[p] * (model.allocation[p] / weight) for p in places)


def _rate(model: Model, theta: Theta, test: int, prevalence: Any) -> Any:
    return model.positive(theta, test, False) + prevalence * model.youden(theta, test)


def _set_positive(model: Model, theta: Theta, test: int, diseased: bool, chance: Any) -> None:
    theta[_place(model, test, diseased)] = chance if diseased else 1 - chance


def _set_test(model: Model, theta: Theta, test: int, prevalence: Any, rate: Any, youden: Any) -> None:
    false_positive = rate - prevalence * youden
    _set_positive(model, theta, test, False, false_positive)
    _set_positive(model, theta, test, True, false_positive + youden)


def _place(model: Model, test: int, diseased: bool) -> int:
    return model.se(test) if diseased else model.sp(test)


def _weight(prevalence: Any, diseased: bool) -> Any:
    return prevalence if diseased else 1 - prevalence


def _pair_covariance(model: Model, theta: Theta, pair: int) -> Any:
    """The covariance of a dependent pair's results among all subjects."""
    prevalence = _pooled(model, theta)
    within = sum(_weight(prevalence, d) * model.covariance(theta, pair, d) for d in (True, False))
    return prevalence * (1 - prevalence) * _youdens(model, theta, pair) + within


def _youdens(model: Model, theta: Theta, pair: int) -> Any:
    return model.youden(theta, model.pairs[pair].first) * model.youden(theta, model.pairs[pair].second)


class Lever(NamedTuple):
    """Something observable that covaries with the disease: a test's J times it is what the data pin down.

    It is another "test", membership of a "population", the "spread" √(π(1 − π)), the standard deviation of
    prevalence between "clusters", or "none".
    """

    kind: str
    which: int = 0

    def strength(self, model: Model, theta: Theta, prevalence: Any) -> Any:
        if self.kind == "test":
            return prevalence * (1 - prevalence) * model.youden(theta, self.which)
        if self.kind == "population":
            return theta[self.which] - prevalence
        if self.kind == "clusters":
            return np.sqrt(prevalence * (1 - prevalence) * model.icc(theta, 0))
        return np.sqrt(prevalence * (1 - prevalence)) if self.kind == "spread" else 1.0

    def softened(self, model: Model, theta: Theta, prevalence: Any, variance: float) -> Any:
        """The strength's size, kept away from 0, for measuring something whose prior has this variance.

        Where a lever is too weak for the data to tell anything, the prior alone spreads what it measures.
        The product of the two would be squeezed there into a neck, which draws rarely find.
        """
        strength = self.strength(model, theta, prevalence)
        if self.kind not in _NOISE:
            return strength
        square = prevalence * (1 - prevalence) if self.kind == "spread" else strength * strength
        return np.sqrt(square + theta[-1] * (_NOISE[self.kind] ** 2 / variance))


class Step(ABC):
    """Some parameters, traded for as many moments."""

    @abstractmethod
    def places(self, model: Model) -> tuple[int, ...]: ...

    @abstractmethod
    def measure(self, model: Model, theta: Theta) -> list[Any]: ...

    @abstractmethod
    def solve(self, model: Model, theta: Theta, moments: list[Any]) -> Any: ...

    def branches(self) -> tuple["Step", ...]:
        """Steps that together cover every solution."""
        return (self,)

    def conditions(self, model: Model, theta: Theta, moments: list[Any]) -> list[Any]:
        """Values that are positive where the solution is this branch's."""
        return []


@dataclass(frozen=True)
class PrevalenceFromRate(Step):
    """A population's prevalence, from one test's rate there."""

    population: int
    test: int

    def places(self, model: Model) -> tuple[int, ...]:
        return (self.population,)

    def measure(self, model: Model, theta: Theta) -> list[Any]:
        return [_rate(model, theta, self.test, theta[self.population])]

    def solve(self, model: Model, theta: Theta, moments: list[Any]) -> Any:
        youden = model.youden(theta, self.test)
        theta[self.population] = (moments[0] - model.positive(theta, self.test, False)) / youden
        return youden


@dataclass(frozen=True)
class OneFromRate(Step):
    """A test's sensitivity (if `diseased`) or specificity, from its rate."""

    test: int
    diseased: bool
    populations: tuple[int, ...] | None = None

    def places(self, model: Model) -> tuple[int, ...]:
        return (_place(model, self.test, self.diseased),)

    def measure(self, model: Model, theta: Theta) -> list[Any]:
        return [_rate(model, theta, self.test, _pooled(model, theta, self.populations))]

    def solve(self, model: Model, theta: Theta, moments: list[Any]) -> Any:
        weight = _weight(_pooled(model, theta, self.populations), self.diseased)
        other = model.positive(theta, self.test, not self.diseased)
        _set_positive(model, theta, self.test, self.diseased, other + (moments[0] - other) / weight)
        return weight


@dataclass(frozen=True)
class BothFromLever(Step):
    """A test's sensitivity and specificity, from its rate and its covariance with a lever."""

    test: int
    lever: Lever
    populations: tuple[int, ...] | None = None

    def places(self, model: Model) -> tuple[int, ...]:
        return model.se(self.test), model.sp(self.test)

    def measure(self, model: Model, theta: Theta) -> list[Any]:
        prevalence = _pooled(model, theta, self.populations)
        strength = self._strength(model, theta, prevalence)
        return [_rate(model, theta, self.test, prevalence), model.youden(theta, self.test) * strength]

    def solve(self, model: Model, theta: Theta, moments: list[Any]) -> Any:
        prevalence = _pooled(model, theta, self.populations)
        strength = self._strength(model, theta, prevalence)
        _set_test(model, theta, self.test, prevalence, moments[0], moments[1] / strength)
        return strength

    def _strength(self, model: Model, theta: Theta, prevalence: Any) -> Any:
        spread = sum(getattr(model.priors[place], "sd", 0.0) ** 2 for place in self.places(model))
        return self.lever.softened(model, theta, prevalence, spread)


@dataclass(frozen=True)
class PrevalenceFromCovariance(Step):
    """With two sensitivities (if `diseased`) or specificities held: the prevalence and the other two."""

    tests: tuple[int, int]
    diseased: bool

    def places(self, model: Model) -> tuple[int, ...]:
        return (0, *(_place(model, test, not self.diseased) for test in self.tests))

    def measure(self, model: Model, theta: Theta) -> list[Any]:
        first, second = (model.youden(theta, test) for test in self.tests)
        return [
            theta[0] * (1 - theta[0]) * first * second,
            *(_rate(model, theta, t, theta[0]) for t in self.tests),
        ]

    def solve(self, model: Model, theta: Theta, moments: list[Any]) -> Any:
        covariance, *rates = moments
        gaps = [
            model.positive(theta, t, self.diseased) - rate for t, rate in zip(self.tests, rates, strict=True)
        ]
        odds = covariance / (gaps[0] * gaps[1])
        theta[0] = _weight(odds / (1 + odds), self.diseased)
        for test, rate, gap in zip(self.tests, rates, gaps, strict=True):
            _set_positive(model, theta, test, not self.diseased, rate - odds * gap)
        return gaps[0] * gaps[1]


@dataclass(frozen=True)
class ShareFromCovariance(Step):
    """One of a dependent pair's shares, from the pair's covariance."""

    pair: int
    diseased: bool

    def places(self, model: Model) -> tuple[int, ...]:
        return (model.share(self.pair, self.diseased),)

    def measure(self, model: Model, theta: Theta) -> list[Any]:
        return [_pair_covariance(model, theta, self.pair)]

    def solve(self, model: Model, theta: Theta, moments: list[Any]) -> Any:
        (place,) = self.places(model)
        slope = _weight(_pooled(model, theta), self.diseased) * _most(model, theta, self.pair, self.diseased)
        theta[place] = 0.0
        theta[place] = (moments[0] - _pair_covariance(model, theta, self.pair)) / slope
        return slope


@dataclass(frozen=True)
class SharesFromLever(Step):
    """Both of a pair's shares, from its covariance and its third moment with a lever."""

    pair: int
    lever: Lever

    def places(self, model: Model) -> tuple[int, ...]:
        return model.share(self.pair, True), model.share(self.pair, False)

    def measure(self, model: Model, theta: Theta) -> list[Any]:
        prevalence = _pooled(model, theta)
        gap = model.covariance(theta, self.pair, True) - model.covariance(theta, self.pair, False)
        skew = gap + (1 - 2 * prevalence) * _youdens(model, theta, self.pair)
        return [
            _pair_covariance(model, theta, self.pair),
            skew * self.lever.strength(model, theta, prevalence),
        ]

    def solve(self, model: Model, theta: Theta, moments: list[Any]) -> Any:
        prevalence, youdens = _pooled(model, theta), _youdens(model, theta, self.pair)
        strength = self.lever.strength(model, theta, prevalence)
        gap = moments[1] / strength - (1 - 2 * prevalence) * youdens
        healthy = moments[0] - prevalence * (1 - prevalence) * youdens - prevalence * gap
        most = [_most(model, theta, self.pair, diseased) for diseased in (True, False)]
        for place, covariance, largest in zip(
            self.places(model), (healthy + gap, healthy), most, strict=True
        ):
            theta[place] = covariance / largest
        return strength * most[0] * most[1]


def _most(model: Model, theta: Theta, pair: int, diseased: bool) -> Any:
    return largest_covariance(*(model.positive(theta, test, diseased) for test in model.pairs[pair][:2]))


@dataclass(frozen=True)
class PartnerFromCovariance(Step):
    """One test of a pair whose shares or correlation are held, from its rate and the pair's covariance.

    At a fixed rate the covariance is concave in the test's J, so there is a rising and a falling root.
    Newton's method reaches each without overshooting from its own end of the range.
    """

    pair: int
    test: int
    direction: int = 1

    def places(self, model: Model) -> tuple[int, ...]:
        return model.se(self.test), model.sp(self.test)

    def branches(self) -> tuple[Step, ...]:
        return tuple(PartnerFromCovariance(self.pair, self.test, direction) for direction in (1, -1))

    def measure(self, model: Model, theta: Theta) -> list[Any]:
        return [
            _rate(model, theta, self.test, _pooled(model, theta)),
            _pair_covariance(model, theta, self.pair),
        ]

    def _miss_and_slope(self, model: Model, theta: Theta, moments: list[Any], youden: Any) -> tuple[Any, Any]:
        step, values = 1e-7 * self.direction, []
        for point in (youden + step, youden):
            _set_test(model, theta, self.test, _pooled(model, theta), moments[0], point)
            values.append(_pair_covariance(model, theta, self.pair))
        return values[1] - moments[1], (values[0] - values[1]) / step

    def solve(self, model: Model, theta: Theta, moments: list[Any]) -> Any:
        prevalence = _pooled(model, theta)
        room = moments[0] if self.direction > 0 else 1 - moments[0]
        youden = -self.direction * (1 - 1e-9) * np.minimum(room / (1 - prevalence), (1 - room) / prevalence)
        for _ in range(9):
            miss, slope = self._miss_and_slope(model, theta, moments, youden)
            youden = youden - miss / slope
        return self._miss_and_slope(model, theta, moments, youden)[1]

    def conditions(self, model: Model, theta: Theta, moments: list[Any]) -> list[Any]:
        miss, slope = self._miss_and_slope(model, list(theta), moments, model.youden(theta, self.test))
        return [1e-18 - miss * miss, self.direction * slope]
