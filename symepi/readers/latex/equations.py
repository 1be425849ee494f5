"""What a statement is: a state's equation, a definition, a value at the start, or none of these."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from symepi.errors import InputError
from symepi.model.prose import Notice, say
from symepi.model.text import Text
from symepi.readers import limits
from symepi.readers.latex.displays import Math, Statement, split
from symepi.readers.latex.formula import DERIVATIVE, Parser, bracketed, summed
from symepi.readers.latex.items import GROUP, ROW, WORDS, Item, source
from symepi.readers.latex.names import Context
from symepi.readers.latex.prose import is_cut_short

_RATE = re.compile(rf"(?:(.+)\*)?{DERIVATIVE}t\((\w+)\)(?:\+{DERIVATIVE}(\w+)\(\2\))?")
# What may be a derivative in time on a left side. If it then cannot be read, that is an error and not a remark.
SUSPECT = re.compile(r"\\d?dot\b|\\partial ?(_\{t\}|t)|[{/] ?d ?(t|\\tau)|^[^()]*'(?!\()|'\(t")


@contextmanager
def looking(context: Context, own: str | None, indices: dict[str, int] | None = None) -> Iterator[None]:
    before = context.own, context.indices
    context.own, context.indices = own, context.indices if indices is None else indices
    try:
        yield
    finally:
        context.own, context.indices = before


def typed(items: Sequence[Item], context: Context, statement: Statement) -> str:
    found = Parser(items, context, statement.place).typed()
    if DERIVATIVE in found:
        raise InputError(
            "a derivative in time stands inside a formula", "Put it alone on the left of its equation.", statement.place
        )
    return found


def _without_slashes(items: list[Item]) -> list[Item]:
    """``dS/dt`` as a fraction."""
    texts = [item.text for item in items]
    for n in range(len(items) - 2):
        if (
            texts[n] == "/"
            and texts[n + 1] in ("d", "\\partial")
            and texts[n + 2] in ("t", "a")
            and texts[n + 1] in texts[:n]
        ):
            start = (
                max(k for k in range(n) if texts[k] == texts[n + 1] and (not k or texts[k - 1] in "+-("))
                if texts[0] in (texts[n + 1], "(")
                else 0
            )
            parts = (Item(GROUP, items[n].place, inside=tuple(part)) for part in (items[start:n], items[n + 1 : n + 3]))
            return _without_slashes([*items[:start], Item("\\frac", items[n].place), *parts, *items[n + 3 :]])
    return items


@dataclass(frozen=True)
class Rate:
    """The equation of a state, for one value of any index. ``age`` is the other variable of its derivative."""

    state: str
    statement: Statement
    math: Math
    indices: dict[str, int]
    age: str = ""
    by_subscript: bool = False


def _left(statement: Statement, context: Context) -> tuple[re.Match[str], str, list[tuple[str, str]]] | None:
    """The derivative, the age, and the other terms."""
    terms = Parser(_without_slashes(statement.sides[0]), context, statement.place).whole()
    rates = [(n, match) for n, (sign, term) in enumerate(terms) if (match := _RATE.fullmatch(term)) and sign == "+"]
    if len(rates) != 1:
        return None
    ((n, match),) = rates
    ageing = [
        term for term in terms if term[0] == "+" and re.fullmatch(rf"{DERIVATIVE}(?!t\()\w+\({match[2]}\)", term[1])
    ]
    others = [term for k, term in enumerate(terms) if k != n and term not in ageing]
    return match, match[3] or (ageing[0][1][1:].partition("(")[0] if ageing else ""), others


def index_ranges(math: Math, sizes: dict[str, int]) -> dict[str, range | None]:
    """From ``i = 1,2,3``, ``i = 1,...,n`` and ``1 <= i <= n``. ``None`` where the end is not known."""
    found: dict[str, range | None] = {}
    for statement in math.statements:
        written = source([*statement.items, *(split(statement.after, ROW, WORDS)[0])]).replace(" ", "").rstrip(",")
        listing = re.fullmatch(r"([ijklm])(?:=|\\in\\\{)(\d+)(?:,\d+)*,?(?:\\dots,?)?(?<=[,s])(\w+)(?:\\\})?", written)
        bounds = re.fullmatch(r"(\d+)<=([ijklm])<=(\w+)", written)
        if parts := (listing and listing.groups()) or (bounds and (bounds[2], bounds[1], bounds[3])):
            high = int(parts[2]) if parts[2].isdecimal() else sizes.get(parts[2])
            found[parts[0]] = None if high is None else range(int(parts[1]), high + 1)
    return found


def rates_in(math: Math, context: Context, ranges: dict[str, range | None]) -> list[Rate]:
    """Raises where something that looks like an equation cannot be read."""
    found = []
    for statement in math.statements:
        left = source(statement.sides[0])
        by_subscript = (
            re.fullmatch(r"(\\?\w+) ?_\{t\}(?:\([xt,]*\))?(-.*)?", left) if set(statement.relations) == {"="} else None
        )
        if by_subscript and re.search(r"\\Delta|\\nabla|xx", source(statement.items)):
            found.append(Rate(by_subscript[1].strip("\\"), statement, math, {}, by_subscript=True))
        if not SUSPECT.search(left) or set(statement.relations) != {"="}:
            continue
        index = next((i for i in ranges if re.search(rf"[_^]\{{[^}}]*{i}", left)), None)
        values = ranges[index] if index else None
        if len(values or ()) > limits.STATES:
            raise InputError(f"the model is past the limit of {limits.STATES} states", "Reduce it.", statement.place)
        for indices in [{index: value} for value in values] if index and values else [{}]:
            with looking(context, None, indices):
                parts = _left(statement, context)
            if not parts:
                raise InputError(
                    f"cannot read the left-hand side {left}", "Put one derivative in time there.", statement.place
                )
            found.append(Rate(parts[0][2], statement, math, indices, parts[1]))
    return found


def _check_rest(statement: Statement) -> None:
    """Whatever follows an equation must be plainly no part of it."""
    for row in split(statement.after, ROW):
        words = next((item.words for item in row if item.text == WORDS), "")
        if re.match(r"(if|when|otherwise|else)\b", words):
            raise InputError(
                "this equation holds under a condition",
                "Write the switch with step(...) in a model file.",
                statement.place,
            )
        is_domain = re.match(r"(in|on|for|with|where|and|at)\b", words)
        if stray := [item for item in (split(row, WORDS)[0] if is_domain else row) if item.text not in (",", WORDS)]:
            remedy = "A row that continues an equation must open with + or -. Decimals take a point."
            raise InputError(f"{source(stray)} may or may not belong to the equation before it", remedy, stray[0].place)


def equation(rate: Rate, context: Context) -> Text:
    statement = rate.statement
    _check_rest(statement)
    if is_cut_short(rate.math):
        raise InputError(
            "the words after this equation seem to go on with it", "Put all of it between the $ signs.", statement.place
        )
    context.spend(len(statement.items), statement.place)
    with looking(context, rate.state, rate.indices):
        first, right, *more = statement.sides
        if rate.by_subscript:
            others, factor = (
                Parser(split(first, "-")[1], context, statement.place).whole() if "-" in source(first) else [],
                None,
            )
            others = [("-", term) for _, term in others]
        else:
            parts = _left(statement, context)
            if not parts or parts[0][2] != rate.state:
                raise InputError(
                    f"cannot read the left-hand side {source(first)}",
                    "Put one derivative in time there.",
                    statement.place,
                )
            others, factor = parts[2], parts[0][1]
        terms = [
            *(("-" if sign == "+" else "+", term) for sign, term in others),
            *Parser(right, context, statement.place).whole(),
        ]
    if DERIVATIVE in (formula := summed(terms)):
        cause = f"the equation of {rate.state} holds another derivative"
        raise InputError(cause, "Solve for each derivative in time. Advection is not supported.", statement.place)
    if more:
        message = "The equation of {} has several right-hand sides. The first is taken, and not {}."
        context.notices.append(Notice(say(message, rate.state, source(more[-1])), statement.place))
    return Text(f"{rate.state}' = " + (f"({formula})/{bracketed(factor)}" if factor else formula), statement.place)


@dataclass(frozen=True)
class Naming:
    """``head`` is a name, or a function with its arguments. ``bodies`` are the other sides of the statement."""

    name: str
    arguments: tuple[str, ...]
    bodies: list[list[Item]]
    statement: Statement
    math: Math
    indices: dict[str, int]

    @property
    def head(self) -> str:
        return f"{self.name}({', '.join(self.arguments)})" if self.arguments else self.name


def namings_in(math: Math, context: Context, ranges: dict[str, range | None]) -> Iterator[Naming]:
    for statement in math.statements:
        sides = statement.sides
        if set(statement.relations) - {"\\approx"} != {"="} or SUSPECT.search(source(sides[0])):
            continue
        is_chain = re.search(r"[(,] ?0 ?[),]", source(sides[0]))  # S_1(0) = S_2(0) = 1 gives both
        for n in range(len(sides) - 1) if is_chain else (0, len(sides) - 1):
            index = next((i for i in ranges if re.search(rf"_\{{[^}}]*{i}", source(sides[n]))), None)
            heads = []
            for indices in [{index: value} for value in ranges[index] or ()] if index and ranges[index] else [{}]:
                try:
                    with looking(context, None, indices):
                        count = len(context.notices)
                        head = re.fullmatch(
                            r"([A-Za-z]\w*)(?:\((\w+(?:, \w+)*)\))?", typed(sides[n], context, statement)
                        )
                        del context.notices[count:]
                except InputError:
                    head = None
                if head:
                    arguments = tuple(head[2].split(", ")) if head[2] else ()
                    heads.append(Naming(head[1], arguments, sides[:n] + sides[n + 1 :], statement, math, indices))
            yield from heads
            if heads and not is_chain:
                break
