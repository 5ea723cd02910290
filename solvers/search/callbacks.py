"""Calls from one kernel to another by address, so that the second is compiled only for problems that need it.

A callback takes a `Bundle` of its own, then its caller's bundle and numbers, and returns a float.
"""

from __future__ import annotations

import ctypes
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from solvers.search.bundle import Bundle


def addresses(kernel: Any, own: Bundle, *examples: Any) -> tuple[int, int]:
    """What `call` needs to reach the kernel, compiled for arguments like these. Keep `own` alive."""
    if numba.config.DISABLE_JIT:
        return id(kernel), id(own)
    signature = tuple(map(numba.typeof, (own, *examples)))
    kernel.compile(signature)
    compiled = kernel.overloads[signature]
    assert compiled.signature.return_type == types.float64
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name), vars(own)["_address"]


def _interpreted(callback: Any, arguments: tuple[Any, ...]) -> float:
    kernel, own = (ctypes.cast(int(address), ctypes.py_object).value for address in callback)
    return float(kernel(own, *arguments))


def _compiled(_: Any, callback: Any, arguments: Any) -> Any:
    # Whole numbers go as 64 bits, whatever they were: nothing checks the callee's signature.
    passed = [types.int64 if isinstance(kind, types.Integer) else kind for kind in arguments]

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address, own = (builder.extract_value(values[0], index) for index in range(2))
        given = zip(cgutils.unpack_tuple(builder, values[1]), signature.args[1], passed, strict=True)
        cast = [builder.inttoptr(own, cgutils.voidptr_t), *(context.cast(builder, *each) for each in given)]
        kinds = [types.voidptr, *passed]
        function_type = context.call_conv.get_function_type(types.float64, kinds)
        function = builder.inttoptr(address, ir.PointerType(function_type))
        status, result = context.call_conv.call_function(builder, function, types.float64, kinds, cast)
        with cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.return_status_propagate(builder, status)
        return result

    return types.float64(callback, arguments), generate


call: Any = _interpreted if numba.config.DISABLE_JIT else intrinsic(_compiled)
"""`call((kernel, own), arguments)`, with the two `addresses`."""
