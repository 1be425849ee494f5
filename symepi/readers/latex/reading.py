"""One system of a document, with what the text says of it, as the draft of a model file."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from symepi.errors import InputError
from symepi.model.names import GREEK
from symepi.model.prose import Notice, listed, say
from symepi.model.text import Text
from symepi.readers.draft import Draft, names_in
from symepi.readers.latex.displays import Statement, split
from symepi.readers.latex.equations import (
    SUSPECT,
    Naming,
    equation,
    looking,
    typed,
)
from symepi.readers.latex.items import source
from symepi.readers.latex.names import Context
from symepi.readers.latex.prose import is_cut_short, is_stated, is_supposed
from symepi.readers.latex.systems import Document, System, mentions

_NUMBER = r"[-+\d.*/^()e ]+"


class Reading:
    """One system with the definitions that it needs. ``context`` then knows its names."""

    def __init__(self, document: Document, system: System) -> None:
        if system.trouble:
            raise system.trouble
        self.document, self.system, self.draft = document, system, Draft()
        self.namings, self.context = document.namings(system), document.context(system)
        self.near = [
            n for n in self.namings if document.is_near(system, n.math) and n.name not in document.given.defined
        ]
        self.used: set[int] = set()  # the statements that were taken
        self.passed_over: list[Statement] = []
        self._read()

    def body(self, naming: Naming, n: int = 0) -> str:
        context = self.context
        outside, context.defined = context.defined, context.defined | set(naming.arguments)
        try:
            with looking(context, "", naming.indices):
                return typed(naming.bodies[n], context, naming.statement)
        finally:
            context.defined = outside

    def _is_total(self, naming: Naming) -> bool:
        with suppress(InputError):
            trial = Context(
                states=self.context.states,
                sizes=self.context.sizes,
                usual_range=self.context.usual_range,
                indices=naming.indices,
                is_partial=True,
            )
            terms = typed(naming.bodies[0], trial, naming.statement).strip("()").split(" + ")
            return len(terms) > 1 and set(terms) <= self.context.states - {naming.name} and not naming.arguments
        return False

    def _read(self) -> None:
        context, draft, system = self.context, self.draft, self.system
        totals = [
            n
            for n in self.namings
            if n.name[0] in "NHTnPM" and n.name not in self.document.given.defined and self._is_total(n)
        ]
        remarks = {n.name for n in totals if self.document.is_near(system, n.math)} & context.states
        context.states -= remarks
        formulas = [
            n
            for n in self.near
            if n.name not in context.states
            and not re.fullmatch(_NUMBER, source(n.bodies[0]).replace("{", "(").replace("}", ")"))
        ]
        formulas = [n for n in formulas if (is_stated(n.math) or n.math in system.maths) and not _has_a_unit(n)]
        meanings = {n.name: n for n in (*totals, *formulas)[::-1] if "0" not in n.arguments}
        context.functions |= {name for name, naming in meanings.items() if naming.arguments}
        context.defined |= {
            name for name, naming in meanings.items() if not naming.arguments and naming.name not in context.sizes
        }
        for math in system.maths:
            if math.is_typed:
                draft.equations.append(Text(re.sub(r"[,.;]?\s*(\(\d+\))?\s*$", "", math.written.strip()), math.place))
        for rate in system.rates:
            self.used.add(id(rate.statement))
            if (
                len(rate.statement.sides[1]) > 1
                and SUSPECT.search(source(rate.statement.sides[1]))
                and not mentions(
                    others := replace(system, rates=[r for r in system.rates if r is not rate]), [rate.state]
                )
                and rate.state[0] == "N"
            ):
                context.notices.append(
                    Notice(
                        say(
                            "The equation of {} only sums those of {}, and is left out.",
                            rate.state,
                            listed(others.states),
                        ),
                        rate.statement.place,
                    )
                )
            elif rate.state in remarks:
                context.notices.append(
                    Notice(
                        say("{} is defined as a total, so its own equation is left out.", rate.state),
                        rate.statement.place,
                    )
                )
            else:
                draft.equations.append(equation(rate, context))
        self._conditions()
        wanted = [
            name for text in (*draft.equations, *draft.newborn.values()) for name in sorted(names_in(text.string))
        ]
        wanted += [total.name for total in totals if self.document.is_small or total.name in remarks]
        wanted += [name for name in meanings if self.document.keeps_all and name not in ("R0", "R_0")]
        seen = set(context.states)
        for name in wanted:
            if name not in seen and name in meanings and name not in context.coordinates:
                wanted += sorted(names_in(self._define(meanings[name])))
            seen.add(name)
        context.known = seen
        self._values()
        self._functions()
        self._assumptions()
        self._remarks()

    def _define(self, naming: Naming) -> str:
        body, place = self.body(naming), naming.statement.place
        self.used.add(id(naming.statement))
        varies = (
            not names_in(body) & (self.context.states | self.context.defined)
            and names_in(body) & self.context.coordinates
        )
        if varies and not naming.arguments:
            self.draft.parameters[naming.name] = Text(body, place)
        else:
            self.draft.equations.append(Text(f"{naming.head} = {body}", place))
        self.context.varying.pop(naming.name, None)
        for other in (
            n
            for n in self.near
            if n.name == naming.name
            and source(n.bodies[0]) != source(naming.bodies[0])
            and n.statement is not naming.statement
        ):
            message = "{} is taken from line {}; here it is {}."
            self.context.notices.append(
                Notice(say(message, naming.name, place.line, source(other.bodies[0])), other.statement.place)
            )
        return body

    def _conditions(self) -> None:
        """Values at the start, and at birth."""
        context = self.context
        for naming in (n for n in self.near if n.name in context.states and n.arguments == ("0",)):
            is_birth = context.age and re.search(r"\(.*\bt\b.*\)", source(naming.statement.sides[0]))
            if is_birth:
                with suppress(InputError):  # it is then listed as unread
                    self.draft.newborn.setdefault(naming.name, Text(self.body(naming, -1), naming.statement.place))
                    self.used.add(id(naming.statement))
            else:
                self._number(self.draft.initial, naming)

    def _number(self, values: dict[str, Text], naming: Naming) -> None:
        count = len(self.context.notices)
        with suppress(InputError):
            is_cut = naming.statement.after[1:] and naming.statement.after[1].text.isdecimal()  # 0,5 or 1,000
            if (
                re.fullmatch(_NUMBER, body := self.body(naming, -1))
                and not is_cut
                and not is_supposed(naming.math)
                and not is_cut_short(naming.math)
                and naming.name not in values
            ):
                values[naming.name] = Text(body, naming.statement.place)
                self.used.add(id(naming.statement))
        del self.context.notices[count:]

    def _values(self) -> None:
        context = self.context
        for naming in self.near:
            is_parameter = (
                naming.name in context.known and not context.is_variable(naming.name) and not naming.arguments
            )
            if (
                is_parameter
                and naming.name not in context.coordinates
                and [n.name for n in self.namings].count(naming.name) == 1
            ):
                self._number(self.draft.parameters, naming)

    def _functions(self) -> None:
        """An unspecified function takes with it what is assumed of it nearby."""
        context, draft = self.context, self.draft
        for name, (count, place) in context.called.items():
            if count > 1:
                raise InputError(
                    f"{name} is a function of {count} arguments, and is not defined", "Give its formula.", place
                )
            draft.functions.append(name)
            message = "{}(...) is read as an unspecified function. If it is a product, write \\cdot."
            context.notices.append(Notice(say(message, name), place))
        context.functions |= set(draft.functions)

    def _assumptions(self) -> None:
        """Relations nearby on parameters or unspecified functions. Any other that sets a parameter is listed."""
        context, draft = self.context, self.draft
        constants = context.known - context.states - context.defined - context.coordinates - set(context.sizes)
        named = {id(naming.statement) for naming in self.near if not naming.arguments}
        for math in (m for m in self.document.maths if self.document.is_near(self.system, m)):
            for statement in (s for s in math.statements if id(s) not in self.used and s.relations):
                relation = self._relation(statement)
                names = names_in(relation or source(statement.sides[0]))
                free = names - constants
                is_on_functions = (
                    names & set(draft.functions) and len(free) < 2 and not re.match(r"\w+\([A-Za-z]\w*\) = ", relation)
                )
                is_on_parameters = (
                    names and not free and id(statement) not in named and not re.fullmatch(r"\w+ > 0|0 < \w+", relation)
                )
                if relation and (is_on_functions or is_on_parameters) and is_stated(math):
                    draft.assume.append(Text(re.sub(rf"\b{min(free, default='u')}\b", "u", relation), statement.place))
                    self.used.add(id(statement))
                elif (
                    "=" in statement.relations
                    and names_in(relation.partition("=")[0] or source(statement.sides[0])) & constants
                ):
                    self.passed_over += [statement] * ("\\partial" not in source(statement.items))  # see _boundary

    def _relation(self, statement: Statement) -> str:
        """As typed text; empty if it cannot be read."""
        trial = Context(
            states=self.context.states, functions=self.context.functions, is_partial=self.context.is_partial
        )
        with suppress(InputError):
            first, *rest = statement.sides
            ends = split(rest[0][1:-1], ",") if statement.relations == ["\\in"] else []
            if len(ends) == 2:
                low, name, high = (typed(part, trial, statement) for part in (ends[0], first, ends[1]))
                return f"{low} <{'=' * (rest[0][0].text == '[')} {name} <{'=' * (rest[0][-1].text == ']')} {high}"
            if set(statement.relations) <= {"=", "<", ">", "<=", ">="}:
                sides = (
                    f" {op} {typed(side, trial, statement)}" for op, side in zip(statement.relations, rest, strict=True)
                )
                relation = typed(first, trial, statement) + "".join(sides)
                return "" if trial.called else relation
        return ""

    def _remarks(self) -> None:
        context, draft = self.context, self.draft
        if context.age:
            draft.age = {context.age: [Text(end, self.system.place) for end in context.ages or ("0", "a_max")]}
        defined = {text.string.partition("=")[0].strip() for text in draft.equations} | self.document.given.defined
        below = set(re.findall(r"/(N\w*)", " ".join(text.string for text in draft.equations)))
        if totals := sorted(below - defined - context.states - set(draft.parameters)):
            message = (
                "{} like a total, but the text gives no formula, so it is read as a constant. If it "
                "varies, define it under equations."
            )
            context.notices += [Notice(say(message, f"{name} looks"), self.system.place) for name in totals]
        for variable in dict.fromkeys(variable for variable, _ in context.varying.values()):
            if names := [
                name
                for name, (v, _) in context.varying.items()
                if v == variable and name in context.known and name not in defined
            ]:
                message = (
                    "The text lets {} vary with {}. Each is read as a constant until parameters gives its formula."
                )
                context.notices.append(Notice(say(message, listed(names), variable), self.system.place))
        stems = {state.partition("_")[0] for state in context.states} - {"N", *GREEK}
        indices = {*context.summed, *self.system.ranges}
        for name in sorted(context.known - context.states - defined - set(draft.parameters) - set(draft.functions)):
            stem, _, index = name.partition("_")
            if (stem in stems and index not in ("0", "max", "star")) or index in indices:
                message = "{} looks like a state or has an index, but has no equation. It is read as a constant."
                context.notices.append(Notice(say(message, name), self.system.place))
        draft.notices = list(
            dict.fromkeys([*(n for math in self.system.maths for n in math.notices), *context.notices])
        )
        draft.unread = [
            Notice(say("{} was not taken into the model.", source(s.items)), s.place)
            for math in self.system.maths
            for s in math.statements
            if id(s) not in self.used
            and not math.is_typed
            and not re.fullmatch(r"[txya] ?(\\in|>).*|[ijklm]=.*|1<=.*", source(s.items))
        ]
        near = (
            s
            for math in self.document.maths
            if context.age and self.document.is_near(self.system, math)
            for s in math.statements
        )
        for statement in (
            s for s in near if id(s) not in self.used and re.search(r"\((t, ?0|0, ?t)\)", source(s.sides[0]))
        ):
            draft.unread.append(
                Notice(say("{} was not read: give it under newborn.", source(statement.items)), statement.place)
            )
        for part in (part for part in self.document.loose if self.document.is_near(self.system, part.maths[0])):
            draft.unread.append(Notice(say("This equation was not taken to be part of the system."), part.place))
        draft.unread += [
            Notice(say("{} was not taken into the model.", source(s.items)), s.place) for s in self.passed_over[:20]
        ]
        draft.unread += _boundary(self.document, self.system)


def _has_a_unit(naming: Naming) -> bool:
    """As in ``0.1\\ day^{-1}``."""
    return bool(
        re.fullmatch(r"[\d.]+(\*10\^\{-?\d+\})?(/?[A-Za-z]{3,}|[a-z]\^\{-1\})[A-Za-z/^{}1-]*", source(naming.bodies[0]))
    )


def _boundary(document: Document, system: System) -> Sequence[Notice]:
    maths = [
        m
        for m in document.maths
        if document.is_near(system, m) and re.search(r"\\partial ?\\Omega", m.written) and "=" in m.written
    ]
    if maths and not any(
        re.search(r"\\partial[ _{]*(n\b|\\nu|\\eta|\\(vec|mathbf)|x)|\\nabla", m.written) for m in maths
    ):
        return [Notice(say("This boundary condition was not read: symepi takes zero flux."), maths[0].place)]
    return []
