"""The mathematics of a document, cut into statements, each with its line."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from symepi.errors import InputError, Place
from symepi.model.prose import Notice
from symepi.readers.latex.items import CELL, GAP, ROW, TAG, WORDS, Item, Undresser, source
from symepi.readers.latex.names import is_letter
from symepi.readers.latex.tokens import PARAGRAPH, Token, joined

RELATIONS = (
    "=",
    "<",
    ">",
    "<=",
    ">=",
    "!=",
    "\\in",
    "\\approx",
    "\\sim",
    "\\to",
    "\\subset",
    "\\Rightarrow",
    "\\implies",
)
_ENVIRONMENT = re.compile(
    r"\{((?:equation|align|aligned|alignat|flalign|gather|gathered|multline|eqnarray|IEEEeqnarray|displaymath|math|"
    r"dmath|empheq|split|array|[dr]?cases|(?:sub)?numcases)\*?)\}"
)
_DELIMITERS = {"$$": "$$", "$": "$", "\\[": "\\]", "\\(": "\\)"}
_OPERATORS = ("+", "-", "*", "/", "=")
_NUMBERED = r"\( ?((?:[A-Z]\.?)?\d+(?:\.\d+)*[a-z]?) ?\)"
_NAME = r"(?:[A-Za-z]|\\[a-z]+ ?)(?:[_^]\{[^=]*\})*"
_HEAD = re.compile(
    rf"(?:\\dot ?\{{[^=]*\}}(?:_\{{[^=]*\}})?|\\frac "
    rf"?\{{(?:d|\\partial)[^=]+\}}\{{(?:d|\\partial ?)t\}}|{_NAME}')(?:\(t\))?|{_NAME}\(0\)"
)
_BARE = re.compile(
    r"\s*(?:\\[dt]?frac ?\{ ?(?:d|\\partial|\\mathrm)|\\dot|\\partial|[d∂] ?\w+(?:\(t\))? ?/ ?[d∂] ?t|\w+')[^=]{0,40}="
)


@dataclass
class Statement:
    """``after`` holds what followed it in its row and is no relation: a domain, a comment, or the rest of a list."""

    items: list[Item]
    after: list[Item] = field(default_factory=list)

    @property
    def place(self) -> Place:
        return self.items[0].place

    @property
    def cuts(self) -> list[int]:
        return [n for n, depth in enumerate(depths(self.items)) if not depth and self.items[n].text in RELATIONS]

    @property
    def relations(self) -> list[str]:
        return [self.items[n].text for n in self.cuts]

    @property
    def sides(self) -> list[list[Item]]:
        return [self.items[a + 1 : b] for a, b in pairwise([-1, *self.cuts, len(self.items)])]


@dataclass(eq=False)
class Math:
    """``start`` and ``end`` count tokens. ``lead`` is the prose before it. One that cannot be cut has a ``trouble``."""

    place: Place
    is_display: bool
    start: int
    end: int
    lead: str
    written: str
    statements: list[Statement] = field(default_factory=list)
    tags: list[str] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    trouble: InputError | None = None
    is_typed: bool = False
    sentence: str = ""  # the words before it, back to the last full stop
    trail: str = ""  # the words after it


def depths(items: Sequence[Item]) -> Iterator[int]:
    depth = 0
    for item in items:
        depth = max(depth - (item.text in (")", "]", "\\}")), 0)
        yield depth
        depth += item.text in ("(", "[", "\\{")


def split(items: Sequence[Item], *marks: str) -> list[list[Item]]:
    parts: list[list[Item]] = [[]]
    for item, depth in zip(items, depths(items), strict=True):
        parts.append([]) if item.text in marks and not depth else parts[-1].append(item)
    return parts


def _clauses(items: Sequence[Item]) -> Iterator[tuple[list[Item], list[Item]]]:
    """Each stretch between separators, with the separators before it. A bracket may span rows, but no =."""
    marks, clause, depth = list[Item](), list[Item](), 0
    for n, item in enumerate(items):
        if item.text == ROW and depth and any(i.text == "=" for i in _row_from(items, n + 1)):
            depth = 0
        is_decimal = (
            item.text == "." and n + 1 < len(items) and items[n + 1].text.isdecimal() and not items[n + 1].is_spaced
        )
        is_product = item.text == "." and clause and clause[-1].text == "\\nabla"
        if item.text == "." and _is_between_factors(items, n):
            item = replace(item, text="*")
        if (
            not depth
            and item.text in (ROW, GAP, WORDS, ",", ";", ".", "\\forall")
            and not is_decimal
            and not is_product
        ):
            if clause:
                yield marks, clause
                marks, clause = [], []
            marks.append(item)
        elif item.text not in (ROW, GAP, CELL) and (depth or item.text != "\\}"):
            clause.append(item)
            depth += (item.text in ("(", "[", "\\{")) - (item.text in (")", "]", "\\}") and depth > 0)
    yield marks, clause


def _is_between_factors(items: Sequence[Item], n: int) -> bool:
    """As in ``\\beta.S.I``."""
    return (
        0 < n < len(items) - 1
        and not items[n + 1].is_spaced
        and is_letter(items[n + 1].text)
        and items[n - 1].text != "\\nabla"
    )


def _row_from(items: Sequence[Item], start: int) -> Iterator[Item]:
    for n in range(start, len(items)):
        if items[n].text == ROW:
            return
        yield items[n]


def cut(math: Math, tokens: list[Token]) -> None:
    undress = Undresser(math.notices)
    items = undress(tokens)
    math.tags += [item.words for item in items if item.text == TAG]
    found, is_open = math.statements, False  # whether the last statement may still go on
    for marks, clause in _clauses([item for item in items if item.text != TAG]):
        kinds = {mark.text for mark in marks}
        is_apart = (
            any(mark.words == " " for mark in marks) and bool(found) and found[-1].items[-1].text not in _OPERATORS
        )
        if number := re.fullmatch(_NUMBERED + r"|(\d+\.\d+)" * is_apart, source(clause)):
            math.tags.append(number[number.lastindex or 1])
            continue
        if is_apart and re.fullmatch(r"\([A-Za-z]{4,}\)", source(clause)):  # a label in words
            continue
        hangs = (
            bool(found and clause)
            and is_open
            and (found[-1].items[-1].text in _OPERATORS or clause[0].text in RELATIONS)
        )
        has_relation = any(item.text in RELATIONS for item in clause)
        goes_on = is_open and bool(clause) and (clause[0].text in _OPERATORS or kinds <= {GAP})
        if (
            hangs
            or (goes_on and (not has_relation or (clause[0].text in "+-" and not kinds & {",", ";", "."})))
            or (is_open and kinds <= {GAP} and not found[-1].cuts)
        ):
            repeated = bool(clause) and clause[0].text == found[-1].items[-1].text and ROW in kinds
            found[-1].items += clause[repeated:]
            continue
        if found:
            found[-1].after += [mark for mark in marks if mark.text in (WORDS, ",", ROW)]
        if has_relation or not found:
            found += [Statement(clause)] * bool(clause)
            is_open = bool(found)
        elif clause:
            found[-1].after += clause
            is_open = False
    for statement in found:
        tail = re.search(_NUMBERED + "$", source(statement.items[-8:]))
        if tail and tail[1] != "0" and math.is_display and statement.items[-len(tail[0].replace(" ", ""))].is_spaced:
            math.tags.append(tail[1])
            del statement.items[-len(tail[0].replace(" ", "")) :]
        while statement.items and statement.items[-1].text == "\\dots" and tail:  # dots that lead to the number
            statement.items.pop()
    math.statements = [part for statement in found if statement.items for part in _side_by_side(statement)]


def _side_by_side(statement: Statement) -> Iterator[Statement]:
    """Equations that only a column or a space keeps apart: the next left side ends what looks like a right one."""
    items, start = statement.items, 0
    for opening, closing in pairwise(statement.cuts):
        heads = (n for n in range(max(opening + 2, closing - 12), closing) if _HEAD.fullmatch(source(items[n:closing])))
        if (n := next(heads, None)) and items[n].is_spaced and items[n - 1].text not in (*_OPERATORS, "_", "^"):
            yield Statement(items[start:n])
            start = n
    yield Statement(items[start:], statement.after)


def _end(tokens: list[Token], start: int) -> tuple[int, int, int] | None:
    """Where the content of mathematics that opens here starts and stops, and where the mathematics ends."""
    text = tokens[start].text
    if text == "\\begin" and (name := _ENVIRONMENT.match(joined(tokens[start + 1 : start + 20]))):
        depth = 0
        for n in range(start, len(tokens)):
            if tokens[n].text in ("\\begin", "\\end") and joined(tokens[n + 1 : n + 1 + len(name[0])]) == name[0]:
                depth += 1 if tokens[n].text == "\\begin" else -1
                if not depth:
                    return start, n, n + len(name[0]) + 1
        raise InputError(f"this {name[1]} is never ended", f"Add \\end{name[0]}.", tokens[start].place)
    if text in _DELIMITERS:
        for n in range(start + 1, len(tokens)):
            if tokens[n].text == _DELIMITERS[text] or (text, tokens[n].text) == ("$", "$$"):
                return start + 1, n, n + 1
            if tokens[n].text == PARAGRAPH and text in ("$", "\\("):  # a price, or a slip
                return None
        if text in ("$$", "\\["):
            raise InputError(f"this {text} is never closed", f"Add {_DELIMITERS[text]}.", tokens[start].place)
    return None


def _bare_end(tokens: list[Token], start: int) -> int | None:
    """An equation on a line of its own needs no delimiters. Lines that open with a sign, or follow one, continue it."""
    if (start and tokens[start - 1].text not in ("\n", PARAGRAPH)) or not _BARE.match(
        joined(tokens[start : start + 80]).partition("\n")[0]
    ):
        return None
    for n in range(start, len(tokens)):
        if tokens[n].text in ("$", "$$"):
            return None
        is_continued = re.match(r"\s*&?\s*[-+]", joined(tokens[n + 1 : n + 6])) or joined(tokens[n - 2 : n]).strip()[
            -1:
        ] in ("+", "-", "=")
        if tokens[n].text == PARAGRAPH or (tokens[n].text == "\n" and not is_continued):
            return n
    return len(tokens)


def as_math(tokens: list[Token], place: Place, is_display: bool, start: int = 0, end: int = 0, lead: str = "") -> Math:
    math = Math(place, is_display, start, end, lead, joined(tokens))
    try:
        cut(math, tokens)
    except InputError as error:
        math.trouble = error
    return math


def _goes_on(math: Math, after: Math) -> bool:
    """Whether two pieces of mathematics are one formula, as ``$a = b$ + $c$`` is."""
    between, is_inline = after.lead.replace(PARAGRAPH, "").strip(), not math.is_display and not after.is_display
    if math.is_typed or after.is_typed or not math.statements or not after.statements or math.statements[-1].after:
        return False
    last, first = math.statements[-1], after.statements[0]
    if between:
        return is_inline and between in _OPERATORS and "\n" not in after.lead and PARAGRAPH not in after.lead
    is_joined = last.items[-1].text in _OPERATORS or (
        first.items[0].text in _OPERATORS and (not first.cuts or first.cuts[0] == 0)
    )
    return is_joined or (is_inline and bool(last.cuts) and not first.cuts and after.lead == " ")


def mathematics(tokens: list[Token]) -> list[Math]:
    found, content, n, last = list[Math](), list[Token](), 0, 0
    while n < len(tokens):
        bare = _bare_end(tokens, n)
        if not (span := (n, bare, bare) if bare else _end(tokens, n)):
            n += 1
            continue
        inside, is_display = tokens[span[0] : span[1]], tokens[n].text not in ("$", "\\(")
        math = as_math(inside, tokens[n].place, is_display, n, span[2], joined(tokens[last:n]))
        math.is_typed = bool(bare) and "\\" not in math.written
        if found and len(content) < 5000 and _goes_on(found[-1], math):
            before, inside = found.pop(), [*content, *(t for t in tokens[last:n] if t.text in _OPERATORS), *inside]
            math = as_math(inside, before.place, before.is_display, before.start, span[2], before.lead)
        found.append(math)
        content, n, last = inside, span[2], span[2]
    sentence = ""
    for math, trail in zip(found, [*(m.lead + "$" for m in found[1:]), joined(tokens[last : last + 40])], strict=False):
        math.sentence = re.split(r"(?<!e\.g)(?<!i\.e)[.;]\s|\\par(?=.)(?!\s*$)", sentence + math.lead)[-1][-300:]
        math.sentence, math.trail = re.sub(r"\\[a-z]+(\{\w+\*?\})?", " ", math.sentence), trail[:40]
        sentence = "" if math.is_display or math.written.rstrip().endswith(".") else math.sentence + " "
    return found
