"""The end of Section 4.2, and Section 5: what the paper says of all solutions."""

from functools import cache

import sympy as sp

import epilib
from epilib.analysis.symbolic import is_positive, is_zero, put, steady_equations
from epilib.audit.findings import Finding, settle
from epilib.audit.paper import Checks, Paper
from epilib.model.text import greek
from epilib.papers.yang import exact, orbits, theory
from epilib.papers.yang.checks.disease_free import derived_r0
from epilib.papers.yang.checks.endemic import stable_if_a11_is_positive
from epilib.papers.yang.examples import NAMES, VALUES, example, outbreak

checks = Checks()

_LIFETIMES = 60
FEW, MANY = 0.1, 10  # first cases, on either side of the tipping point of “two fates”


@cache
def fate(model: epilib.Model, cases: float) -> str:
    """How a simulated outbreak ends: "dies out", "settles", "cycles" or "unclear"."""
    until = _LIFETIMES / model.parameters["d"]
    run = epilib.simulate(model, outbreak(model, cases), until, rtol=1e-9, atol=1e-30)
    if run["I"][run.t > until / 2].max() < 1e-12:
        return "dies out"
    trend = epilib.oscillation(run, "I").trend
    return {"steady": "settles", "settled": "cycles"}.get(trend, "unclear")


def _dulac_applies(model: epilib.Model) -> bool:
    """Dulac's criterion needs a divergence of one sign, and a system in the plane."""
    field = theory.reduced(model)
    return len(field) == 2 and is_positive(-theory.divergence(field.values()))


def _listed(*names: str) -> str:
    """The parameters of some examples, so that a card can be rerun on its own."""
    sets = "; ".join(f"“{name}” {VALUES[name]}" for name in names)
    return f"({', '.join(map(greek, NAMES))}) in {sets}."


def _stabilities(model: epilib.Model) -> list[bool]:
    return [point.stable for point in exact.certify(model)]


def _unsaturated_a11_is_positive(model: epilib.Model) -> bool:
    """Whether A11 > 0 at every endemic equilibrium if α = 0."""
    rest = put(steady_equations(model)["E"], {"E": theory.resting_states(model)["E"]})
    beta = sp.factor(theory.solve_linear(put(rest, {"alpha": 0}), sp.Symbol("beta")))
    minor = put(theory.cofactors(theory.reduced_jacobian(model))["A11"], {"alpha": 0})
    return is_positive(sp.factor(put(minor, {"beta": beta})))


@checks.claim(
    "yang.no-cycles", "Section 4.2", "By Dulac's criterion, system (4.1) has no closed orbit."
)
def no_cycles(paper: Paper) -> Finding:
    waves = example(paper.model, "waves")
    orbit = orbits.closed_orbit(waves)
    scans = [epilib.hopf_points(waves, "alpha", 0, 1, p.point) for p in exact.certify(waves)]
    births = [point for scan in scans for point in scan if point.l1]
    where = " and ".join(f"{point.value:.3g}" for point in births)
    found = f"a closed orbit of period {orbit.period:.4g}" if orbit else "no closed orbit"
    return settle(
        _dulac_applies(paper.model),
        evidence="counterexample",
        printed="The weighted divergence is negative, so by the theory of planar systems there "
        "is no closed orbit.",
        computed=f"System (4.1) has three dimensions, not two. Our example “waves” has {found}.",
        note=_listed("waves"),
        against=[
            (
                f"As α varies, eigenvalues cross the axis at {where}: Hopf points with l1 ≠ 0, "
                "where cycles are born.",
                births,
            ),
            ("Integrated by SciPy, a solution returns to its last peak to six digits.", orbit),
        ],
        instead=(
            "The flow shrinks volumes, suitably weighted. That rules out a cycle that repels in "
            "every direction, but not one that attracts.",
            is_positive(-theory.divergence(theory.reduced(paper.model).values())),
        ),
    )


