"""The named affine models: their parameters, how those make the canonical form, and where a search starts."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, Protocol

import numpy as np

from xlnmd.numerics import Floats
from xlnmd.numerics.estimation import Parameter, Values
from xlnmd.rates.affine_equations import Dynamics

_CONSTANT = Parameter("delta0", "Constant of the short rate", -1.0, 1.0, scale=0.01)
_TYPICAL_SPEEDS = (0.03, 0.4, 1.2)


class Canonical(NamedTuple):
    constant: float
    weights: Floats
    pricing: Dynamics
    real: Dynamics


class Form(Protocol):
    @property
    def factors(self) -> int: ...

    @property
    def parameters(self) -> tuple[Parameter, ...]: ...

    @property
    def real_world(self) -> tuple[str, ...]:
        """The parameters that prices do not depend on."""

    def canonical(self, values: Values) -> Canonical: ...

    def start(self, rates: Floats, random: np.random.Generator) -> Values:
        """Plausible values for these zero rates."""


def _speeds(count: int, random: np.random.Generator) -> Floats:
    return np.array(_TYPICAL_SPEEDS[:count]) * random.lognormal(0, 0.5, count)


@dataclass(frozen=True)
class OneFactor:
    """dr = kappa (theta - r) dt + sigma dW, times the root of r for CIR (Thaller 2020, 2.2 and 2.3)."""

    square_root: bool
    with_constant: bool = False
    factors = 1
    real_world = ()

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        mean = Parameter("theta", "Long-run mean", 0.0, 1.0, smallest=1e-5)
        return (
            Parameter("kappa", "Mean reversion, per year", 0.0, 10.0, smallest=1e-4),
            mean if self.square_root else Parameter(mean.name, mean.meaning, -0.2, 0.3, scale=0.01),
            Parameter("sigma", "Volatility", 1e-8, 1.0 if self.square_root else 0.2, smallest=1e-5),
            Parameter("lambda", "Market price of risk", -5.0, 5.0, scale=0.1),
            *[_CONSTANT] * self.with_constant,
        )

    def canonical(self, values: Values) -> Canonical:
        kappa, sigma, price = values["kappa"], values["sigma"], values["lambda"]
        variances = np.array([[0.0], [sigma**2]] if self.square_root else [[sigma**2]])
        real = Dynamics(np.array([kappa * values["theta"]]), np.array([[kappa]]), variances)
        if self.square_root:
            pricing = real._replace(speeds=real.speeds + price)
        else:
            pricing = real._replace(drift=real.drift - price * sigma)
        return Canonical(values.get("delta0", 0.0), np.ones(1), pricing, real)

    def start(self, rates: Floats, random: np.random.Generator) -> Values:
        constant = min(np.nanmin(rates), 0) - 0.01 * random.lognormal() if self.with_constant else 0.0
        mean = max(np.nanmean(rates) - constant, 0.005)
        sigma, kappa = 0.01 / np.sqrt(mean) ** self.square_root, 0.1 * random.lognormal(0, 0.7)
        return {"kappa": kappa, "theta": mean, "sigma": sigma, "lambda": -kappa / 2, "delta0": constant}


@dataclass(frozen=True)
class Cir:
    """Independent factors dy = kappa (theta - y) dt + sqrt(y) dW, as Krombach (2011) prints them in Table 4.1."""

    factors: int
    real_world = ()

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        return (
            *(
                parameter
                for i in range(1, self.factors + 1)
                for parameter in (
                    Parameter(f"kappa{i}", f"Mean reversion of factor {i}, per year", 0.0, 10.0, smallest=1e-4),
                    Parameter(f"theta{i}", f"Long-run mean of factor {i}", 0.0, 1e4, smallest=1e-3),
                    Parameter(f"lambda{i}", f"Market price of risk of factor {i}", -5.0, 5.0, scale=0.1),
                    Parameter(f"delta{i}", f"Weight of factor {i} in the short rate", 0.0, 1.0, smallest=1e-6),
                )
            ),
            _CONSTANT,
        )

    def canonical(self, values: Values) -> Canonical:
        kappa, theta, price, weights = (
            np.array([values[f"{name}{i + 1}"] for i in range(self.factors)])
            for name in ("kappa", "theta", "lambda", "delta")
        )
        real = Dynamics(kappa * theta, np.diag(kappa), np.eye(self.factors + 1, self.factors, -1))
        return Canonical(values["delta0"], weights, real._replace(speeds=np.diag(kappa + price)), real)

    def start(self, rates: Floats, random: np.random.Generator) -> Values:
        shares = (np.nanmax(rates) - np.nanmin(rates) + 0.01) * random.lognormal(0, 0.4, self.factors)
        start = {"delta0": np.nanmean(rates) - shares.sum()}
        for i, (speed, share) in enumerate(zip(_speeds(self.factors, random), shares, strict=True), 1):
            weight = 1e-4 / share  # a volatility of one percentage point
            start |= {f"kappa{i}": speed + 0.05, f"theta{i}": share / weight, f"lambda{i}": -0.05, f"delta{i}": weight}
        return start


@dataclass(frozen=True)
class EssentiallyAffine:
    """Duffee's EA_m(N), with each measure's drift as parameters: those of prices are well determined, the rest not.

    The market prices of risk of Krombach (2011), 4.6, are the difference of the two.
    """

    roots: int
    factors: int

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        roots, pairs = range(self.roots), list(product(range(self.factors), repeat=2))
        gaussian, found = range(self.roots, self.factors), [_CONSTANT]
        for i in range(self.factors):
            found.append(Parameter(f"delta{i + 1}", f"Weight of factor {i + 1} in the short rate", -1.0, 1.0, 0.002))
        found += [Parameter(f"a{i + 1}", f"Drift constant of factor {i + 1}", 0.0, 1e3, smallest=1e-4) for i in roots]
        found += [
            Parameter(f"beta{i + 1}{j + 1}", f"Variance that factor {j + 1} adds to factor {i + 1}", 0.0, 1e3, 0.1)
            for i, j in product(gaussian, roots)
        ]
        for letter, measure in (("q", "risk-neutral"), ("k", "real-world")):
            for i, j in pairs:
                cross = i in roots and i != j  # it must not pull a square-root factor below zero
                if not cross or (j in roots and letter == "q"):
                    meaning = f"Pull of factor {j + 1} on factor {i + 1}, {'in both worlds' if cross else measure}"
                    lowest = 1e-4 if i == j and i in roots and letter == "k" else -10.0 if i == j else -100.0
                    found.append(
                        Parameter(
                            f"{letter}{i + 1}{j + 1}", meaning, lowest, 0.0 if cross else 10.0 if i == j else 100.0, 0.1
                        )
                    )
        found += [Parameter(f"m{i + 1}", f"Real-world drift constant of factor {i + 1}", -1e3, 1e3) for i in gaussian]
        return tuple(found)

    @property
    def real_world(self) -> tuple[str, ...]:
        return tuple(parameter.name for parameter in self.parameters if parameter.name[0] in "km")

    def canonical(self, values: Values) -> Canonical:
        numbers, roots = range(1, self.factors + 1), range(1, self.roots + 1)
        variances = np.array(
            [[i not in roots for i in numbers], *([values.get(f"beta{i}{j}", i == j) for i in numbers] for j in roots)],
            float,
        )
        drift = np.array([values.get(f"a{i}", 0.0) for i in numbers])
        speeds = np.array([[values.get(f"q{i}{j}", 0.0) for j in numbers] for i in numbers])
        real_drift = np.array([values.get(f"m{i}", drift[i - 1]) for i in numbers])
        real_speeds = np.array([[values.get(f"k{i}{j}", speeds[i - 1, j - 1]) for j in numbers] for i in numbers])
        weights = np.array([values[f"delta{i}"] for i in numbers])
        return Canonical(
            values["delta0"], weights, Dynamics(drift, speeds, variances), Dynamics(real_drift, real_speeds, variances)
        )

    def start(self, rates: Floats, random: np.random.Generator) -> Values:
        start = {parameter.name: 0.0 for parameter in self.parameters} | {"delta0": float(np.nanmean(rates))}
        speeds, spread = random.permutation(_speeds(self.factors, random)), np.nanmax(rates) - np.nanmin(rates) + 0.01
        for i, speed in enumerate(speeds, 1):
            start |= {f"q{i}{i}": speed, f"k{i}{i}": speed + 0.05, f"delta{i}": 0.01}
            if i <= self.roots:
                share = spread * random.lognormal(0, 0.4)
                share *= -1 if i == 1 and speed > 0.2 and random.random() < 0.5 else 1  # volatile when rates are low
                start |= {f"delta{i}": 1e-4 / share, f"a{i}": (speed + 0.05) * share**2 / 1e-4}
                start["delta0"] -= share
        return start
