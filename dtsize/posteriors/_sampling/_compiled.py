"""All the transforms of a model, compiled and ready for the kernels."""

import functools
import math
import threading

import numpy as np
from scipy import special

from dtsize._helpers import Floats, Ints, sobol
from dtsize._kernels import (
    LANES,
    WIDTH,
    Machine,
    execute,
    group_layout,
    layout,
    padded,
    plan_length,
    plan_product,
    weigh_cells,
    weigher,
)
from dtsize.model import DataSets, Merged, Model, Target, from_logits, groups, mirror, prior_pool
from dtsize.posteriors._sampling._programs import Programs
from dtsize.posteriors._sampling._transforms import Region, candidates, regions

BANK_SIZE = 2**14
_STARTS = 64
_ROW = LANES + 8  # Rows a power of two apart would collide in the cache.


class CompiledModel:
    """A model's transforms. Each is a span of regions, and each region has programs and starting points.

    Regions in which the prior puts no draw are left out, unless `everywhere`: real data, unlike data
    simulated from the prior, can lead anywhere.
    """

    def __init__(self, merged: Merged, patterns: tuple[str, ...], everywhere: bool) -> None:
        model = merged.model
        self.merged, self.model, self.size = merged, model, len(model.free)
        #: The share of effective draws in adaptation below which a study is escalated. With many
        #: parameters it is low even where no tail is missed.
        self.least_share = 0.2 * min(7 / self.size, 1) ** 2
        self.pool = prior_pool(model)
        self.bank = _bank(self.size)
        self._programs = Programs(merged, patterns)
        self._weigher = weigher(model.grouped)
        self._targets: dict[Target, Floats] = {}
        self._cells = slice(self._programs.first_cell, self._programs.scratch)
        self.shapes = np.array([(prior.a, prior.b) for prior in self._programs.priors.values()]).T.copy()
        self.mirror = _mirror(model)

        theta = from_logits(model, self.pool)
        code, spans, masses = [self._programs.likelihood()], [], []
        starts: list[Floats] = []
        for transform in candidates(model, theta):
            first = len(starts)
            for region in regions(transform):
                programs = self._traced(region, theta, everywhere)
                if programs is None:
                    continue
                inside, mass = self._inside(programs)
                if mass or everywhere:
                    code += programs
                    starts.append(inside)
                    masses.append(mass)
            if len(starts) > first:
                spans.append((first, len(starts)))
        self.transforms: Ints = np.array(spans)
        self._start_logits, self.masses = starts, np.array(masses)
        self._code = np.concatenate(code)
        self._spans = np.cumsum([0, *map(len, code)])
        steps = _cost(code[0]) + float(np.mean([_cost(c) for c in code[2::3]]))
        self._cost = 2 + 0.02 * self.size**2 + 0.3 * math.sqrt(len(code[0])) + steps

    def _traced(self, region: Region, theta: Floats, everywhere: bool) -> list[Floats] | None:
        if region.reference is not None:
            signs = region.sign * (self.model.youden(theta, region.reference) + 1e-300)
            if not (signs > 0).any() and (not everywhere or self.model.cut[region.reference]):
                return None
        try:
            return self._programs.region(region)
        except ZeroDivisionError:  # A known value, such as a prevalence of 0, leaves a step nothing to solve.
            return None

    def _inside(self, programs: list[Floats]) -> tuple[Floats, float]:
        """The logits of some prior draws in a region, and the region's prior mass."""
        _, density = self._located(np.concatenate(programs), self.pool, np.zeros(0))
        inside = np.isfinite(density)
        return self.pool[:, np.resize(np.flatnonzero(inside), _STARTS)], float(inside.mean())

    def starts(self, transforms: Ints, studies: Floats) -> Floats:
        """By region of these transforms, the coordinates of some prior draws, and then their spread."""
        starts = np.zeros((len(self.masses), self.size, _STARTS + 1))
        rows = self._rows(self._code, _STARTS, studies[0])
        coordinates, _, logits = rows[layout.COORDINATES :][: 3 * self.size].reshape(3, self.size, -1)
        for region in [r for span in self.transforms[transforms] for r in range(*span) if self.masses[r]]:
            logits[:] = self._start_logits[region]
            execute(self._code, self._spans[1 + 3 * region], self._spans[2 + 3 * region], rows, _STARTS)
            starts[region, :, :-1], starts[region, :, -1] = coordinates, coordinates.std(axis=1) + 1e-6
        return starts

    def locate(self, region: int, logits: Floats, study: Floats) -> tuple[Floats, Floats]:
        """Some points' coordinates, and their log posterior density: −∞ outside the region."""
        own = self._code[self._spans[1 + 3 * region] : self._spans[4 + 3 * region]]
        code = np.concatenate([own, self._code[: self._spans[1]]])
        return self._located(code, logits, np.array(study, dtype=float))

    def _located(self, code: Floats, logits: Floats, study: Floats) -> tuple[Floats, Floats]:
        count = logits.shape[1]
        rows = self._rows(code, padded(count), study)
        coordinates, _, back = rows[layout.COORDINATES :][: 3 * self.size, :count].reshape(3, self.size, -1)
        back[:] = logits
        execute(code, 0, len(code), rows, count)
        if len(study) and self.model.grouped:
            rows[layout.LIKELIHOOD, :count] = groups.log_chances(study, rows[self._cells, :count])[0]
        elif len(study):
            plan = self._plan()
            plan_product(study, plan)
            weigh_cells(rows[self._cells], study, plan, rows[layout.LIKELIHOOD], count)
        with np.errstate(invalid="ignore"):
            density = rows[layout.DENSITY, :count] + rows[layout.LIKELIHOOD, :count]
            inside = np.isfinite(density) & (np.abs(back - logits) < 1e-3).all(axis=0)
        return coordinates, np.where(inside, density, -np.inf)

    def _plan(self) -> Ints:
        return np.empty(plan_length(self._cells.stop - self._cells.start), dtype=np.int64)

    def _rows(self, code: Floats, length: int, study: Floats) -> Floats:
        # The target's program needs a few scratch rows of its own.
        rows = _aligned(max(int(code[:, 1].max()) + 1, self._programs.scratch + 8), length)
        if len(study):
            specimens = group_layout.specimens_in(study) if self.model.grouped else study.sum()
            rows[layout.NOISE] = 1 / (1 + specimens)
        return rows

    def studies(self, data: DataSets) -> Floats:
        """Data sets of the full model as the kernels take them, one a row."""
        counts, encoded = self.merged.data(data)
        return counts.reshape(len(counts), -1).astype(float) if encoded is None else encoded

    def totals(self, studies: Floats) -> Floats:
        """For each cell of each study, the total of its population."""
        if self.model.grouped:
            return group_layout.totals_of(studies)
        counts = studies.reshape(len(studies), len(self.model.allocation), -1)
        return np.repeat(counts.sum(axis=2), counts.shape[2], axis=1)

    def cost(self, studies: Floats) -> float:
        """About how many microseconds a row of draws takes. Effort is budgeted by it, never by the clock."""
        return self._cost + (group_layout.cost_of(studies) if self.model.grouped else 0.0)

    def machine(self, studies: Floats) -> Machine:
        """A machine for any of these studies, with scratch space of its own for one thread."""
        rows = self._rows(self._code, _ROW, studies[0])
        cells, work = rows[self._cells], np.zeros((0, 0))
        if self.model.grouped:
            cells = _aligned(group_layout.kinds_in(studies[0]) + group_layout.SPARE_ROWS, _ROW)
            work = _aligned(group_layout.work_rows(studies), WIDTH)
        return Machine(
            self._code,
            self._spans,
            rows,
            studies[0].copy(),
            self._plan(),
            self.size,
            cells,
            work,
            self._weigher,
        )

    def target(self, target: Target) -> Floats:
        """The program for a target."""
        if target not in self._targets:
            self._targets[target] = self._programs.target(target)
        return self._targets[target]


