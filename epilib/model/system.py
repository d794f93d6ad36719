"""A model's equations without its numbers, and everything that is compiled from them."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import combinations_with_replacement

import sympy as sp

from epilib.model import limits
from epilib.model.errors import ComputationError, InputError
from epilib.model.functions import Absolute
from epilib.model.kernel import Kernel
from epilib.model.parser import Delayed, parse


def term_size(node: sp.Expr) -> sp.Expr:
    """The size of the terms that make up `node`: its rounding error is a few epsilons of this."""
    if node.is_Add or node.is_Mul:
        return node.func(*map(term_size, node.args), evaluate=False)
    if node.is_Pow and node.exp.is_Integer and node.exp > 0:
        return sp.Pow(term_size(node.base), node.exp, evaluate=False)
    if isinstance(node, sp.log):
        return sp.Add(Absolute(node), 1, evaluate=False)
    if isinstance(node, sp.sin | sp.cos | sp.tan | sp.tanh | sp.sinh | sp.atan | Absolute):
        return sp.Add(Absolute(node), term_size(node.args[0]), evaluate=False)
    return Absolute(node)


class System:
    """Parsed equations. Models that differ only in their numbers share one.

    `variables` holds the states now, then the states at each delay in turn; `field` is the
    right-hand side in those variables, and `steady` is the same with the delays dropped.
    """

    def __init__(self, equations: Sequence[tuple[str, str]], parameters: Sequence[str]) -> None:
        self.state_names = tuple(name for name, _ in equations)
        self.parameter_names = tuple(parameters)
        self.states = tuple(map(sp.Symbol, self.state_names))
        self.parameters = tuple(map(sp.Symbol, parameters))
        self.written = tuple(
            parse(text, self.state_names, parameters, f"the equation for {name}")
            for name, text in equations
        )
        delays = {term.args[1] for rhs in self.written for term in rhs.atoms(Delayed)}
        self.delays = tuple(sorted(delays, key=sp.default_sort_key))
        if len(delays) > limits.DELAYS:
            raise InputError(f"the model has {len(delays)} delays; the limit is {limits.DELAYS}")
        self._past = {
            Delayed(state, delay): sp.Symbol(f"{state}@{index}")
            for index, delay in enumerate(self.delays)
            for state in self.states
        }
        self._too_hard: set[str] = set()
        self.variables = (*self.states, *self._past.values())
        self.field = tuple(self.in_variables(rhs) for rhs in self.written)
        self.steady = tuple(self.at_rest(rhs) for rhs in self.field)

    def in_variables(self, written: sp.Expr) -> sp.Expr:
        """Replace each x(t - tau) in a parsed expression by its variable."""
        return written.xreplace(self._past)

    def at_rest(self, expression: sp.Expr) -> sp.Expr:
        """Set each delayed variable equal to the present state."""
        return expression.xreplace({past: term.args[0] for term, past in self._past.items()})

    def _kernel(
        self, derive: Callable[[], Sequence[sp.Expr]], variables: Sequence[sp.Symbol]
    ) -> Kernel:
        # A failure is remembered, since a search may ask again hundreds of times.
        if derive.__qualname__ not in self._too_hard:
            with suppress(limits.TooHardError), limits.symbolic_budget():
                return Kernel(derive(), variables, self.parameters)
        self._too_hard.add(derive.__qualname__)
        raise ComputationError("the equations' derivatives are past the limit on symbolic work")

    @cached_property
    def field_kernel(self) -> Kernel:
        return self._kernel(lambda: self.field, self.variables)

    @cached_property
    def size_kernel(self) -> Kernel:
        return self._kernel(lambda: [term_size(rhs) for rhs in self.field], self.variables)

    @cached_property
    def delay_kernel(self) -> Kernel:
        return self._kernel(lambda: self.delays, ())

    @cached_property
    def jacobians(self) -> tuple[sp.Matrix, ...]:
        """The Jacobians at rest: for the present state, then for each delay."""
        size = len(self.states)
        whole = sp.Matrix(
            [
                [self.at_rest(rhs.diff(v)) if v in present else 0 for v in self.variables]
                for rhs, present in ((rhs, rhs.free_symbols) for rhs in self.field)
            ]
        )
        return tuple(whole[:, start : start + size] for start in range(0, whole.cols, size))

    @cached_property
    def rest_kernel(self) -> Kernel:
        """At a constant state: the right-hand side, its term sizes, the delays, the Jacobians."""

        def derive() -> list[sp.Expr]:
            sizes = [term_size(rhs) for rhs in self.steady]
            entries = [entry for matrix in self.jacobians for entry in matrix]
            return [*self.steady, *sizes, sp.S.Zero, *self.delays, *entries]

        return self._kernel(derive, self.states)

    @cached_property
    def higher_derivatives(self) -> tuple[list[tuple[int, ...]], Kernel]:
        """The second and third derivatives at rest, each indexed (equation, variables in order)."""
        indices: list[tuple[int, ...]] = []

        def derive() -> list[sp.Expr]:
            values = []
            for row, rhs in enumerate(self.field):
                used = [i for i, variable in enumerate(self.variables) if rhs.has(variable)]
                known: dict[tuple[int, ...], sp.Expr] = {
                    (i,): rhs.diff(self.variables[i]) for i in used
                }
                for degree in (2, 3):
                    for key in combinations_with_replacement(used, degree):
                        lower = known.get(key[:-1])
                        if lower is not None and lower.has(self.variables[key[-1]]):
                            known[key] = lower.diff(self.variables[key[-1]])
                            indices.append((row, *key))
                            values.append(self.at_rest(known[key]))
            return values

        return indices, self._kernel(derive, self.states)


@lru_cache(maxsize=128)
def shared_system(equations: tuple[tuple[str, str], ...], parameters: tuple[str, ...]) -> System:
    return System(equations, parameters)
