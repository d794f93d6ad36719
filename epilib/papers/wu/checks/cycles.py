"""Section 3: the normal form at a Hopf point, tested at both ends of Figure 2's window."""

import cmath
import math

import numpy as np

from epilib.analysis.symbolic import evaluator, formulas
from epilib.audit.findings import Finding, settle
from epilib.audit.paper import Checks, Paper
from epilib.papers.comparing import differing, summary
from epilib.papers.wu import experiments, normal_form, printed, theory, window
from epilib.papers.wu.normal_form import complete_c1, follow_the_paper

checks = Checks()


@checks.claim("wu.expansion", "Equation (14)", "The model expanded to second order about Ẽ1.")
def expansion(paper: Paper) -> Finding:
    derived = theory.expansion(paper.model, 2)
    stated, mended = (
        {name: theory.taylor(entry, 2) for name, entry in formulas(table).items()}
        for table in (printed.EXPANSION, printed.EXPANSION_CORRECTED)
    )
    wrong = differing(stated, derived)
    return settle(
        not wrong,
        evidence="symbolic",
        printed="K2 = p2·exp(−δ2τ)·(n²/(m + n + x̃) − (exp(−q2·x̃) − 1)·n²/x̃).",
        computed=summary(stated, wrong),
        correction=(
            "In K2, the two terms should be added: a misprint in the text available to us.",
            not differing(mended, derived),
        ),
        note="We read m(t) = x(τt − x̃) as x(τt) − x̃. K2 has no effect on the normal form.",
    )


@checks.claim(
    "wu.lemma1", "Lemma 1", "The eigenvectors q and q*, and the factor D that pairs them."
)
def lemma1(paper: Paper) -> Finding:
    points = window.ends(paper.model)
    worst = max(max(normal_form.lemma1_residuals(paper.model, p).values()) for p in points)
    flat = all(abs(follow_the_paper(paper.model, p)["alpha1"]) < 1e-9 for p in points)
    return settle(
        worst < 1e-9,
        evidence="numerical",
        printed="q = (1, α1)·exp(iωτθ) and q* are eigenvectors, with ⟨q*, q⟩ = 1 and ⟨q*, conj "
        "q⟩ = 0.",
        computed="At both Hopf points of Figure 2's parameters, all four assertions hold to "
        "nine places.",
        note="α1 is 0: its numerator is the characteristic equation." if flat else "",
    )


@checks.claim(
    "wu.centre-manifold",
    "Equations (21) and (22)",
    "The constants E1 and E2 in the centre manifold's terms W20 and W11.",
)
def centre_manifold(paper: Paper) -> Finding:
    def errors(real_e2: bool) -> tuple[float, float]:
        relative = []
        for point in window.ends(paper.model):
            form = follow_the_paper(paper.model, point, real_e2=real_e2)
            derived = normal_form.derived_constants(paper.model, point).values()
            pairs = zip((form.e1, form.e2), derived, strict=True)
            relative.append([np.linalg.norm(a - b) / np.linalg.norm(b) for a, b in pairs])
        first, second = np.max(relative, axis=0)
        return first, second

    first, second = errors(real_e2=False)
    return settle(
        max(first, second) < 1e-8,
        evidence="numerical",
        printed="The last term of E2 contains Im(g11·q(0))·exp(−iωτ).",
        computed=f"At the Hopf points of Figure 2's parameters, E1 is off by {first:.0%} and E2 by "
        f"up to {second:.0%}. E2 must be real, and as printed it is not.",
        correction=(
            "It should be Im(g11·q(0)·exp(−iωτ)): a misprint in the text available to us.",
            max(errors(real_e2=True)) < 1e-8,
        ),
    )


@checks.claim("wu.normal-form", "Section 3", "The coefficients g20, g11, g02 and g21, and C1(0).")
def coefficients(paper: Paper) -> Finding:
    points = window.ends(paper.model)
    complete = [complete_c1(point) for point in points]
    literal, stated, mended = (
        [follow_the_paper(paper.model, p, real_e2=real_e2, cubic=cubic)["C1"] for p in points]
        for real_e2, cubic in ((False, False), (True, False), (True, True))
    )

    def agree(values: list[complex]) -> bool:
        return all(cmath.isclose(a, b, rel_tol=1e-7) for a, b in zip(values, complete, strict=True))

    def ratios(values: list[complex]) -> str:
        return " and ".join(f"{a.real / b.real:.2f}" for a, b in zip(values, complete, strict=True))

    return settle(
        agree(stated),
        evidence="numerical",
        printed="g21 is built from the quadratic terms of the model alone.",
        computed="At the two Hopf points of Figure 2's parameters, the printed Re C1(0) is "
        f"{ratios(literal)} times the complete one; with E2 corrected, {ratios(stated)} times.",
        correction=(
            "With E2 corrected, add the model's cubic term to g21: D·τ·δ1·q1²·(3 − "
            "q1·x̃)·exp(−iωτ).",
            agree(mended),
        ),
        note="Terms that contain α1 or the second entry of W vanish, so this does not test them. "
        "One of them, in g21, has the coefficient of m² where that of mn belongs.",
    )


@checks.claim(
    "wu.theorem4",
    "Theorem 4",
    "The sign of μ2 gives the side on which the cycle lies, and that of β2 its stability.",
)
def theorem4(paper: Paper) -> Finding:
    confirmed, words = [], []
    for point in window.ends(paper.model):
        c1 = follow_the_paper(paper.model, point, real_e2=True, cubic=True)["C1"]
        known = {"ReC1": c1.real, "slope": point.slope}
        mu2, beta2 = (evaluator(text)(known) for text in printed.CRITERIA.values())
        side = math.copysign(1, mu2)
        near, far, across = (
            experiments.cycle_near(paper.model, point, side * offset) for offset in (0.25, 1, -1)
        )
        law = near.settled and far.settled and abs(far.amplitude / near.amplitude - 2) < 0.06
        confirmed.append(
            beta2 < 0
            and law
            and not across.settled
            and across.amplitude < near.amplitude / 10
            and math.isclose(
                near.amplitude,
                normal_form.amplitude(point, c1, point.value + side / 4),
                rel_tol=0.02,
            )
        )
        words.append(
            f"At τ = {point.value:.5g}, μ2 {'>' if mu2 > 0 else '<'} 0 and β2 "
            f"{'>' if beta2 > 0 else '<'} 0; a simulated cycle "
            f"{'above' if side > 0 else 'below'} it grows "
            f"{far.amplitude / near.amplitude:.2f}-fold when the distance grows 4-fold."
        )
    return settle(
        all(confirmed),
        evidence="numerical",
        printed="μ2 > 0 (< 0): supercritical (subcritical). β2 < 0 (> 0): the cycle is stable "
        "(unstable).",
        computed=" ".join(words),
        note="This takes the corrected C1(0) and the true λ′(τ), and reads “stable” as stable "
        "within the centre manifold: for k ≥ 1 other roots are already unstable. With the slope "
        "from the proof of "
        "Theorem 3, μ2 has the wrong sign at the second point. “Subcritical” here means only that "
        "the cycle lies at shorter delays.",
    )