@checks.claim(
    "yang.endemic-global",
    "Abstract; Section 4.2",
    "The endemic equilibrium is globally asymptotically stable.",
)
def endemic_global(paper: Paper) -> Finding:
    waves, two_fates, hidden = (
        example(paper.model, n) for n in ("waves", "two fates", "hidden waves")
    )
    rival = exact.repels_infection(two_fates) and any(
        p.a11_positive for p in exact.certify(two_fates)
    )
    hypotheses = not exact.repels_infection(hidden) and [
        p.a11_positive for p in exact.certify(hidden)
    ] == [True]
    return settle(
        _dulac_applies(paper.model),
        evidence="counterexample",
        printed="E* is locally stable if A11 > 0, and there is no closed orbit, so E* "
        "is globally stable.",
        computed=f"In our example “waves”, R0 = {theory.r0(waves):.3g} and E* is unstable. "
        f"In “two fates”, A11 > 0 and R0 = {theory.r0(two_fates):.3g}, and E0 attracts too. "
        f"In “hidden waves”, A11 > 0 and R0 = {theory.r0(hidden):.3g}, and a cycle attracts too.",
        note=_listed("waves", "two fates", "hidden waves"),
        against=[
            (
                "In exact arithmetic, the only E* of the first fails the Routh-Hurwitz test, and "
                "E0 is stable in the second.",
                _stabilities(waves) == [False] and rival,
            ),
            (
                "In simulations, a small outbreak ends in a cycle in the first and third, and "
                "dies out in the second.",
                [fate(model, FEW) for model in (waves, two_fates, hidden)]
                == ["cycles", "dies out", "cycles"],
            ),
            (
                "Integrated by SciPy, the third has a closed orbit, though R0 > 1 "
                "and A11 > 0 exactly.",
                hypotheses and orbits.closed_orbit(hidden),
            ),
        ],
        instead=(
            "If the corrected A11 is positive, E* attracts the solutions that start near it.",
            stable_if_a11_is_positive(paper.model),
        ),
    )


@checks.claim(
    "yang.treatment", "Section 5", "Saturated treatment changes R0, but not the kinds of dynamics."
)
def treatment(paper: Paper) -> Finding:
    waves, two_fates = (example(paper.model, name) for name in ("waves", "two fates"))
    models = [m for given in (waves, two_fates) for m in (given, given.with_parameters(alpha=0))]
    alpha = sp.Symbol("alpha")
    matters = any(not is_zero(rhs.diff(alpha)) for rhs in steady_equations(paper.model).values())
    same_r0 = not derived_r0(paper.model).has(alpha)
    return settle(
        not matters,
        evidence="counterexample",
        printed="Treatment matters only through R0, and so through which equilibrium is stable; "
        "it adds no new behaviour.",
        computed="Setting the saturation α to 0 leaves R0 as it is, yet removes a "
        "cycle from our example "
        "“waves” and both endemic equilibria from “two fates”.",
        note=_listed("waves", "two fates"),
        against=[
            (
                "In exact arithmetic, α = 0 makes the unstable E* of the first stable, and "
                "leaves the second no E*.",
                same_r0
                and [_stabilities(m) for m in models] == [[False], [True], [False, True], []],
            ),
            (
                "In simulations, α = 0 turns lasting waves into a steady state, and a lasting "
                "epidemic into one that dies out.",
                same_r0
                and [fate(m, MANY) for m in models] == ["cycles", "settles", "settles", "dies out"],
            ),
        ],
        instead=(
            "Saturation brings a backward bifurcation and Hopf bifurcations. Without it (α = 0), "
            "every endemic equilibrium is locally stable.",
            matters
            and _unsaturated_a11_is_positive(paper.model)
            and stable_if_a11_is_positive(paper.model),
        ),
    )


@checks.claim(
    "yang.treatment-r0", "Section 5", "More treatment lowers the basic reproduction number."
)
def treatment_r0(paper: Paper) -> Finding:
    return settle(
        is_positive(-derived_r0(paper.model).diff(sp.Symbol("c"))),
        evidence="symbolic",
        printed="Raising the treatment rate reduces R0.",
        computed="∂R0/∂c is negative for all positive parameters.",
    )
