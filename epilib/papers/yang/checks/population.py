"""Sections 1 and 2: the incidence, and why solutions make sense as populations."""

from collections.abc import Mapping

import sympy as sp

import epilib
from epilib.analysis.symbolic import formula, is_positive, is_zero, put, steady_equations
from epilib.audit.findings import Finding, settle
from epilib.audit.paper import Checks, Paper
from epilib.papers.yang import printed, theory

checks = Checks()

TOTAL = formula("S + E + I + R")


def _saturating(rate: sp.Expr) -> str:
    """The states in which a rational function stays bounded."""
    above, below = sp.fraction(sp.cancel(rate))
    return "".join(
        x.name for x in (theory.S, theory.I) if sp.degree(above, x) <= sp.degree(below, x)
    )


def stays_nonnegative(model: epilib.Model) -> bool:
    """Whether no state can fall while it is zero and the others are not negative."""
    equations = steady_equations(model).items()
    return all(is_positive(put(rhs, {name: 0}), or_zero=True) for name, rhs in equations)


def total_relaxes(model: epilib.Model) -> bool:
    """Whether the total population obeys the printed equation."""
    return is_zero(theory.rate_of(TOTAL, model) - formula(printed.TOTAL_RATE, L=TOTAL))


@checks.claim(
    "yang.incidence", "Section 1", "The special cases of the Beddington-DeAngelis incidence."
)
def incidence(paper: Paper) -> Finding:
    def describes(cases: Mapping[str, str]) -> bool:
        rate = theory.incidence(paper.model)
        return all(
            _saturating(put(rate, dict.fromkeys(zeros.split(", "), 0))) == states
            for zeros, states in cases.items()
        )

    return settle(
        describes(printed.INCIDENCE_CASES),
        evidence="symbolic",
        printed="Bilinear if a = b = 0; saturated in the susceptibles if only a > 0, and "
        "again if only b > 0.",
        computed="If only b > 0, the incidence is bounded in I and grows without bound in S.",
        correction=(
            "For a = 0 and b > 0, “susceptibles” should be “infectives”: a misprint in the "
            "text available to us.",
            describes(printed.INCIDENCE_CASES_CORRECTED),
        ),
    )


@checks.claim("yang.nonnegative", "Section 2.1", "Solutions that start non-negative stay so.")
def nonnegative(paper: Paper) -> Finding:
    inflow = put(steady_equations(paper.model)["S"], {"S": 0})
    return settle(
        stays_nonnegative(paper.model) and is_zero(inflow - formula(printed.INFLOW_AT_ZERO_S)),
        evidence="symbolic",
        printed="At S = 0, dS/dt = A + δR > 0; likewise for E, I and R.",
        computed="Where a state is zero, its rate of change has no negative term.",
    )


@checks.claim(
    "yang.theorem1", "Theorem 1", "The plane S + E + I + R = A/d is invariant and attracts."
)
def theorem1(paper: Paper) -> Finding:
    total, time = formula(printed.TOTAL), sp.Symbol("s")
    solves = is_zero(total.diff(time) - formula(printed.TOTAL_RATE, L=total))
    starts = is_zero(put(total, {"s": 0}) - sp.Symbol("L0"))
    limit = sp.limit(put(total, {"d": (d := sp.Dummy(positive=True))}), time, sp.oo)
    return settle(
        total_relaxes(paper.model) and solves and starts and is_zero(limit - formula("A/d", d=d)),
        evidence="symbolic",
        printed="The total L obeys dL/dt = A − dL, and so tends to A/d.",
        computed="The four equations add up to A − dL. The printed L(t) solves this, "
        "and its limit is A/d.",
    )


@checks.claim(
    "yang.bounds", "Section 2.2", "In the long run, every state of every solution is below A/d."
)
def bounds(paper: Paper) -> Finding:
    bounded = total_relaxes(paper.model) and stays_nonnegative(paper.model)
    # Without infection S is the whole population, so that it follows the printed L(t).
    healthy = {"E": 0, "I": 0, "R": 0}
    equations = steady_equations(paper.model)
    stays_healthy = all(is_zero(put(equations[name], healthy)) for name in healthy)
    excess = formula(printed.TOTAL, L0=formula("A/d + u")) - formula("A/d")
    return settle(
        bounded and not (stays_healthy and is_positive(excess)),
        evidence="symbolic",
        printed="S, E, I, R < A/d for all large t.",
        computed="A population that starts above A/d with no infection has S > A/d for ever.",
        correction=("Replace A/d by A/d + η, for any η > 0. No later result is affected.", bounded),
    )
