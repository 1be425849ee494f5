"""The results of the commands, as the views receive them."""

from __future__ import annotations

from dataclasses import dataclass

from symepi.analysis.next_generation import NextGeneration
from symepi.analysis.study import Valuation
from symepi.model.claim import Claim
from symepi.model.prose import Notice, Prose
from symepi.model.system import Model
from symepi.verify.verdict import Finding


@dataclass(frozen=True)
class Checked:
    claim: Claim
    finding: Finding
    seconds: float


@dataclass(frozen=True)
class Results:
    """Whatever was asked for. ``obstacle`` says why there is no derivation, where one was tried."""

    model: Model
    notices: tuple[Notice, ...]
    derived: NextGeneration | None = None
    valuation: Valuation | None = None
    obstacle: Prose | None = None
    checked: tuple[Checked, ...] | None = None
