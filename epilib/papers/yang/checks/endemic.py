"""Section 4.2: the reduced system, and the algebra at the endemic equilibrium."""

from collections.abc import Mapping

import sympy as sp

import epilib
from epilib.analysis.symbolic import formula, formulas, is_positive, is_zero, put, steady_equations
from epilib.audit.findings import Finding, settle
from epilib.audit.paper import Checks, Paper
from epilib.papers.comparing import differing, summary
from epilib.papers.yang import exact, printed, theory
from epilib.papers.yang.checks.population import total_relaxes
from epilib.papers.yang.examples import example

checks = Checks()

MISPRINT = "a misprint in the text available to us"


def stable_if_a11_is_positive(model: epilib.Model) -> bool:
    """Whether A11 > 0 is shown to make all three Routh-Hurwitz terms positive."""
    letters = formulas(printed.LETTERS_CORRECTED).values()
    return all(map(is_positive, [*letters, *theory.hurwitz_in_a11(model).values()]))


def _exists_above_threshold(model: epilib.Model) -> bool:
    """The surplus is positive at I = 0, and negative where the falling S(I) reaches zero."""
    states = theory.resting_states(model)
    first = put(theory.surplus(model), {"I": 0})
    signs = [
        sp.cancel(first / (formula(printed.R0) - 1)),
        -put(steady_equations(model)["E"], {"S": 0}),
        put(states["S"], {"I": 0}),
        -put(states["S"], {"I": formula("A/d")}),
        states["E"],
        states["R"],
    ]
    return all(map(is_positive, signs))


@checks.claim(
    "yang.reduced-system", "Equation (4.1)", "The system on the plane S + E + I + R = A/d."
)
def reduced_system(paper: Paper) -> Finding:
    derived, stated = theory.reduced(paper.model), formulas(printed.REDUCED)
    wrong, invariant = differing(stated, derived), total_relaxes(paper.model)
    return settle(
        invariant and not wrong,
        evidence="symbolic",
        printed="dS/dt = A − ds − βSI/(1 + aS + bI) + δ(d/A − S − E − I), and two more equations.",
        computed=summary(stated, wrong),
        correction=(
            f"In dS/dt, d/A should be A/d, and ds should be dS: each {MISPRINT}.",
            invariant and not differing(formulas(printed.REDUCED_CORRECTED), derived),
        ),
    )


@checks.claim("yang.endemic-exists", "Section 4.2", "There is a positive equilibrium E*.")
def exists(paper: Paper) -> Finding:
    fading, two_fates = example(paper.model, "fading"), example(paper.model, "two fates")
    proved = _exists_above_threshold(paper.model)
    return settle(
        proved and is_positive(formula(printed.R0) - 1),
        evidence="symbolic",
        printed="A positive equilibrium exists. No condition is given.",
        computed="If R0 > 1, a change of sign shows that one exists. Below 1, our examples have "
        f"{len(exact.certify(fading))} at R0 = {theory.r0(fading):.2g} and "
        f"{len(exact.certify(two_fates))} at R0 = {theory.r0(two_fates):.2g}.",
        correction=("Add “if R0 > 1”, which is sufficient but not necessary.", proved),
    )


@checks.claim("yang.jacobian", "Section 4.2", "The Jacobian of the reduced system at E*.")
def jacobian(paper: Paper) -> Finding:
    def wrong(corner: str, letters: Mapping[str, str]) -> list[str]:
        gap = theory.stated_jacobian(corner, letters) - theory.reduced_jacobian(paper.model)
        return [f"({i + 1}, {j + 1})" for i in range(3) for j in range(3) if not is_zero(gap[i, j])]

    entries = wrong(printed.CORNER, printed.LETTERS)
    return settle(
        not entries,
        evidence="symbolic",
        printed="A 3 × 3 matrix with no δ in entry (1, 1), and with βS + bβS² in its third column.",
        computed=f"Entries that differ from the derived ones: {', '.join(entries) or 'none'}.",
        correction=(
            "Add −δ to entry (1, 1), and read aβS² for bβS²: both slips are carried into the "
            "paper's later formulas.",
            not wrong(printed.CORNER_CORRECTED, printed.LETTERS_CORRECTED),
        ),
    )