_building = threading.Lock()
_cached = functools.lru_cache(maxsize=8)(CompiledModel)


def compiled_for(merged: Merged, patterns: tuple[str, ...], *, everywhere: bool = False) -> CompiledModel:
    """The model compiled once however many threads ask for it."""
    with _building:
        return _cached(merged, patterns, everywhere)


def _cost(code: Floats) -> float:
    slow = np.isin(code[:, 0], (layout.DECAY, layout.LOGISTIC, layout.ADD_LOG, layout.ADD_LOGIT))
    return 0.05 * len(code) + 0.17 * slow.sum()


def _aligned(rows: int, length: int) -> Floats:
    """Zeros whose rows start on cache lines, so that no vector load straddles two."""
    spare = np.zeros(rows * length + 8)
    return spare[-spare.ctypes.data % 64 // 8 :][: rows * length].reshape(rows, length)


def _mirror(model: Model) -> Ints:
    """The label swap among the free parameters, as sources and signs; zeros if a cut forbids it."""
    swap = np.zeros((2, len(model.free)), dtype=np.int64)
    if not any(model.cut):
        for i, place in enumerate(model.free):
            source, sign = mirror(model)[place]
            swap[:, i] = (model.free.index(source), sign) if source in model.free else (i, 1)
    return swap


@functools.lru_cache(maxsize=4)
def _bank(size: int) -> Floats:
    """Evenly spread standard Student-t draws, one axis a row, and in the last row their log density.

    Every study shares them, and would share any error in their distances from the centre. So those come
    from one Sobol dimension, which has none to speak of.
    """
    scores = special.ndtri(sobol(size + 1, BANK_SIZE, 1))
    grid = np.linspace(-6.2, 6.2, 497)
    log_squares = np.log(size * special.fdtri(size, layout.FREEDOM, special.ndtr(grid)))
    distances = np.exp(0.5 * np.interp(scores[0], grid, log_squares))
    draws = scores[1:] * (distances / np.linalg.norm(scores[1:], axis=0))
    density = -0.5 * (layout.FREEDOM + size) * np.log1p((draws**2).sum(axis=0) / layout.FREEDOM)
    return np.concatenate([draws, density[None]], out=_aligned(size + 1, BANK_SIZE))
