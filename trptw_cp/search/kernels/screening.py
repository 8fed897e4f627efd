"""Rule out most of the gaps for a job, a whole block at a time, with the processor's vector instructions.

Numba has no vector types, and does not find this form by itself, so the test is written in LLVM's own terms.
LLVM turns it into whatever instructions the machine has.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from trptw_cp.search.kernels.workspace import BLOCK, DUE, FREE, LEG, SKILLS

_intrinsic: Any = intrinsic  # its annotations keep the first argument, which callers do not pass
_LANE = ir.IntType(32)
_VECTOR = ir.VectorType(_LANE, BLOCK)


@_intrinsic
def promising_gaps(_: Any, lanes: Any, distance: Any, travel_time: Any, cell: Any, block: Any, job: Any) -> Any:
    """One bit for each gap of the block that passes these tests.

    `cell` is where the block starts in the job's row of the flattened matrices, and `job` is the tuple
    (earliest, latest, duration, skill, reach).

        skills & skill != 0
        free <= latest
        max(free, earliest) + duration + travel_time <= due
        distance - leg <= reach
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def vector_at(argument: int, offset: Any) -> Any:
            array = context.make_array(signature.args[argument])(context, builder, arguments[argument])
            return builder.load(builder.bitcast(builder.gep(array.data, [offset]), _VECTOR.as_pointer()), align=4)

        def lane(row: int) -> Any:
            number = arguments[4].type
            return vector_at(0, builder.add(builder.mul(arguments[4], number(4 * BLOCK)), number(row * BLOCK)))

        def repeated(field: int) -> Any:
            value = builder.extract_value(arguments[5], field)
            value = context.cast(builder, value, signature.args[5][field], types.int32)
            single = builder.insert_element(_VECTOR(None), value, _LANE(0))
            return builder.shuffle_vector(single, single, _VECTOR(None))

        earliest, latest, duration, skill, reach = map(repeated, range(5))
        free, compare = lane(FREE), builder.icmp_signed
        # Subtracting in this order cannot overflow, unless an earlier test has already failed.
        room = builder.sub(lane(DUE), builder.select(compare(">", free, earliest), free, earliest))
        passed = compare("!=", builder.and_(lane(SKILLS), skill), _VECTOR(None))
        for smaller, larger in (
            (free, latest),
            (duration, room),
            (vector_at(2, arguments[3]), builder.sub(room, duration)),
            (builder.sub(vector_at(1, arguments[3]), lane(LEG)), reach),
        ):
            passed = builder.and_(passed, compare("<=", smaller, larger))
        return builder.bitcast(passed, ir.IntType(BLOCK))

    return types.uint64(lanes, distance, travel_time, types.int64, types.int64, job), generate
