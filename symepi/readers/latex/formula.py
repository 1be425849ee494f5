"""One LaTeX formula as typed text. Letters side by side are a product, and a script is one token unless braced."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from symepi.errors import InputError, Place
from symepi.model.prose import Notice, say
from symepi.readers import limits
from symepi.readers.latex.items import ACCENTS, CELL, GAP, MATRIX, Item, source
from symepi.readers.latex.names import Context, Name, is_letter, letters, read_name

_CLOSING = {"(": ")", "[": "]", "\\{": "\\}", "|": "|"}
_FUNCTIONS = ("exp", "log", "ln", "sin", "cos", "tanh", "min", "max", "sqrt", "abs", "step", "dfe", "ee", "dot", "div")
_D = ("d", "\\partial")
_ENDS = ("", "+", "-", ")", "]", "\\}", ",")
_INDEX = "Give the range of the index, as in i = 1,2,3 or n = 3, or write each equation out."
DERIVATIVE = "∂"  # "∂t(S)" stands for a derivative until its equation is taken apart


def _is_simple(typed: str) -> bool:
    """A name, a number, a call or a bracket."""
    opening = re.match(r"[\w.'∂]*\(", typed)
    if not opening:
        return bool(re.fullmatch(r"[\w.]+", typed))
    depth = 0
    for n, character in enumerate(typed):
        depth += (character == "(") - (character == ")")
        if character == ")" and not depth:
            return n == len(typed) - 1
    return False


def bracketed(typed: str) -> str:
    return typed if _is_simple(typed) else f"({typed})"


def summed(terms: Sequence[tuple[str, str]]) -> str:
    return "".join(f" {sign} {term}" if n else sign.strip("+") + term for n, (sign, term) in enumerate(terms))


@dataclass
class Parser:
    items: Sequence[Item]
    context: Context
    place: Place
    depth: int = 0
    at: int = 0
    in_bars: bool = False

    def __post_init__(self) -> None:
        self.items = [item for item in self.items if item.text not in (GAP, CELL)]

    def peek(self, ahead: int = 0) -> str:
        return self.items[self.at + ahead].text if self.at + ahead < len(self.items) else ""

    def take(self) -> Item:
        if self.at >= len(self.items):
            raise self.error("the formula ends too early", "Finish it.")
        self.at += 1
        return self.items[self.at - 1]

    def error(self, cause: str, remedy: str) -> InputError:
        return InputError(
            cause, remedy, self.items[min(self.at, len(self.items) - 1)].place if self.items else self.place
        )

    def notice(self, template: str, *parts: object) -> None:
        self.context.notices.append(Notice(say(template, *parts), self.items[self.at - 1].place))

    def of(self, items: Sequence[Item]) -> Parser:
        return Parser(items, self.context, self.place, self.depth + 1)

    def whole(self) -> list[tuple[str, str]]:
        """The signed terms of all the items."""
        terms = self.terms()
        if self.peek():
            raise self.error(
                f"{source([self.items[self.at]])} cannot stand here", "Check the brackets and the punctuation."
            )
        return terms

    def typed(self) -> str:
        return summed(self.whole())

    def terms(self) -> list[tuple[str, str]]:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise self.error("the formula is nested past the limit", "Flatten it.")
        terms: list[tuple[str, str]] = []
        while not terms or self.peek() in ("+", "-"):
            minuses = 0
            while self.peek() in ("+", "-"):
                minuses += self.take().text == "-"
            terms.append(("+-"[minuses % 2], self.product()))
        self.depth -= 1
        return terms

    def _is_at_end(self) -> bool:
        return self.peek() in _ENDS or (self.in_bars and self.peek() == "|")

    def product(self) -> str:
        typed, last = self.factor(), "*"
        while not self._is_at_end():
            operator = self.take().text if self.peek() in ("*", "/") else ""
            if self.peek() == "*":
                raise self.error("** has no meaning in LaTeX", "Write ^ for a power.")
            sign = self.take().text.strip("+") if operator and self.peek() in ("+", "-") else ""
            factor = self.factor()
            factor = bracketed(sign + factor) if sign or (operator == "/" and "^" not in factor) else factor
            if last == "/" and not operator:
                self.notice("{} is read as a factor above the line; it may be meant below it. Write \\frac.", factor)
            typed, last = f"{typed}{operator or '*'}{factor}", operator
        return typed

    def factor(self) -> str:
        typed = self.atom()
        return f"{bracketed(typed)}^{self.exponent()}" if self.peek() == "^" else typed

    def exponent(self) -> str:
        self.take()
        return bracketed(self.of(self.take().inside).typed())

    def atom(self) -> str:
        text = self.peek()
        if text.isdecimal() or (text == "." and self.peek(1).isdecimal()):
            return self.number()
        if text in _CLOSING:
            return self.brackets()
        if method := {"\\frac": self.fraction, "\\sqrt": self.root, "\\sum": self.series, "\\int": self.integral}.get(
            text
        ):
            self.take()
            return method()
        if typed := self.operator() or self.function():
            return typed
        if is_letter(text) or text[1:] in ACCENTS:
            return self.named()
        if text == "\\dots":
            raise self.error("the dots stand for terms with an index that has no known range", _INDEX)
        if not text:
            raise self.error("the formula ends too early", "Finish it.")
        remedy = (
            "Define it with \\newcommand, or write the formula without it." if text[0] == "\\" else "Check the formula."
        )
        raise self.error(
            f"{'a matrix' if text == MATRIX else source([self.items[self.at]]) or text} cannot be read here", remedy
        )

    def number(self) -> str:
        digits = ""
        while self.peek().isdecimal() or (self.peek() == "." and self.peek(1).isdecimal() and "." not in digits):
            digits += self.take().text
        close = "".join(i.text if not i.is_spaced else " " for i in self.items[self.at : self.at + 6])
        if power := re.match(r"[eE][-+]?\d+", close):
            self.at += len(power[0])
            self.notice("{} is read as one number, not as a product with {}.", digits + power[0], power[0][0])
        return digits + (power[0] if power else "")

    def arguments(self) -> list[str]:
        opening = self.take()
        outside, self.in_bars = self.in_bars, opening.text == "|"
        found = [summed(self.terms())]
        while self.peek() == ",":
            self.take()
            found.append(summed(self.terms()))
        self.in_bars = outside
        if self.peek() != _CLOSING[opening.text]:
            raise InputError(
                f"this {opening.text} is never closed", f"Add its {_CLOSING[opening.text]}.", opening.place
            )
        self.take()
        return found

    def brackets(self) -> str:
        is_bars, found = self.peek() == "|", self.arguments()
        if len(found) > 1:
            raise self.error("a list stands where a formula is expected", "Decimals take a point.")
        if re.fullmatch(rf"({DERIVATIVE}\w+\(\))( \+ {DERIVATIVE}\w+\(\))+", found[0]):  # (d/dt + d/da) S
            return found[0].replace("()", f"({self.factor()})").replace(" + ", "+")
        return f"abs({found[0]})" if is_bars else bracketed(found[0])

    def _derivative(self, variable: str, order: str, operand: Sequence[Item] | None) -> str:
        of = self.of(operand).typed() if operand else "" if self._is_at_end() else self.factor()
        of = of[1:-1] if of.startswith("(") and _is_simple(of) else of
        if variable == "x" and order == "2":
            return f"laplacian({of})"
        if variable == "x" and order == "1":
            return f"div({of})" if "grad(" in of else f"grad({of})"
        if order != "1" or variable in "yz":
            remedy = "Write \\Delta for diffusion in the plane, and a second derivative in time as two equations."
            raise self.error(f"this derivative in {variable} is not supported", remedy)
        return f"{DERIVATIVE}{'t' if variable == 'tau' else variable}({of})"

    def fraction(self) -> str:
        above, below = self.take().inside, self.take().inside
        lower = re.fullmatch(r"(?:d|\\partial) ?\\?(t|tau|a|x|y|z) ?(?:\^\{(\d)\})?", source(below))
        if (
            lower
            and above
            and above[0].text in _D
            and (lower[1] in "t" or self.context.own is None or above[0].text != "d")
        ):
            return self._derivative(lower[1], lower[2] or "1", above[3:] if lower[2] else above[1:])
        top = self.of(above).whole()
        numerator = top[0][1] if len(top) == 1 and top[0][0] == "+" else f"({summed(top)})"
        typed = f"{numerator}/{bracketed(self.of(below).typed())}"
        return f"({typed})" if self.peek() == "^" else typed

    def root(self) -> str:
        degree, inside = self.take().inside, self.of(self.take().inside).typed()
        return f"({bracketed(inside)}^(1/{bracketed(self.of(degree).typed())}))" if degree else f"sqrt({inside})"

    def _scripts(self) -> dict[str, Sequence[Item]]:
        found: dict[str, Sequence[Item]] = {}
        while self.peek() in ("_", "^"):
            mark = self.take().text
            found[mark] = self.take().inside
        return found

    def _values(self, scripts: dict[str, Sequence[Item]]) -> Iterator[tuple[str, int]]:
        below = re.fullmatch(r"(\w)(?:=(\w+?))?(?:,?\1?!=(\w))?", source(scripts.get("_", ())).replace(" ", ""))
        known = self.context.indices | self.context.sizes
        low, high, skipped = (
            known.get(w or "", w) for w in (below and below[2], source(scripts.get("^", ())), below and below[3])
        )
        values = self.context.usual_range
        if str(low).isdecimal() and str(high).isdecimal():
            values = range(int(str(low)), int(str(high)) + 1)
        elif low and high:
            values = None
        if not below or values is None or (skipped and not str(skipped).isdecimal()):
            raise self.error("the index of this sum has no known range", _INDEX)
        self.context.spend(len(values) * len(self.items), self.place)
        return ((below[1], value) for value in values if str(value) != str(skipped))

    def series(self) -> str:
        values, start, outside, terms = list(self._values(self._scripts())), self.at, self.context.indices, []
        if not values:
            raise self.error("this sum has no terms", "Check the limits of its index.")
        self.context.summed.add(values[0][0])
        for index, value in values:
            self.at, self.context.indices = start, outside | {index: value}
            try:
                terms.append(("+", self.product()))
            finally:
                self.context.indices = outside
        return f"({summed(terms)})"

    def integral(self) -> str:
        scripts, context = self._scripts(), self.context
        ends = [
            n
            for n in range(self.at, len(self.items) - 1)
            if self.items[n].text == "d" and is_letter(self.items[n + 1].text)
        ]
        wanted = [n for n in ends if self.items[n + 1].text == "a"] or ends[-1:]
        if not wanted or len(scripts) < 2:
            raise self.error(
                "this integral has no limits or no variable", "Only integrals over age can stand in a model."
            )
        variable, inner = self.items[wanted[0] + 1].text.strip("\\"), self.of(self.items[self.at : wanted[0]])
        self.at = wanted[0] + 2
        low, high = ("a_max" if "\\infty" in source(scripts[m]) else self.of(scripts[m]).typed() for m in "_^")
        if not context.age:
            return f"integral({inner.typed()}, {variable}, {low}, {high})"
        if context.ages not in (None, (low, high)) or re.search(rf"\b({context.age}|t)\b", f"{low} {high}"):
            raise self.error(
                "this integral is not over the whole range of ages",
                "Write a part of it with step(...) in a model file.",
            )
        context.ages, outside = (low, high), context.dummy
        context.dummy = variable
        try:
            typed = inner.typed()
        finally:
            context.dummy = outside
        if variable != context.age and re.search(rf"\b{context.age}\b", typed):
            raise self.error("this integral depends on two ages", "Write its kernel as a sum of products.")
        return "integral(" + re.sub(rf"\b{variable}\b", context.age, typed) + ")"

    def operator(self) -> str:
        """A derivative by its sign."""
        text, context = self.peek(), self.context
        if text == "\\partial":
            self.take()
            scripts = self._scripts()
            word = source(scripts.get("_", ())).replace("\\", "")
            if not re.fullmatch(r"t|tau|a|x|xx|yy?", word):
                raise self.error(
                    "this derivative cannot be read", "Write \\partial_t S or \\frac{\\partial S}{\\partial t}."
                )
            return self._derivative(
                word[0] if word in ("xx", "yy") else word,
                "2" if word in ("xx", "yy") else source(scripts.get("^", ())) or "1",
                None,
            )
        if text == "\\nabla":
            self.take()
            scripts = self._scripts()
            is_divergence = self.peek() in ("*", ".") and bool(self.take())
            of = self.factor()
            name = (
                "laplacian"
                if source(scripts.get("^", ())) == "2"
                else "div"
                if is_divergence or "grad(" in of
                else "grad"
            )
            return name + (of if of.startswith("(") else f"({of})")
        if text == "\\Delta" and (self.peek(1) != "_" or source(self.items[self.at + 2].inside) == "x"):
            start, self.at = self.at, self.at + (3 if self.peek(1) == "_" else 1)
            of = "" if self._is_at_end() or self.peek() in "*/^" else self.factor()
            if (
                context.own is None
                or of.strip("()") == context.own
                or (context.is_partial and set(re.findall(r"\w+", of)) & context.states)
            ):
                if of and not context.is_partial and context.own:
                    self.notice("Delta {} is read as diffusion. If Delta is a rate, write \\Delta \\cdot {}.", of, of)
                if of:
                    return f"laplacian({of})"
            self.at = start
        return ""

    def function(self) -> str:
        word = self.peek().lstrip("\\")
        count = 1
        if word not in _FUNCTIONS:
            word = letters(self.items, self.at)
            count = len(word)
            if word not in _FUNCTIONS or self.peek(count) not in _CLOSING or word in self.context.states:
                return ""
        elif self.peek()[1:] in ACCENTS:
            return ""
        self.at += count
        power = self.exponent() if self.peek() == "^" else ""
        if self.peek() in _CLOSING:
            arguments = self.arguments()
        else:
            arguments = [self.factor()]
            while not self._is_at_end() and self.peek() not in "*/" and self.peek().lstrip("\\") not in _FUNCTIONS:
                arguments[0] += "*" + self.factor()
            if "*" in arguments[0] and not arguments[0].endswith("*t"):
                self.notice(
                    "All of {} is read as the argument of {}. Put brackets if less is meant.", arguments[0], word
                )
        return f"{word}({', '.join(arguments)})" + f"^{power}" * bool(power)

    def named(self) -> str:
        name, context = read_name(self), self.context
        typed = self._called(name)
        if name.exponent is None:
            return typed
        exponent = self.of(name.exponent).typed()
        if typed == "e" and not exponent.isdecimal() and "e" not in context.states:
            return f"exp({exponent})"
        return f"{typed}^{bracketed(exponent)}"

    def _called(self, name: Name) -> str:
        """``S(t)`` is a value, ``f(I)`` a call, and ``b(1 - g)`` a product."""
        context, word, start = self.context, name.word, self.at
        found = len(context.notices)
        arguments = self.arguments() if self.peek() == "(" and not (word == "e" and name.exponent) else []
        own = [a for a in arguments if a not in context.coordinates]
        is_state = word in context.states
        if arguments and not own:
            if not is_state and word not in context.defined:
                context.varying.setdefault(word, (arguments[0], self.place))
            arguments = []
        elif own and (is_state or context.own is None) and re.fullmatch(r"t [-+] .*", own[0]):
            raise self.error(
                f"{word}({own[0]}) is a delay",
                "Models with delays are not supported; a chain of stages approximates one.",
            )
        elif is_state and own == ["0"] and context.own == "":
            return f"{word}_0"
        elif (
            len(arguments) == 1
            and word not in context.functions
            and not self._is_argument(word, own[0])
            and own != ["0"]
        ):
            del context.notices[found:]
            if re.fullmatch(r"[A-Za-z]\w*", own[0]) and not is_state:
                self.notice("{}({}) is read as a product. If it is a function, give its formula.", word, own[0])
            self.at, own = start, []
        if name.is_dot or (name.primes == 1 and (is_state or (context.own is None and not own))):
            return f"{DERIVATIVE}t({word})"
        if not own:
            return word + "_prime" * name.primes
        if is_state and context.own is not None:
            raise self.error(
                f"{word}({', '.join(arguments)}) is a value at another place, time or age",
                "Only present values can stand in an equation.",
            )
        if context.own is not None and word not in context.functions:
            context.called.setdefault(word, (len(own), self.place))
        return f"{word}{chr(39) * name.primes}({', '.join(own)})"

    def _is_argument(self, word: str, inside: str) -> bool:
        """Nobody puts brackets round one state to multiply by it."""
        if self.context.own is None:
            return bool(re.fullmatch(r"\w+", inside))
        return word not in self.context.states and self.context.is_variable(inside)
