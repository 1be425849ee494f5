"""The Python interface. The command line is a thin layer over it."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sympy import Expr, ImmutableMatrix

from symepi import examples
from symepi.errors import DerivationError, InputError, Place, did_you_mean
from symepi.model import system
from symepi.model.expressions import unfold
from symepi.readers.modelfile import read_model, read_model_file
from symepi.readers.values import with_values
from symepi.verify.results import Results
from symepi.verify.run import Runner
from symepi.views import files, trajectories
from symepi.views.data import as_data, number
from symepi.views.outline import outline
from symepi.views.terminal import Terminal

if TYPE_CHECKING:
    from symepi.numerics.simulation import Solution

TIMEOUT = 20.0
_LONGEST_TIMEOUT, _MOST_DIGITS = 1_000_000, 1000


def load(source: str | os.PathLike[str]) -> Model:
    """Read a model file, or the bundled example of this name."""
    path, bundled = Path(source), examples.paths()
    if not os.path.isfile(path) and os.fspath(source) in bundled:
        path = bundled[os.fspath(source)]
    elif not os.path.lexists(path):
        remedy = did_you_mean(path.name, bundled, "Check the path; 'symepi examples' lists the bundled models.")
        raise InputError("there is no such file or example", remedy, Place(os.fspath(source)))
    return Model(read_model_file(path, os.fspath(source)), path)


def loads(text: str) -> Model:
    """Read the text of a model file."""
    return Model(read_model(text, "<text>"))


class Model:
    """A model with its claims. Get one from ``load`` or ``loads``. ``timeout`` is in seconds, for each step."""

    def __init__(self, model: system.Model, path: Path | None = None) -> None:
        self._model, self._inputs = model, [path.resolve()] if path else []
        self._runners: dict[float, Runner] = {}

    def __repr__(self) -> str:
        return f"<symepi.Model {self._model.title or self._model.file!r}: {', '.join(self.states)}>"

    @property
    def states(self) -> list[str]:
        return [state.name for state in self._model.states]

    @property
    def parameters(self) -> list[str]:
        return [parameter.name for parameter in self._model.parameters]

    def with_values(self, values: Mapping[str, object]) -> Model:
        """A copy with these values laid over every scenario. A state's value is its initial one."""
        return self._with_values({name: str(value) for name, value in values.items()}, "with_values")

    def _with_values(self, values: Mapping[str, str], origin: str) -> Model:
        return Model(with_values(self._model, values, origin), *self._inputs)

    def _runner(self, scenario: str | None, timeout: float) -> Runner:
        self._model.scenario(scenario)
        if math.isnan(timeout) or timeout <= 0:
            raise InputError(f"the time limit cannot be {timeout:g}", "Give a positive number of seconds.")
        if timeout not in self._runners:
            self._runners[timeout] = Runner(self._model, min(timeout, _LONGEST_TIMEOUT))
        return self._runners[timeout]

    def r0(self, *, scenario: str | None = None, timeout: float = TIMEOUT) -> Derivation:
        """The disease-free state, F, V and R0. Raises ``DerivationError`` for a model that has none."""
        runner = self._runner(scenario, timeout)
        try:
            return Derivation(runner.derivation(scenario))
        except DerivationError as error:
            raised = DerivationError(error.cause, error.remedy, error.place or self._model.place_of("equations"))
            for notice in runner.notices:  # a slip is often the cause
                raised.add_note(f"warning: {notice}")
            raise raised from None

    def verify(self, *, scenario: str | None = None, timeout: float = TIMEOUT) -> Verdicts:
        """The verdict on each claim. With ``scenario``, the claims about other scenarios are left out."""
        if not self._model.claims:
            raise InputError(
                "the file has no claims", "Add some under claims, or use analyze.", Place(self._model.file)
            )
        return Verdicts(self._runner(scenario, timeout).verdicts(scenario))

    def analyze(self, *, scenario: str | None = None, timeout: float = TIMEOUT, digits: int = 8) -> Analysis:
        """All that can be derived, and the verdicts. ``digits`` is the precision of the endemic states."""
        if not 1 <= digits <= _MOST_DIGITS:
            raise InputError(f"{digits} digits cannot be given", f"Ask for 1 to {_MOST_DIGITS}.")
        return Analysis(self._runner(scenario, timeout).analysis(scenario, digits))

    def simulate(
        self, *, scenario: str | None = None, until: float | None = None, points: int = 501, tolerance: float = 1e-7
    ) -> Trajectory:
        """The solution from the initial values, at evenly spaced times. Raises ``SimulationError`` if it goes wrong."""
        from symepi.numerics.simulation import simulate

        return Trajectory(simulate(self._model, self._model.scenario(scenario), until, points, tolerance), self._inputs)

    def report(
        self, path: str | os.PathLike[str], *, scenario: str | None = None, timeout: float = TIMEOUT
    ) -> Analysis:
        """Write the appendix, as ``.tex`` or, with pdflatex, as ``.pdf``."""
        target, suffix = Path(path), Path(path).suffix.lower()
        files.check_target(target, self._inputs)
        if suffix not in (".tex", ".pdf"):
            raise InputError(
                "this version writes the appendix as .tex or .pdf", "End the name in one of them.", Place(str(path))
            )
        if suffix == ".pdf":
            files.require_pdflatex(target)
        analysis = self.analyze(scenario=scenario, timeout=timeout)
        source = analysis.latex()
        files.write_whole(target, files.compiled(source, target) if suffix == ".pdf" else source.encode())
        return analysis


class Trajectory:
    """``t`` and ``trajectory["I"]`` are NumPy arrays."""

    def __init__(self, solution: Solution, inputs: list[Path]) -> None:
        self._solution, self._inputs = solution, inputs
        self.t, self.states = solution.times, [state.name for state in solution.states]

    def __getitem__(self, state: str) -> Any:
        return dict(zip(self.states, self._solution.values.T, strict=True))[state]

    def __repr__(self) -> str:
        return f"<symepi.Trajectory of {', '.join(self.states)} to t = {self.t[-1]:g}>"

    def csv(self) -> str:
        return trajectories.as_csv(self._solution)

    def save(self, *paths: str | os.PathLike[str]) -> None:
        """Write ``.csv`` tables and ``.png``, ``.pdf`` or ``.svg`` figures. If one name is refused, none is written."""
        for path in map(Path, paths):
            files.check_target(path, self._inputs)
            if path.suffix.lower() not in (".csv", *trajectories.FIGURES):
                raise InputError(
                    "this is no kind of file that symepi writes",
                    "End it in .csv, .png, .pdf or .svg.",
                    Place(str(path)),
                )
        for path in map(Path, paths):
            suffix = path.suffix.lower()
            files.write_whole(
                path, self.csv().encode() if suffix == ".csv" else trajectories.as_figure(self._solution, suffix)
            )


class _Result:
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


class Derivation(_Result):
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


class Verdicts(_Result, Mapping[str, Verdict]):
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


class Analysis(_Result):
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
