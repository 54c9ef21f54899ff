"""Small loops over rows of the tape."""

from typing import Any

from varcore.arrays import Floats
from varcore.compiled import before_compiling, subroutine
from varcore.methods.garch.kernels.layout import PAD


def days(tape: Floats, row: int, first: int, count: int) -> Floats:
    return tape[row, PAD + first :][:count]


@before_compiling
def _build_days_by_hand() -> None:
    """A compiled function could return that view only by counting references, which is slow."""
    from numba import float64, intp, types
    from numba.extending import lower_builtin, type_callable
    from numba.np.arrayobj import populate_array

    view = float64[::1]
    type_callable(days)(lambda _: lambda tape, row, first, count: view(tape, intp, intp, intp))

    @lower_builtin(days, types.Array, intp, intp, intp)
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        source = context.make_array(signature.args[0])(context, builder, arguments[0])
        width = builder.extract_value(source.shape, 1)
        column = builder.add(arguments[2], context.get_constant(intp, PAD))
        data = builder.gep(source.data, [builder.add(builder.mul(arguments[1], width), column)])
        result = context.make_array(view)(context, builder)
        size = source.itemsize
        populate_array(result, data, [arguments[3]], [size], size, meminfo=None)
        return result._getvalue()


@subroutine
def fill(target: Floats, value: float) -> None:
    for t in range(len(target)):
        target[t] = value


@subroutine
def copy(target: Floats, source: Floats) -> None:
    for t in range(len(target)):
        target[t] = source[t]


@subroutine
def add_scaled(target: Floats, weight: float, source: Floats) -> None:
    if weight != 0.0:
        for t in range(len(target)):
            target[t] += weight * source[t]


@subroutine
def dot(left: Floats, right: Floats) -> float:
    result = 0.0
    for t in range(len(left)):
        result += left[t] * right[t]
    return result


@subroutine
def total(values: Floats) -> float:
    result = 0.0
    for t in range(len(values)):
        result += values[t]
    return result
