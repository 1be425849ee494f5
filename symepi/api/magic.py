"""The ``%%symepi`` cell magic."""

from __future__ import annotations

import re
import sys
from typing import Any

from symepi.api.loading import from_dict, loads
from symepi.errors import DerivationError, InputError, SymepiError


def register(shell: Any) -> None:
    def symepi(line: str, cell: str) -> None:
        """Read the cell's equations, LaTeX or model file into a variable (by default, model), and show its R0."""
        from IPython.display import display

        name = line.strip() or "model"
        try:
            if not name.isidentifier():
                raise InputError(f"{name} is no name for a variable", "Write %%symepi, or %%symepi and one name.")
            is_file = re.search(r"^(equations|transitions):", cell, re.M | re.I)
            shell.user_ns[name] = model = loads(cell) if is_file else from_dict({"equations": cell})
            display(model)
            display(model.verify() if model._model.claims else model.r0())
        except SymepiError as error:
            print(f"{'no R0' if isinstance(error, DerivationError) else 'error'}: {error}", file=sys.stderr)

    shell.register_magic_function(symepi, "cell")
