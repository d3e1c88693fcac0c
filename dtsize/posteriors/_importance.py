"""The fast path: importance sampling, with every study checked and the weak ones escalated."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from dtsize._helpers import Floats, Ints, checkpoint, checks
from dtsize.model import Merged, from_logits, merge
from dtsize.posteriors._base import DRIVERS, Batch, GeneralDriver, PosteriorApprox
from dtsize.posteriors._distributions import SAMPLED_SCORES, Posteriors, Tabulated, quantiles_of
from dtsize.priors import Beta

if TYPE_CHECKING:
    from dtsize.posteriors._sampling import CompiledModel

_LEAST_DRAWS, _MOST_DRAWS = 2**9, 2**15  # The least is one row of lanes for each half.
_LONGEST_CALL = 256 * 2e5  # Draws, times the microseconds that a row of 256 takes.
# Populations larger than this on average have prevalences so near to normal that they are easy to sample,
# while integrating them out leaves walls too steep to find a mode between.
_LARGEST_MERGED = 1000
_NEAR_NORMAL = 3  # The logit of a Beta is, if both its shapes are at least this.
_MOST_SKEWED = 4
_ROUGHNESS = 0.05  # The shortfall to allow for in rough fits, which nothing audits.
_SECOND_TRY = 4  # Times the draws, for a study that failed: still far quicker than tempering it.
_TEMPERED_SHORTFALL = 0.01  # The most by which the shortest runs of tempering were narrower than long ones.
_TABLE_ERROR = 5e-4  # How far reading a quantile table may be out, as a share of a width.


@dataclass(frozen=True)
class ImportanceSampling(PosteriorApprox):
    """Adaptive importance sampling in coordinates that straighten the posterior, at a cost free of n.

    A study whose proposal fits poorly gets more draws, other coordinates, or sequential Monte Carlo.
    `draws` is the least that a study gets, and is rounded up to a power of two.
    """

    draws: int = 2048

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "draws", checks.count("draws", self.draws, least=_LEAST_DRAWS, most=_MOST_DRAWS)
        )

    def fit(self, batch: Batch) -> Posteriors:
        from dtsize.posteriors._sampling import Route, compiled_for, tuning_for, weigh

        compiled = compiled_for(_merged(batch), batch.patterns)
        studies = compiled.studies(batch._data)
        tuning = tuning_for(compiled, batch._truth or batch._model, batch._units)
        if batch.effort:
            draws = min(2 ** math.ceil(math.log2(self.draws * batch.effort)), _MOST_DRAWS)
            route, least_share, enough = tuning.route(batch._target, draws), compiled.least_share, draws / 4
        else:
            draws, least_share, enough = _LEAST_DRAWS, 0.01, 15
            route = Route(tuning.promising()[:3], 1, _ROUGHNESS)

        tables, ess, cost = np.zeros((len(batch), 3, len(SAMPLED_SCORES))), np.zeros(len(batch)), 0.0
        for multiple in (1, _SECOND_TRY):
            total, weak = draws * route.multiple * multiple, np.flatnonzero(ess < enough)
            for piece in _pieces(compiled, studies, weak, total):
                checkpoint()
                given = compiled, route.transforms, compiled.target(batch._target), studies[piece], total
                fitted = weigh(*given, least_share, enough, SAMPLED_SCORES, batch.rng)
                tables[piece], ess[piece], cost = fitted.quantiles, fitted.ess, cost + fitted.cost
        skill, weak = tuning.skill(), np.flatnonzero(ess < enough)
        for study in weak:
            checkpoint()
            tables[study], ess[study], extra = _escalate(compiled, skill, batch, studies[study], draws)
            cost += extra
        tempering = _TEMPERED_SHORTFALL * len(weak) / len(batch) * min(2048 / draws, 1)
        cost, shortfall = cost + 10.0 * len(batch), route.shortfall + tempering + _TABLE_ERROR
        return Tabulated.sampled(tables, ess, scale=batch._target.scale, cost=cost, shortfall=shortfall)


class _ImportanceDriver(GeneralDriver):
    def words(self) -> str:
        return "adaptive importance sampling"

    def rough(self) -> PosteriorApprox:
        return self.method

    def for_real_data(self, batch: Batch, sampled: Posteriors) -> Posteriors:
        return sampled


DRIVERS[ImportanceSampling.fit] = _ImportanceDriver


def _pieces(compiled: "CompiledModel", studies: Floats, which: Ints, draws: int) -> list[Ints]:
    """A kernel cannot be interrupted, so costly studies go to it a few at a time."""
    if not len(which):
        return []
    pieces = 1 + int(len(which) * draws * compiled.cost(studies) / _LONGEST_CALL) * compiled.model.grouped
    return np.array_split(which, min(pieces, len(which)))


def _merged(batch: Batch) -> Merged:
    """The model to sample. Integrating prevalences out is costly, so it is kept for many that are skewed."""
    model, places = batch._model, len(batch._model.allocation)
    vague = sum(isinstance(p, Beta) and min(p.a, p.b) < _NEAR_NORMAL for p in model.priors[:places])
    needed = vague > _MOST_SKEWED and batch._units <= _LARGEST_MERGED * places
    return merge(model, batch._target.populations) if needed else Merged(model, model)


def _escalate(
    compiled: "CompiledModel", skill: Floats, batch: Batch, study: Floats, draws: int
) -> tuple[Floats, float, float]:
    """Two independent runs of tempering, one for each half: the tables, the ESS and the cost."""
    from dtsize.posteriors._sampling import run_tempering

    model, rng = compiled.model, batch.rng
    particles = min(
        max(draws // 8, _LEAST_DRAWS // 2) * (2 if compiled.size > 14 and batch.effort else 1), 1024
    )
    runs = []
    for block in rng.choice(compiled.pool.shape[1] // particles, 2, replace=False):
        start = compiled.pool[:, block * particles :][:, :particles]
        runs.append(run_tempering(compiled, skill, study, start, 1.5, 16, rng))
    if not all(run.logits.size for run in runs):
        raise ValueError(
            "A simulated study gave results that are impossible under the values that analysis_priors "
            "takes as known. Give those a Beta prior instead."
        )
    halves = [compiled.merged.proportion(from_logits(model, run.logits), batch._target) for run in runs]
    weights = [np.full(len(half), 1 / len(half)) for half in halves]
    tables = quantiles_of(halves, weights, SAMPLED_SCORES)
    return tables, sum(run.ess for run in runs), sum(run.cost for run in runs)


def is_compiled() -> bool:
    """Whether the samplers are ready, in memory or on disk. If not, the first answer compiles them."""
    from dtsize._kernels import is_ready, sample_studies

    return is_ready(sample_studies)
