"""All the equilibria of a model, and how sure we are that they are all."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from epilib.analysis.elimination import candidates
from epilib.analysis.rest import newton, residual, unpack
from epilib.model.display import ShownAsTable, Table, format_value
from epilib.model.errors import ComputationError, InputError, quote
from epilib.model.limits import TooHardError, symbolic_budget
from epilib.model.model import Model
from epilib.model.native import Array
from epilib.model.system import System
from epilib.model.text import by_name, read_number

_STARTS = 1500
_MOST_LISTED = 50


@dataclass(frozen=True)
class Equilibrium(ShownAsTable):
    """A constant solution. `equilibrium["x"]` is short for `equilibrium.state["x"]`.

    Attributes:
        state: The value of each state.
    """

    state: Mapping[str, float]

    def __getitem__(self, name: str) -> float:
        return self.state[name]

    @property
    def positive(self) -> bool:
        """Whether every state is above zero."""
        return all(value > 0 for value in self.state.values())

    @property
    def negative(self) -> bool:
        """Whether any state is below zero, which no population can be."""
        return any(value < 0 for value in self.state.values())

    @property
    def _vector(self) -> Array:
        return np.array(list(self.state.values()))

    @property
    def _kind(self) -> str:
        return (
            "positive" if self.positive else "has negative entries" if self.negative else "boundary"
        )

    def _table(self) -> Table:
        return Table(list(self.state), [list(self.state.values())])


Which = Equilibrium | Mapping[str, float] | None


def as_equilibrium(model: Model, state: Array) -> Equilibrium:
    return Equilibrium(dict(zip(model.states, (state + 0.0).tolist(), strict=True)))


class NoEquilibriumError(ComputationError):
    """The equilibrium that was asked for does not exist."""


@dataclass(frozen=True)
class Equilibria(ShownAsTable, Sequence[Equilibrium]):
    """A sequence of equilibria: those on the boundary, the positive ones, then the rest.

    Attributes:
        complete: Whether there is provably no other real equilibrium.
        note: How they were found, and what may be missing.
    """

    _items: tuple[Equilibrium, ...]
    complete: bool
    note: str

    def __getitem__(self, index: Any) -> Any:
        return self._items[index]

    def __iter__(self) -> Iterator[Equilibrium]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def select(self, near: Mapping[str, float] | None = None) -> Equilibrium:
        """Return the one positive equilibrium, or the one nearest the states given in `near`."""
        listed = "; ".join(f"({format_value(item.state, 4)})" for item in self._items[:6])
        if not near:
            chosen = [item for item in self if item.positive]
            if not chosen and len(self) == 1 and not self[0].negative:
                chosen = list(self)
        elif self:
            target = by_name(near, "state", self[0].state)
            goal = np.array([read_number(v, f"the state {name}") for name, v in target.items()])
            table = np.array([[item[name] for name in target] for item in self])
            scale = np.maximum(np.abs(table), np.abs(goal)).max(axis=0) + 1e-300
            distances = np.linalg.norm((table - goal) / scale, axis=1)
            chosen = [
                e for e, d in zip(self, distances, strict=True) if d <= distances.min() + 1e-12
            ]
            chosen = [item for item in chosen if not item.negative] or chosen
        else:
            chosen = []
        if not chosen:
            verb = "exists" if self.complete else "was found"
            raise NoEquilibriumError(
                f"no positive equilibrium {verb}. "
                + (f"The equilibria are {listed}" if self else self.note)
            )
        if len(chosen) > 1:
            raise InputError(f"more than one equilibrium fits; pick one with `near`, from {listed}")
        return chosen[0]

    def _table(self) -> Table:
        names = list(self[0].state) if self else []
        return Table([*names, "kind"], [[*e.state.values(), e._kind] for e in self], self.note)


def _is_equilibrium(system: System, state: Array, values: Array) -> bool:
    """Weed out the false solutions that clearing denominators and taking resultants add."""
    if not np.isfinite(state).all():
        return False
    variables = np.tile(state, len(system.delays) + 1)
    sizes = np.nan_to_num(system.size_kernel(variables, values), nan=0.0, posinf=0.0)
    if not np.all(np.abs(residual(system, state, values)) <= 1e-11 * sizes):
        return False
    # Beside a pole, the term sizes say nothing; there a step of one part in 1e9 changes them all.
    shifted = system.size_kernel(variables * (1 + 1e-9), values)
    return bool(np.all(np.abs(shifted - sizes)[sizes > 0] <= 0.01 * sizes[sizes > 0]))


def newton_search(system: System, values: Array) -> tuple[list[Array], bool]:
    """Run Newton's method from a fixed scatter of starts; also say if it met a continuum."""
    size, random = len(system.states), np.random.default_rng(0)
    exponents = random.uniform(-7, 11, (_STARTS, 1)) + random.uniform(-2, 2, (_STARTS, size))
    exponents[::3] = random.uniform(-2, 3, (_STARTS, size))[::3]
    exponents[1::3] = random.uniform(-6, 11, (_STARTS, size))[1::3]
    signs = random.choice([1.0, 1.0, 1.0, 0.0, -1.0], (_STARTS, size))
    signs[::2] = np.abs(signs[::2])
    # With many states, a random start is far off in some of them; level starts are not.
    exponents[:36], signs[:36] = np.linspace(-6, 11.5, 36)[:, None], 1.0
    states, found, out = newton(
        system, np.vstack([np.zeros(size), signs * 10**exponents]), values, 60
    )
    jacobians = unpack(system, out[found])[0].sum(axis=1)
    regular = np.array([np.isfinite(j).all() and _is_regular(j) for j in jacobians], dtype=bool)
    points = list(states[found][regular])
    if _is_equilibrium(system, np.zeros(size), values):
        points.insert(0, np.zeros(size))
    return points, not regular.all()


