"""Writing a file whole or not at all, and never over an input."""

from __future__ import annotations

import os
import secrets
import shutil
import subprocess
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from symepi.errors import InputError, Place
from symepi.model.prose import listed

NUMBERS = (".csv", ".png", ".pdf", ".svg")
FIELDS = (".npz", *NUMBERS[1:])


def check_targets(paths: Iterable[str | os.PathLike[str]], inputs: Sequence[Path], suffixes: Sequence[str]) -> None:
    seen = set()
    for path in map(Path, paths):
        _check_target(path, inputs)
        if path.suffix.lower() not in suffixes:
            raise InputError(
                "this kind of file cannot be written here",
                f"End its name in {listed(suffixes, 'or')}.",
                Place(str(path)),
            )
        if path.resolve() in seen:
            raise InputError("two results would go to this file", "Give each its own.", Place(str(path)))
        seen.add(path.resolve())


def _check_target(path: Path, inputs: Iterable[Path]) -> None:
    place = Place(str(path))
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError("this is an input, so it is not written over", "Choose another name.", place)
    if not path.parent.is_dir():
        raise InputError(f"there is no folder {path.parent}", "Make it first.", place)
    if path.exists() and not path.is_file():
        raise InputError("this is not an ordinary file", "Give a file's name.", place)


def write_whole(path: Path, data: bytes) -> None:
    target = path.resolve()
    draft = target.with_name(f".{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"cannot write the file ({error.strerror})", "Choose another place.", Place(str(path))
        ) from None
    finally:
        draft.unlink(missing_ok=True)


def require_pdflatex(path: Path) -> None:
    if not shutil.which("pdflatex"):
        remedy = "Install TeX Live or MiKTeX, or write a .tex file and compile it elsewhere."
        raise InputError("pdflatex was not found", remedy, Place(str(path)))


def compiled(source: str, figures: Mapping[str, bytes], path: Path) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "appendix.tex").write_text(source, encoding="utf-8")
        for name, data in figures.items():
            Path(folder, name).write_bytes(data)
        command = ["pdflatex", "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "appendix.tex"]
        for _ in range(2):  # the second pass settles the widths of long tables
            done = subprocess.run(command, cwd=folder, capture_output=True, stdin=subprocess.DEVNULL, check=False)
            if done.returncode:
                said = next(
                    (line for line in done.stdout.decode(errors="replace").splitlines() if line.startswith("!")), ""
                )
                raise InputError(
                    f"pdflatex failed ({said.strip('! .')})",
                    "Write a .tex file, and compile it to see why.",
                    Place(str(path)),
                )
        return Path(folder, "appendix.pdf").read_bytes()
