"""Try the claims of a paper under changed parameters, quickly enough to try hundreds of changes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from epilib.analysis.equilibria import Equilibrium, as_equilibrium
from epilib.analysis.reproduction import disease_free
from epilib.analysis.rest import linearise, newton
from epilib.analysis.spectrum import count_right
from epilib.analysis.winding import UNKNOWN
from epilib.audit.measuring import Measured, failures, measure_at
from epilib.audit.paper import FileClaim, Paper, Row
from epilib.audit.printed import Printed
from epilib.model.errors import ComputationError, InputError
from epilib.model.model import Model
from epilib.model.native import Array

_SPREAD = np.array([1.0, 10.0, 0.1, 1e2, 1e-2, 1e4])[:, None]


@dataclass(frozen=True, eq=False)
class Entry:
    """One row of one claim, measured with the parameters as printed."""

    claim: FileClaim
    row: Row
    measured: Measured

    @property
    def wrong(self) -> list[str]:
        return [] if self.measured.unsure else failures(self.row, self.measured)

    @property
    def right(self) -> set[str]:
        return set(self.row.printed) - set(failures(self.row, self.measured))


def starting_points(paper: Paper, entries: Sequence[Entry]) -> dict[Entry, Array]:
    """For each entry, states from which Newton's method should reach its equilibrium."""
    states = paper.model.states
    printed = [
        [abs(e.row.printed[name].value) or 1.0 if name in e.row.printed else 1.0 for name in states]
        for e in entries
        if e.claim.kind == "equilibrium" and not e.claim.near
    ][:1]
    starts = {}
    for entry in entries:
        known = entry.measured.equilibrium
        if known and not (known.positive or entry.claim.near or entry.right):
            known = None  # The positive equilibrium that the claim is about is missing.
        if entry.claim.kind == "r0" and not entry.measured.unsure:
            starts[entry] = disease_free(entry.measured.model, paper._infected, known)[0][None]
        else:
            first = np.array(
                [*([known._vector] if known else []), *printed] or [np.ones(len(states))]
            )
            tilt = np.where(np.arange(len(states)) == 0, 0.1, 3.0)
            starts[entry] = np.vstack(
                [first, first[0] * _SPREAD, first[0] * _SPREAD * tilt, first[0] * _SPREAD / tilt]
            )
    return starts


class Trial:
    """The paper's entries, measured on demand with `changes` made to its parameters."""

    def __init__(
        self, paper: Paper, changes: Mapping[str, float], starts: Mapping[Entry, Array]
    ) -> None:
        self.paper, self.starts = paper, starts
        self.base = paper.model.with_parameters(**changes)
        self._measured: dict[Entry, Measured] = {}

    def _equilibrium(self, entry: Entry, model: Model) -> Equilibrium | None:
        starts = self.starts[entry]
        signs = np.sign(starts[0])
        states, found, _ = newton(model._system, starts, model._values)
        fitting = states[found & np.all(np.sign(states) == signs, axis=1)]
        return as_equilibrium(model, fitting[0]) if len(fitting) else None

    def measured(self, entry: Entry) -> Measured:
        if entry not in self._measured:
            result = Measured(self.base, unsure="not found")
            try:
                model = self.base.with_parameters(**entry.row.changes)
                if equilibrium := self._equilibrium(entry, model):
                    result = measure_at(self.paper, model, entry.claim, entry.row, equilibrium)
            except (ComputationError, InputError):
                pass
            self._measured[entry] = result
        return self._measured[entry]

    def _unstable_roots(self, entry: Entry, changes: Mapping[str, float]) -> int:
        try:
            model = self.base.with_parameters(**{**entry.row.changes, **changes})
        except InputError:
            return UNKNOWN
        if (equilibrium := self._equilibrium(entry, model)) is None:
            return UNKNOWN
        return count_right(linearise(model._system, equilibrium._vector, model._values), 0.0, 2e3)[
            0
        ]

    def _crosses(self, entry: Entry, name: str, low: float, high: float) -> bool:
        """Whether the number of unstable roots differs at the two ends: far cheaper than a scan."""
        ends = max(low, 0.0) if high > 0 else low, min(high, 1.0) if name == "order" else high
        counts = [self._unstable_roots(entry, {name: end}) for end in ends]
        return UNKNOWN not in counts and counts[0] != counts[1]

    def lands_within(self, entry: Entry, name: str, reach: float) -> bool:
        """Whether the quantity comes out within `reach` of its printed value."""
        printed: Printed = entry.row.printed[name]
        if entry.claim.kind == "hopf" and name == entry.claim.parameter:
            return self._crosses(entry, name, printed.value - reach, printed.value + reach)
        value = self.measured(entry).values.get(name)
        readings = [] if value is None else [value, value**0.5] if name == "r0" else [value]
        return any(abs(reading - printed.value) <= reach for reading in readings)

    def keeps(self, entry: Entry) -> bool:
        """Whether all that is right as printed stays right."""
        if entry.claim.kind == "stable":
            count = self._unstable_roots(entry, {})
            return count != UNKNOWN and (count == 0) == entry.row.printed["stable"]
        name = str(entry.claim.parameter)
        if name in entry.right and not self.lands_within(entry, name, entry.row.printed[name].unit):
            return False
        return not entry.right & set(failures(entry.row, self.measured(entry)))
