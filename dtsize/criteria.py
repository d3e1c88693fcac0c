"""Criteria: what a study must achieve, judged over the data sets it might produce."""

import copy
import functools
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from dtsize._helpers import Floats, Plugin, checks, percent
from dtsize.posteriors import INTERVALS, Posteriors
from dtsize.priors import one_bound


class Criterion(Plugin, ABC):
    """A goal for a study. A subclass gives `goal` (the value to reach) and `score`,
    and may override the rest.

    dtsize scores the posterior of each possible data set, summarises the scores, and compares the
    summary with the goal. `score` is called from several threads at once.

    Examples
    --------
    >>> class AverageSd(Criterion):
    ...     larger_is_better = False
    ...     goal = 0.05
    ...
    ...     def score(self, posteriors):
    ...         return posteriors.sd()
    """

    #: Whether the goal is a floor (a probability) or a ceiling (a width).
    larger_is_better: ClassVar[bool] = True
    #: Whether a sample of data sets will not do, as for a worst case.
    needs_every_data_set: ClassVar[bool] = False
    #: What the summary measures, for labels and sentences.
    quantity: ClassVar[str] = "value"

    if TYPE_CHECKING:  # At run time it may be a property, a field or an attribute of the class.

        @property
        def goal(self) -> float:
            """The value that the summary must reach."""

    @abstractmethod
    def score(self, posteriors: Posteriors) -> Floats:
        """One number for each posterior."""

    def summarize(self, scores: Floats, weights: Floats) -> float:
        """One number for the study, from scores whose weights sum to 1. The default is their mean."""
        return float(np.sum(scores * weights))

    def pivot(self, scores: Floats, weights: Floats) -> float | None:
        """A score, if the summary depends only on which side of it the others fall.

        Data sets that score near it are then worked out more precisely, and the rest more cheaply.
        """
        return None

    def interval_goal(self) -> tuple[float, float] | None:
        """The width and level to put in a textbook formula, if the goal is of that kind."""
        return None

    def _best_width(self, limit_of: Callable[["Criterion"], float]) -> float | None:
        """The narrowest width that endless data would meet, given a way to find any criterion's limit."""
        return None

    def _check_range(self, target: str, least: float) -> None:
        """Refuse a goal that makes no sense for a target that is never below `least`."""

    def describe(self) -> str:
        """The goal in words, to follow "so that"."""
        side = "at least" if self.larger_is_better else "at most"
        return f"the {self.quantity} of {type(self).__name__} is {side} {self.goal:g}"

    def margin(self, value: float) -> float:
        """How far a summary is on the right side of the goal; negative if it falls short."""
        # The allowance keeps an exact tie from being decided by rounding.
        return (value - self.goal if self.larger_is_better else self.goal - value) + 1e-12


@dataclass(frozen=True)
class _IntervalCriterion(Criterion):
    width: float
    level: float = 0.95
    _: KW_ONLY
    interval: str = "hpd"

    def __post_init__(self) -> None:
        object.__setattr__(self, "width", checks.fraction("width", self.width, zero=False))
        object.__setattr__(self, "level", checks.level(self.level))
        checks.choice("interval", self.interval, INTERVALS)

    @property
    def goal(self) -> float:
        return self.level

    def score(self, posteriors: Posteriors) -> Floats:
        return posteriors.coverage(self.width, self.interval)

    def interval_goal(self) -> tuple[float, float]:
        return self.width, self.level

    def _best_width(self, limit_of: Callable[[Criterion], float]) -> float:
        from scipy import optimize

        @functools.cache
        def spare(width: float) -> float:
            wider = copy.copy(self)  # A subclass's constructor may take other arguments.
            object.__setattr__(wider, "width", width)
            return self.margin(limit_of(wider))

        low = high = self.width
        while high == low or spare(high) <= 0:  # The criterion is flat far above its root, so go up in steps.
            if high == 1:
                return 1.0
            low, high = high, min(2 * high, 1.0)
        return float(optimize.brentq(spare, low, high, rtol=2e-3))

    def _span(self) -> str:
        return f"{100 * self.width:.6g} percentage points (± {50 * self.width:.6g})"

    def _holds(self) -> str:
        return (
            f"the {INTERVALS[self.interval]} interval of width {self._span()} holds the true value with "
            f"probability at least {percent(self.level, 6)}"
        )


