"""Global stability of an endemic state in fewer dimensions: on a limit system, and in the plane.

Both need the disease-free state to repel, which the caller shows.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from sympy import Add, Expr, Mul, S, Symbol

from symepi.analysis.flows import Flows
from symepi.analysis.lyapunov.frame import EFFORT, Frame
from symepi.analysis.lyapunov.limit_sets import Confinement, Stuck, downstream, upstream_of
from symepi.analysis.lyapunov.monomials import terms_of
from symepi.analysis.lyapunov.theorems import Argument, by_function, without_disease
from symepi.model.expressions import Relation, is_defined
from symepi.model.prose import Prose, listed, say

_CHAINS = (
    "A limit set is chain transitive, so it is one of the two equilibria (Thieme 1992). As R0 > 1 and the infected "
    "states form one cycle, no solution with infection approaches the disease-free one."
)
_PLANE = (
    "As R0 > 1, no solution with infection approaches the disease-free state. So by Poincare and Bendixson each "
    "approaches an endemic state. Every one of those is a sink, so their basins are open; as these part a connected "
    "set, there is only one."
)


def by_reduction(
    frame: Frame,
    flows: Flows,
    infected: Sequence[Symbol],
    known: Confinement,
    positive: Collection[Symbol],
    is_generic: bool,
) -> Argument | None:
    """``is_generic``: the frame's point stands for every endemic state that its parameters allow."""
    rest = without_disease(frame, dict.fromkeys(infected, S.Zero))
    totals = [fact.left for fact in known.facts if fact.op == "=" and fact.left.is_Add]
    for limit in _limit_systems(frame, totals, infected):
        core = upstream_of(infected, limit)
        with suppress(Stuck):
            argument = by_function(limit.only(core), flows, infected, replace(known, steps=()), positive)
            opening = say("Totals: each limit set lies where {} is constant, and is studied there.", listed(totals))
            closing = [say("Orbits there without infection go to the disease-free state.") + rest, say(_CHAINS)]
            steps = (*known.steps, opening, *argument.steps, *downstream(core, limit), *closing)
            region = tuple(Relation(total, "=", frame.at(total)) for total in totals)
            return replace(
                argument, method=f"limit system, {argument.method}", steps=steps, region=region, is_definite=False
            )
    if is_generic and len(frame.rates) == 2 and not frame.diffuses and set(frame.rates) <= set(positive):
        return _in_the_plane(frame, infected, (*known.steps, say("On the boundary, no one is infected.") + rest))
    return None


def _limit_systems(frame: Frame, totals: list[Expr], infected: Sequence[Symbol]) -> Iterator[Frame]:
    """With the totals made constants; then with a state of each taken out too."""
    constants = {total: frame.at(total) for total in totals}
    spare = {s: total for total in totals for s in [x for x in frame.states_in(total) if x not in infected][:1]}
    rates = {state: rate.xreplace(constants) for state, rate in frame.rates.items()}
    if rates != frame.rates:
        yield replace(frame, rates=rates)
    if spare:
        values = {state: constants[total] - (total - state) for state, total in spare.items()}
        yield replace(frame, rates={s: rate.xreplace(values) for s, rate in frame.rates.items() if s not in spare})


def _in_the_plane(frame: Frame, infected: Sequence[Symbol], steps: tuple[Prose, ...]) -> Argument | None:
    (x, f), (y, g) = frame.rates.items()
    inside = frame.positive(frame.rates)
    for state, rate in frame.rates.items():  # the other axis must be crossed, lest it hold a limit set
        edge = frame.at(rate, {state: S.Zero})
        if state not in infected and not (is_defined(edge) and frame.holds(Relation(edge, ">"))):
            return None
    trace, determinant = frame.at(f.diff(x) + g.diff(y)), frame.at(f.diff(x) * g.diff(y) - f.diff(y) * g.diff(x))
    if not all(is_defined(e) and frame.holds(Relation(e, ">"), effort=EFFORT) for e in (-trace, determinant)):
        return None
    contacts = [
        part for state in infected for part in terms_of(frame.rates[state], frame) if part.has(x) and part.has(y)
    ]
    for divisor in (Mul(*infected), x * y, *contacts, *(part / x for part in contacts), S.One):
        divergence = Add((f / divisor).diff(x), (g / divisor).diff(y))
        if inside.holds(Relation(divisor, ">")) and inside.holds(Relation(-divergence, ">"), effort=EFFORT):
            dulac = say(
                "Dulac: divided by {}, the equations have negative divergence; so there is no closed orbit or loop.",
                divisor,
            )
            return Argument("Dulac, Poincare-Bendixson", (*steps, dulac, say(_PLANE)))
    return None
