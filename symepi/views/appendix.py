"""The LaTeX appendix, from the templates."""

from __future__ import annotations

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from symepi.verify.results import Results
from symepi.views import tex
from symepi.views.outline import outline

# Inside the package once it is installed; beside it in a checkout.
_PACKAGE = Path(__file__).resolve().parents[1]
_TEMPLATES = next(folder for folder in (_PACKAGE / "templates", _PACKAGE.parent / "templates") if folder.is_dir())


def as_latex(results: Results, version: str) -> str:
    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        # Jinja's own marks are common in TeX.
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
    )
    environment.filters |= {"text": tex.text, "prose": tex.prose, "inline": tex.inline, "display": tex.display}
    environment.filters |= {"lines": tex.display_lines, "sum_lines": tex.sum_lines, "diffusion": tex.diffusion}
    return environment.get_template("appendix.tex.j2").render(
        title=results.model.title or Path(results.model.file).stem,
        sections=outline(results, full=True, proofs=True),
        warnings=[notice.located for notice in results.notices],
        version=version,
    )
