"""From a claim to its checker."""

from __future__ import annotations

from collections.abc import Callable

from symepi.analysis.study import Study
from symepi.errors import DerivationError
from symepi.model.prose import say
from symepi.verify.equilibria import check_dfe
from symepi.verify.matrices import check_matrix
from symepi.verify.reproduction import check_r0
from symepi.verify.setting import Setting
from symepi.verify.verdict import Finding, Undecided, undecided

CHECKERS: dict[str, Callable[[Setting], Finding]] = {
    "r0": check_r0,
    "dfe": check_dfe,
    "F": check_matrix,
    "V": check_matrix,
}


def check(study: Study, index: int) -> Finding:
    claim = study.model.claims[index]
    if claim.kind not in CHECKERS:
        return undecided(say("This version does not check {} claims.", claim.kind))
    try:
        return CHECKERS[claim.kind](Setting(study, claim))
    except Undecided as stop:
        return undecided(stop.reason)
    except DerivationError as error:
        return undecided(say("{}", error.sentences))
