"""The systems of equations in a document, and one of them as the draft of a model file."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from symepi.errors import InputError, Place
from symepi.model.prose import Notice, listed, say
from symepi.model.text import Text
from symepi.readers.draft import Draft, names_in
from symepi.readers.equations import derivative_of
from symepi.readers.latex.displays import Math
from symepi.readers.latex.equations import (
    SUSPECT,
    Naming,
    Rate,
    equation,
    index_ranges,
    looking,
    namings_in,
    rates_in,
    typed,
)
from symepi.readers.latex.items import source
from symepi.readers.latex.names import Context

_FEW_WORDS, _BESIDE, _NEAR = (
    40,
    400,
    2500,
)  # tokens between the displays of one system, and between it and its definitions
_BREAK = re.compile(
    r"\\(sub)*section|\\begin\{(proof|theorem|lemma|prop)|\n#+ |\\par#+ |\b(Proof|Theorem|Lemma|Proposition)\b"
)
_NUMBER = r"[-+\d.*/^()e ]+"


@dataclass
class System:
    maths: list[Math]
    rates: list[Rate] = field(default_factory=list)
    typed_states: list[str] = field(default_factory=list)
    ranges: dict[str, range | None] = field(default_factory=dict)
    labels: set[str] = field(default_factory=set)
    trouble: InputError | None = None

    @property
    def states(self) -> list[str]:
        return [*self.typed_states, *(rate.state for rate in self.rates)]

    @property
    def place(self) -> Place:
        return self.maths[0].place

    @property
    def names(self) -> list[str]:
        """What it can be chosen by."""
        return [*(tag for math in self.maths for tag in math.tags), f"L{self.place.line}"]

    def distance(self, math: Math) -> int:
        return max(self.maths[0].start - math.end, math.start - self.maths[-1].end, 0)


class Document:
    """``sizes`` gives the ends of ranges, such as n. ``given`` holds the names that a model file has defined."""

    def __init__(self, maths: list[Math], sizes: Mapping[str, int], given: Context) -> None:
        self.maths, self.given = maths, given
        self.keeps_all = False  # in a model file, every definition counts, used or not
        written = (source(s.items).replace(" ", "") for math in maths for s in math.statements if len(s.items) < 8)
        stated = {
            (match[1], int(match[2])) for text in written if (match := re.fullmatch(r"([nmNMK])=(\d{1,4})", text))
        }
        self.sizes = {name: n for name, n in stated if [other for other, _ in stated].count(name) == 1} | dict(sizes)
        self.systems = self._systems()

    def _ranges(self, n: int) -> dict[str, range | None]:
        """Those in the display, or in the words beside it."""
        found: dict[str, range | None] = {}
        for math in self.maths[max(n - 3, 0) : n + 6]:
            if max(math.start - self.maths[n].end, self.maths[n].start - math.end) < _BESIDE:
                found = index_ranges(math, self.sizes) | found
        return found | index_ranges(self.maths[n], self.sizes)

    def _part(self, n: int) -> System | None:
        math, context = self.maths[n], Context()
        if math.is_typed:
            state = derivative_of(math.written.partition("=")[0])
            return System([math], typed_states=[state]) if state else None
        if not math.trouble and not any(
            SUSPECT.search(left := source(s.sides[0])) or "_{t}" in left for s in math.statements
        ):
            return None
        part = System([math], ranges=self._ranges(n), labels=context.labels)
        try:
            if math.trouble and re.search(r"\\dot|\\partial|d ?t\b|'", math.written):
                raise math.trouble
            part.rates = rates_in(math, context, part.ranges)
        except InputError as error:
            part.trouble = error
        return part if part.rates or part.trouble else None

    def _systems(self) -> list[System]:
        parts = [(n, part) for n in range(len(self.maths)) if (part := self._part(n))]
        parts = [(n, part) for n, part in parts if part.maths[0].is_display] or parts
        found, last = list[System](), 0
        for n, part in parts:
            between = "".join(math.lead for math in self.maths[last + 1 : n + 1])
            if found and _belongs(part, found[-1], between):
                system = found[-1]
                system.maths += part.maths
                system.rates += part.rates
                system.typed_states += part.typed_states
                system.ranges, system.labels = system.ranges | part.ranges, system.labels | part.labels
                system.trouble = system.trouble or part.trouble
            else:
                found.append(part)
            last = n
        whole = [s for s in found if len(s.states) > 1 or (s.trouble and len(s.maths[0].statements) > 1)] or found
        self.loose = [part for part in found if not any(part is system for system in whole)]  # single equations
        return whole

    def context(self, system: System) -> Context:
        written = " ".join(math.written for math in system.maths)
        return Context(
            states={*system.states, *self.given.states},
            functions=set(self.given.functions),
            defined=set(self.given.defined),
            sizes=self.sizes,
            usual_range=next(iter(system.ranges.values()), None),
            is_partial=bool(re.search(r"\\partial|∂|\\nabla|xx", written)) or any(r.by_subscript for r in system.rates),
            age=next((rate.age for rate in system.rates if rate.age), ""),
            labels=set(system.labels),
        )

    def namings(self, system: System) -> list[Naming]:
        """The nearest first, and those that follow before those that precede."""
        context = Context(labels=set(system.labels))
        maths = sorted(self.maths, key=lambda m: system.distance(m) * (3 if m.start < system.maths[0].start else 1))
        order = {id(math): n for n, math in enumerate(self.maths)}
        ranges = (system.ranges | (self._ranges(order[id(m)]) if system.distance(m) < _NEAR else {}) for m in maths)
        return [naming for math, own in zip(maths, ranges, strict=True) for naming in namings_in(math, context, own)]

    def is_near(self, system: System, math: Math) -> bool:
        """With no other system, heading or lemma between them: what follows those is a result, and no definition."""
        if self.is_small or not system.distance(math):
            return True
        if system.distance(math) >= _NEAR:
            return False
        low, high = sorted((math.start, system.maths[0].start))
        others = {id(m) for other in self.systems if other is not system for m in other.maths}
        between = (m for m in self.maths if low < m.start <= high and (system.distance(m) or m is system.maths[0]))
        return id(math) not in others and not any(id(m) in others or _BREAK.search(m.lead) for m in between)

    @property
    def is_small(self) -> bool:
        """A system pasted alone, and no paper."""
        return len(self.maths) < 12 and len(self.systems) == 1


def _mentions(system: System, states: list[str]) -> bool:
    context = Context(states={*system.states, *states})
    with suppress(InputError):
        lines = [math.written for math in system.maths if math.is_typed]
        lines += [equation(rate, context).string for rate in system.rates]
        return any(names_in(line.partition("=")[2]) & set(states) for line in lines)
    return False


def _belongs(part: System, system: System, between: str) -> bool:
    """Whether a display goes on with the system before it."""
    gap = system.distance(part.maths[0])
    if set(part.states) & set(system.states) or _BREAK.search(between) or gap >= _NEAR:
        return False
    if len(between) < _FEW_WORDS and gap < _BESIDE:
        return True
    is_needed = len(part.states) <= len(system.states) + 2 and _mentions(system, part.states)
    return is_needed or (gap < _BESIDE and (_mentions(part, system.states) or bool(part.trouble)))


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
            if rate.state in remarks:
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
            if re.fullmatch(_NUMBER, body := self.body(naming, -1)) and not is_cut and naming.name not in values:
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
        statements = (
            s
            for math in self.document.maths
            if draft.functions and self.document.is_near(self.system, math)
            for s in math.statements
        )
        for statement in (
            s
            for s in statements
            if id(s) not in self.used and s.relations and set(s.relations) <= {"=", "<", ">", "<=", ">="}
        ):
            trial = Context(states=context.states, functions=context.functions, is_partial=context.is_partial)
            with suppress(InputError):
                sides = [typed(side, trial, statement) for side in statement.sides]
                relation = sides[0] + "".join(
                    f" {op} {side}" for op, side in zip(statement.relations, sides[1:], strict=True)
                )
                free = names_in(relation) - (context.known - context.states - context.defined)
                if names_in(relation) & set(draft.functions) and len(free) < 2 and not trial.called:
                    draft.assume.append(Text(re.sub(rf"\b{min(free, default='u')}\b", "u", relation), statement.place))
                    self.used.add(id(statement))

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
        draft.unread += _boundary(self.document, self.system)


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
