"""Posteriors with a part that importance sampling can miss without any sign, against brute force."""

import numpy as np
import pytest
from scipy import stats

import dtsize as dt


def _brute_force(model, target, counts, solve_sensitivity):
    """Weighted draws from the prior, but for one accuracy of each test, which its rate of positives gives."""
    rng, size, n = np.random.default_rng(0), 1_500_000, sum(counts)
    theta = np.array([rng.beta(prior.a, prior.b, size) for prior in model.priors])
    prevalence, logs = theta[0], np.zeros(size)
    for test in range(len(model.tests)):
        positives = sum(c for c, pattern in zip(counts, model.patterns, strict=True) if pattern[test] == "+")
        rates, se, sp = stats.beta(positives / 2, (n - positives) / 2), model.se(test), model.sp(test)
        rate, solved = rates.rvs(size, rng), se if solve_sensitivity else sp
        if solve_sensitivity:
            theta[se] = (rate - (1 - prevalence) * (1 - theta[sp])) / prevalence
        else:
            theta[sp] = 1 - (rate - prevalence * theta[se]) / (1 - prevalence)
        logs += stats.beta.logpdf(theta[solved], model.priors[solved].a, model.priors[solved].b)
        logs -= rates.logpdf(rate) + np.log(prevalence if solve_sensitivity else 1 - prevalence)
    theta, logs = theta[:, np.isfinite(logs)], logs[np.isfinite(logs)]
    logs += np.array(counts) @ np.log(model.cells(theta)[0])
    return dt.Posteriors.from_draws(model.value(theta, target), np.exp(logs - logs.max()))


@pytest.mark.parametrize(
    ("study", "name", "counts", "solve_sensitivity"),
    [
        (dt.examples.chlamydia(), "new.specificity", [329, 161, 382, 152], True),
        (dt.examples.chlamydia(), "new.specificity", [128, 60, 602, 234], True),
        (dt.examples.tuberculosis(), "MIRU.sensitivity", [172, 141, 633, 556, 56, 57, 245, 188], False),
        (dt.examples.tuberculosis(), "MIRU.sensitivity", [124, 153, 632, 906, 21, 23, 80, 109], False),
    ],
    ids=["either side of chance", "a sliver better than chance", "a neck at low prevalence", "a longer neck"],
)
@pytest.mark.slow
def test_intervals_are_as_wide_as_brute_force_makes_them(study, name, counts, solve_sensitivity):
    model = study._design.analysis
    target = model.target(name)
    truth = _brute_force(model, target, counts, solve_sensitivity)
    batch = dt.Batch(np.tile(counts, (48, 1, 1)), model.patterns, np.random.default_rng(0), 1, model, target)
    ours, theirs = (np.diff(p.interval(), axis=0).mean() for p in (dt.ImportanceSampling().fit(batch), truth))
    assert truth.ess[0] > 3000
    assert ours == pytest.approx(theirs, rel=0.04)
