"""The pass-through models in vectorised NumPy, from Krombach (2011), 4.10 to 4.17. They share no code with xlnmd.

Each takes its parameters and the market rate that has stood for years. It returns a function from last month's customer
rate, this month's market rates by tenor and the noise to the next customer rate.
"""

from collections import deque

import numpy as np

from tests.books import ECM


def aptm(v, _):
    def step(rate, market, noise):
        gap = v["h"] * market(1) - v["p"] - rate
        return rate + np.where(gap > 0, v["g_plus"], v["g_minus"]) * gap + noise

    return step


def maptm(v, level):
    weights = {3: v["xi1"], 12: v["xi2"], 60: v["xi3"], 120: 1 - v["xi1"] - v["xi2"] - v["xi3"]}
    past, sums = {n: deque([level] * n) for n in weights}, {n: level * n for n in weights}

    def step(rate, market, noise):
        for n in weights:
            past[n].append(market(n / 12))
            sums[n] = sums[n] + past[n][-1] - past[n].popleft()
        return v["mu"] + sum(weight / n * sums[n] for n, weight in weights.items()) + noise

    return step


def _correction(change, level):
    """`change` takes the last rate and market rate, and the changes of both, newest first."""
    last, moves, changes = [None, level], deque([0] * 4, 4), deque([0] * 3, 3)

    def step(rate, market, noise):
        now, (before, old) = market(1), last
        changes.appendleft(0 if before is None else rate - before)
        moves.appendleft(now - old)
        last[:] = rate, now
        return rate + change(rate, old, changes, moves) + noise

    return step


def ecm(v, level):
    def change(rate, old, changes, moves):
        gap = v["p"] + v["h"] * old - rate
        speed = np.where(gap > 0, v["g_plus"], v["g_minus"])
        return v["phi"] * changes[0] + v["omega0"] * moves[0] + v["omega1"] * moves[1] + speed * gap

    return _correction(change, level)


def ecptm(v, level):
    def change(rate, old, changes, moves):
        lags = sum(v[f"phi{k + 1}"] * changes[k] for k in range(3)) + sum(v[f"omega{k}"] * moves[k] for k in range(4))
        return v["mu"] + lags + v["g"] * (v["h"] * old - rate)

    return _correction(change, level)


def sptm(v, level):
    """Without noise it takes the likeliest class."""
    cuts = np.array([value for name, value in v.items() if name.startswith("eta")])
    steps = np.array([-50, -25, 0, 25, 50] if len(cuts) == 4 else [-50, *range(-25, 26, 5), 50]) / 1e4

    def change(rate, old, _, moves):
        return 100 * (v["gamma1"] * moves[0] + v["gamma2"] * (rate - old) + v["gamma3"] * (old + moves[0]))

    index_of = _correction(change, level)

    def step(rate, market, noise):
        index = index_of(rate, market, noise) - rate
        if np.any(noise):
            return rate + steps[np.searchsorted(cuts, index)]
        below = 1 / (1 + np.exp(index - cuts[:, None]))
        return rate + steps[np.diff(below, axis=0, prepend=0, append=1).argmax(axis=0)]

    return step


_SLOPES = {"gamma1": 4.0, "gamma2": -8.0, "gamma3": -4.0}
_FINE = (-5.0, -4.3, -3.8, -3.2, -2.6, -1.8, 1.6, 2.3, 2.9, 3.6, 4.2, 5.1)
RULES = {
    "ECM": (ecm, ECM),
    "APTM": (aptm, {"p": -0.002, "h": 0.5, "g_plus": 0.08, "g_minus": 0.25}),
    "MAPTM": (maptm, {"mu": -0.015, "xi1": 0.3, "xi2": 0.2, "xi3": 0.1}),
    "ECPTM": (
        ecptm,
        {"mu": 4e-4, "phi1": -0.3, "phi2": -0.1, "phi3": 0.05}
        | {"omega0": 0.05, "omega1": 0.08, "omega2": 0.03, "omega3": 0.02, "g": 0.1, "h": 0.4},
    ),
    "SPTM": (sptm, _SLOPES | {"eta1": -4.5, "eta2": -2.0, "eta3": 2.2, "eta4": 4.6}),
    "SPTM13": (sptm, _SLOPES | {f"eta{j}": cut for j, cut in enumerate(_FINE, 1)}),
}
