"""A model at a constant state: its linearisation, and Newton's method for an equilibrium."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from epilib.model.native import Array, call, compiled, compiled_leaf, evaluate, solve_in_place
from epilib.model.system import System


@dataclass(frozen=True)
class Linearisation:
    """D^order u = Σ matrices[k] u(t - delays[k]), where delays[0] is 0."""

    matrices: Array
    delays: Array
    order: float

    @property
    def exists(self) -> bool:
        """False where the equations have no derivative, as at a 0/0."""
        return bool(np.isfinite(self.matrices).all())

    def characteristic(self, s: complex) -> NDArray[np.complex128]:
        """The characteristic matrix Δ(s)."""
        delayed = np.tensordot(np.exp(-s * self.delays), self.matrices, 1)
        return np.asarray(s**self.order * np.eye(len(delayed)) - delayed)

    def characteristic_slope(self, s: complex) -> NDArray[np.complex128]:
        """The derivative Δ'(s)."""
        delayed = np.tensordot(self.delays * np.exp(-s * self.delays), self.matrices, 1)
        return np.asarray(self.order * s ** (self.order - 1) * np.eye(len(delayed)) + delayed)


def unpack(system: System, out: Array) -> tuple[Array, Array]:
    """Split rows of the rest kernel's output into the Jacobians and their delays."""
    size, count = len(system.states), len(system.delays) + 1
    matrices = out[..., 2 * size + count :].reshape(*out.shape[:-1], count, size, size)
    return matrices, out[..., 2 * size : 2 * size + count]


def linearise(system: System, state: Array, values: Array) -> Linearisation:
    matrices, delays = unpack(system, system.rest_kernel(state, values))
    return Linearisation(matrices, delays, float(values[system.parameter_names.index("order")]))


def residual(system: System, state: Array, values: Array) -> Array:
    """The right-hand side at a constant state, with a removable 0/0 taken as its limit."""
    kernel = system.field_kernel
    variables, out = np.tile(state, len(system.delays) + 1), np.empty(len(state))
    spare = np.empty(len(variables) + len(out))
    return (
        out
        if evaluate(kernel.address, variables, kernel.prepare(values), out, spare)
        else out + np.nan
    )


@compiled_leaf
def _newton(
    rest: int, constants: Array, x: Array, out: Array, matrix: Array, step: Array, peak: Array,
    iterations: int,
) -> bool:  # fmt: skip
    size = len(x)
    count = (len(out) - 2 * size) // (size * size + 1)
    polished = False
    for i in range(size):
        peak[i] = abs(x[i])
    for _ in range(iterations):
        call(rest, x, constants, out)
        converged = True
        for i in range(size):
            if not abs(out[i]) < np.inf:
                return False
            converged = converged and abs(out[i]) <= 1e-13 * out[size + i]
        if converged and polished:
            return True
        polished = converged
        for i in range(size):
            # An absent species stays exactly absent, which also avoids a transcritical point.
            absent = x[i] == 0.0 and out[i] == 0.0
            scale = 1.0 / out[size + i] if 1e-200 < out[size + i] < np.inf else 1.0
            step[i, 0] = out[i] * scale
            for j in range(size):
                total = 0.0
                for k in range(count):
                    total += out[2 * size + count + (k * size + i) * size + j]
                matrix[i, j] = (1.0 if i == j else 0.0) if absent else total * scale
        if solve_in_place(matrix, step) == 0:
            return converged
        for i in range(size):
            if converged and abs(step[i, 0]) > 1e-9 * peak[i]:
                return True
        for i in range(size):
            x[i] -= step[i, 0]
            peak[i] = max(peak[i], abs(x[i]))
            if abs(x[i]) < 1e-14 * peak[i]:
                x[i] = peak[i] = 0.0
    return False


@compiled
def _newton_rows(
    rest: int, prepare: int, constants: Array, states: Array, values: Array, out: Array,
    iterations: int,
) -> NDArray[np.bool_]:  # fmt: skip
    size = states.shape[1]
    found = np.empty(len(states), np.bool_)
    matrix, step, peak = np.empty((size, size)), np.empty((size, 1)), np.empty(size)
    for row in range(len(states)):
        call(prepare, peak, values[row], constants)
        found[row] = _newton(rest, constants, states[row], out[row], matrix, step, peak, iterations)
    return found


def newton(
    system: System, starts: Array, values: Array, iterations: int = 25
) -> tuple[Array, NDArray[np.bool_], Array]:
    """Seek an equilibrium from each row of `starts`, with one row of `values` or a row for each.

    Returns the states, which of them converged, and the rest kernel's output there.
    """
    kernel = system.rest_kernel
    states = np.array(starts, dtype=float, ndmin=2, order="C")
    rows = np.empty((len(states), len(system.parameters)))
    rows[:] = values
    out = np.empty((len(states), kernel.size))
    constants = np.empty(kernel.constant_count)
    found = _newton_rows(
        kernel.address, kernel.prepare_address, constants, states, rows, out, iterations
    )
    return states, found, out