@checks.claim(
    "yang.cofactors", "Section 4.2", "The trace, minors and characteristic equation at E*."
)
def cofactors(paper: Paper) -> Finding:
    short = theory.short_jacobian(paper.model)
    derived, corner = theory.cofactors(short), short[0, 0]
    stated = formulas(printed.COFACTORS, corner=corner)
    wrong = differing(stated, derived)
    cubic = is_zero(
        formula(printed.CHARACTERISTIC, det=short.det(), **derived)
        - (theory.Z * sp.eye(3) - short).det()
    )
    return settle(
        cubic and not wrong,
        evidence="symbolic",
        printed="The trace, A11, A22, A33 and A21, whose first term is (d + γ)·c/(1 + αI)²·δ.",
        computed=f"With the corrections to the Jacobian carried through, {summary(stated, wrong)}",
        correction=(
            f"In A21, a plus is missing between (d + γ) and c/(1 + αI)²: {MISPRINT}.",
            cubic and not differing(formulas(printed.COFACTORS_CORRECTED, corner=corner), derived),
        ),
    )


@checks.claim(
    "yang.determinant", "Section 4.2", "If A11 > 0, the Jacobian at E* has a positive determinant."
)
def determinant(paper: Paper) -> Finding:
    short = theory.short_jacobian(paper.model)
    expansion = formula(printed.DETERMINANT, corner=short[0, 0], **theory.cofactors(short))
    expands, value = is_zero(expansion - short.det()), -theory.hurwitz_in_a11(paper.model)["a3"]
    return settle(
        expands and is_positive(printed.DETERMINANT_SIGN * value),
        evidence="symbolic",
        printed="|A| is expanded along its first column, and |A| > 0.",
        computed="The expansion is right, and both of its terms are negative.",
        correction=(
            f"|A| > 0 should be |A| < 0, the sign that stability needs: {MISPRINT}.",
            expands and is_positive(-value),
        ),
    )


@checks.claim(
    "yang.endemic-local", "Section 4.2", "If A11 > 0, E* is locally asymptotically stable."
)
def local(paper: Paper) -> Finding:
    proved = stable_if_a11_is_positive(paper.model)
    minor = formula(printed.COFACTORS["A11"])
    as_printed = is_zero(
        put(minor, formulas(printed.LETTERS)) - put(minor, formulas(printed.LETTERS_CORRECTED))
    )
    model = example(paper.model, "misleading")
    outcome = "; ".join(
        f"A11 is {theory.a11(model, found.point, printed.LETTERS):.3g} as printed and "
        f"{theory.a11(model, found.point):.3g} corrected, "
        f"and E* is {'' if found.stable else 'un'}stable"
        for found in exact.certify(model)
    )
    return settle(
        proved and as_printed,
        evidence="symbolic",
        printed="A11 > 0 gives stability, by the Hurwitz criterion.",
        computed="With the corrected A11, every Routh-Hurwitz term is a sum of positive terms. "
        f"In our example “misleading”, {outcome.replace('-', '−')}.",
        correction=(f"In A11, read aβS² for bβS²: {MISPRINT}.", proved),
        note="The paper does not check the last Routh-Hurwitz condition, a1·a2 > a3. It holds too.",
    )


@checks.claim(
    "yang.divergence", "Section 4.2", "Weighted by B = (1 + αI)/(EI), the divergence is negative."
)
def divergence(paper: Paper) -> Finding:
    field, stated = theory.reduced(paper.model), formula(printed.DIVERGENCE)
    right = is_zero(theory.divergence(field.values()) - stated) and is_positive(-stated)
    as_printed = theory.divergence(
        formula(text, M=field["S"], N=field["E"], P=field["I"]) for text in printed.DIVERGENCE_OF
    )
    return settle(
        right and is_zero(as_printed - stated),
        evidence="symbolic",
        printed="d(BS)/dS + d(BE)/dE + d(BI)/dI equals a sum of six negative terms.",
        computed="The six terms are exactly the divergence of B times the "
        "right-hand sides M, N and P.",
        correction=(f"On the left, BS, BE and BI should be BM, BN and BP: {MISPRINT}.", right),
    )
