"""The bundled examples: the models and claims of five papers."""

from __future__ import annotations

from pathlib import Path

_FOLDER = Path(__file__).parent


def paths() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_FOLDER.glob("*.yaml"))}
