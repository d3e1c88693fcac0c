"""Posteriors held as tables of quantiles."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from dtsize._helpers import Floats, Ints
from dtsize.posteriors._distributions._base import BOUNDS, Posteriors, Record

#: The normal scores at which sampled posteriors are tabulated. Closer nodes would follow the noise, and
#: the shortest interval of a noisy table is too short.
SAMPLED_SCORES = np.linspace(-4, 4, 33)
#: Those for exact posteriors.
FINE_SCORES = np.linspace(-6.5, 6.5, 261)
_LARGE_SAMPLE_SCORES = np.linspace(-4.5, 4.5, 145)
_NORMAL_SCORES = np.linspace(-6, 6, 17)
#: A sampled posterior with fewer effective draws cannot be vouched for.
LEAST_ESS = 100


class Tabulated(Posteriors):
    """Quantiles (one row a study) at evenly spaced normal `scores`."""

    def __init__(
        self,
        table: Floats,
        scores: Floats,
        *,
        refinements: int = 3,
        moments: tuple[Floats, Floats] | None = None,
        ess: Floats | None = None,
        record: Record | None = None,
        bounds: tuple[float, float] = (0.0, 1.0),
    ) -> None:
        self._table, self._scores = np.ascontiguousarray(table), scores
        self._step = scores[1] - scores[0]
        self._refinements, self._moments = refinements, moments
        self.ess, self._record, self._bounds = ess, record or Record(), bounds

    @classmethod
    def sampled(
        cls,
        tables: Floats,
        ess: Floats,
        *,
        scale: str = "proportion",
        cost: float | None = None,
        shortfall: float = 0.0,
        doubt: str = f"had fewer than {LEAST_ESS} effective draws",
    ) -> "Tabulated":
        """From tables of `Model.proportion`, as studies by (all draws, one half, the other) by nodes."""
        stacked = to_scale(tables.swapaxes(0, 1).reshape(-1, len(SAMPLED_SCORES)), scale)
        halves = cls(stacked, SAMPLED_SCORES, bounds=BOUNDS[scale])
        record = Record(cost, halves, int((ess < LEAST_ESS).sum()), doubt, shortfall)
        return cls(stacked[: len(tables)], SAMPLED_SCORES, ess=ess, record=record, bounds=BOUNDS[scale])

    @classmethod
    def normal(
        cls, mean: Floats, sd: Floats, *, ess: Floats | None = None, record: Record | None = None
    ) -> "Tabulated":
        """Normal distributions."""
        table = mean[:, None] + sd[:, None] * _NORMAL_SCORES
        return cls(table, _NORMAL_SCORES, refinements=6, ess=ess, record=record)

    def subset(self, which: Ints, record: Record) -> "Tabulated":
        """Some of the studies."""
        moments = self.mean()[which], self.sd()[which]
        return Tabulated(
            self._table[which], self._scores, refinements=self._refinements, moments=moments, record=record
        )

    def __len__(self) -> int:
        return len(self._table)

    def _quantile(self, p: Floats) -> Floats:
        from dtsize._kernels import values_at

        out = np.empty((len(self), p.shape[1]))
        positions = (special.ndtri(np.minimum(p, 1.0)) - self._scores[0]) / self._step
        values_at(self._table, np.ascontiguousarray(positions), out)
        return out

    def _cdf(self, x: Floats) -> Floats:
        from dtsize._kernels import positions_of

        out = np.empty((len(self), x.shape[1]))
        positions_of(self._table, np.array(x, order="C"), out)
        return special.ndtr(self._scores[0] + self._step * out)

    def _widened(self) -> Posteriors:
        middle = self._table[:, [len(self._scores) // 2]]
        table = middle + (self._table - middle) * (1 + self._record.shortfall)
        return Tabulated(table, self._scores, bounds=self._bounds)

    def _within(self, bounds: tuple[float, float]) -> Posteriors:
        if bounds == self._bounds:
            return self
        halves = self._record.halves
        record = self._record._replace(halves=None if halves is None else halves._within(bounds))
        options: dict[str, Any] = {
            "refinements": self._refinements,
            "moments": self._moments,
            "ess": self.ess,
        }
        return Tabulated(self._table, self._scores, record=record, bounds=bounds, **options)

    def _average(self, values: Floats) -> Floats:
        weights = np.exp(-0.5 * self._scores**2)
        return (values * weights).sum(axis=1) / weights.sum()

    def mean(self) -> Floats:
        return self._moments[0] if self._moments else self._average(self._table)

    def sd(self) -> Floats:
        if self._moments:
            return self._moments[1]
        return np.sqrt(self._average((self._table - self.mean()[:, None]) ** 2))


def quantiles_of(halves: list[Floats], weights: list[Floats], scores: Floats) -> Floats:
    """The three quantile tables of two halves of weighted proportions."""
    from dtsize._kernels import FINE_BINS, padded, tabulate

    samples = np.zeros((4, padded(max(map(len, halves)))))
    for side, (values, weight) in enumerate(zip(halves, weights, strict=True)):
        with np.errstate(divide="ignore"):
            samples[side, : len(values)] = np.log(values / (1 - values))
        samples[2 + side, : len(values)] = weight
    out = np.empty((3, len(scores)))
    tabulate(samples, samples.shape[1], np.empty((3, FINE_BINS)), special.ndtr(scores), out)
    return out


def to_scale(proportions: Floats, scale: str) -> Floats:
    """The inverse of `Model.proportion`."""
    if scale == "ratio":
        return proportions / np.maximum(1 - proportions, 1e-16)
    return 2 * proportions - 1 if scale == "difference" else proportions


def halved_tables(values: Floats, weights: Floats) -> Floats:
    """The tables that `Tabulated.sampled` takes, from weighted proportions with one row a study."""
    rows = zip(values, weights, strict=True)
    return np.array(
        [quantiles_of(np.array_split(x, 2), np.array_split(w, 2), SAMPLED_SCORES) for x, w in rows]
    )


def from_draws(draws: ArrayLike, weights: ArrayLike | None) -> Tabulated:
    """See `Posteriors.from_draws`."""
    values, weight = np.broadcast_arrays(np.atleast_2d(draws), 1.0 if weights is None else weights)
    if values.ndim != 2 or values.shape[1] < 2 or not (np.abs(values) <= 1).all():
        raise ValueError(
            "draws must be proportions, or differences of two, as an array of studies by two or more draws."
        )
    top = weight.max(axis=1, keepdims=True)
    if not (np.isfinite(top).all() and (top > 0).all() and (weight >= 0).all()):
        raise ValueError("weights must be finite, never negative, and not all 0 in any study.")
    weight = weight / top
    ess = weight.sum(axis=1) ** 2 / (weight**2).sum(axis=1)
    if (values < 0).any():
        return Tabulated.sampled(halved_tables((1 + values) / 2, weight), ess, scale="difference")
    return Tabulated.sampled(halved_tables(values, weight), ess)


def at_values(values: Floats, scale: str = "proportion") -> Tabulated:
    """Posteriors that leave no doubt."""
    table = np.repeat(values[:, None], 2, axis=1)
    return Tabulated(
        table, np.array([-9.0, 9.0]), refinements=6, record=Record(cost=0.0), bounds=BOUNDS[scale]
    )


def from_large_sample(
    proportions: Floats, weights: Floats, ess: Floats | None = None, scale: str = "proportion"
) -> Tabulated:
    """One posterior from so many draws of `Model.proportion` that a fine table is not noisy."""
    table = quantiles_of(np.array_split(proportions, 2), np.array_split(weights, 2), _LARGE_SAMPLE_SCORES)[:1]
    values = to_scale(proportions, scale)
    mean = np.average(values, weights=weights, keepdims=True)
    sd = np.sqrt(np.average((values - mean) ** 2, weights=weights, keepdims=True))
    return Tabulated(
        to_scale(table, scale),
        _LARGE_SAMPLE_SCORES,
        refinements=6,
        moments=(mean, sd),
        ess=ess,
        bounds=BOUNDS[scale],
    )
