"""A paper prints tuples and matrices without saying which place is which state. Their entries usually tell."""

from __future__ import annotations

from sympy import Symbol

from symepi.algebra.rational import is_zero
from symepi.analysis.study import Study
from symepi.errors import DerivationError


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
    is_guess = len(left) > 1
    return [(left.pop(0) if row is None else row).name for row in rows], is_guess


def fits_the_order(study: Study) -> bool:
    """Whether the claimed disease-free state has its zeros where the derived one does."""
    stated = next(claim.order for claim in study.model.claims if claim.kind == "dfe")
    if not study.derived:
        return False
    return all((value != 0) == (state in stated) for state, value in study.derived.disease_free.values.items())
