"""A Numba type that holds one number for each of LANES plans.

Numba's own vectoriser keeps a loop's state in memory. This type stays in the processor's vector registers,
which is over twice as fast, and LLVM splits it to fit whatever registers the machine has.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

LANES = 32
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_FLAGS = ("contract", "nnan", "nsz")


class _Lanes(types.Type):  # type: ignore[misc]
    pass


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


register_model(_Lanes)(_Model)
_lanes = _Lanes("Lanes")


def _address(context: Any, builder: Any, kind: Any, row: Any) -> Any:
    return builder.bitcast(context.make_array(kind)(context, builder, row).data, _VECTOR.as_pointer())


def _load(typing: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, row, args[0]), align=8)

    return (_lanes(row), emit) if row.layout == "C" else None


def _store(typing: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[1], _address(context, builder, row, args[0]), align=8)

    return (types.void(row, _lanes), emit) if row.layout == "C" else None


def _spread(typing: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.insert_element(_VECTOR(ir.Undefined), args[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    return _lanes(types.float64), emit


def _define(symbol: Any, build: Callable[[Any, Any, Any], Any]) -> None:
    def typer(typing: Any, left: Any, right: Any) -> Any:
        return _lanes(_lanes, _lanes), lambda context, builder, signature, args: build(builder, *args)

    apply = intrinsic(typer)
    overload(symbol)(lambda left, right: (lambda left, right: apply(left, right)) if left == right == _lanes else None)


def larger(left: Any, right: Any) -> Any:
    """The larger of two values in each lane."""
    raise TypeError("only for compiled code")


# `load(row)` and `store(row, value)` take a contiguous row of LANES numbers. `spread(x)` puts x in every lane.
load, store, spread = intrinsic(_load), intrinsic(_store), intrinsic(_spread)
_define(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=_FLAGS))
_define(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=_FLAGS))
_define(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=_FLAGS))
_define(larger, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b, flags=_FLAGS), a, b))
