"""Characteristic polynomials and the Routh-Hurwitz conditions."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from sympy import Add, Expr, S

from symepi.algebra.linear import Matrix, determinant, submatrix


def characteristic(matrix: Matrix) -> list[Expr]:
    """``[1, a_1, ..., a_n]`` with ``det(z - matrix) = z^n + a_1 z^(n-1) + ... + a_n``: sums of principal minors."""
    n, negated = len(matrix), [[-entry for entry in row] for row in matrix]
    return [Add(*(determinant(submatrix(negated, rows)) for rows in combinations(range(n), k))) for k in range(n + 1)]


def hurwitz_minor(a: Sequence[Expr], order: int) -> Expr:
    def entry(k: int) -> Expr:
        return a[k] if 0 <= k < len(a) else S.Zero

    return determinant([[entry(2 * j - i + 1) for j in range(order)] for i in range(order)])


def stability_conditions(a: Sequence[Expr]) -> list[tuple[str, int, Expr]]:
    """What must all be positive for every root to have negative real part, given ``a[0] > 0``.

    These are Lienard and Chipart's: every coefficient, and every other Hurwitz minor.
    Each comes as ("a", k, a_k) or ("H", k, the minor of order k).
    """
    n = len(a) - 1
    minors = [("H", k, hurwitz_minor(a, k)) for k in reversed(range(n - 1, 1, -2))]
    return [*(("a", k, a[k]) for k in range(1, n + 1)), *minors]
