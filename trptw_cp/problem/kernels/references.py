"""Named tuples by address, and calls by address.

Numba passes a named tuple as every word of every array in it, and optimises a function again inside each of its
callers. For the rich rules' thirty arrays under the search's thirty functions, that takes minutes to compile. By
address, they compile once, and only for a day that needs them.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, models, register_model

_intrinsic: Any = intrinsic  # its annotations keep the first argument, which callers do not pass
_ADDRESS = ir.IntType(64)
WORDS = 512  # enough to hold any of our named tuples


class Reference(types.Type):
    """The address of a named tuple, whose fields read like those of the tuple itself."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")


@register_model(Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, _ADDRESS)


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:  # type: ignore[override]
        return kind.target[kind.target.fields.index(name)] if name in kind.target.fields else None


@lower_getattr_generic(Reference)
def _load_field(context: Any, builder: Any, kind: Reference, address: Any, name: str) -> Any:
    pointer = builder.inttoptr(address, context.get_value_type(kind.target).as_pointer())
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name)))


@_intrinsic
def stored(_: Any, value: Any, memory: Any) -> Any:
    """Copy the named tuple into an array of `WORDS` integers. Python must keep both alive while it is in use."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        assert context.get_abi_sizeof(arguments[0].type) <= 8 * WORDS
        data = context.make_array(memory)(context, builder, arguments[1]).data
        builder.store(arguments[0], builder.bitcast(data, arguments[0].type.as_pointer()))
        return builder.ptrtoint(data, _ADDRESS)

    return Reference(value)(value, memory), generate


@_intrinsic
def address_for(typing: Any, function: Any, arguments: Any) -> Any:
    """The address of a compiled function, for arguments like these: references and 64-bit integers."""
    signature = function.get_call_type(typing, tuple(arguments), {})

    def generate(context: Any, builder: Any, *_: Any) -> Any:
        compiled = function.dispatcher.get_compile_result(signature)
        context.add_linking_libs([compiled.library])
        return builder.ptrtoint(context.declare_function(builder.module, compiled.fndesc), _ADDRESS)

    return types.int64(function, arguments), generate


@_intrinsic
def call(_: Any, address: Any, arguments: Any) -> Any:
    """Call the function at this address with a tuple of integers, among which an address stands for a reference."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        given = zip(cgutils.unpack_tuple(builder, values[1]), signature.args[1], strict=True)
        integers = [context.cast(builder, value, kind, types.int64) for value, kind in given]
        kinds, convention = [types.int64] * len(integers), context.call_conv
        function = builder.inttoptr(values[0], convention.get_function_type(types.int64, kinds).as_pointer())
        status, result = convention.call_function(builder, function, types.int64, kinds, integers)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result

    return types.int64(types.int64, arguments), generate
