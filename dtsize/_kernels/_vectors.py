"""Several draws as one number, which stays in the processor's registers.

Left to vectorise a loop itself, LLVM takes one register's worth at a time, and a logarithm then waits on its
own last step. A vector is several registers wide, so their steps overlap. Arithmetic and comparisons work
between vectors and floats. Each function here is written in NumPy, which is what runs with compiling
switched off, and then in LLVM's instructions.
"""

import functools
import operator
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from llvmlite import binding, ir
from numba import config, extending, types

from dtsize._helpers import Floats


def _features() -> str:
    """Those that numba compiles for. It files its cache under them, so they alone may decide the width."""
    if (chosen := getattr(config, "CPU_FEATURES", None)) is not None:
        return str(chosen)
    try:
        return str(binding.get_host_cpu_features().flatten())
    except RuntimeError:  # LLVM cannot tell on some systems.
        return ""


#: The draws in a vector. A row that is read as vectors must have room for a whole number of them.
WIDTH = 32 if "+avx512f" in _features() else 16

Vector = Any  # A vector, or a float where that makes sense.
_Function = TypeVar("_Function", bound=Callable[..., Any])


def padded(count: int) -> int:
    """The room that so many draws need as vectors."""
    return count + -count % WIDTH


class _Type(types.Type):
    def __init__(self, element: str) -> None:
        super().__init__(f"dtsize_{WIDTH}_{element}")


_VECTOR, _MASK = _Type("floats"), _Type("flags")


@extending.register_model(_Type)
class _Model(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Type) -> None:
        element = ir.IntType(1) if kind == _MASK else ir.DoubleType()
        super().__init__(manager, kind, ir.VectorType(element, WIDTH))


def _spread(builder: Any, value: Any) -> Any:
    lanes = ir.VectorType(ir.IntType(32), WIDTH)
    first = builder.insert_element(ir.VectorType(value.type, WIDTH)(None), value, lanes.element(0))
    return builder.shuffle_vector(first, first, lanes(None))


def _lower(function: Any, arity: int, result: Callable[..., Any], generate: Callable[..., Any]) -> None:
    """Teach numba a function. `generate` gets rows as pointers, and numbers as vectors if any is one."""

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values, has_row = [], isinstance(signature.args[0], types.Array)
        wide = _VECTOR in (*signature.args, signature.return_type) or _MASK in signature.args
        for place, (kind, value) in enumerate(zip(signature.args, arguments, strict=True)):
            if isinstance(kind, types.Array):
                value = context.make_array(kind)(context, builder, value).data
            elif isinstance(kind, types.Number) and not (has_row and place == 1):
                value = context.cast(builder, value, kind, types.float64)
                value = _spread(builder, value) if wide else value
            values.append(value)
        generated = generate(builder, *values)
        return context.get_dummy_value() if signature.return_type == types.none else generated

    typers: list[Any] = [lambda a: result(a), lambda a, b: result(a, b), lambda a, b, c: result(a, b, c)]
    extending.type_callable(function)(lambda _: typers[arity - 1])
    if function.__module__ == __name__:
        extending.lower_builtin(function, *[types.Any] * arity)(call)
        return
    for kinds in {(_Type, types.Any)[:arity], (types.Number, _Type)[-arity:]}:
        extending.lower_builtin(function, *kinds)(call)


def _compiled_as(
    result: Callable[..., Any], generate: Callable[..., Any]
) -> Callable[[_Function], _Function]:
    def register(function: _Function) -> _Function:
        _lower(function, function.__code__.co_argcount, result, generate)
        return function

    return register


def _if_any(wanted: _Type, result: _Type) -> Callable[..., Any]:
    return lambda *kinds: result if wanted in kinds else None


def _widest(*kinds: Any) -> Any:
    return _VECTOR if _VECTOR in kinds or _MASK in kinds else types.float64


