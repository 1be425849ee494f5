"""The largest invariant set on which a Lyapunov function is constant."""

from __future__ import annotations

from collections.abc import Sequence

from sympy import S, Symbol

from symepi.analysis.lyapunov.descent import Descent
from symepi.analysis.lyapunov.frame import EFFORT, Frame
from symepi.model.expressions import Relation
from symepi.model.prose import Prose, listed, say


def pinned(found: Descent, frame: Frame, facts: Sequence[Relation]) -> tuple[list[Symbol], Prose]:
    """The states that are at the equilibrium all along any solution on which the derivative is 0, and why."""
    first: list[Symbol] = []
    for group in found.groups:
        for state in frame.states_in(group):
            if state not in first and frame.holds(
                Relation(-group, ">"), Relation(state, "!=", frame.point[state]), *facts, effort=EFFORT
            ):
                first.append(state)
    equations = [
        Relation(term.ratio, "=", S.One) for term in found.logarithms if frame.holds(Relation(term.weight, ">"))
    ]
    equations += [Relation(group, "=") for group in found.groups if not set(frame.states_in(group)) <= set(first)]
    fixed, later = list(first), []
    while True:
        values = {state: frame.point[state] for state in fixed}
        # A state that stays put has no rate of change, and, being uniform, no diffusion.
        known = [
            r.map(lambda side: frame.at(side, values))
            for r in (*equations, *(Relation(frame.rates[s], "=") for s in fixed))
        ]
        known = [relation for relation in known if frame.states_in(relation.gap) and not frame.vanishes(relation.gap)]
        state = next((s for s in frame.rates if s not in fixed and _follows(s, known, frame)), None)
        if state is None:
            break
        fixed.append(state)
        later.append(state)

    def at_rest(states: list[Symbol]) -> Prose:
        return listed(Relation(state, "=", frame.point[state]) for state in states)

    text = say(
        "where the derivative is 0, {}{}.",
        at_rest(first) if first else "",
        (" and " * bool(first) + "each ratio under a logarithm is 1") * bool(found.logarithms),
    )
    return fixed, text + (
        say("A solution that stays there also has, in turn, {}.", at_rest(later)) if later else Prose()
    )


def _follows(state: Symbol, known: list[Relation], frame: Frame) -> bool:
    goal, own = Relation(state, "=", frame.point[state]), [relation for relation in known if relation.gap.has(state)]
    alone = [[relation] for relation in own if frame.states_in(relation.gap) == [state]]
    return bool(own) and any(frame.holds(goal, *given, effort=EFFORT) for given in (*alone, known))
