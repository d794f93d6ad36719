"""The result of a simulation."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from epilib.model.display import ShownAsTable, Table
from epilib.model.errors import ComputationError, InputError, unknown
from epilib.model.model import Model
from epilib.model.native import Array
from epilib.model.text import spell
from epilib.solvers.outcome import Solution


@dataclass(frozen=True, eq=False)
class Trajectory(ShownAsTable):
    """A solution. `trajectory["x"]` is the state x at the times `trajectory.t`.

    Attributes:
        model: The model that was solved.
        t: The times, from 0 to the end of the run.
        values: One row for each time, and one column for each state.
        steps: The number of steps that the solver took.
        error: Below order 1, the estimated error, as a fraction of each state's largest size.
            At order 1 it is None: there `rtol` bounds the error of each step.
    """

    model: Model = field(repr=False)
    t: Array = field(repr=False)
    values: Array = field(repr=False)
    steps: int
    error: float | None
    _solution: Solution = field(repr=False)

    def __getitem__(self, state: str) -> Array:
        states = self.model.states
        name = state if state in states else spell(str(state))
        if name not in states:
            raise KeyError(unknown("state", state, states))
        return self.values[:, states.index(name)]

    def at(self, times: ArrayLike) -> dict[str, Array]:
        """Return each state at a time, or an array of times, within the run."""
        wanted = np.asarray(times, dtype=float)
        if not np.all((wanted >= 0) & (wanted <= self.t[-1])):
            raise InputError(f"times must lie within the run, from 0 to {self.t[-1]:g}")
        columns = self._solution.sample(wanted.flatten()).T
        return {
            name: column.reshape(wanted.shape)[()]
            for name, column in zip(self.model.states, columns, strict=True)
        }

    def _table(self) -> Table:
        rows = [
            (name, column[0], column[-1], column.min(), column.max())
            for name, column in zip(self.model.states, self.values.T, strict=True)
        ]
        error = "" if self.error is None else f"; estimated relative error {self.error:.1e}"
        header = ("state", "at 0", f"at {self.t[-1]:g}", "least", "greatest")
        return Table(header, rows, f"{self.steps} steps{error}.")


class SimulationError(ComputationError):
    """A run that could not reach its end.

    Attributes:
        time: When it stopped.
        partial: The trajectory up to then, as far as it can be trusted.
    """

    def __init__(self, message: str, time: float, partial: Trajectory) -> None:
        super().__init__(message)
        self.time = time
        self.partial = partial
