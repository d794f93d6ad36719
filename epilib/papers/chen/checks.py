"""The theorems and derivations of the paper. Its printed numbers are in paper.toml."""

import math
from functools import cache, partial

import numpy as np
import sympy as sp
from scipy.optimize import minimize_scalar

import epilib
from epilib.analysis import symbolic
from epilib.analysis.symbolic import evaluator, formula, formulas, is_positive, is_zero, put
from epilib.audit.findings import Finding, settle
from epilib.audit.paper import Checks, Paper
from epilib.papers.chen import printed, theory
from epilib.papers.comparing import differing, summary
from epilib.papers.sampling import sample_models

checks = Checks()

RANGES = {
    "Lambda": (0.3, 20),
    "beta": (0.01, 0.3),
    "mu": (0.01, 0.5),
    "epsilon": (0.05, 2),
    "a": (0.01, 0.5),
    "gamma": (0.05, 2),
    "order": (0.4, 1),
}
ABOVE_THRESHOLD = {"r": formula("1 + u")}  # r is R0², and u is any positive number


@cache
def samples(model: epilib.Model) -> list[tuple[epilib.Model, theory.Route]]:
    """Seeded parameter sets that have an endemic equilibrium."""
    routes = [(m, theory.follow_the_paper(m.parameters)) for m in sample_models(model, RANGES, 70)]
    return [(sample, route) for sample, route in routes if route.equilibrium.positive]


def _unstable_roots(model: epilib.Model, equilibrium: epilib.Equilibrium, tau: float) -> int | None:
    return epilib.roots(model.with_parameters(tau=tau), equilibrium, 2).unstable


def _example(paper: Paper) -> theory.Crossing:
    crossings = theory.follow_the_paper(paper.model.parameters).crossings
    if not crossings:
        raise epilib.ComputationError("h has no positive root at these parameters")
    return crossings[0]


@checks.claim(
    "chen.equilibria", "Section 3", "The equilibria C0 and C1, with C1 positive when R0 > 1."
)
def equilibria(paper: Paper) -> Finding:
    steady = sp.Matrix(list(symbolic.steady_equations(paper.model).values()))
    solve = all(is_zero(put(steady, p)) for p in (formulas(printed.DISEASE_FREE), theory.endemic()))
    positive = all(
        is_positive(put(theory.with_r0_squared(sp.Symbol(name)), ABOVE_THRESHOLD))
        for name in paper.model.states
    )
    return settle(
        solve and positive,
        evidence="symbolic",
        printed="C0 = (Λ/μ, 0, 0, 0); C1 has S* = (ε + μ)(a + μ + γ)/(βε) and I* = (Λ/S* − μ)/β.",
        computed="Both points make all four equations vanish, and C1 is positive when R0 > 1.",
    )


@checks.claim("chen.r0", "Section 3", "The basic reproduction number, with its threshold at 1.")
def r0(paper: Paper) -> Finding:
    gains, losses = symbolic.next_generation(paper.model, ["E", "I"])
    generation = put(gains * losses.inv(), formulas(printed.DISEASE_FREE))
    stated = formula(printed.R0, **theory.endemic())
    return settle(
        is_zero(generation.det()) and is_zero(generation.trace() - stated**2),
        evidence="symbolic",
        printed=f"R0 = √(Λ/(μS*)), which is {evaluator(stated)(paper.model.parameters):.5g} in "
        "the example.",
        computed="The next-generation value is its square, "
        f"{epilib.reproduction_number(paper.model):.5g}.",
        note="The square root counts E → I as a generation of its own. The threshold is the same.",
    )


@checks.claim("chen.linearisation", "Equation (3)", "The system linearised at C1.")
def linearisation(paper: Paper) -> Finding:
    stated = [
        sp.Matrix([[formula(entry) for entry in row] for row in rows])
        for rows in (printed.PRESENT, printed.DELAYED)
    ]
    derived = symbolic.jacobians(paper.model)
    return settle(
        all(is_zero(ours - theirs) for ours, theirs in zip(derived, stated, strict=False)),
        evidence="symbolic",
        printed="Four linear equations, delayed in the terms βI*x1 and βS*x3.",
        computed="Every entry equals that of the model's two Jacobians.",
    )


@checks.claim(
    "chen.characteristic",
    "Equations (4) and (6)",
    "The coefficients of the characteristic equation.",
)
def characteristic(paper: Paper) -> Finding:
    derived = theory.derived_coefficients(paper.model)
    stated = theory.spelled_out(printed.A | printed.B)
    wrong = differing(stated, derived)
    return settle(
        not wrong,
        evidence="symbolic",
        printed="A0 to A3 and B1 to B9, with B4 = a5(a1·c1·a3 + a2·c2·a3).",
        computed=summary(stated, wrong),
        correction=(
            "In B4, the last a3 should be c3: a misprint in the text available to us.",
            not differing(theory.spelled_out(printed.A | printed.B_CORRECTED), derived),
        ),
    )


