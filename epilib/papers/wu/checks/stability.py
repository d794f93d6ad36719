"""Section 2, up to Theorem 2: bounds, equilibria and their stability."""

from collections.abc import Iterable

import sympy as sp

import epilib
from epilib.analysis import symbolic
from epilib.analysis.symbolic import evaluator, formula, formulas, is_zero
from epilib.audit.findings import Finding, settle
from epilib.audit.paper import Checks, Paper
from epilib.papers.comparing import differing, summary
from epilib.papers.wu import experiments, printed, theory
from epilib.papers.wu.experiments import samples

checks = Checks()


def _meeting(model: epilib.Model, hypothesis: Iterable[str]) -> list[epilib.Model]:
    return [sample for sample in samples(model) if theory.meets(sample, hypothesis)]


def _stable(models: Iterable[epilib.Model], name: str) -> list[bool]:
    return [bool(epilib.roots(m, theory.equilibrium(m, name), 2).stable) for m in models]


def _births_below(model: epilib.Model, ceiling: str) -> bool:
    """Whether deaths are linear, and each birth term lies between 0 and `ceiling`, in u and k."""
    linear = is_zero(symbolic.jacobians(model)[0] - theory.matrix(printed.PRESENT))
    return linear and all(
        theory.is_fraction(term / formula(ceiling.format(u=name, k=k)))
        for k, (name, term) in enumerate(theory.births(model).items(), 1)
    )


def _peak(hump: sp.Expr) -> sp.Expr:
    """The value of a function of u at its one stationary point."""
    u = sp.Symbol("u")
    (top,) = sp.solve(hump.diff(u), u)
    return hump.subs(u, top)


@checks.claim("wu.theorem1", "Theorem 1", "Solutions are non-negative and ultimately bounded.")
def theorem1(paper: Paper) -> Finding:
    humps = _births_below(paper.model, "p{k}*{u}*exp(-q{k}*{u})")
    # The hump p·u·exp(-q·u) peaks at u = 1/q, and deaths balance that peak at the bound.
    peaks = all(
        is_zero(formula(bound) - _peak(formula(f"p{k}*u*exp(-q{k}*u)/delta{k}")))
        for k, bound in enumerate(printed.BOUNDS.values(), 1)
    )
    shares = []
    for model in samples(paper.model)[:20]:
        bounds = {name: evaluator(text)(model.parameters) for name, text in printed.BOUNDS.items()}
        run = epilib.simulate(model, {name: 3 * v for name, v in bounds.items()}, 3000)
        shares += [run[name][run.t > 2000].max() / bound for name, bound in bounds.items()]
    return settle(
        humps and peaks and max(shares) <= 1,
        evidence="symbolic",
        printed="In the limit, x ≤ p1/(q1·δ1·e) and y ≤ p2/(q2·δ2·e).",
        computed="Births lie between 0 and p/(q·e), and deaths are linear, which gives both "
        f"bounds. {len(shares) // 2} seeded runs that start above the bounds end below "
        f"{max(shares):.0%} of them.",
        note="One line of the proof has +δ1·x(t) for −δ1·x(t). The next line is right.",
    )


@checks.claim("wu.equilibria", "Equation (4)", "The four equilibria, and when each exists.")
def equilibria(paper: Paper) -> Finding:
    steady = symbolic.steady_equations(paper.model).values()
    solve = all(is_zero(theory.at(rhs, name)) for rhs in steady for name in printed.EQUILIBRIA)
    origin = _births_below(paper.model, "p{k}*{u}")
    cases = {
        tuple(name for name, test in printed.EXISTS.items() if theory.meets(model, test)): model
        for model in samples(paper.model)
    }
    listed = []
    for names, model in cases.items():
        found = epilib.equilibria(model)
        kinds = sorted((e["x"] > 0, e["y"] > 0) for e in found if not e.negative)
        stated = [theory.equilibrium(model, name) for name in names]
        listed.append(
            kinds == sorted([(False, False), *((e["x"] > 0, e["y"] > 0) for e in stated)])
        )
    return settle(
        solve and origin and all(listed),
        evidence="symbolic",
        printed="Ẽ0 = (0, 0); Ẽ1 = (x̃, 0) if x̃ > 0; Ẽ2 = (0, ỹ) if ỹ > 0; a positive Ẽ* if ỹ > "
        "x̃ > 0.",
        computed="The formulas make both equations vanish. In one example of each of the "
        f"{len(cases)} combinations, solving the model finds just the equilibria that the "
        "conditions predict.",
        note="At Ẽ0 the second equation is 0/0. Its limit there is 0, but it has no derivative.",
    )


@checks.claim("wu.theorem2.1", "Theorem 2 (1)", "If neither kind replaces itself, both die out.")
def theorem2_1(paper: Paper) -> Finding:
    inside = _meeting(paper.model, printed.HYPOTHESES["2.1"])
    outside = [model for model in samples(paper.model) if model not in inside][: len(inside)]

    def dies(model: epilib.Model) -> bool:
        known = theory.quantities(model.parameters)
        generation = known["tau"] + 1 / min(known["delta1"], known["delta2"])
        until = 15 * generation / min(1, abs(max(known["L1"], known["L2"])))
        start = {"x": 1e6, "y": 1.0} if known["L1"] > known["L2"] else {"x": 1.0, "y": 1e6}
        return bool(epilib.simulate(model, start, until, rtol=1e-5).values[-1].sum() < 1e3)

    dead, alive = sum(map(dies, inside)), sum(not dies(model) for model in outside)
    return settle(
        _births_below(paper.model, "p{k}*exp(-delta{k}*tau)*{u}") and 0 < dead == len(inside),
        evidence="symbolic",
        printed="Ẽ0 is globally stable if p1/δ1 ≤ exp(δ1τ) and p2/δ2 ≤ exp(δ2τ).",
        computed="Births are below p·exp(−δτ) a head, so the paper's functional V falls. "
        f"Mosquitoes die out in {dead} of {len(inside)} seeded runs that meet the hypothesis, "
        f"and persist in {alive} of {len(outside)} that do not.",
    )


