"""The second, independent route that a claim of a paper file needs before it is called refuted."""

import math
import warnings
from contextlib import suppress

import numpy as np

from epilib.analysis.equilibria import Equilibrium, newton_search
from epilib.analysis.hopf import HopfPoint
from epilib.analysis.reproduction import disease_free
from epilib.analysis.rest import linearise, newton
from epilib.analysis.roots import Roots, roots_of
from epilib.analysis.spectrum import rate_bound
from epilib.audit import precise
from epilib.audit.measuring import Measured, agrees
from epilib.audit.paper import FileClaim, Paper, Row
from epilib.model.display import format_value
from epilib.model.errors import ComputationError, InputError
from epilib.model.limits import TooHardError, symbolic_budget
from epilib.model.model import Model
from epilib.solvers.oscillation import oscillation
from epilib.solvers.simulate import simulate
from epilib.solvers.trajectory import SimulationError

_DISTURBANCE = 1e-6


def disturbance(model: Model, equilibrium: Equilibrium, found: Roots) -> tuple[bool, str]:
    """Say whether a simulated disturbance grows. The roots set only the run's length."""
    state = equilibrium._vector
    size = np.where(state != 0, np.abs(state), np.abs(state).max() or 1.0)
    fastest = rate_bound(linearise(model._system, state, model._values)) ** (1 / model.order)
    rate = abs(found.values[0].real) if found.values else fastest / 10
    until = min(8 / max(rate, 1e-300) + 4 * max(model.delays, default=0.0), 5e4 / fastest)
    history = state + _DISTURBANCE * size / (1 + np.arange(len(state)))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if model.order == 1:
                run = simulate(model, history, until, rtol=1e-11, atol=1e-13 * size.min())
            else:
                run = simulate(
                    model, history, until, step=min(0.05 / fastest, until / 2000) + until / 4e5
                )
    except SimulationError as error:
        run = error.partial
    distance = np.abs((run.values - state) / size).max(axis=1)
    middle, late = (
        distance[(run.t >= a * run.t[-1]) & (run.t <= b * run.t[-1])].max(initial=0)
        for a, b in ((0.25, 0.5), (0.75, 1))
    )
    if late > 3 * max(middle, _DISTURBANCE) or late > 1e4 * _DISTURBANCE:
        return (
            True,
            f"in a simulation, a small disturbance grows {late / _DISTURBANCE:.2g}-fold by t = "
            f"{run.t[-1]:.4g}",
        )
    # With memory, the return is slower than any exponential; not growing is all that a run can
    # show.
    if run.t[-1] == until and late < max(
        (0.8 if model.order == 1 else 1.3) * middle, 1e-3 * _DISTURBANCE
    ):
        word = "decays" if late < middle or model.order == 1 else "does not grow"
        return False, f"in a simulation to t = {until:.4g}, a small disturbance {word}"
    raise ComputationError("the simulation of a disturbance is inconclusive")


def _direction(model: Model, point: HopfPoint) -> tuple[str, str]:
    """At the Hopf point itself, a finite disturbance decays if l1 < 0 and grows if l1 > 0."""
    until = 400 * 2 * math.pi / point.frequency
    radius = math.sqrt(0.1 / abs((point.c1 or 0).real) / until)
    mode = np.array(list(point._mode.values()))

    def history(time: float) -> list[float]:
        return list(
            point.equilibrium._vector
            + 2 * radius * (mode * np.exp(1j * point.frequency * time)).real
        )

    run = simulate(
        model.with_parameters(**{point.parameter: point.value}), history, until, rtol=1e-10
    )
    trend = oscillation(run, model.states[int(np.argmax(np.abs(mode)))], tolerance=1e-3).trend
    direction = {"decaying": "supercritical", "growing": "subcritical"}.get(trend, "")
    return direction, f"in a simulation at the Hopf point, a finite oscillation is {trend}"


def _no_hopf_point(
    claim: FileClaim, row: Row, measured: Measured, start: Equilibrium
) -> str | None:
    name = str(claim.parameter)
    if name not in row.printed:
        return None
    printed, outcomes = row.printed[name], []
    margin = max(0.02 * abs(printed.value), printed.unit)
    for value in (printed.value - margin, printed.value + margin):
        model = measured.model.with_parameters(
            **{name: min(value, 1.0) if name == "order" else value}
        )
        states, found, _ = newton(model._system, start._vector, model._values)
        if not found[0]:
            return None
        there = Equilibrium(dict(zip(model.states, states[0], strict=True)))
        outcomes.append(
            disturbance(model, there, roots_of(linearise(model._system, states[0], model._values)))[
                0
            ]
        )
    if outcomes[0] != outcomes[1]:
        return None
    fate = "grows" if outcomes[0] else "decays"
    return f"in simulations on both sides of {name} = {printed}, a disturbance {fate}"


def precise_values(paper: Paper, claim: FileClaim, measured: Measured) -> dict[str, float]:
    model = measured.model
    with symbolic_budget():
        if measured.hopf:
            return precise.hopf_point(model, measured.hopf)
        if claim.kind != "r0" and measured.equilibrium:
            return precise.equilibrium(model, measured.equilibrium)
        state, infected = disease_free(model, paper._infected, measured.equilibrium)
        new = None if paper._new_infections is None else tuple(paper._new_infections.items())
        return {"r0": precise.reproduction_number(model, state.tolist(), infected, new)}


def _route(
    paper: Paper, claim: FileClaim, row: Row, measured: Measured, wrong: list[str]
) -> str | None:
    model, equilibrium = measured.model, measured.equilibrium
    if measured.absent and equilibrium:
        return _no_hopf_point(claim, row, measured, equilibrium)
    if measured.absent:
        found = newton_search(model._system, model._values)[0]
        if any((point > 0).all() for point in found):
            return None
        return "Newton's method from many starts finds no positive equilibrium either"
    if measured.roots and equilibrium:
        grows, route = disturbance(model, equilibrium, measured.roots)
        return route if grows == row.printed["stable"] else None
    if measured.hopf and wrong == ["direction"]:
        direction, route = _direction(model, measured.hopf)
        return route if direction == measured.hopf.direction else None
    if measured.hopf and equilibrium and claim.parameter in wrong:
        # Refining our own point shows that it is right, but not that a distant one is wrong.
        distance = abs(row.printed[measured.hopf.parameter].value - measured.hopf.value)
        with suppress(ComputationError, InputError):
            if distance > 0.05 * abs(measured.hopf.value) and (
                simulated := _no_hopf_point(claim, row, measured, equilibrium)
            ):
                return simulated
    values = precise_values(paper, claim, measured)
    differing = {
        n: values[n] for n in wrong if n in values and not agrees(n, row.printed[n], values[n])
    }
    return f"40-digit arithmetic gives {format_value(differing, 8)}" if differing else None


def second_route(
    paper: Paper, claim: FileClaim, row: Row, measured: Measured, wrong: list[str]
) -> str | None:
    """Describe an independent computation that contradicts the `wrong` entries, if any does."""
    try:
        return _route(paper, claim, row, measured, wrong)
    except (ComputationError, InputError, TooHardError):
        return None
