"""The command line. SymPy is imported only once a command needs it."""

from __future__ import annotations

import json
import os
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TextIO

import typer

from symepi import examples
from symepi.errors import InputError, Place, SymepiError, did_you_mean

if TYPE_CHECKING:
    from symepi.api import Model, _Result
    from symepi.views.terminal import Terminal

app = typer.Typer(
    help="Derive R0 from an epidemic model's equations, check a paper's formulas, and write the appendix.",
    epilog="Try: symepi analyze mating",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
File = Annotated[str, typer.Argument(metavar="FILE", help="A model file, or the name of a bundled example.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Proofs = Annotated[bool, typer.Option("--proofs", help="Print the steps of each proof.")]
Scenario = Annotated[
    str | None, typer.Option(metavar="NAME", help="Use this scenario's values; skip claims on others.")
]
Values = Annotated[list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Set a value. May be repeated.")]
Timeout = Annotated[float, typer.Option(metavar="SECONDS", help="The time limit for each step and each claim.")]


def _load(file: str, values: list[str] | None) -> Model:
    from symepi.api import load

    pairs: dict[str, str] = {}
    for entry in values or ():
        name, equals, value = (part.strip() for part in entry.partition("="))
        if not equals or name in pairs:
            cause = f"{name} is set twice" if equals else "this has no ="
            raise InputError(cause, "Write --set name=value once for each name.", Place(f"--set {entry}"))
        pairs[name] = value
    return load(file)._with_values(pairs, "--set") if pairs else load(file)


def _terminal(stream: TextIO) -> Terminal:
    from symepi.views.terminal import ALPHABET, Terminal

    greek = ALPHABET.encode(stream.encoding or "ascii", "replace").count(b"?") == 0
    colour = stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM", "dumb") != "dumb"
    return Terminal(min(shutil.get_terminal_size((110, 0)).columns, 140), greek, colour)


def _warn(result: _Result) -> None:
    from symepi.views.terminal import harmless

    for warning in result.warnings:
        print(f"warning: {harmless(warning)}", file=sys.stderr)


def _show(result: _Result, as_json: bool, proofs: bool = False) -> None:
    print(
        json.dumps(result.as_dict(), indent=1) if as_json else result._text(_terminal(sys.stdout), proofs), flush=True
    )
    _warn(result)


@app.command()
def r0(
    file: File, as_json: Json = False, scenario: Scenario = None, values: Values = None, timeout: Timeout = 20
) -> None:
    """Derive the disease-free state, F, V and R0."""
    _show(_load(file, values).r0(scenario=scenario, timeout=timeout), as_json)


@app.command()
def analyze(
    file: File,
    as_json: Json = False,
    proofs: Proofs = False,
    scenario: Scenario = None,
    values: Values = None,
    timeout: Timeout = 20,
    digits: Annotated[int, typer.Option(metavar="N", help="The precision of the endemic states.")] = 8,
) -> None:
    """Derive all that can be derived, then give the verdicts on any claims."""
    _show(_load(file, values).analyze(scenario=scenario, timeout=timeout, digits=digits), as_json, proofs)


@app.command()
def verify(
    file: File,
    as_json: Json = False,
    proofs: Proofs = False,
    scenario: Scenario = None,
    values: Values = None,
    timeout: Timeout = 20,
) -> None:
    """Check the claims. Exit 0: all hold; 1: one is refuted; 3: none is refuted, one is undecided."""
    verdicts = _load(file, values).verify(scenario=scenario, timeout=timeout)
    _show(verdicts, as_json, proofs)
    words = {verdict.verdict for verdict in verdicts.values()}
    raise typer.Exit(1 if "refuted" in words else 3 if "undecided" in words else 0)


@app.command()
def report(
    file: File,
    out: Annotated[
        Path, typer.Option("--out", "-o", metavar="OUT", help="The file to write: .tex, or .pdf with pdflatex.")
    ],
    scenario: Scenario = None,
    values: Values = None,
    timeout: Timeout = 20,
) -> None:
    """Write the LaTeX appendix."""
    _warn(_load(file, values).report(out, scenario=scenario, timeout=timeout))
    print(f"wrote {out}", file=sys.stderr)


@app.command()
def simulate(
    file: File,
    until: Annotated[float | None, typer.Option(metavar="T", help="The end time, if not the file's.")] = None,
    out: Annotated[
        str | None, typer.Option(metavar="OUT.csv", help="The table; - is standard output, the default.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(metavar="OUT.png", help="A figure: .png, .pdf or .svg.")] = None,
    points: Annotated[int, typer.Option(metavar="N", help="The number of rows.")] = 501,
    tolerance: Annotated[float, typer.Option(help="The relative error to aim for.")] = 1e-7,
    scenario: Scenario = None,
    values: Values = None,
) -> None:
    """Solve the equations from the initial values."""
    trajectory = _load(file, values).simulate(scenario=scenario, until=until, points=points, tolerance=tolerance)
    trajectory.save(*(path for path in (out, plot) if path not in (None, "-")))
    if out == "-" or (out is None and plot is None):
        print(trajectory.csv(), end="", flush=True)


@app.command("examples")
def show_examples(
    name: Annotated[str | None, typer.Argument(help="Print this example's file.")] = None, as_json: Json = False
) -> None:
    """List the bundled examples, or print one to start from."""
    import yaml

    texts = {stem: path.read_text(encoding="utf-8") for stem, path in examples.paths().items()}
    if name is not None and name not in texts:
        raise InputError(f"there is no example {name}", did_you_mean(name, texts, "'symepi examples' lists them."))
    titles = {stem: yaml.load(text, yaml.BaseLoader)["title"] for stem, text in texts.items() if name in (None, stem)}
    if as_json:
        print(
            json.dumps(
                {"format": 1, "examples": [{"name": s, "title": t, "text": texts[s]} for s, t in titles.items()]},
                indent=1,
            )
        )
    else:
        print(texts[name].rstrip() if name else "\n".join(f"{stem:28}{title}" for stem, title in titles.items()))


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"symepi {version('symepi')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Print the version.")] = False,
) -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")


def main() -> None:
    try:
        app()
    except SymepiError as error:
        from symepi.views.terminal import harmless

        print(harmless("\n".join([*getattr(error, "__notes__", ()), f"error: {error}"])), file=sys.stderr)
        sys.exit(2)
