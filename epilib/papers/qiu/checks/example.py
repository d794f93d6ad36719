"""Sections 6 and 7: what the paper says of its example, beyond the numbers in paper.toml."""

from dataclasses import replace

import epilib
from epilib.audit.file_claims import investigate, repaired_model
from epilib.audit.findings import Finding, settle
from epilib.audit.paper import Checks, Paper, printed_rows
from epilib.model.display import format_value
from epilib.papers.qiu import inquiry, printed, theory

checks = Checks()

_PAST_ONSET = 1.1


def _repair(paper: Paper) -> str:
    """The parameters under which the example is examined, in words."""
    repair = investigate(paper).repair
    return format_value(repair.parameters) if repair else "the printed parameters"


def _cycle_beyond(paper: Paper, model: epilib.Model) -> tuple[float, epilib.Oscillation]:
    """A delay a little above the critical one, and what a long run does there."""
    tau = _PAST_ONSET * theory.onset(model).value
    run = epilib.simulate(model.with_parameters(tau=tau), paper.history, 400 * tau)
    return tau, epilib.oscillation(run, "z")


@checks.claim(
    "qiu.example-hypotheses",
    "Section 6",
    "The example meets (H1) and m0² < n0², and has one crossing frequency.",
    closing=True,
)
def example_hypotheses(paper: Paper) -> Finding:
    as_printed, route = map(theory.follow_the_paper, (paper.model, repaired_model(paper)))

    def holds(case: theory.Route, h1: dict[str, str]) -> bool:
        met = case.equilibrium.positive and case.meets(h1, printed.STARTS_NEGATIVE)
        return bool(met and len(case.crossings) == 1 and case.roots(0).stable)

    m0, n0 = route.values["m0"], route.values["n0"]
    return settle(
        holds(as_printed, printed.H1),
        evidence="numerical",
        printed="(H1) and m0² < n0² give one positive root ω0.",
        computed=f"With {_repair(paper)}: m0 = {m0:.4g} and n0 = {n0:.4g}, E1 is stable without "
        "delay, and f has one positive root.",
        correction=(
            f"Take {_repair(paper)}, and (H1) with m0 + n0 > 0.",
            holds(route, printed.H1_CORRECTED),
        ),
    )


@checks.claim(
    "qiu.transversality",
    "Section 6",
    "In the example, the roots cross the imaginary axis from left to right.",
    closing=True,
)
def transversality(paper: Paper) -> Finding:
    model = repaired_model(paper)
    point = theory.onset(model)
    rightwards = point.slope > 0 and theory.first_crossing(model).slope(printed.SLOPE) > 0
    return settle(
        rightwards and model == paper.model,
        evidence="numerical",
        printed="d Re λ/dτ > 0 at τ0.",
        computed=f"With {_repair(paper)}: d Re λ/dτ = {point.slope:.4g} at τ = {point.value:.4g}.",
        correction=(f"Take {_repair(paper)}, and the τ0 that belongs to it.", rightwards),
    )


@checks.claim(
    "qiu.figure2",
    "Figure 2",
    "At the printed τ0, E1 has a Hopf bifurcation and the solution is periodic.",
    closing=True,
)
def figure2(paper: Paper) -> Finding:
    model, tau = repaired_model(paper), inquiry.figure_delays(paper)[1]
    found, point = epilib.roots(model.with_parameters(tau=tau)), theory.onset(model)
    growth = inquiry.simulated_growth(model, tau)
    at_onset = printed_rows(paper, "qiu.tau0")[0].printed["tau"].agrees(point.value)
    beyond, cycle = _cycle_beyond(paper, model)
    return settle(
        at_onset and model == paper.model,
        evidence="numerical",
        printed=f"A limit cycle at E1 when τ = {tau:g}.",
        computed=f"With {_repair(paper)}: the Hopf point is at τ = {point.value:.4g}, and at "
        f"τ = {tau:g} a small oscillation has the growth rate {growth:.2g}.",
        correction=(f"Take {_repair(paper)}.", at_onset),
        against=[
            (
                f"the characteristic roots: the rightmost is {format_value(found.rightmost, 4)}",
                found.stable,
            ),
            (
                f"a simulation: the peaks of a small disturbance shrink like exp({growth:.4g}·t)",
                growth < 0,
            ),
        ],
        instead=(
            f"A lasting cycle grows out of E1 above τ = {point.value:.4g}. At τ = {beyond:.3g} its "
            f"period is {format_value(cycle.period, 3)}.",
            cycle.settled,
        ),
        note="This concerns the neighbourhood of E1. It does not exclude a distant orbit.",
    )


@checks.claim(
    "qiu.figure3-run",
    "Figure 3",
    "The solution drawn in Figure 3 does not settle.",
    closing=True,
)
def figure3_run(paper: Paper) -> Finding:
    tau = inquiry.figure_delays(paper)[2]
    model = repaired_model(paper).with_parameters(tau=tau)
    histories = [tuple(history.values()) for history in (paper.history, inquiry.DISTANT_HISTORY)]
    near, far = (inquiry.fate(model, h) for h in (paper.history, inquiry.DISTANT_HISTORY))
    computed = (
        f"With {_repair(paper)}: the solution from the constant history "
        f"{format_value(histories[0])} {near}, and that from {format_value(histories[1])} {far}."
    )
    finding = settle(
        "settles" not in (near, far),
        evidence="numerical",
        printed=f"An unstable phase portrait at τ = {tau:g}.",
        computed=computed,
    )
    if finding.verdict != "undecided":
        return finding
    return replace(finding, computed=computed, note="The paper does not give its initial data.")


@checks.claim(
    "qiu.regimes",
    "Sections 6 and 7",
    "In the example, E1 is stable below τ0, there is a cycle at τ0, and E1 is unstable beyond it.",
    closing=True,
)
def regimes(paper: Paper) -> Finding:
    model = repaired_model(paper)
    route, point = theory.follow_the_paper(model), theory.onset(model)
    below = all(route.roots(share * point.value).stable for share in (0, 0.25, 0.5, 0.75, 0.99))
    above = all(route.roots(share * point.value).unstable for share in (1.01, 2, 5, 10))
    beyond, cycle = _cycle_beyond(paper, model)
    switches = below and above and len(route.crossings) == 1
    return settle(
        # A cycle of finite size at τ0 itself needs a degenerate Hopf point.
        switches and point.direction is None and model == paper.model,
        evidence="numerical",
        printed="Stable on [0, τ0), periodic at τ0, unstable on [τ0, ∞).",
        computed=f"With {_repair(paper)}: stability is lost for good at τ = {point.value:.4g}. The "
        f"bifurcation is {point.direction} (l1 = {format_value(point.l1, 3)}), so the cycle starts "
        f"from size zero. At τ = {beyond:.3g}, z swings by {cycle.amplitude:.3g} either way.",
        correction=(
            f"Take {_repair(paper)} and τ0 = {point.value:.3g}, and put the cycle just above τ0.",
            switches and point.direction == "supercritical" and cycle.settled,
        ),
    )
