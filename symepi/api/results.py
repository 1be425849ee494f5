"""The symbolic results."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Expr, ImmutableMatrix

from symepi.model.expressions import unfold
from symepi.verify.results import Results
from symepi.views.data import as_data, number
from symepi.views.outline import outline
from symepi.views.terminal import Terminal


class Result:
    _full = False

    def __init__(self, results: Results) -> None:
        self._results = results

    @property
    def warnings(self) -> list[str]:
        return list(map(str, self._results.notices))

    def as_dict(self) -> dict[str, Any]:
        """What ``--json`` prints."""
        return as_data(self._results)

    def _text(self, terminal: Terminal, proofs: bool = False) -> str:
        return terminal.document(self._results.model.title, outline(self._results, self._full, proofs))

    def __repr__(self) -> str:
        terminal = Terminal()
        return "\n".join(
            [self._text(terminal), *(f"warning: {terminal.prose(n.located)}" for n in self._results.notices)]
        )


class Derivation(Result):
    """The formulas are SymPy's, in plain symbols, with every abbreviation written out."""

    @property
    def _derived(self) -> Any:
        return self._results.derived

    @property
    def expr(self) -> Expr | None:
        """R0; ``None`` where it has no closed form."""
        return unfold(self._derived.r0) if self._derived.has_closed_form else None

    @property
    def value(self) -> float | None:
        """R0 at the scenario's values; ``None`` where some are missing."""
        return number(self._results.valuation.value) if self._results.valuation else None

    @property
    def infected(self) -> list[str]:
        return [state.name for state in self._derived.infected]

    @property
    def dfe(self) -> dict[str, Expr]:
        return {state.name: unfold(value) for state, value in self._derived.disease_free.values.items()}

    @property
    def F(self) -> ImmutableMatrix:
        return ImmutableMatrix(self._derived.F).applyfunc(unfold)

    @property
    def V(self) -> ImmutableMatrix:
        return ImmutableMatrix(self._derived.V).applyfunc(unfold)


@dataclass(frozen=True)
class Verdict:
    """One claim's verdict. Formulas are text in the model file's syntax, as in the JSON."""

    id: str
    verdict: str
    method: str
    explanation: str
    witness: dict[str, str] | None
    correction: str | None
    repairs: list[dict[str, str]]
    proof: list[str]
    function: str | None = None
    weights: dict[str, str] | None = None


class Verdicts(Result, Mapping[str, Verdict]):
    """The verdicts by the claims' ids, in the order of the file."""

    def __init__(self, results: Results) -> None:
        super().__init__(results)
        fields = Verdict.__dataclass_fields__
        self._by_id = {c["id"]: Verdict(**{key: c.get(key) for key in fields}) for c in self.as_dict()["claims"]}

    def __getitem__(self, claim_id: str) -> Verdict:
        return self._by_id[claim_id]

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_id)

    def __len__(self) -> int:
        return len(self._by_id)


class Analysis(Result):
    _full = True

    @property
    def r0(self) -> Derivation | None:
        """``None`` for a model that has no R0; the warnings say why."""
        results = self._results
        return (
            Derivation(Results(results.model, results.notices, results.derived, results.valuation))
            if results.derived
            else None
        )

    @property
    def verdicts(self) -> Verdicts:
        return Verdicts(Results(self._results.model, self._results.notices, checked=self._results.checked))

    def latex(self) -> str:
        """The appendix, as a whole document."""
        from importlib.metadata import version

        from symepi.views.appendix import as_latex

        return as_latex(self._results, version("symepi"))
