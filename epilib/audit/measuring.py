"""Compute the quantities that a claim of a paper file is about."""

from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from typing import Any

from epilib.analysis.equilibria import Equilibrium, NoEquilibriumError, equilibria
from epilib.analysis.hopf import HopfPoint, find_hopf_points
from epilib.analysis.reproduction import reproduction_number
from epilib.analysis.roots import Roots, roots
from epilib.audit.paper import FileClaim, Paper, Row
from epilib.audit.printed import Printed
from epilib.model.errors import ComputationError, InputError
from epilib.model.model import Model

_LOWEST_ORDER = 0.1


@dataclass(frozen=True)
class Measured:
    """The computed values by name. If there are none, `absent` or `unsure` says why."""

    model: Model
    values: dict[str, Any] = field(default_factory=dict)
    equilibrium: Equilibrium | None = None
    hopf: HopfPoint | None = None
    roots: Roots | None = None
    absent: str = ""
    unsure: str = ""


def agrees(name: str, printed: Any, computed: Any) -> bool:
    if computed is None:
        return False
    if not isinstance(printed, Printed):
        return bool(printed == computed)
    # Counting a latent stage or a vector as a generation gives the square root of R0.
    return printed.agrees(computed) or (name == "r0" and printed.agrees(computed**0.5))


def failures(row: Row, measured: Measured) -> list[str]:
    return [n for n, value in row.printed.items() if not agrees(n, value, measured.values.get(n))]


def _equilibrium(model: Model, claim: FileClaim, row: Row) -> Equilibrium:
    found = equilibria(model)
    if claim.kind == "equilibrium" and not claim.near:
        point = {name: printed.value for name, printed in row.printed.items()}
        positive = [item for item in found if item.positive]
        if len(positive) > 1 or min(point.values()) <= 0:
            for item in found:
                if all(printed.agrees(item[name]) for name, printed in row.printed.items()):
                    return item
        if len(positive) > 1:
            return found.select(point)
        if not (positive or found.complete):
            raise NoEquilibriumError(f"no positive equilibrium was found. {found.note}")
    return found.select(claim.near)


def _ranges(model: Model, claim: FileClaim, row: Row) -> list[tuple[float, float]]:
    """Where to seek the first Hopf point: upwards from about zero, ever further."""
    name = str(claim.parameter)
    if claim.scan or name == "order":
        return [claim.scan or (_LOWEST_ORDER, 1.0)]
    printed = row.printed.get(name)
    size = (printed.value if isinstance(printed, Printed) else 0) or model.parameters[name] or 1.0
    is_delay = any(str(delay) == name for delay in model._system.delays)
    if size < 0 and not is_delay:
        return [(4 * size, size / 1000)]
    ends = [0.0 if is_delay else size / 1000, *(abs(size) * 2.1 * 4**k for k in range(5))]
    return list(pairwise(ends))


@lru_cache(maxsize=512)
def _first_hopf(
    model: Model,
    state: tuple[float, ...],
    name: str,
    ranges: tuple[tuple[float, float], ...],
    normal_form: bool,
) -> HopfPoint | str:
    """The first Hopf point, or else the range that has none."""
    equilibrium = Equilibrium(dict(zip(model.states, state, strict=True)))
    reached = None
    for low, high in ranges:
        try:
            found = find_hopf_points(
                model, name, low, high, equilibrium, normal_form=normal_form, first_only=True
            )
        except InputError:  # The range takes a delay below zero.
            if reached is None:
                raise
            break
        wide = [start for start, end in found._doubts if end - start > 1e-6 * (high - low)]
        if wide and not (found and found[0].value < wide[0]):
            if reached is None:
                raise ComputationError(found.note)
            break
        if found:
            first: HopfPoint = found[0]
            if first.equilibrium.negative and not equilibrium.negative:
                return f"no Hopf point in {name} before the equilibrium turns negative"
            return first
        reached = high
    return f"no Hopf point for {name} from {ranges[0][0]:g} to {reached:g}"


def measure_at(
    paper: Paper, model: Model, claim: FileClaim, row: Row, equilibrium: Equilibrium | None
) -> Measured:
    """Measure at a known equilibrium: for R0, the disease-free one, or None to find it."""
    if claim.kind == "r0" or equilibrium is None:
        r0 = reproduction_number(model, paper._infected, paper._new_infections, equilibrium)
        return Measured(model, {"r0": r0}, equilibrium)
    if claim.kind == "stable":
        found = roots(model, equilibrium, 2)
        unsure = found.note if found.stable is None else ""
        return Measured(model, {"stable": found.stable}, equilibrium, roots=found, unsure=unsure)
    if claim.parameter is None:
        return Measured(model, dict(equilibrium.state), equilibrium)
    point = _first_hopf(
        model,
        tuple(equilibrium.state.values()),
        claim.parameter,
        tuple(_ranges(model, claim, row)),
        "direction" in row.printed,
    )
    if isinstance(point, str):
        return Measured(model, equilibrium=equilibrium, absent=point)
    values = {
        claim.parameter: point.value,
        "frequency": point.frequency,
        "direction": point.direction,
    }
    unsure = ""
    if "direction" in row.printed and point.direction is None:
        unsure = "The direction needs order 1 and a first Lyapunov coefficient that is not zero."
    return Measured(model, values, equilibrium, point, unsure=unsure)


def measure(paper: Paper, base: Model, claim: FileClaim, row: Row) -> Measured:
    """Measure one row of a claim, with `base` in place of the paper's model."""
    model = base.with_parameters(**row.changes)
    try:
        found = None if claim.kind == "r0" and not claim.near else _equilibrium(model, claim, row)
        return measure_at(paper, model, claim, row, found)
    except NoEquilibriumError as error:
        if equilibria(model).complete:
            return Measured(model, absent=str(error))
        return Measured(model, unsure=str(error))
    except (ComputationError, InputError) as error:
        return Measured(model, unsure=str(error))
