"""What the valuation and the analyses ask of any pass-through model."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from xlnmd.deposits.observations import Observations
from xlnmd.market.history import MonthlySeries
from xlnmd.numerics import Floats
from xlnmd.numerics.compiler import callback
from xlnmd.numerics.estimation import Estimates, Parameter, Values

RESIDUAL = Parameter("sigma", "Standard deviation of the residual", 0.0, 0.05)


class PassThrough(ABC):
    """A rule for the customer rate. Its state is some numbers, of which the first is that rate."""

    PARAMETERS: ClassVar[tuple[Parameter, ...]]
    NEEDS: ClassVar[str]  # what makes a month usable for a fit
    HAS_SIGMA: ClassVar[bool] = True  # its noise is a normal residual

    def __init__(self, **values: float) -> None:
        self.values = {p.name: values.get(p.name, p.default or 0.0) for p in self.PARAMETERS}

    @staticmethod
    @abstractmethod
    def step(coefficients: Any, state: Any, market: Any, paths: int) -> None:
        """Advance state [variables, paths] by a month. It is compiled on pointers.

        market [tenors + 1, paths] holds the month's rates, and last the noise. The coefficients are the floor, the
        cap, and then the model's own.
        """

    def coefficients(self, noisy: bool) -> list[float]:
        return list(self.values.values())

    @classmethod
    def tenors(cls, reference: float) -> tuple[float, ...]:
        """Of the market rates that a step takes."""
        return (reference,)

    @classmethod
    def noise(cls, random: np.random.Generator, shape: tuple[int, int], sigma: float) -> Floats:
        return sigma * random.standard_normal(shape)

    @abstractmethod
    def start(self, rate: float, data: Observations, month: int) -> Floats:
        """The state in the given month, when the customer rate is `rate`."""

    def is_explosive(self) -> bool:
        return False

    @abstractmethod
    def long_run_share(self) -> float:
        """Of a lasting move of the market that reaches the customer in the end."""

    @classmethod
    @abstractmethod
    def usable_months(cls, data: Observations) -> int:
        """How many observations of the bank's own rate a fit would have."""

    @classmethod
    @abstractmethod
    def fit(cls, data: Observations, given: Values) -> "PassThroughFit": ...


@dataclass(frozen=True)
class PassThroughFit:
    """A model with how well it predicts each month's customer rate from what was known before."""

    model: PassThrough
    estimates: Estimates
    log_likelihood: float
    observed: MonthlySeries
    fitted: Floats
    extras: tuple[Parameter, ...] = ()  # estimates that only describe the panel

    @classmethod
    def normal(
        cls, model: PassThrough, estimates: Estimates, observed: MonthlySeries, fitted: Floats
    ) -> "PassThroughFit":
        variance = np.mean((observed.values - fitted) ** 2)
        likelihood = -len(fitted) / 2 * (np.log(2 * np.pi * variance) + 1) if variance else np.nan
        return cls(model, estimates, float(likelihood), observed, fitted)

    @property
    def sigma(self) -> float:
        return float(np.sqrt(np.mean((self.observed.values - self.fitted) ** 2)))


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