@checks.claim(
    "wu.linearisation",
    "Equations (5) to (7)",
    "The linearised system: in general, at Ẽ2 and at Ẽ1.",
)
def linearisation(paper: Paper) -> Finding:
    def compare(at_e1: dict[str, str]) -> tuple[dict[str, sp.Expr], list[str]]:
        stated, derived = {}, {}
        for label, table, matrix in (
            ("A{}", printed.PRESENT, symbolic.jacobians(paper.model)[0]),
            ("B{}", printed.DELAYED, symbolic.jacobians(paper.model)[1]),
            ("B{} at Ẽ2", printed.DELAYED_AT_E2, theory.delayed_matrix(paper.model, "Ẽ2")),
            ("B{} at Ẽ1", at_e1, theory.delayed_matrix(paper.model, "Ẽ1")),
        ):
            for (key, entry), ours in zip(formulas(table).items(), matrix, strict=True):
                stated[label.format(key)] = theory.in_logarithms(entry)
                derived[label.format(key)] = theory.in_logarithms(ours)
        return stated, differing(stated, derived)

    stated, wrong = compare(printed.DELAYED_AT_E1)
    return settle(
        not wrong,
        evidence="symbolic",
        printed="At Ẽ1, the first entry of the delayed matrix B is δ1 − δ1(δ1τ − ln(p1/δ1)).",
        computed=summary(stated, wrong),
        correction=(
            "That entry should be δ1 + δ1(δ1τ − ln(p1/δ1)), as equation (10) has it: a misprint in "
            "the text available to us.",
            not compare(printed.DELAYED_AT_E1_CORRECTED)[1],
        ),
    )


@checks.claim(
    "wu.characteristic", "Equations (9) to (11)", "The characteristic equations at Ẽ2 and Ẽ1."
)
def characteristic(paper: Paper) -> Finding:
    texts = formulas(printed.CHARACTERISTIC, **formulas(printed.LETTERS))
    stated = {name: theory.in_logarithms(entry) for name, entry in texts.items()}
    places = {"(9)": "Ẽ2", "(10)": "Ẽ1", "(11)": "Ẽ1"}
    wrong = differing(stated, {k: theory.characteristic(paper.model, v) for k, v in places.items()})
    return settle(
        not wrong,
        evidence="symbolic",
        printed="Two first-order factors at each point; at Ẽ1, λ² + Aλ + B + (A1·λ + B1)·exp(−λτ).",
        computed=summary(stated, wrong),
    )


@checks.claim("wu.theorem2.2", "Theorem 2 (2)", "When the wild-only equilibrium Ẽ2 is stable.")
def theorem2_2(paper: Paper) -> Finding:
    stated, proved, invaded = (
        _stable(_meeting(paper.model, hypothesis), "Ẽ2")
        for hypothesis in (
            printed.HYPOTHESES["2.2"],
            printed.HYPOTHESES["2.2 in the proof"],
            ("L2", "xt - yt"),
        )
    )
    example = paper.model.with_parameters(**experiments.WILD_OSCILLATES)
    if theory.meets(example, printed.HYPOTHESES["2.2"]):
        stated += _stable([example], "Ẽ2")
    return settle(
        stated and all(stated),
        evidence="sampled",
        printed="Ẽ2 is stable if exp(δ1τ) < p1/δ1 ≤ exp(δ1τ + 2) and ỹ > x̃.",
        computed=f"Ẽ2 is unstable in {stated.count(False)} of {len(stated)} parameter sets that "
        f"meet this. With the index 2 it is stable in {sum(proved)} of {len(proved)}. Where ỹ < "
        f"x̃, it is stable in {sum(invaded)} of {len(invaded)}.",
        correction=(
            "The condition should be exp(δ2τ) < p2/δ2 ≤ exp(δ2τ + 2), as in the proof: a "
            "misprint in the text available to us.",
            proved and all(proved),
        ),
    )


@checks.claim("wu.theorem2.3", "Theorem 2 (3)", "When the infected-only equilibrium Ẽ1 is stable.")
def theorem2_3(paper: Paper) -> Finding:
    inside, beyond = (
        _stable(_meeting(paper.model, hypothesis), "Ẽ1")
        for hypothesis in (printed.HYPOTHESES["2.3"], ("L1 - 2",))
    )
    return settle(
        inside and all(inside),
        evidence="sampled",
        printed="Ẽ1 is stable if exp(δ1τ) < p1/δ1 ≤ exp(δ1τ + 2).",
        computed=f"It is stable in {sum(inside)} of {len(inside)} seeded parameter sets that "
        "meet this.",
        note=f"The condition is not necessary: above it, Ẽ1 is stable in {sum(beyond)} of "
        f"{len(beyond)} sets.",
    )
