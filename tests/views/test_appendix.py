import os
import re
import shutil
import subprocess

import pytest
from helpers import SIR, expr, text

import symepi
from symepi import examples
from symepi.views import tex

needs_tex = pytest.mark.skipif(
    not shutil.which("pdflatex") and not os.environ.get("CI"), reason="pdflatex is not installed"
)


def compile_tex(path):
    command = ["pdflatex", "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", path.name]
    done = subprocess.run(command, cwd=path.parent, capture_output=True, encoding="latin-1", check=False)
    assert done.returncode == 0, done.stdout[-1500:]
    return done.stdout


@needs_tex
@pytest.mark.parametrize("name", examples.paths())
def test_every_example_compiles_within_the_margins(tmp_path, name):
    symepi.load(name).report(tmp_path / "a.tex", timeout=120)
    log = compile_tex(tmp_path / "a.tex")
    assert max(map(float, re.findall(r"Overfull \\hbox \(([\d.]+)pt", log)), default=0) <= 5


@needs_tex
def test_users_text_stays_text(tmp_path):
    nasty = r"\input{nowhere} 100% $x_1^2 & #3 ~ <b> [a] β é 疫 }"
    source = text(
        SIR.replace("gamma", "Alpha__x_"), f"title: '{nasty}'\nclaims: [{{id: '{nasty}', at: '{nasty}', r0: beta}}]"
    )
    symepi.loads(source).report(tmp_path / "a.pdf")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    assert r"\input" not in symepi.loads(source).analyze().latex()


def test_formulas_keep_the_authors_symbols():
    assert tex.display(expr("beta_h*S/(mu + k1)")) == r"\frac{\beta_{h}\, S}{k_{1} + \mu}"
    assert tex.inline(expr("(a/b)^2")) == "a^{2}/b^{2}"
