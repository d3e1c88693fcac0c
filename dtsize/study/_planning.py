"""The questions about one planned study: checked, put to the search, and wrapped as results."""

import dataclasses
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from dtsize._helpers import Progress, Report, checks, in_parallel, reporting, whole
from dtsize.criteria import Criterion
from dtsize.posteriors import BOUNDS, Automatic, PosteriorApprox, Posteriors, driver_for, prior_of, record_of
from dtsize.results import Calibration, Evaluation, Preview, SampleSize
from dtsize.search import BLOCK, MOST_STUDIES, Block, Estimator, Simulator, doubt_warning, find_size
from dtsize.study._inputs import MOST_POPULATIONS
from dtsize.study._textbook import textbook

if TYPE_CHECKING:
    from dtsize.study import Study

LARGEST_N = 10**9
NEAR_GOAL = "The value is within Monte Carlo error of the goal."
ROUNDED = "Only whole clusters and pools count, so n ="
_EXACT = "exact, over every possible data set"
_SHOWN_POSTERIORS = 12
_LARGEST_CLUSTER = 10_000
_HIGHEST_SAMPLED_LEVEL = 0.999


def check_posterior(posterior: object) -> PosteriorApprox:
    """A posterior approximation, or the default for None."""
    if posterior is None:
        return Automatic()
    if not isinstance(posterior, PosteriorApprox):
        raise ValueError(
            f"posterior must be a PosteriorApprox, such as Gibbs() with its brackets, not {posterior!r}."
        )
    return posterior


def check_criterion(criterion: object) -> Criterion:
    """A criterion with a usable goal."""
    if not isinstance(criterion, Criterion):
        raise ValueError(f"criterion must be a Criterion, such as ACC(width=0.1), not {criterion!r}.")
    checks.number(f"{type(criterion).__name__}.goal", getattr(criterion, "goal", None))
    return criterion


def check_n(n: object) -> float:
    """A number of subjects, or infinity."""
    return math.inf if isinstance(n, float) and n == math.inf else checks.count("n", n, most=LARGEST_N)


def check_search(max_n: object, precision: object) -> tuple[int, float]:
    """The bounds on a search."""
    return checks.count("max_n", max_n, least=1, most=LARGEST_N), checks.level(precision, "precision")


def check_studies(studies: object) -> int:
    """A number of studies to simulate."""
    return checks.count("studies", studies, least=1, most=MOST_STUDIES)


class Question:
    """The arguments that every question takes, checked."""

    def __init__(self, study: "Study", target: str, posterior: PosteriorApprox | None, seed: int) -> None:
        self.study, self.posterior, self.seed = study, check_posterior(posterior), checks.count("seed", seed)
        if len(study.populations) > MOST_POPULATIONS:
            raise ValueError(
                f"A study can be sized with up to {MOST_POPULATIONS} populations, not "
                f"{len(study.populations)}. For many herds or sites, give one prevalence and "
                "clusters=Clusters(size, icc)."
            )
        design, self.enrolment = study._design.planned, study._design.enrolment
        if self.enrolment.grouped and self.enrolment.cluster > _LARGEST_CLUSTER:
            raise ValueError(
                f"A study can be sized with clusters of up to {_LARGEST_CLUSTER:,} subjects, not "
                f"{self.enrolment.cluster:,}. Give as the size the number to be sampled from each."
            )
        self.simulator = Simulator(design, study._design.plannable(target), self.posterior, self.seed)
        self.target = self.simulator.target.name
        driver_for(self.posterior).check(design, self.simulator.target)

    def checked(self, criterion: object) -> Criterion:
        """A criterion that suits the target."""
        criterion = check_criterion(criterion)
        criterion._check_range(self.target, BOUNDS[self.simulator.target.scale][0])
        return criterion

    def size(self, n: object) -> tuple[float, float, str]:
        """The subjects of n that can be used, the units that they make, and a warning if some are left."""
        given = check_n(n)
        usable = self.enrolment.usable(given)
        left = "" if usable == given else f"{ROUNDED} {whole(given)} is taken as {whole(usable)}."
        return usable, self.enrolment.units(given), left

    def about(self, study: "Study") -> "Question":
        """The same question about another study."""
        return Question(study, self.target, self.posterior, self.seed)

    def fields(self, *warnings: str) -> dict[str, Any]:
        """The fields that every result repeats, with these warnings added to the design's own."""
        every = dict.fromkeys([*self.study._design.warnings, self.posterior.caveat, *warnings])
        given = {"study": self.study, "target": self.target, "posterior": self.posterior, "seed": self.seed}
        return given | {"warnings": tuple(filter(None, every))}

    def method(self, studies: int) -> str:
        """How a figure from so many simulated studies was computed."""
        driver = driver_for(self.posterior)
        return driver.describe(self.simulator.design, self.simulator.target) if studies else _EXACT

    def blocks(self, n: float, studies: int, use: Callable[[Block], Any], report: Report) -> list[Any]:
        """Apply a function to enough blocks of simulated studies."""
        count = math.ceil(studies / BLOCK)
        results: list[Any] = []

        def tell() -> None:
            report(len(results) / count)

        for result in in_parallel(lambda index: use(self.simulator.block(n, index)), range(count), tell):
            results.append(result)
            tell()
        return results


def _tail_warning(criterion: Criterion, studies: int) -> str:
    goal = criterion.interval_goal()
    if studies and (goal[1] if goal else getattr(criterion, "level", 0)) > _HIGHEST_SAMPLED_LEVEL:
        return f"Sampled posteriors are not reliable beyond a level of {_HIGHEST_SAMPLED_LEVEL:g}."
    return ""


