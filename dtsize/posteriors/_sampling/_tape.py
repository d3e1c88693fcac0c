"""Trace ordinary arithmetic into instructions for the vector machine."""

import operator
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from dtsize._helpers import Floats
from dtsize._kernels import layout as op


class Traced:
    """scale × (an input or an instruction's result) + offset. Scaling and shifting cost no instruction."""

    __slots__ = ("offset", "scale", "slot", "tape")

    def __init__(self, tape: "Tape", slot: int, scale: float = 1.0, offset: float = 0.0) -> None:
        self.tape, self.slot, self.scale, self.offset = tape, slot, scale, offset

    def __add__(self, other: Any) -> Any:
        if isinstance(other, Traced):
            return self.tape.add(self, other)
        return Traced(self.tape, self.slot, self.scale, self.offset + other)

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Traced):
            return self.tape.record(op.MULTIPLY, self, other)
        return Traced(self.tape, self.slot, self.scale * other, self.offset * other) if other else 0.0

    def __truediv__(self, other: Any) -> Any:
        return (
            self.tape.record(op.DIVIDE, self, other)
            if isinstance(other, Traced)
            else self * (1 / float(other))
        )

    def __rtruediv__(self, other: Any) -> Any:
        return self.tape.record(op.DIVIDE, other, self)

    def __pow__(self, power: float) -> Any:
        """For a base from 0 to 1, and a positive power."""
        return self.tape.record(op.DECAY, self.tape.add_log(0.0, power, self))

    def __neg__(self) -> Any:
        return self * -1.0

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    __radd__ = __add__
    __rmul__ = __mul__

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any) -> Any:
        values: list[Any] = [value if isinstance(value, Traced) else float(value) for value in inputs]
        if ufunc in _RECORDED:
            return self.tape.record(_RECORDED[ufunc], *values)
        return _OPERATORS[ufunc](*values)


_RECORDED: dict[np.ufunc, int] = {np.minimum: op.MINIMUM, np.sqrt: op.ROOT}
_OPERATORS: dict[np.ufunc, Any] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.true_divide: operator.truediv,
}


class _Operand(NamedTuple):
    slot: int
    scale: float
    offset: float

    @property
    def is_plain(self) -> bool:
        return self.scale == 1 and self.offset == 0


class _Instruction(NamedTuple):
    kind: int
    inputs: tuple[_Operand, _Operand, _Operand]
    j: float
    k: float


class Tape:
    """One program being traced. Inputs have slots −1 − row; results are numbered from 0."""

    def __init__(self) -> None:
        self._slots: dict[_Instruction, int] = {}
        self._instructions: list[_Instruction] = []

    def read(self, row: int) -> Traced:
        """The values that a row holds when the program starts."""
        return Traced(self, -1 - row)

    def record(self, kind: int, a: Any, b: Any = 0.0, c: Any = 0.0, j: float = 0.0, k: float = 0.0) -> Traced:
        """The result of an instruction, which is reused if it was seen before."""
        instruction = _Instruction(kind, (_operand(a), _operand(b), _operand(c)), j, k)
        slot = self._slots.setdefault(instruction, len(self._slots))
        if slot == len(self._instructions):
            self._instructions.append(instruction)
        return Traced(self, slot)

    def _inputs(self, value: Any, kind: int) -> list[Traced]:
        """Those of the instruction behind a value, if it is of this kind."""
        if not isinstance(value, Traced) or value.slot < 0 or self._instructions[value.slot].kind != kind:
            return []
        return [Traced(self, *operand) for operand in self._instructions[value.slot].inputs]

    def _plain(self, value: Any) -> Any:
        return value if _operand(value).is_plain or value == 0 else self.record(op.ADD, value)

    def add(self, x: Traced, y: Traced) -> Traced:
        """x + y, in one instruction with the products that they may be."""
        first, second = self._inputs(x, op.MULTIPLY), self._inputs(y, op.MULTIPLY)
        if first and second:
            plain = all(_operand(value).is_plain for value in (x, y, first[1], second[1]))
            if plain and _operand(1 - first[0]) == _operand(second[0]):
                return self.record(op.MIX, first[0], first[1], second[1])
        for product, factors, rest in ((y, second, x), (x, first, y)):
            if factors:
                return self.record(
                    op.MULTIPLY_ADD, factors[0] * product.scale, factors[1], rest + product.offset
                )
        return self.record(op.ADD, x, y)

    def logistic(self, x: Any) -> Traced:
        """The proportion whose logit is x."""
        return self.record(op.LOGISTIC, x)

    def logit(self, p: Any) -> Traced:
        """log(p / (1 − p)), and finite at both ends."""
        return self.add_log(0.0, 1.0, np.minimum(-p, -1e-100) / np.minimum(p - 1, -1e-100))

    def add_log(self, total: Any, k: float, x: Any) -> Traced:
        """total + k log x, or −∞ unless x is positive."""
        total = self._plain(total)
        if k:
            return self.record(op.ADD_LOG, total, x, j=k)
        earlier = self._inputs(total, op.REQUIRE)
        if earlier and _operand(earlier[2]) == _operand(1.0):
            return self.record(op.REQUIRE, earlier[0], earlier[1], x)
        return self.record(op.REQUIRE, total, x, 1.0)

    def add_logit(self, total: Any, a: float, b: float, p: Traced, logit: Traced) -> Traced:
        """total + a log p + b log(1 − p), which the logit keeps right where p rounds to 0 or 1."""
        return self.record(op.ADD_LOGIT, self._plain(total), logit, self._plain(p), a, b)

    def assemble(self, outputs: Mapping[int, Any], scratch: int) -> Floats:
        """The instructions that fill the output rows, using the rows from `scratch` up for the rest."""
        rows: dict[int, int] = {}
        for row, value in outputs.items():
            operand = _operand(value)
            own = operand.slot >= 0 and operand.is_plain and operand.slot not in rows
            rows[operand.slot if own else self.record(op.ADD, value, k=row).slot] = row

        last_use = dict.fromkeys(rows, len(self._instructions))
        for slot in reversed(range(len(self._instructions))):
            if slot in last_use:
                for operand in self._instructions[slot].inputs:
                    last_use.setdefault(operand.slot, slot)

        code: list[float] = []
        unused: list[int] = []
        for slot, (kind, inputs, j, k) in enumerate(self._instructions):
            if slot not in last_use:
                continue
            if slot not in rows:
                if not unused:
                    unused.append(scratch)
                    scratch += 1
                rows[slot] = unused.pop()
            code += kind, rows[slot]
            for source, scale, offset in inputs:
                code += rows[source] if source >= 0 else -1 - source, scale, offset
                if source >= 0 and last_use[source] == slot and rows[source] not in unused:
                    unused.append(rows[source])
            code += j, k
        return np.array(code, dtype=float).reshape(-1, op.FIELDS)


def _operand(value: Any) -> _Operand:
    if isinstance(value, Traced):
        return _Operand(value.slot, value.scale, value.offset)
    return _Operand(-1 - op.ZERO, 0.0, float(value))
