"""Fitting only the simulated studies that can matter to a criterion with a threshold.

Most studies are far to one side of it, and their counts show as much. A regression on the counts, fitted to
the first studies, picks out those that may be near. Of the rest only a sample is fitted, and stands in for
the others on its side. So a poor regression costs time or precision, but causes no bias.
"""

import itertools

import numpy as np
from scipy import special

from dtsize._helpers import Floats, Ints, small_algebra
from dtsize.search._simulator import REPLICATES

_COMPONENTS = 8
_CUBIC_UP_TO = 4
_NEAR = 2.5  # Residual standard deviations.
_ONE_IN = 10


def _roots(counts: Ints) -> Floats:
    return np.sqrt(counts.reshape(len(counts), -1) + 0.375)


class Screen:
    """Predicts a study's rank, as a normal score, from a polynomial in its counts' principal components."""

    @small_algebra()
    def __init__(self, counts: Ints, scores: Floats, pivot: float) -> None:
        roots = _roots(counts)
        self._centre = roots.mean(axis=0)
        _, spreads, axes = np.linalg.svd(roots - self._centre, full_matrices=False)
        self._axes = axes[:_COMPONENTS].T / (spreads[:_COMPONENTS] / np.sqrt(len(roots)) + 1e-9)

        ordered, terms = np.sort(scores), self._terms(counts)
        ranks = sum(np.searchsorted(ordered, np.r_[scores, pivot], side) for side in ("left", "right")) / 2
        normal = special.ndtri((ranks + 0.5) / (len(scores) + 1))
        beyond = normal[:-1] - normal[-1]
        self._coefficients = np.linalg.solve(terms.T @ terms + 0.1 * np.eye(terms.shape[1]), terms.T @ beyond)
        predicted = terms @ self._coefficients
        close = np.argsort(np.minimum(np.abs(predicted), np.abs(beyond)))[: len(scores) // 5]
        self._reach = _NEAR * np.sqrt(np.mean((beyond - predicted)[close] ** 2))

    def _terms(self, counts: Ints) -> Floats:
        columns = [np.ones(len(counts)), *np.clip((_roots(counts) - self._centre) @ self._axes, -4, 4).T]
        degree = 3 if len(columns) <= _CUBIC_UP_TO + 1 else 2
        products = itertools.combinations_with_replacement(columns, degree)
        return np.column_stack([np.prod(factors, axis=0) for factors in products])

    def sources(self, counts: Ints) -> Ints:
        """For each of a run of studies, the one to fit for it: itself, or one of its replicate and side."""
        predicted, sources = self._terms(counts) @ self._coefficients, np.arange(len(counts))
        for side, replicate in itertools.product((1, -1), range(REPLICATES)):
            far = replicate + REPLICATES * np.flatnonzero(
                side * predicted[replicate::REPLICATES] > self._reach
            )
            # Evenly spaced from the nearest to the farthest, each standing for its neighbours in that order.
            groups = np.array_split(far[np.argsort(predicted[far])], len(far) // _ONE_IN + 1)
            for group in filter(len, groups):
                sources[group] = group.min()
        return sources
