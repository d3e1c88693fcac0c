"""Which transforms are worth trying for a model.

A transform is a sequence of steps; parameters that no step solves keep their logits. Any transform gives the
right posterior, and they differ only in speed: the plain logits suit small studies, and moments suit
large ones. A parameter whose prior is unbounded or very tight should keep its logit.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from dtsize._helpers import Floats
from dtsize.model import Model
from dtsize.posteriors._sampling import _steps as s
from dtsize.posteriors._sampling._lines import AccuracyFromLine, SharesFromLine
from dtsize.priors import Beta

_MOST_TRANSFORMS = 24
Steps = tuple[s.Step, ...]


class Transform(NamedTuple):
    """Steps, and the test (if any) on the sign of whose J the space is split into regions."""

    steps: Steps
    reference: int | None


class Region(NamedTuple):
    """A part of the space with at most one mode of the likelihood: one sign of J, and one branch."""

    steps: Steps
    reference: int | None
    sign: int


def regions(transform: Transform) -> Iterator[Region]:
    """Regions that cover the space without overlap."""
    for steps in itertools.product(*(step.branches() for step in transform.steps)):
        for sign in (1,) if transform.reference is None else (1, -1):
            yield Region(steps, transform.reference, sign)


def candidates(model: Model, theta: Floats) -> list[Transform]:
    """Transforms for a model with these prior draws. The first is the plain logits, undivided."""
    tests = range(len(model.tests))
    youdens = [model.youden(theta, test) for test in tests]
    ranked = sorted(tests, key=lambda t: -abs(youdens[t].mean()) / (youdens[t].std() + 0.02))
    delicate = [t for t in ranked if _delicate(model, model.se(t)) or _delicate(model, model.sp(t))]
    unpaired = [t for t in ranked if _pair_of(model, t) is None]
    references = list(dict.fromkeys(ranked[:1] + unpaired[:1] + delicate[:2] + ranked[1:2]))

    families = []
    for reference in references:
        heads = _heads(model, reference)
        if reference not in ranked[:1] + unpaired[:1] + delicate:
            heads = heads[:1]
        others = [t for t in ranked if t != reference]
        family = [
            Transform(head + body, reference) for body in _bodies(model, reference, others) for head in heads
        ]
        # Studies too small to measure a pair's shares need them held, and the list is cut short.
        held = _body(model, reference, others, s.Lever("test", reference), True, "held")
        family.insert(1, Transform(heads[0] + held, reference))
        families.append([*_along_lines(model, reference), *_held_pairs(model, reference, ranked), *family])
    mixed = [transform for group in itertools.zip_longest(*families) for transform in group if transform]
    return list(dict.fromkeys([Transform((), None), Transform((), ranked[0]), *mixed]))[:_MOST_TRANSFORMS]


def _delicate(model: Model, place: int) -> bool:
    prior = model.priors[place]
    return not isinstance(prior, Beta) or min(prior.a, prior.b) < 1 or prior.sd < 0.006


def _pair_of(model: Model, test: int) -> int | None:
    return next((p for p, pair in enumerate(model.pairs) if test in pair[:2]), None)


def _solvable(model: Model, test: int, careful: bool) -> list[bool]:
    """Which of the test's sensitivity (True) and specificity (False) a step may solve."""
    places = {True: model.se(test), False: model.sp(test)}
    return [
        d for d, place in places.items() if place in model.free and not (careful and _delicate(model, place))
    ]


def _contrast(model: Model) -> s.Lever:
    """Membership of the population whose prevalence is expected to stand out most."""
    means = [p.mean if isinstance(p, Beta) else p for p in model.priors[: len(model.allocation)]]
    pooled = sum(mean * share for mean, share in zip(means, model.allocation, strict=True))
    return s.Lever("population", max(range(len(means)), key=lambda p: abs(means[p] - pooled)))


