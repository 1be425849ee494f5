"""A paper prints tuples and matrices without saying which place is which state. Their entries usually tell."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice, permutations, product

from sympy import Symbol

from symepi.algebra.rational import is_zero
from symepi.analysis.study import Study
from symepi.errors import DerivationError
from symepi.model.expressions import AtDfe


def order_of_rows(study: Study) -> tuple[list[str], bool] | None:
    """The states of the rows, and whether that is partly a guess. ``None`` if no states fit."""
    model = study.model
    claims = {claim.kind: claim for claim in model.claims}
    matrix = claims.get("V") or claims["F"]
    n = round(len(matrix.formulas) ** 0.5)
    try:
        infected = list(study.infected)
    except DerivationError:
        return None
    rest = study.derived.disease_free.values if study.derived else {}
    empty = [s for s in model.states if (s not in claims["dfe"].order if "dfe" in claims else rest.get(s) == 0)]
    pool = list(dict.fromkeys([*infected, *empty]))
    rows: list[Symbol | None] = [None] * n
    for i in range(n) if matrix.kind == "V" else ():
        fitting = [
            s for s in pool if s not in rows and is_zero(matrix.formulas[i * n + i].expr - study.flows.outflow(s))
        ]
        rows[i] = next(iter(fitting), None)
    left = [s for s in infected if s not in rows]
    left = left if len(left) == rows.count(None) else [s for s in model.states if s in pool and s not in rows]
    if len(left) != rows.count(None):
        return None
    is_guess, order = len(left) > 1, [left.pop(0) if row is None else row for row in rows]
    # Equal diagonals tell nothing, so an order in which the paper is right comes first.
    orders = (other for other in islice(permutations(order), 720) if _is_right_in(study, other))
    right = next(orders, None)
    return [state.name for state in right or order], is_guess and not right


def _is_right_in(study: Study, order: Sequence[Symbol]) -> bool:
    derived = study.derived
    if not derived or set(order) != set(derived.infected):
        return False
    rows, rest = [derived.infected.index(state) for state in order], derived.disease_free.values
    return all(
        is_zero(formula.expr.replace(AtDfe, lambda inside: inside).xreplace(rest) - getattr(derived, claim.kind)[i][j])
        for claim in study.model.claims
        if claim.kind in ("F", "V")
        for formula, (i, j) in zip(claim.formulas, product(rows, rows), strict=False)
    )


def fits_the_order(study: Study) -> bool:
    """Whether the claimed disease-free state has its zeros where the derived one does."""
    stated = next(claim.order for claim in study.model.claims if claim.kind == "dfe")
    if not study.derived:
        return False
    return all((value != 0) == (state in stated) for state, value in study.derived.disease_free.values.items())
