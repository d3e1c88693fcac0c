"""How many studies of each kind give a wanted precision most cheaply.

A crossing rests on three sets of the same simulated studies. A few, at two sizes, give the curve's slope.
More, at the size nearest the crossing, give its height. Still more may be fitted only roughly there: how
their value differs from that of the first few corrects the height for most of its sampling error, and
whatever bias rough fits have cancels.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from dtsize.search._simulator import BLOCK, MOST_STUDIES

_DOUBLINGS = [BLOCK << power for power in range((MOST_STUDIES // BLOCK).bit_length())]
_COUNTS = sorted([*_DOUBLINGS, *(3 * count // 2 for count in _DOUBLINGS[2:-1])])
_SOBOL_RATE = 1.35  # The variance from quasi-random studies falls about as this power of their number.


class Effort(NamedTuple):
    """The studies for the slope, for the height, and in all: the last includes those fitted roughly."""

    slope: int
    height: int
    total: int

    def covers(self, other: Iterable[int]) -> bool:
        """Whether it has at least as many of each."""
        return all(ours >= theirs for ours, theirs in zip(self, other, strict=True))


class Forecast(NamedTuple):
    """What was measured with some effort, from which to foresee the variance and cost of more."""

    effort: Effort
    #: The variances of the slope's part in the estimate, of the height from careful fits alone, of the
    #: difference between careful and rough fits, and of the height from all the rough fits (both infinite
    #: if there were none); and that which no number of studies would lower.
    slope: float
    height: float
    difference: float
    total: float
    floor: float
    #: The microseconds that a careful fit and a rough one take, and the studies of each kind at hand.
    careful_cost: float
    rough_cost: float
    at_hand: Effort

    def shrinkage(self, more: Effort) -> float:
        """The error that this effort would leave, as a share of the present one."""
        return math.sqrt(
            (self._variance(more) + self.floor + 1e-300) / (self._variance(self.effort) + self.floor + 1e-300)
        )

    def _variance(self, more: Effort) -> float:
        slope, height, total = (now / then for now, then in zip(self.effort, more, strict=True))
        if more.total == more.height:
            return self.slope * slope + self.height * height**_SOBOL_RATE
        corrected = self.difference * height * (1 - more.height / more.total)
        return self.slope * slope + corrected + self.total * total**_SOBOL_RATE

    def cost(self, more: Effort) -> float:
        """The microseconds that it would take."""
        slope, height, total = (max(then - now, 0) for now, then in zip(self.at_hand, more, strict=True))
        return (slope + height) * self.careful_cost + total * self.rough_cost * (more.total > more.height)


def efforts(least: Effort, rough: bool) -> Iterator[Effort]:
    """Every sound effort from the least up, with or without rough fits."""
    for effort in itertools.starmap(Effort, itertools.combinations_with_replacement(_COUNTS, 3)):
        slope, height, total = effort
        steady = 8 * slope >= height  # Fewer would miss the rare studies that the height is wanted for.
        if effort.covers(least) and steady and (total == height or (rough and total > 2 * height)):
            yield effort
