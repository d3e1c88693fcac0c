"""The compiled pieces, each against an independent calculation."""

import mpmath
import numpy as np
import pytest
from scipy import special, stats

from dtsize._kernels import WIDTH, layout, plan_length, plan_product, weigh_cells
from dtsize._kernels._machine import execute
from dtsize.model import draw_data, draw_logits, from_logits, merge
from dtsize.posteriors._sampling._compiled import CompiledModel
from dtsize.posteriors._sampling._transforms import candidates
from tests.designs import random_design
from tests.features import FEATURES, STRONGYLOIDES


def _apply(operation, values, second=layout.ZERO):
    rows = np.zeros((3, len(values) + WIDTH))
    rows[1, : len(values)] = values
    first = layout.ZERO if second else 1
    execute(np.array([[operation, 2, first, 1, 0, second, 1, 0, 0, 0, 0, 1.0, 0]]), 0, 1, rows, len(values))
    return rows[2, : len(values)]


def test_log_and_exp_are_accurate():
    rng = np.random.default_rng(0)
    x = np.concatenate([10 ** rng.uniform(-300, 300, 5000), rng.uniform(0.5, 2, 5000)])
    assert _apply(layout.ADD_LOG, x, second=1) == pytest.approx(np.log(x), rel=5e-15, abs=1e-15)
    assert _apply(layout.ADD_LOG, [0, -1, np.nan], second=1).tolist() == [-np.inf] * 3
    y = rng.uniform(0, 699, 10_000)
    assert _apply(layout.DECAY, y) == pytest.approx(np.exp(-y), rel=2e-14, abs=0)
    assert _apply(layout.DECAY, [701, np.inf, np.nan]).tolist() == [0, 0, 0]


@pytest.mark.parametrize("cells", [2, 4, 16, 768])
@pytest.mark.parametrize("subjects", [0, 1, 40, 3000, 10**10])
def test_the_product_of_the_cells_is_the_sum_of_their_logs(cells, subjects):
    rng = np.random.default_rng(cells)
    counts = rng.multinomial(subjects, rng.dirichlet(np.full(cells, 0.5))).astype(float)
    chances = 10 ** rng.uniform(-12, 0, (cells, WIDTH))
    chances[counts.argmax(), :2], chances[counts == 0, 2] = [0, np.nan], 0
    plan, ours = np.empty(plan_length(cells), dtype=np.int64), np.empty(WIDTH)
    plan_product(counts, plan)
    weigh_cells(chances, counts, plan, ours, WIDTH)
    assert ours[2:] == pytest.approx(special.xlogy(counts[:, None], chances[:, 2:]).sum(axis=0), rel=1e-13)
    assert ours[:2].tolist() == [-np.inf if subjects else 0] * 2


def test_the_likelihood_of_a_hundred_million_subjects_is_good_to_a_millionth():
    model = STRONGYLOIDES._design.analysis
    compiled, counts = CompiledModel(merge(model), model.patterns, False), np.array([23, 54, 2, 21]) * 10**6
    logits = np.ascontiguousarray(compiled.pool[:, :16])
    ours = compiled.locate(0, logits, counts)[1] - compiled.locate(0, logits, 0 * counts)[1]
    with mpmath.workdps(40):
        for point, value in zip(logits.T, ours, strict=True):
            (cells,) = model.cells([1 / (1 + mpmath.exp(-mpmath.mpf(x))) for x in point])
            assert abs(value - sum(int(n) * mpmath.log(p) for n, p in zip(counts, cells, strict=True))) < 1e-6


MODELS = [study for study, _ in FEATURES.values()] + [
    random_design(seed)[0] for seed in (1, 10, 13, 27, 39, 64)
]


@pytest.mark.parametrize("study", MODELS, ids=range(len(MODELS)))
def test_every_transform_has_the_right_jacobian(study):
    model = study._design.analysis
    compiled, size = CompiledModel(merge(model), model.patterns, False), len(model.free)
    nobody, (a, b) = np.zeros(len(model.allocation) * len(model.patterns)), compiled.shapes
    steps, checked = 1e-6 * np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)]), set()
    for point in np.clip(compiled.pool[:, :12], -4, 4).T:
        prior = np.sum(a * special.log_expit(point) + b * special.log_expit(-point))
        for transform, span in enumerate(compiled.transforms):
            located = [compiled.locate(region, point[:, None] + steps, nobody) for region in range(*span)]
            inside = [(y, density[0]) for y, density in located if np.isfinite(density).all()]
            assert len(inside) <= 1, "regions overlap"
            for y, density in inside:
                log_jacobian = np.linalg.slogdet((y[:, 1 : size + 1] - y[:, size + 1 :]) / 2e-6)[1]
                assert density + log_jacobian == pytest.approx(prior, abs=1e-3), transform
                checked.add(transform)
    assert len(checked) >= 0.9 * len(candidates(model, from_logits(model, compiled.pool))) - 1


@pytest.mark.parametrize("n", [1, 7, 300, 5000, 10**9])
def test_counts_are_binomial_quantiles(n):
    model, rng = STRONGYLOIDES._design.truth, np.random.default_rng(0)
    theta, uniforms = from_logits(model, draw_logits(model, rng.random((5, 3000)))), rng.random((3, 3000))
    counts, cells = draw_data(model, theta, n, uniforms).counts[:, 0], model.cell_array(theta)[:, 0]
    assert (counts.sum(axis=1) == n).all()
    positive = counts[:, :2].sum(axis=1)
    for ours, exact in (
        (positive, stats.binom.ppf(uniforms[0], n, cells[:, :2].sum(axis=1))),
        (counts[:, 0], stats.binom.ppf(uniforms[1], positive, cells[:, 0] / cells[:, :2].sum(axis=1))),
    ):
        assert np.abs(ours - exact).max() <= 1
        assert np.mean(ours != exact) < 0.002


def test_draws_under_a_cut_match_rejection_sampling():
    model, rng = FEATURES["better than chance"][0]._design.truth, np.random.default_rng(0)
    theta = from_logits(model, draw_logits(model, rng.random((5, 20_000))))
    se, sp = rng.random((2, 40_000))
    assert (theta[1] + theta[2] > 1).all()
    for ours, plain in ((theta[1], se), (theta[2], sp), (theta[1] * theta[2], se * sp)):
        assert stats.ks_2samp(ours, plain[se + sp > 1]).pvalue > 0.001
    assert stats.kstest(theta[0], stats.beta(6, 10).cdf).pvalue > 0.001
