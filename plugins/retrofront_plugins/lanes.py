"""A Numba type that holds one number for each of LANES plans.

Numba's own vectoriser keeps a loop's state in memory. This type stays in the processor's vector registers,
which is over twice as fast, and LLVM splits it to fit whatever registers the machine has.
It takes + − * /, also with a plain number on one side.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic, models, overload, register_model

from retrofront_plugins.blocks import LANES

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_FLAGS = ("contract", "nnan", "nsz")


class _Lanes(types.Type):  # type: ignore[misc]
    pass


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


register_model(_Lanes)(_Model)
_lanes = _Lanes("Lanes")


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    """Of a row. Indexing would make a view of the array, and counting its references costs more than the sums do."""
    first = builder.bitcast(context.make_array(signature.args[0])(context, builder, args[0]).data, _VECTOR.as_pointer())
    return builder.gep(first, [context.cast(builder, args[1], signature.args[1], types.intp)])


def _load(typing: Any, array: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=8)

    return (_lanes(array, row), emit) if array.layout == "C" else None


def _store(typing: Any, array: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args), align=8)

    return (types.void(array, row, _lanes), emit) if array.layout == "C" else None


def _as_lanes(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if kind == _lanes:
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_VECTOR(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _spread(typing: Any, number: Any) -> Any:
    return _lanes(number), lambda context, builder, signature, args: _as_lanes(context, builder, number, args[0])


def _root(typing: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        return builder.call(get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{LANES}f64"), args)

    return _lanes(_lanes), emit


def _any_positive(typing: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">", args[0], _VECTOR(None)), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(_lanes), emit


def _define(symbols: list[Any], build: Callable[[Any, Any, Any], Any]) -> None:
    """Teach compiled code a function of two values, of which at least one is lanes."""

    def typer(typing: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            operands = zip(signature.args, args, strict=True)
            return build(builder, *(_as_lanes(context, builder, kind, value) for kind, value in operands))

        return _lanes(left, right), emit

    apply = intrinsic(typer)
    for symbol in symbols:
        overload(symbol)(
            lambda left, right: (lambda left, right: apply(left, right)) if _lanes in (left, right) else None
        )


def _pick(comparison: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(comparison, a, b, flags=_FLAGS), a, b)


def larger(left: Any, right: Any) -> Any:
    """The larger of two values in each lane. Outside compiled code it takes arrays."""
    return np.maximum(left, right)


def smaller(left: Any, right: Any) -> Any:
    return np.minimum(left, right)


# `load(array, row)` and `store(array, row, value)` take a contiguous array [row, lane], and check no bounds.
# `spread(x)` puts x in every lane, and `root` is the square root.
load, store, spread, root, any_positive = map(intrinsic, (_load, _store, _spread, _root, _any_positive))
_define([operator.add, operator.iadd], lambda builder, a, b: builder.fadd(a, b, flags=_FLAGS))
_define([operator.sub, operator.isub], lambda builder, a, b: builder.fsub(a, b, flags=_FLAGS))
_define([operator.mul], lambda builder, a, b: builder.fmul(a, b, flags=_FLAGS))
_define([operator.truediv], lambda builder, a, b: builder.fdiv(a, b, flags=_FLAGS))
_define([larger], _pick(">"))
_define([smaller], _pick("<"))
