"""Analysing many populations, clusters and pools; and all that a fit can be asked."""

import json
import math
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

from dtsize import Beta, Clusters, Dependence, DiagnosticTest, Study
from dtsize.posteriors import _joint
from tests import field, reference
from tests.features import FLAT, GOLD, TWO_PLACES, A, B, C

MANY = reference.lines("many_populations")
SURVEYS = [line for line in reference.lines("field_designs") if "data" in line]
NEW, OLD = (DiagnosticTest(name, FLAT, FLAT) for name in ("new", "old"))
PAIRED = {"+++": 40, "+-+": 12, "-++": 3, "--+": 5, "+--": 4, "-+-": 9, "---": 127}


@pytest.mark.parametrize("line", MANY, ids=lambda line: len(line["data"]))
def test_many_small_populations_against_long_runs(line):
    fit, scores = reference.flat_study(line["data"]).analyze(line["data"]), []
    for name, (mean, error, low, high) in line["mean_error_low_high"].items():
        assert fit[name].mean == pytest.approx(mean, abs=0.015 * (high - low)), name
        assert fit[name].interval(kind="equal_tailed") == pytest.approx((low, high), abs=0.05 * (high - low))
        scores.append(
            (fit[name].mean - mean) / math.hypot(fit[name].sd / math.sqrt(fit[name].ess), error, 3e-5)
        )
    # If the effective sample sizes are honest, these are standard normal.
    assert 0.5 < np.sqrt(np.mean(np.square(scores))) < 1.6
    assert fit.ess > 2000


@pytest.mark.parametrize("line", SURVEYS, ids=lambda line: line["name"])
def test_clustered_surveys(line):
    fit = reference.field_study(line).analyze(line["data"])
    for name, expected in line["mean_low_high"].items():
        assert [fit[name].mean, *fit[name].interval(kind="equal_tailed")] == pytest.approx(
            expected, abs=0.003
        )
    assert fit.clusters["cluster"].tolist() == list(line["data"])
    assert fit.clusters["n"].sum() == fit.n == fit.table()["count"].sum()
    assert json.loads(json.dumps(fit.to_dict(), allow_nan=False))["counts"] == line["data"]
    assert not fit.warnings


def _assert_agrees(mean, sd, draws):
    """With many independent chains, whose means give the error."""
    error = math.hypot(draws.mean(axis=0).std() / math.sqrt(draws.shape[1]), sd / 50)
    assert mean == pytest.approx(draws.mean(), abs=4 * error)
    assert sd == pytest.approx(draws.std(), rel=0.07)


@pytest.mark.slow
@pytest.mark.parametrize(
    "study",
    [
        field.SCHEMES["all that combine"][0],
        Study({f"p{i}": Beta(0.5 + i, 4) for i in range(9)}, [A, B], dependence=[Dependence("a", "b")]),
        Study(FLAT, [A], clusters=Clusters(8, 0.3)),
    ],
    ids=["clusters with everything", "populations with their own priors", "a known ICC"],
)
def test_against_a_gibbs_sampler(study):
    rng = np.random.default_rng(3)
    data = field.simulate(study, 160, rng, missing=0.05)
    fit, draws = study.analyze(data), field.gibbs(study, data, rng, chains=120, sweeps=300)
    for name in (name for name in study.priors if name in fit.estimates):
        _assert_agrees(fit[name].mean, fit[name].sd, draws[name])
    for place, row in enumerate(fit.clusters.itertuples() if study.clusters else []):
        _assert_agrees(row.mean, row.sd, draws["clusters"][:, place])


