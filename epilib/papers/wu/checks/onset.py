"""Section 2, from equation (11) to Theorem 3: where the roots of Ẽ1 cross the axis."""

import math

import numpy as np
import sympy as sp

import epilib
from epilib.analysis.symbolic import evaluator, formula, formulas, is_zero
from epilib.audit.findings import Finding, settle
from epilib.audit.paper import Checks, Paper
from epilib.papers.comparing import differing, summary
from epilib.papers.wu import experiments, printed, theory, window

checks = Checks()

SWITCHING = (
    "Hopf points are the simple zeros of τ − τk(τ), if it has any. The roots cross to the right "
    "where it rises and to the left where it falls, whatever δ2 is."
)


def _at(model: epilib.Model, point: epilib.HopfPoint) -> dict[str, float]:
    return theory.quantities({**model.parameters, "tau": point.value, "omega": point.frequency})


def _switches_match(model: epilib.Model) -> bool:
    """Whether the zeros of τ − τk(τ) are the Hopf points, and rise where the roots move right."""
    switches, points = window.switches(model), window.hopf_points(model)
    return 0 < len(switches) == len(points) and all(
        math.isclose(switch.delay, point.value, rel_tol=1e-8) and switch.gap_slope * point.slope > 0
        for switch, point in zip(switches, points, strict=True)
    )


@checks.claim(
    "wu.frequency-polynomial",
    "Equations (12) and (13)",
    "The polynomial for the crossing frequency.",
)
def frequency_polynomial(paper: Paper) -> Finding:
    polynomial = theory.frequency_polynomial(paper.model)
    derived = {
        name: polynomial.coeff(sp.Symbol("z"), k) for k, name in enumerate(printed.FREQUENCY)
    }
    letters = {name: theory.in_logarithms(v) for name, v in formulas(printed.LETTERS).items()}
    stated = formulas(printed.FREQUENCY, **letters)
    wrong = differing(stated, derived)
    onset = window.ends(paper.model)[0]
    as_printed = window.frequency(_at(paper.model, onset), printed.FREQUENCY)
    return settle(
        not wrong,
        evidence="symbolic",
        printed="z² + (2A² − 2B − A1²)z + B² − B1² = 0, where z = ω².",
        computed=summary(stated, [f"the coefficient of {name}" for name in wrong])
        + f" At the first Hopf point of Figure 2's parameters it gives ω = {as_printed:.4g}, "
        f"and the roots give {onset.frequency:.4g}.",
        correction=(
            "2A² should be A²: a misprint in the text available to us.",
            not differing(formulas(printed.FREQUENCY_CORRECTED, **letters), derived),
        ),
    )


@checks.claim(
    "wu.root-count",
    "After equation (13)",
    "At most one characteristic root of Ẽ1 has a positive real part.",
)
def root_count(paper: Paper) -> Finding:
    model = paper.model
    found = epilib.roots(model, theory.equilibrium(model))
    closed = [root for root in window.lambert_roots(model) if root.real > 0]
    factors = formula("(z + delta2^2)*(z - delta1^2*L1*(L1 - 2))")
    counts = [
        sum(root.real > 0 for root in window.lambert_roots(sample))
        for sample in (model, *experiments.samples(model))
        if theory.meets(sample, printed.EXISTS["Ẽ1"])
    ]
    return settle(
        max(counts) <= 1 and found.unstable in (0, 1),
        evidence="counterexample",
        printed="From one stable root of (10), the paper infers that no more than one is unstable.",
        computed=f"With Figure 2's parameters it has {found.unstable}. Any Hopf bifurcation "
        "needs a pair.",
        against=[
            (
                f"the argument principle counts {found.unstable} such roots",
                (found.unstable or 0) > 1,
            ),
            (f"Lambert's W function gives {len(closed)} in closed form", len(closed) > 1),
        ],
        instead=(
            "The conclusion drawn from it is right: the corrected (13) has one positive root if "
            "p1/δ1 > exp(δ1τ + 2), and otherwise none.",
            is_zero(theory.frequency_polynomial(model) - factors),
        ),
    )


