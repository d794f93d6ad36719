"""The functions that an equation may call.

SymPy's Abs, Min and Max allow for complex arguments, which clutters their derivatives; these
versions are real.
"""

from typing import Any

import sympy as sp


class _RealFunction(sp.Function):
    of_numbers: Any

    @classmethod
    def eval(cls, *arguments: sp.Expr) -> sp.Expr | None:
        if all(argument.is_Number for argument in arguments):
            return cls.of_numbers(*arguments)
        return None


class Step(_RealFunction):
    """0 below zero, 1 above, and a half at zero."""

    of_numbers = staticmethod(lambda value: (sp.sign(value) + 1) / 2)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.S.Zero


class Absolute(_RealFunction):
    of_numbers = staticmethod(abs)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return 2 * Step(self.args[0]) - 1

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return rf"\left|{printer._print(self.args[0])}\right|" + (f"^{{{exp}}}" if exp else "")


class Maximum(_RealFunction):
    of_numbers = staticmethod(max)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return Step(self.args[argindex - 1] - self.args[2 - argindex])


class Minimum(_RealFunction):
    of_numbers = staticmethod(min)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return Step(self.args[2 - argindex] - self.args[argindex - 1])


FUNCTIONS = {
    "exp": sp.exp,
    "log": sp.log,
    "ln": sp.log,
    "sqrt": sp.sqrt,
    "sin": sp.sin,
    "cos": sp.cos,
    "tan": sp.tan,
    "atan": sp.atan,
    "sinh": sp.sinh,
    "cosh": sp.cosh,
    "tanh": sp.tanh,
    "abs": Absolute,
    "min": Minimum,
    "max": Maximum,
}

# The name of each in C's maths library, and but for the f, in JavaScript's.
C_NAMES = {function: name for name, function in FUNCTIONS.items() if name not in ("ln", "sqrt")}
C_NAMES |= {Absolute: "fabs", Minimum: "fmin", Maximum: "fmax"}