def test_known_accuracy_leaves_each_of_200_populations_its_own_posterior():
    test, sizes = DiagnosticTest("t", 0.85, 0.95), np.geomspace(2, 10**6, 200).astype(int).tolist()
    data = {f"p{i}": {"+": n // 4, "-": n - n // 4} for i, n in enumerate(sizes)}
    fit = Study(dict.fromkeys(data, FLAT), [test]).analyze(data)
    for name in ("p0", "p40", "p80"):
        alone = Study(FLAT, [test]).analyze(data[name])
        for theirs, ours in (("prevalence", f"{name}.prevalence"), ("t.ppv", f"{name}.t.ppv")):
            assert fit[ours].mean == pytest.approx(alone[theirs].mean, abs=0.04 * alone[theirs].sd)
    assert fit["p199.prevalence"].sd == pytest.approx(math.sqrt(0.25 * 0.75 / 10**6) / 0.8, rel=0.03)
    assert len(fit) == 200


@pytest.mark.parametrize("populations", [1, 6])
def test_pools_against_quadrature(populations):
    def density(p):
        positive = 0.9 - 0.88 * (1 - p) ** 10
        return stats.beta.pdf(p, 1, 9) * positive**14 * (1 - positive) ** 46

    places = {f"p{i}": Beta(1, 9) for i in range(populations)}
    study = Study(places, [DiagnosticTest("t", 0.9, 0.98)], pool_size=10)
    fit = study.analyze({name: {"+": 14, "-": 46} for name in places})
    total, first = (integrate.quad(lambda p, k=k: p**k * density(p), 0, 0.3, epsabs=0)[0] for k in (0, 1))
    assert fit["p0.prevalence"].mean == pytest.approx(first / total, rel=0.01)
    assert fit.n == 600 * populations


def test_clusters_that_are_all_alike_are_the_plain_analysis():
    herds = {"x": {"+": 4, "-": 20}, "y": {"+": 9, "-": 11}}
    fit, plain = (
        Study(FLAT, [A], clusters=Clusters(5, 0)).analyze(herds),
        Study(FLAT, [A]).analyze({"+": 13, "-": 31}),
    )
    assert fit.estimates == plain.estimates
    assert fit.clusters["mean"].tolist() == pytest.approx([plain["prevalence"].mean] * 2, abs=0.005)
    assert plain.clusters is None


@pytest.mark.slow
def test_500_clusters_of_any_size_give_back_the_truth():
    study, rng = Study(TWO_PLACES, [A, B], clusters=Clusters(40, FLAT)), np.random.default_rng(0)
    truth = {"icc": 0.2, "north.prevalence": 0.2, "south.prevalence": 0.6, "a.sensitivity": 0.85}
    fit = study.analyze(
        field.simulate(study, 20_000, rng, truth={k: np.array([v]) for k, v in truth.items()})
    )
    for name, value in truth.items():
        assert abs(fit[name].mean - value) < 3.5 * fit[name].sd < 0.07
    assert list(fit.clusters["population"].value_counts()) == [250, 250]
    assert fit.as_study().clusters.icc.mean == pytest.approx(fit["icc"].mean)


@pytest.mark.parametrize(
    ("study", "data", "words"),
    [
        (Study(FLAT, [A], clusters=field.HERDS), {"+": 3, "-": 9}, "counts for each.*cluster="),
        (Study(FLAT, [A]), {"x": {"+": 3}, "y": {"-": 9}}, "clusters=Clusters"),
        (Study(FLAT, [A], clusters=field.HERDS), {}, "1 to 5,000 clusters"),
        (Study(FLAT, [A], clusters=field.HERDS), {1: {"+": 1}, "1": {"+": 1}}, "same name"),
        (Study(TWO_PLACES, [A], clusters=field.HERDS), {"x": {"+": 3}}, "each population"),
    ],
)
def test_data_of_the_wrong_shape(study, data, words):
    with pytest.raises(ValueError, match=words):
        study.analyze(data)


def test_a_fit_that_is_short_of_draws_runs_on_and_then_says_what_to_do(monkeypatch):
    study, data = Study(FLAT, [A, B]), {"++": 38, "+-": 87, "-+": 2, "--": 35}
    # The usual first attempt is so near to the most draws kept that more would be lost in the noise.
    monkeypatch.setattr(_joint, "_ATTEMPTS", ((1, 0.5, 1), *_joint._ATTEMPTS[1:]))
    short = study.analyze(data)
    monkeypatch.setattr(_joint, "_WANTED_ESS", math.inf)
    assert study.analyze(data).ess > 3 * short.ess
    monkeypatch.setattr(_joint.JointSample, "ess", lambda self, values: 50.0)
    assert any("more informative prior" in warning for warning in study.analyze(data).warnings)


@pytest.fixture(scope="module")
def paired():
    return Study(FLAT, [NEW, OLD, GOLD]).analyze(PAIRED)


def test_differences_ratios_and_probabilities_beside_a_gold_standard(paired):
    rng = np.random.default_rng(0)
    new, old, healthy = (rng.beta(a, b, 10**6) for a, b in ((53, 9), (44, 18), (137, 5)))
    expected = {
        "new.sensitivity - old.sensitivity": new - old,
        "old.sensitivity - new.sensitivity": old - new,
        "new.lr_positive": new / (1 - healthy),
        "new.lr_negative": (1 - new) / healthy,
    }
    for name, draws in expected.items():
        low, middle, high = np.quantile(draws, [0.025, 0.5, 0.975])
        assert paired[name].median == pytest.approx(middle, abs=0.01 * (high - low))
        assert paired[name].mean == pytest.approx(draws.mean(), abs=0.01 * (high - low))
        assert paired[name].interval(kind="equal_tailed") == pytest.approx(
            (low, high), abs=0.03 * (high - low)
        )
        assert paired[name].probability(above=low, below=middle) == pytest.approx(0.475, abs=0.01)
    difference = paired["new.sensitivity - old.sensitivity"]
    assert difference.probability(above=0) == pytest.approx(np.mean(new > old), abs=0.004)
    assert paired["new.sensitivity"].probability(below=0.8) == pytest.approx(stats.beta.cdf(0.8, 53, 9))
    assert "%" not in repr(paired["new.lr_positive"]).replace("95%", "")


def test_a_ratio_with_no_mean_does_not_claim_one():
    fit = Study(FLAT, [NEW, GOLD]).analyze({"++": 40, "-+": 10, "--": 100})
    assert (fit["new.lr_positive"].mean, fit["new.lr_positive"].sd) == (math.inf, math.inf)
    assert fit["new.lr_positive"].median == pytest.approx(0.79 / (1 - 0.5 ** (1 / 101)), rel=0.04)
    with pytest.raises(ValueError, match="infinite"):
        Study(FLAT, [DiagnosticTest("t", Beta(9, 3), 1)]).analyze({"+": 3, "-": 9})["t.lr_positive"]


@pytest.mark.parametrize(
    ("bounds", "words"),
    [({}, "Give above="), ({"above": 90}, "write 0.9"), ({"above": 0.9, "below": 0.8}, "less than")],
)
def test_a_probability_needs_sensible_bounds(paired, bounds, words):
    with pytest.raises(ValueError, match=words):
        paired["new.sensitivity"].probability(**bounds)


def test_draws_are_joint_and_seeded():
    fit = Study(FLAT, [A, B, C], dependence=[Dependence("a", "b")]).analyze(PAIRED)
    draws = fit.draws()
    assert (list(draws), len(draws), len(fit.draws(7))) == (list(fit), 4000, 7)
    for name in fit:
        assert draws[name].mean() == pytest.approx(fit[name].mean, abs=0.06 * fit[name].sd)
    ill, well = (
        draws["prevalence"] * draws["a.sensitivity"],
        (1 - draws["prevalence"]) * (1 - draws["a.specificity"]),
    )
    assert draws["a.ppv"].tolist() == pytest.approx((ill / (ill + well)).tolist())
    assert draws.equals(pickle.loads(pickle.dumps(fit)).draws())