def _is_regular(jacobian: Array) -> bool:
    for axis in (1, 0):
        jacobian = jacobian / (np.abs(jacobian).max(axis=axis, keepdims=True) + 1e-300)
    return bool(np.linalg.svd(jacobian, compute_uv=False)[-1] > 1e-10)


def _distinct(points: list[Array]) -> list[Array]:
    kept: list[Array] = []
    for point in sorted(points, key=lambda p: (np.count_nonzero(p), np.abs(p).max())):
        tolerance = 1e-9 * np.abs(point) + 1e-25 * np.abs(point).max()
        if not kept or not np.all(np.abs(np.array(kept) - point) <= tolerance, axis=1).any():
            kept.append(point)
    return kept


@lru_cache(maxsize=1024)
def _find(system: System, given: tuple[float, ...]) -> tuple[list[Array], bool, str]:
    values = np.array(given)
    try:
        with symbolic_budget():
            listed, families = candidates(
                system.steady, system.states, dict(zip(system.parameters, given, strict=True))
            )
    except (TooHardError, sp.PolynomialError, sp.polys.polyerrors.RefinementFailed):
        points, singular = newton_search(system, values)
        note = (
            "The list may be incomplete: exact elimination did not succeed, so these were found "
            f"by Newton's method from {_STARTS} starts."
        )
        note += " Points with a singular Jacobian are left out." * singular
        return _distinct(points)[:_MOST_LISTED], False, note
    points = _distinct([p for p in map(np.array, listed) if _is_equilibrium(system, p, values)])
    if families:
        note = f"The list is incomplete: it leaves out a continuum ({'; '.join(families)})."
        return points, False, note
    return points, True, "The list is complete: it was found by exact elimination."


def equilibria(model: Model) -> Equilibria:
    """Find the real equilibria, those with negative entries included.

    Where the equations yield to exact elimination, the list is complete. Otherwise it comes from
    Newton's method, and says that it may not be. A point at which the equations are 0/0 is listed
    if their limit there is zero.

    Example:
        >>> import epilib
        >>> model = epilib.Model({"x": "x*(1 - x(t - 1)/K)"}, {"K": 100})
        >>> found = epilib.equilibria(model)
        >>> [equilibrium["x"] for equilibrium in found], found.complete
        ([0.0, 100.0], True)
    """
    system = model._system
    # A delay or order that the equilibria do not depend on must not defeat the cache.
    used = set().union(*(rhs.free_symbols for rhs in system.field))
    values = [
        v if p in used else 1.0
        for p, v in zip(system.parameters, model.parameters.values(), strict=True)
    ]
    points, complete, note = _find(system, tuple(values))
    items = [as_equilibrium(model, point) for point in points]
    items.sort(key=lambda item: (item.negative, item.positive, tuple(item.state.values())))
    return Equilibria(tuple(items), complete, note)


def resolve(model: Model, which: Which) -> Array:
    """The state that an `equilibrium` argument stands for."""
    if which is not None and not isinstance(which, Equilibrium | Mapping):
        raise InputError(f"expected an equilibrium, or states by name, got {quote(which)}")
    if not isinstance(which, Equilibrium):
        return equilibria(model).select(which)._vector
    if tuple(which.state) != model.states or not _is_equilibrium(
        model._system, which._vector, model._values
    ):
        raise InputError(
            f"({format_value(which.state)}) is not an equilibrium at these parameters; "
            "pass its `.state` to use the nearest one"
        )
    return which._vector
