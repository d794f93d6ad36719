"""Sections 3 and 4.1: the reproduction number, and when the disease dies out."""

import sympy as sp

import epilib
from epilib.analysis import symbolic
from epilib.analysis.symbolic import formula, formulas, is_positive, is_zero, put
from epilib.audit.findings import Finding, settle
from epilib.audit.paper import Checks, Paper
from epilib.papers.yang import printed, theory
from epilib.papers.yang.checks.population import stays_nonnegative, total_relaxes

checks = Checks()


def _at_e0(expression: sp.Expr | sp.Matrix) -> sp.Expr | sp.Matrix:
    return put(expression, formulas(printed.DISEASE_FREE))


def _jacobian(model: epilib.Model) -> sp.Matrix:
    return _at_e0(symbolic.jacobians(model)[0])


def derived_r0(model: epilib.Model) -> sp.Expr:
    """The one eigenvalue of the next-generation matrix that is not zero."""
    gains, losses = symbolic.next_generation(model, ["E", "I"])
    generation = _at_e0(gains * losses.adjugate() / losses.det())
    if not is_zero(generation.det()):
        raise epilib.ComputationError("the next-generation matrix does not have rank one")
    return sp.factor(generation.trace())


@checks.claim(
    "yang.r0", "Section 3", "The disease-free equilibrium E0 and the basic reproduction number."
)
def r0(paper: Paper) -> Finding:
    rests = all(is_zero(_at_e0(rhs)) for rhs in symbolic.steady_equations(paper.model).values())
    derived = symbolic.next_generation(paper.model, ["E", "I"])
    matrices = all(
        is_zero(_at_e0(ours - theory.matrix(theirs)))
        for ours, theirs in zip(derived, (printed.F, printed.V), strict=True)
    )
    return settle(
        rests and matrices and is_zero(derived_r0(paper.model) - formula(printed.R0)),
        evidence="symbolic",
        printed="E0 = (A/d, 0, 0, 0), and R0 = βεA / ((d + aA)(d + ε)(d + γ + c)).",
        computed="E0 is an equilibrium. F, V and the spectral radius of FV⁻¹ there are as printed.",
    )


@checks.claim(
    "yang.dfe-characteristic", "Section 4.1", "The Jacobian at E0 and its characteristic equation."
)
def characteristic(paper: Paper) -> Finding:
    jacobian = _jacobian(paper.model)
    polynomial = (theory.Z * sp.eye(4) - jacobian).det(method="laplace")
    return settle(
        is_zero(jacobian - theory.matrix(printed.JACOBIAN_AT_E0))
        and is_zero(polynomial - formula(printed.CHARACTERISTIC_AT_E0)),
        evidence="symbolic",
        printed="The eigenvalues are −d, −(d + δ) and the two roots of a quadratic.",
        computed="Every entry of the matrix, and the factored polynomial, equal the derived ones.",
    )


@checks.claim("yang.dfe-local", "Section 4.1", "If R0 < 1, E0 is locally asymptotically stable.")
def local(paper: Paper) -> Finding:
    jacobian = _jacobian(paper.model)
    block = jacobian[1:3, 1:3]
    # With these zeros the eigenvalues are two diagonal entries and those of the (E, I) block.
    splits = is_zero(jacobian[1:, 0]) and is_zero(jacobian[1:3, 3])
    product = formula(printed.ROOT_PRODUCT)
    as_printed = is_zero(block.trace() - formula(printed.ROOT_SUM)) and is_zero(
        block.det() - put(product, {"R0": formula(printed.R0)})
    )
    signs = [
        -jacobian[0, 0],
        -jacobian[3, 3],
        -block.trace(),
        sp.cancel(product / formula("1 - R0")),
    ]
    return settle(
        splits and as_printed and all(map(is_positive, signs)),
        evidence="symbolic",
        printed="λ3 + λ4 < 0, and λ3·λ4 > 0 if R0 < 1.",
        computed="The sum is negative, and the product is a positive multiple of 1 − R0. So E0 is "
        "stable if R0 < 1, and unstable if R0 > 1.",
    )


@checks.claim(
    "yang.dfe-global", "Section 4.1", "If R0 < Rc < 1, E0 is globally asymptotically stable."
)
def lyapunov(paper: Paper) -> Finding:
    rate = theory.rate_of(formula(printed.LYAPUNOV), paper.model)
    stated, threshold = formula(printed.LYAPUNOV_RATE), formula(printed.RC)
    bound = formula(printed.LYAPUNOV_BOUND)
    slack = put(put(bound, {"Rc": threshold}) - stated, {"A": formula("d*(S + E + I + R)")})
    return settle(
        total_relaxes(paper.model)
        and stays_nonnegative(paper.model)
        and is_zero(rate - stated)
        and is_positive(slack, or_zero=True)
        and is_positive(sp.cancel(bound / formula("(Rc - 1)*I")))
        and is_positive(threshold - formula(printed.R0)),
        evidence="symbolic",
        printed="V = εE + (d + ε)I has dV/dt ≤ (Rc − 1)·I times a positive constant.",
        computed="The derivative is as printed, and the bound holds on the attracting plane. "
        "R0 < Rc is always true, so Rc < 1 is the whole hypothesis.",
        note="V is not positive definite, since it ignores S and R. LaSalle's invariance principle "
        "completes the proof.",
    )