@dataclass(frozen=True)
class ACC(_IntervalCriterion):
    """Average coverage: intervals of this full `width` hold probability `level` on average.

    `interval` is "hpd" (the best single interval), "equal_tailed" or "centered" (on the posterior mean).
    """

    quantity = "average coverage"

    def describe(self) -> str:
        return f"{self._holds()} on average"


@dataclass(frozen=True)
class ALC(_IntervalCriterion):
    """Average length: intervals holding probability `level` have at most this full `width` on average."""

    larger_is_better = False
    quantity = "average width"

    @property
    def goal(self) -> float:
        return self.width

    def score(self, posteriors: Posteriors) -> Floats:
        low, high = posteriors.interval(self.level, self.interval)
        return high - low

    def _best_width(self, limit_of: Callable[[Criterion], float]) -> float:
        return limit_of(self)

    def describe(self) -> str:
        kind = INTERVALS[self.interval]
        return f"the {percent(self.level, 6)} {kind} interval is on average no wider than {self._span()}"


@dataclass(frozen=True)
class WOC(_IntervalCriterion):
    """Worst outcome: an interval of this `width` holds probability `level` whatever the data.

    It needs every possible data set, so it works where `Exact` does. Elsewhere use `MWOC`.
    """

    needs_every_data_set = True
    quantity = "worst coverage"

    def summarize(self, scores: Floats, weights: Floats) -> float:
        return float(scores.min())

    def pivot(self, scores: Floats, weights: Floats) -> float:
        return self.summarize(scores, weights)

    def describe(self) -> str:
        return f"{self._holds()} whatever the data"


@dataclass(frozen=True)
class MWOC(_IntervalCriterion):
    """Modified worst outcome: as `WOC`, but in this `share` of studies and not in all of them."""

    share: float = 0.95

    quantity = "assured coverage"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.share == 1:
            raise ValueError("share must be below 1, not 1. For every data set, use WOC.")
        object.__setattr__(self, "share", checks.level(self.share, "share"))

    def summarize(self, scores: Floats, weights: Floats) -> float:
        order = np.argsort(scores)
        worst = int(np.searchsorted(np.cumsum(weights[order]), 1 - self.share + 1e-12))
        return float(scores[order[min(worst, len(order) - 1)]])

    def pivot(self, scores: Floats, weights: Floats) -> float:
        return self.summarize(scores, weights)

    def describe(self) -> str:
        return f"{self._holds()} in {percent(self.share, 6)} of studies"


@dataclass(frozen=True, kw_only=True, repr=False)
class Assurance(Criterion):
    """With chance `power`, the study ends `level` sure that the target is `above` (or `below`) a bound.

    For a difference, `above=0` is superiority and `above=-0.05` non-inferiority by a margin of 5 points.
    """

    above: float | None = None
    below: float | None = None
    level: float = 0.95
    power: float = 0.8

    quantity = "chance of success"

    def __post_init__(self) -> None:
        object.__setattr__(self, *self._bound())
        for name in ("level", "power"):
            object.__setattr__(self, name, checks.level(getattr(self, name), name))

    def _bound(self) -> tuple[str, float]:
        return one_bound(self.above, self.below, signed=True)

    def _check_range(self, target: str, least: float) -> None:
        side, bound = self._bound()
        if bound <= least:
            raise ValueError(
                f"{side} must be a fraction in (0, 1) for {target}, not {bound:g}. A bound of 0 or less is "
                'for a difference, such as "new.sensitivity - old.sensitivity".'
            )

    @property
    def goal(self) -> float:
        return self.power

    def score(self, posteriors: Posteriors) -> Floats:
        side, bound = self._bound()
        return posteriors.cdf(bound) if side == "below" else 1 - posteriors.cdf(bound)

    def summarize(self, scores: Floats, weights: Floats) -> float:
        return float(weights[scores >= self.level].sum())

    def pivot(self, scores: Floats, weights: Floats) -> float:
        return self.level

    def describe(self) -> str:
        side, bound = self._bound()
        return (
            f"the study has at least {percent(self.power, 6)} chance of ending {percent(self.level, 6)} "
            f"sure that the true value is {side} {percent(bound, 6)}"
        )


#: The built-in criteria by the names that menus, links and the command line use.
CRITERIA: dict[str, type[Criterion]] = {
    "acc": ACC,
    "alc": ALC,
    "mwoc": MWOC,
    "woc": WOC,
    "assurance": Assurance,
}