@checks.claim(
    "chen.hurwitz",
    "Section 3, Remark 1; Section 4",
    "Without delay, Δ1 to Δ4 are positive and C1 is stable.",
)
def hurwitz(paper: Paper) -> Finding:
    coefficients = {
        name: put(theory.with_r0_squared(put(entry, {"w": 1})), ABOVE_THRESHOLD)
        for name, entry in theory.derived_coefficients(paper.model).items()
        if name in printed.A
    }
    always = all(map(is_positive, formulas(printed.HURWITZ, **coefficients).values()))
    example = theory.follow_the_paper(paper.model.parameters).hurwitz
    stable = epilib.roots(paper.model.with_parameters(tau=0)).stable
    return settle(
        always and min(example.values()) > 0 and stable,
        evidence="symbolic",
        printed="Δ1, Δ2, Δ3, Δ4 > 0 in the example.",
        computed=", ".join(f"{name} = {value:.4g}" for name, value in example.items())
        + ". All four are positive for any parameters with R0 > 1.",
    )


@checks.claim(
    "chen.crossing",
    "Equations (7), (8) and (10)",
    "The delay at which a root lies on the imaginary axis.",
)
def crossing(paper: Paper) -> Finding:
    parts = formulas(printed.D)
    delayed, undelayed = theory.on_the_axis()
    split = is_zero(parts["D1"] + sp.I * parts["D2"] - delayed) and is_zero(
        parts["D3"] + sp.I * parts["D4"] - undelayed
    )
    cosine, sine = formula(printed.COSINE), formula(printed.SINE)
    d1, d2, d3, d4 = sp.symbols("D1:5")
    solved = is_zero((cosine - sp.I * sine) * (d1 + sp.I * d2) + d3 + sp.I * d4)
    example, found = _example(paper), theory.onset(paper.model)
    return settle(
        split and solved and math.isclose(example.delay, found.value, rel_tol=1e-8),
        evidence="symbolic",
        printed="cos τω and sin τω in terms of D1 to D4; τ = (arccos + 2jπ)/ω.",
        computed=f"(7) and (8) are identities. In the example, (10) gives {example.delay:.7g} "
        f"and following the roots gives {found.value:.7g}.",
        note="The arccos in (10) is the right angle only if sin τω ≥ 0. Here it is "
        f"{example.sine:.3g}.",
    )


@checks.claim("chen.frequency-polynomial", "Equation (9)", "The coefficients of the polynomial h.")
def frequency_polynomial(paper: Paper) -> Finding:
    derived, stated = theory.derived_frequency_coefficients(), formulas(printed.E)
    wrong = differing(stated, derived)
    as_printed = theory.follow_the_paper(paper.model.parameters, e_table=printed.E).crossings
    mended = _example(paper).frequency
    return settle(
        not wrong,
        evidence="symbolic",
        printed="E1 to E9, with E7 = B8² − B3² + 2(B7·B9 − B2·B4) cos 2απ.",
        computed=summary(stated, wrong)
        + f" As printed, ω0 = {', '.join(f'{c.frequency:.5f}' for c in as_printed)}; corrected, "
        f"{mended:.5f}.",
        correction=(
            "In E7, cos 2απ should be cos απ: a misprint in the text available to us.",
            not differing(formulas(printed.E_CORRECTED), derived)
            and math.isclose(mended, theory.onset(paper.model).frequency, rel_tol=1e-8),
        ),
    )


@checks.claim(
    "chen.lemma1",
    "Lemma 1",
    "h has no positive root if E2 to E9 are positive, and at least one if E9 < 0.",
)
def lemma1(paper: Paper) -> Finding:
    routes = [route for _, route in samples(paper.model)]
    none = [not route.crossings for route in routes if route.h.coef.min() > 0]
    some = [bool(route.crossings) for route in routes if route.h.coef[0] < 0]
    constant = theory.with_r0_squared(
        put(formula(printed.E["E9"]), theory.derived_coefficients(paper.model))
    )
    threshold = is_positive(put(sp.cancel(constant / formula("3 - r")), ABOVE_THRESHOLD))
    return settle(
        none and some and all(none + some) and threshold,
        evidence="sampled",
        printed="(1) All Ei > 0: no positive root. (2) E9 < 0: at least one.",
        computed=f"Of {len(routes)} seeded parameter sets, {len(none)} meet (1) and have no root, "
        f"and {len(some)} meet (2) and have one. Symbolically, E9 < 0 exactly when R0² > 3.",
    )


