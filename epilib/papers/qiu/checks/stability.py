"""Section 3: the equilibria, the characteristic equation and stability."""

import math
from collections.abc import Mapping

import sympy as sp

import epilib
from epilib.analysis.symbolic import formula, formulas, is_zero, put, steady_equations
from epilib.audit.file_claims import repaired_model
from epilib.audit.findings import Finding, settle
from epilib.audit.paper import Checks, Paper
from epilib.papers.comparing import differing, summary
from epilib.papers.qiu import printed, samples, theory

checks = Checks()


@checks.claim("qiu.equilibria", "Section 3", "The formulas for the two equilibria E0 and E1.")
def equilibria(paper: Paper) -> Finding:
    steady = steady_equations(paper.model).values()
    points = [formulas(table) for table in (printed.DISEASE_FREE, printed.ENDEMIC)]
    solve = all(is_zero(put(rhs, point)) for point in points for rhs in steady)
    found = epilib.equilibria(paper.model)
    return settle(
        solve and found.complete and len(found) == len(points),
        evidence="symbolic",
        printed="E0 = (x0, y0, 0) and E1 = (x1, y1, z1), in closed form.",
        computed="Both points make all three equations vanish, and the example has no third.",
        note="The paper does not say when they are positive. E0 is so only if μ(ω + r) > bω.",
    )


@checks.claim("qiu.jacobian", "Section 3", "The Jacobian at E1.")
def jacobian(paper: Paper) -> Finding:
    stated = sp.Matrix([[formula(entry) for entry in row] for row in printed.JACOBIAN])
    return settle(
        is_zero(stated - theory.linearisation(paper.model)),
        evidence="symbolic",
        printed="A 3 × 3 matrix, with exp(−λτ) in two entries of its last column.",
        computed="All nine entries equal those derived from the model.",
    )


@checks.claim(
    "qiu.characteristic", "Equation (3)", "The coefficients of the characteristic equation."
)
def characteristic(paper: Paper) -> Finding:
    derived = theory.derived_coefficients(paper.model)
    stated = formulas(printed.COEFFICIENTS)
    wrong = differing(stated, derived)
    mended = formulas({name: printed.COEFFICIENTS_CORRECTED[name] for name in wrong})
    return settle(
        not wrong,
        evidence="symbolic",
        printed="m2, m1, m0, n2, n1 and n0. The third term of m0 begins (d·z1 + 1)(d·z1(…",
        computed=summary(stated, wrong),
        correction=(
            "In m0, (d·z1 + 1)(d·z1(… should be (d·z1 + 1)(z1(…: a misprint in the text "
            "available to us.",
            not differing(mended, derived),
        ),
    )


def _exchanges_stability(route: theory.Route) -> bool:
    """Whether E0 is stable just below the threshold in σ, and a positive E1 just above it."""
    sigma, outcomes = route.values["sigma"], []
    for factor in (0.99, 1.01):
        model = route.model.with_parameters(sigma=factor * sigma, tau=0)
        healthy = epilib.Equilibrium(route.equilibrium.state)
        endemic = theory.follow_the_paper(model)
        stable = epilib.roots(model, healthy).stable, endemic.roots(0).stable
        outcomes.append((*stable, endemic.equilibrium.positive))
    return outcomes == [(True, False, False), (False, True, True)]


@checks.claim(
    "qiu.lemma1-zero-root",
    "Lemma 1 (i)",
    "Without delay, if m0 + n0 = 0, one root is zero and the equilibrium bifurcates.",
)
def lemma1_zero_root(paper: Paper) -> Finding:
    cases = [r for r in samples.at_threshold(paper.model) if r.meets(printed.ZERO_ROOT)]
    held = [samples.only_a_zero_root(r, 0) and _exchanges_stability(r) for r in cases]
    return settle(
        held and all(held),
        evidence="sampled",
        printed="If also m2 + n2 > 0 and m1 + n1 > 0, the other two roots have Re λ < 0.",
        computed=f"So it is on {sum(held)} of {len(held)} seeded parameter sets with m0 + n0 = 0. "
        "There E1 passes through E0, and the two exchange stability.",
    )


