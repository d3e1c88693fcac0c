"""The likelihood of groups that share a prevalence, against sums in 60-digit arithmetic."""

import mpmath
import numpy as np
import pytest
from scipy import stats

import dtsize as dt
from dtsize.model import draw_data, grouped, groups
from tests.features import FLAT, A, B


def _model(tests=(A, B), size=20, **schemes):
    return dt.Study(FLAT, tests, clusters=dt.Clusters(size, FLAT), **schemes)._design.planned.truth


def _exact(model, theta, counts, moment=0):
    """The mean of the likelihood times the prevalence's `moment`, expanded in powers of 1 − prevalence."""
    with mpmath.workdps(60 + int(sum(counts))):
        theta = [mpmath.mpf(value) for value in theta]
        terms = [mpmath.mpf(1)]
        for d, h, count in zip(*model.by_status(theta, model.patterns), counts, strict=True):
            for _ in range(count):
                terms = [x * d + y * (h - d) for x, y in zip([*terms, 0], [0, *terms], strict=True)]
        a, b = (share * (1 / theta[-1] - 1) for share in (theta[0], 1 - theta[0]))
        return sum(
            term * mpmath.beta(a + moment, b + model.pool * j) / mpmath.beta(a, b)
            for j, term in enumerate(terms)
        )


# Prevalence, two tests and the ICC: ordinary, with tiny shapes, all but unclustered, and with perfect tests.
THETA = np.array(
    [
        [0.3, 0.85, 0.9, 0.7, 0.95, 0.1],
        [0.1, 0.85, 0.9, 0.7, 0.95, 0.2],
        [0.004, 0.9, 0.97, 0.6, 0.99, 0.7],
        [0.9, 0.6, 0.7, 0.55, 0.6, 0.97],
        [0.2, 0.85, 0.9, 0.7, 0.95, 1e-5],
        [0.05, 0.9, 1.0, 0.8, 0.98, 0.3],
    ]
).T


@pytest.mark.parametrize(
    ("sizes", "pool", "allowed"),
    [
        ((1, 5, 5, 20, 20, 20, 64), 1, 1e-11),
        ((1, 1, 1, 65, 200), 1, 2e-4),
        ((1, 2, 6, 13, 80), 10, 2e-3),
    ],
    ids=["summed", "quadrature", "pools"],
)
@pytest.mark.slow
def test_the_likelihood_of_each_group(sizes, pool, allowed):
    model, rng = _model(pool_size=pool), np.random.default_rng(0)
    shares = [[0, 0.02, 0, 0.98], [0.1, 0.1, 0.05, 0.75], [0.6, 0.25, 0.1, 0.05]]
    counts = np.array([rng.multinomial(size, share) for size in sizes for share in shares])
    (study,), (places,) = groups.encode(
        model, np.zeros(len(counts), int), counts[None], np.ones((1, len(counts)), int)
    )
    total, each = groups.log_chances(study, groups.inputs(model, model.patterns, THETA))
    exact = np.array([[float(mpmath.log(_exact(model, t, c))) for t in THETA.T] for c in counts])
    assert each[places] == pytest.approx(exact, abs=allowed)
    assert total == pytest.approx(each[places].sum(axis=0))


@pytest.mark.parametrize("pool", [1, 5])
@pytest.mark.parametrize("theta", np.delete(THETA.T, 4, axis=0), ids=range(5))
def test_large_groups_on_the_grid_that_they_share(theta, pool):
    model, rng = _model(pool_size=pool), np.random.default_rng(1)
    shares = [[0, 0, 0, 1], [0, 0.02, 0, 0.98], [0.1, 0.1, 0.05, 0.75], [1, 0, 0, 0]]
    counts = np.array([rng.multinomial(size, share) for size in (65, 128) for share in shares])
    (study,), (places,) = groups.encode(
        model, np.zeros(len(counts), int), counts[None], np.ones((1, len(counts)), int)
    )
    _, each = groups.log_chances(study, groups.inputs(model, model.patterns, theta[:, None]))
    exact = [float(mpmath.log(_exact(model, theta, c))) for c in counts]
    assert each[places, 0] == pytest.approx(exact, abs=2e-6)


def test_a_huge_group_gives_the_prior_density_at_its_prevalence():
    model, n = _model([dt.DiagnosticTest("gold", 1, 1)]), 10**9
    data = grouped(model, np.zeros(1, int), np.array([[[n // 5, n - n // 5]]]))
    ours = data.log_likelihood(model, model.patterns, np.array([[0.3], [1], [1], [0.1]]))
    assert ours[0, 0] == pytest.approx(
        stats.betabinom.logpmf(n // 5, n, 2.7, 6.3) - float(mpmath.log(mpmath.binomial(n, n // 5))), abs=1e-3
    )


@pytest.mark.parametrize("pool", [1, 5])
@pytest.mark.parametrize("counts", [(0, 1, 0, 11), (6, 3, 1, 70)])
def test_draws_of_a_prevalence_have_its_posterior_moments(counts, pool):
    model, size = _model(pool_size=pool), 40_000
    for theta in THETA.T:
        given = groups.inputs(model, model.patterns, np.repeat(theta[:, None], size, axis=1))
        (draws,) = groups.draw_prevalences(
            model, np.zeros(1, int), np.array([counts]), given, np.random.default_rng(1)
        )
        evidence, first, second, fourth = (_exact(model, theta, counts, k) for k in (0, 1, 2, 4))
        for power, mean, square in ((1, first, second), (2, second, fourth)):
            error = float(mpmath.sqrt((square / evidence - (mean / evidence) ** 2) / size))
            assert np.mean(draws**power) == pytest.approx(float(mean / evidence), abs=4.5 * error)


@pytest.mark.parametrize("clusters", [300, 10**6], ids=["one by one", "listed"])
@pytest.mark.parametrize("tests", [1, 2])
def test_simulated_clusters_vary_as_the_icc_says(tests, clusters):
    from dtsize._kernels import group_layout as layout

    model = _model([dt.DiagnosticTest("gold", 1, 1), B][:tests], dropout=0.2)
    theta = np.repeat(np.array([[*[0.3, 1, 1, 0.7, 0.95][: 1 + 2 * tests], 0.15]]).T, 64, axis=1)
    data = draw_data(model, theta, clusters, np.random.default_rng(0).random((1, 64)))
    records = layout.records_of(data.groups)
    numbers, positive = data.groups[:, : records.shape[1]], np.zeros(records.shape[:2])
    order = data.groups[:, layout.DEGREE - len(model.patterns) : layout.DEGREE].astype(int)
    for level, counts in enumerate(np.delete(records[:, :, layout.STEPS :], 1, axis=2).transpose(2, 0, 1)):
        positive += counts * (order[:, [level]] < len(model.patterns) // 2)
    assert (numbers.sum(axis=1) == clusters).all()
    assert data.counts.sum() / (64 * clusters) == pytest.approx(16, rel=0.005)
    assert np.average(positive, weights=numbers) == pytest.approx(16 * 0.3, rel=0.02)
    pairs = 20 * 19 * 0.8**2 * (0.3**2 + 0.15 * 0.3 * 0.7)
    assert np.average(positive * (positive - 1), weights=numbers) == pytest.approx(pairs, rel=0.04)
