"""R0, by the next-generation matrix of van den Driessche and Watmough."""

from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np
import sympy as sp

from epilib.analysis.equilibria import Which, equilibria, resolve
from epilib.model.errors import ComputationError, InputError
from epilib.model.kernel import Kernel
from epilib.model.limits import TooHardError, symbolic_budget
from epilib.model.model import Model
from epilib.model.native import Array
from epilib.model.parser import Delayed, parse
from epilib.model.system import System
from epilib.model.text import by_name

NewInfections = tuple[tuple[str, str], ...] | None


def _contact_terms(rhs: sp.Expr, infected: set[sp.Symbol], others: set[sp.Symbol]) -> sp.Expr:
    """The gains that need both an infected and an uninfected state."""
    gains = []
    for term in sp.Add.make_args(rhs):
        sums = [
            f for f in sp.Mul.make_args(term) if f.is_Add and f.free_symbols & (infected | others)
        ]
        parts = [term / sums[0] * part for part in sums[0].args] if len(sums) == 1 else [term]
        gains += [
            part
            for part in parts
            if part.free_symbols & infected
            and part.free_symbols & others
            and part.as_coeff_Mul()[0] > 0
        ]
    return sp.Add(*gains)


@lru_cache(maxsize=64)
def next_generation_matrices(
    system: System, infected: tuple[str, ...], new_infections: NewInfections = None
) -> tuple[sp.Matrix, sp.Matrix]:
    """F and V as expressions in the uninfected states, with the infected ones set to zero."""
    symbols = list(map(sp.Symbol, infected))
    rates = [system.steady[system.state_names.index(name)] for name in infected]
    if new_infections is None:
        others = set(system.states) - set(symbols)
        new = [_contact_terms(rhs, set(symbols), others) for rhs in rates]
    else:
        given = dict(new_infections)
        written = [
            parse(
                given.get(name, "0"),
                system.state_names,
                system.parameter_names,
                f"the new infections in {name}",
            )
            for name in infected
        ]
        new = [rhs.replace(Delayed, lambda state, _delay: state) for rhs in written]
    absent = dict.fromkeys(symbols, sp.S.Zero)
    try:
        with symbolic_budget():
            gains = sp.Matrix(new).jacobian(symbols)
            losses = gains - sp.Matrix(rates).jacobian(symbols)
            return gains.xreplace(absent), losses.xreplace(absent)
    except TooHardError as error:
        raise ComputationError(f"R0: {error}") from None


@lru_cache(maxsize=64)
def _kernel(system: System, infected: tuple[str, ...], new_infections: NewInfections) -> Kernel:
    gains, losses = next_generation_matrices(system, infected, new_infections)
    if gains.has(sp.nan, sp.zoo) or losses.has(sp.nan, sp.zoo):
        raise ComputationError("the equations have no derivative at the disease-free equilibrium")
    return Kernel([*gains, *losses], system.states, system.parameters)


def disease_free(
    model: Model, infected: Sequence[str] | None, equilibrium: Which
) -> tuple[Array, tuple[str, ...]]:
    """The disease-free equilibrium, and the infected states: by default, those zero there."""
    state = (
        _only_disease_free(model, infected) if equilibrium is None else resolve(model, equilibrium)
    )
    absent = [name for name, value in zip(model.states, state, strict=True) if value == 0]
    names = tuple(infected or absent)
    if not names or not set(names) <= set(absent):
        raise InputError("the infected states must be zero at the disease-free equilibrium")
    return state, names


def _only_disease_free(model: Model, infected: Sequence[str] | None) -> Array:
    free = [
        e for e in equilibria(model) if not (e.negative or e.positive) and any(e.state.values())
    ]
    if infected is not None:
        free = free or [e for e in equilibria(model) if not e.negative]
        free = [e for e in free if not any(e[name] for name in infected)]
    if len(free) != 1:
        raise ComputationError(
            f"R0 needs one disease-free equilibrium, and {len(free)} were found; "
            "name the infected states, or the equilibrium"
        )
    return free[0]._vector


def spectral_radius(
    model: Model, state: Array, infected: tuple[str, ...], new_infections: NewInfections
) -> float:
    size = len(infected)
    gains, losses = _kernel(model._system, infected, new_infections)(state, model._values).reshape(
        2, size, size
    )
    if not (np.isfinite(gains).all() and np.isfinite(losses).all() and gains.any()):
        raise ComputationError(
            "no term that brings new infections was recognised; give them by state"
        )
    slack = 1e-12 * np.abs(losses).max()
    transfers = losses - np.diag(np.diag(losses))
    if gains.min() < -slack or transfers.max() > slack or np.linalg.eigvals(losses).real.min() <= 0:
        raise ComputationError(
            "the next-generation method does not apply to this split: new infections must be "
            "non-negative, and without them the infection must die out"
        )
    return float(np.abs(np.linalg.eigvals(np.linalg.solve(losses, gains))).max())


def reproduction_number(
    model: Model,
    infected: Sequence[str] | None = None,
    new_infections: Mapping[str, str] | None = None,
    equilibrium: Which = None,
) -> float:
    """Return R0, the spectral radius of F V⁻¹ at the disease-free equilibrium.

    Args:
        model: The model. A delay counts only through the coefficients that depend on it.
        infected: The infected states. By default, those that vanish at the equilibrium.
        new_infections: The rate of new infections into each infected state, as text. By default,
            the gains that involve both an infected and an uninfected state.
        equilibrium: The disease-free equilibrium, if the model has several.

    Example:
        >>> import epilib
        >>> model = epilib.Model({"S": "1 - 0.2*S*I - 0.1*S", "I": "0.2*S*I - 0.5*I"})
        >>> round(epilib.reproduction_number(model, ["I"]), 9)
        4.0
    """
    if infected is not None:
        given = [infected] if isinstance(infected, str) else infected
        infected = tuple(by_name(dict.fromkeys(given), "state", model.states))
    state, names = disease_free(model, infected, equilibrium)
    new = None if new_infections is None else tuple(by_name(new_infections, "state", names).items())
    return spectral_radius(model, state, names, new)
