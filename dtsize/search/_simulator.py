"""Simulated studies and their posteriors, in blocks that are the same whatever thread runs them.

Each study's true values and counts come by inverse CDF from one Sobol point, the same at every n, so a
criterion is a smooth curve in n. A block takes a few points from each of several independently shifted
copies of the sequence; how the copies differ is the Monte Carlo error.
"""

import collections
import dataclasses
import functools
import math
import threading
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from dtsize._helpers import Floats, sobol, whole
from dtsize.model import (
    ENDLESS,
    DataSets,
    Design,
    Target,
    count_dimensions,
    draw_data,
    draw_logits,
    from_logits,
)
from dtsize.posteriors import (
    Batch,
    PosteriorApprox,
    Posteriors,
    at_values,
    driver_for,
    forget_designs,
    record_of,
)

REPLICATES = 16
BLOCK = 128  # Study i belongs to replicate i % REPLICATES.
MOST_STUDIES = 2**17
_BITS = 2**30
_CACHED_BLOCKS = 384  # About 48 MB.
_UNKNOWN_COST = 500.0  # Microseconds a study, for a method that does not say.


class Block(NamedTuple):
    """Some simulated studies. The posteriors were worked out from the counts alone."""

    truth: Floats
    posteriors: Posteriors


@functools.lru_cache(maxsize=4)
def _sequence(dimensions: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    points = (sobol(dimensions, MOST_STUDIES // REPLICATES, 3, seed) * _BITS).astype(np.uint32)
    return points, np.random.default_rng([4, seed]).integers(
        _BITS, size=(dimensions, REPLICATES), dtype=np.uint32
    )


def _uniforms(dimensions: int, seed: int, block: int) -> Floats:
    points, shifts = _sequence(dimensions, seed)
    each = BLOCK // REPLICATES
    shifted = points[:, block * each : (block + 1) * each, None] ^ shifts[:, None, :]
    return (shifted.reshape(dimensions, BLOCK) + 0.5) / _BITS


class _Cache:
    """The blocks used most recently. A new goal reuses them."""

    def __init__(self) -> None:
        self._blocks: collections.OrderedDict[Any, Block] = collections.OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Any) -> Block | None:
        with self._lock:
            if key in self._blocks:
                self._blocks.move_to_end(key)
            return self._blocks.get(key)

    def put(self, key: Any, block: Block) -> None:
        with self._lock:
            self._blocks.setdefault(key, block)
            if len(self._blocks) > _CACHED_BLOCKS:
                self._blocks.popitem(last=False)

    def clear(self) -> None:
        with self._lock:
            self._blocks.clear()


_cache = _Cache()


def clear_caches() -> None:
    """Forget everything that depends on a design, as if it had never been seen."""
    _cache.clear()
    forget_designs()


def cost_of(posteriors: Posteriors) -> float:
    """The microseconds to charge for these posteriors, whether or not they came from the cache."""
    cost = record_of(posteriors).cost
    return _UNKNOWN_COST * len(posteriors) if cost is None else cost


@dataclass(frozen=True)
class Simulator:
    """Simulates one design and fits one target. Every method may be called from any thread.

    Here and throughout the search, n counts the units of the design's `Enrolment`.
    """

    design: Design
    target: Target
    posterior: PosteriorApprox
    seed: int
    effort: int = 1

    def rough(self) -> "Simulator":
        """The same studies, fitted quickly and roughly to find where to look."""
        return dataclasses.replace(self, posterior=driver_for(self.posterior).rough(), effort=0)

    def block(self, n: float, index: int) -> Block:
        """One block of studies."""
        # A user's own method may change between calls without our knowing, so only ours are kept.
        if not type(self.posterior).__module__.startswith("dtsize."):
            return self._simulate(n, index)
        block = _cache.get((self, n, index))
        if block is None:
            block = self._simulate(n, index)
            _cache.put((self, n, index), block)
        return block

    def enrolled(self, n: float) -> str:
        """The subjects that n stands for, for a message."""
        return whole(self.design.enrolment.subjects(n))

    def data(self, n: float, index: int) -> tuple[Floats, DataSets]:
        """The true values of the target in one block of studies, and their data."""
        model, free = self.design.truth, len(self.design.truth.free)
        uniforms = _uniforms(free + count_dimensions(model), self.seed, index)
        theta = from_logits(model, draw_logits(model, uniforms[:free]))
        return model.value(theta, self.target), draw_data(model, theta, int(min(n, ENDLESS)), uniforms[free:])

    def _simulate(self, n: float, index: int) -> Block:
        if math.isinf(n) and self.design.converges_to_truth(self.target):
            truth, _ = self.data(0, index)
            return Block(truth, at_values(truth, self.target.scale))
        truth, data = self.data(n, index)
        return Block(truth, self.fit(n, data, self.effort, index))

    def fit(self, n: float, data: DataSets, effort: int, stream: int) -> Posteriors:
        """The posteriors of some studies, using the given random stream."""
        model = self.design.analysis
        method = driver_for(self.posterior).rough() if math.isinf(n) else self.posterior
        rng = np.random.default_rng([5, self.seed, int(min(n, ENDLESS)), effort, stream])
        unseen = model, self.target, data.groups, self.design.truth
        return driver_for(method).fit(Batch(data.counts.copy(), model.patterns, rng, effort, *unseen))
