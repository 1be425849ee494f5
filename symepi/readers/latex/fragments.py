"""LaTeX inside a model file: one formula, one name, one matrix, or the equations."""

from __future__ import annotations

import re

from symepi.errors import InputError
from symepi.model.prose import Notice
from symepi.model.text import Text
from symepi.readers.latex.claims import matrix_rows
from symepi.readers.latex.displays import RELATIONS, Statement
from symepi.readers.latex.formula import DERIVATIVE, Parser
from symepi.readers.latex.items import MATRIX, TAG, Item, Undresser
from symepi.readers.latex.names import Context
from symepi.readers.latex.tokens import tokens_of


def _items(text: Text, notices: list[Notice]) -> list[Item]:
    tokens = [t for t in tokens_of(text) if t.text not in ("$", "$$", "\\[", "\\]", "\\(", "\\)")]
    items = [item for item in Undresser(notices)(tokens) if item.text not in (TAG, "<row>", "<gap>")]
    return items[:-1] if items and items[-1].text in ".,;" else items


def _typed(items: list[Item], context: Context, text: Text) -> Text:
    statement = Statement(items)
    if odd := set(statement.relations) - set(RELATIONS[:6]):
        raise InputError(f"{min(odd)} cannot stand here", "Compare with =, <, \\le, > or \\ge.", text.place)
    sides = [Parser(side, context, text.place).typed() for side in statement.sides]
    string = sides[0] + "".join(f" {op} {side}" for op, side in zip(statement.relations, sides[1:], strict=True))
    for state in context.states:  # as papers write the two equilibria
        string = (
            string
            if f"{state}_star" in context.known or f"{state}_star" in context.defined
            else re.sub(rf"\b{state}_star\b", f"ee({state})", string)
        )
    return Text(string.replace(f"{DERIVATIVE}t(", "dot("), text.at(0).on_line())


def formula(text: Text, context: Context) -> Text:
    """A formula or a relation."""
    return _typed(_items(text, context.notices), context, text)


def matrix(text: Text, context: Context) -> list[list[Text]]:
    items = _items(text, context.notices)
    if [item.text for item in items] != [MATRIX]:
        raise InputError("this is not one matrix", "Write a pmatrix, or a list of rows.", text.place)
    return [[_typed(cell, context, text) for cell in row] for row in matrix_rows(items[0])]


def left_side(text: Text) -> Text:
    """A name, perhaps with arguments."""
    return formula(text, Context(own=None))
