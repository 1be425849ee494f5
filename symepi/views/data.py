"""Results as JSON. Formulas are in the model file's own syntax."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from sympy import Expr

from symepi.algebra.decide import Witness
from symepi.model.expressions import Named, PerronRoot, Relation, abbreviations_in, contains, size, unfold
from symepi.model.prose import Prose
from symepi.model.typed import typed
from symepi.verify.results import Checked, Results
from symepi.verify.verdict import Correction

FORMAT = 1
_PASTED_SIZE = 600  # a correction up to this size is written out, so that it can be pasted into a claim


class _Writer:
    """Writes formulas, and notes the abbreviations that they use."""

    def __init__(self) -> None:
        self.used: list[Expr] = []

    def __call__(self, expr: Expr | Relation) -> str:
        self.used += expr.sides if isinstance(expr, Relation) else [expr]
        return typed(expr)

    def prose(self, text: Prose) -> str:
        return text.render(str, self)

    def rows(self, rows: Any) -> list[list[str]]:
        return [list(map(self, row)) for row in rows]

    def whole(self, expr: Expr) -> str:
        return self(unfold(expr) if size(expr) <= _PASTED_SIZE else expr)

    def correction(self, value: Correction) -> str:
        if isinstance(value, (str, Expr, Relation)):
            return (
                value
                if isinstance(value, str)
                else self(value.map(unfold))
                if isinstance(value, Relation)
                else self.whole(value)
            )
        if isinstance(value, Mapping):
            return "{" + ", ".join(f"{state}: {self.whole(expr)}" for state, expr in value.items()) + "}"
        return "[" + ", ".join(map(self.correction, value)) + "]"

    def witness(self, witness: Witness) -> dict[str, str]:
        functions = {f"{name}(u)": self(formula) for name, formula in witness.functions.items()}
        return functions | {symbol.name: self.whole(value) for symbol, value in witness.values.items()}

    def where(self) -> dict[str, str]:
        return {named.name: typed(named.meaning) for named in abbreviations_in(*self.used)}


def number(value: Expr | None) -> float | None:
    return float(value) if value is not None and math.isfinite(float(value)) else None


def as_data(results: Results) -> dict[str, Any]:
    write = _Writer()
    data: dict[str, Any] = {"format": FORMAT}
    if results.derived or results.obstacle:
        data |= _derivation(results, write)
    if results.checked is not None:
        data["claims"] = [_claim(checked, write) for checked in results.checked]
    warnings = [write.prose(notice.located) for notice in results.notices]
    return data | {"where": write.where(), "warnings": warnings}


def _derivation(results: Results, write: _Writer) -> dict[str, Any]:
    derived, valuation = results.derived, results.valuation
    data = {"states": [state.name for state in results.model.states]}
    if not derived:
        return (
            data
            | dict.fromkeys(("infected", "dfe", "F", "V", "K", "split", "hypotheses"))
            | {"r0": {"expr": None, "value": None}}
        )
    return data | {
        "infected": [state.name for state in derived.infected],
        "dfe": {
            s.name: write(v.meaning if isinstance(v, Named) else v) for s, v in derived.disease_free.values.items()
        },
        "F": write.rows(derived.F),
        "V": write.rows(derived.V),
        "K": derived.K and {"states": [state.name for state in derived.receiving], "rows": write.rows(derived.K)},
        "r0": {
            "expr": None if contains(derived.r0, PerronRoot) else write(derived.r0),
            "value": number(valuation.value) if valuation else None,
        },
        "split": [
            {
                "state": a.term.state.name,
                "term": write(a.term.expr),
                "in": "F" if a.is_new else "V",
                "reason": write.prose(a.reason),
            }
            for a in derived.assignments
        ],
        "hypotheses": [
            {"statement": h.statement, "status": h.status, "conditions": list(map(write, h.conditions))}
            for h in derived.hypotheses
        ],
    }


def _claim(checked: Checked, write: _Writer) -> dict[str, Any]:
    claim, finding = checked.claim, checked.finding
    return {
        "id": claim.id,
        "kind": claim.kind,
        "at": claim.at or None,
        "verdict": finding.verdict,
        "method": finding.method,
        "explanation": write.prose(finding.explanation),
        "seconds": round(checked.seconds, 3),
        "witness": write.witness(finding.witness) if finding.witness else None,
        "correction": None if finding.correction is None else write.correction(finding.correction),
        "differences": [
            {"where": write.prose(d.where), "claimed": write.whole(d.claimed), "derived": write.whole(d.derived)}
            for d in finding.differences
        ],
        "repairs": [],
        "proof": list(map(write.prose, finding.proof)),
    }
