"""Sections 4 and 5: the Hopf and Hopf-zero bifurcations."""

import math
from collections.abc import Mapping

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

import epilib
from epilib.analysis.symbolic import formula, formulas, is_positive, is_zero, put
from epilib.audit.file_claims import repaired_model
from epilib.audit.findings import Finding, settle
from epilib.audit.paper import Checks, Paper
from epilib.papers.comparing import differing, summary
from epilib.papers.qiu import printed, samples, theory

checks = Checks()


@checks.claim(
    "qiu.root-velocity", "Proof of Theorem 2", "How fast a root moves as the delay grows."
)
def root_velocity(paper: Paper) -> Finding:
    tau = sp.Symbol("tau")
    exponential = {"w": sp.exp(-theory.S * tau)}
    equation = formula(printed.CHARACTERISTIC, **exponential)
    parts = formulas(printed.VELOCITY, **exponential)
    stated = parts["I"] / parts["J"]
    model = repaired_model(paper)
    example, found = theory.first_crossing(model), theory.onset(model)
    there = {**example.values, "tau": example.delay, "s": sp.I * sp.Float(example.frequency)}
    slope = complex(put(stated, there)).real
    return settle(
        is_zero(stated + equation.diff(tau) / equation.diff(theory.S))
        and math.isclose(slope, found.slope, rel_tol=1e-6),
        evidence="symbolic",
        printed="dλ/dτ = I/J, from differentiating (3).",
        computed=f"It is an identity. At τ0 in the repaired example its real part is {slope:.4g}, "
        "the speed at which the root is seen to cross.",
    )


@checks.claim(
    "qiu.theorem2", "Theorem 2", "A Hopf bifurcation occurs at τ0 if (L + M + N)/(M + N) ≠ 0."
)
def theorem2(paper: Paper) -> Finding:
    cases = [theory.follow_the_paper(repaired_model(paper))]
    example = theory.first_crossing(cases[0].model)
    cases += samples.endemic(paper.model, samples.destabilised, 8)
    crossings, velocities = [route.crossings[0] for route in cases], []
    for route, crossing in zip(cases, crossings, strict=True):
        near = 0.9 * crossing.delay, 1.1 * crossing.delay
        points = epilib.hopf_points(route.model, "tau", *near, route.equilibrium)
        velocities.append(points[0]._velocity if points else math.nan)
    measured = np.array(velocities)

    def gives(table: Mapping[str, str], expected: ArrayLike) -> bool:
        return np.allclose([c.slope(table) for c in crossings], np.real(expected), 1e-5, 0)

    signs = sum(
        c.slope(printed.SLOPE) * v.real > 0 for c, v in zip(crossings, measured, strict=True)
    )
    return settle(
        gives(printed.SLOPE, measured),
        evidence="sampled",
        printed="d Re λ/dτ = (L + M + N)/(M + N) at τ0.",
        computed=f"In the repaired example the formula gives {example.slope(printed.SLOPE):.4g}, "
        f"and the moving root {measured[0].real:.4g}. The signs agree on {signs} of {len(cases)} "
        "parameter sets, and on each a pair of roots crosses at τ0.",
        correction=(
            "Read Re (dλ/dτ)⁻¹ = ω0·L/(M + N), with N = (n0·ω0 − n2·ω0³)². The condition is L ≠ "
            "0. Take (H1) with m0 + n0 > 0.",
            gives(printed.INVERSE_SLOPE, [1 / velocity for velocity in velocities]),
        ),
    )


@checks.claim(
    "qiu.frequency-polynomial",
    "Equations (8) and (9)",
    "The cubic f whose positive roots are the squares of the crossing frequencies.",
)
def frequency_polynomial(paper: Paper) -> Finding:
    stated = formulas(printed.FREQUENCY)
    wrong = differing(stated, theory.derived_frequency_coefficients())
    model = repaired_model(paper)
    solved, found = theory.first_crossing(model).frequency, theory.onset(model).frequency
    return settle(
        not wrong and math.isclose(solved, found, rel_tol=1e-8),
        evidence="symbolic",
        printed="f(η) = η³ + pη² + qη + h, with p, q and h in terms of the m's and n's.",
        computed=f"{summary(stated, wrong)} In the repaired example f gives ω0 = {solved:.6g}, and "
        f"following the roots gives {found:.6g}.",
    )