def _heads(model: Model, reference: int) -> list[Steps]:
    """Ways to settle the prevalences and the reference test."""
    populations = range(len(model.allocation))
    held = tuple(p for p in populations if _delicate(model, p)) or (0,)
    rest: Steps = tuple(s.PrevalenceFromRate(p, reference) for p in populations if p not in held)
    solvable = _solvable(model, reference, careful=False)
    heads: list[Steps] = []
    if len(solvable) == 2:
        lever = s.Lever("spread" if len(model.tests) > 2 else "none")
        heads.append((s.BothFromLever(reference, lever, held), *rest))
    if len(solvable) == 2 and model.cluster:
        heads.append((s.BothFromLever(reference, s.Lever("clusters"), held), *rest))
    heads.append(tuple(s.PrevalenceFromRate(p, reference) for p in populations if p in model.free))
    heads += [(s.OneFromRate(reference, diseased, held), *rest) for diseased in solvable]
    if len(solvable) == 2 and len(populations) > 1:
        heads.append((s.BothFromLever(reference, _contrast(model)),))
    return heads


def _bodies(model: Model, reference: int, others: list[int]) -> list[Steps]:
    """Ways to settle the other tests and the dependent pairs."""
    lever = s.Lever("test", reference)
    options = [(lever, careful, shares) for shares in ("both", "held") for careful in (True, False)]
    if len(model.allocation) > 1:
        options.insert(1, (_contrast(model), True, "both"))
    options.append((lever, True, "other"))
    return list(dict.fromkeys(_body(model, reference, others, *option) for option in options))


def _body(
    model: Model, reference: int, others: list[int], lever: s.Lever, careful: bool, shares: str
) -> Steps:
    own_pair = _pair_of(model, reference)
    outside = [t for t in others if own_pair is None or _pair_of(model, t) != own_pair]
    # A lever must be independent of what it measures, so the reference cannot serve its own pair.
    second_lever = lever if lever.kind != "test" else s.Lever("test", outside[0]) if outside else None
    steps: list[s.Step] = []
    for test in outside + [t for t in others if t not in outside]:
        solvable = _solvable(model, test, careful)
        if len(solvable) == 1:
            steps.append(s.OneFromRate(test, solvable[0]))
        elif solvable and test not in outside and second_lever:
            steps.append(s.BothFromLever(test, second_lever))
        elif (
            solvable and own_pair is not None and test not in outside and not _shares(model, own_pair, shares)
        ):
            steps.append(s.PartnerFromCovariance(own_pair, test))
        elif solvable:
            steps.append(s.BothFromLever(test, lever))
    for pair in range(len(model.pairs)):
        free, pair_lever = _shares(model, pair, shares), second_lever if pair == own_pair else lever
        if len(free) == 2 and pair_lever and shares == "both":
            steps.append(s.SharesFromLever(pair, pair_lever))
        elif free:
            steps.append(s.ShareFromCovariance(pair, free[0 if shares == "both" else -1]))
    return tuple(steps)


def _shares(model: Model, pair: int, policy: str) -> list[bool]:
    """Which of a pair's shares to solve. One does not matter where a test is certain in that group."""
    return [
        diseased
        for diseased in (True, False)
        if policy != "held"
        and model.share(pair, diseased) in model.free
        and all(model.priors[model.sp(test) - diseased] not in (0, 1) for test in model.pairs[pair][:2])
    ]


def _along_lines(model: Model, reference: int) -> Iterator[Transform]:
    """The transform for populations that are integrated out."""
    if model.spreads:
        tests = [
            t for t in range(len(model.tests)) if t != reference and len(_solvable(model, t, False)) == 2
        ]
        pairs = [pair for pair in range(len(model.pairs)) if len(_shares(model, pair, "both")) == 2]
        steps = (
            *(s.PrevalenceFromRate(p, reference) for p in range(len(model.allocation)) if p in model.free),
            *(AccuracyFromLine(test, reference) for test in tests),
            *(SharesFromLine(pair, reference) for pair in pairs),
        )
        yield Transform(steps, reference)


def _held_pairs(model: Model, reference: int, ranked: list[int]) -> Iterator[Transform]:
    """Transforms for two tests that are delicate on the same side, such as two near-perfect specificities."""
    if len(model.allocation) > 1 or 0 not in model.free:
        return
    for other, diseased in itertools.product([t for t in ranked if t != reference], (True, False)):
        both = (reference, other)
        if all(
            _delicate(model, model.sp(t) - diseased) and model.se(t) + diseased in model.free for t in both
        ):
            rest = [t for t in ranked if t not in both]
            body = _body(model, reference, rest, s.Lever("test", reference), True, "both")
            yield Transform((s.PrevalenceFromCovariance(both, diseased), *body), reference)
            return
