"""LaTeX source as tokens, with comments dropped, inputs read and the author's macros expanded."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from symepi.errors import InputError, Place
from symepi.model.text import Text
from symepi.readers import limits
from symepi.readers.typography import tidied

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\$\$|#\d|\n(?:[ \t]*\n)+|[ \t]+|.", re.S)
_UNSET = re.compile(
    r"\\begin\{(comment|verbatim|lstlisting)\}.*?(?:\\end\{\1\}|\Z)|\\iffalse\b.*?(?:\\fi\b|\\else\b|\Z)", re.S
)
_DEFINERS = ("\\newcommand", "\\renewcommand", "\\providecommand", "\\DeclareRobustCommand", "\\DeclareMathOperator")
PARAGRAPH = "\\par"
Include = Callable[[Text], Text]


class Token(NamedTuple):
    text: str
    place: Place


@dataclass(frozen=True)
class _Macro:
    count: int
    body: list[Token]
    default: list[Token] | None = None


def _scanned(text: Text, has_comments: bool) -> list[Token]:
    string = (
        _UNSET.sub(lambda match: "\n" * match[0].count("\n"), re.sub(r"(?<!\\)((?:\\\\)*)%.*", r"\1{}", text.string))
        if has_comments
        else text.string
    )
    tokens, place = [], Place(text.place.file, text.place.line)
    for word in _TOKEN.findall(tidied(string, as_latex=True)):
        tokens.append(
            Token(PARAGRAPH if word.count("\n") > 1 else " " if word[0] in " \t" or word == "\\\n" else word, place)
        )
        if "\n" in word and place.line:
            place = Place(place.file, place.line + word.count("\n"))
    return tokens


class Stream:
    """Tokens to be taken from the front, where more can be put back."""

    def __init__(self, tokens: list[Token]) -> None:
        self.rest = tokens[::-1]

    def push(self, tokens: list[Token]) -> None:
        self.rest += tokens[::-1]

    def next_is(self, *texts: str) -> bool:
        """After any spaces."""
        depth = 1
        while depth <= len(self.rest) and self.rest[-depth].text in (" ", "\n"):
            depth += 1
        return depth <= len(self.rest) and self.rest[-depth].text in texts

    def take(self, after: Token) -> Token:
        while self.rest and self.rest[-1].text in (" ", "\n"):
            self.rest.pop()
        if not self.rest:
            raise InputError(f"nothing follows {after.text}", "Give it its argument.", after.place)
        return self.rest.pop()

    def until(self, closing: str, opened: Token) -> list[Token]:
        inside, depth = list[Token](), 0
        while self.rest:
            token = self.rest.pop()
            if token.text == closing and not depth:
                return inside
            depth += (token.text == "{") - (token.text == "}")
            inside.append(token)
        raise InputError(f"this {opened.text} is never closed", f"Add its {closing}.", opened.place)

    def argument(self, after: Token) -> list[Token]:
        token = self.take(after)
        return self.until("}", token) if token.text == "{" else [token]

    def option(self, after: Token) -> list[Token] | None:
        return self.until("]", self.take(after)) if self.next_is("[") else None

    def skip(self, text: str, after: Token) -> None:
        if self.next_is(text):
            self.take(after)


def joined(tokens: list[Token]) -> str:
    return "".join(token.text for token in tokens)


def _defined(token: Token, stream: Stream) -> tuple[str, _Macro | None]:
    """``None`` for a macro with delimited arguments, which stays unknown."""
    stream.skip("*", token)
    name = joined(stream.argument(token)).strip()
    if token.text == "\\let":
        stream.skip("=", token)
        return name, _Macro(0, [stream.take(token)])
    if token.text == "\\def":
        pattern = []
        while not stream.next_is("{"):
            pattern.append(stream.take(token).text)
        body = stream.argument(token)
        return name, _Macro(len(pattern), body) if pattern == [f"#{n + 1}" for n in range(len(pattern))] else None
    count, default = joined(stream.option(token) or []).strip(), stream.option(token)
    body = stream.argument(token)
    if token.text == "\\DeclareMathOperator":
        body = [Token("\\operatorname", token.place), Token("{", token.place), *body, Token("}", token.place)]
    return name, _Macro(int(count) if re.fullmatch("[0-9]", count) else 0, body, default)


def tokens_of(text: Text, has_comments: bool = True, include: Include | None = None) -> list[Token]:
    stream, macros, done = Stream(_scanned(text, has_comments)), dict[str, _Macro | None](), list[Token]()
    budget = limits.EXPANSION
    while stream.rest:
        token = stream.rest.pop()
        if token.text in (*_DEFINERS, "\\def", "\\let"):
            name, macro = _defined(token, stream)
            if token.text == "\\let" and macro:  # it takes the meaning of now
                macro = macros.get(macro.body[0].text) or _Macro(0, [Token(macro.body[0].text + " ", token.place)])
            macros[name] = macro
            continue
        if macro := macros.get(token.text):
            given = [] if macro.default is None else [macro.default if (own := stream.option(token)) is None else own]
            given += [stream.argument(token) for _ in range(macro.count - len(given))]
            slots = {f"#{n + 1}": argument for n, argument in enumerate(given)}
            new = [part for t in macro.body for part in slots.get(t.text, [Token(t.text, token.place)])]
        elif token.text in ("\\input", "\\include", "\\subfile") and include:
            name = joined(stream.argument(token) if stream.next_is("{") else [stream.take(token), *_word(stream)])
            new = _scanned(include(Text(name.strip(), token.place)), True)
        else:
            done.append(Token(token.text.strip() or token.text, token.place) if len(token.text) > 2 else token)
            continue
        if (budget := budget - len(new) - 5) < 0:
            cause = f"macros and inputs expand past the limit of {limits.EXPANSION} tokens"
            raise InputError(cause, f"Look for one, such as {token.text}, that calls itself.", token.place)
        stream.push(new)
    return done


def _word(stream: Stream) -> list[Token]:
    found = []
    while stream.rest and stream.rest[-1].text not in (" ", "\n", PARAGRAPH):
        found.append(stream.rest.pop())
    return found