@checks.claim(
    "qiu.lemma1", "Lemma 1 (ii)", "Without delay, E1 is asymptotically stable under (H1)."
)
def lemma1(paper: Paper) -> Finding:
    inside = samples.endemic(paper.model, samples.stable_without_delay, 30)
    outside = samples.endemic(paper.model, lambda r: not samples.stable_without_delay(r))
    threshold = samples.at_threshold(paper.model)
    cases = [
        (r, r.roots(0).values[0].real < -theory.ROUNDING) for r in inside + outside + threshold
    ]

    def decides(hypothesis: Mapping[str, str]) -> bool:
        return bool(inside) and all(route.meets(hypothesis) == stable for route, stable in cases)

    return settle(
        decides(printed.H1),
        evidence="sampled",
        printed="(H1): m0 + n0 = 0, (m1 + n1)(m2 + n2) > m0 + n0, and m2 + n2 > 0.",
        computed="As printed, (H1) makes zero a root. With m0 + n0 > 0 in its place, "
        f"{len(inside)} seeded parameter sets meet it and are stable, and {len(outside)} with a "
        "positive E1 fail it and are unstable.",
        correction=(
            "In (H1), m0 + n0 = 0 should be m0 + n0 > 0: a misprint in the text available to us.",
            decides(printed.H1_CORRECTED),
        ),
    )


@checks.claim(
    "qiu.theorem1",
    "Theorem 1",
    "Stability without delay, and no imaginary root at any delay, give stability for all delays.",
)
def theorem1(paper: Paper) -> Finding:
    inside = samples.endemic(
        paper.model, lambda r: samples.stable_without_delay(r) and not r.crossings
    )
    outside = samples.endemic(paper.model, samples.destabilised)
    always = [all(route.roots(tau).stable for tau in samples.DELAYS) for route in inside]
    lost = [route.roots(1.1 * route.crossings[0].delay).stable is False for route in outside]
    return settle(
        always and lost and all(always + lost),
        evidence="sampled",
        printed="Under conditions (i) and (ii), every root has a negative real part.",
        computed=f"{sum(always)} of {len(always)} seeded parameter sets that meet both are stable "
        f"at {len(samples.DELAYS)} delays up to {max(samples.DELAYS)}. Of {len(lost)} that meet "
        f"only (i), {sum(lost)} lose their stability.",
        note="A standard result, which the paper states without proof.",
    )


@checks.claim(
    "qiu.crossing", "Equation (6)", "The real and imaginary parts of (3) on the imaginary axis."
)
def crossing(paper: Paper) -> Finding:
    undelayed, delayed = theory.on_the_axis()
    whole = undelayed + delayed * (formula("cosine") - sp.I * formula("sine"))
    split = is_zero(whole + formula(printed.REAL_PART) + sp.I * formula(printed.IMAGINARY_PART))
    model = repaired_model(paper)
    solved, found = theory.first_crossing(model), theory.onset(model)
    return settle(
        split and math.isclose(solved.delay, found.value, rel_tol=1e-8),
        evidence="symbolic",
        printed="Two equations that are linear in cos ωτ and sin ωτ.",
        computed=f"Both are right. In the repaired example they give τ0 = {solved.delay:.7g}, and "
        f"following the roots gives {found.value:.7g}.",
    )


@checks.claim(
    "qiu.lemma2",
    "Lemma 2; equations (5) and (7)",
    "Under (H1), E1 is stable for delays below τ0 = arccos(h1/h2)/ω.",
)
def lemma2(paper: Paper) -> Finding:
    cases = samples.endemic(paper.model, samples.destabilised)

    def gives_the_onset(table: Mapping[str, str]) -> bool:
        if not cases or differing(formulas(table), theory.derived_cosine()):
            return False
        delays = [
            min(math.acos(c.cosine(table)) / c.frequency for c in route.crossings)
            for route in cases
        ]
        return all(map(samples.loses_stability, cases, delays))

    example = theory.first_crossing(repaired_model(paper))
    return settle(
        gives_the_onset(printed.COSINE),
        evidence="sampled",
        printed="h1 = −m2·n2·ω⁴ + n1·ω³ + (m2·n0 + m0·n2)ω² − m1·n1·ω − m0·n0 and "
        "h2 = n2·ω⁴ + (n1 − 2n0·n2)ω² + n0².",
        computed="In the repaired example they give a cosine of "
        f"{example.cosine(printed.COSINE):.3g}; "
        f"solving (6) gives {example.cosine(printed.COSINE_CORRECTED):.3g}. With that solution, "
        f"stability ends at τ0 on all {len(cases)} seeded parameter sets.",
        correction=(
            "In h1, read n1·ω⁴ and m1·n1·ω²; in h2, read n2²·ω⁴ and n1² − 2n0·n2: misprints in the "
            "text available to us. Take (H1) with m0 + n0 > 0.",
            gives_the_onset(printed.COSINE_CORRECTED),
        ),
        note="The arccos is the right angle only if sin ωτ ≥ 0, which the paper does not check. "
        f"In the repaired example the sine is {example.sine:.3g}.",
    )
