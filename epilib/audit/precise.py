"""Second routes in 40-digit arithmetic, which share no numerical code with the first."""

from collections.abc import Callable, Sequence
from typing import Any

import mpmath as mp
import sympy as sp

from epilib.analysis.equilibria import Equilibrium
from epilib.analysis.hopf import HopfPoint
from epilib.analysis.reproduction import next_generation_matrices
from epilib.model.errors import ComputationError
from epilib.model.model import Model

DIGITS = 40


def _binding(model: Model, state: Sequence[Any], **changes: Any) -> dict[sp.Symbol, sp.Expr]:
    values = {name: mp.mpf(repr(value)) for name, value in model.parameters.items()} | changes
    values |= dict(zip(model.states, state, strict=True))
    return {sp.Symbol(name): sp.Float(value, DIGITS) for name, value in values.items()}


def _number(expression: sp.Expr, binding: dict[sp.Symbol, sp.Expr]) -> Any:
    value = expression.xreplace(binding).evalf(DIGITS)
    if not (value.is_Number and value.is_finite):
        raise ComputationError("the equations are not defined at this point")
    return mp.mpf(value._to_mpmath(mp.mp.prec))


def _matrix(matrix: sp.Matrix, binding: dict[sp.Symbol, sp.Expr]) -> Any:
    return mp.matrix([[_number(entry, binding) for entry in row] for row in matrix.tolist()])


def _solve(function: Callable[[list[Any]], list[Any]], start: Sequence[float]) -> list[Any]:
    """Newton's method, with one difference Jacobian taken at the start."""
    point = [mp.mpf(value) for value in start]
    sizes = [abs(value) or mp.mpf(1) for value in point]
    here = mp.matrix(function(point))
    jacobian = mp.matrix(len(point))
    for j, size in enumerate(sizes):
        moved = [value + size * mp.mpf("1e-18") * (i == j) for i, value in enumerate(point)]
        jacobian[:, j] = (mp.matrix(function(moved)) - here) * mp.mpf("1e18")
    for _ in range(12):
        try:
            step = mp.lu_solve(jacobian, here)
        except (ZeroDivisionError, TypeError):
            break
        point = [
            value - size * change for value, size, change in zip(point, sizes, step, strict=True)
        ]
        if mp.norm(step) < 1e-22:
            return point
        here = mp.matrix(function(point))
    raise ComputationError("the 40-digit iteration did not converge")


def equilibrium(model: Model, start: Equilibrium) -> dict[str, float]:
    def steady(state: list[Any]) -> list[Any]:
        binding = _binding(model, state)
        return [_number(rhs, binding) for rhs in model._system.steady]

    with mp.workdps(DIGITS):
        found = _solve(steady, list(start.state.values()))
    return dict(zip(model.states, map(float, found), strict=True))


def hopf_point(model: Model, start: HopfPoint) -> dict[str, float]:
    """Solve the steady equations and det Δ(iω) = 0 together."""
    system = model._system

    def conditions(unknowns: list[Any]) -> list[Any]:
        *state, value, frequency = unknowns
        binding = _binding(model, state, **{start.parameter: value})
        s = mp.mpc(0, frequency)
        matrix = s ** _number(sp.Symbol("order"), binding) * mp.eye(len(state))
        for delay, jacobian in zip((sp.S.Zero, *system.delays), system.jacobians, strict=True):
            matrix -= _matrix(jacobian, binding) * mp.exp(-s * _number(delay, binding))
        determinant = mp.mpc(mp.det(matrix))
        return [
            *(_number(rhs, binding) for rhs in system.steady),
            determinant.real,
            determinant.imag,
        ]

    with mp.workdps(DIGITS):
        found = _solve(
            conditions, [*start.equilibrium.state.values(), start.value, start.frequency]
        )
    return {start.parameter: float(found[-2]), "frequency": float(found[-1])}


def reproduction_number(
    model: Model,
    state: Sequence[float],
    infected: tuple[str, ...],
    new_infections: tuple[tuple[str, str], ...] | None,
) -> float:
    matrices = next_generation_matrices(model._system, infected, new_infections)
    with mp.workdps(DIGITS):
        gains, losses = (_matrix(matrix, _binding(model, state)) for matrix in matrices)
        generation = gains * mp.inverse(losses)
        values = [generation[0, 0]] if len(infected) == 1 else mp.eig(generation, right=False)
        return float(max(map(abs, values)))
