"""Names, with their scripts and accents, and what is known of them while a formula is read."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from symepi.errors import InputError, Place
from symepi.model.names import GREEK
from symepi.model.prose import Notice
from symepi.readers import limits
from symepi.readers.latex.items import ACCENTS, GROUP, WORDS, Item, source

if TYPE_CHECKING:
    from symepi.readers.latex.formula import Parser

_MARKS = {"*": "star", "\\infty": "infty", "+": "plus", "-": "minus", "\\circ": "0", "\\dagger": "dagger", "'": "prime"}


@dataclass
class Context:
    """``own`` is the state whose equation is read, "" elsewhere, and ``None`` while left sides are looked through."""

    states: set[str] = field(default_factory=set)
    functions: set[str] = field(default_factory=set)
    defined: set[str] = field(default_factory=set)
    known: set[str] = field(default_factory=set)
    sizes: dict[str, int] = field(default_factory=dict)
    indices: dict[str, int] = field(default_factory=dict)
    usual_range: range | None = None
    own: str | None = ""
    is_partial: bool = False
    age: str = ""
    ages: tuple[str, str] | None = None
    dummy: str = ""  # the variable of the integral in hand
    notices: list[Notice] = field(default_factory=list)
    varying: dict[str, tuple[str, Place]] = field(default_factory=dict)  # parameters written as beta(t)
    called: dict[str, tuple[int, Place]] = field(default_factory=dict)  # functions that nothing declares
    labels: set[str] = field(default_factory=set)  # superscripts that the states carry
    summed: set[str] = field(default_factory=set)  # the indices of sums
    spellings: dict[str, str] = field(default_factory=dict)
    budget: int = limits.EXPANSION

    @property
    def coordinates(self) -> set[str]:
        names = {
            "t",
            *(("x", "y") if self.is_partial or self.own is None else ()),
            self.age or "a" * (self.own is None),
            self.dummy,
        }
        return {name for name in names if name not in self.states}

    def is_variable(self, name: str) -> bool:
        """Alone in brackets, it is an argument."""
        return name in self.states or name in self.defined

    def spend(self, amount: int, place: Place) -> None:
        self.budget -= amount
        if self.budget < 0:
            raise InputError("the sums and indices expand past the limit", "Take a shorter range for the index.", place)


@dataclass(frozen=True)
class Name:
    word: str
    primes: int = 0
    is_dot: bool = False
    exponent: Sequence[Item] | None = None


def is_letter(text: str) -> bool:
    return text[1:] in GREEK if text.startswith("\\") else text.isascii() and text.isalnum() and text[0].isalpha()


def letters(items: Sequence[Item], start: int) -> str:
    """The run of single letters from here, with no space between them."""
    run = ""
    for item in items[start : start + 30]:
        if len(item.text) != 1 or not is_letter(item.text) or (run and item.is_spaced):
            break
        run += item.text
    return run


def script(items: Sequence[Item], context: Context) -> str:
    """``1,M`` is ``1M``, and ``V-NV`` is ``V_NV``. An index takes its value."""
    written = source(items).replace(" ", "")
    if (shifted := re.fullmatch(r"(\w)([-+]\d+)", written)) and shifted[1] in context.indices:
        return str(context.indices[shifted[1]] + int(shifted[2]))
    pieces = []
    for n, item in enumerate(items):
        text = item.text
        if text in context.indices:
            is_long = max(context.usual_range or [0]) > 9 or max(context.indices.values()) > 9
            pieces.append("_" * (is_long and n > 0 and items[n - 1].text != "-") + str(context.indices[text]))
        elif text in (GROUP, WORDS):
            pieces.append(script(item.inside, context) if item.inside else re.sub(r"\W", "", item.words))
        elif text in ("-", "\\to", "/") and 0 < n < len(items) - 1:
            pieces.append("_")
        elif text in _MARKS or is_letter(text) or text.isdecimal() or text in ("\\max", "\\min"):
            pieces.append(_MARKS.get(text, text.lstrip("\\")))
        elif text not in (",", "(", ")", "_", "."):
            raise InputError(
                f"the script {source(items)} cannot be read as part of a name", "Use letters and digits.", item.place
            )
    return "".join(pieces)


def _stem(parser: Parser) -> str:
    """Several letters are one name only where a state, or a Greek letter without its backslash, says so."""
    context, run = parser.context, letters(parser.items, parser.at)
    if context.own is None and len(run) > 1 and parser.at == 0:
        parser.at += len(run)
        return run
    for n in range(len(run), 1, -1):
        word = run[:n]
        is_stem = word in context.known or word in context.states or word in context.defined
        if is_stem or (
            n == len(run) and (word in GREEK or (parser.peek(n) == "_" and _with_script(parser, n) in context.states))
        ):
            parser.at += n
            if word in GREEK or all(letter in context.states for letter in word):
                parser.notice("{} is read as one name, not as the product {}.", word, "*".join(word))
            return word
    if re.search("[a-z]{4}|^(?=[a-z]{3}$).+[aeiou]", run) and context.own is not None and not _is_inside_a_run(parser):
        parser.at += 1
        parser.notice("{} is read as a product of letters. For one name, write {}.", run, f"\\mathrm{{{run}}}")
        parser.at -= 1
    if (parser.peek(), parser.peek(1)) == ("R", "0"):
        parser.at += 2
        return "R0"
    stem = parser.take().text.lstrip("\\")
    if len(stem) > 1 and set(stem) <= context.states and not context.is_variable(stem):
        parser.notice("{} is read as one name, not as the product {}.", stem, "*".join(stem))
    while is_letter(stem) and parser.peek().isdecimal() and not parser.items[parser.at].is_spaced:
        stem += parser.take().text  # I1: a factor that is a number comes first
    return stem


def _is_inside_a_run(parser: Parser) -> bool:
    return parser.at > 0 and len(letters(parser.items, parser.at - 1)) > 1


def _with_script(parser: Parser, count: int) -> str:
    return f"{letters(parser.items, parser.at)}_{script(parser.items[parser.at + count + 1].inside, parser.context)}"


def _is_label(word: str, items: Sequence[Item], parser: Parser) -> bool:
    """Whether a superscript is part of the name, and no power."""
    context, texts = parser.context, [item.text for item in items]
    plain = all(is_letter(text) or text.isdecimal() or text == "," for text in texts)
    if all(text in _MARKS for text in texts) or (texts[0] == "0" and plain) or texts[0] in (WORDS, "\\max", "\\min"):
        return True
    if texts == ["1"]:
        raise parser.error(f"in {word}^1 the 1 may be a label or a power", "Write labels as subscripts.")
    if word == "e" or not (plain or (texts[0], texts[-1], len(texts)) == ("(", ")", 3)):
        return False
    label = script(items, context)
    if texts[0] == "(" or any(f"{word}_{label}" in names for names in (context.states, context.known, context.defined)):
        return True
    if context.own is None and (not label.isdecimal() or texts[0] in context.indices):
        context.labels.add(source(items))
    if source(items) in context.labels or any(len(text) > 1 and text[0] != "\\" for text in texts):
        return True
    if any(map(is_letter, texts)) and not context.is_variable(word):
        parser.notice(
            "{} is read as a power. If {} is a label, write it as a subscript.", f"{word}^{source(items)}", label
        )
    return False


def read_name(parser: Parser) -> Name:
    context, accents = parser.context, []
    while parser.peek()[1:] in ACCENTS:  # \hat{N}_c and \hat{N_c} are one name
        accents.append(ACCENTS[parser.take().text[1:]])
        inside = parser.take().inside
        probe = parser.of(inside)
        if (
            not inside
            or not (is_letter(inside[0].text) or inside[0].text[1:] in ACCENTS)
            or (read_name(probe) and probe.peek() not in ("", "("))
        ):
            raise parser.error("an accent stands over more than one name", "Give that formula a name of its own.")
        parser.items = [*parser.items[: parser.at], *inside, *parser.items[parser.at :]]
    if "ddot" in accents:
        raise parser.error("a second derivative in time is not supported", "Write it as two equations.")
    word, primes, raised, written = _stem(parser), 0, [], ""
    while parser.peek() in ("_", "^", "'"):
        mark = parser.take().text
        inside = () if mark == "'" else parser.take().inside
        if mark == "_":
            word, written = f"{word}_{script(inside, context)}".rstrip("_"), source(inside)
        elif all(item.text == "'" for item in inside):
            primes += len(inside) or mark == "'"
        else:
            raised.append(inside)
    if re.fullmatch(r"\d+(,\d+)+", written) and context.spellings.setdefault(word, written) != written:
        raise parser.error(f"the subscripts {written} and {context.spellings[word]} both give {word}", "Rename one.")
    exponent = None
    for inside in raised:
        if _is_label(word, inside, parser):
            word += "_" + script(inside, context)
        elif exponent is None:
            exponent = inside
        else:
            raise parser.error(f"{word} has two superscripts", "Put brackets round the first power.")
    word = "_".join([word, *(accent for accent in accents[::-1] if accent != "dot")])
    stem, _, last = word.rpartition("_")
    if f"{stem}_{context.sizes.get(last)}" in context.states and word not in context.states:
        word = f"{stem}_{context.sizes[last]}"
    if re.match(r"t ?-", written) and context.is_variable(word.partition("_")[0]) and word not in context.states:
        raise parser.error(f"the subscript {written} is a delay", "Models with delays are not supported.")
    if context.is_variable(stem) and not context.is_variable(word) and word not in context.known:
        if last in ("x", "y", "yy") and context.is_partial:
            raise parser.error(
                f"{word} may be a derivative in space", "Advection is not supported; write \\Delta for diffusion."
            )
        if last == "xx":
            return Name(f"laplacian({stem})")
        if last == "t":
            parser.notice("{} is read as {} at time t, not as another name.", word, stem)
            word = stem
    return Name(word, primes, "dot" in accents, exponent)
