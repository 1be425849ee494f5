"""One solution of the equations, by LSODA, which switches between stiff and non-stiff methods."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from math import ceil, isfinite
from typing import Any

import numpy as np
from scipy.integrate import LSODA, ODEintWarning, odeint
from sympy import Dummy, Expr, Symbol

from symepi.algebra.functions import calls_in
from symepi.algebra.recheck.values import number_at
from symepi.errors import InputError, SimulationError
from symepi.model.expressions import symbols_in
from symepi.model.system import TIME, Model, Scenario
from symepi.model.typed import decimal
from symepi.numerics.kernels import Kernel, build_kernel

Array = Any
MOST_POINTS = 1_000_000
_WATCHED = 2000  # times at which the signs are looked at, however few rows are asked for
_STEPS = 200_000  # between two rows
_MARGIN = 1e-3  # LSODA bounds the error of one step, so it is asked for less than the whole may have


@dataclass(frozen=True)
class Solution:
    """``values`` has a row for each time and a column for each state."""

    states: tuple[Symbol, ...]
    times: Array
    values: Array


@dataclass(frozen=True)
class _Problem:
    model: Model
    kernel: Kernel
    parameters: tuple[float, ...]
    start: Array
    longest_step: float
    rtol: float
    atol: Array

    def floor(self, values: Array) -> Array:
        """How far below zero the solver's own error could take each state."""
        return -1e3 * (self.atol + self.rtol * np.abs(values).max(axis=0))


def simulate(model: Model, scenario: Scenario, until: float | None, points: int, tolerance: float) -> Solution:
    """A failure, a blow-up or a negative state is an error, never a result."""
    if not 2 <= points <= MOST_POINTS or not 1e-10 <= tolerance <= 1e-2:
        remedy = f"Ask for 2 to {MOST_POINTS} points, and a tolerance from 1e-10 to 1e-2."
        raise InputError("the number of points or the tolerance is out of range", remedy)
    problem, end = _posed(model, scenario, until, tolerance)
    stride = ceil(_WATCHED / (points - 1))
    times = np.linspace(0, end, stride * (points - 1) + 1)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", ODEintWarning)  # odeint only warns when it fails; its status is read below
        values, status = odeint(
            problem.kernel.rates,
            problem.start,
            times,
            (problem.parameters,),
            problem.kernel.jacobian,
            full_output=True,
            rtol=problem.rtol,
            atol=problem.atol,
            tcrit=[end],
            hmax=problem.longest_step,
            mxstep=_STEPS,
        )
        if (
            status["message"] != "Integration successful."
            or not np.isfinite(values).all()
            or (values < problem.floor(values)).any()
        ):
            raise _diagnosis(problem, end)
    return Solution(model.states, times[::stride], np.maximum(values[::stride], 0))


def _number(expr: Expr, what: str, model: Model, key: str) -> float:
    value = number_at(expr, {}, 17)
    if value is None or not isfinite(float(value)):
        raise InputError(f"{what} has no finite value", "Check its formula.", model.place_of(key))
    return float(value)


def _posed(model: Model, scenario: Scenario, until: float | None, tolerance: float) -> tuple[_Problem, float]:
    applied = [scenario.apply(e) for e in (*model.reactions.values(), *scenario.initial.values())]
    if model.age or set(symbols_in(*applied)) & set(model.space):
        remedy = (
            "With uniform rates and uniform initial values, diffusion has no effect and the model can be simulated."
        )
        raise InputError(
            "this version does not simulate over space or age", remedy, model.place_of("age" if model.age else "space")
        )
    missing = [s.name for s in symbols_in(*applied) if s not in (*model.states, *model.coordinates)]
    missing += sorted({call.name for call in calls_in(applied)})
    missing += [f"the initial {state}" for state in model.states if state not in scenario.initial]
    missing += ["until"] * (until is None and scenario.until is None)
    if missing:
        remedy = "Give them under parameters, initial and until, or with --set and --until."
        raise InputError(f"there is no value for {', '.join(missing)}", remedy, model.place_of("parameters"))
    end = _number(scenario.apply(scenario.until), "until", model, "until") if until is None else until
    if not (end > 0 and isfinite(end)):
        raise InputError(f"the end time cannot be {end:g}", "Give a positive number.")
    start = np.array(
        [_number(scenario.apply(scenario.initial[s]), f"the initial {s}", model, "initial") for s in model.states]
    )
    if (start < 0).any():
        raise InputError(
            f"the initial {model.states[start.argmin()]} is negative",
            "States are non-negative.",
            model.place_of("initial"),
        )
    # Values that vary in time, and functions, are written into the kernel; constant ones are its arguments.
    is_time = TIME in model.coordinates
    formulas = {p: v for p, v in scenario.parameters.items() if (is_time and scenario.apply(v).has(TIME))}
    rates = [
        Scenario(parameters=formulas, functions=scenario.functions).apply(rate) for rate in model.reactions.values()
    ]
    constants = [s for s in symbols_in(*rates) if s not in (*model.states, *model.coordinates)]
    values = tuple(np.float64(_number(scenario.apply(p), p.name, model, "parameters")) for p in constants)
    kernel = build_kernel(rates, model.states, constants, TIME if is_time else Dummy())
    # A long step could pass over a short change in a rate without seeing it.
    longest = end / 2000 if is_time and any(rate.has(TIME) for rate in rates) else 0.0
    scale = np.where(start > 0, start, start[start > 0].min(initial=1.0))
    rtol = tolerance * _MARGIN
    return _Problem(model, kernel, values, start, longest, rtol, rtol * 1e-9 * scale), end


def _diagnosis(problem: _Problem, end: float) -> SimulationError:
    """Go over the same ground step by step, to find when and in which state it went wrong."""
    kernel, states = problem.kernel, problem.model.states
    solver = LSODA(
        lambda t, x: kernel.rates(x, t, problem.parameters),
        0,
        problem.start,
        end,
        max_step=problem.longest_step or np.inf,
        rtol=problem.rtol,
        atol=problem.atol,
        jac=lambda t, x: kernel.jacobian(x, t, problem.parameters),
    )
    size, t, x, peak = max(problem.start.max(), 1), 0.0, problem.start, problem.start
    negative: tuple[Symbol, float] | None = None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        for _ in range(_STEPS):
            solver.step()
            if (
                solver.status == "failed"
                or not np.isfinite(solver.y).all()
                or solver.t <= t
                or np.abs(x).max() > 1e30 * size
            ):
                break
            peak = np.maximum(peak, np.abs(solver.y))
            if not negative and (below := solver.y < problem.floor(peak[None, :])).any():
                i = int(below.argmax())
                negative = states[i], t + (solver.t - t) * max(0, x[i]) / (x[i] - solver.y[i])
            t, x = solver.t, solver.y.copy()
            if solver.status == "finished":
                break
    causes = [f"{negative[0]} turns negative at t = {decimal(negative[1], 4)}"] if negative else []
    worst = states[int(np.abs(x).argmax())]
    if t < end and np.abs(x).max() > 1e6 * size:
        causes.append(f"{worst} blows up near t = {decimal(t, 4)}")
    elif t < end or not causes:
        rates = np.abs(np.nan_to_num(np.array(kernel.rates(x, t, problem.parameters), float), nan=np.inf))
        worst = states[int(rates.argmax())]
        causes.append(
            f"the solver fails at t = {decimal(t, 4)}, where {worst} changes fastest or its rate has no value"
        )
    remedy = "Check the signs in its equation, and look for a division by zero; 'symepi analyze' names likely slips."
    return SimulationError(", and ".join(causes), remedy, problem.model.place_of(negative[0] if negative else worst))
