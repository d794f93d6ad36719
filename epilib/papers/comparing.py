"""Printed formulas against derived ones."""

from collections.abc import Mapping

import sympy as sp

from epilib.analysis.symbolic import is_zero


def differing(printed: Mapping[str, sp.Expr], derived: Mapping[str, sp.Expr]) -> list[str]:
    """The names of the printed formulas that are not identical to the derived ones."""
    return [name for name, formula in printed.items() if not is_zero(formula - derived[name])]


def summary(printed: Mapping[str, sp.Expr], wrong: list[str]) -> str:
    """Say how many of the formulas are right, and which are not."""
    right = f"{len(printed) - len(wrong)} of {len(printed)} formulas equal the derived ones"
    return right + (
        f"; {', '.join(wrong)} {'does' if len(wrong) == 1 else 'do'} not." if wrong else "."
    )