def _call(name: str, builder: Any, value: Any) -> Any:
    suffix = value.type.intrinsic_name if isinstance(value.type, ir.DoubleType) else f"v{WIDTH}f64"
    kind = ir.FunctionType(value.type, [value.type])
    return builder.call(builder.module.declare_intrinsic(f"llvm.{name}.{suffix}", fnty=kind), [value])


for _name in ("add", "sub", "mul", "truediv"):
    _instruction = getattr(ir.IRBuilder, "f" + _name.removeprefix("true"))
    for _operator in (getattr(operator, _name), getattr(operator, "i" + _name)):
        _lower(_operator, 2, _if_any(_VECTOR, _VECTOR), functools.partial(_instruction, flags=["contract"]))
_lower(operator.gt, 2, _if_any(_VECTOR, _MASK), lambda builder, a, b: builder.fcmp_ordered(">", a, b))
_lower(operator.lt, 2, _if_any(_VECTOR, _MASK), lambda builder, a, b: builder.fcmp_ordered("<", a, b))
_lower(operator.and_, 2, _if_any(_MASK, _MASK), ir.IRBuilder.and_)
_lower(operator.neg, 1, _if_any(_VECTOR, _VECTOR), ir.IRBuilder.fneg)
_lower(abs, 1, _if_any(_VECTOR, _VECTOR), functools.partial(_call, "fabs"))


def _place(builder: Any, row: Any, start: Any) -> Any:
    return builder.bitcast(builder.gep(row, [start]), ir.VectorType(ir.DoubleType(), WIDTH).as_pointer())


@_compiled_as(lambda *_: _VECTOR, lambda builder, *place: builder.load(_place(builder, *place), align=8))
def load(row: Floats, start: int) -> Vector:
    """The vector that starts at this place in a row."""
    return row[start : start + WIDTH].copy()


@_compiled_as(
    lambda *_: types.none,
    lambda builder, row, start, value: builder.store(value, _place(builder, row, start), align=8),
)
def store(row: Floats, start: int, value: Vector) -> None:
    """Put a vector there."""
    row[start : start + WIDTH] = value


@_compiled_as(lambda _: _VECTOR, lambda _, value: value)
def filled(value: float) -> Vector:
    """A vector with one value throughout."""
    return np.full(WIDTH, value)


@_compiled_as(_widest, ir.IRBuilder.select)
def where(condition: Any, value: Vector, otherwise: Vector) -> Vector:
    """One value or the other."""
    return np.where(condition, value, otherwise)


@_compiled_as(
    lambda _: types.boolean,
    lambda builder, mask: builder.icmp_unsigned(
        "!=", builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(WIDTH)(0)
    ),
)
def anywhere(condition: Any) -> bool:
    """Whether a condition holds in any lane."""
    return bool(condition.any())


@_compiled_as(_widest, functools.partial(_call, "sqrt"))
def root(value: Vector) -> Vector:
    """The square root."""
    return np.sqrt(value)


def _on_bits(
    instruction: Callable[..., Any], function: Callable[..., Any]
) -> Callable[[Vector, int], Vector]:
    """An operation between a float's 64 bits and a whole number, whose result is read as a float again."""

    def plain(value: Vector, number: int) -> Vector:
        return function(np.asarray(value).view(np.uint64), np.uint64(number)).view(np.float64)

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value, number = arguments
        number = _spread(builder, number) if signature.return_type == _VECTOR else number
        return builder.bitcast(instruction(builder, builder.bitcast(value, number.type), number), value.type)

    extending.type_callable(plain)(lambda _: lambda value, number: value)
    extending.lower_builtin(plain, types.Any, types.Integer)(call)
    return plain


add_bits = _on_bits(ir.IRBuilder.add, np.add)
keep_bits = _on_bits(ir.IRBuilder.and_, np.bitwise_and)
shift_up = _on_bits(ir.IRBuilder.shl, np.left_shift)
shift_down = _on_bits(ir.IRBuilder.lshr, np.right_shift)
