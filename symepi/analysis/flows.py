"""The terms of the equations, and the flows between states that they make up."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from itertools import product

from sympy import Add, Expr, Mul, S, Symbol

from symepi.algebra.graphs import components
from symepi.model.system import Model
from symepi.model.typed import is_negative, ordered_terms


@dataclass(frozen=True)
class Term:
    """``rate*part`` in the equation of ``state``; only ``part`` holds states. ``origin`` numbers it as written."""

    state: Symbol
    rate: Expr
    part: Expr
    origin: int

    @property
    def expr(self) -> Expr:
        return self.rate * self.part

    @property
    def is_gain(self) -> bool:
        return not is_negative(self.rate)

    @property
    def is_linear(self) -> bool:
        return bool(self.part.is_Symbol)

    @cached_property
    def factors(self) -> dict[Expr, Expr]:
        """The factors of ``part`` above the line, with their exponents."""
        pairs = (factor.as_base_exp() if factor.is_Pow else (factor, S.One) for factor in Mul.make_args(self.part))
        return {base: exponent for base, exponent in pairs if base != 1 and not is_negative(exponent)}


class Flows:
    """The reaction terms, multiplied out. Complements such as ``1 - p`` stay whole, and count as positive."""

    def __init__(self, model: Model) -> None:
        self.states = model.states
        self._states = frozenset(model.states)
        self._pieces: dict[Expr, list[tuple[Expr, Expr]]] = {}
        self.of: dict[Symbol, list[Term]] = {}
        self.with_part: dict[Expr, list[Term]] = {}
        for state, reaction in model.reactions.items():
            self.of[state] = self.split(state, reaction)
            for term in self.of[state]:
                self.with_part.setdefault(term.part, []).append(term)

    @property
    def terms(self) -> list[Term]:
        return [term for terms in self.of.values() for term in terms]

    def states_in(self, expr: Expr) -> set[Symbol]:
        return expr.free_symbols & self._states

    def split(self, state: Symbol, reaction: Expr) -> list[Term]:
        merged: dict[tuple[Expr, Expr], tuple[Expr, int]] = {}
        for origin, written in enumerate(ordered_terms(reaction)):
            for rate, part in self._expand(written):
                number, rest = rate.as_coeff_Mul()
                before, first = merged.get((rest, part), (S.Zero, origin))
                merged[rest, part] = before + number, first
        return [Term(state, _scaled(n, rest), part, origin) for (rest, part), (n, origin) in merged.items() if n != 0]

    def _expand(self, expr: Expr) -> list[tuple[Expr, Expr]]:
        if expr not in self._pieces:
            self._pieces[expr] = self._multiplied_out(expr)
        return self._pieces[expr]

    def _multiplied_out(self, expr: Expr) -> list[tuple[Expr, Expr]]:
        if expr.is_Add and not self._is_complement(expr):
            return [piece for term in ordered_terms(expr) for piece in self._expand(term)]
        if expr.is_Mul or (expr.is_Pow and expr.base.is_Add and expr.exp in (2, 3) and self.states_in(expr)):
            factors = expr.args if expr.is_Mul else [expr.base] * int(expr.exp)
            choices = product(*map(self._expand, factors))
            return [(_product([rate for rate, _ in c]), Mul(*(part for _, part in c))) for c in choices]
        sign = -1 if expr.is_Add and S.NegativeOne in expr.args else 1
        return [(S(sign), sign * expr)] if self.states_in(expr) else [(_scaled(S(sign), sign * expr), S.One)]

    def _is_complement(self, expr: Expr) -> bool:
        """``1 - p`` or ``1 - exp(-a*I)``, but not ``1 - I/K``."""
        one = next((unit for unit in (S.One, S.NegativeOne) if unit in expr.args), None)
        if one is None or not any(is_negative(term * one) for term in expr.args):
            return False
        return not any(self.states_in(term) and term.is_polynomial(*self.states_in(term)) for term in expr.args)

    def net(self, state: Symbol, part: Expr) -> Expr:
        return Add(*(term.rate for term in self.with_part[part] if term.state == state))

    def donors(self, gain: Term) -> list[Symbol]:
        """The other states that lose this gain: at its rate or, for a contact, at any rate."""
        losses = [t for t in self.with_part[gain.part] if t.state != gain.state and not t.is_gain]
        if gain.is_linear or gain.part == 1:
            losses = [loss for loss in losses if self.is_share(gain, loss)]
            losses = [loss for loss in losses if loss.state == gain.part] or losses
        return list(dict.fromkeys(loss.state for loss in losses))

    @staticmethod
    def is_share(gain: Term, loss: Term) -> bool:
        """Whether the gain's rate is the loss's, or a multiple of it such as ``p*gamma``."""
        return set(Mul.make_args(loss.rate.as_coeff_Mul()[1])) <= set(Mul.make_args(gain.rate.as_coeff_Mul()[1]))

    def unmatched(self) -> list[Term]:
        """The terms that are not one end of a flow between two states."""

        def is_matched(term: Term) -> bool:
            others = (t for t in self.with_part[term.part] if t.is_gain != term.is_gain and t.state != term.state)
            return any(self.is_share(*((term, t) if term.is_gain else (t, term))) for t in others)

        return [term for term in self.terms if term.part != 1 and not is_matched(term)]

    def is_conserved(self, gain: Term) -> bool:
        """Whether some state loses exactly this gain, alone or together with others of its form."""
        terms = self.with_part[gain.part]
        gains = Add(*(term.rate for term in terms if term.is_gain))
        losses = [-term.rate for term in terms if not term.is_gain and term.state != gain.state]
        return gain.rate in losses or any((gains - loss).expand() == 0 for loss in (*losses, Add(*losses)))

    def corrections(self, gain: Term) -> list[Term]:
        """The losses that belong to a gain, as ``-b*x*y`` does to ``b*y`` in ``b*y*(1 - x)``."""
        return [loss for loss in self.of[gain.state] if not loss.is_gain and _corrects(loss, gain)]

    def populations(self, infected: Collection[Symbol]) -> list[list[Symbol]]:
        """The sets of states that pass members among themselves. Of two donors to a contact, the uninfected one counts."""
        links: dict[Symbol, set[Symbol]] = {state: set() for state in self.states}
        for term in self.terms:
            donors = sorted(self.donors(term), key=lambda donor: donor in infected) if term.is_gain else []
            for donor in donors[:1]:
                links[donor].add(term.state)
                links[term.state].add(donor)
        return components(links)

    def is_contact(self, term: Term) -> bool:
        return term.is_gain and term.part != 1 and (not term.is_linear or bool(self.corrections(term)))


def _corrects(loss: Term, gain: Term) -> bool:
    if loss.part == gain.part:
        return not gain.is_linear and gain.part != 1
    if not all(base in loss.factors for base in gain.factors) or (gain.part != 1 and loss.is_linear):
        return False
    ours, theirs = gain.rate.free_symbols, loss.rate.free_symbols
    if loss.origin == gain.origin and (ours & theirs or not gain.is_linear):
        return True
    return (bool(ours & theirs) and (ours <= theirs or theirs <= ours)) or gain.rate == -loss.rate


def _scaled(number: Expr, rest: Expr) -> Expr:
    """Unevaluated where SymPy would spread the number over a complement."""
    return Mul(number, rest, evaluate=False) if rest.is_Add and number != 1 else number * rest


def _product(rates: list[Expr]) -> Expr:
    numbers, rests = zip(*(rate.as_coeff_Mul() for rate in rates), strict=True)
    return _scaled(Mul(*numbers), Mul(*rests))