def _shape_warning(question: Question, criterion: Criterion) -> str:
    """Clusters can reveal a test's accuracy, but only through the shape assumed for their prevalences."""
    design = question.simulator.design
    if not design.truth.grouped or question.target in design.truth.extras:
        return ""
    plain = dataclasses.replace(question.simulator.rough(), design=design.unclustered())
    limit = Estimator(plain, criterion, lambda _: None).value(math.inf, 2 * BLOCK)
    if criterion.margin(limit.value) >= -2 * limit.error:
        return ""
    return (
        "Without clustering, no sample size would meet this goal. It is met only because the clusters' "
        "prevalences are assumed to follow a Beta distribution exactly, which lets their spread reveal the "
        "tests' accuracy. Do not rely on that: sharpen the priors, add a test or relax the goal."
    )


def sample_size(
    question: Question, criterion: Criterion, max_n: int, precision: float, progress: Progress
) -> SampleSize:
    """See `Study.sample_size`."""
    criterion, (max_n, precision) = question.checked(criterion), check_search(max_n, precision)
    enrolment = question.enrolment
    if not (most := int(enrolment.units(max_n))):
        raise ValueError(
            f"max_n must be at least {whole(enrolment.subjects(1))} in this design, not {max_n:,}."
        )
    with reporting(progress, "Sample size") as report:
        found = find_size(question.simulator, criterion, most, precision, report)
        shape = _shape_warning(question, criterion) if found.n else ""
    textbook_n, textbook_formula = textbook(question.study._design, question.simulator.target, criterion)
    low, high = map(enrolment.subjects, found.interval or (0, 0))
    return SampleSize(
        **question.fields(*found.warnings, shape, _tail_warning(criterion, found.studies)),
        criterion=criterion,
        status=found.status,
        n=None if found.n is None else int(enrolment.subjects(found.n)),
        n_interval=found.interval and (int(low), high),
        limit=found.limit.value,
        limit_error=found.limit.error,
        best_width=found.best_width,
        textbook_n=textbook_n,
        textbook_formula=textbook_formula,
        method=question.method(found.studies),
        studies=found.studies,
        max_n=max_n,
        precision=precision,
    )


def evaluate(
    question: Question, criterion: Criterion, n: float, studies: int, progress: Progress
) -> Evaluation:
    """See `Study.evaluate`."""
    criterion, (n, units, left) = question.checked(criterion), question.size(n)
    studies = BLOCK * math.ceil(check_studies(studies) / BLOCK)
    with reporting(progress, "Evaluating") as report:
        estimator: Estimator = Estimator(
            question.simulator, criterion, lambda _: report(estimator.simulated / studies)
        )
        value = estimator.value(units, studies)
    spare = criterion.margin(value.value)
    close = NEAR_GOAL if abs(spare) < 2 * value.error else ""
    return Evaluation(
        **question.fields(left, value.warning, close, _tail_warning(criterion, value.studies)),
        criterion=criterion,
        n=n,
        value=value.value,
        error=value.error,
        met=spare >= 0,
        method=question.method(value.studies),
    )


def _doubts(posteriors: list[Posteriors], n: float) -> str:
    doubtful = sum(record_of(p).doubtful for p in posteriors)
    return doubt_warning(doubtful, sum(map(len, posteriors)), record_of(posteriors[0]).doubt, whole(n))


def calibration(question: Question, n: float, level: float, studies: int, progress: Progress) -> Calibration:
    """See `Study.calibration`."""
    (n, units, left), level, studies = question.size(n), checks.level(level), check_studies(studies)

    def check(block: Block) -> tuple[np.ndarray, Posteriors]:
        low, high = block.posteriors.interval(level)
        # Next to 1, floats cannot tell a true value from the end of its interval.
        return (low - 1e-15 <= block.truth) & (block.truth <= high + 1e-15), block.posteriors

    with reporting(progress, "Calibration") as report:
        held, posteriors = zip(*question.blocks(units, studies, check, report), strict=True)
    value = float(np.concatenate(held)[:studies].mean())
    smoothed = (value * studies + 1) / (studies + 2)
    return Calibration(
        **question.fields(left, _doubts(list(posteriors), n)),
        n=n,
        level=level,
        studies=studies,
        value=value,
        error=math.sqrt(smoothed * (1 - smoothed) / studies),
    )


def preview(question: Question, n: float, level: float, progress: Progress) -> Preview:
    """See `Study.preview`."""
    (n, units, left), level, simulator = question.size(n), checks.level(level), question.simulator
    with reporting(progress, "Simulating") as report:
        blocks = question.blocks(units, 4 * BLOCK, lambda block: block, report)
    widths = np.concatenate([np.diff(block.posteriors.interval(level), axis=0)[0] for block in blocks])

    # Show studies whose true values span the prior, each with enough draws for a smooth density.
    chosen = np.argsort(blocks[0].truth)[BLOCK // (2 * _SHOWN_POSTERIORS) :: BLOCK // _SHOWN_POSTERIORS + 1]
    shown = simulator.fit(units, simulator.data(units, 0)[1].take(chosen), 16, 0)
    prior = prior_of(simulator.design.analysis, simulator.target)
    low = max(min(prior.quantile(0.002)[0], shown.quantile(0.002).min()), BOUNDS[simulator.target.scale][0])
    high = min(max(prior.quantile(0.998)[0], shown.quantile(0.998).max()), 1)
    edges = np.linspace(low, max(high, low + 1e-12), 161)
    return Preview(
        **question.fields(left, _doubts([block.posteriors for block in blocks], n)),
        n=n,
        level=level,
        x=(edges[1:] + edges[:-1]) / 2,
        prior=prior.histogram(edges)[0],
        posteriors=shown.histogram(edges),
        widths=widths,
    )
