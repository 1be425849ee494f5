"""A model as it was read, written as a model file."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator

import yaml

from symepi.model.system import Model

_BLOCKS = ("equations", "let")
_PLAIN = re.compile(r"[\w(][\w ()*/^+.'<>=-]*|-[\w(.][\w ()*/^+.'-]*")


def _scalar(text: str) -> str:
    text = " ".join(text.split())
    return text if _PLAIN.fullmatch(text) else json.dumps(text, ensure_ascii=not text.isprintable())


def _flow(node: yaml.Node) -> str:
    if isinstance(node, yaml.MappingNode):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(value)}" for key, value in node.value) + "}"
    return "[" + ", ".join(map(_flow, node.value)) + "]" if isinstance(node, yaml.SequenceNode) else _scalar(node.value)


def _lines(key: str, node: yaml.Node) -> Iterator[str]:
    flow = _flow(node)
    if isinstance(node, yaml.ScalarNode) or (len(flow) < 90 and key not in ("claims", "F", "V")):
        yield f"{key}: {flow}"
        return
    yield f"{key}:"
    if isinstance(node, yaml.MappingNode):
        yield from (f"  {line}" for name, value in node.value for line in _lines(_flow(name), value))
        return
    for item in node.value:
        inner = (
            [line for name, value in item.value for line in _lines(_flow(name), value)]
            if isinstance(item, yaml.MappingNode)
            else [_flow(item)]
        )
        yield from (f"  {' ' if n else '-'} {line}" for n, line in enumerate(inner))


def as_model_file(model: Model) -> str:
    """What could not be read, and what could be read in two ways, follows as comments."""
    lines = []
    for key, node in model.keys.items():
        if key in _BLOCKS:
            lines += [f"{key}: |", *(f"  {' '.join(item.value.split())}" for item in node.value)]
        else:
            lines += _lines(key, node)
    remarks = ["".join(c for c in " ".join(str(notice).split()) if c.isprintable()) for notice in model.notices]
    return "\n".join([*lines, *(f"# {remark}" for remark in remarks)]) + "\n"
