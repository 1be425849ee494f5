"""YAML as text: every scalar stays a string and keeps its line and column."""

from __future__ import annotations

import codecs
import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import yaml

from symepi.errors import InputError, Place, did_you_mean
from symepi.model.text import Text
from symepi.readers import limits


def read_file(path: Path, shown: str) -> str:
    """The file's text, by its byte-order mark, else as UTF-8. Code pages are not guessed."""
    try:
        with path.open("rb") as stream:
            data = stream.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read the file ({error.strerror})", "Check the path.", Place(shown)) from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"the file is past the limit of {limits.FILE_BYTES} bytes", "Check the path.", Place(shown))
    marks = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
    try:
        return data.decode(next((name for mark, name in marks.items() if data.startswith(mark)), "utf-8-sig"))
    except UnicodeDecodeError as error:
        place = Place(shown, data[: error.start].count(b"\n") + 1)
        raise InputError("the file is not UTF-8 text", "Save it as UTF-8.", place) from None


def compose(string: str, file: str) -> Entry:
    string = re.sub("\r\n?", "\n", string)
    try:
        node = yaml.compose(string, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        place = Place(file, mark.line + 1, mark.column + 1) if mark else Place(file)
        remedy = "Indent with spaces, and put quotes round a value that opens with a bracket or holds ': '."
        raise InputError(f"this is not valid YAML: {error.problem}", remedy, place) from None
    except yaml.reader.ReaderError as error:
        place = Place(file, string[: error.position].count("\n") + 1)
        raise InputError("the file holds a control character", "Remove it, and save as UTF-8.", place) from None
    except RecursionError:
        raise InputError("the file is nested past the limit", "Flatten it.", Place(file)) from None
    if node is None:
        raise InputError("the file is empty", "Start it with 'equations: |' and one equation a line.", Place(file, 1))
    return Entry(node, "the file", file, string.split("\n"))


@dataclass(frozen=True)
class Entry:
    """A YAML node, read as whatever its key calls for. ``label`` names it in errors."""

    node: yaml.Node
    label: str
    file: str
    lines: list[str]

    @property
    def place(self) -> Place:
        return Place(self.file, self.node.start_mark.line + 1, self.node.start_mark.column + 1)

    @property
    def is_blank(self) -> bool:
        return isinstance(self.node, yaml.ScalarNode) and not self.node.value.strip()

    def _child(self, node: yaml.Node, label: str) -> Entry:
        return Entry(node, label, self.file, self.lines)

    def text(self) -> Text:
        node = self.node
        if not isinstance(node, yaml.ScalarNode):
            remedy = "If it opens with [ or {, put quotes round it."
            raise InputError(f"{self.label} must be one value, not a list or a mapping", remedy, self.place)
        line = node.start_mark.line + 1
        if node.style in ("|", ">"):
            first = next((row for row in self.lines[line:] if row.strip()), "")
            margin = len(first) - len(first.lstrip(" ")) + 1
            return Text(node.value, Place(self.file, line + 1, margin), margin)
        one_line = node.end_mark.line == node.start_mark.line
        return Text(node.value, Place(self.file, line, (self.place.column + bool(node.style)) * one_line))

    def items(self) -> list[Entry]:
        """The entries of a list; a single value is a list of one."""
        if isinstance(self.node, yaml.MappingNode):
            raise InputError(f"{self.label} must be a list", "Start each entry with '- '.", self.place)
        if isinstance(self.node, yaml.SequenceNode):
            return [self._child(node, f"an entry of {self.label}") for node in self.node.value]
        return [] if self.is_blank else [self]

    def texts(self) -> list[Text]:
        """The values of a list. YAML cuts ``[max(a, b)]`` at the comma, so the halves are joined again."""
        texts: list[Text] = []
        for text in (item.text() for item in self.items()):
            if (
                texts
                and getattr(self.node, "flow_style", False)
                and texts[-1].string.count("(") > texts[-1].string.count(")")
            ):
                texts[-1] = Text(f"{texts[-1].string}, {text.string}", texts[-1].place)
            else:
                texts.append(text)
        return texts

    def pairs(self) -> list[tuple[Text, Entry]]:
        if self.is_blank:
            return []
        if not isinstance(self.node, yaml.MappingNode):
            remedy = "Write 'name: value' on each line, with a space after the colon."
            raise InputError(f"{self.label} must be a mapping", remedy, self.place)
        pairs: dict[str, tuple[Text, Entry]] = {}
        for key_node, node in self.node.value:
            key = self._child(key_node, "a key").text()
            if key.string in pairs:
                cause = f"{key.string} is given twice, here and on line {pairs[key.string][0].place.line}"
                raise InputError(cause, "Keep one.", key.place)
            pairs[key.string] = key, self._child(node, key.string)
        return list(pairs.values())

    def fields(self, keys: Collection[str]) -> dict[str, Entry]:
        """A mapping whose keys all come from ``keys``."""
        for key, _ in self.pairs():
            if key.string not in keys:
                remedy = did_you_mean(key.string, keys, f"The keys here are {', '.join(keys)}.")
                raise InputError(f"{key.string} is not a key of {self.label}", remedy, key.place)
        return {key.string: entry for key, entry in self.pairs()}

    def statements(self) -> list[Text]:
        """One statement a line, without comments. A line that opens with + or - continues the one above."""
        if isinstance(self.node, yaml.ScalarNode) and self.node.style != "|" and self.node.value.count("=") > 1:
            first, last = self.node.start_mark.line, self.node.end_mark.line
            if last > first:
                remedy = f"Write '{self.label}: |', with the bar, to keep them apart."
                raise InputError(f"YAML joins the lines of {self.label} into one", remedy, self.place)
        found: list[Text] = []
        for block in self.texts():
            blanked = Text(re.sub("#.*", lambda m: " " * len(m[0]), block.string), block.place, block.margin)
            for match in re.finditer(r"\S.*(?:\n\s*[-+−–].*)*", blanked.string):
                found.append(blanked.cut(match.start(), match.start() + len(match[0].rstrip())))
        return found