@checks.claim(
    "qiu.lemma3",
    "Lemma 3 (i)",
    "Under (H1), p² − 3q ≤ 0 and m0² < n0², E1 is stable until two roots reach the axis at τ0.",
)
def lemma3(paper: Paper) -> Finding:
    def holds(cases: list[theory.Route]) -> bool:
        return bool(cases) and all(
            route.crossings and samples.loses_stability(route, route.crossings[0].delay)
            for route in cases
        )

    def meeting(h1: Mapping[str, str], monotone: bool = True) -> list[theory.Route]:
        return samples.endemic(
            paper.model,
            lambda r: (
                r.meets(h1, printed.STARTS_NEGATIVE) and r.meets(printed.MONOTONE) == monotone
            ),
            8,
        )

    inside, outside = meeting(printed.H1_CORRECTED), meeting(printed.H1_CORRECTED, monotone=False)
    example = theory.follow_the_paper(repaired_model(paper)).values
    return settle(
        holds(meeting(printed.H1)),
        evidence="sampled",
        printed="The hypotheses include both m0 + n0 = 0 and m0² < n0².",
        computed="Those two contradict each other. With m0 + n0 > 0 the conclusion holds on "
        f"{len(inside)} seeded parameter sets, and also on {len(outside)} that have p² − 3q > 0.",
        correction=(
            "Take (H1) with m0 + n0 > 0, and τ0 from the corrected h1 and h2.",
            holds(inside) and holds(outside),
        ),
        note=f"The repaired example has p² − 3q = {example['p'] ** 2 - 3 * example['q']:.4g}, "
        "so the lemma does not cover it. That hypothesis only makes the root of f unique.",
    )


def _zero_root_alone(paper: Paper) -> list[bool]:
    """For each seeded set that meets the hypotheses of Theorem 3, what the root finder sees."""
    return [
        all(samples.only_a_zero_root(route, tau) for tau in samples.DELAYS)
        for route in samples.at_threshold(paper.model)
        if route.meets(printed.ZERO_ROOT)
    ]


@checks.claim(
    "qiu.lemma3-zero-root",
    "Lemma 3 (ii)",
    "If m0 + n0 = 0, then below τ0 one root is zero and the others lie to the left.",
)
def lemma3_zero_root(paper: Paper) -> Finding:
    held = _zero_root_alone(paper)
    return settle(
        held and all(held),
        evidence="sampled",
        printed="Under (H1) and p² − 3q ≤ 0, with m2 + n2 > 0 and m1 + n1 > 0, this holds "
        "for 0 ≤ τ < τ0.",
        computed=f"So it is on {sum(held)} of {len(held)} seeded parameter sets, at "
        f"{len(samples.DELAYS)} delays up to {max(samples.DELAYS)}.",
        note="No pair ever reaches the axis in this case, so τ0 must be read as infinite. "
        "(H1) is taken as printed. No such case has p² − 3q ≤ 0, so we test the conclusion "
        "without that hypothesis.",
    )


@checks.claim(
    "qiu.theorem3",
    "Theorem 3; Abstract",
    "If m0 + n0 = 0, the model has a Hopf-zero bifurcation at E1 when τ = τ0.",
)
def theorem3(paper: Paper) -> Finding:
    model = paper.model
    needs_no_disease = is_positive(theory.at_endemic(model, "m0 + n0"))
    p, q, h = (theory.at_threshold(model, text) for text in printed.FREQUENCY.values())
    no_frequency = (
        is_zero(h) and is_positive(p) and is_zero(q - theory.at_threshold(model, "(m1 + n1)^2"))
    )
    alone = _zero_root_alone(paper)
    cases = [r for r in samples.at_threshold(model) if r.meets(printed.ZERO_ROOT)]
    return settle(
        cases and all(route.crossings for route in cases),
        evidence="symbolic",
        printed="With m2 + n2 > 0 and m1 + n1 > 0, the roots 0 and ±iω0 lie on the axis at τ0.",
        computed="No positive E1 has a zero root. The hypotheses can be met only with z1 = 0, and "
        "then no delay gives an imaginary pair: τ0 does not exist.",
        against=[
            (
                "computer algebra: m0 + n0 > 0 at every positive E1, and if z1 = 0 the cubic f "
                "has no positive root",
                needs_no_disease and no_frequency,
            ),
            (
                f"the characteristic roots: on {len(alone)} seeded parameter sets that meet the "
                f"hypotheses, zero is the only root on the axis at {len(samples.DELAYS)} delays up "
                f"to {max(samples.DELAYS)}, and none has crossed it",
                alone and all(alone),
            ),
        ],
        instead=(
            "At m0 + n0 = 0, E1 meets the disease-free E0. For every delay, zero is then the only "
            "root on the imaginary axis.",
            no_frequency and all(route.equilibrium["z"] == 0 for route in cases),
        ),
    )
