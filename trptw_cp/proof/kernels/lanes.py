"""Eight 32-bit floats in one register. Numba does not vectorise loops this short, so LLVM is told directly.

Each function's body says what it does, and is what runs when Numba is switched off.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

LANES = 8
Lanes = np.ndarray

_FLOATS, _INTEGERS = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(ir.IntType(32), LANES)


class _LanesType(types.Type):
    pass


_lanes = _LanesType("Lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))


def _lowered(result: Any, emit: Callable[..., Any]) -> Callable[[Any], Any]:
    """In compiled code, `emit` stands for the function. It gets the builder and the arguments, arrays as pointers."""

    def register(function: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            arguments = [
                context.make_array(kind)(context, builder, value).data if isinstance(kind, types.Array) else value
                for kind, value in zip(signature.args, values, strict=True)
            ]
            return emit(builder, *arguments) or context.get_dummy_value()

        type_callable(function)(lambda context: lambda first, second=None, third=None: result)
        lower_builtin(function, types.VarArg(types.Any))(lower)
        return function

    return register


def _address(builder: Any, array: Any, start: Any, vector: Any) -> Any:
    return builder.bitcast(builder.gep(array, [start]), vector.as_pointer())


def _load(builder: Any, array: Any, start: Any, vector: Any = _FLOATS) -> Any:
    return builder.load(_address(builder, array, start, vector), align=4, typ=vector)


def _store(builder: Any, array: Any, start: Any, lanes: Any) -> None:
    builder.store(lanes, _address(builder, array, start, _FLOATS), align=4)


def _spread(builder: Any, value: Any) -> Any:
    single = builder.fptrunc(value, ir.FloatType())
    first = builder.insert_element(_FLOATS(None), single, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _INTEGERS(None))


def _any_below(builder: Any, one: Any, other: Any) -> Any:
    flags = builder.bitcast(builder.fcmp_ordered("<", one, other), ir.IntType(LANES))
    return builder.zext(flags, ir.IntType(64))


@_lowered(_lanes, _load)
def load(floats: np.ndarray, start: int) -> Lanes:
    """From a contiguous array, as if it were flat."""
    return floats.ravel()[start + np.arange(LANES)]


@_lowered(_lanes, lambda builder, array, start: builder.sitofp(_load(builder, array, start, _INTEGERS), _FLOATS))
def load_integers(integers: np.ndarray, start: int) -> Lanes:
    return load(integers, start).astype(np.float32)


@_lowered(types.none, _store)
def store(floats: np.ndarray, start: int, lanes: Lanes) -> None:
    floats.ravel()[start + np.arange(LANES)] = lanes


@_lowered(_lanes, _spread)
def spread(value: Any) -> Lanes:
    return np.full(LANES, value, dtype=np.float32)


@_lowered(types.float32, lambda builder, lanes, position: builder.extract_element(lanes, position))
def lane(lanes: Lanes, position: int) -> Any:
    return lanes[position]


@_lowered(_lanes, lambda builder, one, other: builder.fadd(one, other))
def plus(one: Lanes, other: Lanes) -> Lanes:
    return one + other


@_lowered(_lanes, lambda builder, one, other: builder.select(builder.fcmp_ordered("<", one, other), one, other))
def lesser(one: Lanes, other: Lanes) -> Lanes:
    return np.minimum(one, other)


@_lowered(_lanes, lambda builder, one, other: builder.select(builder.fcmp_ordered(">", one, other), one, other))
def greater(one: Lanes, other: Lanes) -> Lanes:
    return np.maximum(one, other)


@_lowered(types.int64, _any_below)
def below(one: Lanes, other: Lanes) -> int:
    """A bit for each lane in which the first is less."""
    return int((one < other) @ (1 << np.arange(LANES)))