@checks.claim(
    "chen.lemma2", "Lemma 2", "If h′(z) > 0, the roots cross the imaginary axis from left to right."
)
def lemma2(paper: Paper) -> Finding:
    cases = [(paper.model, _example(paper), epilib.equilibria(paper.model).select())]
    crossing = [(m, r.crossings[0], r.equilibrium) for m, r in samples(paper.model) if r.crossings]
    cases += [case for case in crossing if case[1].delay < 100][:8]
    measured = []
    for model, found, equilibrium in cases:
        points = epilib.hopf_points(model, "tau", 0.9 * found.delay, 1.1 * found.delay, equilibrium)
        measured.append((1 / points[0]._velocity).real if points else math.nan)

    def matches(text: str) -> bool:
        return np.allclose([evaluator(text)(case[1].values) for case in cases], measured, 1e-5, 0)

    signs = all(
        (case[1].h_slope > 0) == (slope > 0) for case, slope in zip(cases, measured, strict=True)
    )
    stated = evaluator(printed.INVERSE_SLOPE)(cases[0][1].values)
    return settle(
        signs and matches(printed.INVERSE_SLOPE),
        evidence="sampled",
        printed=f"Re (ds/dτ)⁻¹ = h′(z) / (2ω0(D1² + D2²)), which is {stated:.5g} in the example.",
        computed=f"The moving root gives {measured[0]:.5g}. On {len(cases)} parameter "
        "sets its sign "
        "is that of h′(z), so the lemma's conclusion stands.",
        correction=(
            "Multiply the formula in the proof by dz/dω = αω^(α−1), which is positive.",
            signs and matches(printed.INVERSE_SLOPE_CORRECTED),
        ),
    )


@checks.claim("chen.h1", "Section 4", "The example meets hypothesis (H1).")
def h1(paper: Paper) -> Finding:
    example, slope = _example(paper), theory.onset(paper.model).slope
    return settle(
        example.h_slope > 0 and slope > 0,
        evidence="numerical",
        printed="h′(z) > 0, so the roots cross at τ0.",
        computed=f"At the positive root of h, h′(z) = {example.h_slope:.4g}, and d Re s/dτ = "
        f"{slope:.4g}.",
    )


@checks.claim(
    "chen.theorem1",
    "Theorem 1",
    "C1 is stable for all delays if all Ei > 0; if E9 < 0, it is stable below τ0 and has a Hopf "
    "bifurcation there.",
)
def theorem1(paper: Paper) -> Finding:
    always, below, beyond = [], [], []
    for model, route in samples(paper.model):
        unstable = partial(_unstable_roots, model, route.equilibrium)
        if route.h.coef.min() > 0:
            always.append(all(unstable(tau) == 0 for tau in (0, 1, 30, 300)))
        elif route.h.coef[0] < 0 and route.crossings[0].h_slope > 0:
            onset = route.crossings[0].delay
            below.append(all(unstable(share * onset) == 0 for share in (0, 0.5, 0.999)))
            beyond.append(unstable(1.001 * onset) == 2)
    return settle(
        always and below and all(always + below + beyond),
        evidence="sampled",
        printed="(1) Stable for every τ. (2) Stable on [0, τ0). (3) A Hopf bifurcation at τ0.",
        computed=f"(1) holds on {sum(always)} of {len(always)} seeded parameter sets, at "
        "four delays up "
        f"to 300. (2) holds on {sum(below)} of {len(below)}, and on {sum(beyond)} of "
        "those one pair "
        "of roots is unstable just past τ0, as (3) needs.",
        note="Part (3) is reproduced as a loss of stability. Below order 1 the oscillation that "
        "follows is only asymptotically periodic.",
    )


@checks.claim(
    "chen.figure3",
    "Figure 3",
    "For orders from 0.5 to 0.9, τ0 grows as the order falls, and ever more slowly.",
    closing=True,
)
def figure3(paper: Paper) -> Finding:
    orders = np.linspace(*printed.FIGURE3_ORDERS, 17)
    delays = np.array([theory.onset(paper.model, order).value for order in orders])
    return settle(
        np.all(np.diff(delays) < 0) and np.all(np.diff(delays, 2) < 0),
        evidence="numerical",
        printed="A falling curve of τ0 against α, flatter at small α.",
        computed=f"At {len(orders)} orders τ0 falls from {delays[0]:.5g} to {delays[-1]:.5g}, "
        "and the curve is concave.",
    )


@checks.claim(
    "chen.order-monotone",
    "Abstract; Section 5",
    "τ0 is a decreasing function of the order.",
    closing=True,
)
def order_monotone(paper: Paper) -> Finding:
    def delay(order: float) -> float:
        return theory.onset(paper.model, order).value

    orders = np.linspace(0.2, 1, 17)
    delays = np.array([delay(order) for order in orders])
    peak = minimize_scalar(lambda order: -delay(order), bounds=(0.2, 1), options={"xatol": 1e-5})
    return settle(
        np.all(np.diff(delays) < 0),
        evidence="numerical",
        printed="τ0 grows as α falls, with no range of α given.",
        computed=f"τ0 peaks at {-peak.fun:.5g} where α = {peak.x:.3f}, and is down to "
        f"{delays[0]:.5g} at α = {orders[0]:g}.",
        correction=(
            f"Add “in the example, for α above {peak.x:.3f}”, which covers every order that the "
            "paper computes.",
            peak.x < printed.FIGURE3_ORDERS[0] and np.all(np.diff(delays[orders > peak.x]) < 0),
        ),
    )
