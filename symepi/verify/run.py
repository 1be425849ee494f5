"""Running the derivation and the checks, each under its time limit."""

from __future__ import annotations

import pickle
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from symepi.algebra.limit import Stopped, limited
from symepi.analysis.study import Study, broken_assumptions, valuation
from symepi.errors import DerivationError
from symepi.model.prose import Notice, say
from symepi.model.system import Model
from symepi.verify.results import Checked, Results

Result = TypeVar("Result")


def _with_slips(study: Study) -> Study:
    study.slips  # noqa: B018 (it is remembered)
    return study


def _with_derivation(study: Study) -> Study:
    with suppress(DerivationError):
        study.next_generation  # noqa: B018
    return study


def _check(study: Study, index: int) -> object:
    from symepi.verify.check import check  # only the worker needs the checkers

    return check(study, index)


class Runner:
    """The derivation is made once, and sent along with each later task."""

    def __init__(self, model: Model, seconds: float) -> None:
        self.model, self.seconds = model, seconds
        self.notices = list(model.notices)
        self._adopt(Study(model))
        try:
            self._adopt(self.run(_with_slips))
            self.notices += self.study.slips
        except Stopped as stop:
            self.notices.append(Notice(say("The equations were not checked for slips: {}.", stop)))
        try:
            self._adopt(self.run(_with_derivation))
        except Stopped as stop:
            remedy = "Raise --timeout, or give the infected states and the disease-free state in the file."
            self.study.give_up(
                DerivationError(f"the derivation was stopped, since {stop}", remedy, model.place_of("equations"))
            )
            self._adopt(self.study)
        with suppress(DerivationError):
            self.notices += self.study.next_generation.notices

    def _adopt(self, study: Study) -> None:
        self.study, self._pickled = study, pickle.dumps(study)

    def run(self, task: Callable[..., Result], *arguments: object) -> Result:
        return limited(self.seconds, task, self._pickled, *arguments)

    def derivation(self, scenario: str | None) -> Results:
        """Raises ``DerivationError`` where there is no R0."""
        derived = self.study.next_generation
        try:
            value = self.run(valuation, scenario)
        except Stopped as stop:
            return Results(self.model, (*self.notices, Notice(say("R0 was not evaluated: {}.", stop))), derived)
        return Results(self.model, (*self.notices, *value.notices), derived, value)

    def verdicts(self, scenario: str | None) -> Results:
        """With a scenario, the claims about other scenarios are left out."""
        from symepi.verify.verdict import Finding, undecided

        checked, notices = [], list(self.notices)
        for index, claim in enumerate(self.model.claims):
            if scenario is None or claim.scenario in (None, scenario):
                start = time.perf_counter()
                try:
                    finding = self.run(_check, index)
                    assert isinstance(finding, Finding)
                except Stopped as stop:
                    finding = undecided(say("The check was stopped, since {}.", stop))
                checked.append(Checked(claim, finding, time.perf_counter() - start))
        for name in dict.fromkeys(c.claim.scenario for c in checked if c.claim.scenario):
            with suppress(Stopped):
                notices += [
                    Notice(say("In scenario {}: {}", name, n.message), n.place)
                    for n in self.run(broken_assumptions, name)
                ]
        return Results(self.model, tuple(notices), checked=tuple(checked))

    def analysis(self, scenario: str | None) -> Results:
        verdicts = self.verdicts(scenario)
        try:
            results = self.derivation(scenario)
        except DerivationError as error:
            obstacle = say("{}", error.sentences)
            results = Results(self.model, (Notice(obstacle, error.place),), obstacle=obstacle)
        return replace(
            results, notices=tuple(dict.fromkeys((*verdicts.notices, *results.notices))), checked=verdicts.checked
        )
