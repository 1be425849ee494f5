"""What the words round a formula say of it. Where they leave a doubt, it is listed and not taken."""

from __future__ import annotations

import re

from symepi.readers.latex.displays import Math

_STATES = re.compile(
    r"\b(where|with|here|let|denot\w+|defin\w+|given|set|put|writ\w+|introduc\w+|assum\w+|such that|is|are|be)\b", re.I
)
_SUPPOSES = re.compile(
    r"\b(if|when(ever)?|unless|until|once|suppos\w+|example|instance|e\.g|case|guess\w*|naive\w*|wrong\w*"
    r"|incorrect\w*|absence|bifurcat\w+|at\s*$)(?!\w)",
    re.I,
)
_GOES_ON = re.compile(
    r"\s*(\\?%|[-–+/*×]\s*[-\d$]|--|\\times|(times|plus|minus|divided|multiplied|[mb]illion|thousand|"
    r"per ?cent)\b|to\s*[\d$])"
)
_COMES_UP = re.compile(r"\b(eigenvalues?|roots?)\b", re.I)  # R0 is rightly called one; a parameter is not


def is_supposed(math: Math) -> bool:
    """As in "if", "for example" or "one might guess"."""
    return bool(_SUPPOSES.search(math.sentence))


def is_cut_short(math: Math) -> bool:
    """The words after it go on with the formula."""
    return not math.is_display and bool(_GOES_ON.match(math.trail))


def is_stated(math: Math) -> bool:
    """Whether it is laid down, and does not merely come up."""
    is_introduced = math.is_display or not re.search("[a-z]{4}", math.sentence) or _STATES.search(math.sentence)
    return bool(is_introduced) and not (is_supposed(math) or is_cut_short(math) or _COMES_UP.search(math.sentence))
