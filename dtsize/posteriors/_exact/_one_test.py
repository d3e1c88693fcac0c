"""With one test in one population, every posterior is a mixture of Betas (Zeinal and Taheri).

For the prevalence, the components are indexed by the number truly diseased. For the sensitivity they
are indexed by the number of subjects who would test positive if they were diseased; likewise for the
specificity. Either way component j of n is Beta(a + j, b + n − j), whatever the data.
"""

import functools

import numpy as np
from scipy import special

from dtsize._helpers import Floats, beta_quantile, small_algebra
from dtsize.model import ENDLESS, Design, Model, Target, is_identified
from dtsize.posteriors._base import Batch
from dtsize.posteriors._distributions import FINE_SCORES, Record, Tabulated
from dtsize.posteriors._enumeration import NEGLIGIBLE, Enumeration, Outcomes, Predictive, Tick, complement
from dtsize.posteriors._exact._conjugate import beta_prior, certain_outcomes
from dtsize.posteriors._importance import ImportanceSampling
from dtsize.priors import Beta

_EDGE = 36.0
_TINY, _USABLE = 1e-30, 1e-280


def applies(model: Model, target: Target) -> bool:
    """Whether the target's posterior is such a mixture."""
    simple = len(model.tests) == len(model.allocation) == 1 and not model.cut[0] and not model.schemes
    return simple and target.parameter is not None


def cost(target: Target, n: int) -> float:
    """Roughly the microseconds that all the posteriors of n subjects take."""
    return 100.0 * n + float(n) ** 3 * (2e-4 if target.kind == "prevalence" else 2e-3)


def _joint(model: Model, kind: str, n: int) -> Floats:
    """The probability of each component (rows) together with each number of positives (columns)."""
    prevalence, se, sp = model.priors[:3]
    if kind == "specificity":  # Swap the labels and the results.
        prevalence, se, sp = complement(prevalence), sp, se
    diseased = Predictive(prevalence, n)(n)
    true, false = Predictive(se, n), Predictive(complement(sp), n)
    if kind == "prevalence":
        return np.array([chance * np.convolve(true(d), false(n - d)) for d, chance in enumerate(diseased)])

    joint = np.zeros((n + 1, n + 1))
    for d, chance in enumerate(diseased):
        # Row k is for k true positives among d. Each further subject would be positive or not, which
        # raises the degree of a Bernstein polynomial in the sensitivity.
        moved = joint[:d] * (np.arange(1, d + 1) / max(d, 1))[:, None]
        joint[:d] *= (1 - np.arange(d) / max(d, 1))[:, None]
        joint[1 : d + 1] += moved
        k = np.arange(d + 1)[:, None]
        joint[k, k + np.arange(n - d + 1)] += chance * false(n - d)
    joint *= true(n)[:, None]
    return joint[:, ::-1] if kind == "specificity" else joint


def _grid(a: Floats, b: Floats) -> Floats:
    """Logits that resolve every component: even in the arcsine, and even in the logit near the ends."""
    low, high = beta_quantile(a[0], b[0], 1e-13), beta_quantile(a[-1], b[-1], 1e-13, upper=True)
    first, last = np.arcsin(np.sqrt([low, high]))
    nodes = max(100, int(5 * (last - first) * np.sqrt(a[0] + b[0])))
    middle = np.clip(special.logit(np.sin(np.linspace(first, last, nodes)) ** 2), -_EDGE, _EDGE)
    ends = np.arange(-_EDGE, _EDGE, 0.4)
    return np.union1d(middle, ends[(ends > middle[0]) & (ends < middle[-1])])


