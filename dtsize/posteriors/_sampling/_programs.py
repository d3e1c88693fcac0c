"""A model's likelihood, targets and regions as programs for the vector machine."""

from typing import Any

from dtsize._helpers import Floats
from dtsize._kernels import layout
from dtsize.model import Merged, Target, groups
from dtsize.posteriors._sampling._tape import Tape, Traced
from dtsize.posteriors._sampling._transforms import Region
from dtsize.posteriors._sampling._warp import Warp, warp_for
from dtsize.priors import Beta


class Programs:
    """Traces the programs of one model, for data with these patterns."""

    def __init__(self, merged: Merged, patterns: tuple[str, ...]) -> None:
        model = merged.model
        self.merged, self.model, self.patterns = merged, model, patterns
        size = len(model.free)
        self.coordinates, self.parameters, self.logits = (
            {place: layout.COORDINATES + block * size + i for i, place in enumerate(model.free)}
            for block in range(3)
        )
        self.first_cell = layout.COORDINATES + 3 * size
        places = len(model.allocation)
        self.scratch = self.first_cell + (
            2 * (places + len(patterns)) if model.grouped else places * len(patterns)
        )
        self.priors = {i: prior for i, prior in enumerate(model.priors) if isinstance(prior, Beta)}

    def _theta(self, free: dict[int, Any]) -> list[Any]:
        return [free.get(place, prior) for place, prior in enumerate(self.model.priors)]

    def _pooled(self, theta: list[Any]) -> list[Any]:
        """Steps see, in place of each prevalence, the chance that a specimen is diseased."""
        places = len(self.model.allocation)
        return [
            v if p >= places or isinstance(v, Beta) else self.model.pooled(v) for p, v in enumerate(theta)
        ]

    def _read(self, tape: Tape, rows: dict[int, int]) -> dict[int, Traced]:
        return {place: tape.read(row) for place, row in rows.items()}

    def likelihood(self) -> Floats:
        """Parameters to the cells' probabilities, or to the inputs of the likelihood of groups."""
        tape = Tape()
        theta = self._theta(self._read(tape, self.parameters))
        if self.model.grouped:
            outputs = groups.formulas(self.model, self.patterns, theta)
        else:
            outputs = [cell for population in self.model.cells(theta, self.patterns) for cell in population]
        return tape.assemble(dict(enumerate(outputs, self.first_cell)), self.scratch)

    def target(self, target: Target) -> Floats:
        """Parameters to the target's logit."""
        tape = Tape()
        value = self.merged.proportion(self._theta(self._read(tape, self.parameters)), target)
        return tape.assemble({layout.TARGET: tape.logit(value)}, self.scratch)

    def region(self, region: Region) -> list[Floats]:
        """The region's three programs, in the order of `layout`."""
        solved = {place for step in region.steps for place in step.places(self.model)}
        # The undivided transform must stay the plain logits: tempering starts there.
        held = [place for place in self.priors if place not in solved and region.reference is not None]
        warps = {place: warp for place in held if (warp := warp_for(self.priors[place]))}
        return [
            self._inverse(region, warps),
            self._forward(region, solved, warps),
            self._logits(solved, warps),
        ]

    def _forward(self, region: Region, solved: set[int], warps: dict[int, Warp]) -> Floats:
        tape, model = Tape(), self.model
        y = self._read(tape, self.coordinates)
        jacobian: Any = 1.0
        stretch: Any = 1.0
        for place, warp in warps.items():
            y[place], derivative = warp.undo(y[place])
            stretch = stretch * derivative
        theta = self._theta({place: tape.logistic(y[place]) for place in y if place not in solved})
        conditions, given, theta = [], theta, [*self._pooled(theta), tape.read(layout.NOISE)]
        for step in region.steps:
            moments = [y[place] for place in step.places(model)]
            jacobian = jacobian * step.solve(model, theta, moments)
            conditions += step.conditions(model, theta, moments)
        for place in range(len(model.allocation) if model.pool > 1 else 0):
            chance, theta[place] = (
                theta[place],
                model.unpooled(theta[place]) if place in solved else given[place],
            )
            if place in solved:
                jacobian = jacobian * (model.pool * (1 - chance) / (1 - theta[place]))
                conditions.append(chance)

        density: Any = 0.0
        for place, prior in self.priors.items():
            if place in solved:
                density = tape.add_log(density, prior.a - 1, theta[place])
                density = tape.add_log(density, prior.b - 1, 1 - theta[place])
            else:
                density = tape.add_logit(density, prior.a, prior.b, theta[place], y[place])
        if solved or warps:
            jacobian = jacobian / stretch
            density = tape.add_log(density, -0.5, jacobian * jacobian)
        conditions += [model.youden(theta, test) for test, cut in enumerate(model.cut) if cut]
        if region.reference is not None:  # J = 0, which known values can give, counts as positive.
            conditions.append(region.sign * (model.youden(theta, region.reference) + 1e-300))
        for condition in conditions:
            density = tape.add_log(density, 0, condition)
        outputs = {row: theta[place] for place, row in self.parameters.items()}
        return tape.assemble({layout.DENSITY: density, **outputs}, self.scratch)

    def _logits(self, solved: set[int], warps: dict[int, Warp]) -> Floats:
        tape = Tape()
        y, theta = self._read(tape, self.coordinates), self._read(tape, self.parameters)
        logits = {place: tape.logit(theta[place]) if place in solved else y[place] for place in y}
        logits |= {place: warp.undo(y[place])[0] for place, warp in warps.items()}
        density: Any = 0.0
        for place, prior in self.priors.items():
            density = tape.add_logit(density, prior.a, prior.b, theta[place], logits[place])
        outputs = {row: logits[place] for place, row in self.logits.items()}
        return tape.assemble({**outputs, layout.LOGIT_DENSITY: density}, self.scratch)

    def _inverse(self, region: Region, warps: dict[int, Warp]) -> Floats:
        tape = Tape()
        y = self._read(tape, self.logits)
        theta = self._pooled(self._theta({place: tape.logistic(logit) for place, logit in y.items()}))
        theta.append(tape.read(layout.NOISE))
        y |= {place: warp.apply(y[place]) for place, warp in warps.items()}
        for step in region.steps:
            y.update(zip(step.places(self.model), step.measure(self.model, theta), strict=True))
        return tape.assemble({row: y[place] for place, row in self.coordinates.items()}, self.scratch)
