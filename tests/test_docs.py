"""The examples in the manual run, and what it shows is what symepi prints."""

import re
import shlex
from itertools import pairwise
from pathlib import Path

import pytest
from typer.testing import CliRunner

import symepi
from symepi.cli import app

ROOT = Path(__file__).parents[1]


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)
    assert found
    return found


def test_the_model_files_claims_hold():
    for source in blocks("docs/format.md", "yaml"):
        assert {verdict.verdict for verdict in symepi.loads(source).verify().values()} == {"proved"}


def test_the_python_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for source in blocks("docs/usage.md", "python"):
        exec(source, {})
    assert "refuted" in capsys.readouterr().out
    assert (tmp_path / "appendix.tex").exists()


def test_the_readme_shows_real_output():
    printed = " ".join(repr(symepi.load("mating_as_printed").verify()).split())
    for shown in blocks("README.md", "text"):
        for part in shown.split("..."):
            assert " ".join(part.split()) in printed


@pytest.mark.parametrize("page", ["docs/numerics.md", "docs/space-and-age.md", "docs/input.md"])
def test_the_commands_and_the_python_of_a_page_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for source in blocks(page, "(?:yaml|latex|csv)"):
        (tmp_path / source.split()[1]).write_text(source, encoding="utf-8")  # its first line names it
    for line in "".join(blocks(page, "sh")).replace("\\\n", "").splitlines():
        arguments = shlex.split(line, comments=True)[1:]
        result = CliRunner().invoke(app, arguments, catch_exceptions=False)
        written = [path for flag, path in pairwise(arguments) if flag in ("--out", "-o", "--plot", "--fields")]
        assert result.exit_code == 0, line
        assert all((tmp_path / path).stat().st_size for path in written) if written else result.stdout
    for source in blocks(page, "python"):
        exec(source, {})


def test_the_tutorial_runs_and_every_result_is_typeset(tmp_path, monkeypatch):
    import nbformat
    from nbclient import NotebookClient

    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", 4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    pages = [output.data["text/html"] for output in outputs if "text/html" in output.get("data", ())]
    assert len(pages) >= 7
    assert all("<math" in page or "<img" in page for page in pages)
