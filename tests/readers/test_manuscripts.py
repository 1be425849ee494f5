from pathlib import Path

import pytest
from typer.testing import CliRunner

import symepi
from symepi.cli import app

PAPER = (Path(__file__).parents[1] / "cases" / "paper.tex").read_text()
FIRST = (
    r"\begin{align} \dot S &= \Lambda - \beta S I - \mu S \tag{1} \\ \dot I &= \beta S I - (\mu+\gamma) I \end{align}"
)


@pytest.fixture
def paper(tmp_path):
    (tmp_path / "first.tex").write_text(FIRST)
    (tmp_path / "paper.tex").write_text(PAPER)
    return tmp_path / "paper.tex"


def words(model):
    return {name: verdict.verdict for name, verdict in model.verify().items()}


def test_several_systems_are_listed_to_choose_from(paper):
    with pytest.raises(symepi.InputError, match=r"2 systems(.|\n)*1  line 1: S, I\n +seir  line 9: S, E, I"):
        symepi.load(paper)


def test_each_system_gets_its_own_claims_in_the_order_of_its_rows(paper):
    assert words(symepi.load(paper, system="(1)")) == {"r0": "proved"}
    model = symepi.load(paper, system="seir")
    assert words(model) == {"dfe": "proved", "F": "proved", "V": "proved", "r0": "refuted"}
    assert "order: [I, E]" in model.as_read()
    assert "at: line 19" in model.as_read()


def test_an_imported_file_says_the_same_and_is_not_written_over(paper, tmp_path):
    command = ["import", str(paper), "--system", "seir", "-o", str(tmp_path / "model.yaml")]
    assert CliRunner().invoke(app, command).exit_code == 0
    assert words(symepi.load(tmp_path / "model.yaml")) == words(symepi.load(paper, system="seir"))
    assert "already there" in str(CliRunner().invoke(app, command).exception)


def test_from_takes_the_equations_and_the_file_adds_to_them(paper, tmp_path):
    (tmp_path / "m.yaml").write_text("from: paper.tex\nsystem: seir\nequations: k_1 = 2*sigma\nparameters: {mu: 1}")
    model = symepi.load(tmp_path / "m.yaml").with_values({"Lambda": 1, "gamma": 1, "sigma": 1, "beta": 8})
    assert model.r0().value == pytest.approx(2)
    with pytest.raises(symepi.InputError, match="is an input"):
        model.report(tmp_path / "first.tex")


def test_markdown_with_prices_per_cents_and_typed_equations(tmp_path):
    text = (
        "# Costs\n\nIt costs $5, or 3% more.\n\n    dS/dt = −β·S·I   (1)\n    dI/dt = β·S·I − γ·I,\n\nSo "
        "$R_0 = \\beta S_0/\\gamma$.\n"
    )
    (tmp_path / "a.md").write_text(text, encoding="utf-8")
    assert words(symepi.load(tmp_path / "a.md")) == {"r0": "proved"}


@pytest.mark.parametrize(
    ("statement", "said"),
    [
        (r"$R_0 = \beta\Lambda/\nu$", "the system has no nu"),
        (r"$R_0 = \lim_{n} a_n$", r"\lim cannot be read"),
        (r"$R_c = \beta\Lambda/\gamma$ and $R_0 = \beta/\gamma$", "several reproduction numbers"),
        (r"The disease-free state is $P = (0, \Lambda/\mu)$", "its zeros are not those derived"),
        (r"$V = \begin{pmatrix} 1&0&0\\0&1&0\\0&0&1 \end{pmatrix}$", "which states its rows stand for"),
    ],
)
def test_what_is_not_sure_is_listed_and_not_claimed(statement, said, tmp_path):
    (tmp_path / "a.tex").write_text(f"{FIRST}\n{statement}")
    model = symepi.load(tmp_path / "a.tex")
    assert "claims" not in model.as_read()
    assert said in next(warning for warning in model.warnings if warning.startswith("line 2"))


@pytest.mark.parametrize(
    "text",
    [
        "from: ../first.tex",
        "from: link.tex",
        "from: {outside}",
        "from: in.tex",
        "equations: S' = -S\nparameters: ../first.csv",
    ],
)
def test_nothing_is_read_from_outside_the_folder(text, paper, tmp_path):
    (folder := tmp_path / "own").mkdir()
    (folder / "link.tex").symlink_to(tmp_path / "first.tex")
    (folder / "in.tex").write_text(r"\input{../first}")
    (folder / "m.yaml").write_text(text.format(outside=tmp_path / "first.tex"))
    with pytest.raises(symepi.InputError, match="outside this file's own folder"):
        symepi.load(folder / "m.yaml")


def test_a_file_that_inputs_itself(tmp_path):
    (tmp_path / "a.tex").write_text(r"\input a ")
    with pytest.raises(symepi.InputError, match="past the limit"):
        symepi.load(tmp_path / "a.tex")
