"""Sixteen floats as one value in compiled code.

Numba does not vectorise loops as short as the solver's. These few operations emit LLVM's vector
type, which becomes whatever the processor has: two AVX-512 registers, or four of AVX2.
Indexes count items from the start of a contiguous array, and are not checked.
"""

# mypy: disable-error-code="no-untyped-def, no-untyped-call, untyped-decorator, misc"

import operator

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from hypercube_cli.solvers.exact.layout import WIDTH

_CACHE_LINE_BYTES = 64
_INTEGER = ir.IntType(64)
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class VectorType(types.Type):
    pass


vector = VectorType("vector")


@register_model(VectorType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: object, kind: VectorType) -> None:
        super().__init__(manager, kind, _VECTOR)


def _address(context, builder, signature, arguments, kind):
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(array.data, [index]), kind.as_pointer())


def _reader(result, kind):
    @intrinsic
    def read(_, array, index):
        def emit(context, builder, signature, arguments):
            return builder.load(_address(context, builder, signature, arguments, kind), align=8)

        return result(array, index), emit

    return read


def _writer(value_type, kind):
    @intrinsic
    def write(_, array, index, value):
        def emit(context, builder, signature, arguments):
            address = _address(context, builder, signature, arguments, kind)
            builder.store(arguments[2], address, align=8)
            return context.get_dummy_value()

        return types.void(array, index, value_type), emit

    return write


load, store = _reader(vector, _VECTOR), _writer(vector, _VECTOR)
# For single integers and floats, without the test for negative indexes that array[index] makes.
pick, put = _reader(types.int64, _INTEGER), _writer(types.int64, _INTEGER)
peek, poke = _reader(types.float64, ir.DoubleType()), _writer(types.float64, ir.DoubleType())


@intrinsic
def prefetch(_, array, index):
    """Ask for a vector to be brought to the second-level cache. Any address is safe."""

    def emit(context, builder, signature, arguments):
        byte, word = ir.IntType(8), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [byte.as_pointer(), word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        start = _address(context, builder, signature, arguments, byte)
        for_reading, second_level, of_data = word(0), word(2), word(1)
        for offset in range(0, 8 * WIDTH, _CACHE_LINE_BYTES):
            line = builder.gep(start, [_INTEGER(offset)])
            builder.call(function, [line, for_reading, second_level, of_data])
        return context.get_dummy_value()

    return types.void(array, index), emit


@intrinsic
def splat(_, value):
    """Return a vector with this float in every lane."""

    def emit(context, builder, signature, arguments):
        index = ir.IntType(32)
        first = builder.insert_element(_VECTOR(ir.Undefined), arguments[0], index(0))
        return builder.shuffle_vector(first, first, ir.VectorType(index, WIDTH)(None))

    return vector(types.float64), emit


def _call(builder, name, arguments):
    kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(arguments))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
    return builder.call(function, arguments)


@intrinsic
def fma(_, a, b, c):
    """Return a·b + c in each lane."""
    return vector(a, b, c), lambda context, builder, _, values: _call(builder, "fmuladd", values)


@intrinsic
def magnitude(_, a):
    """Return the absolute value of each lane."""
    return vector(a), lambda context, builder, _, values: _call(builder, "fabs", values)


@intrinsic
def larger(_, a, b):
    """Return the larger of a and b in each lane."""

    def emit(context, builder, signature, values):
        return builder.select(builder.fcmp_ordered(">", *values), *values)

    return vector(a, b), emit


def _define(operation, instruction):
    type_callable(operation)(lambda _: lambda a, b: vector if a == b == vector else None)
    lower_builtin(operation, VectorType, VectorType)(
        lambda context, builder, _, values: getattr(builder, instruction)(*values)
    )


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


@intrinsic(prefer_literal=True)
def flip(_, a, bit):
    """Swap each lane with the one whose index differs in this bit, which must be a constant."""
    if not isinstance(bit, types.IntegerLiteral):
        return None
    lanes = ir.VectorType(ir.IntType(32), WIDTH)([n ^ bit.literal_value for n in range(WIDTH)])
    return vector(a, bit), lambda context, builder, _, values: builder.shuffle_vector(
        values[0], values[0], lanes
    )


def _atomic(result, operation):
    @intrinsic
    def apply(_, array, index):
        def emit(context, builder, signature, arguments):
            return operation(builder, _address(context, builder, signature, arguments, _INTEGER))

        return result(array, index), emit

    return apply


# For threads: take a counter's next value; set a flag after all earlier writes; read such a flag.
claim = _atomic(types.int64, lambda b, at: b.atomic_rmw("add", at, _INTEGER(1), "monotonic"))
publish = _atomic(types.int64, lambda b, at: b.atomic_rmw("xchg", at, _INTEGER(1), "release"))
is_set = _atomic(types.int64, lambda b, at: b.load_atomic(at, "acquire", 8))
