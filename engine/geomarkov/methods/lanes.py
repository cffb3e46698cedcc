"""Eight floats handled as one value inside kernels.

A row of a cost table has a float for each facies, so summing rows is the inner loop of both cokriging and the
quench. Numba does not vectorise so short a loop. These intrinsics emit LLVM's portable vector type, which
becomes one AVX instruction, or two on SSE and NEON, with the same result. Nothing here checks bounds.
"""

from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

WIDTH = 8


def _compiler(**options: Any) -> Any:
    """Numba keeps its cache beside the source or, if that is read-only, in the user's cache folder."""

    def compiled(function: Any) -> Any:
        try:
            return numba.njit(nogil=True, cache=True, error_model="numpy", **options)(function)
        except RuntimeError:  # there is nowhere to write, so each process must compile for itself
            return numba.njit(nogil=True, error_model="numpy", **options)(function)

    return compiled


uint = numba.uintp
"""An index of this type is not checked for being negative."""
kernel = _compiler()
"""Compiles a function that releases the GIL and is cached on disk."""
bare_kernel = _compiler(_nrt=False)
"""A kernel that makes no arrays, and so need not count references to those that it hands to inlined functions."""
inlined = numba.njit(inline="always", error_model="numpy")
"""Compiles a function into the kernels that call it."""


def padded_width(facies: int) -> int:
    """Return the length of a table row: the number of facies, rounded up to whole vectors."""
    return -(-facies // WIDTH) * WIDTH


class _Lanes(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"Lanes({element})")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.VectorType(manager.lookup(kind.element).get_value_type(), WIDTH))


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.gep(context.make_array(signature.args[0])(context, builder, args[0]).data, [args[1]])


@intrinsic
def peek(_typing: Any, array: Any, _index: Any) -> Any:
    """Return an unsigned or 64-bit element as a plain integer, with no wrapping of negative indices."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.zext(builder.load(_address(context, builder, signature, args)), ir.IntType(64))

    return types.int64(array, types.int64), build


@intrinsic
def lowest_bit(_typing: Any, _bits: Any) -> Any:
    """Return the place of the lowest bit that is set."""
    return types.int64(types.int64), lambda _context, builder, _, args: builder.cttz(args[0], ir.IntType(1)(1))


@intrinsic
def zeros(_typing: Any) -> Any:
    lanes = _Lanes(types.float32)
    return lanes(), lambda context, *_: ir.Constant(context.get_value_type(lanes), [0.0] * WIDTH)


@intrinsic
def load(_typing: Any, array: Any, _index: Any) -> Any:
    """Return the eight floats that start at a flat index of an array."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        return builder.load(builder.bitcast(_address(context, builder, signature, args), vector.as_pointer()), align=4)

    return _Lanes(array.dtype)(array, types.int64), build


@intrinsic
def store(_typing: Any, array: Any, _index: Any, _value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = builder.bitcast(_address(context, builder, signature, args), args[2].type.as_pointer())
        builder.store(args[2], pointer, align=4)
        return context.get_dummy_value()

    return types.none(array, types.int64, _Lanes(array.dtype)), build


@intrinsic
def add(_typing: Any, first: Any, _second: Any) -> Any:
    return first(first, first), lambda _context, builder, _signature, args: builder.fadd(*args)


@intrinsic
def subtract(_typing: Any, first: Any, _second: Any) -> Any:
    return first(first, first), lambda _context, builder, _signature, args: builder.fsub(*args)


@intrinsic
def multiply(_typing: Any, first: Any, _second: Any) -> Any:
    return first(first, first), lambda _context, builder, _signature, args: builder.fmul(*args)
