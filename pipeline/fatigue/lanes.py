"""Eight numbers at a time, for kernels.

numba vectorises no loop that drops elements, and that is what rainflow counting does. These few operations are
plain LLVM vector instructions, so they run on any processor: one each with AVX-512, and a few with AVX2.
A mask is an integer with one bit for each lane. No index is checked.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_model

LANES = 8

intrinsic: Callable[..., Any] = extending.intrinsic  # numba's own hints count the typing context as an argument

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_MASK = ir.VectorType(ir.IntType(1), LANES)
_INDICES = ir.VectorType(ir.IntType(32), LANES)
_ZEROS = ir.Constant(_VECTOR, None)
# For each mask of four lanes, the halves of the kept doubles first.
_ORDERS_NAME = "kept_first"
_ORDERS = ir.Constant.literal_array(
    [ir.Constant(_INDICES, sorted(range(8), key=lambda half: not mask >> half // 2 & 1)) for mask in range(16)]
)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_lanes = _Lanes()


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


def _call(builder: Any, name: str, *arguments: Any) -> Any:
    kind = ir.FunctionType(arguments[0].type, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _mask(builder: Any, bits: Any) -> Any:
    return builder.bitcast(builder.trunc(bits, ir.IntType(LANES)), _MASK)


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """array[index : index + 8] of a contiguous array of doubles."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8, typ=_VECTOR)

    return _lanes(array, types.intp), build


@intrinsic
def store_kept(_: Any, array: Any, index: Any, values: Any, keep: Any) -> Any:
    """Write the kept lanes side by side at `index`. The rest of the eight places may be overwritten."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address, values, keep = _address(context, builder, signature, arguments), arguments[2], arguments[3]
        features = context.codegen().magic_tuple()[2]
        store = _compress if "+avx512f" in features else _permute if "+avx2" in features else _one_by_one
        store(builder, address, values, keep)

    return types.void(array, types.intp, _lanes, types.int64), build


def _compress(builder: Any, address: Any, values: Any, keep: Any) -> None:
    """With AVX-512, one instruction. LLVM's general name for it is unknown to older numbas, which abort on it."""
    name = f"llvm.x86.avx512.mask.compress.v{LANES}f64"
    builder.store(_call(builder, name, values, _ZEROS, _mask(builder, keep)), address, align=8)


def _permute(builder: Any, address: Any, values: Any, keep: Any) -> None:
    """With AVX2, each four lanes are put in an order from a table. The instruction moves halves of doubles."""
    orders = builder.module.globals.get(_ORDERS_NAME) or cgutils.global_constant(builder.module, _ORDERS_NAME, _ORDERS)
    place, singles = builder.bitcast(address, _VECTOR.element.as_pointer()), ir.VectorType(ir.FloatType(), 8)
    for first in (0, 4):
        lanes = ir.Constant(ir.VectorType(ir.IntType(32), 4), list(range(first, first + 4)))
        four = builder.bitcast(builder.shuffle_vector(values, values, lanes), singles)
        kept = builder.and_(builder.lshr(keep, keep.type(first)), keep.type(15))
        order = builder.load(builder.gep(orders, [keep.type(0), kept]))
        moved = _call(builder, "llvm.x86.avx2.permps", four, order)
        builder.store(moved, builder.bitcast(place, singles.as_pointer()), align=8)
        place = builder.gep(place, [builder.ctpop(kept)])


def _one_by_one(builder: Any, address: Any, values: Any, keep: Any) -> None:
    """On any processor: each lane is written, and only a kept one passed."""
    place = builder.bitcast(address, _VECTOR.element.as_pointer())
    for lane in range(LANES):
        builder.store(builder.extract_element(values, ir.IntType(32)(lane)), place)
        place = builder.gep(place, [builder.and_(builder.lshr(keep, keep.type(lane)), keep.type(1))])


@intrinsic
def spread(_: Any, value: Any) -> Any:
    """One number in every lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_ZEROS, arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.Constant(_INDICES, None))

    return _lanes(types.float64), build


@intrinsic
def shifted(_: Any, earlier: Any, later: Any) -> Any:
    """Each lane's predecessor: the last of `earlier`, then the first seven of `later`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.shuffle_vector(*arguments, ir.Constant(_INDICES, list(range(LANES - 1, 2 * LANES - 1))))

    return _lanes(_lanes, _lanes), build


@intrinsic
def negated(_: Any, values: Any, mask: Any) -> Any:
    """The values, with the other sign in the lanes of the mask."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(_mask(builder, arguments[1]), builder.fneg(arguments[0]), arguments[0])

    return _lanes(_lanes, types.int64), build


@intrinsic
def bits_set(_: Any, mask: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), build


@intrinsic
def binary_exponent(_: Any, value: Any) -> Any:
    """floor(log2) of a positive number, read from its bits."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], ir.IntType(64))
        return builder.sub(builder.ashr(bits, bits.type(52)), bits.type(1023))

    return types.int64(types.float64), build


def _define(operation: Callable[..., Any], result: Any, instruction: Callable[..., Any]) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        return result(_lanes, _lanes), lambda context, builder, signature, arguments: instruction(builder, *arguments)

    @overload(operation)
    def select(left, right):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202 (numba compares the signatures)
        def operate(left, right):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
            return apply(left, right)

        # Else only a counter would tell these apart in machine code, and two processes that fill one cache count alike.
        operate.__qualname__ = f"lanes_{operation.__name__}"
        return operate if left == right == _lanes else None


def _less(builder: Any, left: Any, right: Any) -> Any:
    mask = builder.fcmp_ordered("<", left, right)
    return builder.zext(builder.bitcast(mask, ir.IntType(LANES)), ir.IntType(64))


_define(operator.add, _lanes, ir.IRBuilder.fadd)
_define(operator.sub, _lanes, ir.IRBuilder.fsub)
_define(operator.mul, _lanes, ir.IRBuilder.fmul)
_define(operator.lt, types.int64, _less)
