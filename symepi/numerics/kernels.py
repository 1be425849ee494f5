"""The right-hand side and its Jacobian as fast functions, built once for any values of the parameters."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from sympy import Expr, Heaviside, Symbol, lambdify

from symepi.model.system import TIME


@dataclass(frozen=True)
class Kernel:
    """Each takes the states, the time and the parameters. The entries may be arrays, one element for each member."""

    rates: Callable[[Any, float, Any], list[Any]]
    jacobian: Callable[[Any, float, Any], list[list[Any]]]


def build_kernel(
    rates: Sequence[Expr], states: Sequence[Symbol], parameters: Sequence[Symbol], time: Symbol = TIME
) -> Kernel:
    # lambdify runs the code that it prints, so it is shown only names of our own.
    names = {symbol: Symbol(f"x{n}_") for n, symbol in enumerate((*states, *parameters, time))}
    arguments = ([names[s] for s in states], names[time], [names[p] for p in parameters])
    renamed = [rate.xreplace(names) for rate in rates]
    slopes = [[rate.diff(x) for x in arguments[0]] for rate in renamed]
    flat = [slope.replace(Heaviside, lambda x, *_: Heaviside(x, 0)) for row in slopes for slope in row]
    entries, n = lambdify(arguments, flat, "numpy", cse=True), len(states)

    def jacobian(x: Any, t: float, values: Any) -> list[list[Any]]:
        found = entries(x, t, values)
        return [found[i * n : (i + 1) * n] for i in range(n)]

    return Kernel(lambdify(arguments, renamed, "numpy", cse=True), jacobian)
