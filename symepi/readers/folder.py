"""Reading files as text, and only from the folder of the file that names them."""

from __future__ import annotations

import codecs
import re
from dataclasses import dataclass, field
from pathlib import Path

from symepi.errors import InputError, Place
from symepi.model.prose import Notice, say
from symepi.model.text import Text
from symepi.readers import limits

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DECLARED = re.compile(rb"\\usepackage\[(\w+)\]\{inputenc\}|^<\?xml[^>]*encoding=.([\w-]+)")
# In Windows-1253 these are Greek letters; in Windows-1252, accented ones, which no formula holds.
_GREEK_IN_A_FORMULA = re.compile(
    rb"(?<![A-Za-z])[\xc1-\xd6\xd8\xd9\xe1-\xf6\xf8\xf9](?:_\w+)? ?[*:/]|"
    rb"[*(][\xc1-\xd6\xd8\xd9\xe1-\xf6\xf8\xf9](?![a-z])"
)


def _encoding(data: bytes) -> tuple[str, bool]:
    """The encoding, and whether it is a guess."""
    if marked := next((name for mark, name in _MARKS.items() if data.startswith(mark)), None):
        return marked, False
    even, odd = (data[start:400:2].count(0) for start in (0, 1))
    if max(even, odd) > len(data[:400]) / 4 and not min(even, odd) > len(data[:400]) / 16:
        return "utf-16-be" if even > odd else "utf-16-le", False
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        if data.startswith(codecs.BOM_UTF8) or not data[: error.start].isascii():
            return "utf-8-sig", False  # it is UTF-8 with a flaw
        declared = _DECLARED.search(data)
        name = (declared[1] or declared[2]).decode().lower() if declared else ""
        if re.fullmatch(r"latin[1-9]|cp125[0-8]|windows-125[0-8]|iso-8859-[1-9]", name):
            return name, False
        return "windows-1253" if _GREEK_IN_A_FORMULA.search(data) else "windows-1252", True
    return "utf-8-sig", False


@dataclass
class Folder:
    """``path`` is ``None`` for text that came from no file. ``read`` lists the files, so that none is written over."""

    path: Path | None = None
    shown: str = ""
    read: list[Path] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    def text(self, path: Path, shown: str) -> Text:
        most = limits.SBML_BYTES if path.suffix.lower() in (".xml", ".sbml") else limits.FILE_BYTES
        try:
            if not path.is_file():
                raise OSError(0, "it is no ordinary file")
            with path.open("rb") as stream:
                data = stream.read(most + 1)
        except OSError as error:
            raise InputError(f"cannot read the file ({error.strerror})", "Check the path.", Place(shown)) from None
        self.read.append(path.resolve())
        if len(data) > most or len(self.read) > limits.FILES:
            raise InputError(
                f"the input is past the limit of {most} bytes, or of {limits.FILES} files",
                "Check the path.",
                Place(shown),
            )
        if data.startswith((b"%PDF", b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            raise InputError(
                "this is a PDF or an office file, and no text", "Save it as LaTeX, Markdown or CSV.", Place(shown)
            )
        encoding, is_guess = _encoding(data)
        try:
            string = data.decode(encoding)
        except UnicodeDecodeError as error:
            place = Place(shown, data[: error.start].count(b"\n") + 1)
            raise InputError("the file's encoding cannot be told", "Save it as UTF-8.", place) from None
        if is_guess:
            first = re.search(r"[^\x00-\x7f]", string)
            message = (
                "The file is not UTF-8, and is read as {}, which gives {} here. If that is wrong, save it as UTF-8."
            )
            line = string[: first.start()].count("\n") + 1 if first else 0
            self.notices.append(
                Notice(say(message, encoding.capitalize(), first[0] if first else ""), Place(shown, line))
            )
        return Text(re.sub("\r\n?", "\n", string).lstrip("\ufeff").rstrip("\x1a"), Place(shown, 1))

    def beside(self, name: Text, default_suffix: str = "") -> tuple[Path, Text]:
        """Links are followed before the folder is checked."""
        if self.path is None:
            raise InputError(
                f"text that is no file cannot read {name.string}", "Save it, and load that file.", name.place
            )
        word = name.string.strip().replace("\\", "/")
        try:
            options = [(self.path / (word + suffix)).resolve() for suffix in (default_suffix, "")]
            if not all(path.is_relative_to(self.path.resolve()) for path in options):
                raise InputError(f"{word} is outside this file's own folder", "Copy it into the folder.", name.place)
            path = next((path for path in options if path.is_file()), None)
        except (OSError, ValueError, RuntimeError):
            path = None
        if not path:
            raise InputError(f"there is no file {word} beside this one", "Check its name.", name.place)
        return path, self.text(path, str(Path(self.shown).parent / path.relative_to(self.path.resolve())))
