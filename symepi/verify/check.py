"""From a claim to its checker."""

from __future__ import annotations

from collections.abc import Callable

from symepi.analysis.study import Study
from symepi.errors import DerivationError
from symepi.model.claim import Claim
from symepi.model.prose import say
from symepi.verify.cases import for_each_endemic, is_about_endemic
from symepi.verify.equilibria import check_dfe, check_endemic
from symepi.verify.invariance import check_invariant
from symepi.verify.linearisation import check_charpoly, check_hurwitz, check_jacobian
from symepi.verify.matrices import check_matrix
from symepi.verify.relations import check_holds, check_value
from symepi.verify.reproduction import check_r0
from symepi.verify.setting import Setting
from symepi.verify.stability import check_bifurcation, check_stability
from symepi.verify.verdict import Finding, Undecided, undecided

CHECKERS: dict[str, Callable[[Setting], Finding]] = {
    "r0": check_r0,
    "dfe": check_dfe,
    "endemic": check_endemic,
    "F": check_matrix,
    "V": check_matrix,
    "jacobian": check_jacobian,
    "charpoly": check_charpoly,
    "hurwitz": check_hurwitz,
    "holds": check_holds,
    "value": check_value,
    "stable": check_stability,
    "unstable": check_stability,
    "invariant": check_invariant,
    "bifurcation": check_bifurcation,
}


def check(study: Study, claim: Claim) -> Finding:
    if claim.kind not in CHECKERS:
        return undecided(say("This version does not check {} claims.", claim.kind))
    try:
        setting, checker = Setting(study, claim), CHECKERS[claim.kind]
        return for_each_endemic(setting, checker) if is_about_endemic(claim) else checker(setting)
    except Undecided as stop:
        return undecided(stop.reason)
    except DerivationError as error:
        return undecided(say("{}", error.sentences))
