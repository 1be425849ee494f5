"""The sources of the theorems that a document names."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from symepi.model.prose import Prose, say
from symepi.views.blocks import Block, Items, Paragraph, Section, Theorem, Verdict

# What the text says, and the work that it means.
_WORKS = {
    "Alikakos": "Alikakos, N. D. (1979). Comm. Partial Differential Equations 4, 827–868.",
    "Castillo-Chavez": "Castillo-Chavez, C. and Song, B. (2004). Math. Biosci. Eng. 1, 361–404.",
    "Chueh": "Chueh, K. N., Conley, C. C. and Smoller, J. A. (1977). Indiana Univ. Math. J. 26, 373–392.",
    "Diekmann": "Diekmann, O., Heesterbeek, J. A. P. and Metz, J. A. J. (1990). J. Math. Biol. 28, 365–382.",
    "Routh|Chipart|Perron-Frobenius": "Gantmacher, F. R. (1959). The Theory of Matrices, volume 2. Chelsea, New York.",
    "Henry": "Henry, D. (1981). Geometric Theory of Semilinear Parabolic Equations. Lecture Notes in Mathematics 840.",
    "LaSalle": "LaSalle, J. P. (1976). The Stability of Dynamical Systems. SIAM, Philadelphia.",
    "Nagumo": "Nagumo, M. (1942). Proc. Phys.-Math. Soc. Japan 24, 551–559.",
    "Shuai": "Shuai, Z. and van den Driessche, P. (2013). SIAM J. Appl. Math. 73, 1513–1532.",
    "Thieme": "Thieme, H. R. (1992). J. Math. Biol. 30, 755–763.",
    "Watmough": "van den Driessche, P. and Watmough, J. (2002). Math. Biosci. 180, 29–48.",
    "Wang and Zhao": "Wang, W. and Zhao, X.-Q. (2012). SIAM J. Appl. Dyn. Syst. 11, 1652–1673.",
}


def _sentences(blocks: Sequence[Block]) -> Iterator[Prose]:
    for block in blocks:
        if isinstance(block, Paragraph):
            yield block.text
        elif isinstance(block, Items):
            yield from block.lines
        elif isinstance(block, Theorem):
            yield from _sentences(block.proof)
        elif isinstance(block, Verdict):
            yield from (say("{}", block.method), *_sentences(block.body))


def references(sections: Sequence[Section]) -> list[Section]:
    prose = _sentences([block for section in sections for block in section.blocks])
    words = " ".join(piece for sentence in prose for piece in sentence.pieces if isinstance(piece, str))
    works = [say("{}", work) for pattern, work in _WORKS.items() if re.search(pattern, words)]
    return [Section("references", "References", [Items(works)])] * bool(works)