@checks.claim(
    "wu.critical-delay", "Before Theorem 3", "A delay with a root on the axis satisfies τ = τk."
)
def critical_delay(paper: Paper) -> Finding:
    first, last = window.ends(paper.model)
    return settle(
        _switches_match(paper.model),
        evidence="numerical",
        printed="τk = (arccos((B1·ω² − B·B1 − A·A1·ω²)/(A1²ω² + B1²)) + 2kπ)/ω.",
        computed=f"With Figure 2's other parameters this holds at τ = {first.value:.7g} and "
        f"{last.value:.7g}, which are the Hopf points found by following the roots.",
        note="It is an equation to solve, not a value: ω, A1 and B1 all depend on τ. "
        "We take ω from the corrected (13).",
    )


@checks.claim(
    "wu.transversality",
    "Proof of Theorem 3",
    "Under the conditions of Theorem 3, the roots cross from left to right.",
)
def transversality(paper: Paper) -> Finding:
    model, point = paper.model, window.ends(paper.model)[1]
    applies = theory.meets(model.with_parameters(tau=point.value), printed.HYPOTHESES["3"])
    stated = 1 / evaluator(printed.INVERSE_SLOPE)(_at(model, point))
    before, after = (experiments.trend(model, point.value + shift) for shift in (-5, 5))
    return settle(
        math.isclose(stated, point.slope, rel_tol=1e-6),
        evidence="counterexample",
        printed="d Re λ/dτ = ω²(A1²ω² + B1²)/(Aω² + AB − A1·B1), which is positive.",
        computed=f"With Figure 2's other parameters, both conditions hold at the Hopf point τ = "
        f"{point.value:.5g}. The formula gives {stated:+.3g} there, but the roots move left.",
        against=[
            (
                f"following the root gives d Re λ/dτ = {point.slope:+.3g}",
                applies and point.slope < 0 < stated,
            ),
            (
                f"a simulated disturbance is {before} at a delay 5 shorter, and {after} at one 5 "
                "longer",
                applies and (before, after) == ("growing", "decaying") and stated > 0,
            ),
        ],
        instead=("d Re λ/dτ has the sign of the slope of τ − τk(τ).", _switches_match(model)),
        note="The proof differentiates (11) as if A1 and B1 did not depend on τ. It also takes a "
        "real part wrongly, which is where the second condition comes from.",
    )


@checks.claim(
    "wu.theorem3",
    "Theorem 3",
    "Two inequalities guarantee a delay at which Ẽ1 has a Hopf bifurcation.",
)
def theorem3(paper: Paper) -> Finding:
    example = experiments.figure1(paper).with_parameters(**experiments.NO_HOPF_POINT)
    applies = theory.meets(example, printed.HYPOTHESES["3"])
    points = window.hopf_points(example)
    delays = np.linspace(0, window.delay_at(example, 2), 200, endpoint=False)
    highest = max(window.gap(example, tau) for tau in delays)
    sampled = [
        bool(window.switches(model))
        for model in experiments.samples(paper.model)
        if theory.meets(model, printed.HYPOTHESES["3"])
    ]
    known = example.parameters
    return settle(
        sampled and all(sampled) and (points or not applies),
        evidence="counterexample",
        printed="If p1/δ1 > exp(δ1τ + 2) and (1 + δ1τ − ln(p1/δ1))² < 1 + δ2/δ1, there is a "
        "τk > 0 at which a Hopf bifurcation occurs.",
        computed=f"With p1 = {known['p1']:g}, δ1 = {known['delta1']:g} and δ2 = "
        f"{known['delta2']:g}, both conditions hold at τ = {known['tau']:g}, yet no delay is a "
        f"Hopf point. The same goes for {sampled.count(False)} of {len(sampled)} seeded "
        "parameter sets that meet them.",
        against=[
            (
                f"following the roots of Ẽ1 as τ grows finds {len(points)} crossings",
                applies and points.complete and not points,
            ),
            (
                f"by the paper's own formula for τk, τ − τk(τ) never rises above {highest:.3g}",
                applies and highest < 0,
            ),
        ],
        instead=(SWITCHING, _switches_match(paper.model)),
    )
