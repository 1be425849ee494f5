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


def read(folder, text, name="a.tex"):
    (folder / name).write_text(text)
    return symepi.load(folder / name)


@pytest.mark.parametrize(
    "aside",
    [
        r"When $\beta=\gamma$ there is a bifurcation.",
        r"The epidemic peaks at $\gamma=\beta S$.",
        r"The Jacobian has eigenvalue $\mu=-\gamma$.",
        r"If $\mu=0$ we recover the classical model.",
        r"Here $\gamma=2$\% a day.",
        r"Here $\Lambda=60$ million.",
        r"Here $\beta=0.3$--$0.5$.",
        r"Here $\gamma=0.1\ day^{-1}$.",
    ],
)
def test_what_only_comes_up_in_the_prose_is_listed_and_changes_nothing(aside, tmp_path):
    model = read(tmp_path, f"{FIRST}\n{aside}")
    assert (model._model.reactions, model._model.values.parameters) == (read(tmp_path, FIRST)._model.reactions, {})
    assert "not taken" in model.warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        r"\[\dot S = -\beta S I\] \[\dot I=\beta SI\] \[\qquad-\gamma I\]",
        "$\\frac{dS}{dt}$ = $-\\beta SI$\n\n$\\dot I = \\beta S I$ - $\\gamma I$",
        r"$$\dot S = -\lambda S, \quad \dot I = \lambda S - \gamma I$$ where $\lambda=\beta$ $I$.",
        "## Susceptible\n$$\\dot S = -\\beta S I$$\n\n## Infected\n$$\\dot I = \\beta S I - \\gamma I$$",
        r"$$\dot S = -\beta S I \\ \dot I = \beta S I - \gamma I \\ \dot N = \dot S + \dot I$$",
    ],
)
def test_a_formula_in_pieces_is_read_whole(text, tmp_path):
    rates = read(tmp_path, text, "a.md")._model.reactions
    assert list(map(str, rates.values())) == ["-I*S*beta", "I*S*beta - I*gamma"]


@pytest.mark.parametrize(
    "text",
    [
        r"where $p+q=1$ and $p \in (0,1)$. Then $R_0 = \frac{\beta(1-q)\Lambda}{\mu\gamma}$.",
        r"We get \[R_0 = \frac{\beta p\Lambda}{\mu\gamma} \quad 2.1\]",
        r"We get $R_0 = \frac{\beta p\Lambda}{\mu}$ $\times$ $\frac1\gamma$.",
        r"The largest eigenvalue is $R_0 = \frac{\beta p\Lambda}{\mu\gamma}$.",
        r"One might guess $R_0 = \beta$. In fact $R_0 = \frac{\beta p S(0)}{\gamma}$.",
    ],
)
def test_a_correct_paper_is_not_refuted(text, tmp_path):
    system = (
        r"$$\dot S = \Lambda - \beta S I - \mu S \\ \dot I = p\beta S I - \gamma I \\ \dot A = q\beta S I - \gamma A$$"
    )
    assert set(words(read(tmp_path, f"{system}\n{text}")).values()) == {"proved"}


def test_rows_with_equal_diagonals_are_taken_in_the_order_that_is_right(tmp_path):
    text = r"""$$\dot S = -\beta S (I + A) \\ \dot I = p\beta S (I + A) - I \\ \dot A = (1 - p)\beta S (I + A) - A$$
    $F = \begin{pmatrix} (1 - p)\beta S_0 & (1 - p)\beta S_0 \\ p\beta S_0 & p\beta S_0 \end{pmatrix}$"""
    assert "order: [A, I]" in read(tmp_path, text).as_read()
