"""Derive R0 from an epidemic model's equations, check a paper's formulas, and write the appendix."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from symepi.errors import DerivationError, InputError, SimulationError, SymepiError

if TYPE_CHECKING:
    from symepi.api import Analysis, Derivation, Model, Trajectory, Verdict, Verdicts, load, loads

__version__ = "0.1.0.dev0"
__all__ = [
    "Analysis",
    "Derivation",
    "DerivationError",
    "InputError",
    "Model",
    "SimulationError",
    "SymepiError",
    "Trajectory",
    "Verdict",
    "Verdicts",
    "load",
    "loads",
]


def __getattr__(name: str) -> Any:
    """SymPy is slow to import, and ``symepi --help`` does not need it."""
    if name not in __all__:
        raise AttributeError(f"module 'symepi' has no attribute {name!r}")
    from symepi import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