def _mixtures(prior: Beta, weights: Floats) -> Tabulated:
    """Tabulate mixtures, given one row of component weights each."""
    n, (first, last) = weights.shape[1] - 1, np.flatnonzero(weights.max(axis=0) > _TINY)[[0, -1]]
    # Products of tiny numbers are subnormal, and many times slower.
    weights = np.where(weights > _TINY, weights, 0.0)[:, first : last + 1]
    a, b = prior.a + np.arange(first, last + 1), prior.b + n - np.arange(first, last + 1)
    logits = _grid(a, b)
    log_x, log_rest = special.log_expit(logits), special.log_expit(-logits)
    logs = a[:, None] * log_x + b[:, None] * log_rest - special.betaln(a, b)[:, None]
    density = np.exp(np.maximum(logs, -300))
    # Neighbouring components' CDFs differ by one term.
    terms = density / (a[:, None] * np.exp(log_rest))
    terms[-1] = np.where(
        logits < 0,
        special.betainc(a[-1], b[-1], np.exp(log_x)),
        special.betaincc(b[-1], a[-1], np.exp(log_rest)),
    )
    cdf = weights @ np.cumsum(terms[::-1], axis=0)[::-1]
    scores = np.maximum.accumulate(special.ndtri(np.clip(cdf, 1e-15, 1 - 1e-15)), axis=1)
    slopes = np.exp(-0.5 * scores**2) / np.sqrt(2 * np.pi) / (weights @ density + 1e-300)

    # The logit is nearly linear in the normal score, so cubic Hermite interpolation inverts the CDF.
    above = np.array([np.searchsorted(row, FINE_SCORES) for row in scores])
    right = np.clip(above, 1, len(logits) - 1)
    z0, z1, m0, m1 = (np.take_along_axis(v, i, 1) for v in (scores, slopes) for i in (right - 1, right))
    rise, run = logits[right] - logits[right - 1], z1 - z0 + 1e-300
    t = np.clip((FINE_SCORES - z0) / run, 0, 1)
    m0, m1 = np.minimum(m0 * run, 3 * rise), np.minimum(m1 * run, 3 * rise)
    quantiles = logits[right - 1] + t * (m0 + t * (3 * rise - 2 * m0 - m1 + t * (m0 + m1 - 2 * rise)))
    table = np.where(np.abs(quantiles) > _EDGE - 1, quantiles > 0, special.expit(quantiles))

    means, size = a / (a + b), prior.a + prior.b + n
    mean = weights @ means
    variance = weights @ (means * (1 - means)) / (size + 1) + (weights * (means - mean[:, None]) ** 2).sum(
        axis=1
    )
    return Tabulated(table, FINE_SCORES, refinements=10, moments=(mean, np.sqrt(variance)))


def _tabulated(model: Model, target: Target, joint: Floats) -> Tabulated:
    with small_algebra():
        return _mixtures(beta_prior(model, target), joint / joint.sum(axis=1, keepdims=True))


@functools.lru_cache(maxsize=4)
def _every_posterior(model: Model, target: Target, n: int) -> tuple[Tabulated, Floats]:
    """The posterior for each number of positives, and whether it is probable enough to work with."""
    joint = _joint(model, target.kind, n).T
    usable = joint.sum(axis=1) > _USABLE
    joint[~usable] = 1.0
    return _tabulated(model, target, joint), usable


@functools.lru_cache(maxsize=12)
def _possible_posteriors(
    design: Design, target: Target, n: int, least: float
) -> tuple[Tabulated, Floats] | None:
    """The posteriors and probabilities of the data sets that are more probable than `least`."""
    joint = _joint(design.analysis, target.kind, n).T
    weights = chances = joint.sum(axis=1)
    if design.truth != design.analysis:
        weights = _joint(design.truth, "prevalence", n).sum(axis=0)
    if weights[chances <= _USABLE].sum() > 1e-12:
        return None
    possible = (chances > _USABLE) & (weights > least)
    return _tabulated(design.analysis, target, joint[possible]), weights[possible]


def posteriors(batch: Batch) -> Tabulated | None:
    """The posteriors of a batch of studies of one size; None if their data are all but impossible."""
    positives, negatives = (
        batch.counts[:, 0, [p == result for p in batch.patterns]].sum(axis=1) for result in "+-"
    )
    every, usable = _every_posterior(batch._model, batch._target, int(positives[0] + negatives[0]))
    if not usable[positives].all():
        return None
    return every.subset(positives, Record(cost=10.0 * len(batch)))


def forget_mixtures() -> None:
    """Empty the cache of posteriors."""
    _every_posterior.cache_clear()
    _possible_posteriors.cache_clear()


class OneTest(Enumeration):
    """A data set is the number of positives."""

    def cost(self, n: int) -> float:
        return cost(self.target, n)

    def outcomes(self, n: int, tick: Tick) -> Outcomes | None:
        if self.cost(n) > (2e6 if self.patient else 3e5):
            return None
        tick()
        least = 0.0 if self.judge.needs_every_data_set else NEGLIGIBLE
        found = _possible_posteriors(self.design, self.target, n, least)
        return found and Outcomes(self.judge.score(found[0]), found[1], 1000 + self.cost(n))

    def extremes(self) -> Outcomes:
        model = self.design.analysis
        if is_identified(model, self.target):
            return certain_outcomes(self.judge)
        # Endless data reveal the rate of positives and nothing else, so one sweep covers them.
        rates = np.sin(np.linspace(0, np.pi / 2, 43)[1:-1]) ** 2
        positives = np.rint(rates * ENDLESS).astype(np.int64)
        counts = np.column_stack([positives, ENDLESS - positives])[:, None]
        batch = Batch(counts, model.patterns, np.random.default_rng(0), 8, model, self.target)
        return Outcomes(
            self.judge.score(ImportanceSampling().fit(batch)),
            np.full(len(rates), 1 / len(rates)),
            error=0.005,
        )
