"""A printed formula against the quantity that it claims to give."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import sympy as sp

from epilib.analysis.elimination import substitute
from epilib.analysis.symbolic import is_zero
from epilib.audit.findings import Finding, settle
from epilib.audit.measuring import Measured, measure
from epilib.audit.paper import FileClaim, Paper, Row
from epilib.audit.witnesses import precise_values
from epilib.model.display import format_value
from epilib.model.errors import ComputationError, InputError
from epilib.model.kernel import Kernel
from epilib.model.limits import TooHardError, symbolic_budget
from epilib.model.model import Model

SAMPLES = 12


def _nearby_models(model: Model, fixed: Mapping[str, float]) -> list[Model]:
    """The paper's parameters, then seeded ones around them, lest a formula fit by luck."""
    random = np.random.default_rng(1)
    free = [name for name in model.parameters if name != "order" and name not in fixed]
    models = [model]
    for _ in range(SAMPLES):
        changes = {
            name: float(f"{model.parameters[name] * random.uniform(0.8, 1.25):.4g}")
            for name in free
        }
        try:
            models.append(model.with_parameters(**changes))
        except InputError:
            continue
    return models


def _inputs(measured: Measured) -> dict[str, float]:
    equilibrium = measured.hopf.equilibrium if measured.hopf else measured.equilibrium
    inputs = {**measured.model.parameters, **(equilibrium.state if equilibrium else {})}
    if measured.hopf:
        inputs |= {
            "frequency": measured.hopf.frequency,
            measured.hopf.parameter: measured.hopf.value,
        }
    return inputs


def _matches(name: str, formula: float, derived: float) -> bool:
    readings = [derived, derived**0.5] if name == "r0" else [derived]
    return any(math.isclose(formula, reading, rel_tol=1e-8, abs_tol=1e-290) for reading in readings)


def _solves_the_equations(model: Model, row: Row) -> bool:
    """Whether formulas for all the states make the right-hand side vanish identically."""
    if set(row.printed) != set(model.states):
        return False
    point = {sp.Symbol(name): formula for name, formula in row.printed.items()}
    try:
        with symbolic_budget():
            for _ in model.states:
                point = {state: formula.xreplace(point) for state, formula in point.items()}
            return all(is_zero(rhs.xreplace(point)) for rhs in model._system.steady)
    except TooHardError:
        return False


def _refute(
    paper: Paper, claim: FileClaim, name: str, row: Row, measured: Measured, value: float
) -> Finding:
    inputs, derived = _inputs(measured), {**_inputs(measured), **measured.values}[name]
    route, contradicts = "", False
    try:
        exact = {sp.Symbol(key): sp.Rational(repr(number)) for key, number in inputs.items()}
        with symbolic_budget():
            formula = substitute(row.printed[name], exact)
        precise = precise_values(paper, claim, measured).get(name, derived)
        route = f"40-digit arithmetic gives {precise:.8g} against the formula's {formula.evalf(8)}"
        contradicts = not (formula.is_real and _matches(name, float(formula), precise))
    except (ComputationError, TooHardError):
        pass
    comparison = f"the formula gives {name} = {value:.8g}, and the model {derived:.8g}"
    return settle(
        False,
        evidence="counterexample",
        printed="",
        computed=f"At {format_value(measured.model.parameters)}, {comparison}.",
        against=[(f"in compiled arithmetic, {comparison}", True), (route, contradicts)],
    )


def _check(paper: Paper, model: Model, claim: FileClaim, row: Row) -> Finding:
    symbols = sorted(set().union(*(f.free_symbols for f in row.printed.values())), key=str)
    kernel, checked = Kernel(list(row.printed.values()), symbols, ()), 0
    for index, sample in enumerate(_nearby_models(model, row.changes)):
        pairs = []
        for name in row.printed:
            part = replace(claim, kind="r0") if name == "r0" else claim
            pairs.append((name, part, measure(paper, sample, part, row)))
        inputs = {key: v for _, _, measured in pairs for key, v in _inputs(measured).items()}
        reasons = [m.unsure or m.absent for _, _, m in pairs if m.unsure or m.absent]
        reasons += [f"{s} has no value here" for s in symbols if s.name not in inputs]
        if reasons and index == 0:
            return Finding("undecided", "numerical", "", "Not computed.", note=reasons[0])
        if reasons:
            continue
        values = kernel(np.array([inputs[s.name] for s in symbols]), np.empty(0))
        for (name, part, measured), value in zip(pairs, values, strict=True):
            if not _matches(name, value, {**inputs, **measured.values}[name]):
                return _refute(paper, part, name, row, measured, value)
        checked += 1
        if index == 0 and _solves_the_equations(model, row):
            return Finding(
                "reproduced", "symbolic", "", "The formulas solve the steady equations identically."
            )
    return Finding(
        "reproduced", "sampled", "", f"Agrees to 8 digits on {checked} seeded parameter sets."
    )


def check_formulas(paper: Paper, model: Model, claim: FileClaim) -> Finding:
    for row in claim.rows:
        finding = _check(paper, model, claim, row)
        if finding.verdict != "reproduced":
            break
    return replace(finding, printed=format_value(row.printed))
