"""The disease-free state, F, V and R0 that a manuscript states for one of its systems."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from symepi.errors import InputError
from symepi.model.prose import Notice, listed, say
from symepi.model.text import Text
from symepi.readers.draft import names_in
from symepi.readers.latex.displays import split
from symepi.readers.latex.equations import Naming, typed
from symepi.readers.latex.formula import bracketed
from symepi.readers.latex.items import CELL, MATRIX, ROW, Item, source
from symepi.readers.latex.names import Context
from symepi.readers.latex.prose import is_cut_short, is_supposed
from symepi.readers.latex.reading import Reading

_REPRODUCTION = re.compile(r"R_?0\w*|R_(c|e|v|C|E|V|eff)")
_DISEASE_FREE = re.compile(r"(disease|infection|virus|parasite)[- ]+free|DFE", re.I)
# Whether a statement at this place, with these names, is about the system in hand and not about another.
Owns = Callable[[Naming, set[str]], bool]


def matrix_rows(matrix: Item) -> list[list[list[Item]]]:
    rows = (row for row in split(matrix.inside, ROW) if source(row))
    return [split(row, CELL) for row in rows]


class _Claims:
    def __init__(self, reading: Reading, owns: Owns) -> None:
        self.reading, self.owns, self.draft, self.context = reading, owns, reading.draft, reading.context
        start = reading.system.maths[0].start
        self.later = sorted((n for n in reading.namings if n.math.start > start), key=lambda n: n.math.start)
        self.lets: dict[str, Text] = {}

    def unread(self, naming: Naming, template: str, *parts: object) -> None:
        self.draft.unread.append(Notice(say(template, *parts), naming.statement.place))

    def formula(
        self, items: list[Item], naming: Naming, lets: dict[str, Text], names: set[str], within: tuple[str, ...] = ()
    ) -> str:
        """Adds to ``lets`` the abbreviations that it needs, and to ``names`` all else that it mentions."""
        context = self.context
        found = typed(items, context, naming.statement)
        if "integral(" in found:
            raise InputError("it holds an integral")
        for name in sorted(names_in(found) - context.known - set(lets) - set(within)):
            # The one nearest to the formula, since papers use k_1 again for another model.
            options = [
                n
                for n in self.reading.namings
                if n.name == name and not n.arguments and n.statement is not naming.statement
            ]
            options = [n for n in options if not re.fullmatch(r"[\d.]+", source(n.bodies[0])) and len(within) < 20]
            stem = re.sub(r"_(0\w?|star|dfe)$|(?<=\w)_?0$", "", name)
            if options:
                nearest = min(options, key=lambda n: abs(n.math.start - naming.math.start))
                lets[name] = Text(
                    self.formula(nearest.bodies[-1], nearest, lets, names, (*within, name)), nearest.statement.place
                )
            elif stem != name and context.is_variable(stem):
                found = re.sub(rf"\b{name}\b", f"dfe({stem})", found)
                names.add(stem)
            else:
                names.add(name)
        if loop := names_in(found) & set(within):
            raise InputError(f"{min(loop)} is defined by itself")
        names |= names_in(found) & context.known
        return found

    def read(self, naming: Naming, parts: list[list[Item]], what: str) -> list[Text] | None:
        """``None`` if it is about another system, or cannot be read."""
        context, lets, names = self.context, dict(self.lets), set[str]()
        context.notices, context.called = [], {}
        try:
            texts = [
                Text(self.formula(part, naming, lets, names), part[0].place if part else naming.statement.place)
                for part in parts
            ]
        except InputError as error:
            if self.owns(naming, set()):
                self.unread(naming, "{} was not read, since {}.", what, error.cause)
            return None
        if not self.owns(naming, names):
            return None
        doubts = [str(notice.message) for notice in context.notices if "above the line" in str(notice.message)]
        if doubts or is_supposed(naming.math) or is_cut_short(naming.math):
            self.unread(
                naming,
                "{} was not taken. {}",
                what,
                doubts[0] if doubts else "The words round it suppose it, or go on with it.",
            )
            return None
        if unknown := sorted(names - context.known):
            self.unread(naming, "{} was not taken, since the system has no {}.", what, listed(unknown, "or"))
            return None
        self.lets = lets
        self.draft.notices += context.notices
        return texts

    def add(self, kind: str, naming: Naming, body: Any) -> None:
        count = sum(kind in claim for claim in self.draft.claims)
        where = f"Eq. ({naming.math.tags[0]}), " * bool(naming.math.tags) if naming.math.tags else ""
        place = naming.statement.place
        self.draft.claims.append(
            {"id": Text(kind + f"-{count + 1}" * bool(count), place), "at": f"{where}line {place.line}", kind: body}
        )

    def disease_free(self) -> None:
        states = [s for s in self.reading.system.states if s in self.context.states]
        maths = self.reading.document.maths
        for naming in self.later:
            tuples = [
                split(b[1:-1], ",") for b in naming.bodies if len(b) > 2 and (b[0].text, b[-1].text) == ("(", ")")
            ]
            n = next(k for k, math in enumerate(maths) if math is naming.math)
            is_named = re.search(r"_0|_?DFE|_f$", naming.name) and naming.name.split("_")[0] in (
                "E",
                "P",
                "pi",
                "Q",
                "X",
                "varepsilon",
                "epsilon",
                "xi",
            )
            said = "".join(math.lead for math in maths[max(n - 2, 0) : n + 1])[-250:]
            if (
                not tuples
                or len(tuples[-1]) != len(states)
                or not (is_named or _DISEASE_FREE.search(said))
                or "0" not in map(source, tuples[-1])
            ):
                continue
            if re.search("trivial|extinct", naming.math.lead[-60:]):
                continue
            if texts := self.read(naming, tuples[-1], "The disease-free state"):
                order = self._order(naming, states)
                self.add(
                    "dfe",
                    naming,
                    {s: text for s, text in zip(order or states, texts, strict=True) if text.string != "0"},
                )
                self.draft.is_order_assumed = not order
                return

    def _order(self, naming: Naming, states: list[str]) -> list[str] | None:
        """That of the nearest tuple of the states' names."""
        for other in sorted(self.reading.namings, key=lambda n: abs(n.math.start - naming.math.start)):
            for body in (b for b in other.bodies if len(b) > 2 and (b[0].text, b[-1].text) == ("(", ")")):
                with suppress(InputError):
                    names = (
                        typed(part, Context(states=self.context.states), other.statement)
                        for part in split(body[1:-1], ",")
                    )
                    if sorted(
                        heads := [n if n in states else re.sub(r"_(0\w?|star)$", "", n) for n in names]
                    ) == sorted(states):
                        return heads
        return None

    def matrices(self) -> None:
        for kind in "FV":
            for naming in (n for n in self.later if n.name == kind and not n.arguments):
                matrix = next((b[0] for b in naming.bodies[::-1] if len(b) == 1 and b[0].text == MATRIX), None)
                rows = matrix_rows(matrix) if matrix else []
                is_square = rows and all(len(row) == len(rows) for row in rows)
                if is_square and (texts := self.read(naming, [cell for row in rows for cell in row], kind)):
                    self.add(kind, naming, [texts[i : i + len(rows)] for i in range(0, len(texts), len(rows))])
                    break

    def reproduction(self) -> None:
        found: dict[str, tuple[Naming, list[Text]]] = {}
        for naming in (
            n
            for n in self.later
            if _REPRODUCTION.fullmatch(n.name) and not n.arguments and n.name not in self.context.known
        ):
            bodies = [b for b in naming.bodies if not re.fullmatch(r"[\d.]+|\\rho ?\(.*\)|R\(0\)", source(b))]
            if naming.name not in found and (
                texts := [t for b in bodies for t in self.read(naming, [b], naming.name) or ()]
            ):
                found[naming.name] = naming, texts
        # A number that another is made of is one part of it. Of two that stand alone, either may be this system's.
        parts = {name for _, texts in found.values() for text in texts for name in names_in(text.string)}
        whole = [pair for name, pair in found.items() if name not in parts]
        for naming, texts in whole:
            if len(whole) > 1:
                self.unread(
                    naming,
                    "{} = {} was not taken: the text has several reproduction numbers.",
                    naming.name,
                    bracketed(texts[0].string),
                )
            for text in texts if len(whole) == 1 else ():
                self.add("r0", naming, text)


def add_claims(reading: Reading, owns: Owns) -> None:
    claims = _Claims(reading, owns)
    claims.disease_free()
    claims.matrices()
    claims.reproduction()
    reading.draft.lets = [Text(f"{name} = {text.string}", text.place) for name, text in claims.lets.items()]
