"""What the valuation and the analyses ask of any pass-through model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, Protocol

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from xlnmd.market.history import MonthlySeries
from xlnmd.numerics import Floats
from xlnmd.numerics.compiler import callback
from xlnmd.numerics.estimation import Estimates, Parameter, Values


class PassThrough(Protocol):
    """A rule for the customer rate. Its state is a few numbers, of which the first is that rate."""

    PARAMETERS: ClassVar[tuple[Parameter, ...]]

    def __init__(self, **values: float) -> None: ...

    @staticmethod
    def step(coefficients: Any, state: Any, market: Any, paths: int) -> None:
        """Advance state [variables, paths] by a month, given its market rates. It is compiled on pointers.

        The coefficients are the floor, the cap, and the parameters in the order of PARAMETERS.
        """

    def start(self, rate: float, customer: MonthlySeries, market: MonthlySeries, month: int) -> Floats:
        """The state in the given month, when the customer rate is `rate`."""

    def is_explosive(self) -> bool: ...

    def long_run_share(self) -> float:
        """Of a lasting move of the market that reaches the customer in the end."""

    @classmethod
    def usable_months(cls, customer: MonthlySeries, market: MonthlySeries) -> int:
        """How many observations a fit would have."""

    @classmethod
    def fit(cls, customer: MonthlySeries, market: MonthlySeries, given: Values) -> "PassThroughFit": ...


@dataclass(frozen=True)
class PassThroughFit:
    """A model with how well it predicts each month's customer rate from the month before."""

    model: PassThrough
    estimates: Estimates
    log_likelihood: float
    observed: MonthlySeries
    fitted: Floats


@cache
def compiled_step(step: Callable[..., None]) -> Any:
    """A model's step as a C function. Kernels take its address, so none is compiled once per model."""
    pointer = types.CPointer(types.float64)
    return callback(step, types.void(pointer, pointer, pointer, types.int64))


def _call_step(_: Any, address: Any, coefficients: Any, state: Any, market: Any, paths: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        arrays = zip(signature.args[1:4], args[1:4], strict=True)
        passed = [*(context.make_array(kind)(context, builder, array).data for kind, array in arrays), args[4]]
        function = ir.FunctionType(ir.VoidType(), [value.type for value in passed])
        builder.call(builder.inttoptr(args[0], function.as_pointer()), passed)

    return types.void(types.int64, coefficients, state, market, types.int64), generate


call_step = intrinsic(_call_step)  # in a kernel: call_step(address, coefficients, state, market, paths)
